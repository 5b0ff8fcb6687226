//! The exact search for the cheapest cover of a DAG, which is NP-hard in general.
//!
//! It decides the nodes users first, and keeps every partial cover that could still win. Partial
//! covers record only the demands in which they differ, so wherever the input falls into
//! independent parts, one partial cover is left and the search starts afresh.

mod extra;

use super::items::ItemMap;
use super::matches::{Match, Matches};
use crate::select::engine::Engine;
use crate::tables::Tables;
use crate::{Graph, NodeId};
use alloc::{vec, vec::Vec};
use extra::Extras;

type Item = (NodeId, u16);

/// The work budget ran out.
#[derive(Debug)]
pub(super) struct Exhausted;

struct Budget(u64);

impl Budget {
    fn spend(&mut self, work: usize) -> Result<(), Exhausted> {
        self.0 = self.0.checked_sub(work as u64).ok_or(Exhausted)?;
        Ok(())
    }
}

#[derive(Default)]
struct Partial {
    cost: u64,
    /// Undecided items that this cover needs and some other does not, in ascending order.
    pending: Vec<Item>,
    /// Its latest decision in the trail.
    latest: Option<usize>,
}

struct Search<'a, G> {
    tables: &'a Tables<'a>,
    graph: &'a G,
    matches: &'a Matches,
    private: &'a [bool],
    extras: Extras,
    budget: Budget,
    /// The cost to beat.
    bound: u64,
    /// Items that every partial cover needs.
    common: ItemMap<()>,
    /// Decisions, each with the one before it.
    trail: Vec<(NodeId, Match, Option<usize>)>,
    /// The nonterminals wanted at the current node, and the productions tried for them so far.
    wanted: Vec<u16>,
    tried: Vec<Match>,
    candidate: Partial,
    survivors: Vec<Partial>,
}

/// The productions of a cover cheaper than the engine's, or `None` if there is none. Items that
/// the result leaves out are derived as in a tree.
pub(super) fn search<G: Graph>(
    tables: &Tables,
    graph: &G,
    engine: &Engine,
    private: &[bool],
    budget: u64,
) -> Result<Option<ItemMap<(u16, u32)>>, Exhausted> {
    let mut budget = Budget(budget);
    let mut search = Search {
        tables,
        graph,
        matches: &engine.matches,
        private,
        extras: Extras::new(tables, graph, &engine.matches, private, &mut budget)?,
        budget,
        bound: engine.cost,
        common: ItemMap::default(),
        trail: Vec::new(),
        wanted: Vec::new(),
        tried: Vec::new(),
        candidate: Partial::default(),
        survivors: Vec::new(),
    };
    search.common.reset(graph.node_count());
    let mut partials = vec![Partial::default()];
    for &(root, goal) in &engine.roots {
        if private[root.index()] {
            partials[0].cost += engine.matches.tree_cost(root, goal);
        } else if search.common.get(root, goal).is_none() {
            search.common.insert(root, goal, ());
        }
    }
    for node in
        (0..graph.node_count() as u32).rev().map(NodeId).filter(|node| !private[node.index()])
    {
        search.decide(node, &mut partials)?;
    }
    let best = partials
        .iter()
        .filter(|partial| partial.cost < engine.cost)
        .min_by_key(|partial| partial.cost);
    Ok(best.map(|best| search.choices(best)))
}

impl<G: Graph> Search<'_, G> {
    /// Extends each partial cover in every way that derives what it needs at `node`.
    fn decide(&mut self, node: NodeId, partials: &mut Vec<Partial>) -> Result<(), Exhausted> {
        for mut partial in partials.drain(..) {
            let here = partial.pending.partition_point(|item| item.0 < node);
            self.wanted.clear();
            self.wanted.extend(self.common.at(node).map(|(nonterminal, ())| nonterminal));
            self.wanted.extend(partial.pending.drain(here..).map(|item| item.1));
            self.try_productions(node, &partial)?;
        }
        core::mem::swap(partials, &mut self.survivors);
        if let Some((first, others)) = partials.split_first() {
            for item in &first.pending {
                if others.iter().all(|other| other.pending.binary_search(item).is_ok()) {
                    self.common.insert(item.0, item.1, ());
                }
            }
        }
        for partial in partials {
            partial.pending.retain(|item| self.common.get(item.0, item.1).is_none());
        }
        Ok(())
    }

    /// Backtracks over the productions for `self.wanted`. It recurses once per nonterminal at
    /// this node, so the grammar bounds the depth, and the input does not.
    fn try_productions(&mut self, node: NodeId, partial: &Partial) -> Result<(), Exhausted> {
        let Some(&goal) = self.wanted.get(self.tried.len()) else {
            return self.offer(node, partial);
        };
        self.budget.spend(self.matches.at(node).len() + self.wanted.len())?;
        for &option in self.matches.at(node) {
            let production = self.tables.production(option.production);
            let source = production.operands.first().filter(|_| production.chain);
            if production.nonterminal != goal
                || source.is_some_and(|&source| self.leads_to(source, goal))
            {
                continue;
            }
            let wanted = self.wanted.len();
            if let Some(source) = source.filter(|source| !self.wanted.contains(source)) {
                self.wanted.push(*source);
            }
            self.tried.push(option);
            self.try_productions(node, partial)?;
            self.tried.pop();
            self.wanted.truncate(wanted);
        }
        Ok(())
    }

    /// Whether the chain rules tried so far derive `from` out of `goal`.
    fn leads_to(&self, mut from: u16, goal: u16) -> bool {
        while from != goal {
            let mut tried = self.tried.iter().map(|tried| self.tables.production(tried.production));
            match tried.find(|production| production.nonterminal == from) {
                Some(production) if production.chain => from = production.operands[0],
                _ => return false,
            }
        }
        true
    }

    /// Keeps `partial` with the productions in `self.tried`, unless a survivor is as good.
    fn offer(&mut self, node: NodeId, partial: &Partial) -> Result<(), Exhausted> {
        let mut next = core::mem::take(&mut self.candidate);
        next.cost = partial.cost;
        next.pending.clone_from(&partial.pending);
        for tried in &self.tried {
            next.cost = next.cost.saturating_add(tried.cost.into());
            for item in self.tables.operand_items(self.graph, node, tried.production) {
                if self.private[item.0.index()] {
                    next.cost = next.cost.saturating_add(self.matches.tree_cost(item.0, item.1));
                } else if item.0 != node
                    && self.common.get(item.0, item.1).is_none()
                    && let Err(at) = next.pending.binary_search(&item)
                {
                    next.pending.insert(at, item);
                }
            }
        }
        self.budget.spend((self.survivors.len() + 1) * (next.pending.len() + 1) * 2)?;
        if next.cost >= self.bound
            || self.survivors.iter().any(|other| self.dominates(other, &next))
        {
            self.candidate = next;
            return Ok(());
        }
        let mut survivors = core::mem::take(&mut self.survivors);
        survivors.retain(|other| !self.dominates(&next, other));
        next.latest = partial.latest;
        for &tried in &self.tried {
            self.trail.push((node, tried, next.latest));
            next.latest = Some(self.trail.len() - 1);
        }
        survivors.push(next);
        self.survivors = survivors;
        Ok(())
    }

    /// Whether any way to finish `other` can be extended to finish `one`, at no higher total.
    fn dominates(&self, one: &Partial, other: &Partial) -> bool {
        let Some(slack) = other.cost.checked_sub(one.cost) else { return false };
        let remaining = one.pending.iter().try_fold(slack, |slack, &(node, wanted)| {
            let here = other.pending[other.pending.partition_point(|item| item.0 < node)..].iter();
            let given = here.take_while(|item| item.0 == node).map(|item| item.1);
            let given = given.chain(self.common.at(node).map(|(nonterminal, ())| nonterminal));
            let extras = given.map(|given| self.extras.get(self.matches, node, wanted, given));
            slack.checked_sub(extras.fold(self.matches.tree_cost(node, wanted), u64::min))
        });
        remaining.is_some()
    }

    fn choices(&self, best: &Partial) -> ItemMap<(u16, u32)> {
        let mut choices = ItemMap::default();
        choices.reset(self.graph.node_count());
        let mut next = best.latest;
        while let Some((node, chosen, before)) = next.map(|at| self.trail[at]) {
            let nonterminal = self.tables.production(chosen.production).nonterminal;
            choices.insert(node, nonterminal, (chosen.production, chosen.cost));
            next = before;
        }
        choices
    }
}
