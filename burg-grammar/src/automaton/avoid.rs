//! Which operators a tree must do without, so that none of its nodes is of some bad kind.

use super::{Automaton, Transition};
use burg_core::tables::OperatorSet;

impl Automaton {
    /// Marks further groups in `is_avoided`, until no well-sorted tree of the others has a
    /// transition whose index `is_bad`. `visit` sees every transition that such a tree can have,
    /// and perhaps a few more. `never` patterns play no part, since an input may ignore them.
    ///
    /// It goes from the leaves up, and blames the operator at which a tree first turns bad.
    pub(crate) fn avoid(
        &self,
        is_avoided: &mut [bool],
        is_bad: impl Fn(usize) -> bool,
        mut visit: impl FnMut(&Transition),
    ) {
        let mut is_state_reached = vec![false; self.states.len()];
        let mut is_class_reached = vec![false; self.classes.len()];
        // By class, the transitions that wait for it.
        let mut waiting = vec![Vec::new(); self.classes.len()];
        let mut pending: Vec<usize> = (0..self.transitions.len()).rev().collect();
        while let Some(index) = pending.pop() {
            let transition = &self.transitions[index];
            if let Some(&class) = transition.classes.iter().find(|&&it| !is_class_reached[it]) {
                waiting[class].push(index);
                continue;
            }
            if !self.groups[transition.group].samples[transition.sample].is_possible {
                continue;
            }
            is_avoided[transition.group] |= is_bad(index);
            if is_avoided[transition.group] {
                continue;
            }
            visit(transition);
            if !std::mem::replace(&mut is_state_reached[transition.state], true) {
                for &class in &self.memberships[transition.state] {
                    is_class_reached[class] = true;
                    pending.append(&mut waiting[class]);
                }
            }
        }
    }

    /// The operators of the marked groups.
    pub(crate) fn operators_of(&self, is_marked: &[bool]) -> OperatorSet {
        let mut operators = OperatorSet::EMPTY;
        for (group, _) in self.groups.iter().zip(is_marked).filter(|(_, is_marked)| **is_marked) {
            group.operators.iter().for_each(|&op| operators.insert(op.into()));
        }
        operators
    }
}
