//! A tree decomposition of the arcs, by the minimum-degree heuristic.
//!
//! Forget the direction of the arcs, and remove one block at a time, always one with the fewest
//! neighbours. Its *bag* is the block and the neighbours that it has then. Those neighbours become
//! neighbours of each other. The parent of the bag is the bag of the first of them to be removed.
//!
//! So all of a bag but its own block is also in its parent, and an arc from a block that is removed
//! in a subtree can only lead to that subtree or to its top bag. Programs without gotos need only
//! small bags, whatever their breaks and returns.
//!
//! ```text
//!   0        remove 3: the bag {3, 1, 2}, and 1 and 2 become neighbours
//!  / \       remove 1: the bag {1, 0, 2}
//! 1   2      remove 0: the bag {0, 2}
//!  \ /       remove 2: the bag {2}
//!   3        Here each bag is the parent of the one before it.
//! ```

mod neighbours;

use super::arcs::FallArcs;
use super::ids::{BlockId, PackedOption};
use crate::ids::{IdVec, define_id};
use alloc::{vec, vec::Vec};
use core::ops::Range;
use neighbours::Neighbours;

/// The most blocks in a bag.
pub(super) const MAX_BAG: usize = 8;

define_id! {
    /// A bag. They are numbered in order of removal, so children come before their parents.
    struct BagId(u32);
}

/// The bags of all the blocks that could be removed.
pub(super) struct Decomposition {
    /// The bags, end to end. Each lists its blocks in order of removal, and so its own block first.
    members: Vec<BlockId>,
    /// Where each bag lies in `members`.
    extents: IdVec<BagId, Range<u32>>,
    /// The bag of each block that has been removed.
    own_bags: IdVec<BlockId, PackedOption<BagId>>,
}

impl Decomposition {
    /// Removes blocks until none is left whose bag would fit.
    pub(super) fn new(arcs: &FallArcs) -> Self {
        let mut decomposition = Remover::new(arcs).remove_all();
        decomposition.sort_bags();
        decomposition
    }

    /// Whether `block` was removed. The others form tangles that need larger bags.
    pub(super) fn has_bag(&self, block: BlockId) -> bool {
        self.own_bags[block].is_some()
    }

    /// The bags in postorder, if every block was removed.
    pub(super) fn bags(&self) -> Option<impl Iterator<Item = &[BlockId]>> {
        let is_complete = self.extents.len() == self.own_bags.len();
        is_complete.then(|| self.postorder().into_iter().map(|bag| self.members(bag)))
    }

    fn members(&self, bag: BagId) -> &[BlockId] {
        &self.members[widen(&self.extents[bag])]
    }

    fn parent(&self, bag: BagId) -> Option<BagId> {
        let &next_removed = self.members(bag).get(1)?;
        self.own_bags[next_removed].get()
    }

    /// Adds the bag of the block `members[0]`.
    fn push_bag(&mut self, members: &[BlockId]) {
        let start = self.members.len() as u32;
        self.members.extend(members);
        let bag = self.extents.push(start..self.members.len() as u32);
        self.own_bags[members[0]] = PackedOption::some(bag);
    }

    fn sort_bags(&mut self) {
        for extent in &self.extents {
            self.members[widen(extent)].sort_unstable_by_key(|&block| self.own_bags[block].get());
        }
    }

    /// Orders the bags so that each subtree is contiguous and ends with its top, without a search.
    fn postorder(&self) -> Vec<BagId> {
        #[derive(Clone, Copy)]
        struct Subtree {
            size: u32,
            /// The end of the positions that are left for the children not yet placed.
            room_end: u32,
        }

        let count = self.extents.len();
        let mut subtrees = IdVec::filled(Subtree { size: 1, room_end: 0 }, count);
        for bag in self.extents.ids() {
            if let Some(parent) = self.parent(bag) {
                subtrees[parent].size += subtrees[bag].size;
            }
        }
        // Parents are placed first. Each subtree takes the last positions that its parent has left.
        let mut postorder = vec![BagId::default(); count];
        let mut room_for_roots = count as u32;
        for bag in self.extents.ids().rev() {
            let size = subtrees[bag].size;
            let room_end = match self.parent(bag) {
                Some(parent) => &mut subtrees[parent].room_end,
                None => &mut room_for_roots,
            };
            let position = *room_end - 1;
            *room_end -= size;
            subtrees[bag].room_end = position;
            postorder[position as usize] = bag;
        }
        postorder
    }
}

fn widen(extent: &Range<u32>) -> Range<usize> {
    extent.start as usize..extent.end as usize
}

/// A decomposition in the making, and the graph that remains.
struct Remover {
    decomposition: Decomposition,
    graph: Neighbours,
    /// The blocks whose bags fit, by the size of the bag. A block is queued again whenever its bag
    /// changes, so an entry may be out of date.
    queues: [Vec<BlockId>; MAX_BAG + 1],
    /// The bag that was gathered last.
    gathered: Vec<BlockId>,
}

impl Remover {
    fn new(arcs: &FallArcs) -> Self {
        let count = arcs.block_count();
        let mut graph = Neighbours::new(count);
        arcs.iter().for_each(|arc| graph.connect(arc.from, arc.to));
        let decomposition = Decomposition {
            members: Vec::new(),
            extents: Vec::with_capacity(count).into(),
            own_bags: IdVec::filled(PackedOption::NONE, count),
        };
        let mut remover =
            Self { decomposition, graph, queues: Default::default(), gathered: Vec::new() };
        BlockId::up_to(count).for_each(|block| remover.enqueue(block));
        remover
    }

    fn remove_all(mut self) -> Decomposition {
        let mut bag = Vec::new();
        while self.gather_smallest() {
            core::mem::swap(&mut bag, &mut self.gathered);
            self.decomposition.push_bag(&bag);
            let mut neighbours = &bag[1..];
            while let [neighbour, ref later @ ..] = *neighbours {
                later.iter().for_each(|&block| self.graph.connect(neighbour, block));
                self.enqueue(neighbour);
                neighbours = later;
            }
        }
        self.decomposition
    }

    /// Gathers a smallest bag of the blocks that remain, and tells whether any fits.
    fn gather_smallest(&mut self) -> bool {
        while let Some((size, block)) =
            (1..=MAX_BAG).find_map(|size| Some((size, self.queues[size].pop()?)))
        {
            let remains = !self.decomposition.has_bag(block);
            if remains && self.gather(block) && self.gathered.len() == size {
                return true;
            }
        }
        false
    }

    fn enqueue(&mut self, block: BlockId) {
        if self.gather(block) {
            self.queues[self.gathered.len()].push(block);
        }
    }

    /// Gathers the bag that `block` would have now, and tells whether it fits.
    fn gather(&mut self, block: BlockId) -> bool {
        let is_removed = |neighbour| self.decomposition.has_bag(neighbour);
        self.graph.gather(block, is_removed, MAX_BAG, &mut self.gathered)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bags(successors: &[&[u32]]) -> Vec<Vec<u32>> {
        let decomposition = Decomposition::new(&FallArcs::from_successors(successors));
        let numbers = |bag: &[BlockId]| bag.iter().map(|block| block.number()).collect();
        decomposition.bags().unwrap().map(numbers).collect()
    }

    #[test]
    fn a_diamond_needs_bags_of_three() {
        let bags = bags(&[&[1, 2], &[3], &[3], &[]]);
        assert_eq!(bags, [&[3, 1, 2][..], &[1, 0, 2], &[0, 2], &[2]]);
    }

    #[test]
    fn each_component_is_a_tree_of_its_own() {
        let bags = bags(&[&[2], &[3], &[], &[]]);
        assert_eq!(bags, [&[3, 1][..], &[1], &[2, 0], &[0]]);
    }
}
