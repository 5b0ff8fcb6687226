//! Reducing with tables, in one backward loop over the nodes.
//!
//! Each node has a *demand*: a bit for each nonterminal that it is wanted as. At first only the
//! roots have one. The loop looks up the [plan](crate::tables::Plan) for a node's demand, writes its
//! steps, and adds the plan's demands to those of the operands:
//!
//! ```text
//! node              demand     steps                      passes on
//! 2 = Add(0, 1)     reg        reg = Add(reg, imm)        0: reg, 1: imm
//! 1 = Const         imm        imm = Const
//! 0 = Get           reg        reg = Get
//! ```
//!
//! The invariant is that a node's demand is complete when the loop gets there, because all its users
//! come later. Steps are written from the end of their buffer, so they come out operands first.

use super::Selector;
use super::buffers::Buffers;
use super::engine::Engine;
use super::step::Step;
use crate::graph::{GraphInternals, Head};
use crate::ids::{Id, ProductionId};
use crate::tables::{Automaton, Item, PLAN_STEPS, SWEEP_WIDTH, Tables};
use crate::{Graph, NodeId};

/// Lists the steps of a labelled graph, and says whether it could. It needs tables, and roots
/// that all have a cover and come in ascending order.
#[inline(always)]
pub(super) fn reduce<S: Selector, G: Graph>(
    selector: &mut S,
    graph: &G,
    roots: impl Iterator<Item = Item>,
) -> bool {
    let (tables, Buffers { engine, .. }) = selector.parts();
    let Some(automaton) = &tables.automaton else { return false };
    let is_possible = engine.demand_roots(tables, automaton, graph.node_count(), roots);
    if is_possible {
        sweep(selector, graph);
    }
    is_possible
}

/// Reduces the demanded items, which leaves the demands all zero again.
fn sweep<S: Selector, G: Graph>(selector: &mut S, graph: &G) {
    let (_, Buffers { engine, .. }) = selector.parts();
    engine.first_step = engine.steps.len();
    engine.cost = 0;
    let mut end = graph.node_count();
    while let Some(node) = sweep_plans(selector, graph, end) {
        let (tables, Buffers { engine, .. }) = selector.parts();
        let automaton = tables.automaton.as_ref().expect("a sweep has tables");
        engine.reduce_item_by_item(tables, automaton, graph, node);
        let earlier = &engine.demand[..node.index()];
        end = earlier.iter().rposition(|&demand| demand != 0).map_or(0, |last| last + 1);
    }
}

/// Goes down from `end` while whole plans apply, and returns the node where none does.
///
/// It takes the selector so that the tables are constants, and stands alone so that the loop has
/// the processor's registers to itself.
#[inline(never)]
fn sweep_plans<S: Selector, G: Graph>(selector: &mut S, graph: &G, end: usize) -> Option<NodeId> {
    let (tables, Buffers { engine, .. }) = selector.parts();
    let automaton = tables.automaton.as_ref()?;
    let nodes = graph.node_count();
    let labels = &engine.labels[..nodes];
    let demand = &mut engine.demand[..nodes];
    let mut free = &mut engine.steps[..engine.first_step];
    let mut cost = engine.cost;
    let mut index = end.min(nodes);
    loop {
        // Below node 0 this wraps around, and the check of bounds ends the loop.
        index = index.wrapping_sub(1);
        let Some(wanted) = demand.get(index).filter(|wanted| wanted.is_power_of_two()) else {
            break;
        };
        let plan = automaton.plan(labels[index], wanted.trailing_zeros() as usize);
        let count = usize::from(plan.count);
        let room = free.len();
        if count > PLAN_STEPS || room < PLAN_STEPS {
            break;
        }
        // Writing the padding too is cheaper than a branch on the count.
        free[room - PLAN_STEPS..]
            .copy_from_slice(&plan.steps.map(|code| Step::of_code(index, code)));
        free = &mut free[..room - count];
        cost += u64::from(plan.cost);
        let Head { left, right, .. } = graph.internals().head(index);
        demand[left.index()] |= plan.demands[0];
        demand[right.index()] |= plan.demands[1];
        demand[index] = 0;
    }
    engine.first_step = free.len();
    engine.cost = cost;
    (index < nodes).then(|| NodeId::new(index))
}

impl Engine {
    /// Demands each root's goal. If a sweep cannot reduce them, it demands nothing and says so.
    #[inline(always)]
    fn demand_roots(
        &mut self,
        tables: &Tables,
        automaton: &Automaton,
        nodes: usize,
        roots: impl Iterator<Item = Item>,
    ) -> bool {
        if automaton.width > SWEEP_WIDTH {
            return false;
        }
        if self.demand.len() < nodes {
            self.demand.resize(nodes, 0);
        }
        let labels = &self.labels[..nodes];
        let demand = &mut self.demand[..nodes];
        // This one is a constant, and it is the goal of nearly every root.
        let start_column = automaton.column(tables.start);
        let mut end_of_previous = 0;
        for Item { node, nonterminal } in roots {
            let column = if nonterminal == tables.start {
                start_column
            } else {
                automaton.column(nonterminal)
            };
            let is_derived = |&label| automaton.plan(label, column).derives(nonterminal);
            if node.index() < end_of_previous || !labels.get(node.index()).is_some_and(is_derived) {
                demand[..end_of_previous].fill(0);
                return false;
            }
            demand[node.index()] = 1 << column;
            end_of_previous = node.index() + 1;
        }
        true
    }

    /// The general case: no demand or several at one node, a long chain of rules, more than two
    /// operands, or a full buffer.
    #[inline(never)]
    fn reduce_item_by_item<G: Graph>(
        &mut self,
        tables: &Tables,
        automaton: &Automaton,
        graph: &G,
        node: NodeId,
    ) {
        let label = self.labels[node.index()];
        let mut wanted = core::mem::take(&mut self.demand[node.index()]);
        let mut done = 0_u32;
        // The node's steps in emission order. Each column gives at most one.
        let mut order = [ProductionId::default(); SWEEP_WIDTH];
        let mut count = 0;
        while wanted != 0 {
            // Follow the chain rules down to a base rule, or to an item that has been reduced.
            let chain_start = count;
            let mut column = wanted.trailing_zeros() as usize;
            while done & (1 << column) == 0 {
                done |= 1 << column;
                let chosen = automaton.plan(label, column).production();
                let production = tables.production(chosen);
                self.cost += u64::from(production.cost);
                if production.rule.is_some() {
                    order[count] = chosen;
                    count += 1;
                }
                if let Some(source) = production.chain_source() {
                    column = automaton.column(source);
                    continue;
                }
                for operand in tables.operand_items(graph, node, chosen) {
                    self.demand[operand.node.index()] |= 1 << automaton.column(operand.nonterminal);
                }
            }
            order[chain_start..count].reverse();
            wanted &= !done;
        }
        self.prepend_steps(tables, node, &order[..count]);
    }

    #[inline(always)]
    fn prepend_steps(&mut self, tables: &Tables, node: NodeId, productions: &[ProductionId]) {
        // Room for a whole plan is left, so that the quick loop can go on.
        let needed = productions.len() + PLAN_STEPS;
        if self.first_step < needed {
            self.grow_front(needed + node.index());
        }
        self.first_step -= productions.len();
        for (step, &production) in self.steps[self.first_step..].iter_mut().zip(productions) {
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
