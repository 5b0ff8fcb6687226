//! The build-time half of burg: it reads a tree grammar, brings it to normal form, builds its
//! automaton, proves what it can and packs the tables. It emits no Rust.
//!
//! This crate serves `grammar!` and the `burg` command, which are pinned to its exact version.
//! **It is not a stable interface**: depend on the `burg` crate instead.
//!
//! The macro runs unoptimised on every rebuild, so the hot loops here are written plainly.
//!
//! ```
//! use burg_core::{Dag, Selector};
//!
//! let grammar = burg_grammar::Grammar::parse(
//!     "Sums;
//!      operators { Leaf -> int; Add(int, int) -> int; }
//!      start reg;
//!      reg = Leaf [1];
//!      reg = Add(reg, reg) [1];",
//! );
//! assert_eq!(grammar.dag_optimal.holds(), Some(true));
//!
//! let mut dag = Dag::new();
//! let leaf = dag.push(grammar.op("Leaf").unwrap(), &[])?;
//! let sum = dag.push(grammar.op("Add").unwrap(), &[leaf, leaf])?;
//! let cost = grammar.with_selector(|selector| {
//!     let context = selector.context();
//!     selector.cover(&dag, &[sum], &context).map(|cover| cover.cost())
//! })?;
//! assert_eq!(cost, 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![forbid(unsafe_code)]

mod automaton;
mod check;
mod classic;
mod compile;
mod cost_models;
mod diagnostic;
mod dynamic;
mod forest;
mod grammar;
mod limits;
pub mod matcher;
pub mod model;
mod normal;
mod numbering;
mod optimal;
mod options;
mod possible;
mod prover;
mod queries;
mod read;
mod rtg;
mod stages;
pub mod syntax;
mod verdict;

pub use compile::Packed;
pub use diagnostic::{Diagnostic, Lint, Place, nearest};
pub use dynamic::{Applied, Context, Dynamic, DynamicOp};
pub use forest::{Forest, Forests};
pub use grammar::Grammar;
pub use normal::Production;
pub use optimal::Conflict;
pub use options::Options;
pub use prover::Assumption;
pub use read::{Reading, import};
pub use verdict::Verdict;
