//! How deep in loops each block and each arc lies.

use super::FlowGraph;
use super::sets::{Classes, Predecessors};
use alloc::{vec, vec::Vec};

/// Loops nested deeper than this all count alike.
pub(super) const MAX_DEPTH: u8 = 10;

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
}

impl Loops {
    pub(super) fn find(graph: &FlowGraph, entry: u32) -> Self {
        let count = graph.blocks().len();
        let mut loops = Self { blocks: vec![Block::default(); count] };
        let preorder = loops.number(graph, entry);
        let arcs = graph
            .blocks()
            .flat_map(|from| graph.successors(from).iter().map(move |&to| (from, to)));
        loops.collapse(&preorder, &Predecessors::new(count, arcs));
        for &block in &preorder {
            let outer = loops.blocks[block as usize].outer;
            loops.blocks[block as usize].outer_depth = outer.map_or(0, |outer| loops.depth(outer));
        }
        loops
    }

    pub(super) fn depth(&self, block: u32) -> u8 {
        let block = self.blocks[block as usize];
        MAX_DEPTH.min(block.outer_depth + u8::from(block.is_header))
    }

    /// The number of loops that hold both ends of the arc.
    pub(super) fn arc_depth(&self, from: u32, to: u32) -> u8 {
        let goes_back = self.is_ancestor(to, from);
        let depth = if goes_back { self.depth(to) } else { self.blocks[to as usize].outer_depth };
        depth.min(self.depth(from))
    }

    fn is_ancestor(&self, ancestor: u32, block: u32) -> bool {
        let Block { first, last, .. } = self.blocks[ancestor as usize];
        (first..=last).contains(&self.blocks[block as usize].first)
    }

    /// Searches depth first, and returns the blocks in preorder.
    fn number(&mut self, graph: &FlowGraph, entry: u32) -> Vec<u32> {
        let mut preorder = Vec::with_capacity(self.blocks.len());
        let mut stack = Vec::new();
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
                    stack.pop();
                }
            }
        }
        preorder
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
