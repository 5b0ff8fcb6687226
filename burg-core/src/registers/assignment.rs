//! The best order for an instruction's register operands.
//!
//! Aho and Johnson try every permutation. But an operand's cost depends only on its own turn, so
//! this is an assignment problem, and only the last few turns are short of registers at all.

use alloc::vec::Vec;

/// The cost of what has no program.
pub(super) const INFINITE: u64 = u64::MAX;

/// Dearer than any sum of finite costs.
const FORBIDDEN: i128 = 1 << 96;
const UNASSIGNED: usize = usize::MAX;

/// An operand's costs with 1, 2, ... registers. The last entry holds for any more.
pub(super) trait Operands {
    fn count(&self) -> usize;
    /// The number of entries.
    fn enough(&self, operand: usize) -> u32;
    fn cost(&self, operand: usize, registers: u32) -> u64;
}

#[derive(Clone, Debug, Default)]
pub(super) struct Assignment {
    /// The operands in order of evaluation.
    pub(super) order: Vec<usize>,
    columns: Vec<Column>,
    potentials: Vec<i128>,
}

/// An operand in the Hungarian method. The rows are turns.
#[derive(Clone, Copy, Debug)]
struct Column {
    operand: usize,
    row: usize,
    potential: i128,
    distance: i128,
    previous: usize,
    reached: bool,
}

impl Assignment {
    /// Fills `order`, and returns its cost when the first operand has `registers` free.
    pub(super) fn solve(&mut self, operands: &impl Operands, registers: u32) -> u64 {
        let count = operands.count();
        if count > registers as usize {
            return INFINITE;
        }
        self.sort(operands);
        let cost = self.cost(operands, registers);
        let mut turns = self.order.iter().zip(0..);
        if turns.all(|(&operand, turn)| operands.enough(operand) <= registers - turn) {
            return cost;
        }
        match count {
            1 => cost,
            2 => {
                self.order.swap(0, 1);
                let swapped = self.cost(operands, registers);
                if cost <= swapped {
                    self.order.swap(0, 1);
                }
                cost.min(swapped)
            }
            _ => {
                self.assign_last_turns(operands, registers);
                self.cost(operands, registers)
            }
        }
    }

    /// The number of registers beyond which [`solve`](Self::solve) gets no cheaper.
    pub(super) fn enough(&mut self, operands: &impl Operands) -> u32 {
        self.sort(operands);
        let turns = self.order.iter().zip(0..);
        turns.map(|(&operand, turn)| operands.enough(operand) + turn).max().unwrap_or(0)
    }

    fn sort(&mut self, operands: &impl Operands) {
        self.order.clear();
        self.order.extend(0..operands.count());
        self.order.sort_unstable_by_key(|&operand| (!operands.enough(operand), operand));
    }

    fn cost(&self, operands: &impl Operands, registers: u32) -> u64 {
        let turns = self.order.iter().zip(0..);
        let costs = turns.map(|(&operand, turn)| operands.cost(operand, registers - turn));
        costs.fold(0, u64::saturating_add)
    }

    /// Gives the turns at which some operand would be short of registers to those that lose least.
    fn assign_last_turns(&mut self, operands: &impl Operands, registers: u32) {
        let (count, most) = (self.order.len(), operands.enough(self.order[0]));
        let first_turn = (registers + 1).saturating_sub(most) as usize;
        let loss = |row: usize, operand| match operands
            .cost(operand, registers - (first_turn + row) as u32)
        {
            INFINITE => FORBIDDEN,
            cost => i128::from(cost) - i128::from(operands.cost(operand, most)),
        };
        let column = |operand| Column {
            operand,
            row: UNASSIGNED,
            potential: 0,
            distance: 0,
            previous: 0,
            reached: false,
        };
        self.columns.clear();
        // The last column is where each search for an augmenting path starts.
        self.columns.extend(self.order.iter().copied().chain([UNASSIGNED]).map(column));
        self.potentials.clear();
        self.potentials.resize(count - first_turn, 0);
        (0..count - first_turn).for_each(|row| self.augment(row, &loss));

        let mut early = 0;
        for column in &self.columns[..count] {
            let turn = if column.row == UNASSIGNED { early } else { first_turn + column.row };
            early += usize::from(column.row == UNASSIGNED);
            self.order[turn] = column.operand;
        }
    }

    fn augment(&mut self, row: usize, loss: &impl Fn(usize, usize) -> i128) {
        let Self { columns, potentials, .. } = self;
        let start = columns.len() - 1;
        columns.iter_mut().for_each(|it| (it.distance, it.reached) = (i128::MAX, false));
        columns[start].row = row;
        let mut current = start;
        while columns[current].row != UNASSIGNED {
            columns[current].reached = true;
            let row = columns[current].row;
            let mut nearest = (i128::MAX, start);
            for (at, column) in columns.iter_mut().enumerate().filter(|(_, it)| !it.reached) {
                let distance = loss(row, column.operand) - potentials[row] - column.potential;
                if distance < column.distance {
                    (column.distance, column.previous) = (distance, current);
                }
                nearest = nearest.min((column.distance, at));
            }
            for column in columns.iter_mut() {
                if column.reached {
                    potentials[column.row] += nearest.0;
                    column.potential -= nearest.0;
                } else {
                    column.distance -= nearest.0;
                }
            }
            current = nearest.1;
        }
        while current != start {
            let previous = columns[current].previous;
            columns[current].row = columns[previous].row;
            current = previous;
        }
    }
}
