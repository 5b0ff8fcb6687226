//! Inferring what each nonterminal can yield, which finds type errors and dead nonterminals.

use super::{Model, Node, Operator, Pattern, Resolver};
use crate::diagnostic::list;
use crate::syntax::{Form, PatternSyntax};
use crate::{Diagnostic, Lint, Place};

impl Resolver<'_> {
    /// `broken` marks the nonterminals that may have lost a rule to an error.
    pub(super) fn check_sorts(&mut self, broken: &[bool]) {
        let model = &mut self.model;
        let uncertain = model.closure(broken.to_vec(), |leaves, is_chain| is_chain && leaves[0]);
        model.infer_sorts();
        for rule in &model.rules {
            if let (Pattern::Node(node), Some(syntax)) = (&rule.orders[0], &rule.syntax.pattern) {
                model.check_node(node, Some(syntax), syntax.place, &uncertain, self.errors);
            }
        }
        for (node, place) in &model.nevers {
            model.check_node(node, None, *place, &uncertain, self.errors);
        }
        self.errors.extend(model.underivable(broken));
    }
}

impl Model {
    /// The sorts of the values that an operand of this sort takes.
    pub fn members<'a>(&'a self, sort: &'a u16) -> &'a [u16] {
        self.unions.get(sort).map_or(std::slice::from_ref(sort), Vec::as_slice)
    }

    /// Adds to `marked` the nonterminal of each rule for whose leaves' marks `spreads` holds.
    fn closure(&self, mut marked: Vec<bool>, spreads: fn(&[bool], bool) -> bool) -> Vec<bool> {
        let leaves: Vec<Vec<u16>> = self.rules.iter().map(|rule| rule.leaves()).collect();
        let mut users = vec![Vec::new(); marked.len()];
        for (rule, leaves) in leaves.iter().enumerate() {
            leaves.iter().for_each(|&leaf| users[usize::from(leaf)].push(rule));
        }
        let mut pending: Vec<usize> = (0..self.rules.len()).collect();
        while let Some(at) = pending.pop() {
            let (rule, result) = (&self.rules[at], usize::from(self.rules[at].nonterminal));
            if marked[result] {
                continue;
            }
            let marks: Vec<bool> = leaves[at].iter().map(|&it| marked[usize::from(it)]).collect();
            if spreads(&marks, rule.chain_source().is_some()) {
                marked[result] = true;
                pending.extend(&users[result]);
            }
        }
        marked
    }

    fn infer_sorts(&mut self) {
        let mut chained = vec![Vec::new(); self.nonterminals.len()];
        let mut pending = Vec::new();
        for rule in &self.rules {
            self.nonterminals[usize::from(rule.nonterminal)].is_recursive |=
                rule.chain_source().is_none() && rule.leaves().contains(&rule.nonterminal);
            match rule.chain_source() {
                Some(source) => chained[usize::from(source)].push(rule.nonterminal),
                None => pending.extend(
                    self.sorts_of(&rule.orders[0]).into_iter().map(|sort| (rule.nonterminal, sort)),
                ),
            }
        }
        while let Some((nonterminal, sort)) = pending.pop() {
            let sorts = &mut self.nonterminals[usize::from(nonterminal)].sorts;
            if let Err(at) = sorts.binary_search(&sort) {
                sorts.insert(at, sort);
                pending.extend(chained[usize::from(nonterminal)].iter().map(|&user| (user, sort)));
            }
        }
    }

    fn sorts_of(&self, pattern: &Pattern) -> Vec<Option<u16>> {
        match pattern {
            Pattern::Any => Vec::new(),
            Pattern::Nonterminal(id, ..) => self.nonterminals[usize::from(*id)].sorts.clone(),
            Pattern::Node(node) => {
                let operators = node.operators.iter().map(|&op| &self.operators[usize::from(op)]);
                let mut sorts: Vec<_> = operators.map(|operator| operator.result).collect();
                sorts.sort_unstable();
                sorts.dedup();
                sorts
            }
        }
    }

    fn describe(&self, sort: Option<u16>) -> String {
        sort.map_or("no value".to_owned(), |sort| format!("`{}`", self.sorts[usize::from(sort)]))
    }

    fn check_node(
        &self,
        node: &Node,
        syntax: Option<&PatternSyntax>,
        place: Place,
        uncertain: &[bool],
        errors: &mut Vec<Diagnostic>,
    ) {
        let written = match syntax.map(|syntax| &syntax.form) {
            Some(Form::Names(_, Some(all))) => &all[all.len() - node.operands.len()..],
            _ => &[],
        };
        for (position, operand) in node.operands.iter().enumerate() {
            let place = written.get(position).map_or(place, |syntax| syntax.place);
            let name = match operand {
                Pattern::Nonterminal(id, ..) if !uncertain[usize::from(*id)] => self.name(*id),
                Pattern::Node(inner) => {
                    self.check_node(inner, written.get(position), place, uncertain, errors);
                    &inner.head
                }
                _ => continue,
            };
            let found = self.sorts_of(operand);
            let operators = node.operators.iter().map(|&op| &self.operators[usize::from(op)]);
            let fits = |op: &Operator| {
                self.members(&op.operands[position]).iter().any(|&sort| found.contains(&Some(sort)))
            };
            // It is enough if one choice of an operator's fields fits.
            let fitting: Vec<_> = operators
                .clone()
                .filter(|op| !op.fields.is_empty() && fits(op))
                .map(|op| op.declaration)
                .collect();
            let misfit =
                operators.clone().find(|op| !fits(op) && !fitting.contains(&op.declaration));
            if let Some(operator) = misfit.filter(|_| !found.is_empty()) {
                let message = format!(
                    "operand {} of `{}` is {}, but `{name}` yields {}",
                    position + 1,
                    operator.name.text,
                    self.describe(Some(operator.operands[position])),
                    list(found.iter().map(|&sort| self.describe(sort))),
                );
                let help = "no input has this shape: use an operator or operand of the right type";
                errors.push(Diagnostic::error(place, message).help(help));
            }
        }
    }

    /// For each nonterminal, whether some tree derives it, given that those in `assumed` do.
    pub(crate) fn derivable(&self, assumed: Vec<bool>) -> Vec<bool> {
        self.closure(assumed, |leaves, _| !leaves.contains(&false))
    }

    /// Nonterminals without any rule come first, since others may only be waiting for them.
    fn underivable(&self, broken: &[bool]) -> Vec<Diagnostic> {
        let mut ruleless = vec![true; broken.len()];
        self.rules.iter().for_each(|rule| ruleless[usize::from(rule.nonterminal)] = false);
        let excused = ruleless.iter().zip(broken).map(|(ruleless, broken)| *ruleless || *broken);
        let derivable = self.derivable(excused.collect());
        let mut diagnostics = Vec::new();
        for (at, nonterminal) in self.nonterminals.iter().enumerate() {
            let name = &nonterminal.name.text;
            let (message, help) = if ruleless[at] && !broken[at] {
                (format!("`{name}` has no rule"), format!("add one, `{name} = ..`, or remove it"))
            } else if !derivable[at] {
                let help = "each of its rules needs a nonterminal that nothing derives: \
                            add a rule that starts from a leaf";
                (format!("no tree derives `{name}`"), help.to_owned())
            } else {
                continue;
            };
            if !self.excuses(Lint::Underivable, &nonterminal.attributes, nonterminal.layer) {
                let found = Diagnostic::warning(Lint::Underivable, nonterminal.name.place, message);
                diagnostics.push(Diagnostic { is_error: !self.classic, ..found.help(help) });
            }
        }
        diagnostics
    }
}
