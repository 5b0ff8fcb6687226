//! The bounds of the cache. docs/selectors.md states them.

/// The most states, and the most classes. Their numbers leave the top bit of a `u16` free.
pub(super) const MOST_LISTS: usize = 1 << 15;
/// The most nonterminals in all states together, and in all classes.
pub(super) const MOST_ELEMENTS: usize = 1 << 18;
pub(super) const MOST_TRANSITIONS: usize = 1 << 16;
/// A key has 14 bits for a question, and the highest number is kept for empty slots.
pub(super) const MOST_QUESTIONS: usize = (1 << 14) - 1;
/// The most pairs of a state and a view. Each may have a class and a rank to keep.
pub(super) const MOST_MEMBERSHIPS: usize = 1 << 20;
/// Below this, no sum of costs saturates. A class counts its costs from another floor than its
/// states do, which would change a sum that did.
pub(super) const LARGEST_COST: u64 = 1 << 48;

/// The cache cannot hold what this graph needs.
#[derive(Debug)]
pub(in crate::select) struct CacheFull;
