//! burg's own IR: functions of basic blocks, each block a DAG with ordered roots.
//!
//! A [`Module`] comes from a [`Builder`] or from text, and an [`Interpreter`] gives its meaning.
//!
//! ```
//! use burg_core::ir::{Interpreter, Module, Number, Op, Signature, Type};
//!
//! let mut module = Module::new();
//! let next = module.declare_function("next", Signature::new([Type::I32], [Type::I32]))?;
//! let b = module.define_function(next);
//! b.ret(&[b.binary(Op::Add, b.get(b.parameter(0)), b.constant(1))]);
//! b.finish()?;
//!
//! assert_eq!(Interpreter::new(&module).call("next", &[41.into()])?, [Number::I32(42)]);
//! assert_eq!(module.to_string().parse::<Module>()?, module);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Each group of files imports only from itself and from the groups above it.

// Types, and what the operators compute.
mod evaluate;
mod fault;
mod payload;
mod signature;
mod types;

// The operators. `table` lists them all.
mod declaration;
mod kinds;
pub(crate) mod op;
mod table;

// Finished functions and modules.
mod error;
mod function;
mod module;
mod number;

// Building a function, running one, and reading and printing a module.
mod build;
mod run;
mod text;

// Optimising a function for a machine. It serves burg-backend, and is not a public interface.
#[cfg(feature = "optimise")]
#[doc(hidden)]
pub mod optimise;

pub use build::{Builder, Value};
pub use error::{Error, Position};
pub use fault::{Fault, RunError};
pub use function::{Call, Cases, Function, StackSlot};
pub use module::{Data, Datum, Definition, Module};
pub use number::Number;
pub use payload::{
    Access, Block, CallSite, JumpTable, Slot, SlotOffset, Symbol, SymbolOffset, Targets, Variable,
};
pub use run::Interpreter;
pub use signature::Signature;
pub use table::Op;
pub use types::{Memory, MemoryLayout, Type};
