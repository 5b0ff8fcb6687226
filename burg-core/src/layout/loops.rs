//! How deep in loops each block and each arc lies, and how often it is likely to run.

use super::FlowGraph;
use super::sets::{Classes, Predecessors};
use alloc::{vec, vec::Vec};

/// Loops nested deeper than this all count alike.
pub(super) const MAX_DEPTH: u8 = 10;

/// The share of an arc that every iteration takes.
const ALWAYS: u16 = 1 << 15;

/// How often an arc runs, supposing that branches are even and loops go round many times.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Heat {
    /// The number of loops around it.
    pub(super) depth: u8,
    /// The part of the innermost one's iterations that take it, out of [`ALWAYS`].
    pub(super) share: u16,
}

/// The loop forest, by Tarjan's collapsing of back arcs. It is exact on reducible graphs; elsewhere
/// it ignores the side entrances of a loop.
pub(super) struct Loops {
    blocks: Vec<Block>,
}

#[derive(Clone, Copy, Default)]
struct Block {
    /// The depth-first numbers of the block's subtree, its own first. They start at 1.
    first: u32,
    last: u32,
    /// The header of the innermost loop around the block, other than one that it heads.
    outer: Option<u32>,
    is_header: bool,
    /// The number of those loops.
    outer_depth: u8,
    /// The sum of the shares of the forward arcs into it.
    inflow: u16,
    /// The share of each of its arcs that stay in its loop, and of each that leave.
    staying: u16,
    leaving: u16,
    /// That of its coldest arc, which is where a jump would be.
    heat: Heat,
}

impl Loops {
    pub(super) fn find(graph: &FlowGraph, entry: u32) -> Self {
        let count = graph.blocks().len();
        let mut loops = Self { blocks: vec![Block::default(); count] };
        let (preorder, postorder) = loops.number(graph, entry);
        let arcs = graph
            .blocks()
            .flat_map(|from| graph.successors(from).iter().map(move |&to| (from, to)));
        loops.collapse(&preorder, &Predecessors::new(count, arcs));
        for &block in &preorder {
            let outer = loops.blocks[block as usize].outer;
            loops.blocks[block as usize].outer_depth = outer.map_or(0, |outer| loops.depth(outer));
        }
        loops.blocks[entry as usize].inflow = ALWAYS;
        postorder.iter().rev().for_each(|&block| loops.spread(graph, block));
        loops
    }

    /// Divides the block's share among its arcs. Its forward predecessors have been done.
    fn spread(&mut self, graph: &FlowGraph, from: u32) {
        let (block, successors) = (self.blocks[from as usize], graph.successors(from));
        let (share, entered) = match block.outer {
            _ if block.is_header => (ALWAYS, block.inflow),
            outer => (block.inflow, outer.map_or(0, |it| self.blocks[it as usize].inflow)),
        };
        let stay = successors.iter().filter(|&&to| self.arc_depth(from, to) == self.depth(from));
        let staying = (usize::from(share) / stay.count().max(1)) as u16;
        let leaving = (u32::from(share) * u32::from(entered) / u32::from(ALWAYS)) as u16;
        self.blocks[from as usize] = Block { staying, leaving, ..block };
        let mut coldest = None;
        for &to in successors {
            let heat = self.arc_heat(from, to);
            coldest = Some(heat.min(coldest.unwrap_or(heat)));
            if !self.is_ancestor(to, from) {
                let inflow = &mut self.blocks[to as usize].inflow;
                *inflow = inflow.saturating_add(heat.share).min(ALWAYS);
            }
        }
        self.blocks[from as usize].heat = coldest.unwrap_or_default();
    }

    /// How often a jump at the end of `block` would run.
    pub(super) fn heat(&self, block: u32) -> Heat {
        self.blocks[block as usize].heat
    }

    pub(super) fn arc_heat(&self, from: u32, to: u32) -> Heat {
        let Block { staying, leaving, .. } = self.blocks[from as usize];
        let depth = self.arc_depth(from, to);
        Heat { depth, share: if depth == self.depth(from) { staying } else { leaving } }
    }

    pub(super) fn depth(&self, block: u32) -> u8 {
        let block = self.blocks[block as usize];
        MAX_DEPTH.min(block.outer_depth + u8::from(block.is_header))
    }

    /// The number of loops that hold both ends of the arc.
    fn arc_depth(&self, from: u32, to: u32) -> u8 {
        let goes_back = self.is_ancestor(to, from);
        let depth = if goes_back { self.depth(to) } else { self.blocks[to as usize].outer_depth };
        depth.min(self.depth(from))
    }

    fn is_ancestor(&self, ancestor: u32, block: u32) -> bool {
        let Block { first, last, .. } = self.blocks[ancestor as usize];
        (first..=last).contains(&self.blocks[block as usize].first)
    }

    /// Searches depth first, and returns the blocks in preorder and in postorder.
    fn number(&mut self, graph: &FlowGraph, entry: u32) -> (Vec<u32>, Vec<u32>) {
        let mut preorder = Vec::with_capacity(self.blocks.len());
        let mut postorder = Vec::with_capacity(self.blocks.len());
        let mut stack = Vec::with_capacity(self.blocks.len().min(64));
        for root in [entry].into_iter().chain(graph.blocks()) {
            let mut reached = Some(root);
            loop {
                if let Some(block) = reached.filter(|&block| self.blocks[block as usize].first == 0)
                {
                    preorder.push(block);
                    self.blocks[block as usize].first = preorder.len() as u32;
                    stack.push((block, 0));
                }
                let Some((block, visited)) = stack.last_mut() else { break };
                reached = graph.successors(*block).get(*visited).copied();
                *visited += 1;
                if reached.is_none() {
                    self.blocks[*block as usize].last = preorder.len() as u32;
                    postorder.push(*block);
                    stack.pop();
                }
            }
        }
        (preorder, postorder)
    }

    /// Merges each loop into its header, inner loops first.
    fn collapse(&mut self, preorder: &[u32], predecessors: &Predecessors) {
        let mut collapsed = Classes::singletons(preorder.len());
        let mut pending = Vec::new();
        for &header in preorder.iter().rev() {
            pending.push(header);
            while let Some(block) = pending.pop() {
                for &source in predecessors.of(block) {
                    if !self.is_ancestor(header, source) {
                        continue;
                    }
                    self.blocks[header as usize].is_header = true;
                    let member = collapsed.find(source);
                    if member != header {
                        collapsed.merge(member, header);
                        self.blocks[member as usize].outer = Some(header);
                        pending.push(member);
                    }
                }
            }
        }
    }
}
