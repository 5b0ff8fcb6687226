//! Inferring what each nonterminal can yield, which finds type errors and dead nonterminals.
//!
//! A nonterminal does not declare its sorts. It yields the results of the operators at the roots of
//! its rules, and whatever its chain rules bring. With `con = ConstI`, `reg = con` and
//! `reg = LoadF(..)`, `con` yields integers, and `reg` yields both integers and floats.
//!
//! An operand in a pattern is an error only if it yields none of the sorts that its operator takes
//! there. So `AddF(reg, reg)` is fine, and `AddF(reg, con)` is not.

use super::Resolver;
use crate::diagnostic::{Diagnostic, Lint, Place, list};
use crate::model::derivable::NonterminalSet;
use crate::model::{Model, Node, Operator, Pattern};
use crate::syntax::{Form, PatternSyntax};
use burg_core::__private::{IdVec, NonterminalId, SortId};

/// The fact that a nonterminal yields a sort, or statements for `None`.
struct Yields {
    nonterminal: NonterminalId,
    sort: Option<SortId>,
}

struct Checker<'a> {
    model: &'a Model,
    /// The nonterminals that might yield more if the grammar had no errors. They are not checked.
    uncertain: NonterminalSet,
    errors: &'a mut Vec<Diagnostic>,
}

impl Resolver<'_> {
    /// `lost_a_rule` holds the nonterminals that may have lost a rule to an error.
    pub(super) fn check_sorts(&mut self, lost_a_rule: &NonterminalSet) {
        mark_recursive(&mut self.model);
        infer_sorts(&mut self.model);
        let model = &self.model;
        let uncertain = model.closure(lost_a_rule.clone(), |rule| rule.chain_source().is_some());
        let mut checker = Checker { model, uncertain, errors: self.errors };
        for rule in &model.rules {
            if let (Pattern::Node(node), Some(syntax)) = (rule.pattern(), &rule.syntax.pattern) {
                checker.check_node(node, Some(syntax), syntax.place);
            }
        }
        for never in &model.nevers {
            checker.check_node(&never.node, None, never.place);
        }
        checker.check_derivable(lost_a_rule);
    }
}

fn mark_recursive(model: &mut Model) {
    for rule in &model.rules {
        if rule.chain_source().is_none() && rule.leaves().contains(&rule.nonterminal) {
            model.nonterminals[rule.nonterminal].is_recursive = true;
        }
    }
}

/// Starts from the rules that have an operator at the root, and follows the chain rules.
fn infer_sorts(model: &mut Model) {
    let mut chain_users: IdVec<NonterminalId, Vec<NonterminalId>> =
        IdVec::filled(Vec::new(), model.nonterminals.len());
    let mut pending = Vec::new();
    for rule in &model.rules {
        let nonterminal = rule.nonterminal;
        match rule.chain_source() {
            Some(source) => chain_users[source].push(nonterminal),
            None => {
                let sorts = sorts_of(model, rule.pattern());
                pending.extend(sorts.into_iter().map(|sort| Yields { nonterminal, sort }));
            }
        }
    }
    while let Some(Yields { nonterminal, sort }) = pending.pop() {
        let sorts = &mut model.nonterminals[nonterminal].sorts;
        if let Err(position) = sorts.binary_search(&sort) {
            sorts.insert(position, sort);
            let users = chain_users[nonterminal].iter();
            pending.extend(users.map(|&user| Yields { nonterminal: user, sort }));
        }
    }
}

/// What the root of a pattern can yield, ascending.
fn sorts_of(model: &Model, pattern: &Pattern) -> Vec<Option<SortId>> {
    match pattern {
        Pattern::Any => Vec::new(),
        Pattern::Nonterminal { nonterminal, .. } => model.nonterminals[*nonterminal].sorts.clone(),
        Pattern::Node(node) => {
            let results = node.operators.iter().map(|&op| model.operators[op].result);
            let mut sorts: Vec<_> = results.collect();
            sorts.sort_unstable();
            sorts.dedup();
            sorts
        }
    }
}

impl<'a> Checker<'a> {
    /// Checks the operands of a node, at every depth. An error points at the operand in `syntax`,
    /// or else at `place`.
    fn check_node(&mut self, node: &Node, syntax: Option<&PatternSyntax>, place: Place) {
        let written_operands = match syntax.map(|syntax| &syntax.form) {
            Some(Form::Names { arguments: Some(arguments), .. }) => {
                &arguments[arguments.len() - node.operands.len()..]
            }
            _ => &[],
        };
        for (position, operand) in node.operands.iter().enumerate() {
            let written = written_operands.get(position);
            let place = written.map_or(place, |syntax| syntax.place);
            let name = match operand {
                Pattern::Nonterminal { nonterminal, .. } if !self.uncertain[*nonterminal] => {
                    self.model.name(*nonterminal)
                }
                Pattern::Node(inner) => {
                    self.check_node(inner, written, place);
                    &inner.head
                }
                _ => continue,
            };
            // A nonterminal that yields nothing gets a message of its own.
            let found = sorts_of(self.model, operand);
            if !found.is_empty()
                && let Some(operator) = self.misfit(node, position, &found)
            {
                let message = format!(
                    "operand {} of `{}` is {}, but `{name}` yields {}",
                    position + 1,
                    operator.name.text,
                    self.describe(Some(operator.operands[position])),
                    list(found.iter().map(|&sort| self.describe(sort))),
                );
                let help = "no input has this shape: use an operator or operand of the right type";
                self.errors.push(Diagnostic::error(place, message).help(help));
            }
        }
    }

    /// An operator of the node that takes none of the `found` sorts as its operand at `position`.
    fn misfit(
        &self,
        node: &Node,
        position: usize,
        found: &[Option<SortId>],
    ) -> Option<&'a Operator> {
        let model = self.model;
        let mut operators = node.operators.iter().map(|&op| &model.operators[op]);
        let fits = |operator: &Operator| {
            let taken = model.members(&operator.operands[position]);
            taken.iter().any(|&sort| found.contains(&Some(sort)))
        };
        // It is enough if one choice of an operator's fields fits.
        let fitting_declarations: Vec<_> = operators
            .clone()
            .filter(|operator| !operator.fields.is_empty() && fits(operator))
            .map(|operator| operator.declaration)
            .collect();
        operators.find(|operator| {
            !fits(operator) && !fitting_declarations.contains(&operator.declaration)
        })
    }

    fn describe(&self, sort: Option<SortId>) -> String {
        match sort {
            Some(sort) => format!("`{}`", self.model.sorts[sort]),
            None => "no value".to_owned(),
        }
    }

    /// Reports the nonterminals that derive no tree. One without any rule is reported, and is then
    /// taken to be derivable, since others may only be waiting for it.
    fn check_derivable(&mut self, lost_a_rule: &NonterminalSet) {
        let model = self.model;
        let mut has_rule = NonterminalSet::filled(false, model.nonterminals.len());
        for rule in &model.rules {
            has_rule[rule.nonterminal] = true;
        }
        let assumed = model.nonterminals.ids().map(|id| !has_rule[id] || lost_a_rule[id]);
        let derivable = model.derivable(assumed.collect());
        for (id, nonterminal) in model.nonterminals.entries() {
            if model.excuses(Lint::Underivable, &nonterminal.attributes, nonterminal.layer) {
                continue;
            }
            let name = &nonterminal.name.text;
            let finding =
                |message| Diagnostic::warning(Lint::Underivable, nonterminal.name.place, message);
            let finding = if !has_rule[id] && !lost_a_rule[id] {
                finding(format!("`{name}` has no rule"))
                    .help(format!("add one, `{name} = ..`, or remove it"))
            } else if !derivable[id] {
                let help = "each of its rules needs a nonterminal that nothing derives: \
                            add a rule that starts from a leaf";
                finding(format!("no tree derives `{name}`")).help(help)
            } else {
                continue;
            };
            self.errors.push(Diagnostic { is_error: !model.classic, ..finding });
        }
    }
}
