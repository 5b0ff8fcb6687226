//! The best order for an instruction's register operands.
//!
//! With j registers free, the operand that takes the first *turn* has j, the next has j − 1, and
//! so on. Aho and Johnson try every permutation. But an operand's cost depends only on its own
//! turn, so this is an assignment problem, and only the last few turns are short of registers.
//!
//! Suppose that two registers are free. With one and two registers, `x` costs 9 and 6, and `y`
//! costs 8 and 3. Whichever goes second has only one. That loses 3 on `x` and 5 on `y`, so `y` goes
//! first, and the two cost 3 + 9.

use super::hungarian::{ColumnId, Hungarian, RowId};
use super::table::{CostTable, EntryId, INFINITE, WayId};
use alloc::vec::Vec;
use core::cmp::Reverse;

/// A cost with room for differences, in which [`INFINITE`] is dearer than any sum of finite costs.
pub(super) fn widen(cost: u64) -> i128 {
    if cost == INFINITE { 1 << 96 } else { i128::from(cost) }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Turns {
    /// The operands in order of evaluation.
    order: Vec<Operand>,
    /// The operands in the order of the columns of `hungarian`.
    columns: Vec<Operand>,
    hungarian: Hungarian,
}

#[derive(Clone, Copy, Debug)]
struct Operand {
    entry: EntryId,
    /// Its position among the instruction's register operands, from the left.
    position: u32,
    /// The number of registers beyond which it gets no cheaper.
    enough: u32,
}

/// An operand, and how many registers are free while it is computed.
#[derive(Clone, Copy)]
pub(super) struct Turn {
    pub(super) entry: EntryId,
    pub(super) free: u32,
}

impl Turns {
    /// Orders the register operands of `way` for this many free registers, and returns the cost of
    /// the whole way. If that is finite, [`in_order`](Self::in_order) gives the order.
    pub(super) fn solve(&mut self, table: &CostTable, way: WayId, free: u32) -> u64 {
        let operands = self.arrange(table, table.register_operands(way), free);
        operands.saturating_add(table.way(way).fixed_cost)
    }

    /// The latest order, when the first operand has this many registers.
    pub(super) fn in_order(&self, free: u32) -> impl Iterator<Item = Turn> {
        let operands = self.order.iter().zip(0..);
        operands.map(move |(operand, earlier)| Turn { entry: operand.entry, free: free - earlier })
    }

    /// The number of free registers beyond which `way` gets no cheaper.
    pub(super) fn enough_registers(&mut self, table: &CostTable, way: WayId) -> u32 {
        self.sort_neediest_first(table, table.register_operands(way));
        self.enough_for_order()
    }

    /// Finds the cheapest order of `operands`, and returns their cost.
    fn arrange(&mut self, table: &CostTable, operands: &[EntryId], free: u32) -> u64 {
        if operands.len() > free as usize {
            return INFINITE;
        }
        self.sort_neediest_first(table, operands);
        if operands.len() == 1 || self.enough_for_order() <= free {
            return self.cost_of_order(table, free);
        }
        if operands.len() == 2 {
            return self.try_both_orders(table, free);
        }
        self.assign_last_turns(table, free);
        self.cost_of_order(table, free)
    }

    fn sort_neediest_first(&mut self, table: &CostTable, operands: &[EntryId]) {
        self.order.clear();
        self.order.extend(operands.iter().enumerate().map(|(position, &entry)| Operand {
            entry,
            position: position as u32,
            enough: table.enough_registers(entry),
        }));
        self.order.sort_unstable_by_key(|operand| (Reverse(operand.enough), operand.position));
    }

    /// The fewest free registers with which no operand is short in its turn.
    fn enough_for_order(&self) -> u32 {
        let operands = self.order.iter().zip(0..);
        operands.map(|(operand, earlier)| operand.enough + earlier).max().unwrap_or(0)
    }

    fn cost_of_order(&self, table: &CostTable, free: u32) -> u64 {
        let costs = self.in_order(free).map(|turn| table.cell(turn.entry, turn.free).cost);
        costs.fold(0, u64::saturating_add)
    }

    fn try_both_orders(&mut self, table: &CostTable, free: u32) -> u64 {
        let sorted = self.cost_of_order(table, free);
        self.order.swap(0, 1);
        let swapped = self.cost_of_order(table, free);
        if sorted <= swapped {
            self.order.swap(0, 1);
        }
        sorted.min(swapped)
    }

    /// Gives the turns at which some operand would be short of registers to those that lose least.
    /// These turns are the rows of an assignment problem, and the operands are its columns.
    fn assign_last_turns(&mut self, table: &CostTable, free: u32) {
        let Self { order, columns, hungarian } = self;
        columns.clone_from(order);
        let enough_for_any = columns[0].enough;
        let first_short_turn = (free + 1).saturating_sub(enough_for_any);
        let turn_of = |row: RowId| first_short_turn as usize + row.index();
        let loss = |row: RowId, column: ColumnId| {
            let cost_with = |free| table.cell(columns[column.index()].entry, free).cost;
            match cost_with(free - turn_of(row) as u32) {
                INFINITE => widen(INFINITE),
                cost => i128::from(cost) - i128::from(cost_with(enough_for_any)),
            }
        };
        hungarian.solve(columns.len() - first_short_turn as usize, columns.len(), loss);

        // The other operands lose nothing in any of the early turns, and keep their order.
        let mut early_turn = 0;
        for (&operand, row) in columns.iter().zip(hungarian.rows()) {
            if let Some(row) = row {
                order[turn_of(row)] = operand;
            } else {
                order[early_turn] = operand;
                early_turn += 1;
            }
        }
        debug_assert_eq!(early_turn, first_short_turn as usize);
    }
}

#[cfg(test)]
mod tests {
    use super::super::forest::CopyId;
    use super::super::table::Cell;
    use super::*;
    use crate::ids::NonterminalId;

    /// The cost and the order of operands that have these costs with 1, 2, ... registers.
    fn arrange(vectors: &[&[u64]], free: u32) -> (u64, Vec<usize>) {
        let mut table = CostTable::default();
        table.open_copy(CopyId(0));
        let mut operands = Vec::new();
        for (nonterminal, costs) in NonterminalId::up_to(vectors.len()).zip(vectors) {
            let entry = table.open_entry(nonterminal);
            table.cells_mut(entry).extend(costs.iter().map(|&cost| Cell { cost, way: None }));
            operands.push(entry);
        }
        let mut turns = Turns::default();
        let cost = turns.arrange(&table, &operands, free);
        (cost, turns.in_order(free).map(|turn| turn.entry.index()).collect())
    }

    #[test]
    fn the_operand_that_would_lose_more_goes_first() {
        assert_eq!(arrange(&[&[9, 6], &[8, 3]], 2), (12, [1, 0].into()));
        assert_eq!(arrange(&[&[9, 6], &[8, 3]], 3), (9, [0, 1].into()));
    }

    #[test]
    fn the_neediest_operand_goes_last_if_it_loses_least() {
        let vectors: [&[u64]; 3] = [&[7, 6, 5], &[INFINITE, 2], &[9, 2]];
        let (cost, order) = arrange(&vectors, 3);
        assert_eq!(cost, 11);
        assert_eq!(order[2], 0);
    }

    #[test]
    fn each_operand_takes_a_register() {
        assert_eq!(arrange(&[&[1], &[1]], 1).0, INFINITE);
    }
}
