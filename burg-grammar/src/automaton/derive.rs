//! What one node derives, and how cheaply, given its operands' classes.

use super::{Candidate, Class, Group, NONE, Sample, State};
use crate::limits::{TooMuchWork, Work};
use crate::normal::{Normal, in_ranges};

const UNDERIVED: u64 = u64::MAX;

/// Indexes by hand, since iterator adapters are slow in the unoptimised macro.
pub(super) struct Deriver<'a> {
    normal: &'a Normal,
    /// Otherwise every rule is free, which is all that completeness needs, and cannot diverge.
    has_costs: bool,
    /// By source nonterminal.
    chains: Vec<Vec<u16>>,
    /// The base productions whose pattern matches, each with its cost as a tree.
    bases: Vec<(u16, u64)>,
    /// By nonterminal: its least cost, the production that gives it, and its item.
    costs: Vec<u64>,
    best: Vec<u16>,
    items: Vec<u16>,
    /// The nonterminals that have a cost.
    derived: Vec<u16>,
    pending: Vec<u16>,
    marks: u128,
    pub(super) is_excluded: bool,
}

fn outcome(guards: &[(u16, bool)], production: u16) -> Option<bool> {
    guards.iter().find(|guard| guard.0 == production).map(|guard| guard.1)
}

impl<'a> Deriver<'a> {
    pub(super) fn new(normal: &'a Normal, has_costs: bool) -> Self {
        let count = normal.nonterminals();
        let mut chains = vec![Vec::new(); count];
        for (id, production) in normal.productions.iter().enumerate() {
            if production.is_chain() {
                chains[usize::from(production.operands[0])].push(id as u16);
            }
        }
        Self {
            normal,
            has_costs,
            chains,
            bases: Vec::new(),
            costs: vec![UNDERIVED; count],
            best: vec![NONE; count],
            items: vec![NONE; count],
            derived: Vec::new(),
            pending: Vec::new(),
            marks: 0,
            is_excluded: false,
        }
    }

    fn cost(&self, production: u16) -> u64 {
        if self.has_costs { self.normal.productions[production as usize].cost as u64 } else { 0 }
    }

    /// Starts on a node: finds the base productions and `never` shapes that match it.
    pub(super) fn enter(&mut self, group: &Group, sample: Sample, operands: &[&Class]) {
        self.bases.clear();
        'productions: for &id in &group.productions {
            let production = &self.normal.productions[id as usize];
            let (mut total, mut position) = (self.cost(id), 0);
            while position < operands.len() {
                let class = operands[position];
                let item = class.items[production.operands[position] as usize];
                if item == NONE {
                    continue 'productions;
                }
                total = total.saturating_add(class.seen.costs[item as usize]);
                position += 1;
            }
            if in_ranges(&production.ranges, sample.payload) {
                self.bases.push((id, total));
            }
        }
        (self.marks, self.is_excluded) = (0, !sample.is_possible);
        for &id in &group.shapes {
            let shape = &self.normal.shapes[id];
            let mut needs = operands.iter().zip(&shape.operands);
            if needs.all(|(class, &mark)| class.seen.marks & mark == mark)
                && in_ranges(&shape.ranges, sample.payload)
            {
                self.marks |= shape.mark;
                self.is_excluded |= shape.mark == 0;
            }
        }
    }

    /// Finds the cheapest derivations, taking unasked guards to fail.
    pub(super) fn close(
        &mut self,
        guards: &[(u16, bool)],
        work: &mut Work,
    ) -> Result<(), TooMuchWork> {
        while let Some(nonterminal) = self.derived.pop() {
            self.costs[nonterminal as usize] = UNDERIVED;
        }
        work.spend(self.bases.len() * (guards.len() + 1))?;
        for at in 0..self.bases.len() {
            self.offer(self.bases[at].0, self.bases[at].1, guards);
        }
        let mut next = 0;
        while next < self.pending.len() {
            let source = self.pending[next] as usize;
            work.spend(self.chains[source].len() * (guards.len() + 1))?;
            for at in 0..self.chains[source].len() {
                let chain = self.chains[source][at];
                self.offer(chain, self.costs[source].saturating_add(self.cost(chain)), guards);
            }
            next += 1;
        }
        self.pending.clear();
        self.derived.sort_unstable();
        Ok(())
    }

    /// Only strict improvements count, so a cycle of chain rules is never chosen, even at cost 0.
    fn offer(&mut self, id: u16, total: u64, guards: &[(u16, bool)]) {
        let production = &self.normal.productions[id as usize];
        let nonterminal = production.nonterminal;
        let known = self.costs[nonterminal as usize];
        if total < known && (!production.judged || outcome(guards, id) == Some(true)) {
            if known == UNDERIVED {
                self.derived.push(nonterminal);
            }
            self.costs[nonterminal as usize] = total;
            self.best[nonterminal as usize] = id;
            self.pending.push(nonterminal);
        }
    }

    /// Every production whose pattern matches, with its cost as a tree.
    fn matching(&self) -> Vec<(u16, u64)> {
        let mut all = self.bases.clone();
        for &source in &self.derived {
            for &chain in &self.chains[source as usize] {
                all.push((chain, self.costs[source as usize].saturating_add(self.cost(chain))));
            }
        }
        all
    }

    /// The cheapest unasked guard that could win or tie. A tie with a guard that holds is not
    /// worth asking about: n alike guards would make 2ⁿ transitions.
    pub(super) fn next_guard(&self, guards: &[(u16, bool)]) -> Option<u16> {
        let matching = self.matching();
        let result = |id: u16| self.normal.productions[id as usize].nonterminal;
        let mut cheapest = None;
        for &(id, total) in &matching {
            if !self.normal.productions[id as usize].judged || outcome(guards, id).is_some() {
                continue;
            }
            let is_settled = |&(other, cost): &(u16, u64)| {
                cost == total && result(other) == result(id) && outcome(guards, other) == Some(true)
            };
            let known = self.costs[result(id) as usize];
            let ties = total == known && self.has_costs && !matching.iter().any(is_settled);
            if (total < known || ties) && cheapest.is_none_or(|least| (total, id) < least) {
                cheapest = Some((total, id));
            }
        }
        cheapest.map(|(_, id)| id)
    }

    pub(super) fn state(&self, sort: Option<u16>) -> State {
        let mut costs = Vec::with_capacity(self.derived.len());
        for &nonterminal in &self.derived {
            costs.push(self.costs[nonterminal as usize]);
        }
        let nonterminals = self.derived.clone();
        let mut state = State { sort, marks: self.marks, nonterminals, costs, ..State::default() };
        state.normalise();
        state
    }

    /// The candidates, and the first choice among them.
    pub(super) fn choices(&mut self, guards: &[(u16, bool)]) -> (Vec<Candidate>, Vec<u16>) {
        for item in 0..self.derived.len() {
            self.items[self.derived[item] as usize] = item as u16;
        }
        let (mut candidates, mut chosen) = (Vec::new(), vec![NONE; self.derived.len()]);
        for (id, total) in self.matching() {
            let production = &self.normal.productions[id as usize];
            let holds = if production.judged { outcome(guards, id) } else { Some(true) };
            if let Some(false) = holds {
                continue;
            }
            let nonterminal = production.nonterminal as usize;
            let item = self.items[nonterminal];
            if self.best[nonterminal] == id {
                chosen[item as usize] = candidates.len() as u16;
            }
            let source = if production.is_chain() {
                self.items[production.operands[0] as usize]
            } else {
                NONE
            };
            let is_cheapest = holds.is_some() && total == self.costs[nonterminal];
            candidates.push(Candidate { production: id, item, source, is_cheapest });
        }
        (candidates, chosen)
    }
}
