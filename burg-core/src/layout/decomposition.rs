//! A tree decomposition of the arcs, by removing a block with the fewest neighbours at each step.
//!
//! Programs without gotos have flow graphs of small treewidth, whatever their breaks and returns.

use super::arcs::Arcs;
use alloc::{vec, vec::Vec};

/// The most blocks in a bag.
pub(super) const BAG: usize = 8;

const KEPT: u32 = u32::MAX;

/// A *bag* is a block and the neighbours that it had when it was removed. Removing a block makes
/// its neighbours neighbours of each other.
pub(super) struct Decomposition {
    /// The bags in order of removal, end to end. Each lists its blocks in order of removal too.
    members: Vec<u32>,
    /// Where each bag ends, after a first element of 0.
    ends: Vec<u32>,
    /// When each block was removed.
    steps: Vec<u32>,
}

impl Decomposition {
    /// Removes blocks until none is left whose bag would fit.
    pub(super) fn new(arcs: &Arcs) -> Self {
        let count = arcs.block_count();
        let mut this = Self { members: Vec::new(), ends: vec![0], steps: vec![KEPT; count] };
        let mut graph =
            Neighbours { firsts: vec![0; count], cells: vec![Cell::default()], free: 0 };
        arcs.iter().for_each(|(from, to)| graph.connect(from, to));

        // A block is queued again whenever its bag changes, so an entry may be out of date.
        let mut by_size: [Vec<u32>; BAG + 1] = Default::default();
        let (mut bag, mut scratch) = (Vec::new(), Vec::new());
        for block in 0..count as u32 {
            if graph.bag(block, &this.steps, &mut bag) {
                by_size[bag.len()].push(block);
            }
        }
        while let Some((size, block)) =
            (1..=BAG).find_map(|size| Some((size, by_size[size].pop()?)))
        {
            if this.holds(block) || !graph.bag(block, &this.steps, &mut bag) || bag.len() != size {
                continue;
            }
            this.steps[block as usize] = this.ends.len() as u32 - 1;
            this.members.extend(&bag);
            this.ends.push(this.members.len() as u32);
            for (position, &neighbour) in bag.iter().enumerate().skip(1) {
                bag[position + 1..].iter().for_each(|&other| graph.connect(neighbour, other));
                if graph.bag(neighbour, &this.steps, &mut scratch) {
                    by_size[scratch.len()].push(neighbour);
                }
            }
        }
        this.sort_bags();
        this
    }

    fn sort_bags(&mut self) {
        for ends in self.ends.windows(2) {
            let bag = &mut self.members[ends[0] as usize..ends[1] as usize];
            bag.sort_unstable_by_key(|&block| self.steps[block as usize]);
        }
    }

    fn bag(&self, step: usize) -> &[u32] {
        &self.members[self.ends[step] as usize..self.ends[step + 1] as usize]
    }

    /// Whether `block` was removed.
    pub(super) fn holds(&self, block: u32) -> bool {
        self.steps[block as usize] != KEPT
    }

    /// The bags in postorder, if every block was removed. A bag's parent is that of its second
    /// block.
    pub(super) fn bags(&self) -> Option<impl Iterator<Item = &[u32]>> {
        let count = Some(self.steps.len()).filter(|&count| count + 1 == self.ends.len())?;
        let parent =
            |step| self.bag(step).get(1).map_or(count, |&b| self.steps[b as usize] as usize);
        // First the size of each subtree, then where its children that are not yet placed end.
        let mut extents = vec![1_u32; count + 1];
        (0..count).for_each(|step| extents[parent(step)] += extents[step]);
        extents[count] -= 1;
        let mut postorder = vec![0; count];
        for step in (0..count).rev() {
            let (parent, size) = (parent(step), extents[step]);
            extents[step] = extents[parent] - 1;
            extents[parent] -= size;
            postorder[extents[step] as usize] = step as u32;
        }
        Some(postorder.into_iter().map(|step| self.bag(step as usize)))
    }
}

/// Linked lists that may hold removed and repeated blocks. Cell 0 ends a list.
struct Neighbours {
    firsts: Vec<u32>,
    cells: Vec<Cell>,
    free: u32,
}

#[derive(Clone, Copy, Default)]
struct Cell {
    block: u32,
    next: u32,
}

impl Neighbours {
    fn connect(&mut self, a: u32, b: u32) {
        for (owner, block) in [(a, b), (b, a)] {
            if self.free == 0 {
                self.free = self.cells.len() as u32;
                self.cells.push(Cell::default());
            }
            let cell = self.free;
            self.free = self.cells[cell as usize].next;
            self.cells[cell as usize] = Cell { block, next: self.firsts[owner as usize] };
            self.firsts[owner as usize] = cell;
        }
    }

    /// Fills `bag` with `block` and its neighbours, and tells whether they fit. It stops as soon
    /// as they do not, and unlinks the stale cells that it passes, so that a block with a million
    /// neighbours costs no more to ask about than any other.
    fn bag(&mut self, block: u32, steps: &[u32], bag: &mut Vec<u32>) -> bool {
        bag.clear();
        bag.push(block);
        let (mut previous, mut cell) = (0, self.firsts[block as usize]);
        while cell != 0 && bag.len() <= BAG {
            let Cell { block: neighbour, next } = self.cells[cell as usize];
            if steps[neighbour as usize] == KEPT && !bag.contains(&neighbour) {
                bag.push(neighbour);
                previous = cell;
            } else {
                match previous {
                    0 => self.firsts[block as usize] = next,
                    _ => self.cells[previous as usize].next = next,
                }
                self.cells[cell as usize].next = core::mem::replace(&mut self.free, cell);
            }
            cell = next;
        }
        bag.len() <= BAG
    }
}
