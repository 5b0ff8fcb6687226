//! Runs a module: the `interpreter` follows its code, and `memory` holds its data and its slots.

mod interpreter;
mod memory;

pub use interpreter::Interpreter;
