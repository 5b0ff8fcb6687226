//! When a selector can know, without labelling, that its input has a cover.
//!
//! The direct matcher runs actions as it goes, so it must not find out halfway that there is no
//! cover. Suppose that `Div` has only the rule `reg = Div(reg, imm)`, and all other operators
//! always derive `reg`. Then any input without a `Div` surely has a cover as `reg`.
//!
//! So some operators are set aside as *risky*. The states that well-sorted trees of the others can
//! reach are known exactly, and so are the nonterminals that each operator derives in all of
//! them. That is sound whichever operators are risky; setting aside those that can derive
//! nothing only makes it useful.

use crate::automaton::{Automaton, GroupId, State, StateId, TransitionId};
use crate::model::Model;
use crate::normal::Normal;
use burg_core::__private::tables::OperatorSet;
use burg_core::__private::{IdVec, OperatorId, RuleId};

/// The fields of [`Matcher`](super::Matcher) with the same names.
pub(super) struct Certainty {
    pub(super) risky: OperatorSet,
    pub(super) sure_goals: IdVec<OperatorId, u64>,
}

pub(super) fn find(model: &Model, normal: &Normal, automaton: &Automaton) -> Certainty {
    let mut is_risky = groups_that_read_context(model, normal, automaton);
    let goals_of_state: IdVec<StateId, u64> = automaton.states.iter().map(goal_bits).collect();
    let derives_nothing = |id: TransitionId| {
        automaton.states[automaton.transitions[id].state].nonterminals.is_empty()
    };
    // A group has `None` until one of its transitions is visited.
    let mut sure_by_group = IdVec::filled(None, automaton.groups.len());
    automaton.avoid(&mut is_risky, derives_nothing, |transition| {
        let sure = sure_by_group[transition.group].get_or_insert(u64::MAX);
        *sure &= goals_of_state[transition.state];
    });

    let mut sure_goals = IdVec::filled(0, model.operators.len());
    for (id, group) in automaton.groups.entries() {
        for &operator in &group.operators {
            sure_goals[operator] = sure_by_group[id].unwrap_or(0);
        }
    }
    Certainty { risky: automaton.operators_of(&is_risky), sure_goals }
}

/// Actions may change the context, so a guard that reads it must be asked before any of them runs.
fn groups_that_read_context(
    model: &Model,
    normal: &Normal,
    automaton: &Automaton,
) -> IdVec<GroupId, bool> {
    let rule_reads: IdVec<RuleId, bool> =
        model.rules.iter().map(|rule| model.reads_context(rule)).collect();
    let mut group_reads = IdVec::filled(false, automaton.groups.len());
    for transition in &automaton.transitions {
        for guard in &transition.guards {
            if normal.rule(guard.production).is_some_and(|rule| rule_reads[rule]) {
                group_reads[transition.group] = true;
            }
        }
    }
    group_reads
}

/// A bit for each of the first 64 nonterminals that a state derives.
fn goal_bits(state: &State) -> u64 {
    let goals = state.nonterminals.iter().map(|nonterminal| nonterminal.index());
    goals.filter(|&goal| goal < 64).map(|goal| 1 << goal).sum()
}
