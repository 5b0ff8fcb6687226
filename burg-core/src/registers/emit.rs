//! Aho and Johnson's second and third phases: the subtrees to store, and code in strong normal form.

use super::assignment::INFINITE;
use super::costs::{ALREADY_STORED, Costs, Problem};
use super::forest::Tree;
use super::pool::Pool;
use crate::tables::Storage;
use alloc::vec::Vec;

/// No item, or no place.
const NONE: u32 = u32::MAX;

/// A way to run at a node.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub(super) copy: u32,
    pub(super) way: u32,
    /// What it derives; `NONE` if it is only a part of the instruction that follows.
    item: u32,
    pub(super) place: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Program {
    pub(super) steps: Vec<Step>,
    pub(super) cost: u64,
    pub(super) registers: Pool,
    pub(super) temporaries: Pool,
    /// Instructions yet to be written, and how many registers are free for each.
    pending: Vec<(Step, u32)>,
    /// Those that compute into memory, and so wait until no other is pending.
    stored: Vec<Step>,
    parts: Vec<Step>,
    /// By item, its register or temporary while it is alive, and before that its copy.
    places: Vec<u32>,
    /// By original node, how many uses of its shared temporary are to come.
    uses_left: Vec<u32>,
    /// The copy and the item of each memory operand of the current instruction.
    read: Vec<(u32, u32)>,
}

impl Program {
    /// Writes the code of every tree, or returns one that has none.
    pub(super) fn write(&mut self, problem: Problem, costs: &mut Costs) -> Result<(), Tree> {
        self.steps.clear();
        self.cost = 0;
        self.places.clear();
        for copy in 0..problem.forest.copies.len() as u32 {
            self.places.resize(costs.items_at(copy).end as usize, copy);
        }
        self.uses_left.clone_from(&problem.forest.uses);
        self.registers.clear();
        self.temporaries.clear();
        for &tree in &problem.forest.trees {
            let (cost, root) = cheapest(problem, costs, tree).ok_or(tree)?;
            self.cost = self.cost.saturating_add(cost);
            let start = self.steps.len();
            self.write_backwards(problem, costs, root);
            self.steps[start..].reverse();
            (start..self.steps.len()).for_each(|at| self.place(problem, costs, at));
        }
        Ok(())
    }

    /// Going backwards makes stored subtrees, which are found late, run early.
    fn write_backwards(&mut self, problem: Problem, costs: &mut Costs, root: Step) {
        self.stored.push(root);
        while let Some((instruction, free)) =
            self.pending.pop().or_else(|| Some((self.stored.pop()?, problem.registers)))
        {
            if instruction.way == ALREADY_STORED {
                self.steps.push(instruction);
                continue;
            }
            self.write_parts(problem, costs, instruction);
            costs.cost(problem, instruction.way, free);
            let operands = costs.registers(problem, instruction.way);
            for (&operand, turn) in costs.assignment.order.iter().zip(0..) {
                self.pending.push((self.step(costs, operands[operand], free - turn), free - turn));
            }
        }
    }

    /// Writes an instruction and its unmarked operands, and notes its memory operands.
    fn write_parts(&mut self, problem: Problem, costs: &Costs, instruction: Step) {
        self.parts.push(instruction);
        while let Some(step) = self.parts.pop() {
            self.steps.push(step);
            let operands = problem.operands(step.copy, costs.ways[step.way as usize].production);
            for ((copy, nonterminal), &part) in operands.zip(costs.parts(problem, step.way)) {
                match problem.storage(nonterminal) {
                    Storage::Unmarked => {
                        self.parts.push(Step { copy, way: part, item: NONE, place: 0 });
                    }
                    Storage::Memory => self.stored.push(self.step(costs, part, 1)),
                    _ => {}
                }
            }
        }
    }

    fn step(&self, costs: &Costs, item: u32, free: u32) -> Step {
        Step { copy: self.places[item as usize], way: costs.cell(item, free).way, item, place: 0 }
    }

    /// Frees the places that a step reads, and gives it one to write.
    fn place(&mut self, problem: Problem, costs: &Costs, at: usize) {
        let Step { copy, way, item, .. } = self.steps[at];
        if way == ALREADY_STORED {
            let stored = problem.forest.definition(copy).and_then(|definition| {
                costs.item(definition, costs.items[item as usize].nonterminal)
            });
            self.places[item as usize] = stored.map_or(NONE, |it| self.places[it as usize]);
            return;
        }
        let production = costs.ways[way as usize].production;
        let operands = problem.operands(copy, production).zip(costs.parts(problem, way));
        let in_memory = operands.filter(|&((_, goal), _)| problem.storage(goal) == Storage::Memory);
        self.read.extend(in_memory.map(|((copy, _), &item)| (copy, item)));
        if item == NONE {
            return;
        }
        let storage = problem.storage(costs.items[item as usize].nonterminal);
        // Such a rule only describes memory, which may be that of its operands: they stay alive.
        let describes = storage == Storage::Memory && !problem.tables.is_placed(production);
        let Self { places, uses_left, read, .. } = self;
        let mut temporaries = read.drain(..).filter_map(|(copy, item)| {
            if costs.cell(item, 1).way == ALREADY_STORED {
                let uses_left = &mut uses_left[problem.forest.original(copy).index()];
                *uses_left -= u32::from(!describes);
                (*uses_left == 0).then_some(())?;
            }
            Some(places[item as usize]).filter(|&place| place != NONE)
        });
        let mut registers = costs.registers(problem, way).iter().map(|&it| places[it as usize]);
        // The result takes its first operand's place, which is what a two-address machine needs.
        let place = match storage {
            Storage::Unmarked => None,
            Storage::Memory if describes => temporaries.next(),
            Storage::Memory => temporaries.next().or_else(|| Some(self.temporaries.take())),
            _ => registers.next().or_else(|| Some(self.registers.take())),
        };
        registers.for_each(|register| self.registers.give_back(register));
        temporaries.filter(|_| !describes).for_each(|it| self.temporaries.give_back(it));
        self.places[item as usize] = place.unwrap_or(NONE);
        self.steps[at].place = place.unwrap_or(0);
    }
}

/// The cost of a tree, and its last step.
pub(super) fn cheapest(problem: Problem, costs: &mut Costs, tree: Tree) -> Option<(u64, Step)> {
    let item = match tree.goal {
        Some(goal) => costs.item(tree.root, goal),
        None => costs.cheapest_in_memory(problem, tree.root),
    }?;
    let (cost, way) =
        if problem.storage(costs.items[item as usize].nonterminal) == Storage::Unmarked {
            let priced = (0..costs.cells(item).len()).map(|at| {
                let way = costs.cells(item)[at].way;
                (costs.cost(problem, way, problem.registers), way)
            });
            priced.min()?
        } else {
            let cell = costs.cell(item, problem.registers.max(1));
            (cell.cost, cell.way)
        };
    (cost != INFINITE).then_some((cost, Step { copy: tree.root, way, item, place: 0 }))
}
