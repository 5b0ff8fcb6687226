//! The names in a pattern, and the places in the input that they stand for.

use burg_grammar::model::{Node, Pattern};
use burg_grammar::syntax::Name;

/// A part of a pattern, and the operand positions that lead to it from the root.
pub(crate) struct Binding<'a> {
    /// Only a nonterminal can be listed without a name.
    pub(crate) name: Option<&'a Name>,
    pub(crate) path: Vec<usize>,
    pub(crate) bound: Bound<'a>,
}

pub(crate) enum Bound<'a> {
    Value(u16),
    Operator(&'a Node),
    Payload(&'a Node),
    /// The field at this position.
    Field(&'a Node, usize),
    /// The node itself.
    Node,
}

/// Every nonterminal and every name in a pattern, from left to right.
pub(crate) fn bindings(pattern: &Pattern) -> Vec<Binding<'_>> {
    let (mut found, mut pending) = (Vec::new(), vec![(pattern, Vec::new())]);
    while let Some((pattern, path)) = pending.pop() {
        let mut bind = |name, bound| found.push(Binding { name, path: path.clone(), bound });
        if let Some(name) = pattern.marks().and_then(|marks| marks.node_name.as_ref()) {
            bind(Some(name), Bound::Node);
        }
        match pattern {
            Pattern::Nonterminal(id, name, _) => bind(name.as_ref(), Bound::Value(*id)),
            Pattern::Node(node) => {
                node.binding.iter().for_each(|name| bind(Some(name), Bound::Operator(node)));
                node.fields.iter().for_each(|(at, name)| bind(Some(name), Bound::Field(node, *at)));
                node.payload.iter().for_each(|name| bind(Some(name), Bound::Payload(node)));
                for (position, operand) in node.operands.iter().enumerate().rev() {
                    pending.push((operand, [&path[..], &[position]].concat()));
                }
            }
            Pattern::Any => {}
        }
    }
    found
}
