//! A TMS320C25 back end written in burg, with a simulator that counts cycles.
//!
//! It compiles the `i16` part of [`burg::ir`], on word memory.
//!
//! ```
//! let module = "burg_ir 1
//!     function square(x: i16) -> i16 { entry: ReturnI16(MulI16(x, x)) }"
//!     .parse()?;
//! let program = burg_tms320c25::compile(&module)?;
//! assert!(program.to_string().contains("MPY"));
//!
//! let outcome = program.run("square", &[12])?;
//! assert_eq!((outcome.result, outcome.cycles), (Some(144), 5));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![no_std]

extern crate alloc;
#[cfg(test)]
extern crate std;

mod assembler;
mod calls;
mod chip;
mod code;
mod compile;
mod error;
mod frame;
mod link;
mod listing;
mod modes;
mod operands;
mod rules;
mod run;
mod sequences;
mod startup;
#[cfg(test)]
mod tests;

pub use compile::compile;
pub use error::{Error, RunError};
pub use link::Program;
pub use run::{Machine, Outcome};
