//! The arcs that could become fall-throughs.

use super::flow::{Arc, Entry, FallTargets, FlowGraph};
use super::heat::{Heat, HeatMap};
use super::ids::BlockId;
use super::predecessors::Predecessors;
use crate::ids::{IdVec, define_id};

define_id! {
    /// One of the [`FallArcs`]. Each block owns two consecutive ids, whether it needs them or not.
    pub(super) struct ArcId(u32);
}

/// The arcs along which a block could fall into the next. At most two leave each block.
pub(super) struct FallArcs {
    targets: IdVec<BlockId, FallTargets>,
    /// A dense copy of [`HeatMap::of_jump`], which is a key for sorting.
    jump_heats: IdVec<BlockId, Heat>,
}

impl FallArcs {
    pub(super) fn new(graph: &FlowGraph, heat: &HeatMap, entry: Entry) -> Self {
        let targets = |block| graph.fall_targets(block).filter(|to| entry.allows_falling_into(to));
        Self {
            targets: graph.block_ids().map(targets).collect(),
            jump_heats: graph.block_ids().map(|block| heat.of_jump(block)).collect(),
        }
    }

    pub(super) fn block_count(&self) -> usize {
        self.targets.len()
    }

    pub(super) fn targets(&self, block: BlockId) -> &[BlockId] {
        &self.targets[block]
    }

    /// The target of `block` that is not `target`.
    pub(super) fn other_target(&self, block: BlockId, target: BlockId) -> Option<BlockId> {
        self.targets(block).iter().copied().find(|&candidate| candidate != target)
    }

    /// How often a jump at the end of `block` would run. That is what a link from it saves.
    pub(super) fn jump_heat(&self, block: BlockId) -> Heat {
        self.jump_heats[block]
    }

    /// Every [`ArcId`] has an index below this.
    pub(super) fn id_limit(&self) -> usize {
        2 * self.block_count()
    }

    /// The id of `arc`, if it is one of these arcs.
    pub(super) fn id_of(&self, arc: Arc) -> Option<ArcId> {
        let position = self.targets(arc.from).iter().position(|&target| target == arc.to)?;
        Some(ArcId::new(2 * arc.from.index() + position))
    }

    pub(super) fn get(&self, id: ArcId) -> Arc {
        let from = BlockId::new(id.index() / 2);
        Arc { from, to: self.targets(from)[id.index() % 2] }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Arc> + Clone {
        let entries = self.targets.entries();
        entries.flat_map(|(from, targets)| targets.iter().map(move |&to| Arc { from, to }))
    }

    pub(super) fn predecessors(&self) -> Predecessors {
        Predecessors::new(self.block_count(), self.iter())
    }

    /// Drops the arcs for which `keep` is false. The others may get new ids.
    pub(super) fn retain(&mut self, keep: impl Fn(Arc) -> bool) {
        for from in self.targets.ids() {
            self.targets[from] = self.targets[from].filter(|to| keep(Arc { from, to }));
        }
    }
}

#[cfg(test)]
impl FallArcs {
    /// The arcs of the graph with these successors, whose code must begin with block 0.
    pub(super) fn from_successors(successors: &[&[u32]]) -> Self {
        let graph = FlowGraph::from_successors(successors);
        Self::new(&graph, &HeatMap::estimate(&graph, BlockId(0)), Entry::First(0))
    }
}
