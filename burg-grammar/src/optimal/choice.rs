//! What one derivation adds to another at a single node.
//!
//! At its own node, an item's derivation is a *chain*: some chain rules, and then one base rule.
//! Each item has one chosen rule, so two chains that meet stay together to their end. For example,
//!
//! ```text
//! a = Leaf [1];    b = a [2];    c = b [4];    d = a [8];    e = Leaf [16];
//! ```
//!
//! gives `c` the chain `c, b, a` at cost 7, and `d` the chain `d, a` at cost 9. They meet at `a`,
//! so a cover that holds `d` pays 7 - 1 = 6 more for `c`. One that holds only `e` pays all 7.

use super::subject::Subject;
use crate::automaton::{Candidate, CandidateId, ItemId, TransitionId};
use burg_core::__private::{IdVec, ProductionId};

/// One way to choose a rule for every item of a transition. Its chain rules form no cycle.
#[derive(Clone)]
pub(super) struct Choice {
    pub(super) transition: TransitionId,
    pub(super) chosen: IdVec<ItemId, CandidateId>,
    chains: IdVec<ItemId, Chain>,
}

/// The chosen rules from an item down to a base rule.
#[derive(Clone, Copy)]
struct Chain {
    /// The item that the first rule starts from, unless that is the base rule.
    next: Option<ItemId>,
    /// How many rules there are, counting the base rule.
    length: u16,
    base: ProductionId,
    /// The cost of all the rules.
    cost: u64,
}

/// What a *wanted* derivation adds to a cover that already holds a *given* one.
///
/// That is `here`, and some more at each operand. There, the nonterminal that the one base
/// production asks for is wanted, and the one that the other asks for is given.
#[derive(Clone, Copy)]
pub(super) struct Term {
    /// What it adds at this node.
    pub(super) here: u64,
    /// The base production of the wanted derivation.
    pub(super) wanted: ProductionId,
    /// The base production of the given derivation.
    pub(super) given: ProductionId,
}

impl Term {
    /// Whether both derivations end in the same base rule, so that nothing is added below the node.
    #[inline(always)]
    pub(super) fn shares_base(self) -> bool {
        self.wanted.index() == self.given.index()
    }
}

impl Choice {
    /// `None` if the chosen chain rules form a cycle.
    pub(super) fn new(
        subject: Subject,
        transition: TransitionId,
        chosen: IdVec<ItemId, CandidateId>,
    ) -> Option<Self> {
        let candidates = &subject.transition(transition).candidates;
        let mut chains: IdVec<ItemId, Option<Chain>> = IdVec::filled(None, chosen.len());
        let mut unknown = chosen.len();
        // Each pass finds the chains whose rest is known. A pass that finds none has met a cycle.
        while unknown > 0 {
            let unknown_before = unknown;
            for index in 0..chosen.len() {
                let item = ItemId::new(index);
                if chains[item].is_some() {
                    continue;
                }
                let Candidate { production, source, .. } = candidates[chosen[item]];
                let cost = u64::from(subject.production(production).cost);
                chains[item] = Some(match source {
                    None => Chain { next: None, length: 1, base: production, cost },
                    Some(next) => {
                        let Some(rest) = chains[next] else { continue };
                        let length = rest.length + 1;
                        Chain { next: source, length, base: rest.base, cost: rest.cost + cost }
                    }
                });
                unknown -= 1;
            }
            if unknown == unknown_before {
                return None;
            }
        }
        let chains = chains.iter().map(|chain| chain.expect("no chain is unknown")).collect();
        Some(Self { transition, chosen, chains })
    }

    /// The first item that the chains of both these items hold.
    fn meeting(&self, mut left: ItemId, mut right: ItemId) -> Option<ItemId> {
        if self.chains[left].base.index() != self.chains[right].base.index() {
            return None;
        }
        // They end in the same item, so stepping along the longer one must bring them together.
        while left.index() != right.index() {
            if self.chains[left].length >= self.chains[right].length {
                left = self.chains[left].next?;
            } else {
                right = self.chains[right].next?;
            }
        }
        Some(left)
    }

    /// What the derivation of `wanted` adds to that of `given`.
    pub(super) fn between(&self, wanted: ItemId, given: ItemId) -> Term {
        let shared_cost = match self.meeting(wanted, given) {
            Some(item) => self.chains[item].cost,
            None => 0,
        };
        let chain = self.chains[wanted];
        Term { here: chain.cost - shared_cost, wanted: chain.base, given: self.chains[given].base }
    }

    /// What the chosen derivation of the rival's item adds to the rival's operands. `None` if
    /// the rival would derive its item from itself.
    pub(super) fn against(&self, rival: Candidate) -> Option<Term> {
        let Some(source) = rival.source else {
            // A base rule's operands are all below the node, so nothing is paid for here.
            let chain = self.chains[rival.item];
            return Some(Term { here: chain.cost, wanted: chain.base, given: rival.production });
        };
        if self.meeting(rival.item, source) == Some(rival.item) {
            return None;
        }
        Some(self.between(rival.item, source))
    }

    /// The length of the longest chain, which bounds the steps of one question.
    pub(super) fn depth(&self) -> usize {
        self.chains.iter().map(|chain| chain.length).max().map_or(0, usize::from)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optimal::testing::Fixture;

    /// The module's example, with three rivals.
    fn example() -> Fixture {
        Fixture::new(
            "start a; b; c; d; e; a = Leaf [1]; b = a [2]; c = b [4]; d = a [8]; e = Leaf [16];
             c = Leaf [9]; c = d [1]; a = c [0];",
        )
    }

    fn choice_at_leaf(fixture: &Fixture) -> Choice {
        let transition = fixture.candidate("a = Leaf [1]").transition;
        let chosen = fixture.subject().transition(transition).chosen.clone();
        Choice::new(fixture.subject(), transition, chosen).unwrap()
    }

    #[test]
    fn a_derivation_adds_only_what_comes_before_the_meeting() {
        let fixture = example();
        let choice = choice_at_leaf(&fixture);
        let item = |name| fixture.item(choice.transition, name);
        let between = |wanted, given| choice.between(item(wanted), item(given));
        assert_eq!(between("c", "d").here, 6);
        assert_eq!(between("d", "c").here, 8);
        assert_eq!(between("a", "c").here, 0);
        assert!(between("c", "d").shares_base());
        assert_eq!(between("c", "e").here, 7);
        assert!(!between("c", "e").shares_base());
        assert_eq!(choice.depth(), 3);
    }

    #[test]
    fn a_rival_is_given_its_operands_but_not_its_own_item() {
        let fixture = example();
        let choice = choice_at_leaf(&fixture);
        let against = |rule| Some(choice.against(fixture.candidate(rule).candidate)?.here);
        assert_eq!(against("c = Leaf [9]"), Some(7));
        assert_eq!(against("c = d [1]"), Some(6));
        assert_eq!(against("a = c [0]"), None);
    }

    #[test]
    fn a_cycle_of_chain_rules_is_no_choice() {
        let fixture = example();
        let Choice { transition, mut chosen, .. } = choice_at_leaf(&fixture);
        chosen[fixture.item(transition, "a")] = fixture.candidate("a = c [0]").id;
        assert!(Choice::new(fixture.subject(), transition, chosen).is_none());
    }
}
