//! Reducing with the automaton: one backward loop that passes demands down to operands, and
//! writes the steps from the end of their buffer, so that they come out operands first.

use super::engine::{Engine, Step};
use crate::tables::{Automaton, PLAN_STEPS, Tables};
use crate::{Graph, NodeId};

/// The most columns that a node's demand can hold.
pub(super) const MAX_WIDTH: usize = u32::BITS as usize;

impl Engine {
    /// Reduces the items in `self.demand`, which leaves that all zero again.
    #[inline(always)]
    pub(super) fn sweep<G: Graph>(&mut self, tables: &Tables, automaton: &Automaton, graph: &G) {
        self.first_step = self.steps.len();
        self.cost = 0;
        let mut end = graph.node_count();
        while let Some(node) = self.sweep_plans(automaton, graph, end) {
            self.reduce_item_by_item(tables, automaton, graph, node);
            end = node.index();
        }
    }

    /// Goes down from `end` while whole plans apply, and returns the node where none does.
    #[inline(always)]
    fn sweep_plans<G: Graph>(
        &mut self,
        automaton: &Automaton,
        graph: &G,
        end: usize,
    ) -> Option<NodeId> {
        let nodes = graph.node_count();
        let (labels, demand) = (&self.labels[..nodes], &mut self.demand[..nodes]);
        let steps = self.steps.as_mut_slice();
        let (mut first_step, mut cost) = (self.first_step.min(steps.len()), self.cost);
        let mut stop = None;
        for index in (0..end.min(nodes)).rev() {
            let wanted = demand[index];
            if wanted == 0 {
                continue;
            }
            let node = NodeId(index as u32);
            let cell =
                automaton.row(labels[index]) * automaton.width + wanted.trailing_zeros() as usize;
            let plan = &automaton.plans[usize::from(automaton.rows[cell])];
            let applies = wanted & (wanted - 1) == 0 && usize::from(plan.count) <= PLAN_STEPS;
            let room = steps[..first_step].last_chunk_mut::<PLAN_STEPS>();
            let Some(room) = room.filter(|_| applies) else {
                stop = Some(node);
                break;
            };
            // Writing the padding too is cheaper than a branch on the count.
            *room = plan.steps.map(|production| Step { node, production });
            first_step -= usize::from(plan.count);
            cost += u64::from(plan.cost);
            let (_, [left, right]) = graph.head(index);
            demand[left.index()] |= plan.demands[0];
            demand[right.index()] |= plan.demands[1];
            demand[index] = 0;
        }
        (self.first_step, self.cost) = (first_step, cost);
        stop
    }

    /// The general case: several goals at one node, a long chain, or more than two operands.
    #[inline(never)]
    fn reduce_item_by_item<G: Graph>(
        &mut self,
        tables: &Tables,
        automaton: &Automaton,
        graph: &G,
        node: NodeId,
    ) {
        let row = &automaton.rows[automaton.row(self.labels[node.index()]) * automaton.width..];
        let column = |nonterminal: u16| automaton.columns[usize::from(nonterminal)];
        let mut wanted = core::mem::take(&mut self.demand[node.index()]);
        let (mut done, mut order, mut count) = (0_u32, [0; MAX_WIDTH], 0);
        while wanted != 0 {
            let (mut next, chain_start) = (wanted.trailing_zeros() as u16, count);
            while done & (1 << next) == 0 {
                done |= 1 << next;
                let chosen = automaton.plans[usize::from(row[usize::from(next)])].production;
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
            *step = Step::new(node, production);
        }
    }

    #[cold]
    fn grow_front(&mut self, least: usize) {
        let extra = least.max(self.steps.len() / 2);
        self.steps.splice(..0, core::iter::repeat_n(Step::default(), extra));
        self.first_step += extra;
    }
}
