//! The ways to derive unmarked nonterminals, less those that another always beats.
//!
//! Aho and Johnson's instructions are whole patterns. A grammar splits an instruction into nested
//! patterns and unmarked nonterminals, such as addressing modes. An addressing mode has no cost
//! vector of its own, because its registers are ordered together with its user's other operands.
//!
//! Suppose that `addr = reg` and `addr = Add(reg, reg)` both derive `x + y`. The first costs an
//! addition, and leaves one register operand. The second is free, and leaves two. Only the user
//! can tell which is better, so the table keeps both. A way is dropped only if another *dominates*
//! it, by being as cheap however many registers each operand gets.

use super::forest::CopyId;
use super::problem::Problem;
use super::table::{Cell, CostTable, EntryId, INFINITE, Part, WayId};
use super::turns::widen;
use crate::registers::error::MAX_WAYS;
use crate::select::matches::Match;
use crate::tables::Storage;
use alloc::vec::Vec;
use core::ops::Range;
use core::{mem, slice};

/// More than [`MAX_WAYS`] ways remain, none of which dominates another.
pub(super) struct TooManyWays;

/// All that the cost of a way depends on.
#[derive(Clone, Copy)]
pub(super) struct Price<'a> {
    pub(super) fixed_cost: u64,
    pub(super) register_operands: &'a [EntryId],
}

impl<'a> Price<'a> {
    fn of_way(table: &'a CostTable, way: WayId) -> Self {
        let fixed_cost = table.way(way).fixed_cost;
        Self { fixed_cost, register_operands: table.register_operands(way) }
    }

    /// Whether this is as cheap as `rival`, if each of its operands takes the turn of the rival's
    /// operand at the same position, whatever turn that is.
    fn dominates(self, rival: Price, table: &CostTable) -> bool {
        if self.register_operands.len() > rival.register_operands.len() {
            return false;
        }
        let mut excess = i128::from(self.fixed_cost) - i128::from(rival.fixed_cost);
        for (position, &theirs) in rival.register_operands.iter().enumerate() {
            excess += worst_excess(table, self.register_operands.get(position).copied(), theirs);
        }
        excess <= 0
    }
}

/// The most that `ours` can cost beyond `theirs`, with any number of registers that `theirs` can
/// do with. A missing operand costs nothing.
fn worst_excess(table: &CostTable, ours: Option<EntryId>, theirs: EntryId) -> i128 {
    let enough_for_ours = ours.map_or(0, |ours| table.enough_registers(ours));
    let enough = table.enough_registers(theirs).max(enough_for_ours);
    let excess_with = |free| {
        let their_cost = table.cell(theirs, free).cost;
        let our_cost = ours.map_or(0, |ours| table.cell(ours, free).cost);
        (their_cost != INFINITE).then(|| widen(our_cost) - widen(their_cost))
    };
    (1..=enough).filter_map(excess_with).max().unwrap_or(0)
}

/// Adds a way to an open, unmarked entry unless it is dominated, and tells whether it did.
pub(super) fn offer(
    table: &mut CostTable,
    entry: EntryId,
    way: WayId,
) -> Result<bool, TooManyWays> {
    let mut cells = mem::take(table.cells_mut(entry));
    let price_of = |cell: &Cell| Price::of_way(table, cell.unmarked_way());
    let new = Price::of_way(table, way);
    let is_useful = !cells.iter().any(|old| price_of(old).dominates(new, table));
    if is_useful {
        cells.retain(|old| !new.dominates(price_of(old), table));
        cells.push(Cell { cost: new.fixed_cost, way: Some(way) });
    }
    let count = cells.len();
    *table.cells_mut(entry) = cells;
    if count > MAX_WAYS { Err(TooManyWays) } else { Ok(is_useful) }
}

/// The useful ways to apply one production. They are built up an operand at a time, and pruned
/// after each, so that their number does not multiply.
#[derive(Clone, Debug, Default)]
pub(super) struct Combinations {
    current: Prefixes,
    /// The buffer in which the prefixes get one more operand.
    longer: Prefixes,
}

/// Ways to derive the first operands of a production.
#[derive(Clone, Debug, Default)]
struct Prefixes {
    prefixes: Vec<Prefix>,
    parts: Vec<Part>,
    register_operands: Vec<EntryId>,
}

#[derive(Clone, Debug)]
struct Prefix {
    fixed_cost: u64,
    parts: Range<usize>,
    register_operands: Range<usize>,
}

/// A way to derive some or all of a production's operands.
#[derive(Clone, Copy)]
pub(super) struct Combination<'a> {
    pub(super) parts: &'a [Part],
    pub(super) price: Price<'a>,
}

impl Combinations {
    /// Finds the useful ways to apply a production at `copy`.
    pub(super) fn find(
        &mut self,
        problem: Problem,
        table: &CostTable,
        copy: CopyId,
        found: Match,
    ) -> Result<impl Iterator<Item = Combination<'_>> + use<'_>, TooManyWays> {
        let empty = Prefix { fixed_cost: found.cost.into(), parts: 0..0, register_operands: 0..0 };
        self.current.clear();
        self.current.prefixes.push(empty);
        for operand in problem.operands(copy, found.production) {
            self.longer.clear();
            if let Some(entry) = table.find(operand) {
                for prefix in self.current.iter() {
                    self.longer.add_each_extension(problem, table, prefix, entry)?;
                }
            }
            mem::swap(&mut self.current, &mut self.longer);
        }
        Ok(self.current.iter())
    }
}

impl Prefixes {
    fn clear(&mut self) {
        self.prefixes.clear();
        self.parts.clear();
        self.register_operands.clear();
    }

    fn iter(&self) -> impl Iterator<Item = Combination<'_>> {
        self.prefixes.iter().map(|prefix| Combination {
            parts: &self.parts[prefix.parts.clone()],
            price: prefix.price(&self.register_operands),
        })
    }

    /// Adds `prefix` followed by each way to have `entry` as the next operand.
    fn add_each_extension(
        &mut self,
        problem: Problem,
        table: &CostTable,
        prefix: Combination,
        entry: EntryId,
    ) -> Result<(), TooManyWays> {
        let mut add = |part, price: Price| {
            let held = prefix.price.register_operands.len() + price.register_operands.len();
            if held > problem.registers as usize {
                return Ok(());
            }
            let extended = self.write(prefix, part, price);
            self.keep_if_useful(table, extended)
        };
        match table.storage(problem.tables, entry) {
            Storage::Unmarked => table.cells(entry).iter().try_for_each(|cell| {
                let way = cell.unmarked_way();
                add(Part::Unmarked(way), Price::of_way(table, way))
            }),
            Storage::Memory => {
                let fixed_cost = table.memory_cell(entry).cost;
                add(Part::Memory(entry), Price { fixed_cost, register_operands: &[] })
            }
            Storage::Register | Storage::Registers => {
                let register_operands = slice::from_ref(&entry);
                add(Part::Register, Price { fixed_cost: 0, register_operands })
            }
        }
    }

    /// Writes the lists of `prefix` with one more part, which has this price.
    fn write(&mut self, prefix: Combination, part: Part, price: Price) -> Prefix {
        let first_part = self.parts.len();
        self.parts.extend_from_slice(prefix.parts);
        self.parts.push(part);
        let first_register_operand = self.register_operands.len();
        self.register_operands.extend_from_slice(prefix.price.register_operands);
        self.register_operands.extend_from_slice(price.register_operands);
        Prefix {
            fixed_cost: prefix.price.fixed_cost.saturating_add(price.fixed_cost),
            parts: first_part..self.parts.len(),
            register_operands: first_register_operand..self.register_operands.len(),
        }
    }

    fn keep_if_useful(&mut self, table: &CostTable, prefix: Prefix) -> Result<(), TooManyWays> {
        let Self { prefixes, register_operands, .. } = self;
        let new = prefix.price(register_operands);
        if !prefixes.iter().any(|old| old.price(register_operands).dominates(new, table)) {
            prefixes.retain(|old| !new.dominates(old.price(register_operands), table));
            prefixes.push(prefix);
        }
        if prefixes.len() > MAX_WAYS { Err(TooManyWays) } else { Ok(()) }
    }
}

impl Prefix {
    fn price<'a>(&self, list: &'a [EntryId]) -> Price<'a> {
        let register_operands = &list[self.register_operands.clone()];
        Price { fixed_cost: self.fixed_cost, register_operands }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ids::NonterminalId;

    #[test]
    fn a_way_dominates_only_if_it_wins_with_any_number_of_registers() {
        let mut table = CostTable::default();
        table.open_copy(CopyId(0));
        let [steady, spilling] = [0, 1].map(|id| table.open_entry(NonterminalId(id)));
        let cell = |cost| Cell { cost, way: None };
        table.cells_mut(steady).push(cell(4));
        table.cells_mut(spilling).extend([cell(5), cell(3)]);
        let dominates = |ours: Price, theirs: Price| ours.dominates(theirs, &table);

        let with_steady = Price { fixed_cost: 0, register_operands: &[steady] };
        let with_spilling = Price { fixed_cost: 0, register_operands: &[spilling] };
        assert!(!dominates(with_steady, with_spilling));
        assert!(!dominates(with_spilling, with_steady));
        assert!(dominates(with_steady, Price { fixed_cost: 1, ..with_spilling }));

        // However cheap a way is, its user may have no room for one more register.
        let without_registers = Price { fixed_cost: 99, register_operands: &[] };
        assert!(!dominates(with_steady, without_registers));
    }
}
