//! Two ways to keep sets of blocks.

use alloc::{vec, vec::Vec};

/// Disjoint sets, each named by one of its blocks.
pub(super) struct Classes(Vec<u32>);

impl Classes {
    pub(super) fn singletons(blocks: usize) -> Self {
        Self((0..blocks as u32).collect())
    }

    pub(super) fn find(&mut self, mut block: u32) -> u32 {
        while self.0[block as usize] != block {
            let grandparent = self.0[self.0[block as usize] as usize];
            self.0[block as usize] = grandparent;
            block = grandparent;
        }
        block
    }

    /// Both arguments must name sets. The union keeps the name `into`.
    pub(super) fn merge(&mut self, set: u32, into: u32) {
        self.0[set as usize] = into;
    }
}

/// The sources of the arcs into each block.
pub(super) struct Predecessors {
    starts: Vec<usize>,
    sources: Vec<u32>,
}

impl Predecessors {
    pub(super) fn new(blocks: usize, arcs: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut starts = vec![0; blocks + 1];
        arcs.clone().for_each(|(_, to)| starts[to as usize] += 1);
        for block in 0..blocks {
            starts[block + 1] += starts[block];
        }
        let mut sources = vec![0; starts[blocks]];
        arcs.for_each(|(from, to)| {
            starts[to as usize] -= 1;
            sources[starts[to as usize]] = from;
        });
        Self { starts, sources }
    }

    pub(super) fn of(&self, block: u32) -> &[u32] {
        &self.sources[self.starts[block as usize]..self.starts[block as usize + 1]]
    }
}
