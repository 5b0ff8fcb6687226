//! Deciding DAG-optimality, by the exchange condition of docs/proofs.md: for every item and every
//! other rule that could derive it, the chosen derivation adds no more than that rule costs,
//! even if the rule's operands are already paid for.

mod extras;
mod one_use;
mod paths;
mod realise;
mod remedy;
mod report;
mod search;
mod ties;
mod witness;

pub use report::Conflict;
pub(crate) use report::{Extent, Findings, report};
pub(crate) use search::{Searched, search};

use crate::automaton::Automaton;
use crate::limits::TooMuchWork;
use crate::normal::Normal;
use extras::Extras;
use paths::{Choice, Term};

/// A candidate that sharing can make cheaper than the chosen rule.
struct Violation {
    /// An index into [`Proof::choices`].
    choice: usize,
    rival: usize,
    /// What the chosen derivation adds when the rival's operands are free.
    term: Term,
    /// The most by which that exceeds the rival's cost; [`extras::UNBOUNDED`] if there is no most.
    loss: u64,
}

pub(crate) struct Proof {
    /// The selector's choice at each possible transition.
    choices: Vec<Choice>,
    extras: Extras,
    violations: Vec<Violation>,
    /// Whether the condition holds, but would not if ties were broken otherwise.
    pub(crate) rests_on_ties: bool,
}

impl Proof {
    /// Chooses among ties so that the condition holds if it can, and checks that choice.
    /// `possible` lists the transitions that inputs can contain.
    pub(crate) fn new(
        normal: &Normal,
        automaton: &mut Automaton,
        possible: &[usize],
    ) -> Result<Self, TooMuchWork> {
        let mut proof = ties::settle(normal, automaton, possible)?;
        let on = extras::Subject(normal, automaton);
        if one_use::excuse(on, &mut proof) && proof.holds() {
            proof.rests_on_ties =
                proof.choices.iter().any(|it| !ties::alternatives(on, it).is_empty());
        }
        for choice in &proof.choices {
            automaton.transitions[choice.transition].chosen.clone_from(&choice.chosen);
        }
        Ok(proof)
    }

    pub(crate) fn holds(&self) -> bool {
        self.violations.is_empty()
    }

    /// By transition, whether the condition fails there or was not checked.
    pub(crate) fn doubtful(&self, automaton: &Automaton) -> Vec<bool> {
        let mut doubtful = vec![true; automaton.transitions.len()];
        self.choices.iter().for_each(|choice| doubtful[choice.transition] = false);
        for violation in &self.violations {
            doubtful[self.choices[violation.choice].transition] = true;
        }
        doubtful
    }

    /// The rules that beat the selector somewhere.
    pub(crate) fn rivals(&self, normal: &Normal, automaton: &Automaton) -> Vec<usize> {
        self.violations.iter().map(|it| self.rules(normal, automaton, it).1).collect()
    }

    /// The rule that the selector chose, and its rival.
    fn rules(
        &self,
        normal: &Normal,
        automaton: &Automaton,
        violation: &Violation,
    ) -> (usize, usize) {
        let [chosen, rival] = self.orders(normal, automaton, violation);
        (chosen.0, rival.0)
    }

    /// The same two, each with its operand order. A helper has no rivals.
    fn orders(
        &self,
        normal: &Normal,
        automaton: &Automaton,
        violation: &Violation,
    ) -> [(usize, usize); 2] {
        let choice = &self.choices[violation.choice];
        let candidates = &automaton.transitions[choice.transition].candidates;
        let rival = candidates[violation.rival];
        let chosen = candidates[usize::from(choice.chosen[usize::from(rival.item)])];
        [chosen, rival].map(|it| {
            normal.productions[usize::from(it.production)]
                .rule
                .expect("helpers have one production")
        })
    }
}
