//! The graph that is being scheduled, and the rules that apply to it.

use crate::Graph;
use crate::select::matches::Matches;
use crate::select::step::Step;
use crate::tables::{Item, Tables};

pub(super) struct Input<'a, G> {
    pub(super) tables: &'a Tables<'a>,
    pub(super) graph: &'a G,
    pub(super) roots: &'a [Item],
    /// The productions that apply at each node. It is filled only once the cover has to change.
    pub(super) matches: &'a Matches,
}

/// A chain rule at a node, and what it costs there.
pub(super) struct Chain {
    pub(super) step: Step,
    pub(super) cost: u64,
}

impl<G: Graph> Input<'_, G> {
    /// Visits what a step reads, left to right.
    pub(super) fn for_each_operand(&self, step: Step, mut visit: impl FnMut(Item)) {
        self.tables.for_each_leaf(self.graph, step.node(), step.production(), &mut visit);
    }

    /// What a step costs at its node. This reads `matches`.
    pub(super) fn cost(&self, step: Step) -> u32 {
        let mut matches = self.matches.at(step.node()).iter();
        let found = matches.find(|found| found.production == step.production());
        found.map_or(self.tables.production(step.production()).cost, |found| found.cost)
    }

    /// The chain rules that read `source`. This reads `matches`.
    pub(super) fn chains_from(&self, source: Item) -> impl Iterator<Item = Chain> {
        self.matches.at(source.node).iter().filter_map(move |found| {
            let production = self.tables.production(found.production);
            let reads_source = production.chain_source() == Some(source.nonterminal);
            reads_source.then(|| Chain {
                step: Step::new(self.tables, source.node, found.production),
                cost: found.cost.into(),
            })
        })
    }
}
