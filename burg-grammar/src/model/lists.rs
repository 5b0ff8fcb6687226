//! `reg..`: any number of operands that each derive `reg`.
//!
//! It is a nonterminal of its own, with two free rules for each kind of list that it stands for:
//! `reg.. = End` and `reg.. = Next(reg, reg..)`.

use super::{Marks, Meaning, Node, Nonterminal, Pattern, Resolver, Rule};
use crate::syntax::{Attributes, Form, Name, PatternSyntax, RuleSyntax};
use crate::{Diagnostic, Lint, Place};

/// A list is as useful as the rules that ask for it, and those get their own warnings.
fn quiet() -> Attributes {
    let allowed = vec![Lint::NeverChosen, Lint::Unreachable, Lint::Underivable];
    Attributes { allowed, ..Attributes::default() }
}

impl Resolver<'_> {
    /// Declares a list for each nonterminal that some rule follows by `..`.
    pub(super) fn declare_list_nonterminals(&mut self, rules: &[RuleSyntax]) {
        let mut pending: Vec<&PatternSyntax> =
            rules.iter().filter_map(|it| it.pattern.as_ref()).collect();
        let mut elements = Vec::new();
        while let Some(pattern) = pending.pop() {
            match &pattern.form {
                Form::Names(_, Some(arguments)) => pending.extend(arguments),
                Form::OpenEnded(name)
                    if let Some(&(Meaning::Nonterminal(element), _)) =
                        self.names.get(&name.text) =>
                {
                    elements.push(element);
                }
                _ => {}
            }
        }
        elements.sort_unstable();
        elements.dedup();
        for element in elements {
            let Nonterminal { name, variant, layer, .. } =
                &self.model.nonterminals[usize::from(element)];
            self.model.nonterminals.push(Nonterminal {
                name: Name::made_up(format!("{}..", name.text), name.place),
                // No nonterminal's variant has an underscore.
                variant: format!("{variant}_list"),
                rust_type: None,
                attributes: quiet(),
                layer: *layer,
                element: Some(element),
                sorts: Vec::new(),
                is_recursive: false,
            });
        }
    }

    /// The nonterminal for `name..`.
    pub(super) fn list_of(&mut self, name: &Name) -> Option<u16> {
        let element = Some(self.nonterminal(name)?);
        let list = self.model.nonterminals.iter().position(|it| it.element == element);
        if list.is_none() {
            self.errors
                .push(Diagnostic::error(name.place, format!("no rule has `{}..`", name.text)));
        }
        list.map(|list| list as u16)
    }

    /// A list stands exactly where the operator takes one.
    pub(super) fn check_lists(&mut self, node: &Node, place: Place) -> Option<()> {
        let takes_list = self.model.operators[usize::from(node.operators[0])].list.is_some();
        for (position, operand) in (1..).zip(&node.operands) {
            let is_list = match operand {
                Pattern::Any => continue,
                Pattern::Nonterminal(id, ..) => {
                    self.model.nonterminals[usize::from(*id)].element.is_some()
                }
                Pattern::Node(_) => false,
            };
            if is_list != (takes_list && position == node.operands.len()) {
                let error = match is_list {
                    true => Diagnostic::error(
                        place,
                        format!("operand {position} of `{}` is one operand, not a list", node.head),
                    )
                    .help("to take any number, declare the last as in `Call(int..)`"),
                    false => Diagnostic::error(
                        place,
                        format!("`{}` ends in any number of operands", node.head),
                    )
                    .help("match them all at once, as in `arguments: reg..`"),
                };
                self.errors.push(error);
                return None;
            }
        }
        Some(())
    }

    pub(super) fn add_list_rules(&mut self) {
        let model = &mut self.model;
        let mut wanted = Vec::new();
        for rule in &model.rules {
            rule.orders[0].visit(&mut |part| {
                if let Pattern::Node(node) = part
                    && let Some(Pattern::Nonterminal(nonterminal, ..)) = node.operands.last()
                {
                    let lists = node
                        .operators
                        .iter()
                        .filter_map(|&op| model.operators[usize::from(op)].list);
                    wanted.extend(lists.map(|list| (*nonterminal, list)));
                }
            });
        }
        wanted.sort_unstable();
        wanted.dedup();
        for (nonterminal, list) in wanted {
            let Nonterminal { name, element, layer, .. } =
                model.nonterminals[usize::from(nonterminal)].clone();
            let operands = element.into_iter().chain([nonterminal]);
            let operands = operands.map(|id| Pattern::Nonterminal(id, None, Marks::default()));
            let list = &model.lists[list];
            let end = Node { operators: vec![list.end], head: "End".into(), ..Node::default() };
            let (operators, operands) = (list.links.clone().collect(), operands.collect());
            let next = Node { operators, operands, head: "Next".into(), ..Node::default() };
            for node in [end, next] {
                let pattern = Pattern::Node(Box::new(node));
                model.rules.push(Rule {
                    nonterminal,
                    text: format!("{} = {} [0]", name.text, model.text(&pattern)),
                    orders: vec![pattern],
                    syntax: RuleSyntax {
                        attributes: quiet(),
                        ..RuleSyntax::new(name.clone(), layer)
                    },
                    clobbers: Vec::new(),
                    code_text: String::new(),
                });
            }
        }
    }
}
