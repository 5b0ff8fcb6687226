//! The most that one item can add to a cover that already holds another item of the same node.
//!
//! Suppose a cover has `Add(x, 4)` as an `addr`, and now needs it as a `reg` too. With the chain rule
//! `reg = addr [1]`, that adds at most 1, however large `x` is. The search uses such *extras* to see
//! that one partial cover can do all that another can.
//!
//! The bounds must hold however the given item is derived. So for each base rule that it could rest
//! on, we take the cheapest way from there to the wanted item, and then the worst of those.

use super::budget::{Budget, Exhausted};
use crate::ids::{IdVec, NonterminalId};
use crate::select::matches::{Match, Matches};
use crate::tables::{Item, Tables};
use crate::{Graph, NodeId};
use alloc::vec::Vec;

/// The distance between two nonterminals that no chain rules connect. Sums saturate at it.
const UNREACHABLE: u64 = u64::MAX;

pub(super) struct Extras {
    /// Where each node's square matrix starts in `bounds`. A private node has none.
    starts: IdVec<NodeId, Option<usize>>,
    /// By given and then by wanted nonterminal, in the order of [`Matches::derived`].
    bounds: Vec<u64>,
}

/// What the extras are about.
pub(super) struct Labelled<'a, G> {
    pub(super) tables: &'a Tables<'a>,
    pub(super) graph: &'a G,
    pub(super) matches: &'a Matches,
}

/// The buffers for one node. The two matrices have a row and a column for each of its nonterminals.
#[derive(Default)]
struct Scratch {
    /// The cheapest chain of rules from each nonterminal to each other.
    distances: Vec<u64>,
    /// The bounds so far, over the base rules that have been looked at.
    worst: Vec<u64>,
    /// What each nonterminal adds to the base rule at hand.
    added: Vec<u64>,
}

/// The place of an item among those of its node.
fn position(matches: &Matches, node: NodeId, nonterminal: NonterminalId) -> usize {
    let position = matches.derived(node).iter().position(|best| best.nonterminal == nonterminal);
    position.expect("a matching production's items are derivable")
}

impl Extras {
    pub(super) fn new<G: Graph>(
        labelled: &Labelled<G>,
        is_private: &IdVec<NodeId, bool>,
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        let mut extras = Self { starts: IdVec::filled(None, is_private.len()), bounds: Vec::new() };
        let mut scratch = Scratch::default();
        for node in is_private.ids().filter(|&node| !is_private[node]) {
            let size = labelled.matches.derived(node).len();
            let rules = labelled.matches.at(node).len();
            budget.spend(rules.saturating_mul(size).saturating_mul(rules + size))?;
            extras.add_node(labelled, node, &mut scratch);
        }
        Ok(extras)
    }

    /// The most that `wanted` adds to a cover that has its node as `given`.
    pub(super) fn get(&self, matches: &Matches, wanted: Item, given: NonterminalId) -> u64 {
        let node = wanted.node;
        match self.starts[node] {
            _ if wanted.nonterminal == given => 0,
            None => matches.tree_cost(wanted),
            Some(start) => {
                let row = position(matches, node, given) * matches.derived(node).len();
                self.bounds[start + row + position(matches, node, wanted.nonterminal)]
            }
        }
    }

    fn add_node<G: Graph>(&mut self, labelled: &Labelled<G>, node: NodeId, scratch: &mut Scratch) {
        let Labelled { tables, matches, .. } = *labelled;
        let Scratch { distances, worst, added } = scratch;
        let size = matches.derived(node).len();
        let all = matches.at(node);
        let (bases, chains) =
            all.split_at(all.partition_point(|found| !tables.production(found.production).chain));
        chain_distances(tables, matches, node, chains, distances);
        let distances_from = |base: &Match| {
            let result = position(matches, node, tables.production(base.production).nonterminal);
            &distances[result * size..][..size]
        };
        worst.clear();
        worst.resize(size * size, 0);
        for given in bases {
            // A nonterminal can come from this base rule itself, or from any other.
            added.clear();
            added.extend_from_slice(distances_from(given));
            for other in bases.iter().filter(|other| other.production != given.production) {
                let cost = self.added_by_base(labelled, node, other, given);
                for (least, &distance) in added.iter_mut().zip(distances_from(other)) {
                    *least = cost.saturating_add(distance).min(*least);
                }
            }
            // That is one more case for each given nonterminal that can rest on this base rule.
            let rows = worst.chunks_mut(size).zip(distances_from(given));
            for (row, _) in rows.filter(|&(_, &distance)| distance != UNREACHABLE) {
                for (bound, &cost) in row.iter_mut().zip(&*added) {
                    *bound = cost.max(*bound);
                }
            }
        }
        self.starts[node] = Some(self.bounds.len());
        self.bounds
            .extend(worst.iter().zip(&*distances).map(|(&bound, &by_chains)| bound.min(by_chains)));
    }

    /// What one base rule adds to a cover that has another at the same node, with its operands.
    fn added_by_base<G: Graph>(
        &self,
        labelled: &Labelled<G>,
        node: NodeId,
        wanted: &Match,
        given: &Match,
    ) -> u64 {
        let Labelled { tables, graph, matches } = *labelled;
        let operands = tables.operand_items(graph, node, wanted.production);
        let pairs = operands.zip(tables.production(given.production).operands);
        pairs
            .map(|(wanted, &given)| self.get(matches, wanted, given))
            .fold(wanted.cost.into(), u64::saturating_add)
    }
}

/// Finds all shortest paths, by adding one chain rule at a time to the paths that are known.
fn chain_distances(
    tables: &Tables,
    matches: &Matches,
    node: NodeId,
    chains: &[Match],
    distances: &mut Vec<u64>,
) {
    let size = matches.derived(node).len();
    distances.clear();
    distances.resize(size * size, UNREACHABLE);
    for item in 0..size {
        distances[item * size + item] = 0;
    }
    for chain in chains {
        let production = tables.production(chain.production);
        let source = position(matches, node, production.operands[0]);
        let result = position(matches, node, production.nonterminal);
        for from in 0..size {
            let through = distances[from * size + source].saturating_add(chain.cost.into());
            if through >= distances[from * size + result] {
                continue;
            }
            for to in 0..size {
                let distance = through.saturating_add(distances[result * size + to]);
                distances[from * size + to] = distance.min(distances[from * size + to]);
            }
        }
    }
}
