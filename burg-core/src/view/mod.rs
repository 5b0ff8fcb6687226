//! Selecting on an IR of your own: a tree of boxes, or a function in SSA form.
//!
//! You say what each of your nodes is, by implementing [`Node`] for a handle to it. A [`View`]
//! then numbers the nodes and notes their operators and operands. It is a [`Graph`] that borrows
//! your IR, and guards and actions get your own handles back. docs/views.md has examples.

mod describe;
mod error;
mod ssa;
mod tree;
pub(crate) mod with_nodes;

pub use describe::{Describer, Description, Node};
pub use error::ViewError;
pub use ssa::{Effect, Ssa};
pub use with_nodes::WithNodes;

use crate::graph::{GraphInternals, Head};
use crate::survey::Survey;
use crate::{Dag, Graph, NodeId};
use alloc::vec::Vec;
use core::any::Any;
use core::fmt;

/// Your IR as a selector sees it. It can read one input after another, and keeps its memory.
pub struct View<'a, N: Node<'a>> {
    dag: Dag<N::Op>,
    /// By node of `dag`, the handle that it stands for.
    nodes: Vec<N>,
    roots: Vec<NodeId>,
    describer: Describer<'a, N>,
    /// The operands of the nodes that are yet to be added.
    operands: Vec<NodeId>,
    tree: tree::Buffers<N::Op, N>,
    ssa: ssa::Buffers<N::Op, N>,
}

impl<'a, N: Node<'a>> View<'a, N> {
    /// A view of nothing.
    pub fn new() -> Self {
        Self {
            dag: Dag::new(),
            nodes: Vec::new(),
            roots: Vec::new(),
            describer: Describer::new(),
            operands: Vec::new(),
            tree: tree::Buffers::new(),
            ssa: ssa::Buffers::new(),
        }
    }

    /// What to cover, in order.
    pub fn roots(&self) -> &[NodeId] {
        &self.roots
    }

    /// Your handle for a node that an error or a cover names.
    pub fn node(&self, node: NodeId) -> Option<N> {
        self.nodes.get(node.index()).copied()
    }

    /// What to pass as the context if the grammar has a `node` type.
    pub fn with<'v, C: ?Sized>(&'v self, context: &'v mut C) -> WithNodes<'v, N, C> {
        WithNodes { nodes: &self.nodes, context }
    }

    fn clear(&mut self) {
        self.dag.clear();
        self.nodes.clear();
        self.roots.clear();
        self.describer.clear();
        self.operands.clear();
    }

    /// Adds a node whose operands are `self.operands` from `first_operand` on, and takes them off.
    #[inline]
    fn push(
        &mut self,
        node: N,
        op: N::Op,
        payload: i64,
        first_operand: usize,
    ) -> Result<NodeId, ViewError<N>> {
        let pushed = self.dag.push_packed(op, payload, &self.operands[first_operand..]);
        self.operands.truncate(first_operand);
        let id = pushed.map_err(|error| ViewError::new(node, error::Cause::Shape(error)))?;
        // The nodes of a list of operands belong to their user.
        while self.nodes.len() <= id.index() {
            self.nodes.push(node);
        }
        Ok(id)
    }
}

impl<'a, N: Node<'a>> Default for View<'a, N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<'a, N: Node<'a>> fmt::Debug for View<'a, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("View").field("roots", &self.roots).finish_non_exhaustive()
    }
}

impl<'a, N: Node<'a>> Graph for View<'a, N> {
    type Op = N::Op;

    #[inline]
    fn node_count(&self) -> usize {
        self.dag.node_count()
    }

    #[inline]
    fn op(&self, node: NodeId) -> N::Op {
        self.dag.op(node)
    }

    #[inline]
    fn operand(&self, node: NodeId, position: usize) -> NodeId {
        self.dag.operand(node, position)
    }

    #[inline]
    fn payload(&self, node: NodeId) -> i64 {
        self.dag.payload(node)
    }

    #[inline(always)]
    fn internals(&self) -> impl GraphInternals<'_, Self> {
        self
    }
}

impl<'g, 'a, N: Node<'a>> GraphInternals<'g, View<'a, N>> for &'g View<'a, N> {
    #[inline(always)]
    fn graph(self) -> &'g View<'a, N> {
        self
    }

    #[inline(always)]
    fn is_ordered(self) -> bool {
        true
    }

    #[inline]
    fn reference(self, node: NodeId) -> Option<&'g dyn Any> {
        self.describer.reference(self.dag.payload(node))
    }

    #[inline(always)]
    fn survey(self) -> Survey {
        self.dag.internals().survey()
    }

    #[inline(always)]
    fn tree_roots(self) -> &'g [NodeId] {
        self.dag.internals().tree_roots()
    }

    #[inline(always)]
    fn head(self, index: usize) -> Head<N::Op> {
        self.dag.internals().head(index)
    }
}
