//! Finds the node of the current block that equals a new one. This is local value numbering.
//!
//! The table is a hash table of places, with linear probing. A place before the start of the
//! current block counts as an empty bucket, so beginning a block clears nothing, however large an
//! earlier block has made the table. At least half of the buckets are empty, so every probe ends.

use super::node::{Node, Place};
use crate::ids::{Id, IdVec};
use alloc::vec;
use alloc::vec::Vec;

pub(super) struct SharingTable {
    /// Their number is a power of two.
    buckets: Vec<Option<Place>>,
}

impl SharingTable {
    pub(super) fn new() -> Self {
        Self { buckets: vec![None; 64] }
    }

    /// The bucket for `node`. It holds the latest equal node from `block_start` on. If there is
    /// none, it holds `None` or an earlier place, and the caller may overwrite it.
    pub(super) fn bucket(
        &mut self,
        node: Node,
        nodes: &IdVec<Place, Node>,
        block_start: Place,
    ) -> &mut Option<Place> {
        let block_length = nodes.len() - block_start.index();
        if block_length * 2 >= self.buckets.len() {
            self.grow((block_length * 4).next_power_of_two(), nodes, block_start);
        }
        self.probe(node, nodes, block_start)
    }

    fn probe(
        &mut self,
        node: Node,
        nodes: &IdVec<Place, Node>,
        block_start: Place,
    ) -> &mut Option<Place> {
        let mask = self.buckets.len() - 1;
        let is_collision = |place: Place| place >= block_start && nodes[place] != node;
        let mut position = node.hash() & mask;
        while self.buckets[position].is_some_and(is_collision) {
            position = (position + 1) & mask;
        }
        &mut self.buckets[position]
    }

    fn grow(&mut self, size: usize, nodes: &IdVec<Place, Node>, block_start: Place) {
        let old_buckets = core::mem::replace(&mut self.buckets, vec![None; size]);
        for place in old_buckets.into_iter().flatten() {
            if place >= block_start {
                *self.probe(nodes[place], nodes, block_start) = Some(place);
            }
        }
    }
}
