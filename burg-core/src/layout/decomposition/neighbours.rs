//! An undirected graph of blocks that can gain edges and lose blocks cheaply.

use crate::ids::{IdVec, define_id};
use crate::layout::ids::{BlockId, PackedOption};
use alloc::vec::Vec;

define_id! {
    /// A cell of a linked list.
    struct CellId(u32);
}

/// A linked list of neighbours for each block.
///
/// A list may hold a neighbour twice, or one that has been removed. Such *stale* cells are unlinked
/// only when a reader passes them. So neither an edge nor a removal has to search a list.
pub(super) struct Neighbours {
    heads: IdVec<BlockId, PackedOption<CellId>>,
    cells: IdVec<CellId, Cell>,
    /// The head of the list of unlinked cells, which are used again.
    free: PackedOption<CellId>,
}

#[derive(Clone, Copy)]
struct Cell {
    neighbour: BlockId,
    next: PackedOption<CellId>,
}

impl Neighbours {
    pub(super) fn new(block_count: usize) -> Self {
        let heads = IdVec::filled(PackedOption::NONE, block_count);
        Self { heads, cells: IdVec::new(), free: PackedOption::NONE }
    }

    /// Makes each of two blocks a neighbour of the other.
    pub(super) fn connect(&mut self, first: BlockId, second: BlockId) {
        self.prepend(first, second);
        self.prepend(second, first);
    }

    /// Fills `bag` with `block` and then its neighbours, and tells whether there are at most `limit`.
    ///
    /// It stops as soon as there are more. So a block with a million neighbours costs no more to ask
    /// about than any other.
    pub(super) fn gather(
        &mut self,
        block: BlockId,
        is_removed: impl Fn(BlockId) -> bool,
        limit: usize,
        bag: &mut Vec<BlockId>,
    ) -> bool {
        bag.clear();
        bag.push(block);
        let mut last_kept = None;
        let mut current = self.heads[block];
        while let Some(cell) = current.get()
            && bag.len() <= limit
        {
            let Cell { neighbour, next } = self.cells[cell];
            let is_stale = is_removed(neighbour) || bag.contains(&neighbour);
            if is_stale {
                match last_kept {
                    Some(before) => self.cells[before].next = next,
                    None => self.heads[block] = next,
                }
                self.release(cell);
            } else {
                bag.push(neighbour);
                last_kept = Some(cell);
            }
            current = next;
        }
        bag.len() <= limit
    }

    fn prepend(&mut self, owner: BlockId, neighbour: BlockId) {
        let cell = self.allocate(Cell { neighbour, next: self.heads[owner] });
        self.heads[owner] = PackedOption::some(cell);
    }

    fn allocate(&mut self, contents: Cell) -> CellId {
        let Some(cell) = self.free.get() else { return self.cells.push(contents) };
        self.free = self.cells[cell].next;
        self.cells[cell] = contents;
        cell
    }

    fn release(&mut self, cell: CellId) {
        self.cells[cell].next = self.free;
        self.free = PackedOption::some(cell);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stale_cells_are_skipped_and_then_used_again() {
        let mut graph = Neighbours::new(3);
        for neighbour in [1, 2, 1] {
            graph.connect(BlockId(0), BlockId(neighbour));
        }
        let mut bag = Vec::new();
        assert!(graph.gather(BlockId(0), |block| block == BlockId(2), 2, &mut bag));
        assert_eq!(bag, [BlockId(0), BlockId(1)]);

        let cell_count = graph.cells.len();
        graph.connect(BlockId(1), BlockId(2));
        assert_eq!(graph.cells.len(), cell_count);
        assert!(!graph.gather(BlockId(1), |_| false, 2, &mut bag));
    }
}
