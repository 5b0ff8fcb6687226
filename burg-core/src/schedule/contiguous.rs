//! The left-first and right-first schedules, which Aho and Johnson call strongly contiguous.
//!
//! Each operand is finished before the next is started, whatever that overwrites. Left first,
//! `v0 + v1 * (v2 + v3)` loads `v0` into `a`, and then overwrites `a` with the inner sum. So `v0`
//! has to be [rescued](super::rescue) before the outer sum can run.
//!
//! An operand is found to be overwritten only after its siblings have been emitted. Its store
//! belongs where the operand ended, so stores are collected, and merged in at the end of the root.

use super::derivations::{DerivationId, Derivations};
use super::emit::Emitter;
use super::input::Input;
use super::register_set::{MAX_REGISTERS, RegisterSet};
use super::rescue::Rescue;
use crate::Graph;
use crate::select::ScheduleError;
use crate::select::step::Step;
use alloc::{vec, vec::Vec};

/// Which operand of each step is computed first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Left,
    Right,
}

/// A finished operand that waits in registers for its user.
#[derive(Clone, Copy)]
struct Waiting {
    derivation: DerivationId,
    /// How many steps had been emitted when it was finished.
    end: usize,
}

/// A step, and the position in the schedule at which it goes.
struct Insertion {
    position: usize,
    step: Step,
}

enum Task {
    /// Start on the operands of a derivation.
    Enter(DerivationId),
    /// Emit its own step. Its operands are the waiting ones from `first_operand` on.
    Leave { derivation: DerivationId, first_operand: usize },
}

struct Contiguous<'a, G> {
    input: &'a Input<'a, G>,
    derivations: &'a mut Derivations,
    emitter: &'a mut Emitter,
    /// By register, the last position at or just before which it is written.
    last_write: [usize; MAX_REGISTERS],
    stores: Vec<Insertion>,
}

/// Emits a root, with the operands of each step in turn from one side.
pub(super) fn emit_root<G: Graph>(
    input: &Input<G>,
    derivations: &mut Derivations,
    emitter: &mut Emitter,
    root: DerivationId,
    first_side: Side,
) -> Result<(), ScheduleError> {
    let first_step = emitter.steps.len();
    let mut contiguous =
        Contiguous { input, derivations, emitter, last_write: [0; _], stores: Vec::new() };
    contiguous.walk(root, first_side)?;
    contiguous.merge_stores(first_step);
    Ok(())
}

impl<G: Graph> Contiguous<'_, G> {
    fn walk(&mut self, root: DerivationId, first_side: Side) -> Result<(), ScheduleError> {
        let mut tasks = vec![Task::Enter(root)];
        let mut waiting = Vec::new();
        while let Some(task) = tasks.pop() {
            match task {
                Task::Enter(derivation) => {
                    let is_durable = self.derivations[derivation].is_durable();
                    if is_durable && !self.emitter.start(derivation) {
                        continue;
                    }
                    self.emitter.count_visit(self.derivations, derivation)?;
                    tasks.push(Task::Leave { derivation, first_operand: waiting.len() });
                    let operands = self.derivations.operands(derivation).iter().copied();
                    match first_side {
                        Side::Left => tasks.extend(operands.rev().map(Task::Enter)),
                        Side::Right => tasks.extend(operands.map(Task::Enter)),
                    }
                }
                Task::Leave { derivation, first_operand } => {
                    self.emit_step(derivation, &waiting[first_operand..])?;
                    waiting.truncate(first_operand);
                    if !self.derivations[derivation].is_durable() {
                        waiting.push(Waiting { derivation, end: self.emitter.steps.len() });
                    }
                }
            }
        }
        Ok(())
    }

    /// Emits a derivation's own step, after what it takes to have all its operands in place.
    fn emit_step(
        &mut self,
        derivation: DerivationId,
        operands: &[Waiting],
    ) -> Result<(), ScheduleError> {
        let start = self.emitter.steps.len();
        let rescues = self.find_rescues(operands);
        for reload in self.plan_reloads(operands, rescues) {
            self.emitter.emit_registers(self.derivations, reload)?;
        }
        self.emitter.steps.push(self.derivations[derivation].step);
        for position in start..self.emitter.steps.len() {
            self.note_writes(self.emitter.steps[position], position);
        }
        Ok(())
    }

    fn note_writes(&mut self, step: Step, position: usize) {
        for register in self.derivations.writes(self.input.tables, step).iter() {
            let last_write = &mut self.last_write[register.index()];
            *last_write = position.max(*last_write);
        }
    }

    /// A rescue for each operand that needs one. The store or the reload of one operand may
    /// overwrite another, so the search starts again after each.
    fn find_rescues(&mut self, operands: &[Waiting]) -> Vec<Option<Rescue>> {
        let mut rescues: Vec<Option<Rescue>> = operands.iter().map(|_| None).collect();
        let mut touched_by_reloads = RegisterSet::EMPTY;
        while let Some(lost) = (0..operands.len()).find(|&index| {
            rescues[index].is_none() && self.is_lost(operands[index], touched_by_reloads)
        }) {
            let rescue = Rescue::of(self.input, self.derivations, operands[lost].derivation);
            touched_by_reloads |= self.derivations[rescue.reload].touches;
            for &step in &rescue.store {
                self.note_writes(step, operands[lost].end);
            }
            rescues[lost] = Some(rescue);
        }
        rescues
    }

    /// Whether an operand has been overwritten since it was finished, or will be by a reload.
    fn is_lost(&self, operand: Waiting, touched_by_reloads: RegisterSet) -> bool {
        let holds = self.derivations[operand.derivation].holds;
        holds.overlaps(touched_by_reloads)
            || holds.iter().any(|register| self.last_write[register.index()] >= operand.end)
    }

    /// Returns what to compute just before the operands' user, in order, and notes the stores.
    fn plan_reloads(
        &mut self,
        operands: &[Waiting],
        rescues: Vec<Option<Rescue>>,
    ) -> Vec<DerivationId> {
        let mut reloads: Vec<_> = rescues.iter().flatten().map(|rescue| rescue.reload).collect();
        if !self.derivations.sort(&mut reloads) {
            // The reloads deadlock, which the operands themselves never do. So compute all again.
            let mut again: Vec<_> = operands.iter().map(|operand| operand.derivation).collect();
            let has_order = self.derivations.sort(&mut again);
            debug_assert!(has_order, "no derivation deadlocks");
            return again;
        }
        for (operand, rescue) in operands.iter().zip(rescues) {
            let store = rescue.into_iter().flat_map(|rescue| rescue.store);
            self.stores.extend(store.map(|step| Insertion { position: operand.end, step }));
        }
        reloads
    }

    /// Puts the stores among the steps from `first_step` on.
    fn merge_stores(self, first_step: usize) {
        let mut merged = self.stores;
        let emitted = (first_step..).zip(self.emitter.steps.drain(first_step..));
        merged.extend(emitted.map(|(position, step)| Insertion { position, step }));
        // The sort is stable, so a store stays in front of the step that has its position.
        merged.sort_by_key(|insertion| insertion.position);
        self.emitter.steps.extend(merged.iter().map(|insertion| insertion.step));
    }
}
