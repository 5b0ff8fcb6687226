//! Reducing a row of trees that are numbered depth first: the usual input of a tree grammar.
//!
//! Read backwards, such nodes come root first, then the last operand's tree, and so on. So each
//! node's goal is on top of a stack, and the node replaces it by its operands' goals. The stack is
//! the bits of one word, whose zeros are the start nonterminal's column: when it runs empty, it
//! has the next root's goal ready. The general [sweep](super::sweep) passes goals through memory,
//! and takes twice as long.

use super::buffers::Buffers;
use super::engine::Step;
use super::{Root, Selector};
use crate::Graph;
use crate::tables::{PLAN_STEPS, SWEEP_WIDTH, column_bits};
use core::hint::cold_path;

/// Few plans have more steps than a base rule and a chain rule.
const USUAL_STEPS: usize = 2;

/// Lists the steps of a labelled graph. `None` if the graph or the roots are of another kind, if
/// a root has no cover, or if a plan, the stack or the buffer is too small.
#[inline(always)]
pub(super) fn sweep<S: Selector, G: Graph>(
    selector: &mut S,
    graph: &G,
    roots: &[impl Root<S::Goal>],
) -> Option<()> {
    let (tables, Buffers { engine, .. }) = selector.parts();
    let automaton = tables.automaton.as_ref().filter(|it| it.width <= SWEEP_WIDTH)?;
    if roots.is_empty() || roots.len() != graph.tree_roots().len() {
        return None;
    }
    for (root, &top) in roots.iter().zip(graph.tree_roots()) {
        let is_start = root.goal().is_none_or(|goal| S::nonterminal(goal) == tables.start);
        let derived = automaton.plan(engine.labels[top.index()], 0).nonterminal;
        if root.node() != top || !is_start || derived != tables.start {
            return None;
        }
    }
    write_steps(selector, graph.node_count())
}

/// It takes the selector so that the tables are constants, and stands alone so that the loop has
/// the processor's registers to itself.
#[inline(never)]
fn write_steps<S: Selector>(selector: &mut S, nodes: usize) -> Option<()> {
    let (tables, Buffers { engine, .. }) = selector.parts();
    let automaton = tables.automaton.as_ref()?;
    let (bits, columns) = (column_bits(automaton.width), automaton.width.next_power_of_two());
    let (mut free, mut cost, mut goals) = (&mut engine.steps[..], 0, 0_u64);
    let mut ever_used = 0;
    for (node, &label) in engine.labels[..nodes].iter().enumerate().rev() {
        // What does not depend on the goal comes first, while the node before is still at work.
        let start = automaton.first_plan[automaton.row(label)] as usize;
        let plans = &automaton.plans[start..start + columns];
        let pushes = &automaton.pushes[start..start + columns];

        let column = goals as usize & (columns - 1);
        let (plan, push) = (&plans[column], pushes[column]);
        goals = (goals >> bits) << push.bits() | push.columns();
        ever_used |= goals;

        // Writing padding is cheaper than a branch on the count, as long as there is little of it.
        let (count, room) = (usize::from(plan.count), free.len());
        let slots = free.last_chunk_mut::<PLAN_STEPS>()?;
        let mut write = |at: usize| slots[at] = Step::of_code(node, plan.steps[at]);
        (PLAN_STEPS - USUAL_STEPS..PLAN_STEPS).for_each(&mut write);
        if count > USUAL_STEPS {
            cold_path();
            if count > PLAN_STEPS {
                return None;
            }
            (0..PLAN_STEPS - USUAL_STEPS).for_each(write);
        }
        free = &mut free[..room - count];
        cost += u64::from(plan.cost);
    }
    (engine.first_step, engine.cost) = (free.len(), cost);
    // The stack grows by at most one goal at a time, so it lost none if it never came near the top.
    (ever_used.leading_zeros() >= bits).then_some(())
}
