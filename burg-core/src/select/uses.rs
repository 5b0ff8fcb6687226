//! The counts behind the condition that a node has only one use.

use crate::graph::{GraphInternals, Head};
use crate::ids::{Id, IdVec};
use crate::tables::Tables;
use crate::{Graph, NodeId, Operator};

/// How often each node is an operand or a root, up to 255. It is filled only if a rule asks.
#[derive(Debug, Default)]
pub(crate) struct Uses {
    counts: IdVec<NodeId, u8>,
}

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
        self.counts.reset(0, graph.node_count());
        let mut add = |node: NodeId, uses: u8| {
            if let Some(count) = self.counts.get_mut(node.index()) {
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

    #[inline(always)]
    pub(super) fn is_used_once(&self, node: NodeId) -> bool {
        self.counts[node] == 1
    }
}
