//! Reducing a row of trees that are numbered depth first, which is the usual input of a tree grammar.
//!
//! Read backwards, such nodes come root first, then the last operand's tree, and so on. So each
//! node's goal is on top of a stack, and the node replaces it by its operands' goals:
//!
//! ```text
//! node              stack before     after
//! 2 = Store(0, 1)   stmt             addr reg
//! 1 = Const         addr reg         addr
//! 0 = Slot          addr
//! ```
//!
//! The stack is the bits of one word, whose zeros are the start nonterminal's column. So when it
//! runs empty, it has the next root's goal ready. The general [sweep](super::sweep) passes goals
//! through memory, and takes twice as long.

use super::Selector;
use super::buffers::Buffers;
use super::step::Step;
use crate::Graph;
use crate::graph::GraphInternals;
use crate::tables::{Item, PLAN_STEPS, SWEEP_WIDTH, column_bits};
use core::hint::cold_path;

/// Few plans have more steps than a base rule and a chain rule.
const USUAL_STEPS: usize = 2;

/// Lists the steps of a labelled graph, and says whether it could. It needs tables, and the roots
/// must be just those of the trees, each with a cover as the start nonterminal.
#[inline(always)]
pub(super) fn reduce<S: Selector, G: Graph>(
    selector: &mut S,
    graph: &G,
    roots: impl ExactSizeIterator<Item = Item>,
) -> bool {
    let (tables, Buffers { engine, .. }) = selector.parts();
    let Some(automaton) = &tables.automaton else { return false };
    let tree_roots = graph.internals().tree_roots();
    if automaton.width > SWEEP_WIDTH || tree_roots.is_empty() || roots.len() != tree_roots.len() {
        return false;
    }
    for (root, &node) in roots.zip(tree_roots) {
        let has_cover = automaton.plan(engine.labels[node.index()], 0).derives(tables.start);
        if root != (Item { node, nonterminal: tables.start }) || !has_cover {
            return false;
        }
    }
    write_steps(selector, graph.node_count()).is_some()
}

/// `None` if a plan, the stack or the buffer of steps is too small.
///
/// It takes the selector so that the tables are constants, and stands alone so that the loop has
/// the processor's registers to itself.
#[inline(never)]
fn write_steps<S: Selector>(selector: &mut S, nodes: usize) -> Option<()> {
    let (tables, Buffers { engine, .. }) = selector.parts();
    let automaton = tables.automaton.as_ref()?;
    let goal_bits = column_bits(automaton.width);
    let columns = automaton.width.next_power_of_two();
    let mut free = &mut engine.steps[..];
    let mut cost = 0;
    let mut goals = 0_u64;
    let mut bits_ever_used = 0;
    for (node, &label) in engine.labels[..nodes].iter().enumerate().rev() {
        // What does not depend on the goal comes first, while the node before is still at work.
        let row = automaton.row_start(label);
        let plans = &automaton.plans[row..row + columns];
        let pushes = &automaton.pushes[row..row + columns];

        let column = goals as usize & (columns - 1);
        let plan = &plans[column];
        goals = pushes[column].onto(goals >> goal_bits);
        bits_ever_used |= goals;

        // Writing padding is cheaper than a branch on the count, as long as there is little of it.
        let count = usize::from(plan.count);
        let room = free.len();
        let slots = free.last_chunk_mut::<PLAN_STEPS>()?;
        let mut write = |slot: usize| slots[slot] = Step::of_code(node, plan.steps[slot]);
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
    engine.first_step = free.len();
    engine.cost = cost;
    // The stack grows by at most one goal at a time, so it lost none if it never came near the top.
    (bits_ever_used.leading_zeros() >= goal_bits).then_some(())
}
