//! [`Selection::allocate`], and the program that it gives.

use super::failure;
use super::forest::{CopiedGraph, Forest};
use super::label::Labeller;
use super::problem::Problem;
use super::program::Program;
use super::table::INFINITE;
use crate::ids::ProductionId;
use crate::registers::error::RegisterError;
use crate::select::values::Values;
use crate::tables::{Item, Storage, Tables};
use crate::{ActionError, Actions, Graph, NodeId, Reduced, Selection, Selector};
use alloc::vec::Vec;
use core::fmt;

/// The buffers of allocation, which a selector keeps between calls.
#[derive(Clone, Debug, Default)]
struct Allocator {
    forest: Forest,
    labeller: Labeller,
    program: Program,
}

/// The cheapest program for a machine with n registers, from [`Selection::allocate`].
#[must_use = "no action runs until `reduce` is called"]
pub struct Allocation<'a, S: Selector, G> {
    tables: &'a Tables<'a>,
    graph: &'a G,
    values: &'a mut Values<S::Value>,
    allocator: &'a Allocator,
    registers: u32,
}

impl<'a, S: Selector, G: Graph<Op = S::Op>> Selection<'a, S, G> {
    /// Covers the input again, for a machine with this many registers. On trees the result is the
    /// cheapest of all programs, and it takes linear time.
    ///
    /// The grammar marks its nonterminals `#[registers]` and `#[memory]`, and has rules to load
    /// and store. An unmarked value, such as an address, keeps its operands' places alive until
    /// its user has run. In a rule `n @ reg = ...`, `n` is the number of the register or
    /// temporary that the action must write: that of its first such operand, if it has one.
    ///
    /// Roots run in order, and only they may have effects. A shared leaf is loaded for each use,
    /// and any other shared node is computed once, into memory.
    pub fn allocate<C: ?Sized>(
        mut self,
        registers: u32,
        context: &C,
    ) -> Result<Allocation<'a, S, G>, RegisterError>
    where
        S: Actions<C>,
    {
        check_machine(self.tables)?;
        check_roots(self.tables, &self.engine.roots)?;
        self.find_matches(context);
        let Selection { tables, engine, values, scratch, graph, .. } = self;
        let allocator = scratch.get::<Allocator>();
        let Allocator { forest, labeller, program } = allocator;
        forest.build(graph, &engine.roots)?;
        let problem = Problem { tables, matches: &engine.matches, forest, registers };
        labeller.label(problem)?;
        if let Err(tree) = program.write(problem, &labeller.table, &mut labeller.turns) {
            return Err(failure::explain(problem, labeller, tree));
        }
        Ok(Allocation { tables, graph, values, allocator, registers })
    }
}

/// Checks that the grammar has alike registers, and no others.
fn check_machine(tables: &Tables) -> Result<(), RegisterError> {
    let marks =
        |storage| tables.nonterminals.iter().any(|nonterminal| nonterminal.storage == storage);
    if !marks(Storage::Registers) || marks(Storage::Register) {
        return Err(RegisterError::NotARegisterMachine);
    }
    Ok(())
}

/// Checks that only the last root ends in a register, because each root may use them all.
fn check_roots(tables: &Tables, roots: &[Item]) -> Result<(), RegisterError> {
    let Some((_last, earlier)) = roots.split_last() else { return Ok(()) };
    let is_in_register =
        |root: &&Item| tables.nonterminal(root.nonterminal).storage == Storage::Registers;
    match earlier.iter().find(is_in_register) {
        Some(root) => Err(RegisterError::RootInRegister(root.node)),
        None => Ok(()),
    }
}

impl<'a, S: Selector, G: Graph<Op = S::Op>> Allocation<'a, S, G> {
    /// The sum of the steps' costs, loads and stores included.
    pub fn cost(&self) -> u64 {
        self.allocator.program.cost
    }

    /// Whether it is proved that no program is cheaper, as it is when no node is shared.
    pub fn is_optimal(&self) -> bool {
        !self.allocator.forest.has_sharing
    }

    /// How many registers it uses. They are numbered from 0.
    pub fn registers(&self) -> u32 {
        self.allocator.program.places.registers.size()
    }

    /// How many temporaries it uses. They are numbered from 0.
    pub fn temporaries(&self) -> u32 {
        self.allocator.program.places.temporaries.size()
    }

    /// The node's cost vector. Entry 0 is the least cost of computing it into memory, and entry
    /// j that of computing it into a register while only j are free, for j up to n. An entry is
    /// `None` if there is no such program, or no root reaches the node.
    pub fn cost_vector(&self, node: NodeId) -> impl Iterator<Item = Option<u64>> {
        let table = &self.allocator.labeller.table;
        let copy = self.allocator.forest.first_copy(node);
        (0..=self.registers).map(move |free| {
            let wanted = if free == 0 { Storage::Memory } else { Storage::Registers };
            let costs = table
                .entries_at(copy?)
                .filter(|&entry| table.storage(self.tables, entry) == wanted)
                .map(|entry| table.cell(entry, free.max(1)).cost);
            costs.min().filter(|&cost| cost != INFINITE)
        })
    }

    /// The nodes that are computed into temporaries, in order.
    pub fn stored(&self) -> impl Iterator<Item = NodeId> {
        let tables = self.tables;
        self.productions().filter_map(move |(node, production)| {
            let nonterminal = tables.production(production).nonterminal;
            let storage = tables.nonterminal(nonterminal).storage;
            (storage == Storage::Memory && tables.is_placed(production)).then_some(node)
        })
    }

    /// The steps in emission order: each a node, and an index into [`Selector::rules`].
    pub fn steps(&self) -> impl Iterator<Item = (NodeId, usize)> {
        let tables = self.tables;
        self.productions().filter_map(|(node, production)| {
            let rule = tables.production(production).rule?;
            Some((node, rule.index()))
        })
    }

    /// The productions that run, helpers included, each with its original node.
    fn productions(&self) -> impl Iterator<Item = (NodeId, ProductionId)> {
        let Allocator { forest, labeller, program } = self.allocator;
        program.steps.iter().filter_map(|step| {
            let production = labeller.table.way(step.way?).production;
            Some((forest.original(step.copy), production))
        })
    }

    /// Runs the steps' actions in order. It stops at the first that fails.
    pub fn reduce<C: ?Sized>(self, context: &mut C) -> Result<Reduced<'a, S>, ActionError<S::Error>>
    where
        S: Actions<C>,
    {
        let Self { tables, graph, values, allocator, .. } = self;
        let Allocator { forest, labeller, program } = allocator;
        let copies = CopiedGraph { graph, forest };
        values.map.reset(copies.node_count());
        for step in &program.steps {
            let node = copies.node(step.copy);
            let original = forest.original(step.copy);
            if let Some(way) = step.way {
                let production = labeller.table.way(way).production;
                // A helper has no action. The rule that it is a part of reads its operands.
                let Some(rule) = tables.production(production).rule else { continue };
                let value = S::act(production.0, &copies, node, step.place, values, context)
                    .map_err(|error| ActionError { node: original, rule: rule.index(), error })?;
                values.map.insert(node, production, value);
            } else if let Some(definition) = forest.definition(step.copy) {
                values.map.share(node, copies.node(definition));
            }
            // The caller asks for values by the original nodes.
            values.map.share(original, node);
        }
        Ok(Reduced { tables, values, cost: Some(program.cost) })
    }
}

impl<S: Selector, G: Graph<Op = S::Op>> fmt::Debug for Allocation<'_, S, G> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps: Vec<_> = self.steps().collect();
        f.debug_struct("Allocation").field("cost", &self.cost()).field("steps", &steps).finish()
    }
}
