//! Plain arrays for the first step of a look-up, which take half the time of hashing.
//!
//! A *view* is the set of nonterminals that an operator's rules want of one operand, and the states
//! that look alike in it form a class: see [`classes`](super::classes). The first 255 classes that
//! turn up in a view get small numbers, their *ranks*. Each operator has a grid of entries with a
//! row for each rank of its left operand, and a column for each rank of its right one.
//!
//! Rank 0 stands for a state that has no rank yet, so its entries stay empty and the look-up fails.
//! The exception is an operand that the operator lacks, which always has rank 0.
//!
//! These only repeat what [`Transitions`](super::Transitions) holds. So when a grid has to grow,
//! all are simply emptied, and what does not fit is left out.

use super::classes::{ClassId, Classes, ViewId};
use super::state::StateId;
use super::transitions::{Entry, PackedEntry};
use crate::ids::{IdVec, OperatorId};
use alloc::{vec, vec::Vec};

const MOST_ENTRIES: usize = 1 << 20;
const FIRST_STATE_CAPACITY: usize = 64;

/// Where to look for one operator.
#[derive(Clone, Copy, Debug)]
struct Grid {
    /// Where the views of its first two operands start in [`Shortcuts::ranks`].
    rank_starts: [u32; 2],
    /// Where its entries start.
    start: u32,
    /// Its entries have 2 to this power of columns.
    column_bits: u32,
}

impl Grid {
    #[inline(always)]
    fn entry_index(&self, row: usize, column: usize) -> usize {
        self.start as usize + (row << self.column_bits) + column
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Shortcuts {
    grids: IdVec<OperatorId, Grid>,
    /// View after view, the rank of each state's class.
    ranks: Vec<u8>,
    /// How many states each view has room for in `ranks`.
    state_capacity: usize,
    /// By view, the classes with the ranks from 1 up.
    ranked: Vec<Vec<ClassId>>,
    entries: Vec<PackedEntry>,
}

impl Shortcuts {
    pub(super) fn new(classes: &Classes) -> Self {
        let mut shortcuts =
            Self { ranked: vec![Vec::new(); classes.view_count()], ..Self::default() };
        shortcuts.lay_out_ranks(classes, FIRST_STATE_CAPACITY);
        shortcuts
    }

    /// A function for what the first key of a node leads to, given its operator and the states of
    /// its first two operands. Any state will do for a missing operand, whose ranks are all 0.
    #[inline(always)]
    pub(super) fn reader(&self) -> impl Fn(usize, [StateId; 2]) -> PackedEntry {
        let (grids, ranks, entries) = (&*self.grids, &self.ranks[..], &self.entries[..]);
        move |operator, [left, right]| {
            let grid = &grids[operator];
            let row = usize::from(ranks[grid.rank_starts[0] as usize + left.index()]);
            let column = usize::from(ranks[grid.rank_starts[1] as usize + right.index()]);
            entries[grid.entry_index(row, column)]
        }
    }

    /// Makes sure that `ranks` has room for the newest state.
    pub(super) fn make_room_for(&mut self, classes: &Classes, state: StateId) {
        if state.index() == self.state_capacity {
            self.lay_out_ranks(classes, 2 * self.state_capacity);
        }
    }

    /// Notes an entry, if there is room. `operands` are the first two, as far as there are any.
    pub(super) fn record(
        &mut self,
        classes: &Classes,
        operator: OperatorId,
        operands: impl Iterator<Item = (StateId, ClassId)>,
        entry: Entry,
    ) {
        let mut operand_ranks = [0; 2];
        for (position, (state, class)) in operands.enumerate() {
            let view = classes.view(operator, position);
            let Some(rank) = self.rank(classes, view, class) else { return };
            self.ranks[view.index() * self.state_capacity + state.index()] = rank;
            operand_ranks[position] = usize::from(rank);
        }
        let [row, column] = operand_ranks;
        self.entries[self.grids[operator].entry_index(row, column)] = entry.pack();
    }

    /// The rank of a class, which it gets now if there is room for it.
    fn rank(&mut self, classes: &Classes, view: ViewId, class: ClassId) -> Option<u8> {
        let ranked = &mut self.ranked[view.index()];
        if let Some(position) = ranked.iter().position(|&known| known == class) {
            return Some(position as u8 + 1);
        }
        let rank = u8::try_from(ranked.len() + 1).ok()?;
        // A side doubles when it is full, which at worst makes a grid four times as large.
        if rank.is_power_of_two() && 4 * self.entries.len() > MOST_ENTRIES {
            return None;
        }
        ranked.push(class);
        if rank.is_power_of_two() {
            self.lay_out_grids(classes);
        }
        Some(rank)
    }

    /// Resizes `ranks`, and forgets the rank of each state and all entries.
    fn lay_out_ranks(&mut self, classes: &Classes, state_capacity: usize) {
        self.state_capacity = state_capacity;
        self.ranks = vec![0; state_capacity * classes.view_count()];
        self.lay_out_grids(classes);
    }

    /// Sizes each grid for the ranks given out so far, and forgets all entries.
    fn lay_out_grids(&mut self, classes: &Classes) {
        let mut end = 0;
        let grid = |operator| {
            let views = [0, 1].map(|position| classes.view(operator, position).index());
            let [rows, columns] =
                views.map(|view| (self.ranked[view].len() as u32 + 1).next_power_of_two());
            let start = end;
            end += rows * columns;
            Grid {
                rank_starts: views.map(|view| (view * self.state_capacity) as u32),
                start,
                column_bits: columns.ilog2(),
            }
        };
        self.grids = OperatorId::up_to(classes.operator_count()).map(grid).collect();
        self.entries = vec![PackedEntry::EMPTY; end as usize];
    }
}
