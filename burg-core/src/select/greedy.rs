//! The cover that a greedy matcher would choose, as a yardstick for the cheapest.
//!
//! It takes the rule whose instruction swallows most nodes. A nonterminal that is kept nowhere, such
//! as an addressing mode, counts as part of that instruction. Only a tie looks at costs, and then at
//! those of the one instruction.

use super::derivation::Match;
use super::items::ItemMap;
use super::matches::Matches;
use super::{Actions, Selection, Selector};
use crate::ids::NonterminalId;
use crate::tables::{Item, Storage, Tables};
use crate::{Graph, NodeId, graph};

/// The largest pattern for an item.
#[derive(Clone, Copy)]
struct Bite {
    chosen: Match,
    nodes: u64,
    cost: u64,
}

type Bites = ItemMap<NonterminalId, Bite>;

impl<S: Selector, G: Graph<Op = S::Op>> Selection<'_, S, G> {
    /// Covers the input again, with the largest pattern first. It serves to measure what costs are worth.
    #[doc(hidden)]
    pub fn greedily<C: ?Sized>(mut self, context: &C) -> Self
    where
        S: Actions<C>,
    {
        self.find_matches(context);
        let engine = &mut *self.engine;
        let bites = largest_patterns(self.tables, self.graph, &engine.matches);
        let choose = |item: Item| Some(bites.get(item.node, item.nonterminal)?.chosen);
        engine.cost =
            engine.walk.run(self.tables, self.graph, &engine.roots, &mut engine.steps, choose);
        (engine.first_step, engine.optimal, engine.is_scheduled) = (0, Some(false), false);
        engine.places.clear();
        self
    }
}

fn largest_patterns<G: Graph>(tables: &Tables, graph: &G, matches: &Matches) -> Bites {
    let mut bites = Bites::default();
    bites.reset(graph.node_count());
    for node in graph::nodes(graph) {
        // A chain rule may follow another that comes later in the list.
        let mut has_changed = true;
        while core::mem::take(&mut has_changed) {
            for &chosen in matches.at(node) {
                let goal = tables.production(chosen.production).nonterminal;
                let Some(new) = bite(tables, graph, &bites, node, chosen) else { continue };
                let is_better = |old: &Bite| {
                    new.nodes > old.nodes || new.nodes == old.nodes && new.cost < old.cost
                };
                if bites.get(node, goal).is_none_or(is_better) {
                    bites.insert(node, goal, new);
                    has_changed = true;
                }
            }
        }
    }
    bites
}

fn bite<G: Graph>(
    tables: &Tables,
    graph: &G,
    bites: &Bites,
    node: NodeId,
    chosen: Match,
) -> Option<Bite> {
    let production = tables.production(chosen.production);
    let mut whole = Bite { chosen, nodes: u64::from(!production.chain), cost: chosen.cost.into() };
    for (position, &nonterminal) in production.operands.iter().enumerate() {
        let operand = if production.chain { node } else { graph.operand(node, position) };
        let part = bites.get(operand, nonterminal)?;
        if tables.nonterminal(nonterminal).storage == Storage::Unmarked {
            whole.nodes = whole.nodes.saturating_add(part.nodes);
            whole.cost = whole.cost.saturating_add(part.cost);
        }
    }
    Some(whole)
}
