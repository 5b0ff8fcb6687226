//! Trimming states: forgetting the differences in cost that are too large to matter.
//!
//! Suppose every `Neg` costs 1 as a `reg` and 2 as a `slow`. Then `Neg(Neg(..))` has a new state at
//! every depth, since the gap between the two grows for ever. But if no rule can make up for a gap
//! of more than 3, then all the deeper trees get the same rules, and one state can stand for them.
//!
//! A trimmed state has [`CostGaps`]: for each pair of its items, the most by which one can cost
//! more than the other. Within a window these are exact, and beyond it they are loosened. The
//! invariant is that every tree in the state keeps to those bounds.
//!
//! The builder still derives each transition from the exact costs of one tree in each operand
//! class. [`DerivedTransition::certify`] then shows that the same rules are the cheapest for all other
//! trees in those classes. If that fails anywhere, the whole automaton is given up. So a trimmed
//! automaton is as good as an exact one, for selecting and for proving.
//!
//! Proebsting's triangle trimming (1995) drops the items that cannot win on a tree. We keep them,
//! because they can win on a DAG.

use super::derive::Choices;
use super::parts::{Candidate, Class};
use super::state::{CostGaps, ItemId};
use crate::normal::Normal;
use burg_core::__private::{IdVec, ProductionId};

/// One transition, as the builder derived it.
pub(super) struct DerivedTransition<'a> {
    pub(super) normal: &'a Normal,
    pub(super) operands: &'a [&'a Class],
    pub(super) choices: &'a Choices,
}

/// A way to derive an item: a base production, and perhaps chain rules after it.
#[derive(Clone, Copy)]
struct Route {
    base: ProductionId,
    /// The cost of the base production and the chain rules, without the operands.
    cost: i64,
}

impl DerivedTransition<'_> {
    /// The gaps of the transition's state, loosened beyond `window`. `None` unless each candidate
    /// either loses to the chosen one on all trees in the operands' classes, or ties on all.
    pub(super) fn certify(&self, window: i64) -> Option<CostGaps> {
        let Choices { candidates, chosen } = self.choices;
        let routes: IdVec<ItemId, Route> =
            chosen.iter().map(|&winner| self.route(candidates[winner])).collect();
        for &candidate in candidates {
            let winner = routes[candidate.item];
            let rival = self.route(candidate);
            let excess = self.most_excess(winner, rival);
            let always_wins = excess < 0;
            let always_ties = excess == 0 && self.most_excess(rival, winner) == 0;
            if !always_wins && !always_ties {
                return None;
            }
        }
        let mut bounds = Vec::with_capacity(routes.len() * routes.len());
        for &dearer in &routes {
            for &cheaper in &routes {
                bounds.push(loosen(self.most_excess(dearer, cheaper), window));
            }
        }
        Some(CostGaps::new(routes.len(), bounds))
    }

    /// The route that ends in a candidate, and otherwise takes the chosen rules.
    fn route(&self, mut candidate: Candidate) -> Route {
        let mut cost = 0;
        loop {
            cost += self.normal.productions[candidate.production].cost as i64;
            match candidate.source {
                Some(source) => candidate = self.choices.candidates[self.choices.chosen[source]],
                None => return Route { base: candidate.production, cost },
            }
        }
    }

    /// The most by which a tree can cost more along one route than along another.
    fn most_excess(&self, dearer: Route, cheaper: Route) -> i64 {
        let dearer_wants = &self.normal.productions[dearer.base].operands;
        let cheaper_wants = &self.normal.productions[cheaper.base].operands;
        let mut excess = dearer.cost - cheaper.cost;
        let mut position = 0;
        while position < self.operands.len() {
            let class = self.operands[position];
            let (Some(dearer_item), Some(cheaper_item)) =
                (class.items[dearer_wants[position]], class.items[cheaper_wants[position]])
            else {
                unreachable!("a candidate's operands derive what it wants");
            };
            excess += class.seen.gaps.between(dearer_item, cheaper_item);
            position += 1;
        }
        excess
    }
}

/// Raises a bound to one of finitely many values, so that there are finitely many states. A raised
/// upper bound is still true.
#[inline(always)]
fn loosen(bound: i64, window: i64) -> i64 {
    if bound > window { CostGaps::UNBOUNDED } else { bound.max(-window - 1) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automaton::fixture::Fixture;

    #[test]
    fn bounds_are_exact_within_the_window_and_raised_outside_it() {
        let loosened = [-9, -4, -3, 0, 3, 4].map(|bound| loosen(bound, 3));
        assert_eq!(loosened, [-4, -4, -3, 0, 3, CostGaps::UNBOUNDED]);
    }

    #[test]
    fn a_trimmed_automaton_changes_its_choice_at_the_right_depth() {
        // Over n `Neg`s, `Use` costs n + 4 by its first rule and 2n + 1 by its second.
        let Fixture { normal, automaton, .. } = Fixture::new(
            "Leaf -> int; Neg(int) -> int; Use(int) -> out;",
            "fast; slow;
             fast = Leaf [0]; fast = Neg(fast) [1]; slow = Leaf [0]; slow = Neg(slow) [2];
             reg = Use(fast) [4]; reg = Use(slow) [1];",
        );
        assert!(automaton.is_trimmed);
        let [_, neg, user] = [0, 1, 2].map(crate::automaton::GroupId);
        let apply = |group, operand| {
            let mut transitions = automaton.transitions.iter().filter(|found| found.group == group);
            transitions.find(|found| automaton.memberships[operand].contains(&found.classes[0]))
        };
        let mut state = automaton.states.ids().next().unwrap();
        for depth in 0..20 {
            let chosen = apply(user, state).unwrap().chosen_candidate(ItemId(0));
            let cost = normal.productions[chosen.production].cost;
            let total = if cost == 4 { depth + 4 } else { 2 * depth + 1 };
            assert_eq!(total, (depth + 4).min(2 * depth + 1), "at depth {depth}");
            state = apply(neg, state).unwrap().state;
        }
    }
}
