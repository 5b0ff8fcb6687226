//! Normal form: rules whose patterns are one level deep.
//!
//! An automaton looks at one node at a time, but a pattern can span many. So each nested pattern
//! gets a *helper* nonterminal of its own, which one rule derives at cost 0. For example,
//!
//! ```text
//! reg  = Load(Add(reg, Const)) [1];           reg  = Load(#2) [1];
//! stmt = Store(Add(reg, Const), reg) [1];     stmt = Store(#2, reg) [1];
//!                                             #1   = Const [0];
//!                                             #2   = Add(reg, #1) [0];
//! ```
//!
//! The rules on the right are *productions*. Each is either a chain rule `a = b` or a base rule
//! `a = Op(b, c)`. Every tree has the same covers at the same costs as before.
//!
//! The productions are numbered in order of preference, so later stages break a tie by taking the
//! lower id. `never` patterns are flattened in the same way, into [`NeverShape`]s.

mod never;

pub(crate) use never::{NeverShape, PartSet, ShapeId};

use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::model::{Model, Node, Pattern, PayloadRange};
use crate::numbering::Map;
use burg_core::__private::tables::Condition;
use burg_core::__private::{IdVec, NonterminalId, OperatorId, ProductionId, RuleId};
use std::cmp::Reverse;

/// A grammar in normal form.
#[derive(Clone, Debug, Default)]
pub(crate) struct Normal {
    /// How many nonterminals are the user's. The helpers' ids follow theirs.
    pub(crate) named: usize,
    pub(crate) start: NonterminalId,
    pub(crate) helpers: Vec<Helper>,
    pub(crate) productions: IdVec<ProductionId, Production>,
    pub(crate) shapes: IdVec<ShapeId, NeverShape>,
}

/// A nonterminal that stands for a nested pattern.
#[derive(Clone, Debug)]
pub(crate) struct Helper {
    /// That pattern, as it is written.
    pub(crate) text: String,
    /// The only production that derives it.
    pub(crate) production: ProductionId,
}

/// A rule in normal form.
#[derive(Clone, Debug)]
pub struct Production {
    /// The user's rule whose root it is. A helper's production has none.
    pub origin: Option<Origin>,
    /// What it derives.
    pub(crate) nonterminal: NonterminalId,
    /// The operators that it matches. A chain rule has none.
    pub(crate) operators: Vec<OperatorId>,
    /// The payloads that it matches, as [`in_ranges`] reads them.
    pub(crate) ranges: Vec<PayloadRange>,
    /// What each operand must derive. A chain rule has its source here.
    pub(crate) operands: Vec<NonterminalId>,
    pub(crate) cost: u32,
    /// Whether it can fail to apply where its operators, ranges and operands match.
    pub(crate) is_judged: bool,
    /// Whether its cost is an expression. It then counts as judged, and `cost` means nothing.
    pub(crate) is_computed: bool,
    /// What it asks of the nodes themselves. A helper's conditions are checked by its users.
    pub(crate) conditions: Vec<Condition<Vec<u8>>>,
    /// By operand, whether it has no other use wherever this production is applied.
    pub(crate) has_one_use: Vec<bool>,
}

/// The pattern that a production is the root of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Origin {
    /// The user's rule.
    pub rule: RuleId,
    /// An index into that rule's [`orders`](crate::model::Rule::orders).
    pub order: usize,
}

/// Whether one of these ranges holds a payload. An empty list allows any payload.
pub(crate) fn in_ranges(ranges: &[PayloadRange], payload: i64) -> bool {
    ranges.is_empty() || ranges.iter().any(|range| range.low <= payload && payload <= range.high)
}

impl Production {
    /// A production at cost 0 that always applies, as a helper's does.
    pub(crate) fn free(
        nonterminal: NonterminalId,
        operators: Vec<OperatorId>,
        operands: Vec<NonterminalId>,
    ) -> Self {
        Self {
            origin: None,
            nonterminal,
            operators,
            ranges: Vec::new(),
            has_one_use: vec![false; operands.len()],
            operands,
            cost: 0,
            is_judged: false,
            is_computed: false,
            conditions: Vec::new(),
        }
    }

    fn of_level(nonterminal: NonterminalId, level: Level) -> Self {
        let Level { operators, ranges, operands, operand_has_one_use, .. } = level;
        let free = Self::free(nonterminal, operators, operands);
        Self { ranges, has_one_use: operand_has_one_use, ..free }
    }

    pub(crate) fn is_chain(&self) -> bool {
        self.operators.is_empty()
    }

    /// The user's rule whose root it is.
    pub fn rule(&self) -> Option<RuleId> {
        Some(self.origin?.rule)
    }
}

impl Normal {
    /// Fails if the grammar passes a limit once it is flattened.
    pub(crate) fn new(model: &Model) -> Result<Self, Box<Diagnostic>> {
        let normal =
            Self { named: model.nonterminals.len(), start: model.start, ..Self::default() };
        let mut flattener = Flattener { model, normal, helpers: Map::default() };
        for rule in order_of_preference(model) {
            for order in 0..model.rules[rule].orders.len() {
                flattener.add_pattern(Origin { rule, order });
                flattener.normal.check_limits(model)?;
            }
        }
        Ok(Self { shapes: never::shapes(model)?, ..flattener.normal })
    }

    /// How many nonterminals there are, counting the helpers.
    pub(crate) fn nonterminal_count(&self) -> usize {
        self.named + self.helpers.len()
    }

    /// Whether a nonterminal is one of the user's.
    pub(crate) fn is_named(&self, nonterminal: NonterminalId) -> bool {
        nonterminal.index() < self.named
    }

    /// The helper with this id, unless the nonterminal is one of the user's.
    pub(crate) fn helper(&self, nonterminal: NonterminalId) -> Option<&Helper> {
        self.helpers.get(nonterminal.index().checked_sub(self.named)?)
    }

    /// The user's rule that a production is the root of.
    pub(crate) fn rule(&self, production: ProductionId) -> Option<RuleId> {
        self.productions[production].rule()
    }

    fn check_limits(&self, model: &Model) -> Result<(), Box<Diagnostic>> {
        let (limit, what) = if self.productions.len() > limits::PRODUCTIONS {
            (limits::PRODUCTIONS, "rules, counting operand orders and nested patterns")
        } else if self.nonterminal_count() > limits::DECLARATIONS {
            (limits::DECLARATIONS, "nonterminals, counting nested patterns")
        } else {
            return Ok(());
        };
        let message = format!("this grammar passes the limit of {limit} {what}");
        Err(Diagnostic::error(model.place(), message).into())
    }

    /// One production a line, in the source order of their rules, with the helpers' last.
    pub(crate) fn listing(&self, model: &Model) -> String {
        let mut ids: Vec<ProductionId> = self.productions.ids().collect();
        ids.sort_by_key(|&id| {
            let origin = self.productions[id].origin;
            (origin.is_none(), origin)
        });
        ids.into_iter().map(|id| self.production_text(model, id) + ";\n").collect()
    }

    /// A nonterminal's name in listings. The helpers are `#1`, `#2` and so on.
    pub(crate) fn name(&self, model: &Model, nonterminal: NonterminalId) -> String {
        match nonterminal.index().checked_sub(self.named) {
            None => model.name(nonterminal).to_owned(),
            Some(helper) => format!("#{}", helper + 1),
        }
    }

    /// A production as listings show it, such as `reg = Load(#2) [1]`.
    pub(crate) fn production_text(&self, model: &Model, id: ProductionId) -> String {
        let production = &self.productions[id];
        let head = operators_text(model, &production.operators);
        let mut parts = Vec::new();
        if !production.ranges.is_empty() {
            let ranges =
                production.ranges.iter().map(|range| format!("{}..={}", range.low, range.high));
            parts.push(ranges.collect::<Vec<_>>().join(" | "));
        }
        parts.extend(production.operands.iter().map(|&operand| self.name(model, operand)));
        let parts = parts.join(", ");
        let is_bare = head.is_empty() || parts.is_empty();
        let pattern = if is_bare { head + &parts } else { format!("{head}({parts})") };
        // A rule's text ends with its cost and its guard.
        let rule_text = production.rule().map_or("[0]", |rule| &model.rules[rule].text);
        let cost = &rule_text[rule_text.find('[').unwrap_or(0)..];
        format!("{} = {pattern} {cost}", self.name(model, production.nonterminal))
    }
}

/// A choice of operators as a pattern spells it: `Add`, or `(Add | Sub)`.
pub(crate) fn operators_text(model: &Model, operators: &[OperatorId]) -> String {
    let names = operators.iter().map(|&operator| model.operators[operator].name.text.as_str());
    let choice = names.collect::<Vec<_>>().join(" | ");
    if operators.len() > 1 { format!("({choice})") } else { choice }
}

/// One level of a pattern. Nested patterns that agree in all of this share a helper.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Level {
    operators: Vec<OperatorId>,
    ranges: Vec<PayloadRange>,
    operands: Vec<NonterminalId>,
    operand_has_one_use: Vec<bool>,
    has_one_use: bool,
}

/// Adds the productions of one pattern after another.
struct Flattener<'a> {
    model: &'a Model,
    normal: Normal,
    helpers: Map<Level, NonterminalId>,
}

impl Flattener<'_> {
    /// Adds the production for a pattern's root, after those of any helpers that are new.
    fn add_pattern(&mut self, origin: Origin) {
        let rule = &self.model.rules[origin.rule];
        let pattern = &rule.orders[origin.order];
        let level = match pattern {
            Pattern::Node(node) => self.flatten(node),
            _ => Level {
                operands: rule.leaves(),
                operand_has_one_use: vec![false],
                ..Level::default()
            },
        };
        let conditions = conditions(pattern);
        self.normal.productions.push(Production {
            origin: Some(origin),
            cost: rule.cost().unwrap_or(0),
            is_judged: rule.is_judged() || !conditions.is_empty(),
            is_computed: rule.cost().is_none(),
            conditions,
            ..Production::of_level(rule.nonterminal, level)
        });
    }

    /// The top level of a pattern, with helpers in place of what is nested in it.
    fn flatten(&mut self, node: &Node) -> Level {
        let has_one_use =
            |operand: &Pattern| operand.marks().is_some_and(|marks| marks.has_one_use);
        Level {
            operators: node.operators.clone(),
            ranges: node.ranges.clone(),
            operands: node.operands.iter().map(|operand| self.nonterminal_for(operand)).collect(),
            operand_has_one_use: node.operands.iter().map(has_one_use).collect(),
            has_one_use: node.marks.has_one_use,
        }
    }

    /// The nonterminal that derives just what an operand's pattern matches.
    fn nonterminal_for(&mut self, operand: &Pattern) -> NonterminalId {
        let level = match operand {
            Pattern::Nonterminal { nonterminal, .. } => return *nonterminal,
            Pattern::Node(node) => self.flatten(node),
            Pattern::Any => unreachable!("only `never` has wildcards"),
        };
        if let Some(&helper) = self.helpers.get(&level) {
            return helper;
        }
        let helper = NonterminalId::new(self.normal.nonterminal_count());
        self.helpers.insert(level.clone(), helper);
        let production = self.normal.productions.push(Production::of_level(helper, level));
        self.normal.helpers.push(Helper { text: self.model.text(operand), production });
        helper
    }
}

/// What decides a tie between rules. The fields are compared in order, and the least wins.
///
/// The fields from `text` on only make the order total, so a new criterion belongs before them.
/// The proof of DAG-optimality may overrule this order, in `optimal/ties.rs`.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Preference<'a> {
    is_unconditional: bool,
    /// How many operators and payload tests its pattern has.
    detail: Reverse<usize>,
    text: &'a str,
    code_text: &'a str,
    orders: usize,
    rule: RuleId,
}

/// Ties go to the more specific rule, and then by the rules' text, so that the order in which
/// they are written changes nothing.
fn order_of_preference(model: &Model) -> Vec<RuleId> {
    let mut preferences = Vec::with_capacity(model.rules.len());
    for (id, rule) in model.rules.entries() {
        let mut detail = 0;
        rule.orders[0].visit(&mut |part| {
            if let Pattern::Node(node) = part {
                detail += if node.ranges.is_empty() { 1 } else { 2 };
            }
        });
        preferences.push(Preference {
            is_unconditional: !rule.is_conditional(),
            detail: Reverse(detail),
            text: &rule.text,
            code_text: &rule.code_text,
            orders: rule.orders.len(),
            rule: id,
        });
    }
    preferences.sort_unstable();
    preferences.into_iter().map(|preference| preference.rule).collect()
}

/// What a pattern's marks ask for. A node is given as the operand positions that lead to it.
fn conditions(pattern: &Pattern) -> Vec<Condition<Vec<u8>>> {
    let mut conditions = Vec::new();
    // For each name that parts share, the path to the first of them.
    let mut first_paths = Map::default();
    let mut pending = vec![(pattern, Vec::new())];
    while let Some((part, path)) = pending.pop() {
        let Some(marks) = part.marks() else { continue };
        if marks.has_one_use {
            conditions.push(Condition::OneUse(path.clone()));
        }
        if let Some(identity) = &marks.identity {
            let first_path = first_paths.entry(identity).or_insert_with(|| path.clone());
            if *first_path != path {
                conditions.push(Condition::Same(first_path.clone(), path.clone()));
            }
        }
        if let Pattern::Node(node) = part {
            for (position, operand) in node.operands.iter().enumerate().rev() {
                pending.push((operand, [&path[..], &[position as u8]].concat()));
            }
        }
    }
    conditions
}

#[cfg(test)]
mod tests {
    use crate::grammar::Grammar;

    #[test]
    fn rules_that_spell_the_same_nested_pattern_share_its_helper() {
        let grammar = Grammar::parse(
            "G;
             operators { Const -> int; Add(int, int) -> int; Load(int) -> int; Store(int, int); }
             start stmt;
             reg;
             reg = Load(Add(reg, Const)) [1];
             stmt = Store(Add(reg, Const), reg) [1];
             reg = Const [1];",
        );
        let expected = "\
reg = Load(#2) [1];
stmt = Store(#2, reg) [1];
reg = Const [1];
#1 = Const [0];
#2 = Add(reg, #1) [0];
";
        assert_eq!(super::Normal::new(&grammar.model).unwrap().listing(&grammar.model), expected);
    }
}
