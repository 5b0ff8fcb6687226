//! Finds the nodes that must be evaluated at their own place.
//!
//! In a draft, each node is evaluated once, where it was asked for. A selector may evaluate a node
//! at any root that uses it, and more than once. A node whose value or effect that would change is
//! *pinned*: a new variable is assigned at the node's own place, and its users read the variable.
//!
//! ```text
//! %old = Load(p)                  Set(t, Load(p))
//! Store(p, 9)        becomes      Store(p, 9)
//! Return(%old)                    Return(t)
//! ```
//!
//! One pass goes backwards through the places. When it reaches a node, it has seen all of the
//! node's users, so it knows the latest place at which the node may be evaluated. It has also seen
//! the next statement that may change the node's value. The node is pinned if that comes first.

use super::draft::{Draft, note_assignments};
use super::node::Place;
use crate::ids::IdVec;
use crate::ir::kinds::Kind;
use crate::ir::payload::{Access, Variable};

/// Whether each node is pinned. `places` are those of the reachable blocks, ascending.
pub(super) fn find_pinned(
    draft: &Draft,
    places: impl DoubleEndedIterator<Item = Place>,
) -> IdVec<Place, bool> {
    let mut is_pinned = IdVec::filled(false, draft.nodes.len());
    // The latest place at which each node may be evaluated, or `None` if nothing needs it.
    let mut last_use: IdVec<Place, Option<Place>> = IdVec::filled(None, draft.nodes.len());
    let mut next_assignment: IdVec<Variable, _> =
        IdVec::filled(None, draft.function.variables.len());
    let mut next_write = None;

    for place in places.rev() {
        let node = draft.nodes[place];
        let used = last_use[place];
        let is_used_after = |change: Option<Place>| change.is_some() && change < used;
        is_pinned[place] = match node.op.kind() {
            _ if draft.has_effect(node) => !is_only_assigned(draft, place, used),
            Kind::Get => is_used_after(next_assignment[node.payload()]),
            Kind::Load(_) if used.is_none() => node.payload::<Access>() == Access::Trapping,
            Kind::Load(_) => is_used_after(next_write),
            _ => false,
        };

        note_assignments(node, place, &draft.function, &mut next_assignment);
        if node.op.kind().writes_memory() {
            next_write = Some(place);
        }

        // Operands are evaluated with their user: here if it stays here, or else where it is used.
        let stays_here = is_pinned[place] || node.op.is_statement();
        let evaluated = if stays_here { Some(place) } else { used };
        for &operand in node.operands() {
            last_use[operand] = last_use[operand].max(evaluated);
        }
    }
    is_pinned
}

/// Whether a node's only user is a `Set` directly after it, which is as good as a pin. This is why
/// reading a printed function back adds no variables.
fn is_only_assigned(draft: &Draft, place: Place, last_use: Option<Place>) -> bool {
    last_use == Some(place.next()) && draft.nodes[place.next()].op.kind() == Kind::Set
}

#[cfg(test)]
mod tests {
    use crate::ir::Module;
    use alloc::format;

    fn parse(body: &str) -> Module {
        format!("burg_ir 1 function f(p: i32) -> i32 {{ {body} }}").parse().unwrap()
    }

    #[test]
    fn a_load_is_pinned_if_a_store_comes_before_its_last_use() {
        assert_eq!(
            parse("%old = Load(p)  Store(p, 9)  Return(%old)"),
            parse("var t: i32  Set(t, Load(p))  Store(p, 9)  Return(t)"),
        );
    }

    #[test]
    fn the_operands_of_a_pinned_node_are_read_at_its_place() {
        // The read of `p` needs no pin of its own, although `%old` is used after `p` changes.
        assert_eq!(
            parse("%old = Load(volatile, p)  Set(p, 0)  Return(%old)"),
            parse("var t: i32  Set(t, Load(volatile, p))  Set(p, 0)  Return(t)"),
        );
    }

    #[test]
    fn the_statement_that_changes_a_value_may_itself_use_it() {
        let module = parse("Store(p, Load(p))  Set(p, Add(p, 1))  Return(p)");
        assert_eq!(module.function("f").unwrap().variables().len(), 1);
    }
}
