//! A choice of fall-throughs, which is what every method of layout produces.

use super::ids::{BlockId, PackedOption};
use crate::ids::IdVec;
use alloc::vec::Vec;
use core::iter;

/// For each block, the block that it falls into.
///
/// No two blocks fall into the same one, so the links form disjoint paths and cycles. Only links
/// without a cycle can be laid out.
pub(super) struct Links {
    next: IdVec<BlockId, PackedOption<BlockId>>,
}

impl Links {
    pub(super) fn none(block_count: usize) -> Self {
        Self { next: IdVec::filled(PackedOption::NONE, block_count) }
    }

    pub(super) fn block_count(&self) -> usize {
        self.next.len()
    }

    /// How many blocks fall through.
    pub(super) fn count(&self) -> usize {
        self.next.iter().filter(|next| next.is_some()).count()
    }

    pub(super) fn next(&self, block: BlockId) -> Option<BlockId> {
        self.next[block].get()
    }

    pub(super) fn link(&mut self, from: BlockId, to: BlockId) {
        debug_assert!(self.next(from).is_none(), "a block falls into only one other");
        self.next[from] = PackedOption::some(to);
    }

    /// Removes the link out of `from`, and returns its target.
    pub(super) fn unlink(&mut self, from: BlockId) -> Option<BlockId> {
        core::mem::replace(&mut self.next[from], PackedOption::NONE).get()
    }

    /// `first` and the blocks after it, to the end of their path or once around their cycle.
    pub(super) fn path(&self, first: BlockId) -> impl Iterator<Item = BlockId> {
        iter::successors(Some(first), move |&block| self.next(block).filter(|&next| next != first))
    }

    /// The blocks that fall into no other. Of reversed links, those that start the paths.
    pub(super) fn path_ends(&self) -> impl Iterator<Item = BlockId> {
        self.next.ids().filter(|&block| self.next(block).is_none())
    }

    pub(super) fn reversed(&self) -> Self {
        let mut reversed = Self::none(self.block_count());
        for block in self.next.ids() {
            if let Some(next) = self.next(block) {
                reversed.link(next, block);
            }
        }
        reversed
    }

    /// Every block once: the path of `entry`, then the others in the order of their first blocks.
    pub(super) fn concatenate(&self, entry: BlockId) -> Vec<BlockId> {
        let backwards = self.reversed();
        let start = backwards.path(entry).last().unwrap_or(entry);
        let mut order = Vec::with_capacity(self.block_count());
        order.extend(self.path(start));
        for first in backwards.path_ends().filter(|&first| first != start) {
            order.extend(self.path(first));
        }
        debug_assert_eq!(order.len(), self.block_count(), "the links have a cycle");
        order
    }
}

#[cfg(test)]
impl Links {
    /// The number of the block that each block falls into.
    pub(super) fn numbers(&self) -> Vec<Option<u32>> {
        self.next.iter().map(|next| next.get().map(BlockId::number)).collect()
    }
}
