//! Trimming states: forgetting the differences in cost that are too large to matter.
//!
//! Suppose every `Neg` costs 1 as a `reg` and 2 as a `slow`. Then `Neg(Neg(..))` has a new state at
//! every depth, since the gap between the two grows for ever. But if no rule can make up for a gap
//! of more than 3, then all the deeper trees get the same rules, and one state can stand for them.
//!
//! A trimmed state has [`Gaps`]: for each pair of its items, the most by which one can cost more
//! than the other. Within a window these are exact, and beyond it they are loosened. The builder
//! still derives each transition from the exact costs of one tree in each operand class, and
//! [`certify`] then shows that the same rules are the cheapest for all other trees in those classes.
//! If that fails anywhere, the whole automaton is given up. So a trimmed automaton is as good as an
//! exact one, for selecting and for proving.
//!
//! Proebsting's triangle trimming (1995) drops the items that cannot win on a tree. We keep them,
//! because they can win on a DAG.

use super::{Candidate, Class, NONE};
use crate::normal::Normal;

/// A gap without a bound. It is far above any sum of costs, and yet many of it can be added up.
const UNBOUNDED: i64 = 1 << 52;

/// For each two items of a state, an upper bound on the first one's cost minus the second one's.
/// It is empty in an exact automaton.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Gaps {
    items: usize,
    /// A row for each first item.
    bounds: Vec<i64>,
}

impl Gaps {
    pub(super) fn is_empty(&self) -> bool {
        self.bounds.is_empty()
    }

    fn between(&self, dearer: usize, cheaper: usize) -> i64 {
        self.bounds[dearer * self.items + cheaper]
    }

    /// The gaps among some of the items.
    pub(super) fn among(&self, items: &[usize]) -> Self {
        let mut bounds = Vec::with_capacity(items.len() * items.len());
        for &dearer in items {
            for &cheaper in items {
                bounds.push(self.between(dearer, cheaper));
            }
        }
        Self { items: items.len(), bounds }
    }
}

/// A way to derive an item: a base production, and perhaps chain rules after it.
#[derive(Clone, Copy)]
struct Route {
    base: u16,
    /// That of the base production and the chain rules, without the operands.
    cost: i64,
}

/// One transition, as the builder derived it.
pub(super) struct Derived<'a> {
    pub(super) normal: &'a Normal,
    pub(super) operands: &'a [&'a Class],
    pub(super) candidates: &'a [Candidate],
    /// By item, an index into `candidates`.
    pub(super) chosen: &'a [u16],
}

/// The gaps of a transition's state, loosened beyond `window`. `None` unless each candidate either
/// loses to the chosen one on all trees in the operands' classes, or ties with it on all of them.
pub(super) fn certify(derived: &Derived, window: i64) -> Option<Gaps> {
    let chosen_route = |&index: &u16| derived.route(derived.candidates[index as usize]);
    let routes: Vec<Route> = derived.chosen.iter().map(chosen_route).collect();
    for &candidate in derived.candidates {
        let (chosen, rival) = (routes[candidate.item as usize], derived.route(candidate));
        let excess = derived.most_excess(chosen, rival);
        let always_ties = excess == 0 && derived.most_excess(rival, chosen) == 0;
        if excess >= 0 && !always_ties {
            return None;
        }
    }
    let mut bounds = Vec::with_capacity(routes.len() * routes.len());
    for &dearer in &routes {
        for &cheaper in &routes {
            let gap = derived.most_excess(dearer, cheaper);
            bounds.push(if gap > window { UNBOUNDED } else { gap.max(-window - 1) });
        }
    }
    Some(Gaps { items: routes.len(), bounds })
}

impl Derived<'_> {
    /// The route that ends in a candidate, and otherwise takes the chosen rules.
    fn route(&self, mut candidate: Candidate) -> Route {
        let mut cost = 0;
        loop {
            cost += self.normal.productions[candidate.production as usize].cost as i64;
            if candidate.source == NONE {
                return Route { base: candidate.production, cost };
            }
            candidate = self.candidates[self.chosen[candidate.source as usize] as usize];
        }
    }

    /// The most by which a tree can cost more along one route than along another.
    fn most_excess(&self, dearer: Route, cheaper: Route) -> i64 {
        let dearer_wants = &self.normal.productions[dearer.base as usize].operands;
        let cheaper_wants = &self.normal.productions[cheaper.base as usize].operands;
        let (mut excess, mut position) = (dearer.cost - cheaper.cost, 0);
        while position < self.operands.len() {
            let class = self.operands[position];
            excess += class.seen.gaps.between(
                class.items[dearer_wants[position] as usize] as usize,
                class.items[cheaper_wants[position] as usize] as usize,
            );
            position += 1;
        }
        excess
    }
}
