//! What a proof is about.

use crate::automaton::{Automaton, CandidateId, Transition, TransitionId};
use crate::normal::{Normal, Production};
use burg_core::__private::ProductionId;

/// A grammar in normal form, and its automaton.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub(crate) normal: &'a Normal,
    pub(crate) automaton: &'a Automaton,
}

// These are always inlined, because `grammar!` runs without optimisation.
impl<'a> Subject<'a> {
    #[inline(always)]
    pub(super) fn transition(self, id: TransitionId) -> &'a Transition {
        &self.automaton.transitions[id]
    }

    #[inline(always)]
    pub(super) fn production(self, id: ProductionId) -> &'a Production {
        &self.normal.productions[id]
    }

    /// The production of one of a transition's candidates.
    #[inline(always)]
    pub(super) fn production_at(
        self,
        transition: TransitionId,
        candidate: CandidateId,
    ) -> ProductionId {
        self.transition(transition).candidates[candidate].production
    }
}
