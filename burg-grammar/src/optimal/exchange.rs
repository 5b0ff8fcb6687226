//! The test of the exchange condition: each rival against the chosen derivation of its item.
//!
//! To go on with the example in [`extras`](super::extras), take the tree `Add(x, Const)`. The
//! selector chooses `reg = Add(reg, imm) [1]`, and its rival is `reg = Add(reg, reg) [1]`. With the
//! rival's operands paid for, the chosen derivation adds
//!
//! ```text
//! 1 at the node  +  extra(reg, reg) at x  +  extra(imm, reg) at Const  =  1 + 0 + 0
//! ```
//!
//! That is no more than the rival's cost, so the test passes.

use super::choice::{Choice, Term};
use super::extras::{Extras, UNBOUNDED};
use super::subject::Subject;
use crate::automaton::{Automaton, CandidateId, TransitionId};
use crate::limits::{TooMuchWork, Work};
use crate::normal::Origin;
use burg_core::__private::{IdVec, RuleId};

/// The outcome of testing every rival at every possible transition.
pub(crate) struct Proof {
    /// The selector's choices, in order of their transitions.
    pub(super) choices: Vec<Choice>,
    /// The least solution for those choices.
    pub(super) extras: Extras,
    /// The tests that fail, in the same order.
    pub(super) violations: Vec<Violation>,
    /// Whether the condition holds, but might not if ties were broken otherwise.
    pub(crate) rests_on_ties: bool,
}

/// A rival that sharing can make cheaper than the chosen rule.
pub(super) struct Violation {
    pub(super) transition: TransitionId,
    pub(super) chosen: CandidateId,
    pub(super) rival: CandidateId,
    /// What the chosen derivation adds when the rival's operands are free.
    pub(super) term: Term,
    /// The most by which that exceeds the rival's cost; `None` if there is no most.
    pub(super) loss: Option<u64>,
}

/// The patterns of the two rules in a violation.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rivalry {
    pub(super) chosen: Origin,
    pub(super) rival: Origin,
}

/// The two rules in a violation, whatever the order of their operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RulePair {
    pub(super) chosen: RuleId,
    pub(crate) rival: RuleId,
}

impl Proof {
    /// Checks the condition with the ties as the automaton's builder left them. `possible` lists
    /// the transitions that inputs can contain.
    pub(super) fn of_first_choices(
        subject: Subject,
        possible: &[TransitionId],
    ) -> Result<Self, TooMuchWork> {
        let first_choice = |&transition: &TransitionId| {
            let chosen = subject.transition(transition).chosen.clone();
            Choice::new(subject, transition, chosen).expect("no cycle is chosen")
        };
        let choices = possible.iter().map(first_choice).collect();
        let mut work = Work::new();
        let extras = Extras::new(subject.automaton, &mut work)?;
        Self::of_choices(subject, extras, choices, &mut work)
    }

    /// Checks the condition from scratch. The values that `extras` has so far are ignored.
    pub(super) fn of_choices(
        subject: Subject,
        mut extras: Extras,
        choices: Vec<Choice>,
        work: &mut Work,
    ) -> Result<Self, TooMuchWork> {
        extras.solve(subject, &choices, work)?;
        let mut violations = Vec::new();
        for choice in &choices {
            test_rivals(subject, &extras, choice, &mut violations);
        }
        Ok(Self { choices, extras, violations, rests_on_ties: false })
    }

    pub(crate) fn holds(&self) -> bool {
        self.violations.is_empty()
    }

    /// The selector's choice at a possible transition.
    pub(super) fn choice_at(&self, transition: TransitionId) -> &Choice {
        let found = self.choices.binary_search_by_key(&transition, |choice| choice.transition);
        &self.choices[found.expect("each possible transition has a choice")]
    }

    /// Whether the condition fails at a transition, or was not checked there.
    pub(crate) fn doubtful(&self, automaton: &Automaton) -> IdVec<TransitionId, bool> {
        let mut is_doubtful = IdVec::filled(true, automaton.transitions.len());
        for choice in &self.choices {
            is_doubtful[choice.transition] = false;
        }
        for violation in &self.violations {
            is_doubtful[violation.transition] = true;
        }
        is_doubtful
    }

    /// The rules of each violation.
    pub(crate) fn rule_pairs(&self, subject: Subject) -> Vec<RulePair> {
        self.violations.iter().map(|violation| violation.rivalry(subject).rules()).collect()
    }
}

/// Adds a violation to `found` for each rival that beats this choice.
pub(super) fn test_rivals(
    subject: Subject,
    extras: &Extras,
    choice: &Choice,
    found: &mut Vec<Violation>,
) {
    let transition = subject.transition(choice.transition);
    for index in 0..transition.candidates.len() {
        let rival = CandidateId::new(index);
        let candidate = transition.candidates[rival];
        let chosen = choice.chosen[candidate.item];
        if chosen == rival {
            continue;
        }
        let Some(term) = choice.against(candidate) else { continue };
        let added = extras.value(subject, transition, term);
        let cost = u64::from(subject.production(candidate.production).cost);
        if added > cost {
            let loss = if added == UNBOUNDED { None } else { Some(added - cost) };
            found.push(Violation { transition: choice.transition, chosen, rival, term, loss });
        }
    }
}

/// The greater of two losses, where `None` is a loss without bound.
pub(super) fn greater_loss(left: Option<u64>, right: Option<u64>) -> Option<u64> {
    Some(left?.max(right?))
}

impl Violation {
    pub(super) fn rivalry(&self, subject: Subject) -> Rivalry {
        let origin = |candidate| {
            let production = subject.production(subject.production_at(self.transition, candidate));
            production.origin.expect("a helper has one production, and so no rival")
        };
        Rivalry { chosen: origin(self.chosen), rival: origin(self.rival) }
    }
}

impl Rivalry {
    pub(super) fn rules(self) -> RulePair {
        RulePair { chosen: self.chosen.rule, rival: self.rival.rule }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optimal::testing::Fixture;

    /// What each violation loses, if the fused multiply and add has this cost.
    fn losses(fused_cost: u32) -> Vec<Option<u64>> {
        let fixture = Fixture::new(&format!(
            "start reg; reg = Leaf [0]; reg = Mul(reg, reg) [3]; reg = Add(reg, reg) [1];
             reg = Add(reg, Mul(reg, reg)) [{fused_cost}];"
        ));
        let proof = Proof::of_first_choices(fixture.subject(), &fixture.possible.transitions);
        proof.unwrap().violations.iter().map(|violation| violation.loss).collect()
    }

    #[test]
    fn a_fused_rule_loses_what_it_costs_above_the_plain_one() {
        assert_eq!(losses(3), [Some(2)]);
        assert_eq!(losses(2), [Some(1)]);
        assert_eq!(losses(1), []);
    }
}
