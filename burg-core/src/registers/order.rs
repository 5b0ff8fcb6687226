//! Ordering the operands of a cover by their Ershov numbers.
//!
//! A cover says which rules run, but not which operand of a rule is computed first. Left to right,
//! `a - (b - (c - d))` loads all four leaves before it subtracts, and so takes four registers. With
//! the needier operand first, it takes two.
//!
//! One pass over the steps gives each its [`Demand`], and sorts its operands. A walk from the roots
//! then lists the steps again in that order. Each step still runs once, after its operands.

use super::demand::Demand;
use crate::ids::{IdVec, NonterminalId, define_id};
use crate::select::engine::Engine;
use crate::select::items::ItemMap;
use crate::select::step::Step;
use crate::tables::{Storage, Tables};
use crate::{Graph, Selection, Selector};
use alloc::vec::Vec;
use core::ops::Range;
use core::{iter, mem};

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
            let orderer = self.scratch.get::<Orderer>();
            orderer.label(self.tables, self.graph, self.engine);
            orderer.reorder(self.engine);
        }
        self
    }

    /// The cover's Ershov number: how many registers [`order_by_need`](Self::order_by_need)
    /// uses on its most demanding root. Values that are kept for a second use are not counted.
    pub fn ershov_number(&mut self) -> u32 {
        let orderer = self.scratch.get::<Orderer>();
        orderer.label(self.tables, self.graph, self.engine);
        orderer.labels.iter().map(|label| label.demand.need).max().unwrap_or(0)
    }
}

define_id! {
    /// A step, by its position in the cover before that is reordered.
    struct StepId(u32);
}

/// A cover's steps, labelled.
#[derive(Clone, Debug, Default)]
struct Orderer {
    /// The step that derives each item.
    steps_by_item: ItemMap<NonterminalId, StepId>,
    labels: IdVec<StepId, Label>,
    /// The operands of each step, in the order in which to compute them.
    operands: Vec<StepId>,
    roots: Vec<StepId>,
    /// The steps from a root to the one that is being visited.
    path: Vec<StepId>,
}

#[derive(Clone, Debug)]
struct Label {
    step: Step,
    demand: Demand,
    /// The part of [`Orderer::operands`] that is this step's, and is yet to be visited.
    operands_left: Range<usize>,
    is_visited: bool,
}

impl Orderer {
    /// Labels each step of the cover, and finds the steps of the roots.
    fn label<G: Graph>(&mut self, tables: &Tables, graph: &G, engine: &Engine) {
        self.steps_by_item.reset(graph.node_count());
        self.labels.as_mut_vec().clear();
        self.operands.clear();
        self.roots.clear();
        let marks_registers = tables.nonterminals.iter().any(|nonterminal| {
            matches!(nonterminal.storage, Storage::Register | Storage::Registers)
        });
        let mut first_of_root = self.labels.next_id();
        for &step in engine.steps() {
            let operands = self.list_operands(tables, graph, step);
            let of_operands = self.sort_operands(operands.clone(), first_of_root);
            let nonterminal = tables.production(step.production()).nonterminal;
            let held = match tables.nonterminal(nonterminal).storage {
                Storage::Memory => 0,
                Storage::Unmarked if marks_registers => of_operands.held,
                _ => 1,
            };
            let demand = Demand { need: of_operands.need.max(held), held };
            let label = Label { step, demand, operands_left: operands, is_visited: false };
            let id = self.labels.push(label);
            self.steps_by_item.insert(step.node(), nonterminal, id);

            // This step may finish the next root, and the roots after it may be finished already.
            while let Some(root) = engine.roots.get(self.roots.len())
                && let Some(&root_step) = self.steps_by_item.get(root.node, root.nonterminal)
            {
                self.roots.push(root_step);
                first_of_root = self.labels.next_id();
            }
        }
    }

    /// Adds the operands of a step to `self.operands`, and returns where they are.
    #[inline]
    fn list_operands<G: Graph>(&mut self, tables: &Tables, graph: &G, step: Step) -> Range<usize> {
        let start = self.operands.len();
        tables.for_each_leaf(graph, step.node(), step.production(), &mut |item| {
            if let Some(&operand) = self.steps_by_item.get(item.node, item.nonterminal) {
                self.operands.push(operand);
            }
        });
        start..self.operands.len()
    }

    /// Puts the operands of a step in their best order, and returns what they demand together.
    #[inline]
    fn sort_operands(&mut self, operands: Range<usize>, first_of_root: StepId) -> Demand {
        let demand = |operand: StepId| {
            // What an earlier root has computed takes no new register.
            let own = self.labels[operand].demand;
            if operand >= first_of_root { own } else { Demand::NOTHING }
        };
        let operands = &mut self.operands[operands];
        operands.sort_unstable_by_key(|&operand| (demand(operand).rank(), operand));
        Demand::of_all(operands.iter().map(|&operand| demand(operand)))
    }

    /// Replaces the cover's steps by a depth-first walk from each root in turn.
    fn reorder(&mut self, engine: &mut Engine) {
        let Self { labels, operands, roots, path, .. } = self;
        let mut roots = roots.iter().copied();
        let next_step = || loop {
            let to_visit = match path.last() {
                None => roots.next()?,
                Some(&current) => {
                    let label = &mut labels[current];
                    let Some(index) = label.operands_left.next() else {
                        path.pop();
                        return Some(label.step);
                    };
                    operands[index]
                }
            };
            let was_visited = mem::replace(&mut labels[to_visit].is_visited, true);
            if !was_visited {
                path.push(to_visit);
            }
        };
        engine.set_steps(iter::from_fn(next_step));
    }
}
