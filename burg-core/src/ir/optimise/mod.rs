//! Optimises a function for a machine, before its instructions are selected.
//!
//! The result is again a [`Function`], so that what a grammar covers is what runs. It has only
//! operators that the machine has, and is in SSA form: a variable is assigned once, unless it is a
//! *parameter* of a block. Such a variable is assigned at the end of each predecessor.
//!
//! [`Optimiser::function`] shows the stages. All of them work on a `Graph`, which is
//! a draft like the builder's, and so shares and folds nodes with the builder's own code.

// The flow graph, and where variables meet in it.
mod dominators;
mod flow;
mod lists;
mod parameters;

// What is known of the machine, and the rewritings of the operators that it lacks.
mod library;
mod machine;

// Building the graph.
mod access;
mod address;
mod arithmetic;
mod calls;
mod choices;
mod divide;
mod graph;
mod replay;
mod writer;

// Deciding where its values are computed, and writing it out.
mod emit;
mod hoist;
mod schedule;
mod share;

pub use lists::Lists;
pub use machine::{Machine, Prices, RegisterCount};

use super::{Function, Module, Op, Symbol, Variable};
use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::fmt;
use flow::Flow;
use library::Library;
use machine::Savings;
use schedule::Schedule;

/// A function in SSA form.
#[derive(Debug)]
pub struct Optimised {
    /// The function. Its signature has only types that the machine has. Each block comes after one
    /// of its predecessors, and no edge goes from a fork to a join.
    pub function: Function,
    /// The variables that are parameters of blocks, ascending.
    pub block_parameters: Vec<Variable>,
}

impl Optimised {
    /// Displays it as IR text, from its parameters on.
    pub fn display<'a>(&'a self, module: &'a Module) -> impl fmt::Display {
        module.display_function(&self.function)
    }
}

/// The machine has no rule for this operator, and no rewriting does without it.
#[derive(Clone, Copy, Debug)]
pub struct Lacks(pub Op);

/// Optimises the functions of one module.
pub struct Optimiser {
    machine: Machine,
    library: Library,
    savings: Savings,
}

impl Optimiser {
    /// An optimiser, and the module to give to it. That may have further private functions at its
    /// end, the *helpers*, which stand for operators that take a loop, such as a division.
    pub fn new(machine: Machine, module: &Module) -> (Self, Cow<'_, Module>) {
        let (library, module) = Library::new(&machine, module);
        (Self { machine, library, savings: Savings::new() }, module)
    }

    /// Whether this is a helper that no function has called so far. A helper calls only later ones.
    pub fn is_unused_helper(&self, symbol: Symbol) -> bool {
        self.library.is_unused_helper(symbol)
    }

    /// Optimises one of the module's functions.
    pub fn function(
        &mut self,
        module: &Module,
        function: &Function,
        prices: &mut dyn Prices,
    ) -> Result<Optimised, Lacks> {
        let Self { machine, library, savings } = self;
        let flow = Flow::new(function);
        let mut graph = replay::replay(function, &flow, machine, library)?;
        let mut schedule = Schedule::new(&graph, &flow);
        let mut saving = |graph: &graph::Graph, at| savings.of_holding(graph, at, prices);
        if machine.hoists {
            hoist::hoist(&mut graph, &mut schedule, &flow, machine, module, &mut saving);
        }
        if machine.simplifies {
            share::share_leaves(&mut graph, &mut schedule, &flow, &mut saving);
        }
        Ok(emit::emit(graph, &schedule, &flow))
    }
}
