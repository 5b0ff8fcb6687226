//! Labelling by dynamic programming: a [`Derivation`] for each node. It keeps every production
//! that applies, for the searches that look past the cheapest.

pub(crate) use super::derivation::{Best, Match};
use super::derivation::{Derivation, NodeFacts};
use crate::tables::{Production, Tables};
use crate::{Graph, NodeId, Operator};
use alloc::vec::Vec;

/// Where one node's entries end, and what its costs count from.
#[derive(Clone, Copy, Debug, Default)]
struct Ends {
    matches: usize,
    best: usize,
    floor: u64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Matches {
    /// By node, after a first element of zeros.
    ends: Vec<Ends>,
    matches: Vec<Match>,
    best: Vec<Best>,
    derivation: Derivation,
}

pub(super) fn in_range<G: Graph>(production: &Production, graph: &G, node: NodeId) -> bool {
    production.ranges.is_empty()
        || production.ranges.iter().any(|&(low, high)| (low..=high).contains(&graph.payload(node)))
}

/// A node whose operands are labelled.
struct Labelling<'a, G, P> {
    labelled: &'a Matches,
    graph: &'a G,
    node: NodeId,
    price: P,
}

impl<G: Graph, P: Fn(u16, NodeId) -> Option<u32>> NodeFacts for Labelling<'_, G, P> {
    fn operand_cost(&self, position: usize, nonterminal: u16) -> Option<u64> {
        let operand = self.graph.operand(self.node, position);
        Some(self.labelled.best(operand, nonterminal)?.above_floor)
    }

    fn is_in_range(&self, production: &Production) -> bool {
        in_range(production, self.graph, self.node)
    }

    fn price(&mut self, production: u16) -> Option<u32> {
        (self.price)(production, self.node)
    }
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
        let mut derivation = core::mem::take(&mut self.derivation);
        for node in (0..graph.node_count() as u32).map(NodeId) {
            let mut facts = Labelling { labelled: self, graph, node, price: &price };
            derivation.derive(tables, graph.op(node).index(), &mut facts);
            self.matches.extend_from_slice(&derivation.matches);
            self.best.extend_from_slice(&derivation.best);
            let floors = crate::graph::operands(graph, node).map(|operand| self.floor(operand));
            let floor = floors.fold(derivation.floor, u64::saturating_add);
            self.ends.push(Ends { matches: self.matches.len(), best: self.best.len(), floor });
        }
        self.derivation = derivation;
    }

    /// The cost of the node's cheapest nonterminal, as a tree.
    fn floor(&self, node: NodeId) -> u64 {
        self.ends[node.index() + 1].floor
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
        let floor = self.floor(node);
        self.best(node, nonterminal).map_or(u64::MAX, |best| best.above_floor.saturating_add(floor))
    }
}
