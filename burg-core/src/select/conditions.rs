//! Whether a rule with conditions or a guard applies at a node that it otherwise matches.

use super::Actions;
use super::uses::Uses;
use crate::ids::ProductionId;
use crate::tables::{Condition, Tables};
use crate::{Graph, NodeId};

/// The [`Judge`](super::derivation::Judge) of a selector. The conditions come first, so a guard
/// may rely on them.
#[inline(always)]
pub(super) fn judge<S: Actions<C>, G: Graph<Op = S::Op>, C: ?Sized>(
    tables: &Tables,
    uses: &Uses,
    graph: &G,
    id: ProductionId,
    node: NodeId,
    context: &C,
) -> Option<u32> {
    if tables.has_conditions {
        let production = tables.production(id);
        let follow = |path: &[u8]| {
            path.iter().fold(node, |user, &position| graph.operand(user, position.into()))
        };
        let holds = |condition: &Condition<&[u8]>| match *condition {
            Condition::Same(first, second) => follow(first) == follow(second),
            Condition::OneUse(path) => uses.is_used_once(follow(path)),
        };
        if !production.conditions.iter().all(holds) {
            return None;
        }
        if !production.judged {
            return Some(production.cost);
        }
    }
    S::judge(id.0, graph, node, context)
}
