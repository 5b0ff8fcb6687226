//! What one node derives, and how cheaply, given its operands' classes.
//!
//! This is one step of a dynamic-programming labeller, run ahead of time. It matches the base
//! productions, and then applies chain rules until no cost falls. With these rules,
//!
//! ```text
//! imm = Const [0];    reg = Const [3];    reg = imm [1];
//! ```
//!
//! the base productions give a `Const` the costs `{imm 0, reg 3}`, and the chain rule then lowers
//! `reg` to 1.
//!
//! A guarded production counts only once its guard is known to hold. The builder calls
//! [`enter`](Deriver::enter) once for a node. It then alternates [`close`](Deriver::close) with
//! [`next_guard`](Deriver::next_guard), until no unasked guard could change the result.
//!
//! The loops index by hand, since iterator adapters are slow in the unoptimised macro.

use super::parts::{Candidate, CandidateId, Class, Group, GuardAnswer, PayloadClass};
use super::state::{ItemId, State};
use crate::limits::{TooMuchWork, Work};
use crate::normal::{Normal, PartSet, in_ranges};
use burg_core::__private::{IdVec, NonterminalId, ProductionId, SortId};

/// Works on one node at a time, and keeps its memory for the next.
pub(super) struct Deriver<'a> {
    normal: &'a Normal,
    /// Otherwise every rule is free, which is all that completeness needs, and cannot diverge.
    has_costs: bool,
    /// The chain rules that start from each nonterminal.
    chains: IdVec<NonterminalId, Vec<ProductionId>>,
    /// The base productions whose patterns match the node.
    bases: Vec<Offer>,
    /// The cheapest way so far to each nonterminal.
    best: IdVec<NonterminalId, Option<Offer>>,
    /// The nonterminals that have one. They ascend once the node is closed.
    derived: Vec<NonterminalId>,
    /// The item of each of those. The other entries are stale.
    items: IdVec<NonterminalId, ItemId>,
    /// The nonterminals whose costs have fallen, so that their chain rules must be tried again.
    pending: Vec<NonterminalId>,
    parts: PartSet,
    is_excluded: bool,
}

/// A production that matches the node. Offers are ordered by cost, and then by preference.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Offer {
    /// The cost of the whole tree, if its root takes this production.
    cost: u64,
    production: ProductionId,
}

/// The ways to derive a node's items, as a [`Transition`](super::Transition) holds them.
pub(super) struct Choices {
    pub(super) candidates: IdVec<CandidateId, Candidate>,
    pub(super) chosen: IdVec<ItemId, CandidateId>,
}

/// Whether a production's guard holds, if it was asked.
fn answer(guards: &[GuardAnswer], production: ProductionId) -> Option<bool> {
    Some(guards.iter().find(|guard| guard.production == production)?.holds)
}

impl<'a> Deriver<'a> {
    pub(super) fn new(normal: &'a Normal, has_costs: bool) -> Self {
        let count = normal.nonterminal_count();
        let mut chains = IdVec::filled(Vec::new(), count);
        for (id, production) in normal.productions.entries() {
            if production.is_chain() {
                chains[production.operands[0]].push(id);
            }
        }
        Self {
            normal,
            has_costs,
            chains,
            bases: Vec::new(),
            best: IdVec::filled(None, count),
            derived: Vec::new(),
            items: IdVec::filled(ItemId::default(), count),
            pending: Vec::new(),
            parts: 0,
            is_excluded: false,
        }
    }

    /// Starts on a node: finds the base productions and `never` shapes that match it.
    pub(super) fn enter(&mut self, group: &Group, payloads: PayloadClass, operands: &[&Class]) {
        self.match_bases(group, payloads.payload, operands);
        self.parts = 0;
        self.is_excluded = !payloads.is_possible;
        for &id in &group.shapes {
            let shape = &self.normal.shapes[id];
            let mut needs = operands.iter().zip(&shape.operands);
            if needs.all(|(class, &needed)| class.seen.parts & needed == needed)
                && in_ranges(&shape.ranges, payloads.payload)
            {
                match shape.part {
                    Some(part) => self.parts |= part,
                    None => self.is_excluded = true,
                }
            }
        }
    }

    fn match_bases(&mut self, group: &Group, payload: i64, operands: &[&Class]) {
        self.bases.clear();
        'productions: for &id in &group.productions {
            let production = &self.normal.productions[id];
            let mut cost = self.own_cost(id);
            let mut position = 0;
            while position < operands.len() {
                let class = operands[position];
                let Some(item) = class.items[production.operands[position]] else {
                    continue 'productions;
                };
                cost = cost.saturating_add(class.seen.costs[item]);
                position += 1;
            }
            if in_ranges(&production.ranges, payload) {
                self.bases.push(Offer { cost, production: id });
            }
        }
    }

    /// Whether a `never` pattern or the payload's type rules the node out.
    pub(super) fn is_excluded(&self) -> bool {
        self.is_excluded
    }

    /// Finds the cheapest derivations, taking unasked guards to fail.
    pub(super) fn close(
        &mut self,
        guards: &[GuardAnswer],
        work: &mut Work,
    ) -> Result<(), TooMuchWork> {
        while let Some(nonterminal) = self.derived.pop() {
            self.best[nonterminal] = None;
        }
        work.spend(self.bases.len() * (guards.len() + 1))?;
        for index in 0..self.bases.len() {
            self.consider(self.bases[index], guards);
        }
        let mut next = 0;
        while next < self.pending.len() {
            let source = self.pending[next];
            work.spend(self.chains[source].len() * (guards.len() + 1))?;
            for index in 0..self.chains[source].len() {
                self.consider(self.chain_offer(source, self.chains[source][index]), guards);
            }
            next += 1;
        }
        self.pending.clear();
        self.derived.sort_unstable();
        Ok(())
    }

    /// Only strict improvements count, so a cycle of chain rules is never chosen, even at cost 0.
    fn consider(&mut self, offer: Offer, guards: &[GuardAnswer]) {
        let production = &self.normal.productions[offer.production];
        let nonterminal = production.nonterminal;
        if offer.cost >= self.least_cost(nonterminal)
            || production.is_judged && answer(guards, offer.production) != Some(true)
        {
            return;
        }
        if self.best[nonterminal].is_none() {
            self.derived.push(nonterminal);
        }
        self.best[nonterminal] = Some(offer);
        self.pending.push(nonterminal);
    }

    #[inline(always)]
    fn own_cost(&self, production: ProductionId) -> u64 {
        if self.has_costs { self.normal.productions[production].cost as u64 } else { 0 }
    }

    /// What is not derived counts as infinitely dear.
    #[inline(always)]
    fn least_cost(&self, nonterminal: NonterminalId) -> u64 {
        match self.best[nonterminal] {
            Some(best) => best.cost,
            None => u64::MAX,
        }
    }

    #[inline(always)]
    fn chain_offer(&self, source: NonterminalId, chain: ProductionId) -> Offer {
        let cost = self.least_cost(source).saturating_add(self.own_cost(chain));
        Offer { cost, production: chain }
    }

    /// Every production whose pattern matches, whatever its guard says.
    fn offers(&self) -> Vec<Offer> {
        let mut offers = self.bases.clone();
        for &source in &self.derived {
            for &chain in &self.chains[source] {
                offers.push(self.chain_offer(source, chain));
            }
        }
        offers
    }

    /// The cheapest production with an unasked guard that could win or tie.
    pub(super) fn next_guard(&self, guards: &[GuardAnswer]) -> Option<ProductionId> {
        let offers = self.offers();
        let mut cheapest: Option<Offer> = None;
        for &offer in &offers {
            let production = &self.normal.productions[offer.production];
            if !production.is_judged || answer(guards, offer.production).is_some() {
                continue;
            }
            // A tie with a guard that holds is not worth asking about: n alike guards would make
            // 2ⁿ transitions.
            let is_guarded_equal = |rival: &Offer| {
                rival.cost == offer.cost
                    && self.normal.productions[rival.production].nonterminal
                        == production.nonterminal
                    && answer(guards, rival.production) == Some(true)
            };
            let least = self.least_cost(production.nonterminal);
            let would_win = offer.cost < least;
            let would_tie =
                offer.cost == least && self.has_costs && !offers.iter().any(is_guarded_equal);
            if (would_win || would_tie) && cheapest.is_none_or(|cheapest| offer < cheapest) {
                cheapest = Some(offer);
            }
        }
        Some(cheapest?.production)
    }

    /// The exact state of the closed node.
    pub(super) fn state(&self, sort: Option<SortId>) -> State {
        let mut costs = Vec::with_capacity(self.derived.len());
        for &nonterminal in &self.derived {
            costs.push(self.least_cost(nonterminal));
        }
        let mut state = State {
            sort,
            parts: self.parts,
            nonterminals: self.derived.clone().into(),
            costs: costs.into(),
            ..State::default()
        };
        state.normalise();
        state
    }

    /// The closed node's candidates, and the first choice among them.
    pub(super) fn choices(&mut self, guards: &[GuardAnswer]) -> Choices {
        for index in 0..self.derived.len() {
            self.items[self.derived[index]] = ItemId::new(index);
        }
        let mut candidates = Vec::new();
        // Each item's best offer is among the candidates, so every entry is overwritten.
        let mut chosen = IdVec::filled(CandidateId::default(), self.derived.len());
        for offer in self.offers() {
            let production = &self.normal.productions[offer.production];
            let applies =
                if production.is_judged { answer(guards, offer.production) } else { Some(true) };
            if let Some(false) = applies {
                continue;
            }
            // Were nothing derived, this offer would have been taken or its guard asked.
            let Some(best) = self.best[production.nonterminal] else { continue };
            let item = self.items[production.nonterminal];
            if best.production == offer.production {
                chosen[item] = CandidateId::new(candidates.len());
            }
            let source =
                if production.is_chain() { Some(self.items[production.operands[0]]) } else { None };
            let is_cheapest = applies.is_some() && offer.cost == best.cost;
            candidates.push(Candidate { production: offer.production, item, source, is_cheapest });
        }
        Choices { candidates: candidates.into(), chosen }
    }
}
