//! Reducing depth first, for any way of choosing productions and any order of roots.

use super::CoverError;
use super::engine::Step;
use super::items::ItemMap;
use crate::tables::Tables;
use crate::{Graph, NodeId};
use alloc::vec::Vec;

#[derive(Clone, Debug, Default)]
pub(super) struct Walk {
    seen: ItemMap<()>,
    stack: Vec<Task>,
}

#[derive(Clone, Copy, Debug)]
enum Task {
    Visit(NodeId, u16),
    Emit(Step),
}

impl Walk {
    /// Like [`run`](Self::run), but it first checks that every root has a cover.
    pub(super) fn run_if_covered<G: Graph>(
        &mut self,
        tables: &Tables,
        graph: &G,
        roots: &[(NodeId, u16)],
        steps: &mut Vec<Step>,
        choose: impl Fn(NodeId, u16) -> Option<(u16, u32)>,
    ) -> Result<u64, CoverError> {
        let derives =
            |node: NodeId, goal| node.index() < graph.node_count() && choose(node, goal).is_some();
        match roots.iter().find(|&&(root, goal)| !derives(root, goal)) {
            Some(&root) => Err(CoverError::uncovered(tables, graph, root, &derives)),
            None => Ok(self.run(tables, graph, roots, steps, choose)),
        }
    }

    /// Replaces `steps` by the cover of `roots`, operands left to right, and returns its cost.
    /// `choose` gives the production of an item, and what that costs there. If it gives none, the
    /// item is left out with all that is below it.
    pub(super) fn run<G: Graph>(
        &mut self,
        tables: &Tables,
        graph: &G,
        roots: &[(NodeId, u16)],
        steps: &mut Vec<Step>,
        choose: impl Fn(NodeId, u16) -> Option<(u16, u32)>,
    ) -> u64 {
        steps.clear();
        self.seen.reset(graph.node_count());
        self.stack.clear();
        self.stack.extend(roots.iter().rev().map(|&(node, goal)| Task::Visit(node, goal)));
        let mut total = 0;
        while let Some(task) = self.stack.pop() {
            match task {
                Task::Emit(step) => steps.push(step),
                Task::Visit(node, goal) if self.seen.get(node, goal).is_some() => {}
                Task::Visit(node, goal) => {
                    self.seen.insert(node, goal, ());
                    let Some((production, cost)) = choose(node, goal) else { continue };
                    total += u64::from(cost);
                    if tables.production(production).rule.is_some() {
                        self.stack.push(Task::Emit(Step::new(tables, node, production)));
                    }
                    let operands = tables.operand_items(graph, node, production).rev();
                    self.stack.extend(operands.map(|(node, goal)| Task::Visit(node, goal)));
                }
            }
        }
        total
    }
}
