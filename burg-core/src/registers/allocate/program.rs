//! Aho and Johnson's second and third phases: what to store, and code in strong normal form.
//!
//! A walk from the root follows the cheapest way in each cell. A stored subtree must run early,
//! while all registers are free, but the walk finds it late. So each tree's steps are written
//! backwards, and stored subtrees wait until nothing else is left.

use super::forest::{CopyId, Tree};
use super::places::Places;
use super::problem::{CopyItem, Problem};
use super::table::{CostTable, EntryId, INFINITE, Part, WayId};
use super::turns::Turns;
use crate::tables::Storage;
use alloc::vec::Vec;

/// One step of a program.
#[derive(Clone, Copy, Debug)]
pub(super) struct ProgramStep {
    pub(super) copy: CopyId,
    /// What runs. `None` if nothing does, because another tree has left the value in memory.
    pub(super) way: Option<WayId>,
    /// What it derives. `None` if it is only a part of an instruction that follows.
    entry: Option<EntryId>,
    /// The register or temporary that it writes, or 0 if it writes neither.
    pub(super) place: u32,
}

/// An entry to derive, by this way and with this many free registers.
#[derive(Clone, Copy, Debug)]
struct Task {
    entry: EntryId,
    way: Option<WayId>,
    free: u32,
}

/// The cheapest way to compute a whole tree.
pub(super) struct Solution {
    cost: u64,
    root: Task,
}

impl Solution {
    /// Reads it from the table. Returns `None` if the tree has no program.
    pub(super) fn of_tree(
        problem: Problem,
        table: &CostTable,
        turns: &mut Turns,
        tree: Tree,
    ) -> Option<Self> {
        let entry = match tree.goal {
            Some(nonterminal) => table.find(CopyItem { copy: tree.root, nonterminal })?,
            None => table.cheapest_in_memory(problem.tables, tree.root)?,
        };
        let free = problem.registers;
        let (cost, way) = if table.storage(problem.tables, entry) == Storage::Unmarked {
            // A statement has no user to order its register operands, so that is done here.
            let ways = table.cells(entry).iter().map(|cell| cell.unmarked_way());
            ways.map(|way| (turns.solve(table, way, free), Some(way))).min()?
        } else {
            let cell = table.cell(entry, free.max(1));
            (cell.cost, cell.way)
        };
        (cost != INFINITE).then_some(Self { cost, root: Task { entry, way, free } })
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Program {
    pub(super) steps: Vec<ProgramStep>,
    pub(super) cost: u64,
    pub(super) places: Places,
    /// The operands that the steps so far expect in registers.
    in_registers: Vec<Task>,
    /// The operands that the steps so far expect in memory.
    in_memory: Vec<Task>,
    /// The parts of the current instruction that are yet to be written.
    parts: Vec<ProgramStep>,
}

impl Program {
    /// Writes the steps of every tree, or returns a tree that has no program.
    pub(super) fn write(
        &mut self,
        problem: Problem,
        table: &CostTable,
        turns: &mut Turns,
    ) -> Result<(), Tree> {
        self.steps.clear();
        self.cost = 0;
        self.places.reset(problem, table);
        for &tree in &problem.forest.trees {
            let solution = Solution::of_tree(problem, table, turns, tree).ok_or(tree)?;
            self.cost = self.cost.saturating_add(solution.cost);
            let first_step = self.steps.len();
            self.write_backwards(problem, table, turns, solution.root);
            self.steps[first_step..].reverse();
            self.assign_places(problem, table, first_step);
        }
        debug_assert!(self.places.registers.size() <= problem.registers);
        Ok(())
    }

    fn write_backwards(
        &mut self,
        problem: Problem,
        table: &CostTable,
        turns: &mut Turns,
        root: Task,
    ) {
        self.in_registers.push(root);
        while let Some(task) = self.in_registers.pop().or_else(|| self.in_memory.pop()) {
            let copy = table.item(task.entry).copy;
            let instruction =
                ProgramStep { copy, way: task.way, entry: Some(task.entry), place: 0 };
            self.write_with_parts(problem, table, instruction);
            let Some(way) = task.way else { continue };
            // The table keeps no orders, so this finds the best one again.
            turns.solve(table, way, task.free);
            for turn in turns.in_order(task.free) {
                let way = table.cell(turn.entry, turn.free).way;
                debug_assert!(way.is_some(), "the operands of a finite cost have finite costs");
                self.in_registers.push(Task { entry: turn.entry, way, free: turn.free });
            }
        }
    }

    /// Writes an instruction and its unmarked operands, and notes its memory operands.
    fn write_with_parts(&mut self, problem: Problem, table: &CostTable, instruction: ProgramStep) {
        self.parts.push(instruction);
        while let Some(step) = self.parts.pop() {
            self.steps.push(step);
            let Some(way) = step.way else { continue };
            let operands = problem.operands(step.copy, table.way(way).production);
            for (CopyItem { copy, .. }, &part) in operands.zip(table.parts(way)) {
                match part {
                    Part::Register => {}
                    Part::Memory(entry) => {
                        let way = table.memory_cell(entry).way;
                        self.in_memory.push(Task { entry, way, free: problem.registers });
                    }
                    Part::Unmarked(way) => {
                        let part = ProgramStep { copy, way: Some(way), entry: None, place: 0 };
                        self.parts.push(part);
                    }
                }
            }
        }
    }

    fn assign_places(&mut self, problem: Problem, table: &CostTable, first_step: usize) {
        for step in &mut self.steps[first_step..] {
            match (step.entry, step.way) {
                (Some(entry), Some(way)) => {
                    step.place = self.places.assign(problem, table, entry, way).unwrap_or(0);
                }
                (Some(entry), None) => self.places.read_stored(problem, table, entry),
                (None, Some(way)) => self.places.note_memory_operands(table, way),
                (None, None) => unreachable!("each part of an instruction has a way"),
            }
        }
    }
}
