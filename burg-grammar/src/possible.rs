//! The part of an automaton that real inputs can reach.
//!
//! The automaton also has transitions for shapes that `never` rules out, and for all that can be
//! built on top of those. The proofs and the warnings look only at the others.

use crate::automaton::{Automaton, Smallest, TransitionId, Trees};

/// What occurs in well-typed inputs that avoid the `never` patterns.
pub(crate) struct Possible {
    /// The arena that holds the trees of `smallest`, and any that are built from them.
    pub(crate) trees: Trees,
    pub(crate) smallest: Smallest,
    /// Ascending.
    pub(crate) transitions: Vec<TransitionId>,
}

impl Possible {
    pub(crate) fn new(automaton: &Automaton) -> Self {
        let mut trees = Trees::default();
        let smallest = Smallest::new(automaton, &mut trees, |transition| !transition.is_excluded);
        let is_possible = |&id: &TransitionId| {
            let transition = &automaton.transitions[id];
            !transition.is_excluded && smallest.size(&trees, transition).is_some()
        };
        let transitions = automaton.transitions.ids().filter(is_possible).collect();
        Self { trees, smallest, transitions }
    }
}
