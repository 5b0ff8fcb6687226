//! Where sharing can matter in one input.
//!
//! A node is *private* if at most one path leads from the roots to it, and to every node below it.
//! In `Store(a, Add(Load(a), 1))`, the constant is private. The load is not, because `a` below it is
//! shared. A private subtree is wanted in one way only, so its best cover as a tree is its best cover.

use super::engine::Engine;
use crate::ids::IdVec;
use crate::tables::{Item, Tables};
use crate::{Graph, NodeId, graph};

/// Whether each node is private.
pub(super) fn private_nodes<G: Graph>(graph: &G, roots: &[Item]) -> IdVec<NodeId, bool> {
    // The counts saturate, since only 0, 1 and "more" matter.
    let mut paths: IdVec<NodeId, u8> = IdVec::filled(0, graph.node_count());
    for root in roots {
        paths[root.node] = paths[root.node].saturating_add(1);
    }
    for user in graph::nodes(graph).rev() {
        for operand in graph::operands(graph, user) {
            paths[operand] = paths[operand].saturating_add(paths[user]);
        }
    }
    let mut is_private = IdVec::filled(false, graph.node_count());
    for node in graph::nodes(graph) {
        is_private[node] = match paths[node] {
            0 => true,
            1 => graph::operands(graph, node).all(|operand| is_private[operand]),
            _ => false,
        };
    }
    is_private
}

/// Whether the grammar's proof holds at every node of the latest graph that is not private.
/// The engine's cover is then the cheapest.
pub(super) fn is_harmless<G: Graph>(tables: &Tables, graph: &G, engine: &Engine) -> bool {
    if tables.automaton.is_some_and(|automaton| automaton.doubtful.is_empty()) {
        return true;
    }
    // Without tables nothing has been proved, so every node is in doubt.
    let is_doubtful = |node: NodeId| {
        tables
            .automaton
            .as_ref()
            .is_none_or(|automaton| automaton.is_doubtful(engine.labels[node.index()]))
    };
    if !graph::nodes(graph).any(is_doubtful) {
        return true;
    }
    let is_private = private_nodes(graph, &engine.roots);
    graph::nodes(graph).all(|node| is_private[node] || !is_doubtful(node))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Dag;
    use crate::ir::Op;

    #[test]
    fn all_that_is_above_a_shared_node_is_not_private() {
        let mut dag = Dag::new();
        let address = dag.push(Op::Get, &[]).unwrap();
        let load = dag.push(Op::Load, &[address]).unwrap();
        let one = dag.push(Op::Const, &[]).unwrap();
        let sum = dag.push(Op::Add, &[load, one]).unwrap();
        let store = dag.push(Op::Store, &[address, sum]).unwrap();
        let private =
            |node| private_nodes(&dag, &[Item { node, nonterminal: Default::default() }]).to_vec();
        assert_eq!(private(store), [false, false, true, false, false]);
        assert_eq!(private(sum), [true; 5]);
    }
}
