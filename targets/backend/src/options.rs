//! What goes into the pipeline beside the module, and what comes out.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

/// How to compile. The default gives the best code, and most switches serve to measure what a
/// method is worth.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// Makes position-independent code, which links into a shared library or a position-independent
    /// executable. It is off by default.
    pub pic: bool,
    /// Covers whole DAGs. If off, every shared node but a leaf is first cut off into a register.
    pub dag_covers: bool,
    /// Chooses rules by their costs. If off, the largest pattern wins, as in a greedy matcher.
    pub least_cost: bool,
    /// Evaluates first the operand that needs most registers.
    pub need_order: bool,
    /// Orders blocks for the fewest jumps. If off, they keep the IR's order.
    pub layout: bool,
    /// Pads the code before a loop, on a machine that runs it faster then.
    pub aligns_loops: bool,
    /// Computes equal values once across blocks, regroups the sums that are addresses, and does
    /// without divisions by constants.
    pub simplifying: bool,
    /// Moves what does not change out of loops.
    pub hoisting: bool,
    /// The budget of [`exact`](burg::Selection::exact) for each function, which matters only for
    /// a grammar that is not DAG-optimal.
    pub exact_budget: u64,
    /// The positions of rules that must not be used.
    pub disabled_rules: Vec<usize>,
    /// Has regalloc2's checker prove each allocation right, which is slow. It is off by default.
    pub checks_allocation: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            pic: false,
            dag_covers: true,
            least_cost: true,
            need_order: true,
            layout: true,
            aligns_loops: true,
            simplifying: true,
            hoisting: true,
            exact_budget: 10_000_000,
            disabled_rules: Vec::new(),
            checks_allocation: false,
        }
    }
}

/// Totals over a module's functions.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The functions.
    pub functions: u64,
    /// The nodes of their IR.
    pub nodes: u64,
    /// The cost of their covers.
    pub cover_cost: u64,
    /// The functions whose cover is proved cheapest.
    pub optimal_covers: u64,
    /// The machine instructions that the covers' actions emitted.
    pub selected: u64,
    /// The machine instructions in the assembly.
    pub instructions: u64,
    /// The unconditional jumps that the layouts need.
    pub jumps: u64,
    /// The functions whose layout is proved to have the fewest jumps.
    pub minimal_layouts: u64,
    /// The stores of spilled values.
    pub spills: u64,
    /// The loads of spilled values.
    pub reloads: u64,
    /// The copies between registers.
    pub moves: u64,
    /// The delay slots that stayed empty.
    pub nops: u64,
    /// How often each of the selector's rules was used.
    pub rules: Vec<u64>,
}

/// A compiled module. It displays as its text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assembly {
    pub(crate) text: String,
    pub(crate) statistics: Statistics,
}

impl Assembly {
    /// The input for GNU as.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// What went into it.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }
}

impl fmt::Display for Assembly {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
