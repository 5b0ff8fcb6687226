//! Which rules that lose with enough registers could win when they run short.

use crate::automaton::{Automaton, Candidate, NONE, Transition};
use crate::model::Model;
use crate::normal::Normal;
use burg_core::tables::Storage;

/// By rule, whether `allocate` may choose it to spill, or to save a spill. A grammar that lacks
/// `#[registers]` or `#[memory]` never spills.
pub(super) fn can_save(
    model: &Model,
    normal: &Normal,
    automaton: &Automaton,
    possible: &[usize],
) -> Vec<bool> {
    let has = |storage| model.nonterminals.iter().any(|it| it.storage() == storage);
    if !has(Storage::Registers) || !has(Storage::Memory) {
        return vec![false; model.rules.len()];
    }
    let is_memory = |id: &u16| model.nonterminals[usize::from(*id)].storage() == Storage::Memory;
    let uses_memory = model
        .rules
        .iter()
        .map(|it| is_memory(&it.nonterminal) || it.leaves().iter().any(is_memory));
    let mut can_save: Vec<bool> = uses_memory.collect();
    // A spill goes through chain rules to memory and back, so it costs no more than all of them.
    let chains = normal.productions.iter().filter(|it| it.is_chain());
    let spill: u64 = chains.map(|it| u64::from(it.cost)).sum();
    for transition in possible.iter().map(|&index| &automaton.transitions[index]) {
        for &candidate in &transition.candidates {
            let winner =
                transition.candidates[usize::from(transition.chosen[usize::from(candidate.item)])];
            let (Some(rule), Some(best)) =
                (normal.rule(candidate.production), normal.rule(winner.production))
            else {
                continue;
            };
            // A rule with the same operands needs the same registers. Any other may spill each of its own.
            let operands = |it: Candidate| {
                (it.source, &normal.productions[usize::from(it.production)].operands)
            };
            let spills = model.rules[best].leaves().len().max(transition.classes.len()) as u64;
            can_save[rule] |= operands(candidate) != operands(winner)
                && excess(normal, automaton, transition, candidate) <= spills.saturating_mul(spill);
        }
    }
    can_save
}

/// How much dearer than the chosen rule a candidate makes its tree.
fn excess(
    normal: &Normal,
    automaton: &Automaton,
    transition: &Transition,
    candidate: Candidate,
) -> u64 {
    let total = |mut step: Candidate| {
        let mut total = 0;
        loop {
            let production = &normal.productions[usize::from(step.production)];
            total += u64::from(production.cost);
            if step.source == NONE {
                let classes = transition.classes.iter().map(|&class| &automaton.classes[class]);
                let costs = classes.zip(&production.operands).map(|(class, &id)| {
                    class.seen.costs[usize::from(class.items[usize::from(id)])]
                });
                return costs.fold(total, u64::saturating_add);
            }
            step = transition.candidates[usize::from(transition.chosen[usize::from(step.source)])];
        }
    };
    total(candidate).saturating_sub(total(
        transition.candidates[usize::from(transition.chosen[usize::from(candidate.item)])],
    ))
}
