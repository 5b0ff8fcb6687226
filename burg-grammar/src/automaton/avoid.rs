//! Which operators a tree must do without, so that none of its nodes is of some bad kind.
//!
//! A selector can cheaply tell which operators its input has. If it has none of the *avoided* ones,
//! the selector may skip a check at every node. For example, suppose that only `Div(reg, imm)` has
//! a rule, so that some `Div` nodes derive nothing. Then `Div` is avoided. `Add` is not, even
//! though a sum over such a `Div` derives nothing either: without `Div`, that operand never turns
//! up.
//!
//! The search goes from the leaves up, and blames the operator at which a tree first turns bad.
//! The invariant is that each transition that was visited has only reached classes as operands.

use super::parts::{Automaton, ClassId, GroupId, StateId, Transition, TransitionId};
use burg_core::__private::IdVec;
use burg_core::__private::tables::OperatorSet;

impl Automaton {
    /// Marks further groups in `is_avoided`, until no well-sorted tree of the others has a
    /// transition that `is_bad`. `visit` sees every transition that such a tree can have, and
    /// perhaps a few more. `never` patterns play no part, since an input may ignore them.
    pub(crate) fn avoid(
        &self,
        is_avoided: &mut IdVec<GroupId, bool>,
        is_bad: impl Fn(TransitionId) -> bool,
        mut visit: impl FnMut(&Transition),
    ) {
        let mut is_state_reached: IdVec<StateId, bool> = IdVec::filled(false, self.states.len());
        let mut is_class_reached: IdVec<ClassId, bool> = IdVec::filled(false, self.classes.len());
        // The transitions that wait for each class to be reached.
        let mut waiting = IdVec::filled(Vec::new(), self.classes.len());
        let mut pending: Vec<TransitionId> = self.transitions.ids().rev().collect();
        while let Some(id) = pending.pop() {
            let transition = &self.transitions[id];
            let unreached = transition.classes.iter().find(|&&class| !is_class_reached[class]);
            if let Some(&class) = unreached {
                waiting[class].push(id);
                continue;
            }
            if !self.payload_class(transition).is_possible {
                continue;
            }
            if is_bad(id) {
                is_avoided[transition.group] = true;
            }
            if is_avoided[transition.group] {
                continue;
            }
            visit(transition);
            if !is_state_reached[transition.state] {
                is_state_reached[transition.state] = true;
                for &class in &self.memberships[transition.state] {
                    is_class_reached[class] = true;
                    pending.append(&mut waiting[class]);
                }
            }
        }
    }

    /// The operators of the marked groups.
    pub(crate) fn operators_of(&self, is_marked: &IdVec<GroupId, bool>) -> OperatorSet {
        let mut operators = OperatorSet::EMPTY;
        for (id, group) in self.groups.entries() {
            if is_marked[id] {
                group.operators.iter().for_each(|operator| operators.insert(operator.index()));
            }
        }
        operators
    }
}
