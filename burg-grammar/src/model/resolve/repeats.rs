//! Patterns that ask for the same node twice.
//!
//! In `Mul(x: reg, x)`, the bare `x` *repeats* the first operand. It becomes a copy of that part
//! without its names, so later stages see the tree `Mul(reg, reg)`. Both parts get the same
//! identity in their [`Marks`], which tells the selector to check that they are one node.

use super::{NamedPart, Resolver};
use crate::diagnostic::{Diagnostic, Place};
use crate::model::{Marks, Pattern};
use crate::syntax::{Extent, Name};

impl Resolver<'_> {
    /// Lets later parts of the pattern at hand repeat this one, by any of its names.
    pub(super) fn remember_names(&mut self, part: &Pattern) {
        let names = names_of_node(part);
        for name in &names {
            let repeat = repeat_of(part, &names[0]);
            self.named_parts.push(NamedPart { name: name.clone(), repeat });
        }
    }

    /// The repeat of the earlier part with this name, if there is one.
    pub(super) fn repeat_named(&self, name: &Name) -> Option<Pattern> {
        let part = self.named_parts.iter().find(|part| part.name == name.text)?;
        Some(part.repeat.clone())
    }

    /// Gives its identity to each part that is repeated. That is known only for a whole pattern.
    pub(super) fn mark_repeated_parts(
        &mut self,
        pattern: &mut Pattern,
        place: Place,
    ) -> Option<()> {
        let mut repeated = Vec::new();
        pattern.visit(&mut |part| {
            if let Some(Marks { identity: Some(identity), .. }) = part.marks() {
                repeated.push(identity.clone());
            }
        });
        let mut contradicts_one_use = false;
        pattern.visit_mut(&mut |part| {
            let name = names_of_node(part).into_iter().find(|name| repeated.contains(name));
            let Some(marks) = part.marks_mut() else { return };
            if marks.identity.is_none() {
                marks.identity = name;
            }
            contradicts_one_use |= marks.has_one_use && marks.identity.is_some();
        });
        if contradicts_one_use {
            let message = "a node that the pattern names twice has more than one use";
            return self.fail(Diagnostic::error(place, message).help("remove its `#[one_use]`"));
        }
        Some(())
    }

    /// Checks the limits again with the repeats written out. Each could double the pattern.
    pub(super) fn check_extent(&mut self, part: &Pattern, place: Place) -> Option<()> {
        match extent(part).past_limits(place) {
            Some(error) => self.fail(error),
            None => Some(()),
        }
    }
}

/// The names by which a later part of the pattern can repeat this one.
fn names_of_node(part: &Pattern) -> Vec<String> {
    let binding = match part {
        Pattern::Nonterminal { binding, .. } => binding.as_ref(),
        _ => None,
    };
    let node_name = part.marks().and_then(|marks| marks.node_name.as_ref());
    binding.into_iter().chain(node_name).map(|name| name.text.clone()).collect()
}

/// The same shape without any names or conditions, which hold already if the node is the same.
fn repeat_of(original: &Pattern, identity: &str) -> Pattern {
    let mut repeat = original.clone();
    repeat.visit_mut(&mut |part| match part {
        Pattern::Nonterminal { binding, marks, .. } => {
            *binding = None;
            *marks = Marks::default();
        }
        Pattern::Node(node) => {
            node.binding = None;
            node.fields.clear();
            node.payload = None;
            node.marks = Marks::default();
        }
        Pattern::Any => {}
    });
    if let Some(marks) = repeat.marks_mut() {
        marks.identity = Some(identity.to_owned());
        marks.is_repeat = true;
    }
    repeat
}

fn extent(pattern: &Pattern) -> Extent {
    let mut whole = Extent { depth: 1, size: 1 };
    if let Pattern::Node(node) = pattern {
        for operand in node.operands.iter().map(extent) {
            whole.depth = whole.depth.max(operand.depth + 1);
            whole.size += operand.size;
        }
    }
    whole
}
