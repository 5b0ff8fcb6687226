//! When a selector can know, without labelling, that its input has a cover.
//!
//! Some operators are set aside as *risky*. The states that well-sorted trees of the others can
//! reach are known exactly, and so are the nonterminals that each operator derives in all of
//! them. That is sound whichever operators are risky; setting aside those that can derive
//! nothing only makes it useful.

use crate::automaton::Automaton;
use crate::model::Model;
use crate::normal::Normal;
use burg_core::tables::OperatorSet;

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
    let derives_nothing =
        |index: usize| automaton.states[automaton.transitions[index].state].nonterminals.is_empty();
    automaton.avoid(&mut is_risky, derives_nothing, |transition| {
        *sure_by_group[transition.group].get_or_insert(u64::MAX) &=
            goals_of_state[transition.state];
    });

    let mut sure_goals = vec![0; model.operators.len()];
    for (group, sure) in automaton.groups.iter().zip(sure_by_group) {
        group.operators.iter().for_each(|&op| sure_goals[usize::from(op)] = sure.unwrap_or(0));
    }
    (automaton.operators_of(&is_risky), sure_goals)
}
