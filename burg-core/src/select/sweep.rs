//! Reducing with the automaton: one backward loop that passes demands down to operands, and
//! writes the steps from the end of their buffer, so that they come out operands first.

use super::Selector;
use super::buffers::Buffers;
use super::engine::{Engine, Step};
use crate::tables::{Automaton, PLAN_STEPS, SWEEP_WIDTH, Tables};
use crate::{Graph, NodeId};

/// Reduces the demanded items, which leaves the demands all zero again.
pub(super) fn sweep<S: Selector, G: Graph>(selector: &mut S, graph: &G) {
    let engine = &mut selector.parts().1.engine;
    (engine.first_step, engine.cost) = (engine.steps.len(), 0);
    let mut end = graph.node_count();
    while let Some(node) = sweep_plans(selector, graph, end) {
        if let (tables @ Tables { automaton: Some(automaton), .. }, Buffers { engine, .. }) =
            selector.parts()
        {
            engine.reduce_item_by_item(tables, automaton, graph, node);
        }
        let demand = &selector.parts().1.engine.demand[..node.index()];
        end = demand.iter().rposition(|&wanted| wanted != 0).map_or(0, |last| last + 1);
    }
}

/// Goes down from `end` while whole plans apply, and returns the node where none does.
/// It takes the selector so that the tables are constants, and stands alone so that the loop has
/// the processor's registers to itself.
#[inline(never)]
fn sweep_plans<S: Selector, G: Graph>(selector: &mut S, graph: &G, end: usize) -> Option<NodeId> {
    let (tables, Buffers { engine, .. }) = selector.parts();
    let (automaton, nodes) = (tables.automaton.as_ref()?, graph.node_count());
    let (labels, demand) = (&engine.labels[..nodes], &mut engine.demand[..nodes]);
    let (mut free, mut cost) = (&mut engine.steps[..engine.first_step], engine.cost);
    let mut index = end.min(nodes);
    loop {
        index = index.wrapping_sub(1);
        let Some(wanted) = demand.get(index).filter(|it| it.is_power_of_two()) else { break };
        let plan = automaton.plan(labels[index], wanted.trailing_zeros() as usize);
        let (count, room) = (usize::from(plan.count), free.len());
        if count > PLAN_STEPS || room < PLAN_STEPS {
            break;
        }
        // Writing the padding too is cheaper than a branch on the count.
        free[room - PLAN_STEPS..].copy_from_slice(&plan.steps.map(|it| Step::of_code(index, it)));
        free = &mut free[..room - count];
        cost += u64::from(plan.cost);
        let (_, [left, right]) = graph.head(index);
        demand[left.index()] |= plan.demands[0];
        demand[right.index()] |= plan.demands[1];
        demand[index] = 0;
    }
    (engine.first_step, engine.cost) = (free.len(), cost);
    (index < nodes).then_some(NodeId(index as u32))
}

impl Engine {
    /// Demands each root's goal. If a sweep cannot reduce them, it demands nothing and says so.
    #[inline(always)]
    pub(super) fn demand_roots(
        &mut self,
        automaton: &Automaton,
        nodes: usize,
        start: u16,
        roots: impl Iterator<Item = (NodeId, u16)>,
    ) -> bool {
        if automaton.width > SWEEP_WIDTH {
            return false;
        }
        if self.demand.len() < nodes {
            self.demand.resize(nodes, 0);
        }
        let (labels, demand) = (&self.labels[..nodes], &mut self.demand[..nodes]);
        let (mut next, start_column) = (0, automaton.columns[usize::from(start)]);
        for (root, goal) in roots {
            let root = root.index();
            let column =
                if goal == start { start_column } else { automaton.columns[usize::from(goal)] };
            let derives = |&label: &u16| automaton.plan(label, column.into()).nonterminal == goal;
            if root < next || !labels.get(root).is_some_and(derives) {
                demand[..next].fill(0);
                return false;
            }
            demand[root] = 1 << column;
            next = root + 1;
        }
        true
    }

    /// The general case: no goal or several at one node, a long chain, or more than two operands.
    #[inline(never)]
    fn reduce_item_by_item<G: Graph>(
        &mut self,
        tables: &Tables,
        automaton: &Automaton,
        graph: &G,
        node: NodeId,
    ) {
        let label = self.labels[node.index()];
        let column = |nonterminal: u16| automaton.columns[usize::from(nonterminal)];
        let mut wanted = core::mem::take(&mut self.demand[node.index()]);
        let (mut done, mut order, mut count) = (0_u32, [0; SWEEP_WIDTH], 0);
        while wanted != 0 {
            let (mut next, chain_start) = (wanted.trailing_zeros() as u16, count);
            while done & (1 << next) == 0 {
                done |= 1 << next;
                let chosen = automaton.plan(label, usize::from(next)).production();
                let production = tables.production(chosen);
                self.cost += u64::from(production.cost);
                if production.rule.is_some() {
                    order[count] = chosen;
                    count += 1;
                }
                if production.chain {
                    next = column(production.operands[0]);
                } else {
                    for (operand, nonterminal) in tables.operand_items(graph, node, chosen) {
                        self.demand[operand.index()] |= 1 << column(nonterminal);
                    }
                }
            }
            order[chain_start..count].reverse();
            wanted &= !done;
        }
        if self.first_step < count + PLAN_STEPS {
            self.grow_front(count + PLAN_STEPS + node.index());
        }
        self.first_step -= count;
        for (step, &production) in self.steps[self.first_step..].iter_mut().zip(&order[..count]) {
            *step = Step::new(tables, node, production);
        }
    }

    #[cold]
    fn grow_front(&mut self, least: usize) {
        let extra = least.max(self.steps.len() / 2);
        self.steps.splice(..0, core::iter::repeat_n(Step::default(), extra));
        self.first_step += extra;
    }
}
