//! Aho and Johnson's first phase: each node's cost vector.
//!
//! Their instructions are whole patterns. A grammar splits an instruction into nested patterns and
//! unmarked nonterminals, such as addressing modes. So for those we keep every useful *way* to
//! derive them, with the register operands that it leaves for the instruction to order.

mod unmarked;

use super::RegisterError;
use super::assignment::{Assignment, INFINITE, Operands};
use super::forest::Forest;
use crate::select::matches::{Match, Matches};
use crate::tables::{Storage, Tables};
use alloc::vec::Vec;
use core::ops::Range;
use unmarked::Prefixes;

/// The way of a value that another tree has left in memory.
pub(super) const ALREADY_STORED: u32 = u32::MAX;

/// A nonterminal at a node.
#[derive(Clone, Copy, Debug)]
pub(super) struct Item {
    first_cell: u32,
    /// A register has a cell for 1, 2, ... free registers, of which the last holds for any more.
    /// Memory has one. Anything else has one for each way.
    cells: u32,
    pub(super) nonterminal: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C, packed(4))]
pub(super) struct Cell {
    pub(super) cost: u64,
    pub(super) way: u32,
}

const UNDERIVED: Cell = Cell { cost: INFINITE, way: 0 };

/// A production, with a way chosen for each of its unmarked operands.
#[derive(Clone, Copy, Debug)]
pub(super) struct Way {
    /// The cost of everything but the register operands.
    fixed: u64,
    /// Where its list starts. That has an item for each marked operand and a way for each
    /// unmarked one, and then the items of all register operands, left to right.
    start: u32,
    register_operands: u16,
    pub(super) production: u16,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Costs {
    /// Where each node's items end, after a first element of 0.
    item_ends: Vec<u32>,
    pub(super) items: Vec<Item>,
    cells: Vec<Cell>,
    pub(super) ways: Vec<Way>,
    lists: Vec<u32>,
    /// The cells of the current node's items, which may still grow.
    open: Vec<Vec<Cell>>,
    first_open: usize,
    /// The ways to derive the first operands of a production, without it and with one more.
    prefixes: [Prefixes; 2],
    pub(super) assignment: Assignment,
}

/// What one run works on.
#[derive(Clone, Copy)]
pub(super) struct Problem<'a> {
    pub(super) tables: &'a Tables<'a>,
    pub(super) matches: &'a Matches,
    pub(super) forest: &'a Forest,
    pub(super) registers: u32,
}

impl Problem<'_> {
    pub(super) fn storage(&self, nonterminal: u16) -> Storage {
        self.tables.nonterminals[usize::from(nonterminal)].storage
    }

    /// The copy and the nonterminal of each of a production's operands.
    pub(super) fn operands(
        &self,
        copy: u32,
        production: u16,
    ) -> impl DoubleEndedIterator<Item = (u32, u16)> + ExactSizeIterator {
        let production = self.tables.production(production);
        production.operands.iter().enumerate().map(move |(position, &nonterminal)| {
            (if production.chain { copy } else { self.forest.operand(copy, position) }, nonterminal)
        })
    }
}

struct RegisterOperands<'a> {
    costs: &'a Costs,
    items: &'a [u32],
}

impl Operands for RegisterOperands<'_> {
    fn count(&self) -> usize {
        self.items.len()
    }

    fn enough(&self, operand: usize) -> u32 {
        self.costs.cells(self.items[operand]).len() as u32
    }

    fn cost(&self, operand: usize, registers: u32) -> u64 {
        self.costs.cell(self.items[operand], registers).cost
    }
}

impl Costs {
    pub(super) fn compute(&mut self, problem: Problem) -> Result<(), RegisterError> {
        self.item_ends.clear();
        self.item_ends.push(0);
        self.items.clear();
        self.cells.clear();
        self.ways.clear();
        self.lists.clear();
        self.first_open = 0;
        self.open.iter_mut().for_each(Vec::clear);
        for copy in 0..problem.forest.copies.len() as u32 {
            let matches = problem.matches.at(problem.forest.original(copy));
            let is_base = |it: &Match| !problem.tables.production(it.production).chain;
            let (base, chains) = matches.split_at(matches.partition_point(is_base));
            match problem.forest.definition(copy) {
                Some(definition) => self.read_stored(problem, definition),
                None => base.iter().try_for_each(|&it| self.apply(problem, copy, it).map(drop))?,
            }
            // Only strict improvements count, so no cycle of chain rules is chosen. Going round
            // once without any ends the search.
            let mut unchanged = 0;
            for &chain in chains.iter().cycle() {
                unchanged = if self.apply(problem, copy, chain)? { 1 } else { unchanged + 1 };
                if unchanged == chains.len() {
                    break;
                }
            }
            self.close_node()?;
        }
        Ok(())
    }

    fn read_stored(&mut self, problem: Problem, definition: u32) {
        if let Some(stored) = self.cheapest_in_memory(problem, definition) {
            let open = self.open_item(self.items[stored as usize].nonterminal);
            self.open[open].push(Cell { cost: 0, way: ALREADY_STORED });
        }
    }

    fn close_node(&mut self) -> Result<(), RegisterError> {
        for (item, cells) in self.items[self.first_open..].iter_mut().zip(&mut self.open) {
            while matches!(cells[..], [.., a, b] if a == b) {
                cells.pop();
            }
            (item.first_cell, item.cells) = (self.cells.len() as u32, cells.len() as u32);
            self.cells.append(cells);
        }
        self.first_open = self.items.len();
        self.item_ends.push(self.items.len() as u32);
        let longest = self.cells.len().max(self.ways.len()).max(self.lists.len());
        if longest < u32::MAX as usize { Ok(()) } else { Err(RegisterError::TooLarge) }
    }

    /// Offers each way to apply a production, and tells whether any was an improvement.
    fn apply(&mut self, problem: Problem, copy: u32, it: Match) -> Result<bool, RegisterError> {
        let operands = problem.tables.production(it.production).operands;
        let improved = if operands.iter().any(|&it| problem.storage(it) == Storage::Unmarked) {
            self.apply_each_way(problem, copy, it)
        } else {
            self.apply_only_way(problem, copy, it)
        };
        improved.ok_or(RegisterError::TooManyWays(problem.forest.original(copy)))
    }

    fn apply_only_way(&mut self, problem: Problem, copy: u32, it: Match) -> Option<bool> {
        let (start, mut fixed) = (self.lists.len(), u64::from(it.cost));
        for (operand, nonterminal) in problem.operands(copy, it.production) {
            let Some(item) = self.item(operand, nonterminal) else {
                self.lists.truncate(start);
                return Some(false);
            };
            self.lists.push(item);
        }
        let parts = start..self.lists.len();
        for at in parts.clone() {
            let item = self.lists[at];
            match problem.storage(self.items[item as usize].nonterminal) {
                Storage::Memory => fixed = fixed.saturating_add(self.cell(item, 1).cost),
                _ => self.lists.push(item),
            }
        }
        self.try_way(problem, it.production, fixed, parts)
    }

    /// Keeps the way whose list has just been written, if it is an improvement.
    fn try_way(
        &mut self,
        problem: Problem,
        production: u16,
        fixed: u64,
        parts: Range<usize>,
    ) -> Option<bool> {
        let register_operands = (self.lists.len() - parts.end).try_into().ok()?;
        self.ways.push(Way { fixed, start: parts.start as u32, register_operands, production });
        let improved = self.offer(problem, self.ways.len() as u32 - 1)?;
        if !improved {
            self.ways.pop();
            self.lists.truncate(parts.start);
        }
        Some(improved)
    }

    /// Records `way` wherever it is an improvement, and tells whether it was one.
    fn offer(&mut self, problem: Problem, way: u32) -> Option<bool> {
        let Way { fixed, production, .. } = self.ways[way as usize];
        let nonterminal = problem.tables.production(production).nonterminal;
        let storage = problem.storage(nonterminal);
        if storage == Storage::Unmarked {
            return self.offer_unmarked(problem, nonterminal, Cell { cost: fixed, way });
        }
        let least = self.cost(problem, way, problem.registers);
        if least == INFINITE || storage != Storage::Memory && problem.registers == 0 {
            return Some(false);
        }
        let enough = match storage {
            Storage::Memory => 1,
            _ => self.with_operands(problem, way, |it, operands| it.enough(operands)),
        };
        let enough = enough.clamp(1, problem.registers.max(1)) as usize;
        let open = self.open_item(nonterminal);
        let length = enough.max(self.open[open].len());
        let last = self.open[open].last().copied().unwrap_or(UNDERIVED);
        self.open[open].resize(length, last);
        let mut improved = false;
        for at in 0..length {
            let known = self.open[open][at].cost;
            if least < known {
                let cost =
                    if at + 1 < enough { self.cost(problem, way, at as u32 + 1) } else { least };
                if cost < known {
                    self.open[open][at] = Cell { cost, way };
                    improved = true;
                }
            }
        }
        Some(improved)
    }

    /// Adds the current node's item if it is new, and returns its position in `open`.
    fn open_item(&mut self, nonterminal: u16) -> usize {
        let items = &self.items[self.first_open..];
        items.iter().position(|item| item.nonterminal == nonterminal).unwrap_or_else(|| {
            self.items.push(Item { first_cell: 0, cells: 0, nonterminal });
            let count = self.items.len() - self.first_open;
            self.open.resize_with(count.max(self.open.len()), Vec::new);
            count - 1
        })
    }

    /// The cost of `way` with this many free registers. It leaves the order in `self.assignment`.
    pub(super) fn cost(&mut self, problem: Problem, way: u32, registers: u32) -> u64 {
        let operands =
            self.with_operands(problem, way, |it, operands| it.solve(operands, registers));
        operands.saturating_add(self.ways[way as usize].fixed)
    }

    fn with_operands<T>(
        &mut self,
        problem: Problem,
        way: u32,
        run: impl FnOnce(&mut Assignment, &RegisterOperands) -> T,
    ) -> T {
        let mut assignment = core::mem::take(&mut self.assignment);
        let operands = RegisterOperands { costs: self, items: self.registers(problem, way) };
        let result = run(&mut assignment, &operands);
        self.assignment = assignment;
        result
    }

    /// For each operand of `way`, its item if it is marked, and else its way.
    pub(super) fn parts(&self, problem: Problem, way: u32) -> &[u32] {
        let Way { start, production, .. } = self.ways[way as usize];
        &self.lists[start as usize..][..problem.tables.production(production).operands.len()]
    }

    /// The items of the register operands of `way`, left to right.
    pub(super) fn registers(&self, problem: Problem, way: u32) -> &[u32] {
        let Way { start, register_operands, .. } = self.ways[way as usize];
        &self.lists[start as usize + self.parts(problem, way).len()..][..register_operands.into()]
    }

    pub(super) fn items_at(&self, copy: u32) -> Range<u32> {
        let end = self.item_ends.get(copy as usize + 1);
        self.item_ends[copy as usize]..end.copied().unwrap_or(self.items.len() as u32)
    }

    pub(super) fn item(&self, copy: u32, nonterminal: u16) -> Option<u32> {
        self.items_at(copy).find(|&item| self.items[item as usize].nonterminal == nonterminal)
    }

    pub(super) fn cheapest_in_memory(&self, problem: Problem, copy: u32) -> Option<u32> {
        let storage = |item: u32| problem.storage(self.items[item as usize].nonterminal);
        let in_memory = self.items_at(copy).filter(|&item| storage(item) == Storage::Memory);
        in_memory.min_by_key(|&item| self.cell(item, 1).cost)
    }

    pub(super) fn cells(&self, item: u32) -> &[Cell] {
        let Item { first_cell, cells, .. } = self.items[item as usize];
        match (item as usize).checked_sub(self.first_open) {
            Some(open) => &self.open[open],
            None => &self.cells[first_cell as usize..][..cells as usize],
        }
    }

    /// The best way to derive a marked item with this many free registers, which is at least one.
    pub(super) fn cell(&self, item: u32, registers: u32) -> Cell {
        let cells = self.cells(item);
        cells[cells.len().min(registers as usize) - 1]
    }
}
