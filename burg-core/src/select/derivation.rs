//! What one node derives, and how cheaply, given the same for its operands.
//!
//! This is one step of the dynamic programming of iburg (Fraser, Hanson and Proebsting 1992).
//! Suppose the left operand of an `Add` is a `reg` at cost 1, and the right one a `con` at cost 0.
//! The base rule `addr = Add(reg, con) [0]` then offers `addr` at cost 1. After that, the chain
//! rule `reg = addr [1]` offers `reg` at cost 2. Each nonterminal keeps its cheapest offer.

use crate::NodeId;
use crate::ids::{NonterminalId, OperatorId, ProductionId};
use crate::tables::{Production, Tables};
use alloc::vec::Vec;

/// A production that applies at a node: its pattern matches and its guard holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Match {
    pub(crate) production: ProductionId,
    /// The production's own cost at this node.
    pub(crate) cost: u32,
}

/// The cheapest way to derive a nonterminal at a node, as a tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Best {
    pub(crate) nonterminal: NonterminalId,
    pub(crate) chosen: Match,
    /// The tree's cost above that of the node's cheapest nonterminal. Absolute costs would grow
    /// exponentially on a DAG.
    pub(super) above_floor: u64,
}

/// Gives a production's cost at a node, or `None` if a condition or its guard fails there.
pub(crate) trait Judge: Fn(ProductionId, NodeId) -> Option<u32> {}

impl<F: Fn(ProductionId, NodeId) -> Option<u32>> Judge for F {}

/// All that a derivation depends on.
pub(super) trait NodeFacts {
    /// What it costs to derive `nonterminal` at an operand, up to a constant for that operand.
    fn operand_cost(&self, position: usize, nonterminal: NonterminalId) -> Option<u64>;

    /// Whether the node's payload lies in the production's ranges.
    fn is_in_range(&self, production: &Production) -> bool;

    /// The cost of a production whose pattern matches, or `None` if it does not apply after all.
    /// It is asked once for each production, in an order that only the answers so far decide.
    fn price(&mut self, production: ProductionId) -> Option<u32>;
}

/// What the latest node derives, and at what costs.
#[derive(Clone, Debug, Default)]
pub(super) struct NodeCosts {
    /// Every production that applies: base rules, then chain rules.
    pub(super) matches: Vec<Match>,
    /// One for each nonterminal that the node derives.
    pub(super) best: Vec<Best>,
    /// The cost of the cheapest nonterminal, which has been taken off all of `best`.
    pub(super) floor: u64,
    /// By position in [`Tables::chains`].
    chain_was_priced: Vec<bool>,
}

impl NodeCosts {
    /// Replaces the result by that for a node with this operator.
    pub(super) fn derive(
        &mut self,
        tables: &Tables,
        operator: OperatorId,
        node: &mut impl NodeFacts,
    ) {
        self.matches.clear();
        self.best.clear();
        self.match_base_rules(tables, operator, node);
        self.close_over_chain_rules(tables, node);
        self.floor = self.best.iter().map(|best| best.above_floor).min().unwrap_or(0);
        for best in &mut self.best {
            best.above_floor -= self.floor;
        }
    }

    fn match_base_rules(
        &mut self,
        tables: &Tables,
        operator: OperatorId,
        node: &mut impl NodeFacts,
    ) {
        for &id in tables.operator(operator).productions {
            let production = tables.production(id);
            let mut operands = production.operands.iter().enumerate();
            let operands_cost = operands.try_fold(0, |sum, (position, &nonterminal)| {
                Some(node.operand_cost(position, nonterminal)?.saturating_add(sum))
            });
            if let Some(operands_cost) = operands_cost
                && node.is_in_range(production)
                && let Some(cost) = node.price(id)
            {
                let found = Match { production: id, cost };
                self.matches.push(found);
                self.offer(tables, found, operands_cost);
            }
        }
    }

    fn close_over_chain_rules(&mut self, tables: &Tables, node: &mut impl NodeFacts) {
        let first_chain = self.matches.len();
        self.chain_was_priced.clear();
        self.chain_was_priced.resize(tables.chains.len(), false);
        let mut improved = true;
        while core::mem::take(&mut improved) {
            for (position, &production) in tables.chains.iter().enumerate() {
                if !self.chain_was_priced[position]
                    && self.source_cost(tables, production).is_some()
                {
                    self.chain_was_priced[position] = true;
                    self.matches
                        .extend(node.price(production).map(|cost| Match { production, cost }));
                }
            }
            for position in first_chain..self.matches.len() {
                let chain = self.matches[position];
                if let Some(source_cost) = self.source_cost(tables, chain.production) {
                    improved |= self.offer(tables, chain, source_cost);
                }
            }
        }
    }

    /// The cost so far of the nonterminal that a chain rule starts from.
    fn source_cost(&self, tables: &Tables, chain: ProductionId) -> Option<u64> {
        let source = tables.production(chain).operands[0];
        self.best.iter().find(|best| best.nonterminal == source).map(|best| best.above_floor)
    }

    /// Keeps the offer if it is the cheapest so far, and says whether it was. Only strict
    /// improvements count, so a cycle of chain rules is never chosen, even at cost 0.
    fn offer(&mut self, tables: &Tables, chosen: Match, operands_cost: u64) -> bool {
        let nonterminal = tables.production(chosen.production).nonterminal;
        let above_floor = operands_cost.saturating_add(chosen.cost.into());
        let offer = Best { nonterminal, chosen, above_floor };
        match self.best.iter_mut().find(|best| best.nonterminal == nonterminal) {
            Some(best) if best.above_floor <= above_floor => return false,
            Some(best) => *best = offer,
            None => self.best.push(offer),
        }
        true
    }
}
