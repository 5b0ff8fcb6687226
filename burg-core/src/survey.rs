//! What must be known about a graph before a selector can be sure that it has a cover.

/// A set of operators, by their indices. Those that are 384 apart share a bit, so it may hold
/// more than were put in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct OperatorSet(pub [u64; 6]);

impl OperatorSet {
    /// The set without members.
    pub const EMPTY: Self = Self([0; 6]);

    /// Adds the operator with this index.
    #[inline]
    pub fn insert(&mut self, index: usize) {
        self.0[index / 64 % 6] |= 1 << (index % 64);
    }

    /// Whether an operator may be in both sets.
    #[inline(always)]
    pub(crate) fn meets(&self, other: &Self) -> bool {
        // Without an early exit, this is a few vector instructions and no branch.
        self.0.iter().zip(&other.0).fold(0, |common, (ours, theirs)| common | ours & theirs) != 0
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
}
