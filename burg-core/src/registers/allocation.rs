//! Rules, order, registers and spills chosen together, after Aho and Johnson, *Optimal Code
//! Generation for Expression Trees* (1976).

use super::RegisterError;
use super::assignment::INFINITE;
use super::costs::{ALREADY_STORED, Costs, Problem};
use super::emit::{self, Program, Step};
use super::forest::{Forest, Tree, View};
use crate::select::matches::Matches;
use crate::select::values::Values;
use crate::tables::{Storage, Tables};
use crate::{ActionError, Actions, Graph, NodeId, Reduced, Selection, Selector};
use core::fmt;

/// The buffers of the three phases.
#[derive(Clone, Debug, Default)]
struct Allocator {
    forest: Forest,
    costs: Costs,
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
        check(self.tables, &self.engine.roots)?;
        self.find_matches(context);
        let Selection { tables, engine, values, scratch, graph, .. } = self;
        let allocator = scratch.get::<Allocator>();
        allocator.forest.build(graph, &engine.roots)?;
        allocator.run(tables, &engine.matches, registers)?;
        Ok(Allocation { tables, graph, values, allocator, registers })
    }
}

fn check(tables: &Tables, roots: &[(NodeId, u16)]) -> Result<(), RegisterError> {
    let marks = |storage| tables.nonterminals.iter().any(|it| it.storage == storage);
    if !marks(Storage::Registers) || marks(Storage::Register) {
        return Err(RegisterError::NotARegisterMachine);
    }
    let in_register =
        |goal: u16| tables.nonterminals[usize::from(goal)].storage == Storage::Registers;
    match roots[..roots.len().saturating_sub(1)].iter().find(|root| in_register(root.1)) {
        Some(&(root, _)) => Err(RegisterError::RootInRegister(root)),
        None => Ok(()),
    }
}

impl Allocator {
    fn run(
        &mut self,
        tables: &Tables,
        matches: &Matches,
        registers: u32,
    ) -> Result<(), RegisterError> {
        let problem = Problem { tables, matches, forest: &self.forest, registers };
        self.costs.compute(problem)?;
        let Err(tree) = self.program.write(problem, &mut self.costs) else { return Ok(()) };
        let node = at_fault(problem, &self.costs, tree);
        let needed = fewest_registers(problem, &mut self.costs)?;
        Err(RegisterError::TooFew { node, needed, available: registers })
    }
}

/// The lowest node that derives nothing, or else the root of the tree that has no program.
fn at_fault(problem: Problem, costs: &Costs, tree: Tree) -> NodeId {
    let underived = (0..tree.root).find(|&copy| costs.items_at(copy).is_empty());
    problem.forest.original(underived.unwrap_or(tree.root))
}

/// Searches upwards from `problem.registers`, which are too few.
#[cold]
fn fewest_registers(problem: Problem, costs: &mut Costs) -> Result<u32, RegisterError> {
    let forest = problem.forest;
    let mut failing_tree = |registers| {
        let problem = Problem { registers, ..problem };
        costs.compute(problem)?;
        Ok(forest.trees.iter().find(|&&tree| emit::cheapest(problem, costs, tree).is_none()))
    };
    let (mut too_few, mut enough) = (problem.registers, problem.registers.saturating_add(1));
    while let Some(tree) = failing_tree(enough)? {
        // The input has a cover, so with a register for every node only sharing can be to blame.
        if enough as usize >= forest.copies.len() {
            let shared = (0..=tree.root).rev().find(|&copy| forest.definition(copy).is_some());
            let copy = shared.filter(|_| tree.goal.is_some()).unwrap_or(tree.root);
            return Err(RegisterError::Shared(forest.original(copy)));
        }
        (too_few, enough) = (enough, enough.saturating_mul(2));
    }
    while enough - too_few > 1 {
        let middle = too_few.midpoint(enough);
        match failing_tree(middle)? {
            Some(_) => too_few = middle,
            None => enough = middle,
        }
    }
    Ok(enough)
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
        self.allocator.program.registers.size()
    }

    /// How many temporaries it uses. They are numbered from 0.
    pub fn temporaries(&self) -> u32 {
        self.allocator.program.temporaries.size()
    }

    /// The node's cost vector. Entry 0 is the least cost of computing it into memory, and entry
    /// j that of computing it into a register while only j are free, for j up to n. An entry is
    /// `None` if there is no such program, or no root reaches the node.
    pub fn cost_vector(&self, node: NodeId) -> impl Iterator<Item = Option<u64>> {
        let Allocator { forest, costs, .. } = self.allocator;
        let items = forest.first_copy(node).map_or(0..0, |copy| costs.items_at(copy));
        let storage = |item: u32| self.storage(costs.items[item as usize].nonterminal);
        (0..=self.registers).map(move |free| {
            let wanted = if free == 0 { Storage::Memory } else { Storage::Registers };
            let items = items.clone().filter(|&item| storage(item) == wanted);
            items.map(|item| costs.cell(item, free.max(1)).cost).min().filter(|&it| it != INFINITE)
        })
    }

    /// The nodes that are computed into temporaries, in order.
    pub fn stored(&self) -> impl Iterator<Item = NodeId> {
        let tables = self.tables;
        self.productions().filter_map(move |(node, production)| {
            let storage = self.storage(tables.production(production).nonterminal);
            (storage == Storage::Memory && tables.is_placed(production)).then_some(node)
        })
    }

    /// The steps in emission order: each a node, and an index into [`Selector::rules`].
    pub fn steps(&self) -> impl Iterator<Item = (NodeId, usize)> {
        let tables = self.tables;
        self.productions().filter_map(|(node, it)| Some((node, tables.production(it).rule?.into())))
    }

    fn productions(&self) -> impl Iterator<Item = (NodeId, u16)> {
        let Allocator { forest, costs, program } = self.allocator;
        let steps = program.steps.iter().filter(|step| step.way != ALREADY_STORED);
        steps.map(|step| (forest.original(step.copy), costs.ways[step.way as usize].production))
    }

    fn storage(&self, nonterminal: u16) -> Storage {
        self.tables.nonterminals[usize::from(nonterminal)].storage
    }

    /// Runs the steps' actions in order. It stops at the first that fails.
    pub fn reduce<C: ?Sized>(self, context: &mut C) -> Result<Reduced<'a, S>, ActionError<S::Error>>
    where
        S: Actions<C>,
    {
        let Self { tables, graph, values, allocator, .. } = self;
        let Allocator { forest, costs, program } = allocator;
        let view = View { graph, forest };
        values.0.reset(view.node_count());
        for &Step { copy, way, place, .. } in &program.steps {
            let (node, original) = (view.node(copy), forest.original(copy));
            if way == ALREADY_STORED {
                values.0.share(node, view.node(forest.definition(copy).unwrap_or(copy)));
            } else {
                let id = costs.ways[way as usize].production;
                let Some(rule) = tables.production(id).rule else { continue };
                let value = S::act(id, &view, node, place, values, context)
                    .map_err(|error| ActionError { node: original, rule: rule.into(), error })?;
                values.0.insert(node, id, value);
            }
            values.0.share(original, node);
        }
        Ok(Reduced { tables, values, cost: Some(program.cost) })
    }
}

impl<S: Selector, G: Graph<Op = S::Op>> fmt::Debug for Allocation<'_, S, G> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps: alloc::vec::Vec<_> = self.steps().collect();
        f.debug_struct("Allocation").field("cost", &self.cost()).field("steps", &steps).finish()
    }
}
