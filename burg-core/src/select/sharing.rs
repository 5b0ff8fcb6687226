//! Where sharing can matter in one input.
//!
//! A node is *private* if at most one path leads from the roots to it, and to every node below it.
//! In `Store(a, Add(Load(a), 1))`, the constant is private. The load is not, because `a` below it is
//! shared. A private subtree is wanted in one way only, so its best cover as a tree is its best cover.
//!
//! A leaf that costs nothing however it is derived, such as the read of a variable, is always
//! private. Each of its users might as well have a copy.

use super::engine::Engine;
use crate::ids::IdVec;
use crate::tables::{Automaton, Item, Tables};
use crate::{Graph, NodeId, Operator, graph};

/// Whether every derivation of a leaf with this operator costs nothing.
fn is_free(tables: &Tables, operator: usize) -> bool {
    let mut found = tables.operators[operator].productions.to_vec();
    let mut next = 0;
    while let Some(production) = found.get(next).map(|&id| tables.production(id)) {
        if production.cost != 0 || production.judged {
            return false;
        }
        for &chain in tables.chains {
            if tables.production(chain).chain_source() == Some(production.nonterminal)
                && !found.contains(&chain)
            {
                found.push(chain);
            }
        }
        next += 1;
    }
    true
}

/// Whether each node is private.
pub(super) fn private_nodes<G: Graph>(
    tables: &Tables,
    graph: &G,
    roots: &[Item],
) -> IdVec<NodeId, bool> {
    let mut verdicts = alloc::vec![None; tables.operators.len()];
    private_nodes_given(graph, roots, |op| {
        *verdicts[op.index()].get_or_insert_with(|| is_free(tables, op.index()))
    })
}

fn private_nodes_given<G: Graph>(
    graph: &G,
    roots: &[Item],
    mut is_free: impl FnMut(G::Op) -> bool,
) -> IdVec<NodeId, bool> {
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
            _ => graph::operands(graph, node).next().is_none() && is_free(graph.op(node)),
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
    let is_private = private_nodes(tables, graph, &engine.roots);
    graph::nodes(graph).all(|node| is_private[node] || !is_doubtful(node))
}

/// The nodes of each connected part of the graph in which the proof fails at some node that is not
/// private. In the other parts, the automaton's cover is the cheapest.
pub(super) fn doubtful_parts<G: Graph>(
    tables: &Tables,
    automaton: &Automaton,
    graph: &G,
    engine: &Engine,
) -> IdVec<NodeId, bool> {
    // Each node leads to a later one of its part, except for the part's last.
    let mut leads_to: IdVec<NodeId, NodeId> = graph::nodes(graph).collect();
    let last_of = |leads_to: &mut IdVec<NodeId, NodeId>, mut node: NodeId| {
        while leads_to[node] != node {
            leads_to[node] = leads_to[leads_to[node]];
            node = leads_to[node];
        }
        node
    };
    for user in graph::nodes(graph) {
        for operand in graph::operands(graph, user) {
            let last = last_of(&mut leads_to, operand);
            leads_to[last] = user;
        }
    }
    let is_private = private_nodes(tables, graph, &engine.roots);
    let mut in_doubt = IdVec::filled(false, graph.node_count());
    for node in graph::nodes(graph) {
        if !is_private[node] && automaton.is_doubtful(engine.labels[node.index()]) {
            in_doubt[last_of(&mut leads_to, node)] = true;
        }
    }
    for node in graph::nodes(graph).rev() {
        in_doubt[node] = in_doubt[leads_to[node]];
    }
    in_doubt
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
        let private = |node, is_free| {
            private_nodes_given(&dag, &[Item { node, nonterminal: Default::default() }], |_| {
                is_free
            })
            .to_vec()
        };
        assert_eq!(private(store, false), [false, false, true, false, false]);
        assert_eq!(private(sum, false), [true; 5]);
        assert_eq!(private(store, true), [true; 5]);
    }
}
