//! The assignment problem, solved by the Hungarian method.
//!
//! Each row of a matrix of costs must get a column of its own, so that the sum of the chosen costs
//! is least. In the matrix below, both rows like the first column best. The second row has more to
//! lose, so it gets that column, and the sum is 2 + 1.
//!
//! ```text
//!  1  (2)  9
//! (1)  5   9
//! ```
//!
//! Rows are added one at a time, each along a shortest path that ends in a free column. Each row
//! and each column has a *potential*. The invariant is that a cost is never less than the
//! potentials of its row and its column together, and that a chosen cost equals them. So the
//! differences are never negative, and Dijkstra's search can take them as distances.

use crate::ids::{IdVec, define_id};

define_id! {
    /// A row of the matrix.
    pub(super) struct RowId(u32);
    /// A column of the matrix.
    pub(super) struct ColumnId(u32);
}

#[derive(Clone, Debug, Default)]
pub(super) struct Hungarian {
    row_potentials: IdVec<RowId, i128>,
    columns: IdVec<ColumnId, Column>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Column {
    /// The row that has it.
    row: Option<RowId>,
    potential: i128,
    /// How far it is from the rows that the current search has reached.
    distance: i128,
    /// The column before it on that path; `None` if the new row leads straight to it.
    previous: Option<ColumnId>,
    is_reached: bool,
}

impl Hungarian {
    /// Finds a cheapest assignment, which [`rows`](Self::rows) then gives.
    pub(super) fn solve(
        &mut self,
        rows: usize,
        columns: usize,
        cost: impl Fn(RowId, ColumnId) -> i128,
    ) {
        debug_assert!(rows <= columns);
        self.row_potentials.reset(0, rows);
        self.columns.reset(Column::default(), columns);
        for row in RowId::up_to(rows) {
            let free_column = self.find_path(row, &cost);
            self.augment(row, free_column);
        }
    }

    /// For each column, the row that got it.
    pub(super) fn rows(&self) -> impl Iterator<Item = Option<RowId>> {
        self.columns.iter().map(|column| column.row)
    }

    /// Searches from a new row to the nearest free column, which it returns.
    fn find_path(&mut self, new_row: RowId, cost: &impl Fn(RowId, ColumnId) -> i128) -> ColumnId {
        for column in &mut self.columns {
            column.distance = i128::MAX;
            column.is_reached = false;
        }
        let mut row = new_row;
        let mut previous = None;
        loop {
            let nearest = self.relax(row, previous, cost);
            self.shift_potentials(new_row, self.columns[nearest].distance);
            let Some(owner) = self.columns[nearest].row else { return nearest };
            // The column is taken, so its owner would have to move on.
            self.columns[nearest].is_reached = true;
            row = owner;
            previous = Some(nearest);
        }
    }

    /// Tries the paths through `row`, which has the column `previous`. Returns the nearest column
    /// that is not yet reached.
    fn relax(
        &mut self,
        row: RowId,
        previous: Option<ColumnId>,
        cost: &impl Fn(RowId, ColumnId) -> i128,
    ) -> ColumnId {
        let mut nearest = None;
        let mut least_distance = i128::MAX;
        for id in self.columns.ids() {
            let column = &mut self.columns[id];
            if column.is_reached {
                continue;
            }
            let distance = cost(row, id) - self.row_potentials[row] - column.potential;
            if distance < column.distance {
                column.distance = distance;
                column.previous = previous;
            }
            if column.distance < least_distance {
                least_distance = column.distance;
                nearest = Some(id);
            }
        }
        nearest.expect("there are no more rows than columns")
    }

    /// Brings every column that is not yet reached closer by `amount`, and keeps the invariant.
    fn shift_potentials(&mut self, new_row: RowId, amount: i128) {
        self.row_potentials[new_row] += amount;
        for column in &mut self.columns {
            match column.row {
                Some(row) if column.is_reached => {
                    self.row_potentials[row] += amount;
                    column.potential -= amount;
                }
                _ => column.distance -= amount,
            }
        }
    }

    /// Moves each row on the path on by one column, which frees the first for the new row.
    fn augment(&mut self, new_row: RowId, free_column: ColumnId) {
        let mut column = free_column;
        while let Some(previous) = self.columns[column].previous {
            self.columns[column].row = self.columns[previous].row;
            column = previous;
        }
        self.columns[column].row = Some(new_row);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_earlier_row_gives_way_to_one_that_has_more_to_lose() {
        let costs = [[1, 2, 9], [1, 5, 9]];
        let mut hungarian = Hungarian::default();
        hungarian.solve(2, 3, |row, column| costs[row.index()][column.index()]);
        assert!(hungarian.rows().eq([Some(RowId(1)), Some(RowId(0)), None]));
    }

    #[test]
    fn a_path_may_move_several_rows() {
        let costs = [[0, 1, 9], [9, 0, 1], [0, 9, 9]];
        let mut hungarian = Hungarian::default();
        hungarian.solve(3, 3, |row, column| costs[row.index()][column.index()]);
        assert!(hungarian.rows().eq([2, 0, 1].map(|row| Some(RowId(row)))));
    }
}
