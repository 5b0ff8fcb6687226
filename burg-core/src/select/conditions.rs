//! Whether a rule with conditions or a guard applies at a node that it otherwise matches.

use super::Actions;
use crate::graph::{GraphInternals, Head};
use crate::ids::{Id, IdVec, ProductionId};
use crate::tables::{Condition, Tables};
use crate::{Graph, NodeId, Operator};

/// Gives a production's cost at a node, or `None` if a condition or its guard fails there.
pub(crate) trait Judge: Fn(ProductionId, NodeId) -> Option<u32> {}

impl<F: Fn(ProductionId, NodeId) -> Option<u32>> Judge for F {}

/// How often each node is an operand or a root, up to 255. It is filled only if a rule asks.
#[derive(Debug, Default)]
pub(crate) struct Uses(IdVec<NodeId, u8>);

impl Uses {
    /// It passes over a node that the graph does not have, which gets its error elsewhere.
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
        self.0.reset(0, graph.node_count());
        let mut add = |node: NodeId, uses: u8| {
            if let Some(count) = self.0.get_mut(node.index()) {
                *count = count.saturating_add(uses);
            }
        };
        for index in 0..graph.node_count() {
            // A missing operand adds 0, which is quicker than a branch on the arity.
            let Head { op, left, right } = graph.internals().head(index);
            add(left, u8::from(op.arity() > 0));
            add(right, u8::from(op.arity() > 1));
            for position in 2..op.arity() {
                add(graph.operand(NodeId::new(index), position), 1);
            }
        }
        roots.for_each(|root| add(root, 1));
    }
}

/// The [`Judge`] of a selector. The conditions come first, so a guard may rely on them.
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
            Condition::OneUse(path) => uses.0[follow(path)] == 1,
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
