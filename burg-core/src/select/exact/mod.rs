//! The exact search for the cheapest cover of a DAG, which is NP-hard in general.
//!
//! It decides the nodes from the roots down, and keeps every *partial cover* that could still win.
//! Take `Add(a, m)` and `Neg(m)`, which share `m = Mul(b, c)`. At the `Add`, there is one partial
//! cover with a multiply-and-add, which needs `b` and `c`. Another has a plain add, and needs `m`.
//! Once it is known that `Neg` needs `m` anyway, the second can do all that the first can for less.
//! It *dominates* the first, which is dropped.
//!
//! The invariant is that if any cover beats the engine's, some partial cover extends to a cheapest
//! one. Partial covers record only the demands in which they differ. So wherever the input falls
//! into independent parts, one partial cover is left, and the search starts afresh.

mod budget;
mod extras;

use super::engine::Engine;
use super::items::ItemMap;
use super::matches::Match;
use super::sharing::private_nodes;
use crate::ids::{IdVec, NonterminalId, define_id};
use crate::tables::{Item, Tables};
use crate::{Graph, NodeId};
use alloc::{vec, vec::Vec};
use budget::{Budget, Exhausted};
use extras::{Extras, Labelled};

define_id! {
    /// A place in [`Search::trail`].
    struct TrailId(usize);
}

/// One production of a partial cover.
#[derive(Clone, Copy)]
struct Decided {
    node: NodeId,
    chosen: Match,
    previous: Option<TrailId>,
}

#[derive(Default)]
struct Partial {
    cost: u64,
    /// The undecided items that this cover needs and some other does not, in ascending order.
    pending: Vec<Item>,
    latest: Option<TrailId>,
}

struct Search<'a, G> {
    input: Labelled<'a, G>,
    is_private: &'a IdVec<NodeId, bool>,
    extras: Extras,
    budget: Budget,
    cost_to_beat: u64,
    /// The items that every partial cover needs.
    common: ItemMap<NonterminalId, ()>,
    /// The decisions of all partial covers, which share their beginnings.
    trail: IdVec<TrailId, Decided>,
    /// The nonterminals that are wanted at the current node.
    wanted: Vec<NonterminalId>,
    /// The productions that are being tried for the first of those.
    tried: Vec<Match>,
    /// A partial cover that was dropped, kept for its memory.
    spare: Partial,
    /// The partial covers that have the current node decided.
    survivors: Vec<Partial>,
}

/// The productions of a cover that is cheaper than the engine's, or `None` if there is none. Items
/// that the result leaves out are derived as in a tree. It searches whole connected parts
/// of the graph, for which the engine must have its `matches`.
pub(super) fn search<G: Graph>(
    tables: &Tables,
    graph: &G,
    engine: &Engine,
    is_searched: impl Fn(NodeId) -> bool,
    budget: u64,
) -> Result<Option<ItemMap<NonterminalId, Match>>, Exhausted> {
    let input = Labelled { tables, graph, matches: &engine.matches };
    let roots: Vec<Item> =
        engine.roots.iter().copied().filter(|root| is_searched(root.node)).collect();
    let settled = engine.steps().iter().filter(|step| !is_searched(step.node()));
    let cost_to_beat = engine.cost
        - settled.map(|step| u64::from(tables.production(step.production()).cost)).sum::<u64>();
    let is_private = private_nodes(tables, graph, &roots);
    let mut budget = Budget(budget);
    let mut search = Search {
        extras: Extras::new(&input, &is_private, &mut budget)?,
        input,
        is_private: &is_private,
        budget,
        cost_to_beat,
        common: ItemMap::default(),
        trail: IdVec::new(),
        wanted: Vec::new(),
        tried: Vec::new(),
        spare: Partial::default(),
        survivors: Vec::new(),
    };
    let mut partials = vec![search.start(&roots)];
    for node in is_private.ids().rev().filter(|&node| !is_private[node]) {
        search.decide(node, &mut partials)?;
        search.factor_out_common_items(&mut partials);
    }
    let cheaper = partials.iter().filter(|partial| partial.cost < cost_to_beat);
    Ok(cheaper.min_by_key(|partial| partial.cost).map(|best| search.choices(best)))
}

impl<G: Graph> Search<'_, G> {
    /// The partial cover that has decided nothing.
    fn start(&mut self, roots: &[Item]) -> Partial {
        self.common.reset(self.input.graph.node_count());
        let mut partial = Partial::default();
        for &root in roots {
            if self.is_private[root.node] {
                partial.cost += self.input.matches.tree_cost(root);
            } else if !self.is_common(root) {
                self.common.insert(root.node, root.nonterminal, ());
            }
        }
        partial
    }

    fn is_common(&self, item: Item) -> bool {
        self.common.get(item.node, item.nonterminal).is_some()
    }

    /// Extends each partial cover in every way that derives what it needs at `node`.
    fn decide(&mut self, node: NodeId, partials: &mut Vec<Partial>) -> Result<(), Exhausted> {
        for mut partial in partials.drain(..) {
            debug_assert!(
                partial.pending.iter().all(|item| item.node <= node),
                "users are decided first"
            );
            let first_here = partial.pending.partition_point(|item| item.node < node);
            self.wanted.clear();
            self.wanted.extend(self.common.at(node).map(|(nonterminal, ())| nonterminal));
            self.wanted.extend(partial.pending.drain(first_here..).map(|item| item.nonterminal));
            self.try_productions(node, &partial)?;
        }
        core::mem::swap(partials, &mut self.survivors);
        Ok(())
    }

    /// Moves the items that all partial covers need from their lists to `self.common`.
    fn factor_out_common_items(&mut self, partials: &mut [Partial]) {
        let Some((first, others)) = partials.split_first() else { return };
        for item in &first.pending {
            if others.iter().all(|other| other.pending.binary_search(item).is_ok()) {
                self.common.insert(item.node, item.nonterminal, ());
            }
        }
        for partial in partials {
            partial.pending.retain(|&item| !self.is_common(item));
        }
    }

    /// Backtracks over the productions for `self.wanted`. It recurses once for each nonterminal at
    /// this node, so the grammar bounds the depth, and the input does not.
    fn try_productions(&mut self, node: NodeId, partial: &Partial) -> Result<(), Exhausted> {
        let Some(&goal) = self.wanted.get(self.tried.len()) else {
            return self.offer(node, partial);
        };
        let Labelled { tables, matches, .. } = self.input;
        self.budget.spend(matches.at(node).len() + self.wanted.len())?;
        for &option in matches.at(node) {
            let production = tables.production(option.production);
            let source = production.chain_source();
            if production.nonterminal != goal
                || source.is_some_and(|source| self.comes_from(source, goal))
            {
                continue;
            }
            // A chain rule makes its source wanted too.
            let wanted_before = self.wanted.len();
            if let Some(source) = source
                && !self.wanted.contains(&source)
            {
                self.wanted.push(source);
            }
            self.tried.push(option);
            self.try_productions(node, partial)?;
            self.tried.pop();
            self.wanted.truncate(wanted_before);
        }
        Ok(())
    }

    /// Whether the chain rules tried so far derive `nonterminal` from `origin`. A chain rule in the
    /// other direction would then close a cycle.
    fn comes_from(&self, mut nonterminal: NonterminalId, origin: NonterminalId) -> bool {
        while nonterminal != origin {
            let mut tried =
                self.tried.iter().map(|tried| self.input.tables.production(tried.production));
            let deriving = tried.find(|production| production.nonterminal == nonterminal);
            let Some(source) = deriving.and_then(|production| production.chain_source()) else {
                return false;
            };
            nonterminal = source;
        }
        true
    }

    /// Keeps `partial` with the productions in `self.tried`, unless a survivor is as good.
    fn offer(&mut self, node: NodeId, partial: &Partial) -> Result<(), Exhausted> {
        let mut next = self.extended(node, partial);
        self.budget.spend((self.survivors.len() + 1) * (next.pending.len() + 1) * 2)?;
        if next.cost >= self.cost_to_beat
            || self.survivors.iter().any(|other| self.dominates(other, &next))
        {
            self.spare = next;
            return Ok(());
        }
        let mut survivors = core::mem::take(&mut self.survivors);
        survivors.retain(|other| !self.dominates(&next, other));
        next.latest = partial.latest;
        for &chosen in &self.tried {
            next.latest = Some(self.trail.push(Decided { node, chosen, previous: next.latest }));
        }
        survivors.push(next);
        self.survivors = survivors;
        Ok(())
    }

    /// The cost and the pending items of `partial`, with the productions in `self.tried`.
    fn extended(&mut self, node: NodeId, partial: &Partial) -> Partial {
        let Labelled { tables, graph, matches } = self.input;
        let mut next = core::mem::take(&mut self.spare);
        next.cost = partial.cost;
        next.pending.clone_from(&partial.pending);
        for tried in &self.tried {
            next.cost = next.cost.saturating_add(tried.cost.into());
            for operand in tables.operand_items(graph, node, tried.production) {
                if self.is_private[operand.node] {
                    next.cost = next.cost.saturating_add(matches.tree_cost(operand));
                } else if operand.node != node
                    && !self.is_common(operand)
                    && let Err(position) = next.pending.binary_search(&operand)
                {
                    next.pending.insert(position, operand);
                }
            }
        }
        next
    }

    /// Whether any way to finish `worse` can be extended to finish `better`, at no higher total.
    fn dominates(&self, better: &Partial, worse: &Partial) -> bool {
        let Some(lead) = worse.cost.checked_sub(better.cost) else { return false };
        let mut needs = better.pending.iter();
        needs.try_fold(lead, |lead, &item| lead.checked_sub(self.most_added(item, worse))).is_some()
    }

    /// The most that `item` adds to any cover that finishes `partial`.
    fn most_added(&self, item: Item, partial: &Partial) -> u64 {
        let from_node =
            &partial.pending[partial.pending.partition_point(|other| other.node < item.node)..];
        let own = from_node
            .iter()
            .take_while(|other| other.node == item.node)
            .map(|other| other.nonterminal);
        let given = own.chain(self.common.at(item.node).map(|(nonterminal, ())| nonterminal));
        let extras = given.map(|given| self.extras.get(self.input.matches, item, given));
        extras.fold(self.input.matches.tree_cost(item), u64::min)
    }

    /// Reads a finished cover off the trail.
    fn choices(&self, cover: &Partial) -> ItemMap<NonterminalId, Match> {
        let mut choices = ItemMap::default();
        choices.reset(self.input.graph.node_count());
        let mut next = cover.latest;
        while let Some(Decided { node, chosen, previous }) = next.map(|id| self.trail[id]) {
            choices.insert(
                node,
                self.input.tables.production(chosen.production).nonterminal,
                chosen,
            );
            next = previous;
        }
        choices
    }
}
