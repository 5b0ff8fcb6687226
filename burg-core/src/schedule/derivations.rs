//! Steps linked to their operands, with the registers that each one needs.
//!
//! Only what can be ordered is ever added, so every derivation here has a schedule.

use super::ScheduleError;
use crate::select::engine::Step;
use crate::tables::{Storage, Tables};
use alloc::vec::Vec;
use core::ops::Index;

/// A set of registers.
pub(super) type Registers = u64;
/// The position of a derivation.
pub(super) type Id = u32;

/// One way to compute an item.
#[derive(Clone, Copy, Debug)]
pub(super) struct Derivation {
    pub(super) step: Step,
    pub(super) nonterminal: u16,
    claimed: bool,
    /// Where its operands end in the shared list.
    end: u32,
    /// The registers that its result occupies. An addressing mode occupies those of its operands.
    pub(super) holds: Registers,
    /// The registers that computing it overwrites, once all that is durable has been computed.
    pub(super) touches: Registers,
}

impl Derivation {
    /// Whether no later step can destroy the result: it is in memory, a constant or a statement.
    pub(super) fn is_durable(&self) -> bool {
        self.holds == 0
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Derivations {
    all: Vec<Derivation>,
    operands: Vec<Id>,
    /// By nonterminal, its register, if it is one.
    registers: Vec<Registers>,
    scratch: Vec<Id>,
}

impl Index<Id> for Derivations {
    type Output = Derivation;

    #[inline]
    fn index(&self, id: Id) -> &Derivation {
        &self.all[id as usize]
    }
}

impl Derivations {
    pub(super) fn reset(&mut self, tables: &Tables) -> Result<(), ScheduleError> {
        self.clear();
        self.registers.clear();
        let mut unused = (0..Registers::BITS).map(|bit| 1 << bit);
        for nonterminal in tables.nonterminals {
            self.registers.push(match nonterminal.storage {
                Storage::Register => unused.next().ok_or_else(ScheduleError::too_many_registers)?,
                Storage::Registers => return Err(ScheduleError::class(nonterminal.name)),
                Storage::Memory | Storage::Unmarked => 0,
            });
        }
        Ok(())
    }

    pub(super) fn clear(&mut self) {
        self.all.clear();
        self.operands.clear();
    }

    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    #[inline]
    fn start(&self, index: usize) -> usize {
        index.checked_sub(1).map_or(0, |previous| self.all[previous].end as usize)
    }

    /// Left to right.
    #[inline]
    pub(super) fn operands(&self, id: Id) -> &[Id] {
        &self.operands[self.start(id as usize)..self[id].end as usize]
    }

    /// Counts a user, and tells whether the result can serve it: a register serves only one.
    #[inline]
    pub(super) fn claim(&mut self, id: Id) -> bool {
        let derivation = &mut self.all[id as usize];
        !core::mem::replace(&mut derivation.claimed, true) || derivation.is_durable()
    }

    /// Adds an operand to the derivation that the next [`finish`](Self::finish) makes.
    #[inline]
    pub(super) fn push_operand(&mut self, operand: Id) {
        self.operands.push(operand);
    }

    /// Applies a step to the operands just pushed, unless they deadlock.
    #[inline]
    pub(super) fn finish(&mut self, tables: &Tables, step: Step) -> Option<Id> {
        let start = self.start(self.all.len());
        let (mut held, mut touched, mut contested) = (0, 0, 0);
        for &operand in &self.operands[start..] {
            let Derivation { holds, touches, .. } = self[operand];
            // Left to right fails if this operand overwrites an earlier one.
            contested |= held & touches;
            held |= holds;
            touched |= touches;
        }
        if contested != 0 {
            let mut order = core::mem::take(&mut self.scratch);
            order.clear();
            order.extend(self.operands[start..].iter().filter(|&&id| !self[id].is_durable()));
            let possible = self.sort(&mut order);
            self.scratch = order;
            if !possible {
                self.operands.truncate(start);
                return None;
            }
        }
        let nonterminal = tables.production(step.production()).nonterminal;
        let holds = match tables.nonterminals[usize::from(nonterminal)].storage {
            Storage::Unmarked if nonterminal != tables.start => held,
            _ => self.registers[usize::from(nonterminal)],
        };
        let touches = if holds == 0 { 0 } else { touched | self.writes(tables, step) };
        let end = self.operands.len() as u32;
        self.all.push(Derivation { step, nonterminal, claimed: false, end, holds, touches });
        Some(self.all.len() as Id - 1)
    }

    /// Applies a chain rule.
    pub(super) fn chain(&mut self, tables: &Tables, step: Step, operand: Id) -> Id {
        self.push_operand(operand);
        self.finish(tables, step).expect("one operand cannot deadlock")
    }

    /// The registers that the step itself overwrites.
    #[inline]
    pub(super) fn writes(&self, tables: &Tables, step: Step) -> Registers {
        let production = tables.production(step.production());
        let clobbers = production.rule.map_or(&[][..], |id| tables.rules[usize::from(id)].clobbers);
        let written = clobbers.iter().chain([&production.nonterminal]);
        written.fold(0, |set, &nonterminal| set | self.registers[usize::from(nonterminal)])
    }

    /// Orders siblings so that none overwrites an earlier one, if that can be done.
    #[inline]
    pub(super) fn sort(&self, siblings: &mut [Id]) -> bool {
        for done in 0..siblings.len().saturating_sub(1) {
            let rest = &mut siblings[done..];
            let survives = |first: usize| {
                let mut others = rest.iter().enumerate().filter(|other| other.0 != first);
                others.all(|(_, &other)| self[other].touches & self[rest[first]].holds == 0)
            };
            match (0..rest.len()).find(|&first| survives(first)) {
                Some(first) => rest[..=first].rotate_right(1),
                None => return false,
            }
        }
        true
    }
}
