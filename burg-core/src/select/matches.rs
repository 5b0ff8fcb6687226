//! Labelling by dynamic programming, as in iburg. It also keeps every production that applies,
//! for the searches that look past the cheapest.

use crate::tables::{Production, Tables};
use crate::{Graph, NodeId, Operator};
use alloc::vec::Vec;

/// A production that applies at a node: its pattern matches and its guard holds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Match {
    pub(crate) production: u16,
    /// The production's own cost at this node.
    pub(crate) cost: u32,
}

/// The cheapest way to derive a nonterminal at a node, as a tree.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Best {
    pub(crate) nonterminal: u16,
    pub(crate) chosen: Match,
    /// The tree's cost above the node's floor. Absolute costs grow exponentially on a DAG.
    above_floor: u64,
}

#[derive(Clone, Copy, Debug, Default)]
struct Ends {
    matches: usize,
    best: usize,
    floor: u64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Matches {
    /// Where each node's entries end, after a first element of zeros.
    ends: Vec<Ends>,
    matches: Vec<Match>,
    best: Vec<Best>,
    chain_was_tried: Vec<bool>,
}

pub(super) fn in_range<G: Graph>(production: &Production, graph: &G, node: NodeId) -> bool {
    production.ranges.is_empty()
        || production.ranges.iter().any(|&(low, high)| (low..=high).contains(&graph.payload(node)))
}

impl Matches {
    /// Labels every node. `price` is asked once about each production whose pattern matches.
    pub(crate) fn label<G: Graph>(
        &mut self,
        tables: &Tables,
        graph: &G,
        price: impl Fn(u16, NodeId) -> Option<u32>,
    ) {
        self.ends.clear();
        self.ends.push(Ends::default());
        self.matches.clear();
        self.best.clear();
        for node in (0..graph.node_count() as u32).map(NodeId) {
            self.match_base_rules(tables, graph, node, &price);
            self.close_over_chain_rules(tables, node, &price);
            let best = &mut self.best[self.ends[node.index()].best..];
            let least = best.iter().map(|best| best.above_floor).min().unwrap_or(0);
            best.iter_mut().for_each(|best| best.above_floor -= least);
            let floor = crate::graph::operands(graph, node).fold(least, |sum, operand| {
                sum.saturating_add(self.ends[operand.index() + 1].floor)
            });
            self.ends.push(Ends { matches: self.matches.len(), best: self.best.len(), floor });
        }
    }

    fn match_base_rules<G: Graph>(
        &mut self,
        tables: &Tables,
        graph: &G,
        node: NodeId,
        price: &impl Fn(u16, NodeId) -> Option<u32>,
    ) {
        for &production in tables.operators[graph.op(node).index()].productions {
            let operands =
                tables.operand_items(graph, node, production).try_fold(0, |sum, (node, goal)| {
                    Some(self.best(node, goal)?.above_floor.saturating_add(sum))
                });
            if let Some(operands) = operands
                && in_range(tables.production(production), graph, node)
                && let Some(cost) = price(production, node)
            {
                self.matches.push(Match { production, cost });
                self.offer(tables, node, Match { production, cost }, operands);
            }
        }
    }

    /// Only strict improvements count, so a cycle of chain rules is never chosen, even at cost 0.
    fn close_over_chain_rules(
        &mut self,
        tables: &Tables,
        node: NodeId,
        price: &impl Fn(u16, NodeId) -> Option<u32>,
    ) {
        let first_chain = self.matches.len();
        self.chain_was_tried.clear();
        self.chain_was_tried.resize(tables.chains.len(), false);
        let source = |labels: &Self, production: u16| {
            let source = tables.production(production).operands[0];
            let best = &labels.best[labels.ends[node.index()].best..];
            best.iter().find(|best| best.nonterminal == source).map(|best| best.above_floor)
        };
        let mut improved = true;
        while core::mem::take(&mut improved) {
            for (at, &production) in tables.chains.iter().enumerate() {
                if !self.chain_was_tried[at] && source(self, production).is_some() {
                    self.chain_was_tried[at] = true;
                    self.matches
                        .extend(price(production, node).map(|cost| Match { production, cost }));
                }
            }
            for at in first_chain..self.matches.len() {
                let chain = self.matches[at];
                if let Some(operand) = source(self, chain.production) {
                    improved |= self.offer(tables, node, chain, operand);
                }
            }
        }
    }

    fn offer(&mut self, tables: &Tables, node: NodeId, chosen: Match, operands: u64) -> bool {
        let nonterminal = tables.production(chosen.production).nonterminal;
        let offer =
            Best { nonterminal, chosen, above_floor: operands.saturating_add(chosen.cost.into()) };
        let known = &mut self.best[self.ends[node.index()].best..];
        match known.iter_mut().find(|best| best.nonterminal == nonterminal) {
            Some(best) if best.above_floor <= offer.above_floor => return false,
            Some(best) => *best = offer,
            None => self.best.push(offer),
        }
        true
    }

    /// Every production that applies at `node`: base rules, then chain rules.
    pub(crate) fn at(&self, node: NodeId) -> &[Match] {
        &self.matches[self.ends[node.index()].matches..self.ends[node.index() + 1].matches]
    }

    /// Every nonterminal that `node` derives.
    pub(crate) fn derived(&self, node: NodeId) -> &[Best] {
        &self.best[self.ends[node.index()].best..self.ends[node.index() + 1].best]
    }

    pub(crate) fn best(&self, node: NodeId, nonterminal: u16) -> Option<&Best> {
        self.derived(node).iter().find(|best| best.nonterminal == nonterminal)
    }

    /// The cheapest production of an item, and its own cost.
    pub(super) fn choice(&self, node: NodeId, nonterminal: u16) -> Option<(u16, u32)> {
        self.best(node, nonterminal).map(|best| (best.chosen.production, best.chosen.cost))
    }

    /// The item's cost as a tree; `u64::MAX` if it is that or more, or has no derivation.
    pub(crate) fn tree_cost(&self, node: NodeId, nonterminal: u16) -> u64 {
        let floor = self.ends[node.index() + 1].floor;
        self.best(node, nonterminal).map_or(u64::MAX, |best| best.above_floor.saturating_add(floor))
    }
}
