//! The ways to derive unmarked nonterminals, less those that another always beats.
//!
//! A function here returns `None` when more than [`MAX_WAYS`] remain.

use super::{Cell, Costs, INFINITE, Problem};
use crate::registers::error::MAX_WAYS;
use crate::select::matches::Match;
use crate::tables::Storage;
use alloc::vec::Vec;
use core::ops::Range;

#[derive(Clone, Debug, Default)]
pub(super) struct Prefixes {
    entries: Vec<Prefix>,
    lists: Vec<u32>,
}

#[derive(Clone, Debug)]
struct Prefix {
    fixed: u64,
    parts: Range<usize>,
    registers: Range<usize>,
}

impl Costs {
    /// Offers a production with each useful choice of ways for its operands.
    pub(super) fn apply_each_way(
        &mut self,
        problem: Problem,
        copy: u32,
        it: Match,
    ) -> Option<bool> {
        let mut prefixes = core::mem::take(&mut self.prefixes);
        let [known, longer] = &mut prefixes;
        known.entries.clear();
        known.entries.push(Prefix { fixed: it.cost.into(), parts: 0..0, registers: 0..0 });
        for (operand, nonterminal) in problem.operands(copy, it.production) {
            self.extend(problem, known, self.item(operand, nonterminal), longer)?;
            core::mem::swap(known, longer);
        }
        let mut improved = false;
        for prefix in &known.entries {
            let parts = self.lists.len()..self.lists.len() + prefix.parts.len();
            self.lists.extend(&known.lists[prefix.parts.start..prefix.registers.end]);
            improved |= self.try_way(problem, it.production, prefix.fixed, parts)?;
        }
        self.prefixes = prefixes;
        Some(improved)
    }

    /// Adds a way to the current node's item unless it is beaten, and tells whether it did.
    pub(super) fn offer_unmarked(
        &mut self,
        problem: Problem,
        nonterminal: u16,
        new: Cell,
    ) -> Option<bool> {
        let open = self.open_item(nonterminal);
        let mut cells = core::mem::take(&mut self.open[open]);
        let summary = |it: &Cell| (it.cost, self.registers(problem, it.way));
        let improved = !cells.iter().any(|old| self.dominates(summary(old), summary(&new)));
        if improved {
            cells.retain(|old| !self.dominates(summary(&new), summary(old)));
            cells.push(new);
        }
        self.open[open] = cells;
        (self.open[open].len() <= MAX_WAYS).then_some(improved)
    }

    /// Fills `longer` with each of `known` followed by each way to have `item` as an operand.
    fn extend(
        &self,
        problem: Problem,
        known: &Prefixes,
        item: Option<u32>,
        longer: &mut Prefixes,
    ) -> Option<()> {
        let Prefixes { entries, lists } = longer;
        entries.clear();
        lists.clear();
        let Some(item) = item else { return Some(()) };
        let storage = problem.storage(self.items[item as usize].nonterminal);
        let cells = self.cells(item);
        let cells = if storage == Storage::Unmarked { cells } else { &cells[..1] };
        for (prefix, cell) in known.entries.iter().flat_map(|p| cells.iter().map(move |c| (p, c))) {
            let (part, fixed, registers) = match storage {
                Storage::Unmarked => (cell.way, cell.cost, self.registers(problem, cell.way)),
                Storage::Memory => (item, cell.cost, &[][..]),
                _ => (item, 0, &[item][..]),
            };
            if prefix.registers.len() + registers.len() > problem.registers as usize {
                continue;
            }
            let start = lists.len();
            lists.extend(&known.lists[prefix.parts.clone()]);
            lists.push(part);
            let parts = start..lists.len();
            lists.extend(known.lists[prefix.registers.clone()].iter().chain(registers));
            let fixed = prefix.fixed.saturating_add(fixed);
            let new = Prefix { fixed, registers: parts.end..lists.len(), parts };
            let summary = |it: &Prefix| (it.fixed, &lists[it.registers.clone()]);
            if !entries.iter().any(|old| self.dominates(summary(old), summary(&new))) {
                entries.retain(|old| !self.dominates(summary(&new), summary(old)));
                entries.push(new);
            }
            if entries.len() > MAX_WAYS {
                return None;
            }
        }
        Some(())
    }

    /// Whether `a` is as cheap as `b` however many registers each operand is given.
    fn dominates(&self, a: (u64, &[u32]), b: (u64, &[u32])) -> bool {
        if a.1.len() > b.1.len() {
            return false;
        }
        let wide = |cost: u64| if cost == INFINITE { 1 << 96 } else { i128::from(cost) };
        let mut excess = i128::from(a.0) - i128::from(b.0);
        for (at, &theirs) in b.1.iter().enumerate() {
            let ours = a.1.get(at).copied();
            let levels = self.cells(theirs).len().max(ours.map_or(0, |it| self.cells(it).len()));
            let differences = (1..=levels as u32).filter_map(|level| {
                let theirs = Some(self.cell(theirs, level).cost).filter(|&it| it != INFINITE)?;
                Some(ours.map_or(0, |it| wide(self.cell(it, level).cost)) - wide(theirs))
            });
            excess += differences.max().unwrap_or(0);
        }
        excess <= 0
    }
}
