//! A state: all that matters about a tree to the nodes above it.

use crate::normal::{Normal, PartSet};
use burg_core::__private::{IdVec, NonterminalId, SortId, define_id};

define_id! {
    /// One of the nonterminals that a state derives, by its position in that state.
    pub(crate) struct ItemId(u16);
}

/// All that matters about a tree.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct State {
    /// The sort of its root. A statement has none.
    pub(crate) sort: Option<SortId>,
    /// The nested parts of `never` patterns that it matches.
    pub(crate) parts: PartSet,
    /// The nonterminals that it derives, ascending.
    pub(crate) nonterminals: IdVec<ItemId, NonterminalId>,
    /// Each item's cost above the cheapest. In a trimmed state, these are just one tree's costs.
    pub(crate) costs: IdVec<ItemId, u64>,
    /// What all its trees have in common, if it is trimmed.
    pub(super) gaps: CostGaps,
}

impl State {
    /// Whether it derives one of the user's nonterminals, and not just helpers.
    pub(crate) fn derives_named(&self, normal: &Normal) -> bool {
        // The user's nonterminals have the lowest ids.
        self.nonterminals.first().is_some_and(|&first| normal.is_named(first))
    }

    /// The item of a nonterminal, if it derives that.
    pub(crate) fn item(&self, nonterminal: NonterminalId) -> Option<ItemId> {
        self.nonterminals.binary_search(&nonterminal).ok().map(ItemId::new)
    }

    /// What tells it from other states. If it is trimmed, its gaps do that in place of its costs.
    pub(super) fn identity(&self) -> Self {
        let costs = if self.gaps.is_empty() { self.costs.clone() } else { IdVec::new() };
        Self { costs, nonterminals: self.nonterminals.clone(), gaps: self.gaps.clone(), ..*self }
    }

    /// Makes the cheapest item cost 0.
    pub(super) fn normalise(&mut self) {
        let mut least = u64::MAX;
        for &cost in &self.costs {
            if cost < least {
                least = cost;
            }
        }
        for cost in &mut self.costs {
            *cost -= least;
        }
    }
}

/// For each two items of a trimmed state, an upper bound on the first one's cost minus the second
/// one's. It is empty in an exact automaton.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct CostGaps {
    items: usize,
    /// A row for each first item.
    bounds: Vec<i64>,
}

impl CostGaps {
    /// A bound that says nothing. It is far above any sum of costs, yet many of it can be added up.
    pub(super) const UNBOUNDED: i64 = 1 << 52;

    /// `bounds` has a row for each first item.
    pub(super) fn new(items: usize, bounds: Vec<i64>) -> Self {
        debug_assert_eq!(bounds.len(), items * items);
        Self { items, bounds }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.bounds.is_empty()
    }

    /// The most by which `dearer` can cost more than `cheaper`.
    pub(super) fn between(&self, dearer: ItemId, cheaper: ItemId) -> i64 {
        self.bounds[dearer.index() * self.items + cheaper.index()]
    }

    /// The gaps among some of the items.
    pub(super) fn among(&self, items: &[ItemId]) -> Self {
        let mut bounds = Vec::with_capacity(items.len() * items.len());
        for &dearer in items {
            for &cheaper in items {
                bounds.push(self.between(dearer, cheaper));
            }
        }
        Self { items: items.len(), bounds }
    }
}
