//! How often each arc is likely to run, judged by the shape of the graph alone.
//!
//! Heat only breaks ties between layouts with equally few jumps. We suppose that loops go round many
//! times and that branches are even. So an arc is hotter if more loops hold it, and otherwise if a
//! greater *share* of its innermost loop's iterations take it.
//!
//! Shares flow along the forward arcs, in reverse postorder. A header starts afresh with the whole
//! share, and a block divides its share evenly among the arcs that stay in its loop.
//!
//! ```text
//! 0: goto 1             depth 0, share 1
//! 1: branch 2, 3        depth 1, share 1/2 each
//! 2: goto 3             depth 1, share 1/2
//! 3: branch 1, 4        depth 1, share 1 to block 1; depth 0, share 1 to block 4
//! 4: return
//! ```

use super::depth_first::DepthFirst;
use super::flow::{Arc, FlowGraph};
use super::ids::BlockId;
use super::loops::{LoopForest, Nesting};
use super::predecessors::Predecessors;
use crate::ids::IdVec;

/// Loops nested deeper than this all count alike.
pub(super) const MAX_DEPTH: u8 = 10;

/// How often an arc runs. Depth is compared first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Heat {
    /// The number of loops around it, up to [`MAX_DEPTH`].
    pub(super) depth: u8,
    pub(super) share: Share,
}

/// A fraction of a loop's iterations, or of the function's runs outside any loop.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Share(u16);

impl Share {
    const NEVER: Self = Self(0);
    const ALWAYS: Self = Self(1 << 15);

    /// The fraction, out of 2¹⁵.
    pub(super) fn numerator(self) -> u16 {
        self.0
    }

    fn plus(self, more: Self) -> Self {
        Self(self.0.saturating_add(more.0)).min(Self::ALWAYS)
    }

    fn times(self, factor: Self) -> Self {
        Self((u32::from(self.0) * u32::from(factor.0) / u32::from(Self::ALWAYS.0)) as u16)
    }

    fn divided_among(self, ways: usize) -> Self {
        Self((usize::from(self.0) / ways.max(1)) as u16)
    }
}

/// The heat of every arc of a graph.
pub(super) struct HeatMap {
    search: DepthFirst,
    blocks: IdVec<BlockId, BlockHeat>,
}

#[derive(Clone, Copy, Default)]
struct BlockHeat {
    /// The number of loops that hold the block, up to [`MAX_DEPTH`].
    depth: u8,
    /// The same, without a loop that the block heads.
    outer_depth: u8,
    /// The sum of the shares of the forward arcs into the block.
    inflow: Share,
    /// The share of each of its arcs that stay in its loop.
    staying: Share,
    /// The share of each of its arcs that leave its loop.
    leaving: Share,
    /// The heat of its coldest arc, which is where a jump would be.
    coldest: Heat,
}

impl BlockHeat {
    fn new(nesting: Nesting) -> Self {
        let capped = |depth: u32| depth.min(MAX_DEPTH.into()) as u8;
        let outer_depth = capped(nesting.depth - u32::from(nesting.is_header));
        Self { depth: capped(nesting.depth), outer_depth, ..Self::default() }
    }
}

impl HeatMap {
    pub(super) fn estimate(graph: &FlowGraph, entry: BlockId) -> Self {
        let search = DepthFirst::search(graph, entry);
        let loops = find_loops(graph, &search);
        let blocks = graph.block_ids().map(|block| BlockHeat::new(loops.nesting(block))).collect();
        let mut map = Self { search, blocks };
        map.blocks[entry].inflow = Share::ALWAYS;
        for block in core::mem::take(&mut map.search.postorder).into_iter().rev() {
            map.divide_share(graph, block, loops.nesting(block));
            map.pass_shares_on(graph, block);
        }
        map
    }

    /// How often a jump at the end of `block` would run.
    pub(super) fn of_jump(&self, block: BlockId) -> Heat {
        self.blocks[block].coldest
    }

    pub(super) fn of_arc(&self, arc: Arc) -> Heat {
        let source = self.blocks[arc.from];
        let depth = self.arc_depth(arc);
        Heat { depth, share: if depth == source.depth { source.staying } else { source.leaving } }
    }

    /// The number of loops that hold `block`, up to [`MAX_DEPTH`].
    pub(super) fn depth(&self, block: BlockId) -> u8 {
        self.blocks[block].depth
    }

    /// The number of loops that hold both ends of the arc.
    fn arc_depth(&self, arc: Arc) -> u8 {
        // A forward arc into a header is still outside that header's loop.
        let target = self.blocks[arc.to];
        let depth = if self.goes_back(arc) { target.depth } else { target.outer_depth };
        depth.min(self.depth(arc.from))
    }

    fn goes_back(&self, arc: Arc) -> bool {
        self.search.is_ancestor(arc.to, arc.from)
    }

    /// Sets the shares of the arcs out of `from`, whose inflow is complete.
    fn divide_share(&mut self, graph: &FlowGraph, from: BlockId, nesting: Nesting) {
        let share = if nesting.is_header { Share::ALWAYS } else { self.blocks[from].inflow };
        let stays = |&to: &BlockId| self.arc_depth(Arc { from, to }) == self.depth(from);
        let staying_arcs = graph.successor_ids(from).filter(stays).count();
        self.blocks[from].staying = share.divided_among(staying_arcs);

        // An exit is measured against the loop outside, which enters this one only so often.
        let header = if nesting.is_header { Some(from) } else { nesting.enclosing.get() };
        let entered = header.map_or(Share::NEVER, |header| self.blocks[header].inflow);
        self.blocks[from].leaving = share.times(entered);
    }

    /// Adds the share of each forward arc out of `from` to its target, and notes the coldest arc.
    fn pass_shares_on(&mut self, graph: &FlowGraph, from: BlockId) {
        let mut coldest: Option<Heat> = None;
        for to in graph.successor_ids(from) {
            let arc = Arc { from, to };
            let heat = self.of_arc(arc);
            coldest = Some(coldest.map_or(heat, |coldest| coldest.min(heat)));
            if !self.goes_back(arc) {
                self.blocks[to].inflow = self.blocks[to].inflow.plus(heat.share);
            }
        }
        self.blocks[from].coldest = coldest.unwrap_or_default();
    }
}

/// The depth-first tree stands in for the dominator tree, so that irreducible cycles are hot too.
fn find_loops(graph: &FlowGraph, search: &DepthFirst) -> LoopForest {
    let predecessors = Predecessors::new(graph.block_count(), graph.arcs());
    LoopForest::find(
        search.preorder.iter().copied(),
        |block| predecessors.of(block).iter().copied(),
        |ancestor, block| search.is_ancestor(ancestor, block),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_branch_halves_a_share_and_an_exit_keeps_the_share_that_entered() {
        let graph = FlowGraph::from_successors(&[&[1], &[2, 3], &[3], &[1, 4], &[]]);
        let map = HeatMap::estimate(&graph, BlockId(0));
        let heat = |from, to| map.of_arc(Arc { from: BlockId(from), to: BlockId(to) });
        assert_eq!(heat(0, 1), Heat { depth: 0, share: Share::ALWAYS });
        assert_eq!(heat(2, 3), Heat { depth: 1, share: Share::ALWAYS.divided_among(2) });
        assert_eq!(heat(3, 1), Heat { depth: 1, share: Share::ALWAYS });
        assert_eq!(heat(3, 4), Heat { depth: 0, share: Share::ALWAYS });
        assert_eq!(map.of_jump(BlockId(3)), heat(3, 4));
    }
}
