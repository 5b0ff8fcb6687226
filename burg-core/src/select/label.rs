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
    if !automaton.decisions.is_empty() {
        for (index, label) in labels.iter().enumerate() {
            let mut entry = look_up(automaton, graph.head(index), labels);
            while entry >= automaton.first_decision {
                entry = decide(automaton, entry, graph, NodeId(index as u32), labels, judge);
            }
            label.set(entry);
        }
        return;
    }
    // A label waits for its operands', so two halves that share no node go quicker side by side.
    let middle = independent_middle(graph);
    let together = middle.min(labels.len() - middle) / 4 * 4;
    for lower in (0..together).step_by(4) {
        label_four_at(automaton, graph, labels, [lower, middle + lower]);
    }
    for rest in [together..middle, middle + together..labels.len()] {
        let mut next = rest.start;
        while next + 4 <= rest.end {
            label_four_at(automaton, graph, labels, [next]);
            next += 4;
        }
        for index in next..rest.end {
            labels[index].set(look_up(automaton, graph.head(index), labels));
        }
    }
}

/// A node near the middle, from which on no node uses an earlier one; or else 0.
#[inline(always)]
pub(super) fn independent_middle<G: Graph>(graph: &G) -> usize {
    /// With fewer trees, the ends of more loops would take more time than is saved.
    const TREES: usize = 256;
    let roots = graph.tree_roots();
    if roots.len() < TREES { 0 } else { roots[roots.len() / 2].index() + 1 }
}

/// Labels four nodes from each of `starts`. The work for one node is so little that a loop's own
/// counting would matter.
#[inline(always)]
fn label_four_at<G: Graph, const RUNS: usize>(
    automaton: &Automaton,
    graph: &G,
    labels: &[Cell<u16>],
    starts: [usize; RUNS],
) {
    let runs = starts.map(|start| (&labels[start..start + 4], graph.four_heads(start)));
    for member in 0..4 {
        for (four, head) in &runs {
            four[member].set(look_up(automaton, head(member), labels));
        }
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
