//! What a selector needs to know about its input.

use crate::ids::Id;
use crate::payload::PayloadType;
use crate::survey::Survey;
use core::any::{Any, TypeId};
use core::fmt;

/// A node's position in its graph. Operands have lower numbers than their users.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct NodeId(pub u32);

impl NodeId {
    /// The position, for indexing.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

impl Id for NodeId {
    #[inline(always)]
    fn new(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline(always)]
    fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for NodeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.0)
    }
}

/// A set of operators. [`ir::Op`](crate::ir::Op) is one; `grammar!` implements this for the
/// enum that an `operators` block declares.
pub trait Operator: Copy {
    /// The operator's position in its declaration.
    fn index(self) -> usize;
    /// How many operands its nodes have.
    fn arity(self) -> usize;

    #[doc(hidden)]
    #[inline]
    fn payload_kind(self) -> PayloadType {
        PayloadType::Other
    }

    /// The number of its result's sort. A statement has one that no operand has.
    #[doc(hidden)]
    #[inline]
    fn result_sort(self) -> u16 {
        u16::MAX
    }

    /// The number of the sort that it takes at `position`, which is below 2 or below its arity.
    #[doc(hidden)]
    #[inline]
    fn operand_sort(self, _position: usize) -> u16 {
        0
    }

    /// Whether it takes a value of this sort at `position`.
    #[doc(hidden)]
    #[inline]
    fn takes(self, position: usize, sort: u16) -> bool {
        self.operand_sort(position) == sort
    }

    /// If it takes any number of operands, the operator of the empty list. Its last operand is
    /// then such a list.
    #[doc(hidden)]
    #[inline]
    fn list_end(self) -> Option<Self> {
        None
    }

    /// The operator that puts a value of this sort before one of its lists.
    #[doc(hidden)]
    #[inline]
    fn list_link(self, _sort: u16) -> Self {
        self
    }

    /// If its payload is a reference, the type that it refers to.
    #[doc(hidden)]
    #[inline]
    fn reference_type(self) -> Option<TypeId> {
        None
    }
}

/// A DAG that a selector can cover. [`Dag`](crate::Dag) is one; implement this to select on
/// your own data structure in place.
///
/// Nodes are numbered from 0, operands before their users. A selector checks that order, and
/// reports a node that breaks it.
pub trait Graph {
    /// The operators that its nodes carry.
    type Op: Operator;

    /// How many nodes there are.
    fn node_count(&self) -> usize;

    /// The node's operator.
    fn op(&self, node: NodeId) -> Self::Op;

    /// One of the node's operands. `position` is below the operator's arity.
    fn operand(&self, node: NodeId, position: usize) -> NodeId;

    /// The node's [packed](crate::Payload::pack) payload, a value of the type that its operator
    /// declares. Asked only if its operator has one.
    fn payload(&self, node: NodeId) -> i64;

    /// Whether the type itself guarantees that operands come before their users.
    #[doc(hidden)]
    const ORDERED: bool = false;

    /// Looks at every node, unless the type keeps track as they are added.
    #[doc(hidden)]
    #[inline]
    fn survey(&self) -> Survey {
        Survey::of(self)
    }

    /// The node's payload, if that is a reference.
    #[doc(hidden)]
    fn reference(&self, _node: NodeId) -> Option<&dyn Any> {
        None
    }

    /// Whether the direct matcher should reduce the second of the node's two operands first.
    #[doc(hidden)]
    #[inline(always)]
    fn is_right_first(&self, _node: NodeId) -> bool {
        false
    }

    /// If the graph is known to be a row of trees that are numbered depth first, their roots.
    #[doc(hidden)]
    #[inline]
    fn tree_roots(&self) -> &[NodeId] {
        &[]
    }

    /// The operator and the first two operands. The node stands in for any that it lacks, which
    /// lets the hot loops treat every arity alike, without a branch.
    #[doc(hidden)]
    #[inline]
    fn head(&self, index: usize) -> (Self::Op, [NodeId; 2]) {
        let node = NodeId(index as u32);
        let op = self.op(node);
        (op, [0, 1].map(|at| if at < op.arity() { self.operand(node, at) } else { node }))
    }

    /// The [`head`](Self::head)s of four nodes from `start`, for one check of bounds.
    #[doc(hidden)]
    #[inline]
    fn four_heads(&self, start: usize) -> impl Fn(usize) -> (Self::Op, [NodeId; 2]) {
        move |member| self.head(start + member)
    }
}

/// The operands of `node`, left to right.
pub(crate) fn operands<G: Graph>(
    graph: &G,
    node: NodeId,
) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + Clone {
    (0..graph.op(node).arity()).map(move |position| graph.operand(node, position))
}

/// The payload of a node whose operator takes a reference.
#[inline]
pub fn reference<T: Any, G: Graph>(graph: &G, node: NodeId) -> &T {
    let payload = graph.reference(node).and_then(<dyn Any>::downcast_ref);
    payload.expect("only a `burg::view::View` can hold a payload that is a reference")
}
