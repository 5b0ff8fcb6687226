//! Reducing depth first, for any way of choosing productions and any order of roots.
//!
//! The walk has a stack of its own, so the depth of the input does not matter. Visiting an item
//! pushes the emission of its step, and then a visit to each operand. So operands come out first.

use super::derivation::Match;
use super::error::CoverError;
use super::items::ItemMap;
use super::step::Step;
use crate::Graph;
use crate::ids::NonterminalId;
use crate::tables::{Item, Tables};
use alloc::vec::Vec;

#[derive(Clone, Debug, Default)]
pub(super) struct Walk {
    visited: ItemMap<NonterminalId, ()>,
    stack: Vec<Task>,
}

#[derive(Clone, Copy, Debug)]
enum Task {
    Visit(Item),
    Emit(Step),
}

impl Walk {
    /// Like [`run`](Self::run), but it first checks that every root has a cover.
    pub(super) fn run_if_covered<G: Graph>(
        &mut self,
        tables: &Tables,
        graph: &G,
        roots: &[Item],
        steps: &mut Vec<Step>,
        choose: impl Fn(Item) -> Option<Match>,
    ) -> Result<u64, CoverError> {
        let is_derived =
            |item: Item| item.node.index() < graph.node_count() && choose(item).is_some();
        match roots.iter().find(|&&root| !is_derived(root)) {
            Some(&root) => Err(CoverError::uncovered(tables, graph, root, &is_derived)),
            None => Ok(self.run(tables, graph, roots, steps, choose)),
        }
    }

    /// Replaces `steps` by the cover of `roots`, with operands from left to right, and returns its
    /// cost. If `choose` has nothing for an item, that is left out with all that is below it.
    pub(super) fn run<G: Graph>(
        &mut self,
        tables: &Tables,
        graph: &G,
        roots: &[Item],
        steps: &mut Vec<Step>,
        choose: impl Fn(Item) -> Option<Match>,
    ) -> u64 {
        steps.clear();
        self.visited.reset(graph.node_count());
        self.stack.clear();
        self.stack.extend(roots.iter().rev().copied().map(Task::Visit));
        let mut total = 0;
        while let Some(task) = self.stack.pop() {
            match task {
                Task::Emit(step) => steps.push(step),
                Task::Visit(item) if self.visited.get(item.node, item.nonterminal).is_some() => {}
                Task::Visit(item) => {
                    self.visited.insert(item.node, item.nonterminal, ());
                    let Some(Match { production, cost }) = choose(item) else { continue };
                    total += u64::from(cost);
                    // A helper has no action, and so is no step.
                    if tables.production(production).rule.is_some() {
                        self.stack.push(Task::Emit(Step::new(tables, item.node, production)));
                    }
                    let operands = tables.operand_items(graph, item.node, production);
                    self.stack.extend(operands.rev().map(Task::Visit));
                }
            }
        }
        total
    }
}
