//! A DAG seen as trees. Each use of a shared leaf gets its own copy, so that each can have its own
//! register; any other shared node becomes a tree of its own, which its users read from memory.

use super::RegisterError;
use crate::{Graph, NodeId, Operator, graph};
use alloc::vec::Vec;

const NONE: u32 = u32::MAX;

/// Copies of the nodes that the roots reach, operands first.
#[derive(Clone, Debug, Default)]
pub(super) struct Forest {
    pub(super) copies: Vec<NodeCopy>,
    operands: Vec<u32>,
    /// In the order in which they are computed.
    pub(super) trees: Vec<Tree>,
    /// By original node, its first copy.
    first_copies: Vec<u32>,
    /// By original node, how many times it is used.
    pub(super) uses: Vec<u32>,
    pub(super) has_sharing: bool,
    stack: Vec<(NodeId, usize)>,
    finished: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct NodeCopy {
    pub(super) original: NodeId,
    first_operand: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Tree {
    pub(super) root: u32,
    /// `None` for a shared node, which may go to any memory nonterminal.
    pub(super) goal: Option<u16>,
}

impl Forest {
    pub(super) fn build<G: Graph>(
        &mut self,
        graph: &G,
        roots: &[(NodeId, u16)],
    ) -> Result<(), RegisterError> {
        self.count_uses(graph, roots)?;
        self.copies.clear();
        self.operands.clear();
        self.trees.clear();
        self.first_copies.clear();
        self.first_copies.resize(graph.node_count(), NONE);
        for &(root, goal) in roots {
            self.stack.push((root, 0));
            while let Some((node, visited)) = self.stack.pop() {
                let arity = graph.op(node).arity();
                let is_new = self.first_copies[node.index()] == NONE;
                if is_new && visited < arity {
                    self.stack.extend([(node, visited + 1), (graph.operand(node, visited), 0)]);
                    continue;
                }
                let is_cut = arity > 0 && self.uses[node.index()] > 1;
                if is_new || !is_cut {
                    let first_operand = self.operands.len() as u32;
                    self.operands.extend(self.finished.drain(self.finished.len() - arity..));
                    let root = self.push(node, first_operand);
                    self.trees.extend(is_cut.then_some(Tree { root, goal: None }));
                }
                if is_cut {
                    self.push(node, NONE);
                }
                self.finished.push(self.copies.len() as u32 - 1);
            }
            self.trees.extend(self.finished.pop().map(|root| Tree { root, goal: Some(goal) }));
        }
        Ok(())
    }

    fn count_uses<G: Graph>(
        &mut self,
        graph: &G,
        roots: &[(NodeId, u16)],
    ) -> Result<(), RegisterError> {
        let uses = &mut self.uses;
        uses.clear();
        uses.resize(graph.node_count(), 0);
        let mut total = 0_u64;
        let mut count = |uses: &mut [u32], node: NodeId| {
            uses[node.index()] = uses[node.index()].saturating_add(1);
            total += 1;
        };
        roots.iter().for_each(|&(root, _)| count(uses, root));
        for node in (0..graph.node_count() as u32).rev().map(NodeId) {
            if uses[node.index()] > 0 {
                graph::operands(graph, node).for_each(|operand| count(uses, operand));
            }
        }
        self.has_sharing = uses.iter().any(|&uses| uses > 1);
        // There is a copy for each use and for each shared node, numbered after the originals.
        let fits = total + 2 * graph.node_count() as u64 <= u64::from(NONE);
        fits.then_some(()).ok_or(RegisterError::TooLarge)
    }

    fn push(&mut self, original: NodeId, first_operand: u32) -> u32 {
        let copy = self.copies.len() as u32;
        self.copies.push(NodeCopy { original, first_operand });
        self.first_copies[original.index()] = self.first_copies[original.index()].min(copy);
        copy
    }

    pub(super) fn original(&self, copy: u32) -> NodeId {
        self.copies[copy as usize].original
    }

    pub(super) fn operand(&self, copy: u32, position: usize) -> u32 {
        self.operands[self.copies[copy as usize].first_operand as usize + position]
    }

    pub(super) fn first_copy(&self, node: NodeId) -> Option<u32> {
        self.first_copies.get(node.index()).copied().filter(|&copy| copy != NONE)
    }

    /// If `copy` stands for a use of a shared node, the root of that node's tree.
    pub(super) fn definition(&self, copy: u32) -> Option<u32> {
        let NodeCopy { original, first_operand } = self.copies[copy as usize];
        (first_operand == NONE).then(|| self.first_copies[original.index()])
    }
}

/// The copies as a graph for actions to read. They are numbered after the original nodes.
pub(super) struct View<'a, G> {
    pub(super) graph: &'a G,
    pub(super) forest: &'a Forest,
}

impl<G: Graph> View<'_, G> {
    pub(super) fn node(&self, copy: u32) -> NodeId {
        NodeId(self.graph.node_count() as u32 + copy)
    }

    fn copy(&self, node: NodeId) -> u32 {
        node.0 - self.graph.node_count() as u32
    }
}

impl<G: Graph> Graph for View<'_, G> {
    type Op = G::Op;

    fn node_count(&self) -> usize {
        self.graph.node_count() + self.forest.copies.len()
    }

    fn op(&self, node: NodeId) -> G::Op {
        self.graph.op(self.forest.original(self.copy(node)))
    }

    fn operand(&self, node: NodeId, position: usize) -> NodeId {
        self.node(self.forest.operand(self.copy(node), position))
    }

    fn payload(&self, node: NodeId) -> i64 {
        self.graph.payload(self.forest.original(self.copy(node)))
    }
}
