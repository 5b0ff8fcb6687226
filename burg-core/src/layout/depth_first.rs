//! A depth-first search of a flow graph, without recursion.
//!
//! The descendants of a block directly follow it in preorder. So one range of positions describes
//! its whole subtree, and a test for ancestry takes constant time.

use super::flow::FlowGraph;
use super::ids::BlockId;
use crate::ids::IdVec;
use alloc::vec::Vec;
use core::ops::Range;

/// The result of a search that starts at the entry, and then at each block that is still unreached.
pub(super) struct DepthFirst {
    pub(super) preorder: Vec<BlockId>,
    pub(super) postorder: Vec<BlockId>,
    /// The positions in `preorder` of each block's subtree. It is empty until the block is reached.
    subtrees: IdVec<BlockId, Range<u32>>,
}

/// A block on the path from the root of the search.
struct Visit {
    block: BlockId,
    successors_seen: usize,
}

impl DepthFirst {
    pub(super) fn search(graph: &FlowGraph, entry: BlockId) -> Self {
        let count = graph.block_count();
        let mut search = Self {
            preorder: Vec::with_capacity(count),
            postorder: Vec::with_capacity(count),
            subtrees: IdVec::filled(0..0, count),
        };
        let mut path = Vec::with_capacity(count.min(64));
        for root in [entry].into_iter().chain(graph.block_ids()) {
            search.enter_if_new(root, &mut path);
            while let Some(visit) = path.last_mut() {
                if let Some(successor) = graph.successor(visit.block, visit.successors_seen) {
                    visit.successors_seen += 1;
                    search.enter_if_new(successor, &mut path);
                } else {
                    search.leave(visit.block);
                    path.pop();
                }
            }
        }
        search
    }

    /// Whether `block` is `ancestor` or lies below it in the search tree.
    pub(super) fn is_ancestor(&self, ancestor: BlockId, block: BlockId) -> bool {
        self.subtrees[ancestor].contains(&self.subtrees[block].start)
    }

    #[inline]
    fn enter_if_new(&mut self, block: BlockId, path: &mut Vec<Visit>) {
        if self.subtrees[block].is_empty() {
            let position = self.preorder.len() as u32;
            self.subtrees[block] = position..position + 1;
            self.preorder.push(block);
            path.push(Visit { block, successors_seen: 0 });
        }
    }

    fn leave(&mut self, block: BlockId) {
        self.subtrees[block].end = self.preorder.len() as u32;
        self.postorder.push(block);
    }
}
