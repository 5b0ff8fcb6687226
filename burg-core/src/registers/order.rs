//! Ordering the operands of a cover by their Ershov numbers.

use crate::select::engine::{Engine, Step};
use crate::select::items::ItemMap;
use crate::tables::{Storage, Tables};
use crate::{Graph, Selection, Selector};
use alloc::vec::Vec;
use core::cmp::Reverse;

impl<S: Selector, G: Graph<Op = S::Op>> Selection<'_, S, G> {
    /// Reorders the steps so that few values are alive at once: within each root, the operand
    /// that needs the most registers goes first. It takes linear time, and allocates nothing once
    /// the selector is warm.
    ///
    /// Roots stay in order, and a step runs with the first root that uses it. So only roots may
    /// have effects, which is true of every [`Function`](crate::ir::Function). A scheduled cover
    /// keeps its order.
    ///
    /// A `#[registers]` or `#[register]` value holds one register, a `#[memory]` value none, and
    /// an unmarked one, such as an address, those of its operands. If the grammar marks no
    /// register, every value holds one.
    pub fn order_by_need(self) -> Self {
        if !self.engine.is_scheduled {
            let needs = self.scratch.get::<Needs>();
            needs.label(self.tables, self.graph, self.engine);
            needs.reorder(self.engine);
        }
        self
    }

    /// The cover's Ershov number: how many registers [`order_by_need`](Self::order_by_need)
    /// uses on its most demanding root. Values that are kept for a second use are not counted.
    pub fn ershov_number(&mut self) -> u32 {
        let needs = self.scratch.get::<Needs>();
        needs.label(self.tables, self.graph, self.engine);
        needs.labels.iter().map(|label| label.need).max().unwrap_or(0)
    }
}

/// What one value asks of the registers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Demand {
    /// How many it takes to compute.
    pub(super) need: u32,
    /// How many it then holds.
    pub(super) held: u32,
}

impl Demand {
    /// Operands take the fewest registers in rising order of this key.
    pub(super) fn rank(self) -> Reverse<u32> {
        Reverse(self.need - self.held)
    }

    /// Computing and holding each of `operands` in turn.
    pub(super) fn of_all(operands: impl Iterator<Item = Self>) -> Self {
        operands.fold(Self { need: 0, held: 0 }, |before, operand| Self {
            need: before.need.max(before.held.saturating_add(operand.need)),
            held: before.held.saturating_add(operand.held),
        })
    }
}

/// A cover's steps, labelled. They are named by their positions in the cover.
#[derive(Clone, Debug, Default)]
struct Needs {
    positions: ItemMap<u32>,
    labels: Vec<Label>,
    /// The operands of each step, in the order in which to compute them.
    operands: Vec<u32>,
    roots: Vec<u32>,
    stack: Vec<u32>,
}

#[derive(Clone, Copy, Debug)]
struct Label {
    step: Step,
    need: u32,
    held: u32,
    /// The part of `operands` that is yet to be visited.
    next: usize,
    end: usize,
    visited: bool,
}

impl Needs {
    fn label<G: Graph>(&mut self, tables: &Tables, graph: &G, engine: &Engine) {
        let Self { positions, labels, operands, roots, .. } = self;
        positions.reset(graph.node_count());
        labels.clear();
        operands.clear();
        roots.clear();
        let is_marked = (tables.nonterminals.iter())
            .any(|it| matches!(it.storage, Storage::Register | Storage::Registers));
        // The steps before this one belong to earlier roots, so using them takes no new register.
        let mut first_of_root = 0;
        for (position, &step) in (0..).zip(engine.steps()) {
            let next = operands.len();
            tables.for_each_leaf(graph, step.node(), step.production(), &mut |node, goal| {
                operands.extend(positions.get(node, goal));
            });
            let demand = |at: u32| match labels[at as usize] {
                Label { need, held, .. } if at >= first_of_root => Demand { need, held },
                _ => Demand { need: 0, held: 0 },
            };
            operands[next..].sort_unstable_by_key(|&at| (demand(at).rank(), at));
            let all = Demand::of_all(operands[next..].iter().map(|&at| demand(at)));
            let nonterminal = tables.production(step.production()).nonterminal;
            let held = match tables.nonterminals[usize::from(nonterminal)].storage {
                Storage::Memory => 0,
                Storage::Unmarked if is_marked => all.held,
                _ => 1,
            };
            let (need, end) = (all.need.max(held), operands.len());
            labels.push(Label { step, need, held, next, end, visited: false });
            positions.insert(step.node(), nonterminal, position);
            while let Some(&(node, goal)) = engine.roots.get(roots.len())
                && let Some(&root) = positions.get(node, goal)
            {
                roots.push(root);
                first_of_root = position + 1;
            }
        }
    }

    fn reorder(&mut self, engine: &mut Engine) {
        let Self { labels, operands, roots, stack, .. } = self;
        let mut roots = roots.iter();
        engine.set_steps(core::iter::from_fn(|| {
            loop {
                let next = match stack.last().map(|&at| &mut labels[at as usize]) {
                    None => *roots.next()?,
                    Some(label) if label.next == label.end => {
                        stack.pop();
                        return Some(label.step);
                    }
                    Some(label) => {
                        label.next += 1;
                        operands[label.next - 1]
                    }
                };
                if !core::mem::replace(&mut labels[next as usize].visited, true) {
                    stack.push(next);
                }
            }
        }));
    }
}
