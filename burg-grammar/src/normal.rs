//! Normal form: every rule is a chain rule `a = b` or a base rule `a = Op(b, c)`. A nested
//! pattern becomes a helper nonterminal with one rule at cost 0, shared by all that spell it.

use crate::model::{Model, Node, Pattern};
use crate::numbering::Map;
use crate::{Diagnostic, limits};
use burg_core::tables::Condition;
use std::cmp::Reverse;

/// A rule in normal form.
#[derive(Clone, Debug)]
pub struct Production {
    /// The user's rule whose root it is, and which of its operand orders. A helper has none.
    pub rule: Option<(usize, usize)>,
    pub(crate) nonterminal: u16,
    /// Empty for a chain rule.
    pub(crate) operators: Vec<u16>,
    pub(crate) ranges: Vec<(i64, i64)>,
    pub(crate) operands: Vec<u16>,
    pub(crate) cost: u32,
    /// Whether it can fail to apply where its operators, ranges and operands match.
    pub(crate) judged: bool,
    /// Whether its cost is an expression. It then counts as `judged`, and `cost` means nothing.
    pub(crate) is_computed: bool,
    /// What it asks of the nodes themselves. A helper's conditions are its users'.
    pub(crate) conditions: Vec<Condition<Vec<u8>>>,
    /// By operand, whether it has no other use wherever this production is applied.
    pub(crate) has_one_use: Vec<bool>,
}

/// One operator of a `never` pattern.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    pub(crate) operators: Vec<u16>,
    pub(crate) ranges: Vec<(i64, i64)>,
    /// The mark that each operand must have; 0 for `_`.
    pub(crate) operands: Vec<u128>,
    /// The mark that a match leaves; 0 for a whole pattern, whose match rules the input out.
    pub(crate) mark: u128,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Normal {
    /// How many nonterminals are the user's. Helpers follow them.
    pub(crate) named: usize,
    pub(crate) start: u16,
    /// Each helper's pattern as text, and its production.
    pub(crate) helpers: Vec<(String, u16)>,
    pub(crate) productions: Vec<Production>,
    pub(crate) shapes: Vec<Shape>,
}

/// One level of a pattern. Nested patterns that agree in all of this share a helper.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Level {
    operators: Vec<u16>,
    ranges: Vec<(i64, i64)>,
    operands: Vec<u16>,
    has_one_use: Vec<bool>,
    /// Whether the node itself has one use.
    is_private: bool,
}

impl Production {
    /// A production at cost 0 that always applies, as a helper's does.
    pub(crate) fn free(nonterminal: u16, operators: Vec<u16>, operands: Vec<u16>) -> Self {
        Self {
            rule: None,
            nonterminal,
            operators,
            ranges: Vec::new(),
            has_one_use: vec![false; operands.len()],
            operands,
            cost: 0,
            judged: false,
            is_computed: false,
            conditions: Vec::new(),
        }
    }

    fn of_level(nonterminal: u16, level: Level) -> Self {
        let Level { operators, ranges, operands, has_one_use, .. } = level;
        Self { ranges, has_one_use, ..Self::free(nonterminal, operators, operands) }
    }

    pub(crate) fn is_chain(&self) -> bool {
        self.operators.is_empty()
    }
}

pub(crate) fn in_ranges(ranges: &[(i64, i64)], payload: i64) -> bool {
    ranges.is_empty() || ranges.iter().any(|&(low, high)| low <= payload && payload <= high)
}

impl Normal {
    pub(crate) fn new(model: &Model) -> Result<Self, Box<Diagnostic>> {
        let mut normal =
            Self { named: model.nonterminals.len(), start: model.start, ..Self::default() };
        let mut helpers = Map::default();
        for index in order_of_preference(model) {
            let rule = &model.rules[index];
            for (order, pattern) in rule.orders.iter().enumerate() {
                let level = match pattern {
                    Pattern::Node(node) => normal.flatten(model, node, &mut helpers),
                    _ => Level {
                        operands: rule.leaves(),
                        has_one_use: vec![false],
                        ..Level::default()
                    },
                };
                let conditions = conditions(pattern);
                normal.productions.push(Production {
                    rule: Some((index, order)),
                    cost: rule.cost().unwrap_or(0),
                    judged: rule.is_judged() || !conditions.is_empty(),
                    is_computed: rule.cost().is_none(),
                    conditions,
                    ..Production::of_level(rule.nonterminal, level)
                });
                normal.keep_to_limits(model)?;
            }
        }
        let mut parts = Vec::new();
        for (node, place) in &model.nevers {
            let Some(whole) = shape(node, &mut parts) else {
                let limit = limits::NEVER_PARTS;
                let message =
                    format!("the `never` patterns pass the limit of {limit} nested parts");
                return Err(Diagnostic::error(*place, message).into());
            };
            normal.shapes.push(whole);
        }
        let marked = parts.into_iter().enumerate().map(|(at, it)| Shape { mark: 1 << at, ..it });
        normal.shapes.extend(marked);
        Ok(normal)
    }

    /// The user's nonterminals and the helpers.
    pub(crate) fn nonterminals(&self) -> usize {
        self.named + self.helpers.len()
    }

    /// The user's rule that a production is the root of.
    pub(crate) fn rule(&self, production: u16) -> Option<usize> {
        self.productions[usize::from(production)].rule.map(|(rule, _)| rule)
    }

    fn keep_to_limits(&self, model: &Model) -> Result<(), Box<Diagnostic>> {
        let (limit, what) = if self.productions.len() > limits::PRODUCTIONS {
            (limits::PRODUCTIONS, "rules, counting operand orders and nested patterns")
        } else if self.nonterminals() > limits::DECLARATIONS {
            (limits::DECLARATIONS, "nonterminals, counting nested patterns")
        } else {
            return Ok(());
        };
        let message = format!("this grammar passes the limit of {limit} {what}");
        Err(Diagnostic::error(model.place(), message).into())
    }

    fn flatten(&mut self, model: &Model, node: &Node, known: &mut Map<Level, u16>) -> Level {
        let mut operands = Vec::new();
        for operand in &node.operands {
            let inner = match operand {
                Pattern::Node(inner) => inner,
                Pattern::Nonterminal(nonterminal, ..) => {
                    operands.push(*nonterminal);
                    continue;
                }
                Pattern::Any => unreachable!("only `never` has wildcards"),
            };
            let (key, next) = (self.flatten(model, inner, known), self.nonterminals() as u16);
            let nonterminal = *known.entry(key.clone()).or_insert(next);
            operands.push(nonterminal);
            if nonterminal == next {
                self.helpers.push((model.text(operand), self.productions.len() as u16));
                self.productions.push(Production::of_level(nonterminal, key));
            }
        }
        let has_one_use =
            |operand: &Pattern| operand.marks().is_some_and(|marks| marks.has_one_use);
        Level {
            operators: node.operators.clone(),
            ranges: node.ranges.clone(),
            operands,
            has_one_use: node.operands.iter().map(has_one_use).collect(),
            is_private: node.marks.has_one_use,
        }
    }

    /// One production a line, in the source order of their rules, helpers last.
    pub(crate) fn listing(&self, model: &Model) -> String {
        let name = |id: u16| match usize::from(id).checked_sub(self.named) {
            None => model.name(id).to_owned(),
            Some(helper) => format!("#{}", helper + 1),
        };
        let mut productions: Vec<&Production> = self.productions.iter().collect();
        productions.sort_by_key(|production| (production.rule.is_none(), production.rule));
        let line = |production: &Production| {
            let operators =
                production.operators.iter().map(|&op| &model.operators[usize::from(op)]);
            let head = operators.map(|op| op.name.text.as_str()).collect::<Vec<_>>().join(" | ");
            let head = if production.operators.len() > 1 { format!("({head})") } else { head };
            let ranges = production.ranges.iter().map(|(low, high)| format!("{low}..={high}"));
            let ranges = Some(ranges.collect::<Vec<_>>().join(" | ")).filter(|it| !it.is_empty());
            let parts = ranges.into_iter().chain(production.operands.iter().map(|&id| name(id)));
            let parts = parts.collect::<Vec<_>>().join(", ");
            let is_bare = head.is_empty() || parts.is_empty();
            let pattern = if is_bare { head + &parts } else { format!("{head}({parts})") };
            let text = production.rule.map_or("[0]", |(rule, _)| &model.rules[rule].text);
            let cost = &text[text.find('[').unwrap_or(0)..];
            format!("{} = {pattern} {cost};\n", name(production.nonterminal))
        };
        productions.into_iter().map(line).collect()
    }
}

/// Ties go to the more specific rule, and then by the rules' text, so that the order in which
/// they are written changes nothing.
fn order_of_preference(model: &Model) -> Vec<usize> {
    let key = |index: usize| {
        let (rule, mut detail) = (&model.rules[index], 0);
        rule.orders[0].visit(&mut |part| {
            if let Pattern::Node(node) = part {
                detail += 1 + usize::from(!node.ranges.is_empty());
            }
        });
        (
            Reverse((rule.is_conditional(), detail)),
            (&rule.text, &rule.code_text),
            rule.orders.len(),
            index,
        )
    };
    let mut keys: Vec<_> = (0..model.rules.len()).map(key).collect();
    keys.sort_unstable();
    keys.into_iter().map(|key| key.3).collect()
}

/// What a pattern's marks ask for, with each node as the operand positions that lead to it.
fn conditions(pattern: &Pattern) -> Vec<Condition<Vec<u8>>> {
    let (mut conditions, mut first_places) = (Vec::new(), Map::default());
    let mut pending = vec![(pattern, Vec::new())];
    while let Some((part, path)) = pending.pop() {
        let Some(marks) = part.marks() else { continue };
        conditions.extend(marks.has_one_use.then(|| Condition::OneUse(path.clone())));
        if let Some(identity) = &marks.identity {
            let first = first_places.entry(identity).or_insert_with(|| path.clone());
            conditions
                .extend((*first != path).then(|| Condition::Same(first.clone(), path.clone())));
        }
        if let Pattern::Node(node) = part {
            for (position, operand) in node.operands.iter().enumerate().rev() {
                pending.push((operand, [&path[..], &[position as u8]].concat()));
            }
        }
    }
    conditions
}

fn shape(node: &Node, parts: &mut Vec<Shape>) -> Option<Shape> {
    let mut operands = Vec::new();
    for operand in &node.operands {
        let Pattern::Node(inner) = operand else {
            operands.push(0);
            continue;
        };
        let part = shape(inner, parts)?;
        let at = parts.iter().position(|known| *known == part).unwrap_or(parts.len());
        parts.extend((at == parts.len()).then_some(part));
        operands.push(1_u128.checked_shl(at as u32)?);
    }
    Some(Shape {
        operators: node.operators.clone(),
        ranges: node.ranges.clone(),
        operands,
        mark: 0,
    })
}
