//! The rules that miss the criterion, each with the cycle of the graph that is to blame.

use super::graph::{Edge, Footprint, RegisterSet, TransferGraph, unordered};
use burg_core::__private::{NonterminalId, RuleId};

/// How many rules are reported.
const REPORTED: usize = 8;

/// A rule whose operands may have no order.
pub(super) struct Hazard {
    pub(super) rule: RuleId,
    /// The operands that may each overwrite the one before, and the first the last.
    pub(super) operands: Vec<NonterminalId>,
    /// How they do. It is empty if they simply need the same register.
    pub(super) cycle: Vec<Edge>,
}

/// The first few rules that miss the criterion, in source order. The criterion holds if there is
/// none.
pub(super) fn hazards(graph: &TransferGraph) -> Vec<Hazard> {
    graph.model.rules.ids().filter_map(|rule| hazard(graph, rule)).take(REPORTED).collect()
}

fn hazard(graph: &TransferGraph, rule: RuleId) -> Option<Hazard> {
    let leaves = graph.model.rules[rule].leaves();
    let footprints: Vec<Footprint> = leaves.iter().map(|&leaf| graph.footprints[leaf]).collect();
    let stuck = unordered(&footprints);
    if stuck.is_empty() {
        return None;
    }
    if let Some(positions) = sharing_a_register(&footprints, &stuck) {
        let operands = positions.map(|position| leaves[position]).to_vec();
        return Some(Hazard { rule, operands, cycle: Vec::new() });
    }
    let ring = ring_of_overwrites(&footprints, &stuck);
    let mut cycle = Vec::new();
    for (index, &victim) in ring.iter().enumerate() {
        let culprit = ring[(index + 1) % ring.len()];
        let lost = overwritten(footprints[victim], footprints[culprit]);
        cycle.extend(graph.path(lost, leaves[culprit]));
    }
    Some(Hazard { rule, operands: ring.iter().map(|&position| leaves[position]).collect(), cycle })
}

/// The registers of one operand that computing another may overwrite.
fn overwritten(victim: Footprint, culprit: Footprint) -> RegisterSet {
    victim.holds & culprit.touches
}

/// The positions of the first two stuck operands that may occupy the same register.
fn sharing_a_register(footprints: &[Footprint], stuck: &[usize]) -> Option<[usize; 2]> {
    for (index, &first) in stuck.iter().enumerate() {
        for &second in &stuck[index + 1..] {
            if footprints[first].holds & footprints[second].holds != 0 {
                return Some([first, second]);
            }
        }
    }
    None
}

/// The positions of some stuck operands, each of which is overwritten by the next, and the last by
/// the first. Each stuck operand is overwritten by another, so following that must come round.
fn ring_of_overwrites(footprints: &[Footprint], stuck: &[usize]) -> Vec<usize> {
    let mut trail = Vec::new();
    let mut victim = stuck[0];
    loop {
        if let Some(start) = trail.iter().position(|&visited| visited == victim) {
            return trail.split_off(start);
        }
        trail.push(victim);
        let is_culprit = |&culprit: &usize| {
            culprit != victim && overwritten(footprints[victim], footprints[culprit]) != 0
        };
        victim = stuck.iter().copied().find(is_culprit).expect("a stuck operand is overwritten");
    }
}
