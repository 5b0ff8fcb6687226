//! Labelling by dynamic programming: the [`NodeCosts`] of each node.
//!
//! It keeps every production that applies, and not only the cheapest. So it also serves the exact
//! search, explanations, scheduling and register allocation, which all look past the cheapest.

pub(crate) use super::derivation::{Best, Judge, Match};
use super::derivation::{NodeCosts, NodeFacts};
use crate::graph::{self, operator_id};
use crate::ids::{NonterminalId, ProductionId};
use crate::tables::{Item, Production, Tables};
use crate::{Graph, NodeId};
use alloc::vec::Vec;

/// Where one node's entries end, and what its costs count from.
#[derive(Clone, Copy, Debug, Default)]
struct Ends {
    matches: usize,
    best: usize,
    floor: u64,
}

/// The derivations of all nodes, one after the other.
#[derive(Clone, Debug, Default)]
pub(crate) struct Matches {
    /// By node, after a first element of zeros.
    ends: Vec<Ends>,
    matches: Vec<Match>,
    best: Vec<Best>,
    costs: NodeCosts,
}

/// A node whose operands are labelled.
struct Labelling<'a, G, J> {
    labelled: &'a Matches,
    graph: &'a G,
    node: NodeId,
    judge: J,
}

impl<G: Graph, J: Judge> NodeFacts for Labelling<'_, G, J> {
    fn operand_cost(&self, position: usize, nonterminal: NonterminalId) -> Option<u64> {
        let node = self.graph.operand(self.node, position);
        Some(self.labelled.best(Item { node, nonterminal })?.above_floor)
    }

    fn is_in_range(&self, production: &Production) -> bool {
        production.admits_payload(self.graph, self.node)
    }

    fn price(&mut self, production: ProductionId) -> Option<u32> {
        (self.judge)(production, self.node)
    }
}

impl Matches {
    /// Labels the wanted nodes, whose operands must be wanted too. `judge` is asked once about each
    /// production whose pattern matches.
    pub(crate) fn label<G: Graph>(
        &mut self,
        tables: &Tables,
        graph: &G,
        is_wanted: impl Fn(NodeId) -> bool,
        judge: impl Judge,
    ) {
        self.ends.clear();
        self.ends.push(Ends::default());
        self.matches.clear();
        self.best.clear();
        let mut costs = core::mem::take(&mut self.costs);
        for node in graph::nodes(graph) {
            if !is_wanted(node) {
                self.ends.push(Ends {
                    matches: self.matches.len(),
                    best: self.best.len(),
                    floor: 0,
                });
                continue;
            }
            let mut facts = Labelling { labelled: self, graph, node, judge: &judge };
            costs.derive(tables, operator_id(graph.op(node)), &mut facts);
            self.matches.extend_from_slice(&costs.matches);
            self.best.extend_from_slice(&costs.best);
            let floors = graph::operands(graph, node).map(|operand| self.floor(operand));
            let floor = floors.fold(costs.floor, u64::saturating_add);
            self.ends.push(Ends { matches: self.matches.len(), best: self.best.len(), floor });
        }
        self.costs = costs;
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

    /// The cheapest derivation of an item as a tree, if it has any.
    pub(crate) fn best(&self, item: Item) -> Option<&Best> {
        self.derived(item.node).iter().find(|best| best.nonterminal == item.nonterminal)
    }

    /// The production with which that derivation ends.
    pub(super) fn choice(&self, item: Item) -> Option<Match> {
        self.best(item).map(|best| best.chosen)
    }

    /// The item's cost as a tree; `u64::MAX` if it is that or more, or has no derivation.
    pub(crate) fn tree_cost(&self, item: Item) -> u64 {
        self.best(item)
            .map_or(u64::MAX, |best| best.above_floor.saturating_add(self.floor(item.node)))
    }
}
