//! From a grammar to its automaton, and the proof over the part of it that inputs can reach.

use super::exchange::Proof;
use super::subject::Subject;
use super::{one_use, ties};
use crate::automaton::{Automaton, Failure, TransitionId};
use crate::limits::TooMuchWork;
use crate::model::Model;
use crate::normal::Normal;
use crate::possible::Possible;

/// An automaton, and what is proved about it.
pub(crate) struct Analysis {
    /// It makes just the choices that `proof` is about.
    pub(crate) automaton: Automaton,
    pub(crate) possible: Possible,
    pub(crate) proof: Result<Proof, TooMuchWork>,
}

impl Analysis {
    pub(crate) fn new(model: &Model, normal: &Normal) -> Result<Self, Failure> {
        let mut automaton = Automaton::new(model, normal)?;
        let possible = Possible::new(&automaton);
        let proof = prove(Subject { normal, automaton: &automaton }, &possible.transitions);
        if let Ok(proof) = &proof {
            // The selector must break its ties as the proof did.
            for choice in &proof.choices {
                automaton.transitions[choice.transition].chosen.clone_from(&choice.chosen);
            }
        }
        Ok(Self { automaton, possible, proof })
    }
}

/// Chooses among ties so that the condition holds if it can, and checks that choice.
fn prove(subject: Subject, possible: &[TransitionId]) -> Result<Proof, TooMuchWork> {
    let mut proof = ties::settle(subject, possible)?;
    let has_excused_some = one_use::excuse(subject, &mut proof);
    if has_excused_some && proof.holds() {
        // The excuses were made for this choice only, so any tie may matter.
        proof.rests_on_ties = proof.choices.iter().any(|choice| ties::has_tie(subject, choice));
    }
    Ok(proof)
}
