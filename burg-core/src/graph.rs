//! What a selector needs to know about its input.

use crate::ids::{Id, IdVec, OperatorId};
use crate::operator::{Operator, OperatorInternals};
use crate::survey::Survey;
use core::any::Any;
use core::fmt;
use core::hint::select_unpredictable;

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

    #[doc(hidden)]
    #[inline(always)]
    fn internals(&self) -> impl GraphInternals<'_, Self> {
        ByPublicMethods(self)
    }
}

/// A node's operator and its first two operands.
///
/// The node itself stands in for any operand that it lacks. That lets the hot loops treat every
/// arity alike, without a branch.
#[derive(Clone, Copy, Debug)]
pub struct Head<O> {
    /// The operator.
    pub op: O,
    /// The first operand, or else the node.
    pub left: NodeId,
    /// The second operand, or else the node.
    pub right: NodeId,
}

/// What our own graph types know, or can do quicker than [`Graph`]'s methods allow. It is
/// implemented for a reference to the graph `G`.
pub trait GraphInternals<'g, G: Graph + ?Sized + 'g>: Copy {
    /// The graph itself.
    fn graph(self) -> &'g G;

    /// Whether the type guarantees that operands come before their users.
    #[inline(always)]
    fn is_ordered(self) -> bool {
        false
    }

    /// Looks at every node, unless the type keeps track as they are added.
    #[inline]
    fn survey(self) -> Survey {
        survey(self.graph())
    }

    /// The node's payload, if that is a reference.
    fn reference(self, _node: NodeId) -> Option<&'g dyn Any> {
        None
    }

    /// The user's node that this one stands for. They differ only in a graph of copies.
    #[inline(always)]
    fn original(self, node: NodeId) -> NodeId {
        node
    }

    /// Whether the direct matcher should reduce the second of the node's two operands first.
    #[inline(always)]
    fn is_right_first(self, _node: NodeId) -> bool {
        false
    }

    /// If the graph is known to be a row of trees that are numbered depth first, their roots.
    #[inline]
    fn tree_roots(self) -> &'g [NodeId] {
        &[]
    }

    /// The head of the node with this index.
    #[inline]
    fn head(self, index: usize) -> Head<G::Op> {
        let node = NodeId::new(index);
        let op = self.graph().op(node);
        let operand = |position| {
            if position < op.arity() { self.graph().operand(node, position) } else { node }
        };
        Head { op, left: operand(0), right: operand(1) }
    }

    /// The heads of four nodes from `start`, for one check of bounds.
    #[inline]
    fn four_heads(self, start: usize) -> impl Fn(usize) -> Head<G::Op> {
        move |member| self.head(start + member)
    }
}

/// The internals of a user's graph.
struct ByPublicMethods<'g, G: ?Sized>(&'g G);

impl<G: ?Sized> Clone for ByPublicMethods<'_, G> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<G: ?Sized> Copy for ByPublicMethods<'_, G> {}

impl<'g, G: Graph + ?Sized> GraphInternals<'g, G> for ByPublicMethods<'g, G> {
    #[inline(always)]
    fn graph(self) -> &'g G {
        self.0
    }
}

/// Every node, operands before users. The graph must have at most `u32::MAX` of them.
#[inline]
pub(crate) fn nodes<G: Graph>(
    graph: &G,
) -> impl DoubleEndedIterator<Item = NodeId> + Clone + use<G> {
    (0..graph.node_count() as u32).map(NodeId)
}

/// The number of an operator.
#[inline(always)]
pub(crate) fn operator_id(op: impl Operator) -> OperatorId {
    OperatorId::new(op.index())
}

/// The operands of `node`, left to right.
pub(crate) fn operands<G: Graph>(
    graph: &G,
    node: NodeId,
) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + Clone {
    (0..graph.op(node).arity()).map(move |position| graph.operand(node, position))
}

/// Counts how often each node is a root, or an operand of a node that some root reaches.
pub(crate) fn count_uses<G: Graph>(
    graph: &G,
    roots: impl Iterator<Item = NodeId>,
    uses: &mut IdVec<NodeId, u32>,
) {
    uses.reset(0, graph.node_count());
    for root in roots {
        uses[root] = uses[root].saturating_add(1);
    }
    for node in uses.ids().rev() {
        if uses[node] > 0 {
            for operand in operands(graph, node) {
                uses[operand] = uses[operand].saturating_add(1);
            }
        }
    }
}

/// The node that `as` binds: one of the graph that the user gave to the selector.
#[inline(always)]
pub fn original<G: Graph>(graph: &G, node: NodeId) -> NodeId {
    graph.internals().original(node)
}

/// The payload of a node whose operator takes a reference.
#[inline]
pub fn reference<T: Any, G: Graph>(graph: &G, node: NodeId) -> &T {
    let payload = graph.internals().reference(node).and_then(<dyn Any>::downcast_ref);
    payload.expect("only a `burg::view::View` can hold a payload that is a reference")
}

/// Surveys a graph by looking at every node.
///
/// The processor cannot predict a node's arity, and a graph may not be asked for an operand that
/// its node lacks. So in place of a branch, such a node checks the same operand of the latest node
/// that has one, which changes nothing.
#[inline(always)]
fn survey<G: Graph + ?Sized>(graph: &G) -> Survey {
    let Ok(count) = u32::try_from(graph.node_count()) else {
        return Survey { is_well_formed: false, ..Survey::EMPTY };
    };
    let fits = |user: NodeId, position: usize| {
        let operand = graph.operand(user, position);
        operand < user
            && graph
                .op(user)
                .internals()
                .takes(position, graph.op(operand).internals().result_sort())
    };
    let check_with_branches = |survey: &mut Survey, node: NodeId| {
        let op = graph.op(node);
        survey.operators.insert(op.index());
        survey.is_well_formed &= (0..op.arity()).all(|position| fits(node, position));
        op.arity()
    };

    // The trick needs a node with two operands to start from.
    let mut survey = Survey::EMPTY;
    let mut nodes = (0..count).map(NodeId);
    let Some(first_binary) = nodes.find(|&node| check_with_branches(&mut survey, node) >= 2) else {
        return survey;
    };
    let mut latest_with_left = first_binary;
    let mut latest_with_right = first_binary;
    for node in nodes {
        let op = graph.op(node);
        survey.operators.insert(op.index());
        latest_with_left = select_unpredictable(op.arity() >= 1, node, latest_with_left);
        latest_with_right = select_unpredictable(op.arity() >= 2, node, latest_with_right);
        if !fits(latest_with_left, 0) || !fits(latest_with_right, 1) {
            return Survey { is_well_formed: false, ..survey };
        }
        if op.arity() > 2 {
            check_with_branches(&mut survey, node);
        }
    }
    survey
}
