//! The left-first and right-first schedules, which Aho and Johnson call strongly contiguous.
//!
//! An operand is found to be overwritten only after its siblings have been emitted. Its store is
//! then put back where the operand ended.

use super::derivations::{Derivations, Id, Registers};
use super::emit::Emitter;
use super::{Input, Order, ScheduleError};
use crate::Graph;
use crate::select::engine::Step;
use crate::tables::Storage;
use alloc::{collections::BinaryHeap, vec, vec::Vec};
use core::cmp::Reverse;

/// A finished operand that waits in registers for its user.
#[derive(Clone, Copy)]
struct Waiting {
    id: Id,
    /// How many steps had been emitted when it was finished.
    end: usize,
}

/// How an overwritten operand gets back into its registers.
struct Rescue {
    store: Vec<Step>,
    reload: Id,
}

enum Task {
    Enter(Id),
    /// With the number of operands that were waiting on entry.
    Leave(Id, usize),
}

struct Contiguous<'a, G> {
    input: &'a Input<'a, G>,
    derivations: &'a mut Derivations,
    emitter: &'a mut Emitter,
    /// By register, the last position at or just before which it is written.
    written: [usize; Registers::BITS as usize],
    stores: Vec<(usize, Step)>,
}

pub(super) fn emit<G: Graph>(
    input: &Input<G>,
    order: Order,
    derivations: &mut Derivations,
    emitter: &mut Emitter,
    root: Id,
) -> Result<(), ScheduleError> {
    let first = emitter.steps.len();
    let mut state = Contiguous { input, derivations, emitter, written: [0; _], stores: Vec::new() };
    let (mut tasks, mut waiting) = (vec![Task::Enter(root)], Vec::new());
    while let Some(task) = tasks.pop() {
        match task {
            Task::Enter(id) if state.derivations[id].is_durable() && !state.emitter.start(id) => {}
            Task::Enter(id) => {
                state.emitter.visit(state.derivations, id)?;
                tasks.push(Task::Leave(id, waiting.len()));
                let operands = state.derivations.operands(id).iter().copied().map(Task::Enter);
                match order {
                    Order::RightFirst => tasks.extend(operands),
                    _ => tasks.extend(operands.rev()),
                }
            }
            Task::Leave(id, others) => {
                let start = state.emitter.steps.len();
                state.restore(&waiting[others..])?;
                waiting.truncate(others);
                state.emitter.steps.push(state.derivations[id].step);
                let end = state.emitter.steps.len();
                (start..end).for_each(|at| state.record(state.emitter.steps[at], at));
                if !state.derivations[id].is_durable() {
                    waiting.push(Waiting { id, end });
                }
            }
        }
    }
    state.merge_stores(first);
    Ok(())
}

impl<G: Graph> Contiguous<'_, G> {
    fn record(&mut self, step: Step, position: usize) {
        for register in members(self.derivations.writes(self.input.tables, step)) {
            self.written[register] = self.written[register].max(position);
        }
    }

    /// Emits what it takes to have all of a step's operands in their registers at once.
    fn restore(&mut self, operands: &[Waiting]) -> Result<(), ScheduleError> {
        let mut rescues: Vec<Option<Rescue>> = operands.iter().map(|_| None).collect();
        let mut reloaded: Registers = 0;
        while let Some(lost) = (0..operands.len()).find(|&at| {
            let Waiting { id, end } = operands[at];
            let holds = self.derivations[id].holds;
            let overwritten = members(holds).any(|register| self.written[register] >= end);
            rescues[at].is_none() && (overwritten || holds & reloaded != 0)
        }) {
            let rescue = self.rescue(operands[lost].id);
            reloaded |= self.derivations[rescue.reload].touches;
            for &step in &rescue.store {
                self.record(step, operands[lost].end);
            }
            rescues[lost] = Some(rescue);
        }
        let mut reloads: Vec<Id> = rescues.iter().flatten().map(|rescue| rescue.reload).collect();
        if self.derivations.sort(&mut reloads) {
            for (operand, rescue) in operands.iter().zip(rescues) {
                let store = rescue.into_iter().flat_map(|rescue| rescue.store);
                self.stores.extend(store.map(|step| (operand.end, step)));
            }
        } else {
            // The reloads deadlock, which the operands themselves never do.
            reloads = operands.iter().map(|operand| operand.id).collect();
            self.derivations.sort(&mut reloads);
        }
        reloads.into_iter().try_for_each(|id| self.emitter.registers(self.derivations, id))
    }

    /// The cheapest round trip through memory by chain rules. A value that has none, or that was
    /// only loaded, is computed again.
    fn rescue(&mut self, id: Id) -> Rescue {
        let (tables, operand) = (self.input.tables, self.derivations[id]);
        let again = Rescue { store: Vec::new(), reload: id };
        if self.is_only_loaded(id) {
            return again;
        }
        let mut seen = Vec::new();
        let mut paths = BinaryHeap::from([Reverse((0, id, None))]);
        while let Some(Reverse((cost, at, stored))) = paths.pop() {
            let nonterminal = self.derivations[at].nonterminal;
            if let Some(mut stored) = stored.filter(|_| nonterminal == operand.nonterminal) {
                let mut store = Vec::new();
                while stored != id {
                    store.insert(0, self.derivations[stored].step);
                    stored = self.derivations.operands(stored)[0];
                }
                return Rescue { store, reload: at };
            }
            if seen.contains(&(nonterminal, stored.is_some())) {
                continue;
            }
            seen.push((nonterminal, stored.is_some()));
            for (step, extra) in self.input.chains_from(operand.step.node(), nonterminal) {
                let next = self.derivations.chain(tables, step, at);
                let result = self.derivations[next].nonterminal;
                let stored = match tables.nonterminals[usize::from(result)].storage {
                    Storage::Memory => Some(next),
                    Storage::Unmarked if result != operand.nonterminal => continue,
                    _ => stored,
                };
                paths.push(Reverse((cost + u64::from(extra), next, stored)));
            }
        }
        again
    }

    fn is_only_loaded(&self, mut id: Id) -> bool {
        while !self.derivations[id].is_durable() {
            let step = self.derivations[id].step;
            match *self.derivations.operands(id) {
                [] => break,
                [source] if self.input.tables.production(step.production()).chain => id = source,
                _ => return false,
            }
        }
        true
    }

    fn merge_stores(mut self, first: usize) {
        let emitted = self.emitter.steps.split_off(first);
        self.stores.extend((first..).zip(emitted));
        // The sort is stable, so a store stays in front of the step that has its position.
        self.stores.sort_by_key(|entry| entry.0);
        self.emitter.steps.extend(self.stores.iter().map(|entry| entry.1));
    }
}

fn members(mut set: Registers) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}
