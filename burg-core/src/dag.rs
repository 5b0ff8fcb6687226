//! [`Dag`], the graph type that comes with burg: all nodes in one flat array.

use crate::Payload;
use crate::graph::{self, Graph, GraphInternals, Head, NodeId};
use crate::ids::Id;
use crate::operator::{Operator, OperatorInternals, ResultSort};
use crate::survey::Survey;
use alloc::vec::Vec;
use core::fmt;

/// The most operands that a grammar lets an operator have, with a list counted as one.
pub(crate) const MOST_OPERANDS: usize = 64;

/// A DAG in a flat arena, operands before users.
///
/// It holds any [`Operator`] type, and neither shares nor folds nodes: it stores what it is given.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dag<O> {
    // Labelling streams through `heads` alone, so everything else is kept out of its way.
    heads: Vec<StoredHead<O>>,
    tails: Vec<Tail>,
    further_operands: Vec<NodeId>,
    /// Kept up to date, so that `select` needs no pass of its own to know that there is a cover.
    survey: Survey,
    /// The nodes without users, for as long as the nodes form trees that are numbered depth first.
    tree_roots: Vec<NodeId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct StoredHead<O> {
    op: O,
    operands: Pair,
}

impl<O: Copy> StoredHead<O> {
    #[inline(always)]
    fn unpack(&self) -> Head<O> {
        // Field by field: a copy of the whole would hide the operator's range from the optimiser.
        let [left, right] = self.operands.nodes();
        Head { op: self.op, left, right }
    }
}

/// The first two operands. As bytes they need no padding, and come in one load.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Pair([u8; 8]);

impl Pair {
    fn new([left, right]: [NodeId; 2]) -> Self {
        Self((u64::from(right.0) << 32 | u64::from(left.0)).to_le_bytes())
    }

    #[inline(always)]
    fn nodes(self) -> [NodeId; 2] {
        let both = u64::from_le_bytes(self.0);
        [NodeId(both as u32), NodeId((both >> 32) as u32)]
    }
}

impl fmt::Debug for Pair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.nodes().fmt(f)
    }
}

/// The rest of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Tail {
    payload: i64,
    /// Where its operands after the second start in `further_operands`.
    third_operand: usize,
}

/// Why a node cannot join a [`Dag`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DagError {
    /// The operator takes another number of operands.
    Arity {
        /// The operator's arity.
        expected: usize,
        /// How many operands were given.
        found: usize,
    },
    /// This operand is not in the arena yet.
    UnknownOperand(NodeId),
    /// The payload is no value of the operator's payload type.
    Payload {
        /// The name of that type.
        expected: &'static str,
    },
    /// The arena already holds 2³² − 1 nodes.
    Full,
}

impl fmt::Display for DagError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Arity { expected: 1, found } => {
                write!(f, "the operator takes 1 operand, not {found}")
            }
            Self::Arity { expected, found } => {
                write!(f, "the operator takes {expected} operands, not {found}")
            }
            Self::UnknownOperand(node) => write!(f, "operand {node} must come before its user"),
            Self::Payload { expected } => {
                write!(f, "this value does not fit the operator's `{expected}` payload")
            }
            Self::Full => write!(f, "a DAG holds at most {} nodes", u32::MAX),
        }
    }
}

impl core::error::Error for DagError {}

impl<O> Default for Dag<O> {
    fn default() -> Self {
        Self::new()
    }
}

impl<O> Dag<O> {
    /// An empty arena.
    pub const fn new() -> Self {
        Self {
            heads: Vec::new(),
            tails: Vec::new(),
            further_operands: Vec::new(),
            survey: Survey::EMPTY,
            tree_roots: Vec::new(),
        }
    }

    /// Removes every node and keeps the memory.
    pub fn clear(&mut self) {
        self.heads.clear();
        self.tails.clear();
        self.further_operands.clear();
        self.survey = Survey::EMPTY;
        self.tree_roots.clear();
    }

    /// Every node, operands before users.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + use<O> {
        (0..self.heads.len() as u32).map(NodeId)
    }
}

impl<O: Operator> Dag<O> {
    /// Adds a node without a payload. If its operator takes one, that is unpacked from 0.
    ///
    /// If the operator takes any number of operands, those are first chained into a list of further
    /// nodes, which becomes its last operand.
    pub fn push(&mut self, op: O, operands: &[NodeId]) -> Result<NodeId, DagError> {
        self.push_with(op, 0_i64, operands)
    }

    /// Adds a node with a payload. An integer must lie within the operator's payload type, and a
    /// float must be of that very type. An `i64` also stands for any [packed](Payload::pack) value.
    pub fn push_with(
        &mut self,
        op: O,
        payload: impl Payload,
        operands: &[NodeId],
    ) -> Result<NodeId, DagError> {
        if op.internals().reference_type().is_some() {
            return Err(DagError::Payload { expected: "&_" });
        }
        let expected = op.internals().payload_type();
        if !expected.holds(payload) {
            return Err(DagError::Payload { expected: expected.name() });
        }
        self.push_packed(op, payload.pack(), operands)
    }

    /// Adds a node whose payload has been checked.
    #[inline]
    pub(crate) fn push_packed(
        &mut self,
        op: O,
        payload: i64,
        operands: &[NodeId],
    ) -> Result<NodeId, DagError> {
        if let Some(&late) = operands.iter().find(|operand| operand.index() >= self.heads.len()) {
            return Err(DagError::UnknownOperand(late));
        }
        let list_end = op.internals().list_end().filter(|_| !self.has_list(op, operands));
        let new_nodes = if list_end.is_some() { operands.len() + 2 } else { 1 };
        if self.heads.len() as u64 + new_nodes as u64 > u32::MAX.into() {
            return Err(DagError::Full);
        }
        let expected = op.arity() - usize::from(list_end.is_some());
        match list_end {
            None if operands.len() == expected => Ok(self.append(op, payload, operands)),
            Some(end) if operands.len() >= expected => {
                Ok(self.append_with_list(op, payload, operands, end))
            }
            _ => Err(DagError::Arity { expected, found: operands.len() }),
        }
    }

    /// Whether the last operand is a list already, as it is in a copy of a node.
    fn has_list(&self, op: O, operands: &[NodeId]) -> bool {
        let is_list = |&last| op.internals().takes(op.arity() - 1, self.result_sort(last));
        operands.len() == op.arity() && operands.last().is_some_and(is_list)
    }

    #[inline]
    fn result_sort(&self, node: NodeId) -> ResultSort {
        self.op(node).internals().result_sort()
    }

    /// Adds `Call(f, a, b)` as `Call(f, Next(a, Next(b, End)))`.
    fn append_with_list(&mut self, op: O, payload: i64, operands: &[NodeId], end: O) -> NodeId {
        let (fixed, elements) = operands.split_at(op.arity() - 1);
        let mut list = self.append(end, 0, &[]);
        for &element in elements.iter().rev() {
            let link = op.internals().list_link(self.result_sort(element));
            list =
                self.append(link.expect("a list that has an end has links"), 0, &[element, list]);
        }
        let mut all = [list; MOST_OPERANDS];
        all[..fixed.len()].copy_from_slice(fixed);
        self.append(op, payload, &all[..=fixed.len()])
    }

    #[inline]
    fn append(&mut self, op: O, payload: i64, operands: &[NodeId]) -> NodeId {
        let node = NodeId::new(self.heads.len());
        self.update_survey(op, operands);
        self.update_tree_roots(node, operands);
        let first_two = [0, 1].map(|position| operands.get(position).copied().unwrap_or(node));
        self.heads.push(StoredHead { op, operands: Pair::new(first_two) });
        self.tails.push(Tail { payload, third_operand: self.further_operands.len() });
        self.further_operands.extend(operands.iter().skip(2));
        node
    }

    #[inline]
    fn update_survey(&mut self, op: O, operands: &[NodeId]) {
        self.survey.operators.insert(op.index());
        for (position, &operand) in operands.iter().enumerate() {
            self.survey.is_well_formed &= op.internals().takes(position, self.result_sort(operand));
        }
    }

    /// Numbered depth first, a new node's operands are the roots of the latest trees.
    #[inline]
    fn update_tree_roots(&mut self, node: NodeId, operands: &[NodeId]) {
        let was_row_of_trees = node.0 == 0 || !self.tree_roots.is_empty();
        let latest = self.tree_roots.len().saturating_sub(operands.len());
        if was_row_of_trees && self.tree_roots[latest..].iter().eq(operands) {
            self.tree_roots.truncate(latest);
            self.tree_roots.push(node);
        } else {
            self.tree_roots.clear();
        }
    }

    /// The operands of `node`, left to right.
    pub fn operands(
        &self,
        node: NodeId,
    ) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + Clone {
        graph::operands(self, node)
    }
}

impl<O: Operator> Graph for Dag<O> {
    type Op = O;

    #[inline]
    fn node_count(&self) -> usize {
        self.heads.len()
    }

    #[inline]
    fn op(&self, node: NodeId) -> O {
        self.heads[node.index()].op
    }

    #[inline]
    fn operand(&self, node: NodeId, position: usize) -> NodeId {
        match position.checked_sub(2) {
            None => self.heads[node.index()].operands.nodes()[position],
            Some(rest) => self.further_operands[self.tails[node.index()].third_operand + rest],
        }
    }

    #[inline]
    fn payload(&self, node: NodeId) -> i64 {
        self.tails[node.index()].payload
    }

    #[inline(always)]
    fn internals(&self) -> impl GraphInternals<'_, Self> {
        self
    }
}

impl<'g, O: Operator> GraphInternals<'g, Dag<O>> for &'g Dag<O> {
    #[inline(always)]
    fn graph(self) -> &'g Dag<O> {
        self
    }

    #[inline(always)]
    fn is_ordered(self) -> bool {
        true
    }

    #[inline(always)]
    fn survey(self) -> Survey {
        self.survey
    }

    #[inline(always)]
    fn tree_roots(self) -> &'g [NodeId] {
        &self.tree_roots
    }

    #[inline(always)]
    fn head(self, index: usize) -> Head<O> {
        self.heads[index].unpack()
    }

    #[inline(always)]
    fn four_heads(self, start: usize) -> impl Fn(usize) -> Head<O> {
        let heads = &self.heads[start..start + 4];
        move |member| heads[member].unpack()
    }
}
