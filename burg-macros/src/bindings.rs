//! The names in a pattern, and the places in the input that they stand for.

use burg_core::__private::{IdVec, NonterminalId, RuleId};
use burg_grammar::Grammar;
use burg_grammar::model::{Node, Pattern, Rule};
use burg_grammar::syntax::Name;
use proc_macro2::{Literal, TokenStream};
use quote::quote;

/// A part of a pattern, and the operand positions that lead to it from the root.
pub(crate) struct Binding<'a> {
    /// Only a nonterminal can be listed without a name.
    pub(crate) name: Option<&'a Name>,
    pub(crate) path: Vec<usize>,
    pub(crate) bound: Bound<'a>,
}

/// What a name stands for.
#[derive(Clone, Copy)]
pub(crate) enum Bound<'a> {
    /// What the action for this nonterminal returned.
    Value(NonterminalId),
    Operator(&'a Node),
    Payload(&'a Node),
    Field {
        pattern: &'a Node,
        position: usize,
    },
    /// The node itself.
    Node,
}

/// Every nonterminal and every name in a pattern, from left to right.
fn bindings(pattern: &Pattern) -> Vec<Binding<'_>> {
    let mut found = Vec::new();
    add_bindings(pattern, &mut Vec::new(), &mut found);
    found
}

/// It recurses only as deep as the pattern, which has a small limit.
fn add_bindings<'a>(pattern: &'a Pattern, path: &mut Vec<usize>, found: &mut Vec<Binding<'a>>) {
    let mut bind = |name, bound| found.push(Binding { name, path: path.clone(), bound });
    if let Some(name) = pattern.marks().and_then(|marks| marks.node_name.as_ref()) {
        bind(Some(name), Bound::Node);
    }
    let node = match pattern {
        Pattern::Node(node) => node,
        Pattern::Nonterminal { nonterminal, binding, .. } => {
            return bind(binding.as_ref(), Bound::Value(*nonterminal));
        }
        Pattern::Any => return,
    };
    if let Some(name) = &node.binding {
        bind(Some(name), Bound::Operator(node));
    }
    for field in &node.fields {
        bind(Some(&field.name), Bound::Field { pattern: node, position: field.position });
    }
    if let Some(name) = &node.payload {
        bind(Some(name), Bound::Payload(node));
    }
    for (position, operand) in node.operands.iter().enumerate() {
        path.push(position);
        add_bindings(operand, path, found);
        path.pop();
    }
}

/// One operand order of a rule.
pub(crate) struct Order<'a> {
    /// The number of its production, for the pattern of a `match`.
    pub(crate) production: Literal,
    pub(crate) bindings: Vec<Binding<'a>>,
}

/// A rule, with what its generated code needs to know.
pub(crate) struct BoundRule<'a> {
    pub(crate) rule: &'a Rule,
    /// The first is the order in which it is written. A commutative rule has more.
    pub(crate) orders: Vec<Order<'a>>,
}

impl BoundRule<'_> {
    /// The bindings as they are written.
    pub(crate) fn bindings(&self) -> &[Binding<'_>] {
        &self.orders[0].bindings
    }

    /// The pattern that matches any of its productions.
    pub(crate) fn productions(&self) -> TokenStream {
        let productions = self.orders.iter().map(|order| &order.production);
        quote!(#(#productions)|*)
    }
}

/// The rules that have productions, as all do unless the grammar passes a limit.
pub(crate) fn bound_rules(grammar: &Grammar) -> Vec<BoundRule<'_>> {
    let unbound = |rule| BoundRule { rule, orders: Vec::new() };
    let mut rules: IdVec<RuleId, BoundRule> = grammar.model.rules.iter().map(unbound).collect();
    for (number, production) in grammar.productions().iter().enumerate() {
        let Some(rule) = production.rule() else { continue };
        // A rule's productions come in the order of its patterns.
        let BoundRule { rule, orders } = &mut rules[rule];
        let bindings = bindings(&rule.orders[orders.len()]);
        orders.push(Order { production: Literal::usize_unsuffixed(number), bindings });
    }
    rules.into_iter().filter(|rule| !rule.orders.is_empty()).collect()
}
