//! Disjoint sets of ids, also known as union-find.
//!
//! Each set is a tree, and its root is the set's *representative*. Merging {0} into {1}, and then
//! {0, 1} into {2}, gives the tree 0 → 1 → 2. A search from 0 finds 2, and leaves 0 → 2 behind.
//!
//! The caller chooses the representative of a union, so trees are not balanced. Halving each path
//! that a search walks is enough to keep an operation's amortised time logarithmic.

use crate::ids::{Id, IdVec};

/// A partition of the first so many ids.
pub(crate) struct UnionFind<I> {
    /// A representative is its own parent.
    parents: IdVec<I, I>,
}

impl<I: Id + PartialEq> UnionFind<I> {
    /// Puts each of the first `count` ids in a set of its own.
    pub(crate) fn singletons(count: usize) -> Self {
        Self { parents: (0..count).map(I::new).collect() }
    }

    /// The representative of the set that holds `member`.
    pub(crate) fn find(&mut self, mut member: I) -> I {
        while !self.is_representative(member) {
            let grandparent = self.parents[self.parents[member]];
            self.parents[member] = grandparent;
            member = grandparent;
        }
        member
    }

    pub(crate) fn is_representative(&self, member: I) -> bool {
        self.parents[member] == member
    }

    /// Unites the sets of two representatives. `into` represents the union.
    pub(crate) fn merge(&mut self, set: I, into: I) {
        debug_assert!(self.is_representative(set) && self.is_representative(into));
        self.parents[set] = into;
    }
}

#[cfg(test)]
mod tests {
    use super::UnionFind;

    crate::ids::define_id! { struct Item(u8); }

    #[test]
    fn a_search_finds_the_chosen_representative_and_shortens_its_path() {
        let mut sets = UnionFind::singletons(4);
        sets.merge(Item(0), Item(1));
        sets.merge(Item(1), Item(2));
        assert_eq!(sets.find(Item(0)), Item(2));
        assert_eq!(sets.parents[Item(0)], Item(2));
        assert_eq!(sets.find(Item(3)), Item(3));
    }
}
