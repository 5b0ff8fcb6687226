//! Labelling with the automaton: one forward loop of table look-ups.

use crate::tables::{Automaton, Decision, FIRST_DECISION};
use crate::{Graph, NodeId, Operator};

/// Labels every node. `labels` has one element for each.
#[inline(always)]
pub(super) fn label<G: Graph>(
    automaton: &Automaton,
    graph: &G,
    labels: &mut [u16],
    judge: &impl Fn(u16, NodeId) -> Option<u32>,
) {
    let nodes = graph.node_count();
    let labels = &mut labels[..nodes];
    for index in 0..nodes {
        let (op, [left, right]) = graph.head(index);
        let quick = &automaton.quick[op.index()];
        // A missing operand reads a stale label, for which the operator's offsets are all zero.
        let left = quick.offsets[usize::from(labels[left.index()] as u8)][0];
        let right = quick.offsets[usize::from(labels[right.index()] as u8)][1];
        let mut entry = quick.entries[usize::from(left.wrapping_add(right))];
        if !automaton.decisions.is_empty() {
            while entry >= FIRST_DECISION {
                entry = decide(automaton, entry, graph, NodeId(index as u32), labels, judge);
            }
        }
        labels[index] = entry;
    }
}

#[inline(always)]
fn decide<G: Graph>(
    automaton: &Automaton,
    entry: u16,
    graph: &G,
    node: NodeId,
    labels: &[u16],
    judge: &impl Fn(u16, NodeId) -> Option<u32>,
) -> u16 {
    match automaton.decisions[usize::from(entry - FIRST_DECISION)] {
        Decision::Guard(production, fails, holds) => {
            judge(production, node).map_or(fails, |_| holds)
        }
        Decision::Range(first, count, outcomes) => {
            let payload = graph.payload(node);
            let bounds = &automaton.bounds[first as usize..][..count as usize];
            automaton.links[outcomes as usize + bounds.partition_point(|&bound| bound <= payload)]
        }
        Decision::Operand(position, map, outcomes) => {
            let class = automaton.class(labels[graph.operand(node, position.into()).index()]);
            automaton.links[outcomes as usize + usize::from(automaton.links[map as usize + class])]
        }
    }
}
