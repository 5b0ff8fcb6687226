//! Why a module cannot be compiled or run.

use alloc::string::String;
use burg::ir::{Definition, Module, Symbol};
use core::fmt;

/// A module asks for something that the chip cannot do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(String);

impl Error {
    pub(crate) fn at(module: &Module, symbol: Symbol, cause: impl fmt::Display) -> Self {
        let kind = match module.definition(symbol) {
            Definition::Function(_) | Definition::ExternalFunction(_) => "function",
            _ => "data",
        };
        Self(alloc::format!("{kind} {:?}: {cause}", module.name(symbol)))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl core::error::Error for Error {}

/// Why a call on the simulator gave no result.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RunError {
    /// The program has no function of this name.
    UnknownFunction(String),
    /// The function takes another number of arguments.
    Arguments {
        /// How many it takes.
        expected: usize,
        /// How many were given.
        found: usize,
    },
    /// The program reached `Trap`, or divided by zero.
    Trap,
    /// The call had not returned after this many cycles.
    OutOfCycles(u64),
}

impl fmt::Display for RunError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnknownFunction(name) => write!(f, "the program has no function {name:?}"),
            Self::Arguments { expected, found } => {
                let plural = if *expected == 1 { "" } else { "s" };
                write!(f, "the function takes {expected} argument{plural}, not {found}")
            }
            Self::Trap => f.write_str("trap"),
            Self::OutOfCycles(limit) => write!(f, "the call did not return in {limit} cycles"),
        }
    }
}

impl core::error::Error for RunError {}
