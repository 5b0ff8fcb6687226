//! What must be known about a graph before a selector can be sure that it has a cover.

use crate::{Graph, NodeId, Operator};
use core::hint::select_unpredictable;

/// A set of operators, by their indices. Those that are 256 apart share a bit, so it may hold
/// more than were put in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct OperatorSet(pub [u64; 4]);

impl OperatorSet {
    /// The set without members.
    pub const EMPTY: Self = Self([0; 4]);

    /// Adds the operator with this index.
    #[inline]
    pub fn insert(&mut self, index: usize) {
        self.0[index / 64 % 4] |= 1 << (index % 64);
    }

    /// Whether an operator may be in both sets.
    #[inline(always)]
    pub(crate) fn meets(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).fold(0, |common, (one, other)| common | one & other) != 0
    }
}

/// A summary of a whole graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Survey {
    /// Whether every operand comes before its user, and has the sort that its user takes.
    pub(crate) is_well_formed: bool,
    /// The operators of its nodes.
    pub(crate) operators: OperatorSet,
}

impl Survey {
    /// That of a graph without nodes.
    pub(crate) const EMPTY: Self = Self { is_well_formed: true, operators: OperatorSet::EMPTY };

    /// Looks at every node.
    ///
    /// The processor cannot predict a node's arity, and a graph may not be asked for an operand
    /// that its node lacks. So in place of a branch, such a node checks the same operand of the
    /// latest node that has one, which changes nothing.
    #[inline(always)]
    pub(crate) fn of<G: Graph + ?Sized>(graph: &G) -> Self {
        let Ok(count) = u32::try_from(graph.node_count()) else {
            return Self { is_well_formed: false, ..Self::EMPTY };
        };
        let fits = |user: NodeId, position: usize| {
            let operand = graph.operand(user, position);
            operand < user && graph.op(user).takes(position, graph.op(operand).result_sort())
        };
        let (mut survey, mut nodes) = (Self::EMPTY, (0..count).map(NodeId));
        let check_fully = |survey: &mut Self, node: NodeId| {
            let op = graph.op(node);
            survey.operators.insert(op.index());
            survey.is_well_formed &= (0..op.arity()).all(|position| fits(node, position));
            op.arity()
        };
        let Some(first) = nodes.find(|&node| check_fully(&mut survey, node) >= 2) else {
            return survey;
        };
        let (mut with_one, mut with_two) = (first, first);
        for node in nodes {
            let op = graph.op(node);
            survey.operators.insert(op.index());
            with_one = select_unpredictable(op.arity() >= 1, node, with_one);
            with_two = select_unpredictable(op.arity() >= 2, node, with_two);
            if !fits(with_one, 0) || !fits(with_two, 1) {
                return Self { is_well_formed: false, ..survey };
            }
            if op.arity() > 2 {
                check_fully(&mut survey, node);
            }
        }
        survey
    }
}
