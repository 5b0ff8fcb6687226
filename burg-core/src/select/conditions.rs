//! Whether a rule with conditions or a guard applies at a node that it otherwise matches.

use super::Actions;
use crate::tables::{Condition, Tables};
use crate::{Graph, NodeId, Operator};
use alloc::vec::Vec;

/// By node, how often it is an operand or a root, up to 255. Filled only if a rule asks.
#[derive(Debug, Default)]
pub(crate) struct Uses(Vec<u8>);

impl Uses {
    /// Passes over a node that the graph does not have, which gets its error elsewhere.
    #[inline(always)]
    pub(super) fn count<G: Graph>(
        &mut self,
        tables: &Tables,
        graph: &G,
        roots: impl Iterator<Item = NodeId>,
    ) {
        if !tables.counts_uses || u32::try_from(graph.node_count()).is_err() {
            return;
        }
        self.0.clear();
        self.0.resize(graph.node_count(), 0);
        let mut add = |node: NodeId, uses: u8| {
            if let Some(count) = self.0.get_mut(node.index()) {
                *count = count.saturating_add(uses);
            }
        };
        for index in 0..graph.node_count() {
            // A missing operand adds 0, which is quicker than a branch on the arity.
            let (op, [left, right]) = graph.head(index);
            add(left, u8::from(op.arity() > 0));
            add(right, u8::from(op.arity() > 1));
            (2..op.arity())
                .for_each(|position| add(graph.operand(NodeId(index as u32), position), 1));
        }
        roots.for_each(|root| add(root, 1));
    }
}

/// The production's cost at `node`, or `None` if a condition or its guard fails.
#[inline(always)]
pub(super) fn judge<S: Actions<C>, G: Graph<Op = S::Op>, C: ?Sized>(
    tables: &Tables,
    uses: &Uses,
    graph: &G,
    (id, node): (u16, NodeId),
    context: &C,
) -> Option<u32> {
    if tables.has_conditions {
        let production = tables.production(id);
        let at = |path: &[u8]| {
            path.iter().fold(node, |user, &position| graph.operand(user, position.into()))
        };
        let holds = |condition: &Condition<&[u8]>| match *condition {
            Condition::Same(one, other) => at(one) == at(other),
            Condition::OneUse(path) => uses.0[at(path).index()] == 1,
        };
        if !production.conditions.iter().all(holds) {
            return None;
        }
        if !production.judged {
            return Some(production.cost);
        }
    }
    S::judge(id, graph, node, context)
}
