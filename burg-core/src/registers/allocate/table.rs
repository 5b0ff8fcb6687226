//! The table of the dynamic programme: what each nonterminal costs at each copy, and by which way.
//!
//! The table has an *entry* for each nonterminal that a copy derives. An entry is a row of *cells*,
//! and a cell holds a cost and the *way* that achieves it. What the cells stand for depends on the
//! nonterminal:
//!
//! | nonterminal | its cells |
//! |---|---|
//! | `#[registers]` | one for each of 1, 2, ... free registers; the last holds for any more |
//! | `#[memory]` | one, because a stored subtree has all the registers |
//! | unmarked | one for each useful way, with the cost of all but its register operands |
//!
//! Copies are added in order. The entries of the latest copy are *open*: their cells may still
//! change and grow. Closing the copy packs them behind all others.

use super::forest::CopyId;
use super::problem::CopyItem;
use crate::ids::{Id, IdVec, NonterminalId, ProductionId, define_id};
use crate::registers::error::RegisterError;
use crate::tables::{Storage, Tables};
use alloc::vec::Vec;
use core::num::NonZeroU32;

/// The cost of what has no program. Costs are added with saturation, so it is absorbing.
pub(super) const INFINITE: u64 = u64::MAX;

define_id! {
    /// An entry of the table.
    pub(super) struct EntryId(u32);
}

/// A [`Way`]. It counts from 1, so that `Option<WayId>` keeps a [`Cell`] small.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct WayId(NonZeroU32);

impl Id for WayId {
    #[inline]
    fn new(index: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(index as u32))
    }

    #[inline]
    fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

/// A run of elements in one of the table's lists.
#[derive(Clone, Copy, Debug, Default)]
struct Span {
    start: u32,
    end: u32,
}

impl Span {
    /// The elements of `list` from `start` on.
    fn tail<T>(list: &[T], start: usize) -> Self {
        Self { start: start as u32, end: list.len() as u32 }
    }

    #[inline]
    fn of<T>(self, list: &[T]) -> &[T] {
        &list[self.start as usize..self.end as usize]
    }
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    item: CopyItem,
    /// Empty while the entry is open.
    cells: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C, packed(4))]
pub(super) struct Cell {
    pub(super) cost: u64,
    /// `None` only in [`Cell::UNDERIVED`] and [`Cell::ALREADY_STORED`].
    pub(super) way: Option<WayId>,
}

impl Cell {
    /// There is no program with so few registers.
    pub(super) const UNDERIVED: Self = Self { cost: INFINITE, way: None };
    /// Another tree has left the value in memory.
    pub(super) const ALREADY_STORED: Self = Self { cost: 0, way: None };

    /// The way in a cell of an unmarked entry.
    pub(super) fn unmarked_way(self) -> WayId {
        self.way.expect("each cell of an unmarked entry has a way")
    }
}

/// A production, with a way chosen for each of its unmarked operands. This is what Aho and Johnson
/// call an instruction: a pattern whose leaves are all in registers or in memory.
#[derive(Clone, Copy, Debug)]
pub(super) struct Way {
    pub(super) production: ProductionId,
    /// The cost of everything but the register operands, whose costs depend on their order.
    pub(super) fixed_cost: u64,
    parts: Span,
    register_operands: Span,
}

/// How a way gets one operand of its production.
#[derive(Clone, Copy, Debug)]
pub(super) enum Part {
    /// It is one of the way's register operands.
    Register,
    /// It is computed into memory beforehand.
    Memory(EntryId),
    /// It is derived in this way, as a part of the same instruction.
    Unmarked(WayId),
}

/// The lengths of the lists before a way was started.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    ways: usize,
    parts: usize,
    register_operands: usize,
}

#[derive(Clone, Debug, Default)]
pub(super) struct CostTable {
    /// The first entry of each copy, the open one included.
    first_entries: IdVec<CopyId, EntryId>,
    entries: IdVec<EntryId, Entry>,
    /// The cells of the closed entries.
    cells: Vec<Cell>,
    /// The entries from here on are open.
    first_open: EntryId,
    /// The cells of each open entry in turn. Further vectors are empty, and kept for their memory.
    open_cells: Vec<Vec<Cell>>,
    ways: IdVec<WayId, Way>,
    parts: Vec<Part>,
    register_operands: Vec<EntryId>,
}

/// Reading.
impl CostTable {
    pub(super) fn entry_count(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub(super) fn entries_at(
        &self,
        copy: CopyId,
    ) -> impl ExactSizeIterator<Item = EntryId> + use<> {
        let next = self.first_entries.get(CopyId::new(copy.index() + 1));
        let end = next.map_or(self.entries.len(), |next| next.index());
        (self.first_entries[copy].index()..end).map(EntryId::new)
    }

    /// The entry of an item, if its copy derives its nonterminal.
    #[inline]
    pub(super) fn find(&self, item: CopyItem) -> Option<EntryId> {
        self.entries_at(item.copy).find(|&entry| self.item(entry).nonterminal == item.nonterminal)
    }

    #[inline]
    pub(super) fn item(&self, entry: EntryId) -> CopyItem {
        self.entries[entry].item
    }

    #[inline]
    pub(super) fn storage(&self, tables: &Tables, entry: EntryId) -> Storage {
        tables.nonterminal(self.item(entry).nonterminal).storage
    }

    /// The cheapest of a copy's `#[memory]` entries.
    pub(super) fn cheapest_in_memory(&self, tables: &Tables, copy: CopyId) -> Option<EntryId> {
        let is_in_memory = |&entry: &EntryId| self.storage(tables, entry) == Storage::Memory;
        self.entries_at(copy).filter(is_in_memory).min_by_key(|&entry| self.memory_cell(entry).cost)
    }

    #[inline]
    pub(super) fn cells(&self, entry: EntryId) -> &[Cell] {
        match entry.index().checked_sub(self.first_open.index()) {
            Some(position) => &self.open_cells[position],
            None => self.entries[entry].cells.of(&self.cells),
        }
    }

    /// The best way to derive a marked entry with this many free registers, which is at least one.
    #[inline]
    pub(super) fn cell(&self, entry: EntryId, free: u32) -> Cell {
        let cells = self.cells(entry);
        cells[cells.len().min(free as usize) - 1]
    }

    /// The only cell of a `#[memory]` entry.
    #[inline]
    pub(super) fn memory_cell(&self, entry: EntryId) -> Cell {
        self.cells(entry)[0]
    }

    /// The number of free registers beyond which a `#[registers]` entry gets no cheaper.
    #[inline]
    pub(super) fn enough_registers(&self, entry: EntryId) -> u32 {
        self.cells(entry).len() as u32
    }

    #[inline]
    pub(super) fn way(&self, way: WayId) -> &Way {
        &self.ways[way]
    }

    /// A part for each operand of the way's production.
    #[inline]
    pub(super) fn parts(&self, way: WayId) -> &[Part] {
        self.ways[way].parts.of(&self.parts)
    }

    /// All that a way reads from registers, left to right. It includes what its parts read.
    #[inline]
    pub(super) fn register_operands(&self, way: WayId) -> &[EntryId] {
        self.ways[way].register_operands.of(&self.register_operands)
    }
}

/// Adding copies and entries.
impl CostTable {
    pub(super) fn clear(&mut self) {
        self.first_entries.as_mut_vec().clear();
        self.entries.as_mut_vec().clear();
        self.cells.clear();
        self.first_open = self.entries.next_id();
        self.open_cells.iter_mut().for_each(Vec::clear);
        self.ways.as_mut_vec().clear();
        self.parts.clear();
        self.register_operands.clear();
    }

    pub(super) fn open_copy(&mut self, copy: CopyId) {
        debug_assert_eq!(copy, self.first_entries.next_id(), "copies are added in order");
        self.first_entries.push(self.first_open);
    }

    /// The open copy's entry for a nonterminal. If it is new, the caller must give it a cell.
    pub(super) fn open_entry(&mut self, nonterminal: NonterminalId) -> EntryId {
        let item = CopyItem { copy: CopyId::new(self.first_entries.len() - 1), nonterminal };
        if let Some(entry) = self.find(item) {
            return entry;
        }
        if self.entries.len() - self.first_open.index() == self.open_cells.len() {
            self.open_cells.push(Vec::new());
        }
        self.entries.push(Entry { item, cells: Span::default() })
    }

    /// The cells of an open entry.
    #[inline]
    pub(super) fn cells_mut(&mut self, entry: EntryId) -> &mut Vec<Cell> {
        &mut self.open_cells[entry.index() - self.first_open.index()]
    }

    pub(super) fn close_copy(&mut self) -> Result<(), RegisterError> {
        let open_entries = self.entries.iter_mut().skip(self.first_open.index());
        for (entry, cells) in open_entries.zip(&mut self.open_cells) {
            debug_assert!(!cells.is_empty());
            // The last cell holds for any more registers, so it need not be repeated.
            while matches!(cells[..], [.., before, last] if before == last) {
                cells.pop();
            }
            let start = self.cells.len();
            self.cells.append(cells);
            entry.cells = Span::tail(&self.cells, start);
        }
        self.first_open = self.entries.next_id();
        let operands = self.parts.len() + self.register_operands.len();
        if self.cells.len().max(self.ways.len()).max(operands) >= u32::MAX as usize {
            return Err(RegisterError::TooLarge);
        }
        Ok(())
    }
}

/// Adding a way: start it, push its operands, and finish it. It can be withdrawn at any point.
impl CostTable {
    #[inline]
    pub(super) fn start_way(&self) -> Mark {
        Mark {
            ways: self.ways.len(),
            parts: self.parts.len(),
            register_operands: self.register_operands.len(),
        }
    }

    #[inline]
    pub(super) fn push_part(&mut self, part: Part) {
        self.parts.push(part);
    }

    #[inline]
    pub(super) fn push_register_operand(&mut self, entry: EntryId) {
        self.register_operands.push(entry);
    }

    #[inline]
    pub(super) fn finish_way(
        &mut self,
        start: Mark,
        production: ProductionId,
        fixed_cost: u64,
    ) -> WayId {
        let parts = Span::tail(&self.parts, start.parts);
        let register_operands = Span::tail(&self.register_operands, start.register_operands);
        self.ways.push(Way { production, fixed_cost, parts, register_operands })
    }

    #[inline]
    pub(super) fn withdraw_way(&mut self, start: Mark) {
        self.ways.as_mut_vec().truncate(start.ways);
        self.parts.truncate(start.parts);
        self.register_operands.truncate(start.register_operands);
    }
}
