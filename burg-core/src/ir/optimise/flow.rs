//! The flow graph: its edges, dominators and loops.
//!
//! Its blocks are those of the function and some empty ones, so they have numbers of their own. An
//! empty block stands on each edge from a fork to a join, and before the entry if that heads a loop.
//! So every edge has a place for assignments.

use super::dominators::{Tree, dominators, reverse_postorder};
use super::lists::Lists;
use crate::ids::IdVec;
use crate::ir::{Block, Function};
use crate::layout::LoopForest;
use alloc::vec;
use alloc::vec::Vec;

pub(super) struct Flow {
    /// The function's block that each block stands for, unless it is an empty one.
    pub(super) sources: IdVec<Block, Option<Block>>,
    /// Each block's successors, in the order of the function's blocks that they lead to.
    successors: Lists<u32>,
    predecessors: Lists<u32>,
    /// Each block's immediate dominator. The entry's is itself.
    pub(super) dominators: IdVec<Block, Block>,
    /// A preorder of the dominator tree. Only an edge that closes a cycle goes backwards in it.
    pub(super) order: Vec<Block>,
    tree: Tree,
    loops: LoopForest,
}

impl Flow {
    pub(super) fn new(function: &Function) -> Self {
        let Edges { sources, edges } = Edges::of(function);
        let count = sources.len();
        let successors = Lists::new(count, &edges);
        let postorder = reverse_postorder(count, |block| successors.of(block));
        let mut reversed = Vec::with_capacity(edges.len());
        for &from in &postorder {
            reversed.extend(successors.of(from).iter().map(|&to| (to, from)));
        }
        let predecessors = Lists::new(count, &reversed);
        let dominators = dominators(&postorder, &predecessors);

        let tree = Tree::new(&postorder, |block| dominators[block]);
        let mut order = vec![Block::ENTRY; count];
        sources.ids().for_each(|block| order[tree.ranks[block] as usize] = block);
        let dominates = |above, below| tree.is_above(Block(above), Block(below));
        let loops = LoopForest::new(&postorder, |block| predecessors.of(block), dominates);
        Self { sources, successors, predecessors, dominators, order, tree, loops }
    }

    pub(super) fn len(&self) -> usize {
        self.order.len()
    }

    pub(super) fn successors(&self, block: Block) -> impl ExactSizeIterator<Item = Block> {
        self.successors.of(block.0).iter().copied().map(Block)
    }

    pub(super) fn predecessors(
        &self,
        block: Block,
    ) -> impl ExactSizeIterator<Item = Block> + Clone {
        self.predecessors.of(block.0).iter().copied().map(Block)
    }

    /// The successor through which `from` goes to the function's block `to`.
    pub(super) fn towards(&self, from: Block, to: Block) -> Block {
        let leads_to = |&successor: &u32| {
            self.sources[Block(successor)]
                .or_else(|| self.sources[Block(self.successors.of(successor)[0])])
        };
        let successors = self.successors.of(from.0);
        Block(successors[successors.partition_point(|successor| leads_to(successor) < Some(to))])
    }

    /// A block's position in `order`. Of two blocks that dominate a third, the higher is the nearer.
    #[inline]
    pub(super) fn rank(&self, block: Block) -> u32 {
        self.tree.ranks[block]
    }

    #[inline]
    pub(super) fn dominates(&self, above: Block, below: Block) -> bool {
        self.tree.is_above(above, below)
    }

    pub(super) fn is_header(&self, block: Block) -> bool {
        self.loops.is_header(block.0)
    }

    /// The header of the innermost loop around a block, other than a loop that it heads.
    pub(super) fn enclosing(&self, block: Block) -> Option<Block> {
        self.loops.enclosing(block.0).map(Block)
    }

    /// The header of the innermost loop that holds a block.
    pub(super) fn loop_of(&self, block: Block) -> Option<Block> {
        if self.is_header(block) { Some(block) } else { self.enclosing(block) }
    }

    /// For each block, joins where its dominance ends. Of the headers of loops it gives only the
    /// innermost, from which the others follow, so that deep loops take linear room.
    pub(super) fn frontiers(&self) -> Lists<Block> {
        let mut pairs = Vec::new();
        let mut latest = IdVec::filled(None, self.len());
        for &join in &self.order {
            pairs.extend(self.enclosing(join).map(|header| (join.0, header)));
            pairs.extend(self.is_header(join).then_some((join.0, join)));
            for mut block in self.predecessors(join).filter(|&from| !self.dominates(join, from)) {
                while block != self.dominators[join] && latest[block].replace(join) != Some(join) {
                    pairs.push((block.0, join));
                    block = self.dominators[block];
                }
            }
        }
        Lists::new(self.len(), &pairs)
    }
}

/// The blocks and the edges, once the empty blocks have been added.
struct Edges {
    sources: IdVec<Block, Option<Block>>,
    edges: Vec<(u32, u32)>,
}

impl Edges {
    fn of(function: &Function) -> Self {
        let count = function.blocks().len();
        let (mut pairs, mut distinct) = (Vec::with_capacity(2 * count), Vec::new());
        let mut entries = IdVec::filled(0_u32, count);
        for block in function.blocks() {
            distinct.extend(function.successors(block));
            distinct.sort_unstable();
            distinct.dedup();
            distinct.iter().for_each(|&to| entries[to] += 1);
            pairs.extend(distinct.drain(..).map(|to| (block.0, to)));
        }
        let targets = Lists::new(count, &pairs);

        let (mut sources, mut edges) = (IdVec::new(), Vec::with_capacity(2 * pairs.len()));
        if entries[Block::ENTRY] > 0 {
            entries[Block::ENTRY] += 1;
            sources.push(None);
            edges.push((0, 1));
        }
        let is_critical = |from: Block, to: Block| targets.of(from.0).len() > 1 && entries[to] > 1;
        let mut numbers: IdVec<Block, Block> = IdVec::new();
        for block in function.blocks() {
            numbers.push(sources.push(Some(block)));
            for _ in targets.of(block.0).iter().filter(|&&to| is_critical(block, to)) {
                sources.push(None);
            }
        }
        for block in function.blocks() {
            // The empty blocks on its edges follow it directly.
            let (from, mut empty) = (numbers[block].0, numbers[block].0);
            for &to in targets.of(block.0) {
                if is_critical(block, to) {
                    empty += 1;
                    edges.extend([(from, empty), (empty, numbers[to].0)]);
                } else {
                    edges.push((from, numbers[to].0));
                }
            }
        }
        Self { sources, edges }
    }
}
