//! Where sharing can matter in one input.

use crate::select::engine::Engine;
use crate::tables::Tables;
use crate::{Graph, NodeId, graph};
use alloc::{vec, vec::Vec};

/// For each node, whether at most one path leads from the roots to it and to every node below it.
/// Such a subtree is wanted in one way only, so its best cover as a tree is its best cover.
pub(super) fn private_nodes<G: Graph>(graph: &G, roots: &[(NodeId, u16)]) -> Vec<bool> {
    let nodes = (0..graph.node_count() as u32).map(NodeId);
    let mut paths = vec![0_u8; graph.node_count()];
    for (root, _) in roots {
        paths[root.index()] = paths[root.index()].saturating_add(1);
    }
    for node in nodes.clone().rev() {
        for operand in graph::operands(graph, node) {
            paths[operand.index()] = paths[operand.index()].saturating_add(paths[node.index()]);
        }
    }
    let mut private = Vec::with_capacity(paths.len());
    for node in nodes {
        let is_private = match paths[node.index()] {
            0 => true,
            1 => graph::operands(graph, node).all(|operand| private[operand.index()]),
            _ => false,
        };
        private.push(is_private);
    }
    private
}

impl Engine {
    /// Whether the exchange argument holds at every node that sharing can affect.
    pub(super) fn sharing_is_harmless<G: Graph>(&self, tables: &Tables, graph: &G) -> bool {
        let doubtful = |index: usize| match &tables.automaton {
            Some(automaton) => {
                automaton.doubtful.get(automaton.row(self.labels[index])) == Some(&true)
            }
            None => true,
        };
        let never_doubtful =
            tables.automaton.is_some_and(|automaton| automaton.doubtful.is_empty());
        if never_doubtful || !(0..graph.node_count()).any(doubtful) {
            return true;
        }
        let private = private_nodes(graph, &self.roots);
        (0..graph.node_count()).all(|index| private[index] || !doubtful(index))
    }
}
