//! The most that one item can add to a cover that holds another item of the same node.

use super::{Budget, Exhausted};
use crate::select::matches::Matches;
use crate::tables::Tables;
use crate::{Graph, NodeId};
use alloc::{vec, vec::Vec};

const UNREACHABLE: u64 = u64::MAX;

/// Upper bounds that hold however the given item is derived.
pub(super) struct Extras {
    /// Where each node's square matrix starts. Private nodes have none.
    starts: Vec<Option<usize>>,
    /// By given and then by wanted nonterminal, in the order of [`Matches::derived`].
    bounds: Vec<u64>,
}

fn position(matches: &Matches, node: NodeId, nonterminal: u16) -> usize {
    let position = matches.derived(node).iter().position(|best| best.nonterminal == nonterminal);
    position.expect("a matching production's items are derivable")
}

impl Extras {
    pub(super) fn new<G: Graph>(
        tables: &Tables,
        graph: &G,
        matches: &Matches,
        private: &[bool],
        budget: &mut Budget,
    ) -> Result<Self, Exhausted> {
        let mut extras = Self { starts: vec![None; private.len()], bounds: Vec::new() };
        let (mut distances, mut given_base, mut worst) = (Vec::new(), Vec::new(), Vec::new());
        for node in (0..private.len() as u32).map(NodeId).filter(|node| !private[node.index()]) {
            let (derived, all) = (matches.derived(node), matches.at(node));
            let size = derived.len();
            budget.spend(all.len().saturating_mul(size).saturating_mul(all.len() + size))?;
            let bases =
                &all[..all.partition_point(|option| !tables.production(option.production).chain)];
            let result =
                |production| position(matches, node, tables.production(production).nonterminal);
            chain_distances(tables, matches, node, bases.len(), &mut distances);
            let from = |source: usize| &distances[source * size..][..size];
            worst.clear();
            worst.resize(size * size, 0);
            // The given item rests on some base rule, whose operands are then in the cover.
            for given in bases {
                given_base.clear();
                given_base.extend_from_slice(from(result(given.production)));
                for other in bases.iter().filter(|other| other.production != given.production) {
                    let operands = tables.operand_items(graph, node, other.production);
                    let cost = (operands.zip(tables.production(given.production).operands))
                        .map(|((operand, wanted), &given)| {
                            extras.get(matches, operand, wanted, given)
                        })
                        .fold(u64::from(other.cost), u64::saturating_add);
                    for (least, distance) in
                        given_base.iter_mut().zip(from(result(other.production)))
                    {
                        *least = cost.saturating_add(*distance).min(*least);
                    }
                }
                for (row, &distance) in worst.chunks_mut(size).zip(from(result(given.production))) {
                    if distance != UNREACHABLE {
                        row.iter_mut()
                            .zip(&given_base)
                            .for_each(|(worst, &cost)| *worst = cost.max(*worst));
                    }
                }
            }
            extras.starts[node.index()] = Some(extras.bounds.len());
            extras
                .bounds
                .extend(worst.iter().zip(&distances).map(|(&worst, &chain)| worst.min(chain)));
        }
        Ok(extras)
    }

    pub(super) fn get(&self, matches: &Matches, node: NodeId, wanted: u16, given: u16) -> u64 {
        match self.starts[node.index()] {
            _ if wanted == given => 0,
            None => matches.tree_cost(node, wanted),
            Some(start) => {
                let row = position(matches, node, given) * matches.derived(node).len();
                self.bounds[start + row + position(matches, node, wanted)]
            }
        }
    }
}

/// The cheapest chain of rules from each nonterminal at `node` to each other.
fn chain_distances(
    tables: &Tables,
    matches: &Matches,
    node: NodeId,
    bases: usize,
    distances: &mut Vec<u64>,
) {
    let size = matches.derived(node).len();
    distances.clear();
    distances.resize(size * size, UNREACHABLE);
    (0..size).for_each(|at| distances[at * size + at] = 0);
    for chain in &matches.at(node)[bases..] {
        let production = tables.production(chain.production);
        let source = position(matches, node, production.operands[0]);
        let result = position(matches, node, production.nonterminal);
        for from in 0..size {
            let through = distances[from * size + source].saturating_add(chain.cost.into());
            if through < distances[from * size + result] {
                for to in 0..size {
                    let distance = through.saturating_add(distances[result * size + to]);
                    distances[from * size + to] = distance.min(distances[from * size + to]);
                }
            }
        }
    }
}
