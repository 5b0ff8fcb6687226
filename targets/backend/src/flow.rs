//! The flow graph: critical edges, predecessors, dominators and loops.

use crate::{BasicBlock, Code, Instruction, Target};
use alloc::vec;
use alloc::vec::Vec;
use burg::layout::LoopForest;

/// A list of numbers for each key, in one allocation.
pub(crate) struct Lists {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Lists {
    /// Groups `(key, item)` pairs, and keeps their order.
    pub(crate) fn new(keys: usize, pairs: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut starts = vec![0u32; keys + 2];
        pairs.clone().for_each(|(key, _)| starts[key as usize + 2] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut items = vec![0; starts[keys + 1] as usize];
        pairs.for_each(|(key, item)| {
            let next = &mut starts[key as usize + 1];
            items[*next as usize] = item;
            *next += 1;
        });
        Self { starts, items }
    }

    #[inline]
    pub(crate) fn of(&self, key: u32) -> &[u32] {
        &self.items[self.starts[key as usize] as usize..self.starts[key as usize + 1] as usize]
    }
}

/// Puts a block on each edge from a fork to a join, directly after the fork, so that every edge
/// has a place for copies.
pub(crate) fn split_critical_edges<T: Target>(code: &mut Code<T::Opcode>) {
    let mut entries = vec![0u32; code.blocks.len()];
    code.blocks
        .iter()
        .flat_map(|block| &block.successors)
        .for_each(|&to| entries[to as usize] += 1);
    let (mut numbers, mut count) = (Vec::with_capacity(code.blocks.len()), 0);
    for block in &code.blocks {
        numbers.push(count);
        let joins = block.successors.iter().filter(|&&to| entries[to as usize] > 1).count();
        count += 1 + if block.successors.len() > 1 { joins as u32 } else { 0 };
    }
    for block in core::mem::replace(&mut code.blocks, Vec::with_capacity(count as usize)) {
        let (from, exits) = (code.blocks.len(), block.successors.len());
        code.blocks.push(block);
        for position in 0..exits {
            let old = code.blocks[from].successors[position] as usize;
            let mut to = numbers[old];
            if exits > 1 && entries[old] > 1 {
                let jump = Instruction::new(T::HELPERS.jumps[0], None, ());
                code.blocks.push(BasicBlock::new(vec![jump], vec![to]));
                to = code.blocks.len() as u32 - 1;
            }
            code.blocks[from].successors[position] = to;
        }
    }
}

pub(crate) struct Flow {
    pub(crate) predecessors: Lists,
    /// The blocks in reverse postorder, and each block's position there.
    pub(crate) order: Vec<u32>,
    pub(crate) rank: Vec<u32>,
    /// Each block's immediate dominator.
    pub(crate) dominator: Vec<u32>,
    /// The blocks in a preorder of the dominator tree, each block's position there, and the
    /// position after its descendants.
    pub(crate) preorder: Vec<u32>,
    first: Vec<u32>,
    end: Vec<u32>,
}

impl Flow {
    pub(crate) fn new<O>(blocks: &[BasicBlock<O>]) -> Self {
        let (count, order) = (blocks.len(), reverse_postorder(blocks));
        let mut rank = vec![0; count];
        (0..).zip(&order).for_each(|(position, &block)| rank[block as usize] = position);
        let edges = order
            .iter()
            .flat_map(|&from| blocks[from as usize].successors.iter().map(move |&to| (to, from)));
        let predecessors = Lists::new(count, edges);
        let dominator = dominators(&order, &rank, &predecessors);

        let mut size = vec![1u32; count];
        for &block in order[1..].iter().rev() {
            size[dominator[block as usize] as usize] += size[block as usize];
        }
        let (mut first, mut end, mut preorder) = (vec![0; count], vec![1; count], vec![0; count]);
        for &block in &order[1..] {
            let (index, parent) = (block as usize, dominator[block as usize] as usize);
            first[index] = end[parent];
            end[parent] += size[index];
            end[index] = first[index] + 1;
            preorder[first[index] as usize] = block;
        }
        Self { predecessors, order, rank, dominator, preorder, first, end }
    }

    #[inline]
    pub(crate) fn dominates(&self, above: u32, below: u32) -> bool {
        (self.first[above as usize]..self.end[above as usize]).contains(&self.first[below as usize])
    }

    /// The natural loops.
    pub(crate) fn loops(&self) -> LoopForest {
        let predecessors = |block| self.predecessors.of(block);
        LoopForest::new(&self.order, predecessors, |above, below| self.dominates(above, below))
    }

    /// The blocks that close a loop by going to `header`, the latest first.
    pub(crate) fn latches(&self, header: u32) -> impl Iterator<Item = u32> {
        let predecessors = self.predecessors.of(header).iter().copied();
        predecessors.filter(move |&from| self.dominates(header, from))
    }

    /// For each block, the joins where its dominance ends.
    pub(crate) fn frontiers(&self) -> Lists {
        let (mut pairs, mut latest) = (Vec::new(), vec![u32::MAX; self.order.len()]);
        for &join in &self.order {
            for &from in self.predecessors.of(join) {
                let mut block = from;
                while block != self.dominator[join as usize] && latest[block as usize] != join {
                    latest[block as usize] = join;
                    pairs.push((block, join));
                    block = self.dominator[block as usize];
                }
            }
        }
        Lists::new(self.order.len(), pairs.iter().copied())
    }
}

/// As in Cooper, Harvey and Kennedy, *A Simple, Fast Dominance Algorithm*. A climb also stops at a
/// block that an earlier one for the same join has passed, so a join of many costs linear time.
fn dominators(order: &[u32], rank: &[u32], predecessors: &Lists) -> Vec<u32> {
    const UNKNOWN: u32 = u32::MAX;
    let (mut dominator, mut changed) = (vec![UNKNOWN; order.len()], true);
    let (mut passed, mut visit) = (vec![0u64; order.len()], 0);
    dominator[0] = 0;
    while core::mem::take(&mut changed) {
        for &block in &order[1..] {
            visit += 1;
            let known = predecessors.of(block).iter().copied();
            let known = known.filter(|&from| dominator[from as usize] != UNKNOWN);
            let common = known.reduce(|mut common, mut other| {
                while common != other && passed[other as usize] != visit {
                    let is_later = rank[common as usize] > rank[other as usize];
                    let later = if is_later { &mut common } else { &mut other };
                    passed[*later as usize] = visit;
                    *later = dominator[*later as usize];
                }
                common
            });
            let common = common.expect("a block's parent in the search comes before it");
            changed |= core::mem::replace(&mut dominator[block as usize], common) != common;
        }
    }
    dominator
}

fn reverse_postorder<O>(blocks: &[BasicBlock<O>]) -> Vec<u32> {
    let (mut order, mut seen) = (Vec::with_capacity(blocks.len()), vec![false; blocks.len()]);
    let mut path = vec![(0, blocks[0].successors.iter())];
    while let Some((block, successors)) = path.last_mut() {
        match successors.find(|&&to| !core::mem::replace(&mut seen[to as usize], true)) {
            Some(&to) => path.push((to, blocks[to as usize].successors.iter())),
            None => {
                order.push(*block);
                path.pop();
            }
        }
    }
    order.reverse();
    order
}
