//! When a selector can know, without labelling, that its input has a cover.
//!
//! Some operators are set aside as *risky*. The states that well-sorted trees of the others can
//! reach are known exactly, and so are the nonterminals that each operator derives in all of
//! them. That is sound whichever operators are risky; setting aside those that can derive
//! nothing only makes it useful. `never` patterns play no part, since an input may ignore them.

use crate::automaton::{Automaton, Transition};
use crate::model::Model;
use crate::normal::Normal;
use burg_core::__private::OperatorSet;

/// The risky operators, and by operator the nonterminals that it surely derives, as bits.
pub(super) fn find(
    model: &Model,
    normal: &Normal,
    automaton: &Automaton,
) -> (OperatorSet, Vec<u64>) {
    let reads_context: Vec<bool> = model.rules.iter().map(|it| model.reads_context(it)).collect();
    let mut is_risky = vec![false; automaton.groups.len()];
    for transition in &automaton.transitions {
        for &(production, _) in &transition.guards {
            is_risky[transition.group] |=
                normal.rule(production).is_some_and(|it| reads_context[it]);
        }
    }
    let goals_of_state = automaton.states.iter().map(|state| {
        let bits = state.nonterminals.iter().filter_map(|&id| 1_u64.checked_shl(id.into()));
        bits.sum::<u64>()
    });
    let goals_of_state: Vec<u64> = goals_of_state.collect();

    let mut sure_by_group = vec![None; automaton.groups.len()];
    visit_reachable(automaton, |transition| {
        is_risky[transition.group] |= automaton.states[transition.state].nonterminals.is_empty();
        if !is_risky[transition.group] {
            *sure_by_group[transition.group].get_or_insert(u64::MAX) &=
                goals_of_state[transition.state];
        }
        !is_risky[transition.group]
    });

    let (mut risky, mut sure_goals) = (OperatorSet::EMPTY, vec![0; model.operators.len()]);
    for (index, group) in automaton.groups.iter().enumerate() {
        for op in group.operators.iter().copied().map(usize::from) {
            match is_risky[index] {
                true => risky.insert(op),
                false => sure_goals[op] = sure_by_group[index].unwrap_or(0),
            }
        }
    }
    (risky, sure_goals)
}

/// Shows `admit` each transition whose operands can be reached. Its state is then reached too, if
/// `admit` says so.
fn visit_reachable(automaton: &Automaton, mut admit: impl FnMut(&Transition) -> bool) {
    let mut is_state_reached = vec![false; automaton.states.len()];
    let mut is_class_reached = vec![false; automaton.classes.len()];
    // By class, the transitions that wait for it.
    let mut waiting = vec![Vec::new(); automaton.classes.len()];
    let mut pending: Vec<&Transition> = automaton.transitions.iter().rev().collect();
    while let Some(transition) = pending.pop() {
        if let Some(&class) = transition.classes.iter().find(|&&class| !is_class_reached[class]) {
            waiting[class].push(transition);
        } else if automaton.groups[transition.group].samples[transition.sample].is_possible
            && admit(transition)
            && !std::mem::replace(&mut is_state_reached[transition.state], true)
        {
            for &class in &automaton.memberships[transition.state] {
                is_class_reached[class] = true;
                pending.append(&mut waiting[class]);
            }
        }
    }
}
