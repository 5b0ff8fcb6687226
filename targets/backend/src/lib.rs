//! The function pipeline that burg's register-machine targets share.
//!
//! A target is a grammar whose actions fill an [`Emitter`], and a [`Target`] that describes its
//! registers and frames. [`compile`] does the rest: SSA form, register allocation, block layout,
//! delay slots and assembly text. To compile for MIPS or SPARC, start from their crates.
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod allocate;
mod arrange;
mod code;
mod convention;
mod delay;
mod emitter;
mod error;
mod flow;
mod form;
mod hoist;
mod instruction;
mod leaf;
mod listing;
mod numbering;
mod options;
mod passing;
mod pic;
mod pipeline;
mod print;
mod prune;
#[cfg(feature = "std")]
mod runner;
mod select;
mod shape;
mod simplify;
mod singles;
mod ssa;
mod target;

pub use code::{BasicBlock, Code};
pub use emitter::Emitter;
pub use error::Error;
pub use form::{Form, Kind, Opcode};
pub use instruction::{Address, Instruction, Operand, Operands, Operation, Reg};
pub use options::{Assembly, Options, Statistics};
pub use pipeline::{compile, compile_in_stages, stages};
#[cfg(feature = "std")]
pub use runner::{Executable, Outcome, RunError, Runner};
pub use select::{Grammar, select};
pub use target::{Convention, Frame, Helpers, Meaning, StackPlace, Target, Toolchain};
#[doc(hidden)]
pub use target::{MemoryResults, Pic};

#[doc(hidden)]
pub use burg::ir::Type as __Type;
