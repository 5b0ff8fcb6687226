//! Labelling with tables: one forward loop of look-ups.
//!
//! Operands come before their users, so when the loop reaches a node, its operands have their
//! labels. [`Automaton`] says how the tables turn those into the node's own. The technique is that
//! of burg (Fraser, Henry and Proebsting 1992). What is special here is that the loop has no branch
//! on a node's arity, which the processor could not predict.

use crate::graph::{GraphInternals, Head};
use crate::ids::{Id, ProductionId};
use crate::tables::{Automaton, Decision, Label};
use crate::{Graph, NodeId, Operator};
use core::cell::Cell;

/// Labels every node. `labels` has at least one element for each.
#[inline(always)]
pub(super) fn label<G: Graph>(
    automaton: &Automaton,
    graph: &G,
    labels: &mut [Label],
    judge: &mut impl FnMut(ProductionId, NodeId) -> Option<u32>,
) {
    // Cells let the loops read some labels while they hold on to others.
    let labels = Cell::from_mut(&mut labels[..graph.node_count()]).as_slice_of_cells();
    if automaton.decisions.is_empty() {
        return label_without_decisions(automaton, graph, labels);
    }
    for (index, label) in labels.iter().enumerate() {
        let mut entry = look_up(automaton, graph.internals().head(index), labels);
        while let Some(decision) = entry.checked_sub(automaton.first_decision) {
            let decision = automaton.decisions[usize::from(decision)];
            entry = decide(automaton, decision, graph, NodeId::new(index), labels, judge);
        }
        label.set(Label(entry));
    }
}

#[inline(always)]
fn label_without_decisions<G: Graph>(automaton: &Automaton, graph: &G, labels: &[Cell<Label>]) {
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
            labels[index].set(Label(look_up(automaton, graph.internals().head(index), labels)));
        }
    }
}

/// A node near the middle, from which on no node uses an earlier one; or else 0.
#[inline(always)]
pub(super) fn independent_middle<G: Graph>(graph: &G) -> usize {
    /// With fewer trees, the ends of more loops would take more time than is saved.
    const FEWEST_TREES: usize = 256;
    let roots = graph.internals().tree_roots();
    if roots.len() < FEWEST_TREES { 0 } else { roots[roots.len() / 2].index() + 1 }
}

/// Labels four nodes from each of `starts`. The work for one node is so little that a loop's own
/// counting would matter.
#[inline(always)]
fn label_four_at<G: Graph, const RUNS: usize>(
    automaton: &Automaton,
    graph: &G,
    labels: &[Cell<Label>],
    starts: [usize; RUNS],
) {
    let runs = starts.map(|start| (&labels[start..start + 4], graph.internals().four_heads(start)));
    for member in 0..4 {
        for (four_labels, head_of) in &runs {
            four_labels[member].set(Label(look_up(automaton, head_of(member), labels)));
        }
    }
}

/// The node's entry, which is a label or a decision.
#[inline(always)]
fn look_up(automaton: &Automaton, head: Head<impl Operator>, labels: &[Cell<Label>]) -> u16 {
    // A missing operand reads the node's stale label, for which the offsets are all zero.
    let class_of = |operand: NodeId| usize::from(labels[operand.index()].get().0 as u8);
    let offsets = automaton.offsets[head.op.index()];
    let as_left = offsets[class_of(head.left)][0];
    let as_right = offsets[class_of(head.right)][1];
    automaton.entries[head.op.index()][usize::from(as_left.wrapping_add(as_right))]
}

/// The entry that a decision leads to at this node.
#[inline(always)]
fn decide<G: Graph>(
    automaton: &Automaton,
    decision: Decision,
    graph: &G,
    node: NodeId,
    labels: &[Cell<Label>],
    judge: &mut impl FnMut(ProductionId, NodeId) -> Option<u32>,
) -> u16 {
    match decision {
        Decision::Guard { production, fails, holds } => {
            judge(production, node).map_or(fails, |_| holds)
        }
        Decision::Range { first_bound, bound_count, outcomes } => {
            let payload = graph.payload(node);
            let bounds = &automaton.bounds[first_bound as usize..][..bound_count as usize];
            automaton.link(outcomes, bounds.partition_point(|&bound| bound <= payload))
        }
        Decision::Operand { position, class_map, outcomes } => {
            let operand = graph.operand(node, position.into());
            let answer = automaton.link(class_map, automaton.class(labels[operand.index()].get()));
            automaton.link(outcomes, answer.into())
        }
    }
}
