//! `reg..`: any number of operands that each derive `reg`.
//!
//! It is a nonterminal of its own, with two free rules for each kind of list that it stands for:
//! `reg.. = End` and `reg.. = Next(reg, reg..)`.

use super::{Meaning, Resolver};
use crate::diagnostic::{Diagnostic, Lint, Place};
use crate::limits;
use crate::model::{ListId, Node, Nonterminal, Pattern, Rule};
use crate::syntax::{Attributes, Form, Name, PatternSyntax, RuleSyntax};
use burg_core::__private::NonterminalId;
use std::collections::BTreeSet;

/// A list nonterminal, and a kind of list that some rule matches with it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct ListUse {
    nonterminal: NonterminalId,
    list: ListId,
}

/// A list is as useful as the rules that ask for it, and those get their own warnings.
fn without_warnings() -> Attributes {
    let allowed = vec![Lint::NeverChosen, Lint::Unreachable, Lint::Underivable];
    Attributes { allowed, ..Attributes::default() }
}

impl Resolver<'_> {
    /// Declares a list for each nonterminal that some rule follows by `..`.
    pub(super) fn declare_list_nonterminals(&mut self, rules: &[RuleSyntax]) {
        for element in self.list_elements(rules) {
            let Nonterminal { name, variant, layer, .. } = &self.model.nonterminals[element];
            let list = Nonterminal {
                name: Name::made_up(format!("{}..", name.text), name.place),
                // No other nonterminal's variant has an underscore, so this one is free.
                variant: format!("{variant}_list"),
                rust_type: None,
                attributes: without_warnings(),
                layer: *layer,
                element: Some(element),
                sorts: Vec::new(),
                is_recursive: false,
            };
            self.model.nonterminals.push(list);
        }
    }

    fn list_elements(&self, rules: &[RuleSyntax]) -> BTreeSet<NonterminalId> {
        let mut pending: Vec<&PatternSyntax> =
            rules.iter().filter_map(|rule| rule.pattern.as_ref()).collect();
        let mut elements = BTreeSet::new();
        while let Some(pattern) = pending.pop() {
            match &pattern.form {
                Form::Names { arguments: Some(arguments), .. } => pending.extend(arguments),
                Form::OpenEnded(name)
                    if let Some(Meaning::Nonterminal(element)) = self.meaning(name) =>
                {
                    elements.insert(element);
                }
                _ => {}
            }
        }
        elements
    }

    /// The nonterminal for `name..`. Only a `remove` line can ask for one that does not exist.
    pub(super) fn list_of(&mut self, name: &Name) -> Option<NonterminalId> {
        let element = self.nonterminal(name)?;
        let nonterminals = &self.model.nonterminals;
        let list = nonterminals.ids().find(|&list| nonterminals[list].element == Some(element));
        list.or_else(|| {
            self.fail(Diagnostic::error(name.place, format!("no rule has `{}..`", name.text)))
        })
    }

    /// Checks that a list stands exactly where the operator takes one.
    pub(super) fn check_lists(&mut self, node: &Node, place: Place) -> Option<()> {
        let takes_list = self.first_operator(node).list.is_some();
        for (number, operand) in (1..).zip(&node.operands) {
            let is_list = match operand {
                Pattern::Any => continue,
                Pattern::Nonterminal { nonterminal, .. } => {
                    self.model.nonterminals[*nonterminal].element.is_some()
                }
                Pattern::Node(_) => false,
            };
            let needs_list = takes_list && number == node.operands.len();
            if is_list && !needs_list {
                let message =
                    format!("operand {number} of `{}` is one operand, not a list", node.head);
                let help = "to take any number, declare the last as in `Call(int..)`";
                return self.fail(Diagnostic::error(place, message).help(help));
            }
            if needs_list && !is_list {
                let message = format!("`{}` ends in any number of operands", node.head);
                let help = "match them all at once, as in `arguments: reg..`";
                return self.fail(Diagnostic::error(place, message).help(help));
            }
        }
        Some(())
    }

    pub(super) fn add_list_rules(&mut self) {
        // With more, the normal form passes its limit anyway, and the rules could outnumber ids.
        for ListUse { nonterminal, list } in self.list_uses().into_iter().take(limits::PRODUCTIONS)
        {
            let list = &self.model.lists[list];
            let end = Node { operators: vec![list.end], head: "End".into(), ..Node::default() };
            let element = self.model.nonterminals[nonterminal].element;
            let operands = element.into_iter().chain([nonterminal]);
            let next = Node {
                operators: list.links.clone(),
                operands: operands.map(|operand| Pattern::nonterminal(operand, None)).collect(),
                head: "Next".into(),
                ..Node::default()
            };
            self.add_free_rule(nonterminal, end);
            self.add_free_rule(nonterminal, next);
        }
    }

    fn list_uses(&self) -> BTreeSet<ListUse> {
        let mut uses = BTreeSet::new();
        for rule in &self.model.rules {
            rule.pattern().visit(&mut |part| {
                if let Pattern::Node(node) = part
                    && let Some(&Pattern::Nonterminal { nonterminal, .. }) = node.operands.last()
                {
                    let lists =
                        node.operators.iter().filter_map(|&op| self.model.operators[op].list);
                    uses.extend(lists.map(|list| ListUse { nonterminal, list }));
                }
            });
        }
        uses
    }

    fn add_free_rule(&mut self, nonterminal: NonterminalId, node: Node) {
        let Nonterminal { name, layer, .. } = &self.model.nonterminals[nonterminal];
        let pattern = Pattern::Node(Box::new(node));
        let rule = Rule {
            nonterminal,
            text: format!("{} = {} [0]", name.text, self.model.text(&pattern)),
            orders: vec![pattern],
            syntax: RuleSyntax {
                attributes: without_warnings(),
                ..RuleSyntax::new(name.clone(), *layer)
            },
            clobbers: Vec::new(),
            code_text: String::new(),
        };
        self.model.rules.push(rule);
    }
}
