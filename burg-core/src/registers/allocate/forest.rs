//! A DAG seen as trees.
//!
//! The trees are made of *copies* of the DAG's nodes. Each use of a shared leaf gets its own copy,
//! so that each can have its own register. Any other shared node is cut out. It becomes a tree of
//! its own, its *definition*, and each of its users gets a copy that reads it from memory.
//!
//! So if `s` is `a + a`, then `s * s` becomes the two trees `a₀ + a₁` and `s₀ * s₁`.

use crate::graph::GraphInternals;
use crate::ids::{Id, IdVec, NonterminalId, define_id};
use crate::registers::error::RegisterError;
use crate::tables::Item;
use crate::{Graph, NodeId, Operator, graph};
use alloc::vec::Vec;
use core::any::Any;

define_id! {
    /// A node of the forest. Operands have lower numbers than their users.
    pub(super) struct CopyId(u32);
    /// A position in the forest's list of operands.
    struct EdgeId(u32);
}

/// Copies of the nodes that the roots reach.
#[derive(Clone, Debug, Default)]
pub(super) struct Forest {
    copies: IdVec<CopyId, NodeCopy>,
    /// The operands of each copy in turn.
    operands: IdVec<EdgeId, CopyId>,
    /// In the order in which they are computed. A definition comes before its uses.
    pub(super) trees: Vec<Tree>,
    /// The first copy of each node. For a node that is cut out, this is its definition.
    first_copies: IdVec<NodeId, Option<CopyId>>,
    /// How many times each node is an operand or a root.
    pub(super) uses: IdVec<NodeId, u32>,
    pub(super) has_sharing: bool,
    /// The path from a root to the node that is being copied.
    path: Vec<Visit>,
    /// The copies that wait for their user to be copied.
    finished: Vec<CopyId>,
}

#[derive(Clone, Copy, Debug)]
struct NodeCopy {
    original: NodeId,
    /// `None` if the copy stands for a use of a definition.
    first_operand: Option<EdgeId>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Tree {
    pub(super) root: CopyId,
    /// `None` for a definition, which may go to any memory nonterminal.
    pub(super) goal: Option<NonterminalId>,
}

#[derive(Clone, Copy, Debug)]
struct Visit {
    node: NodeId,
    operands_done: usize,
}

impl Forest {
    /// Replaces the forest by that of these roots.
    pub(super) fn build<G: Graph>(
        &mut self,
        graph: &G,
        roots: &[Item],
    ) -> Result<(), RegisterError> {
        graph::count_uses(graph, roots.iter().map(|root| root.node), &mut self.uses);
        self.check_size()?;
        self.has_sharing = self.uses.iter().any(|&uses| uses > 1);
        self.copies.as_mut_vec().clear();
        self.operands.as_mut_vec().clear();
        self.trees.clear();
        self.first_copies.reset(None, graph.node_count());
        for root in roots {
            let copy = self.copy_subtree(graph, root.node);
            self.trees.push(Tree { root: copy, goal: Some(root.nonterminal) });
        }
        Ok(())
    }

    /// Checks that a [`CopiedGraph`] can number the originals and the copies. There is at most a
    /// copy for each use, and a definition for each node.
    fn check_size(&self) -> Result<(), RegisterError> {
        let nodes = self.uses.len() as u64;
        let uses: u64 = self.uses.iter().copied().map(u64::from).sum();
        if uses + 2 * nodes > u64::from(u32::MAX) {
            return Err(RegisterError::TooLarge);
        }
        Ok(())
    }

    /// Copies what is under `root`, depth first, and returns the copy of `root`.
    fn copy_subtree<G: Graph>(&mut self, graph: &G, root: NodeId) -> CopyId {
        self.path.push(Visit { node: root, operands_done: 0 });
        while let Some(Visit { node, operands_done }) = self.path.pop() {
            let arity = graph.op(node).arity();
            let is_new = self.first_copies[node].is_none();
            if is_new && operands_done < arity {
                let operand = graph.operand(node, operands_done);
                self.path.push(Visit { node, operands_done: operands_done + 1 });
                self.path.push(Visit { node: operand, operands_done: 0 });
                continue;
            }
            let is_cut_out = arity > 0 && self.uses[node] > 1;
            if is_cut_out && is_new {
                let definition = self.add_with_operands(node, arity);
                self.trees.push(Tree { root: definition, goal: None });
            }
            let copy =
                if is_cut_out { self.add(node, None) } else { self.add_with_operands(node, arity) };
            self.finished.push(copy);
        }
        debug_assert_eq!(self.finished.len(), 1);
        self.finished.pop().expect("the root is the last to be copied")
    }

    /// Adds a copy whose operands are the latest finished ones.
    fn add_with_operands(&mut self, original: NodeId, arity: usize) -> CopyId {
        let first_operand = self.operands.next_id();
        self.operands.extend(self.finished.drain(self.finished.len() - arity..));
        self.add(original, Some(first_operand))
    }

    fn add(&mut self, original: NodeId, first_operand: Option<EdgeId>) -> CopyId {
        let copy = self.copies.push(NodeCopy { original, first_operand });
        self.first_copies[original].get_or_insert(copy);
        copy
    }

    /// Every copy, operands first.
    pub(super) fn copies(&self) -> impl ExactSizeIterator<Item = CopyId> {
        self.copies.ids()
    }

    #[inline]
    pub(super) fn original(&self, copy: CopyId) -> NodeId {
        self.copies[copy].original
    }

    #[inline]
    pub(super) fn operand(&self, copy: CopyId, position: usize) -> CopyId {
        let first = self.copies[copy].first_operand.expect("no pattern reaches into a definition");
        self.operands[EdgeId::new(first.index() + position)]
    }

    /// The node's first copy, if a root reaches it.
    pub(super) fn first_copy(&self, node: NodeId) -> Option<CopyId> {
        self.first_copies.get(node).copied().flatten()
    }

    /// If `copy` stands for a use of a node that is cut out, the root of that node's tree.
    #[inline]
    pub(super) fn definition(&self, copy: CopyId) -> Option<CopyId> {
        let NodeCopy { original, first_operand } = self.copies[copy];
        if first_operand.is_some() { None } else { self.first_copies[original] }
    }
}

/// The copies as a graph for actions to read. They are numbered after the original nodes, so that
/// one map can hold the values of both.
pub(super) struct CopiedGraph<'a, G> {
    pub(super) graph: &'a G,
    pub(super) forest: &'a Forest,
}

impl<G: Graph> CopiedGraph<'_, G> {
    pub(super) fn node(&self, copy: CopyId) -> NodeId {
        NodeId::new(self.graph.node_count() + copy.index())
    }

    fn copy(&self, node: NodeId) -> CopyId {
        CopyId::new(node.index() - self.graph.node_count())
    }
}

impl<G: Graph> Graph for CopiedGraph<'_, G> {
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

    fn internals(&self) -> impl GraphInternals<'_, Self> {
        self
    }
}

impl<'g, 'a, G: Graph> GraphInternals<'g, CopiedGraph<'a, G>> for &'g CopiedGraph<'a, G> {
    fn graph(self) -> &'g CopiedGraph<'a, G> {
        self
    }

    fn reference(self, node: NodeId) -> Option<&'g dyn Any> {
        self.graph.internals().reference(self.original(node))
    }

    fn original(self, node: NodeId) -> NodeId {
        self.forest.original(self.copy(node))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Dag, ir::Op};

    #[test]
    fn shared_leaves_are_copied_and_other_shared_nodes_are_cut_out() {
        let mut dag = Dag::new();
        let leaf = dag.push(Op::Get, &[]).unwrap();
        let sum = dag.push(Op::Add, &[leaf, leaf]).unwrap();
        let product = dag.push(Op::Mul, &[sum, sum]).unwrap();
        let mut forest = Forest::default();
        forest.build(&dag, &[Item { node: product, nonterminal: NonterminalId(0) }]).unwrap();

        let originals = forest.copies().map(|copy| forest.original(copy));
        assert!(originals.eq([leaf, leaf, sum, sum, sum, product]));
        let [definition, main] = forest.trees[..] else { panic!("there are two trees") };
        assert_eq!(definition.goal, None);
        assert_eq!(forest.definition(definition.root), None);
        for position in 0..2 {
            let operand = forest.operand(main.root, position);
            assert_eq!(forest.definition(operand), Some(definition.root));
        }
    }
}
