//! The arcs that could become fall-throughs, and a choice among them.

use super::loops::{Heat, Loops};
use super::sets::Predecessors;
use super::{Entry, FlowGraph};
use alloc::{vec, vec::Vec};
use core::iter;

const NONE: u32 = u32::MAX;

/// At most two blocks.
#[derive(Clone, Copy)]
pub(super) struct Targets([u32; 2]);

impl Targets {
    pub(super) fn new(blocks: impl IntoIterator<Item = u32>) -> Self {
        let mut blocks = blocks.into_iter();
        Self([(); 2].map(|()| blocks.next().unwrap_or(NONE)))
    }

    /// The blocks that `block` could fall into.
    pub(super) fn of(graph: &FlowGraph, block: u32) -> Self {
        Self::new(graph.fall_targets(block).iter().copied().filter(|&to| to != block))
    }

    pub(super) fn as_slice(&self) -> &[u32] {
        &self.0[..usize::from(self.0[0] != NONE) + usize::from(self.0[1] != NONE)]
    }

    fn filter(self, keep: impl Fn(u32) -> bool) -> Self {
        Self::new(self.as_slice().iter().copied().filter(|&to| keep(to)))
    }
}

/// The arcs along which a block could fall into the next.
pub(super) struct Arcs {
    targets: Vec<Targets>,
    heat: Vec<Heat>,
}

impl Arcs {
    pub(super) fn new(graph: &FlowGraph, loops: &Loops, entry: Entry) -> Self {
        let targets = |block| Targets::of(graph, block).filter(|to| entry != Entry::First(to));
        Self {
            targets: graph.blocks().map(targets).collect(),
            heat: graph.blocks().map(|block| loops.heat(block)).collect(),
        }
    }

    pub(super) fn block_count(&self) -> usize {
        self.targets.len()
    }

    pub(super) fn targets(&self, block: u32) -> &[u32] {
        self.targets[block as usize].as_slice()
    }

    /// The target of `block` that is not `target`.
    pub(super) fn other_target(&self, block: u32, target: u32) -> Option<u32> {
        self.targets(block).iter().copied().find(|&other| other != target)
    }

    /// How often a jump at the end of `block` would run.
    pub(super) fn heat(&self, block: u32) -> Heat {
        self.heat[block as usize]
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (u32, u32)> + Clone {
        (0..self.block_count() as u32)
            .flat_map(|from| self.targets(from).iter().map(move |&to| (from, to)))
    }

    pub(super) fn predecessors(&self) -> Predecessors {
        Predecessors::new(self.block_count(), self.iter())
    }

    pub(super) fn retain(&mut self, keep: impl Fn(u32, u32) -> bool) {
        for (from, targets) in (0..).zip(&mut self.targets) {
            *targets = targets.filter(|to| keep(from, to));
        }
    }
}

/// For each block, the block that it falls into. No two blocks fall into the same one.
pub(super) struct Links(Vec<u32>);

impl Links {
    pub(super) fn none(blocks: usize) -> Self {
        Self(vec![NONE; blocks])
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn next(&self, block: u32) -> Option<u32> {
        Some(self.0[block as usize]).filter(|&next| next != NONE)
    }

    pub(super) fn set(&mut self, block: u32, next: impl Into<Option<u32>>) {
        self.0[block as usize] = next.into().unwrap_or(NONE);
    }

    /// How many blocks fall through.
    pub(super) fn count(&self) -> usize {
        self.0.iter().filter(|&&next| next != NONE).count()
    }

    /// `first` and the blocks after it, to the end of their path or once around their cycle.
    pub(super) fn path(&self, first: u32) -> impl Iterator<Item = u32> {
        iter::successors(Some(first), move |&block| self.next(block).filter(|&next| next != first))
    }

    pub(super) fn reversed(&self) -> Self {
        let mut reversed = Self::none(self.len());
        for block in 0..self.len() as u32 {
            if let Some(next) = self.next(block) {
                reversed.set(next, block);
            }
        }
        reversed
    }
}
