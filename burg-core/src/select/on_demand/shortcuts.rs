//! Plain arrays for the first step of a look-up, which take half the time of hashing.
//!
//! The first classes of each view get small numbers, their *ranks*. Each operator has a block of
//! entries with a row for each rank of its left operand, and a column for each of its right one.
//! Rank 0 means that there is none, and the entries for it stay empty unless the operand is missing.
//!
//! These only repeat what [`Transitions`](super::Transitions) holds. So when a block has to grow,
//! all are simply emptied, and what does not fit is left out.

use super::classes::{ClassId, Classes, ViewId};
use super::state::StateId;
use super::transitions::{Entry, PackedEntry};
use crate::ids::{IdVec, OperatorId};
use alloc::{vec, vec::Vec};

const MOST_ENTRIES: usize = 1 << 20;
const FIRST_CAPACITY: usize = 64;

/// Where to look for one operator.
#[derive(Clone, Copy, Debug)]
struct Block {
    /// Where the rows for the views of its first two operands start in `ranks`.
    rank_rows: [u32; 2],
    /// Where its entries start.
    start: u32,
    /// Its entries have 2 to this power of columns.
    column_bits: u32,
}

impl Block {
    #[inline(always)]
    fn entry(&self, row: usize, column: usize) -> usize {
        self.start as usize + (row << self.column_bits) + column
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Shortcuts {
    blocks: IdVec<OperatorId, Block>,
    /// A row for each view, with the rank of each state's class.
    ranks: Vec<u8>,
    /// How many states a row of `ranks` has room for.
    capacity: usize,
    /// By view, the classes with the ranks from 1 up.
    ranked: Vec<Vec<ClassId>>,
    entries: Vec<PackedEntry>,
}

impl Shortcuts {
    pub(super) fn new(classes: &Classes) -> Self {
        let mut shortcuts =
            Self { ranked: vec![Vec::new(); classes.view_count()], ..Self::default() };
        shortcuts.lay_out_ranks(classes, FIRST_CAPACITY);
        shortcuts
    }

    /// A function for what the first key of a node leads to, given its operator and the states of
    /// its first two operands. Any state will do for a missing operand, whose ranks are all 0.
    #[inline(always)]
    pub(super) fn reader(&self) -> impl Fn(usize, [StateId; 2]) -> PackedEntry {
        let (blocks, ranks, entries) = (&*self.blocks, &self.ranks[..], &self.entries[..]);
        move |operator, [left, right]| {
            let block = &blocks[operator];
            let row = usize::from(ranks[block.rank_rows[0] as usize + left.index()]);
            let column = usize::from(ranks[block.rank_rows[1] as usize + right.index()]);
            entries[block.entry(row, column)]
        }
    }

    /// Makes sure that the rows of ranks have room for the newest state.
    pub(super) fn make_room_for(&mut self, classes: &Classes, state: StateId) {
        if state.index() == self.capacity {
            self.lay_out_ranks(classes, 2 * self.capacity);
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
        let mut ranks = [0; 2];
        for (position, (state, class)) in operands.enumerate() {
            let view = classes.view(operator, position);
            let Some(rank) = self.rank(classes, view, class) else { return };
            self.ranks[view.index() * self.capacity + state.index()] = rank;
            ranks[position] = usize::from(rank);
        }
        let [row, column] = ranks;
        self.entries[self.blocks[operator].entry(row, column)] = entry.pack();
    }

    /// The rank of a class, which it gets now if there is room for it.
    fn rank(&mut self, classes: &Classes, view: ViewId, class: ClassId) -> Option<u8> {
        let ranked = &mut self.ranked[view.index()];
        if let Some(position) = ranked.iter().position(|&known| known == class) {
            return Some(position as u8 + 1);
        }
        let rank = u8::try_from(ranked.len() + 1).ok()?;
        // A side of a block doubles when it is full, which at worst makes a block four times as large.
        if rank.is_power_of_two() && 4 * self.entries.len() > MOST_ENTRIES {
            return None;
        }
        ranked.push(class);
        if rank.is_power_of_two() {
            self.lay_out_blocks(classes);
        }
        Some(rank)
    }

    fn lay_out_ranks(&mut self, classes: &Classes, capacity: usize) {
        self.capacity = capacity;
        self.ranks = vec![0; capacity * classes.view_count()];
        self.lay_out_blocks(classes);
    }

    fn lay_out_blocks(&mut self, classes: &Classes) {
        let mut end = 0;
        let block = |operator| {
            let views = [0, 1].map(|position| classes.view(operator, position).index());
            let [rows, columns] =
                views.map(|view| (self.ranked[view].len() as u32 + 1).next_power_of_two());
            let start = end;
            end += rows * columns;
            Block {
                rank_rows: views.map(|view| (view * self.capacity) as u32),
                start,
                column_bits: columns.ilog2(),
            }
        };
        self.blocks = OperatorId::up_to(classes.operator_count()).map(block).collect();
        self.entries = vec![PackedEntry::EMPTY; end as usize];
    }
}
