//! Orders of blocks, and the tree of their dominators.

use super::lists::Lists;
use crate::ids::IdVec;
use crate::ir::Block;
use alloc::vec;
use alloc::vec::Vec;
use core::mem::replace;

/// As in Cooper, Harvey and Kennedy, *A Simple, Fast Dominance Algorithm*. A climb also stops at a
/// block that an earlier one for the same join has passed, so a join of many costs linear time.
pub(super) fn dominators(postorder: &[u32], predecessors: &Lists<u32>) -> IdVec<Block, Block> {
    let count = postorder.len();
    let mut positions = IdVec::filled(0_u32, count);
    (0..).zip(postorder).for_each(|(position, &block)| positions[Block(block)] = position);
    let mut dominators: IdVec<Block, Option<Block>> = IdVec::filled(None, count);
    dominators[Block::ENTRY] = Some(Block::ENTRY);
    let (mut passed, mut visit) = (IdVec::filled(0_u64, count), 0);
    let mut has_changed = true;
    while replace(&mut has_changed, false) {
        for block in postorder[1..].iter().copied().map(Block) {
            visit += 1;
            let known = predecessors.of(block.0).iter().copied().map(Block);
            let known = known.filter(|&from| dominators[from].is_some());
            let common = known.reduce(|mut common, mut other| {
                while common != other && passed[other] != visit {
                    let is_later = positions[common] > positions[other];
                    let later = if is_later { &mut common } else { &mut other };
                    passed[*later] = visit;
                    *later = dominators[*later].expect("a known block has a known dominator");
                }
                common
            });
            has_changed |= replace(&mut dominators[block], common) != common;
        }
        // The first round ignores the edges that go backwards, and is right unless a cycle has two
        // entrances. A second round would climb through every loop once for each loop around it.
        let is_first_round = visit == count as u64 - 1;
        if is_first_round && is_reducible(postorder, &positions, &dominators, predecessors) {
            break;
        }
    }
    dominators.iter().map(|parent| parent.expect("every block can be reached")).collect()
}

/// Whether each edge that goes backwards leads to an ancestor in this tree.
fn is_reducible(
    postorder: &[u32],
    positions: &IdVec<Block, u32>,
    parents: &IdVec<Block, Option<Block>>,
    predecessors: &Lists<u32>,
) -> bool {
    let tree = Tree::new(postorder, |block| parents[block].unwrap_or(Block::ENTRY));
    postorder.iter().copied().map(Block).all(|to| {
        let mut sources = predecessors.of(to.0).iter().copied().map(Block);
        sources.all(|from| positions[from] < positions[to] || tree.is_above(to, from))
    })
}

/// A tree of blocks, numbered in preorder so that ancestry is quick to test.
pub(super) struct Tree {
    /// Each block's position in the preorder, and the position after its descendants.
    pub(super) ranks: IdVec<Block, u32>,
    ends: IdVec<Block, u32>,
}

impl Tree {
    /// `blocks` starts with the root and has parents before children. Siblings keep its order.
    pub(super) fn new(blocks: &[u32], parent_of: impl Fn(Block) -> Block) -> Self {
        let below_root = blocks[1..].iter().copied().map(Block);
        let mut sizes = IdVec::filled(1_u32, blocks.len());
        for block in below_root.clone().rev() {
            let size = sizes[block];
            sizes[parent_of(block)] += size;
        }
        let mut ranks = IdVec::filled(0, blocks.len());
        let mut ends = IdVec::filled(1, blocks.len());
        for block in below_root {
            ranks[block] = ends[parent_of(block)];
            ends[parent_of(block)] += sizes[block];
            ends[block] = ranks[block] + 1;
        }
        Self { ranks, ends }
    }

    #[inline]
    pub(super) fn is_above(&self, above: Block, below: Block) -> bool {
        (self.ranks[above]..self.ends[above]).contains(&self.ranks[below])
    }
}

/// The blocks that block 0 reaches, each before its successors unless an edge closes a cycle.
pub(super) fn reverse_postorder<'a>(
    count: usize,
    successors: impl Fn(u32) -> &'a [u32],
) -> Vec<u32> {
    let (mut order, mut is_seen) = (Vec::with_capacity(count), vec![false; count]);
    let mut path = vec![(0, successors(0).iter())];
    while let Some((block, rest)) = path.last_mut() {
        match rest.find(|&&to| !replace(&mut is_seen[to as usize], true)) {
            Some(&to) => path.push((to, successors(to).iter())),
            None => {
                order.push(*block);
                path.pop();
            }
        }
    }
    order.reverse();
    order
}
