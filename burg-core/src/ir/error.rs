//! What can go wrong in building a module.
//!
//! Checks return a [`Cause`], which is data. It is put into words once, when it becomes the public
//! [`Error`]. The parser has further causes of its own, in `text/error.rs`.

use super::kinds::Family;
use super::payload::{Block, Slot, Symbol, Variable};
use super::signature::{Signature, commas};
use super::table::Op;
use super::types::{Memory, Type};
use alloc::boxed::Box;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;

/// Why a module cannot be built or parsed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    /// The cause.
    pub message: String,
    /// The place in the text, if the error is the parser's.
    pub position: Option<Position>,
}

/// A piece of one line of text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Position {
    /// The line, from 1.
    pub line: usize,
    /// The first character, from 1.
    pub column: usize,
    /// The number of characters; 0 at the end of the text.
    pub length: usize,
}

impl Error {
    /// An error that has no place in a text.
    #[cold]
    pub(super) fn new(cause: impl fmt::Display) -> Self {
        Self { message: cause.to_string(), position: None }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(Position { line, column, .. }) = self.position {
            write!(f, "line {line}, column {column}: ")?;
        }
        f.write_str(&self.message)
    }
}

impl core::error::Error for Error {}

/// Why a request to a module or to a builder is refused.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Cause {
    // Declarations and data.
    EmptyName,
    DeclaredTwice { name: String },
    BadResults(Box<Signature>),
    BadMemoryResult(Box<Signature>),
    MisplacedEllipsis,
    VariadicDefinition,
    TooManyParameters,
    NotUndefinedData { name: String },
    NotUndefinedFunction,
    BadAlignment { align: u32, limit: u32 },
    MisalignedAddress { size: u64 },
    WrongMemory { holder: Memory, held: Memory },
    TooMuchData(Memory),
    BadLiteral { text: String, ty: Type },

    // A number that names nothing in this module or this function.
    ForeignSymbol(Symbol),
    ForeignSlot(Slot),
    ForeignBlock(Block),
    ForeignVariable(Variable),
    ForeignValue,
    NoSuchParameter { signature: Box<Signature>, position: usize },

    // The limits of a function.
    TooManySlotBytes { limit: u32 },
    TooManyNodes { limit: u32 },

    // Blocks.
    BegunTwice(Block),
    NeverBegun(Block),
    NoTerminator(Block),
    BlockEnded,
    ValueOutsideBlock,

    // Operators and calls. An operand's `position` counts from 0.
    WrongFamily { op: Op, expected: Family },
    OperandCount { op: Op, found: usize },
    OperandType { op: Op, position: usize, expected: Type, found: Type },
    ResultCount { expected: Vec<Type>, found: usize },
    CallOfData { name: String },
    UnpromotedArgument,
    IndirectSignature { declared: Box<Signature>, used: Box<Signature> },
    CallSignature { name: String, declared: Box<Signature>, used: Box<Signature> },

    // Any of the above, as `Builder::finish` reports it.
    InFunction { name: String, error: Box<Error> },
}

impl From<Cause> for Error {
    fn from(cause: Cause) -> Self {
        Self::new(cause)
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::EmptyName => f.write_str("a symbol needs a name"),
            Self::DeclaredTwice { name } => write!(f, "{name:?} is declared twice"),
            Self::BadResults(signature) => {
                write!(
                    f,
                    "a function returns nothing, one value, two i32 or two i64, unlike {signature}"
                )
            }
            Self::BadMemoryResult(signature) => write!(
                f,
                "a function that returns through memory takes the address as its first parameter, \
                 and returns at least one byte and no other result, unlike {signature}"
            ),
            Self::MisplacedEllipsis => f.write_str("`...` must follow the last parameter"),
            Self::VariadicDefinition => {
                f.write_str("a variadic function can be declared and called, but not defined")
            }
            Self::TooManyParameters => {
                write!(f, "a function has at most {} parameters", Signature::MAX_PARAMETERS)
            }
            Self::NotUndefinedData { name } => {
                write!(f, "{name:?} is not data that awaits its definition")
            }
            Self::NotUndefinedFunction => {
                f.write_str("it is not a function that awaits its definition")
            }
            Self::BadAlignment { align, limit } => {
                write!(f, "the alignment must be a power of two up to {limit}, not {align}")
            }
            Self::MisalignedAddress { size } => {
                write!(f, "an address in byte data must be aligned to {size}")
            }
            Self::WrongMemory { holder, held } => {
                let holder = holder.unit_name();
                write!(f, "data of {holder} cannot hold or point to {}", held.unit_name())
            }
            Self::TooMuchData(memory) => {
                let limit = memory.capacity();
                write!(f, "a module holds at most {limit} {} of data", memory.unit_name())
            }
            Self::BadLiteral { text, ty } => write!(f, "`{}` is not an {ty}", text.escape_debug()),

            Self::ForeignSymbol(Symbol(number)) => {
                write!(f, "symbol {number} is not of this module")
            }
            Self::ForeignSlot(Slot(number)) => write!(f, "slot {number} is not of this function"),
            Self::ForeignBlock(Block(number)) => {
                write!(f, "block {number} is not of this function")
            }
            Self::ForeignVariable(Variable(number)) => {
                write!(f, "variable {number} is not of this function")
            }
            Self::ForeignValue => f.write_str("a value is not of this function"),
            Self::NoSuchParameter { signature, position } => {
                write!(f, "{signature} has no parameter {position}")
            }

            Self::TooManySlotBytes { limit } => {
                write!(f, "a function's slots take at most {limit} bytes")
            }
            Self::TooManyNodes { limit } => write!(f, "a function has at most {limit} nodes"),

            Self::BegunTwice(Block(number)) => write!(f, "block {number} is begun twice"),
            Self::NeverBegun(Block(number)) => {
                write!(f, "block {number} is jumped to but never begun")
            }
            Self::NoTerminator(Block(number)) => write!(f, "block {number} has no terminator"),
            Self::BlockEnded => f.write_str("the block has ended; begin another"),
            Self::ValueOutsideBlock => {
                f.write_str("a value is used outside its block; assign it to a variable")
            }

            Self::WrongFamily { op, expected } => {
                write!(f, "{op:?} is not an operator of the kind {expected:?}")
            }
            Self::OperandCount { op, found } => {
                write!(f, "{op:?} takes ({}), not {found}", commas(op.operand_types()))
            }
            Self::OperandType { op, position, expected, found } => {
                write!(f, "operand {} of {op:?} must be {expected}, not {found}", position + 1)
            }
            Self::ResultCount { expected, found } => {
                write!(f, "the function returns ({}), not {found} values", commas(expected))
            }
            Self::CallOfData { name } => write!(f, "{name:?} is data, not a function"),
            Self::UnpromotedArgument => {
                f.write_str("C takes no f32 in place of `...`; convert it with F32ToF64")
            }
            Self::IndirectSignature { declared, used } => {
                write!(f, "the callee is {declared}, but is called as {used}")
            }
            Self::CallSignature { name, declared, used } => {
                write!(f, "{name:?} is {declared}, but is called as {used}")
            }

            Self::InFunction { name, error } => write!(f, "function {name:?}: {error}"),
        }
    }
}
