//! The automaton, the part of it that inputs can reach, and the proof over that part.

use crate::automaton::{Automaton, Failure, Smallest, Trees};
use crate::limits::TooMuchWork;
use crate::model::Model;
use crate::normal::Normal;
use crate::optimal::Proof;

pub(crate) struct Analysis {
    pub(crate) automaton: Automaton,
    pub(crate) possible: Possible,
    pub(crate) proof: Result<Proof, TooMuchWork>,
}

/// What occurs in well-typed inputs that avoid the `never` patterns.
pub(crate) struct Possible {
    pub(crate) trees: Trees,
    pub(crate) smallest: Smallest,
    pub(crate) transitions: Vec<usize>,
}

impl Analysis {
    pub(crate) fn new(model: &Model, normal: &Normal) -> Result<Self, Failure> {
        let mut automaton = Automaton::new(model, normal)?;
        let possible = Possible::new(&automaton);
        let proof = Proof::new(normal, &mut automaton, &possible.transitions);
        Ok(Self { automaton, possible, proof })
    }
}

impl Possible {
    pub(crate) fn new(automaton: &Automaton) -> Self {
        let mut trees = Trees::default();
        let smallest = Smallest::new(automaton, &mut trees, |transition| !transition.is_excluded);
        let is_possible = |&index: &usize| {
            let transition = &automaton.transitions[index];
            !transition.is_excluded && smallest.size(&trees, transition).is_some()
        };
        let transitions = (0..automaton.transitions.len()).filter(is_possible).collect();
        Self { trees, smallest, transitions }
    }
}
