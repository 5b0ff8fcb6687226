//! Registers and temporaries for the steps of a program, in the order in which they run.
//!
//! In a tree each value has one user, so a place is free again as soon as it is read. There are
//! two exceptions. The temporary of a definition lives until its last use. And the places that an
//! addressing mode names are read only by the instruction that it is a part of.
//!
//! A result takes the place of its first operand of the same kind, which is what a two-address
//! machine needs. Failing that, it takes the lowest free place.

use super::problem::{CopyItem, Problem};
use super::table::{Cell, CostTable, EntryId, Part, WayId};
use crate::NodeId;
use crate::ids::IdVec;
use crate::registers::pool::Pool;
use crate::tables::Storage;
use alloc::vec::Vec;

#[derive(Clone, Debug, Default)]
pub(super) struct Places {
    pub(super) registers: Pool,
    pub(super) temporaries: Pool,
    /// The register or temporary that each entry was last computed into, if it takes one.
    of_entry: IdVec<EntryId, Option<u32>>,
    /// For each node that is cut out, how many uses of its temporary are still to come.
    uses_left: IdVec<NodeId, u32>,
    /// The memory operands of the current instruction and of its parts.
    memory_operands: Vec<EntryId>,
    /// Those of their temporaries that no later instruction reads.
    last_read: Vec<u32>,
}

impl Places {
    pub(super) fn reset(&mut self, problem: Problem, table: &CostTable) {
        self.registers.clear();
        self.temporaries.clear();
        self.of_entry.reset(None, table.entry_count());
        self.uses_left.as_mut_vec().clear();
        self.uses_left.as_mut_vec().extend_from_slice(&problem.forest.uses);
    }

    /// Gives a use of a definition the place of that definition.
    pub(super) fn read_stored(&mut self, problem: Problem, table: &CostTable, entry: EntryId) {
        let CopyItem { copy, nonterminal } = table.item(entry);
        let definition = problem.forest.definition(copy);
        let stored = definition.and_then(|copy| table.find(CopyItem { copy, nonterminal }));
        self.of_entry[entry] = stored.and_then(|stored| self.of_entry[stored]);
    }

    /// Notes what a way reads from memory, for the next instruction to free.
    pub(super) fn note_memory_operands(&mut self, table: &CostTable, way: WayId) {
        for &part in table.parts(way) {
            if let Part::Memory(operand) = part {
                self.memory_operands.push(operand);
            }
        }
    }

    /// Frees the places that an instruction reads, and returns the one that it writes.
    pub(super) fn assign(
        &mut self,
        problem: Problem,
        table: &CostTable,
        entry: EntryId,
        way: WayId,
    ) -> Option<u32> {
        let storage = table.storage(problem.tables, entry);
        // Such a rule only names memory, which may be that of its operands. So they stay alive.
        let only_names_memory =
            storage == Storage::Memory && !problem.tables.is_placed(table.way(way).production);
        self.note_memory_operands(table, way);
        self.find_last_reads(problem, table, only_names_memory);

        let mut temporaries = self.last_read.iter().copied();
        let mut registers = table.register_operands(way).iter().map(|&operand| {
            self.of_entry[operand].expect("an operand is computed before its user")
        });
        let place = match storage {
            Storage::Unmarked => None,
            Storage::Memory if only_names_memory => temporaries.next(),
            Storage::Memory => Some(temporaries.next().unwrap_or_else(|| self.temporaries.take())),
            Storage::Register | Storage::Registers => {
                Some(registers.next().unwrap_or_else(|| self.registers.take()))
            }
        };
        registers.for_each(|register| self.registers.give_back(register));
        if !only_names_memory {
            temporaries.for_each(|temporary| self.temporaries.give_back(temporary));
        }
        self.of_entry[entry] = place;
        place
    }

    /// Empties `memory_operands`, and fills `last_read`.
    fn find_last_reads(&mut self, problem: Problem, table: &CostTable, only_names_memory: bool) {
        self.last_read.clear();
        for operand in self.memory_operands.drain(..) {
            if table.memory_cell(operand) == Cell::ALREADY_STORED {
                let node = problem.forest.original(table.item(operand).copy);
                if !only_names_memory {
                    self.uses_left[node] -= 1;
                }
                if self.uses_left[node] > 0 {
                    continue;
                }
            }
            // Memory that is not a temporary, such as a variable, has no place.
            if let Some(temporary) = self.of_entry[operand] {
                self.last_read.push(temporary);
            }
        }
    }
}
