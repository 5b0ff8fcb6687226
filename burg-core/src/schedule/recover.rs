//! Covering again, when the cheapest cover deadlocks or shares a register.
//!
//! This is labelling by dynamic programming, except that an item keeps a dearer derivation too
//! if it touches fewer registers. A spill is then just a derivation through memory, and on a tree
//! the result is the cheapest cover without a deadlock. The users of a shared node each pay their
//! part of storing it, or all of computing it again.

use super::derivations::{Derivations, Id};
use super::{Input, ScheduleError};
use crate::select::engine::Step;
use crate::tables::Storage;
use crate::{Graph, NodeId, graph};
use alloc::{collections::BinaryHeap, vec::Vec};
use core::cmp::Reverse;

/// Costs are multiplied by this, so that they can be divided among users.
const SCALE: u64 = 60;
/// Past this many choices, an item takes only those that touch fewer registers than all others.
const MAX_CHOICES: usize = 16;
/// How many combinations of its operands' choices a rule tries.
const MAX_COMBINATIONS: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Choice {
    cost: u64,
    id: Id,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Recover {
    users: Vec<u32>,
    /// Node by node, cheapest first.
    choices: Vec<Choice>,
    /// Where each node's choices start, and where the last one's end.
    starts: Vec<usize>,
    offers: BinaryHeap<Reverse<Choice>>,
    leaves: Vec<(NodeId, u16)>,
}

impl Recover {
    pub(super) fn run<G: Graph>(
        &mut self,
        input: &Input<G>,
        roots: &[(NodeId, u16)],
        derivations: &mut Derivations,
        derived: &mut Vec<Id>,
    ) -> Result<(), ScheduleError> {
        derivations.clear();
        self.count_users(input.graph, roots);
        self.choices.clear();
        self.starts.clear();
        self.starts.push(0);
        for node in (0..input.graph.node_count() as u32).map(NodeId) {
            let users = self.users[node.index()];
            if users > 0 {
                self.offer_base_rules(input, derivations, node);
                self.settle(input, derivations, node);
            }
            if users > 1 {
                for Choice { cost, id } in self.choices.drain(self.starts[node.index()]..) {
                    let payers = if derivations[id].is_durable() { users.into() } else { 1 };
                    self.offers.push(Reverse(Choice { cost: cost / payers, id }));
                }
                self.settle(input, derivations, node);
            }
            self.starts.push(self.choices.len());
        }
        derived.clear();
        for &root in roots {
            let cheapest = self.choices_of(derivations, root).next();
            derived.push(cheapest.ok_or_else(|| self.blame(input, derivations, root))?.id);
        }
        Ok(())
    }

    fn count_users<G: Graph>(&mut self, graph: &G, roots: &[(NodeId, u16)]) {
        self.users.clear();
        self.users.resize(graph.node_count(), 0);
        let count = |users: &mut u32| *users = users.saturating_add(1);
        roots.iter().for_each(|root| count(&mut self.users[root.0.index()]));
        for node in (0..graph.node_count() as u32).rev().map(NodeId) {
            if self.users[node.index()] > 0 {
                graph::operands(graph, node).for_each(|at| count(&mut self.users[at.index()]));
            }
        }
    }

    fn choices_of(
        &self,
        derivations: &Derivations,
        (node, goal): (NodeId, u16),
    ) -> impl Iterator<Item = Choice> + Clone {
        let end = self.starts.get(node.index() + 1).copied().unwrap_or(self.choices.len());
        let choices = self.choices[self.starts[node.index()]..end].iter().copied();
        choices.filter(move |choice| derivations[choice.id].nonterminal == goal)
    }

    fn offer_base_rules<G: Graph>(
        &mut self,
        input: &Input<G>,
        derivations: &mut Derivations,
        node: NodeId,
    ) {
        for found in input.matches.at(node) {
            let production = input.tables.production(found.production);
            if production.chain || production.rule.is_none() {
                continue;
            }
            let step = Step::new(input.tables, node, found.production);
            self.leaves.clear();
            input.for_each_leaf(step, |node, goal| self.leaves.push((node, goal)));
            let counts = self.leaves.iter().map(|&leaf| self.choices_of(derivations, leaf).count());
            let total = counts.fold(1, usize::saturating_mul);
            // Counting down starts with the dearest choices, which are the likeliest to fit.
            for mut combination in (0..total).rev().take(MAX_COMBINATIONS) {
                let mut cost = u64::from(found.cost) * SCALE;
                for &leaf in &self.leaves {
                    let count = self.choices_of(derivations, leaf).count();
                    let choice = self.choices_of(derivations, leaf).nth(combination % count);
                    let choice = choice.expect("the remainder is below the count");
                    combination /= count;
                    cost = cost.saturating_add(choice.cost);
                    derivations.push_operand(choice.id);
                }
                if let Some(id) = derivations.finish(input.tables, step) {
                    self.offers.push(Reverse(Choice { cost, id }));
                }
            }
        }
    }

    /// Takes the offers that are worth having, cheapest first, and applies chain rules to them.
    fn settle<G: Graph>(&mut self, input: &Input<G>, derivations: &mut Derivations, node: NodeId) {
        while let Some(Reverse(offer)) = self.offers.pop() {
            if !self.is_worth_having(input, derivations, offer.id) {
                continue;
            }
            self.choices.push(offer);
            for (step, cost) in input.chains_from(node, derivations[offer.id].nonterminal) {
                let id = derivations.chain(input.tables, step, offer.id);
                let cost = offer.cost.saturating_add(u64::from(cost) * SCALE);
                self.offers.push(Reverse(Choice { cost, id }));
            }
        }
    }

    fn is_worth_having<G>(&self, input: &Input<G>, derivations: &Derivations, id: Id) -> bool {
        let new = derivations[id];
        let item = (new.step.node(), new.nonterminal);
        let mut cheaper = self.choices_of(derivations, item).map(|choice| derivations[choice.id]);
        let crowded = cheaper.clone().count() >= MAX_CHOICES;
        // Actions see only an item's latest value, so an addressing mode must have one meaning.
        let unmarked =
            input.tables.nonterminals[usize::from(new.nonterminal)].storage == Storage::Unmarked;
        cheaper.all(|old| {
            old.touches & !new.touches != 0
                && (!crowded || new.touches.count_ones() < old.touches.count_ones())
                && (!unmarked || old.step == new.step)
        })
    }

    /// Follows the cheapest cover down to the rule whose operands each have a schedule.
    fn blame<G: Graph>(
        &self,
        input: &Input<G>,
        derivations: &Derivations,
        mut item: (NodeId, u16),
    ) -> ScheduleError {
        loop {
            let best = input.matches.best(item.0, item.1).expect("the item has a cover");
            let (step, mut lower) = (Step::new(input.tables, item.0, best.chosen.production), None);
            input.for_each_leaf(step, |node, goal| {
                if self.choices_of(derivations, (node, goal)).next().is_none() {
                    lower = Some((node, goal));
                }
            });
            match lower {
                Some(lower) => item = lower,
                None => return ScheduleError::deadlock(input.tables, step),
            }
        }
    }
}
