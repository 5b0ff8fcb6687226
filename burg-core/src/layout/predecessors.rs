//! The arcs of a graph, grouped by the block that they enter.

use super::flow::Arc;
use super::ids::BlockId;
use crate::ids::IdVec;
use alloc::{vec, vec::Vec};

/// The sources of the arcs into each block.
pub(super) struct Predecessors {
    /// Where each block's sources start. One further entry says where the last block's end.
    starts: IdVec<BlockId, usize>,
    sources: Vec<BlockId>,
}

impl Predecessors {
    /// Groups the arcs by a counting sort. Each block's sources come in the reverse of their order.
    pub(super) fn new(block_count: usize, arcs: impl Iterator<Item = Arc> + Clone) -> Self {
        let mut starts = IdVec::filled(0, block_count + 1);
        arcs.clone().for_each(|arc| starts[arc.to] += 1);

        // Each entry now moves to the end of its group. Filling the group brings it to the start.
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut sources = vec![BlockId::default(); total];
        arcs.for_each(|arc| {
            starts[arc.to] -= 1;
            sources[starts[arc.to]] = arc.from;
        });
        Self { starts, sources }
    }

    pub(super) fn of(&self, block: BlockId) -> &[BlockId] {
        let following = BlockId::new(block.index() + 1);
        &self.sources[self.starts[block]..self.starts[following]]
    }
}
