//! Labelling with the automaton: one forward loop of table look-ups.

use crate::tables::{Automaton, Decision};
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
    if !automaton.decisions.is_empty() {
        for index in 0..nodes {
            let mut entry = look_up(automaton, graph, labels, index);
            while entry >= automaton.first_decision {
                entry = decide(automaton, entry, graph, NodeId(index as u32), labels, judge);
            }
            labels[index] = entry;
        }
        return;
    }
    // The loop is so short that its own counting matters, so it is unrolled.
    let mut next = 0;
    while next < nodes.saturating_sub(3) {
        for index in next..next + 4 {
            labels[index] = look_up(automaton, graph, labels, index);
        }
        next += 4;
    }
    for index in next..nodes {
        labels[index] = look_up(automaton, graph, labels, index);
    }
}

#[inline(always)]
fn look_up<G: Graph>(automaton: &Automaton, graph: &G, labels: &[u16], index: usize) -> u16 {
    let (op, [left, right]) = graph.head(index);
    let offsets = automaton.offsets[op.index()];
    // A missing operand reads a stale label, for which the operator's offsets are all zero.
    let left = offsets[usize::from(labels[left.index()] as u8)][0];
    let right = offsets[usize::from(labels[right.index()] as u8)][1];
    automaton.entries[op.index()][usize::from(left.wrapping_add(right))]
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
    match automaton.decisions[usize::from(entry - automaton.first_decision)] {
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
