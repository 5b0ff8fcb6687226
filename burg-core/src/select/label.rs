//! Labelling with the automaton: one forward loop of table look-ups.

use crate::tables::{Automaton, Decision};
use crate::{Graph, NodeId, Operator};
use core::cell::Cell;

/// Labels every node. `labels` has one element for each.
#[inline(always)]
pub(super) fn label<G: Graph>(
    automaton: &Automaton,
    graph: &G,
    labels: &mut [u16],
    judge: &mut impl FnMut(u16, NodeId) -> Option<u32>,
) {
    let labels = Cell::from_mut(&mut labels[..graph.node_count()]).as_slice_of_cells();
    let mut done = 0;
    if automaton.decisions.is_empty() {
        // The loop is so short that its own counting matters, so it is unrolled.
        for (group, four) in labels.as_chunks::<4>().0.iter().enumerate() {
            let head = graph.four_heads(group);
            for (member, label) in four.iter().enumerate() {
                label.set(look_up(automaton, head(member), labels));
            }
        }
        done = labels.len() / 4 * 4;
    }
    for index in done..labels.len() {
        let mut entry = look_up(automaton, graph.head(index), labels);
        while !automaton.decisions.is_empty() && entry >= automaton.first_decision {
            entry = decide(automaton, entry, graph, NodeId(index as u32), labels, judge);
        }
        labels[index].set(entry);
    }
}

#[inline(always)]
fn look_up(
    automaton: &Automaton,
    (op, [left, right]): (impl Operator, [NodeId; 2]),
    labels: &[Cell<u16>],
) -> u16 {
    let offsets = automaton.offsets[op.index()];
    // A missing operand reads a stale label, for which the operator's offsets are all zero.
    let left = offsets[usize::from(labels[left.index()].get() as u8)][0];
    let right = offsets[usize::from(labels[right.index()].get() as u8)][1];
    automaton.entries[op.index()][usize::from(left.wrapping_add(right))]
}

#[inline(always)]
fn decide<G: Graph>(
    automaton: &Automaton,
    entry: u16,
    graph: &G,
    node: NodeId,
    labels: &[Cell<u16>],
    judge: &mut impl FnMut(u16, NodeId) -> Option<u32>,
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
            let class = automaton.class(labels[graph.operand(node, position.into()).index()].get());
            automaton.links[outcomes as usize + usize::from(automaton.links[map as usize + class])]
        }
    }
}
