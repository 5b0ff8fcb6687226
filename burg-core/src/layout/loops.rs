//! The loops of a flow graph, and how they nest.
//!
//! This is Tarjan's collapsing of loops (*Testing Flow Graph Reducibility*, 1974). A *back arc*
//! goes to a block that dominates its source, and that block is the *header* of a loop. The loop
//! holds the blocks that reach the back arc without passing the header.
//!
//! Inner headers take their turns first. Each walks backwards from its back arcs, and merges what
//! it meets into its own set. So every loop that has been found is one set, represented by its
//! header, and a later walk crosses it in one step.
//!
//! ```text
//! 0 → 1 → 2 → 3 → 4 → 5      with the back arcs 3 → 2 and 4 → 1
//! ```
//!
//! Block 2 has its turn before block 1, and absorbs 3. Block 1 then absorbs 4. The predecessor of 4
//! is 3, for which 2 now stands, so the whole loop at 2 becomes a child of the loop at 1.

use super::ids::{BlockId, PackedOption};
use crate::ids::IdVec;
use crate::union_find::UnionFind;
use alloc::vec::Vec;
use core::fmt;

/// The loops of a flow graph. Each loop is named by its header, the block that dominates it.
///
/// ```
/// use burg_core::layout::LoopForest;
///
/// // The chain 0 → 1 → 2 → 3 → 4, with the back arcs 2 → 2 and 3 → 1.
/// let predecessors: [&[u32]; 5] = [&[], &[0, 3], &[1, 2], &[2], &[3]];
/// let dominates = |above, below| above <= below;
/// let loops = LoopForest::new(&[0, 1, 2, 3, 4], |block| predecessors[block as usize], dominates);
///
/// assert!(loops.is_header(1) && loops.is_header(2));
/// assert_eq!(loops.enclosing(2), Some(1));
/// assert_eq!([0, 1, 2, 3, 4].map(|block| loops.depth(block)), [0, 1, 2, 1, 0]);
/// ```
///
/// Every method panics if it is given a block that the graph lacks.
#[derive(Clone)]
pub struct LoopForest {
    blocks: IdVec<BlockId, Nesting>,
}

/// The place of one block among the loops.
#[derive(Clone, Copy)]
pub(super) struct Nesting {
    pub(super) is_header: bool,
    /// The header of the innermost loop around the block, other than a loop that it heads.
    pub(super) enclosing: PackedOption<BlockId>,
    /// The number of loops that hold the block.
    pub(super) depth: u32,
}

impl LoopForest {
    /// Finds the natural loops of a graph whose blocks are numbered from 0.
    ///
    /// `order` lists every block once, after the blocks that dominate it, as reverse postorder does.
    /// `dominates(above, below)` must be true when the two are the same block. A cycle with several
    /// entrances has no header, and so is not a loop.
    ///
    /// # Panics
    /// If a block of a loop comes before its header in `order`.
    pub fn new<'a>(
        order: &[u32],
        predecessors: impl Fn(u32) -> &'a [u32],
        dominates: impl Fn(u32, u32) -> bool,
    ) -> Self {
        Self::find(
            order.iter().copied().map(BlockId),
            |block| predecessors(block.number()).iter().copied().map(BlockId),
            |above, below| dominates(above.number(), below.number()),
        )
    }

    /// Whether `block` is the header of a loop.
    #[inline]
    pub fn is_header(&self, block: u32) -> bool {
        self.nesting(BlockId(block)).is_header
    }

    /// The header of the innermost loop around `block`, other than a loop that `block` heads.
    #[inline]
    pub fn enclosing(&self, block: u32) -> Option<u32> {
        self.nesting(BlockId(block)).enclosing.get().map(BlockId::number)
    }

    /// The number of loops that hold `block`. A loop holds its header.
    #[inline]
    pub fn depth(&self, block: u32) -> u32 {
        self.nesting(BlockId(block)).depth
    }

    #[inline]
    pub(super) fn nesting(&self, block: BlockId) -> Nesting {
        self.blocks[block]
    }

    /// Finds the loops, where `is_above` is ancestry in some tree and `order` puts ancestors first.
    ///
    /// The dominator tree gives the natural loops. A depth-first tree gives the same loops on a
    /// reducible graph. On other graphs it finds a loop for every cycle, without its side entrances.
    pub(super) fn find<Sources: Iterator<Item = BlockId>>(
        order: impl DoubleEndedIterator<Item = BlockId> + ExactSizeIterator + Clone,
        predecessors: impl Fn(BlockId) -> Sources,
        is_above: impl Fn(BlockId, BlockId) -> bool,
    ) -> Self {
        let outside = Nesting { is_header: false, enclosing: PackedOption::NONE, depth: 0 };
        let mut forest = Self { blocks: IdVec::filled(outside, order.len()) };
        let mut collapsed = UnionFind::singletons(order.len());
        let mut pending = Vec::new();
        for header in order.clone().rev() {
            assert!(collapsed.is_representative(header), "a loop's header must come first");
            pending.push(header);
            while let Some(block) = pending.pop() {
                for source in predecessors(block).filter(|&source| is_above(header, source)) {
                    // The walk gets no further than `header` unless that has a back arc.
                    forest.blocks[header].is_header = true;
                    let member = collapsed.find(source);
                    if member != header {
                        collapsed.merge(member, header);
                        forest.blocks[member].enclosing = PackedOption::some(header);
                        pending.push(member);
                    }
                }
            }
        }
        order.for_each(|block| forest.set_depth(block));
        forest
    }

    /// The depth of the enclosing header must be known.
    #[inline]
    fn set_depth(&mut self, block: BlockId) {
        let Nesting { is_header, enclosing, .. } = self.blocks[block];
        let outer_depth = enclosing.get().map_or(0, |header| self.blocks[header].depth);
        self.blocks[block].depth = outer_depth + u32::from(is_header);
    }
}

/// Maps each block to the header of its enclosing loop.
impl fmt::Debug for LoopForest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let blocks = self.blocks.ids().map(BlockId::number);
        f.debug_map().entries(blocks.map(|block| (block, self.enclosing(block)))).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::LoopForest;

    #[test]
    fn an_inner_loop_becomes_a_child_of_the_outer_one() {
        let predecessors: [&[u32]; 6] = [&[], &[0, 4], &[1, 3], &[2], &[3], &[4]];
        let blocks = [0, 1, 2, 3, 4, 5];
        let loops = LoopForest::new(&blocks, |block| predecessors[block as usize], |a, b| a <= b);
        let enclosing = blocks.map(|block| loops.enclosing(block));
        assert_eq!(enclosing, [None, None, Some(1), Some(2), Some(1), None]);
        assert_eq!(blocks.map(|block| loops.depth(block)), [0, 1, 2, 2, 1, 0]);
    }

    #[test]
    fn a_cycle_with_two_entrances_is_a_loop_only_in_a_depth_first_tree() {
        let predecessors: [&[u32]; 3] = [&[], &[0, 2], &[0, 1]];
        let depths = |is_above: fn(u32, u32) -> bool| {
            let loops = LoopForest::new(&[0, 1, 2], |block| predecessors[block as usize], is_above);
            [0, 1, 2].map(|block| loops.depth(block))
        };
        assert_eq!(depths(|above, below| above == 0 || above == below), [0, 0, 0]);
        assert_eq!(depths(|above, below| above <= below), [0, 1, 1]);
    }

    #[test]
    #[should_panic(expected = "header must come first")]
    fn an_order_that_puts_a_header_late_is_refused() {
        let predecessors: [&[u32]; 2] = [&[1], &[0]];
        LoopForest::new(&[1, 0], |block| predecessors[block as usize], |a, b| a <= b);
    }
}
