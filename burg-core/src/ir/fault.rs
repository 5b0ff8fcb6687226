//! What can go wrong in running a module.

use super::signature::Signature;
use alloc::string::String;
use core::fmt;

/// Why the interpreter stopped.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// The program reached `Trap`.
    Trap,
    /// The program divided by zero, which traps.
    DivisionByZero,
    /// Undefined: the lowest integer was divided by -1.
    DivisionOverflow,
    /// Undefined: a float was converted to an integer type that cannot hold it.
    ConversionOverflow,
    /// Undefined: this address is not a multiple of the size of the access.
    Misaligned(u32),
    /// Undefined: the access at this address is not within one piece of data or one slot.
    OutOfBounds(u32),
    /// Undefined: no function of the call's signature is at this address.
    BadCallee(u32),
    /// The module declares this symbol but does not define it.
    External(String),
    /// The module has no function of the name given.
    UnknownFunction,
    /// The arguments given do not match this signature.
    Arguments(Signature),
    /// The interpreter's fuel ran out.
    OutOfFuel,
    /// Calls are nested too deep, or their frames take too much memory.
    StackOverflow,
    /// Undefined: read-only data was written at this address.
    ReadOnly(u32),
    /// Undefined: this 64-bit address is far from all data, slots and functions.
    WildAddress(u64),
}

impl Fault {
    /// Whether compiled code also stops here. Other faults are undefined behaviour, or the
    /// interpreter's own limits.
    pub fn is_trap(&self) -> bool {
        matches!(self, Self::Trap | Self::DivisionByZero)
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Trap => f.write_str("trap"),
            Self::DivisionByZero => f.write_str("trap: division by zero"),
            Self::DivisionOverflow => f.write_str("the lowest integer is divided by -1"),
            Self::ConversionOverflow => {
                f.write_str("a float does not fit the integer that it is converted to")
            }
            Self::Misaligned(address) => write!(f, "misaligned access at {address:#x}"),
            Self::OutOfBounds(address) => write!(f, "access out of bounds at {address:#x}"),
            Self::BadCallee(address) => {
                write!(f, "no function of the call's signature is at {address:#x}")
            }
            Self::ReadOnly(address) => write!(f, "store to read-only data at {address:#x}"),
            Self::WildAddress(address) => write!(f, "nothing is at {address:#x}"),
            Self::External(name) => write!(f, "{name:?} is declared but not defined"),
            Self::UnknownFunction => f.write_str("the module has no such function"),
            Self::Arguments(signature) => write!(f, "the arguments do not match {signature}"),
            Self::OutOfFuel => f.write_str("the interpreter ran out of fuel"),
            Self::StackOverflow => f.write_str("the interpreter's stack is full"),
        }
    }
}

/// A [`Fault`] and where it happened.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RunError {
    /// The cause.
    pub fault: Fault,
    /// The function that was running, or was to be called.
    pub function: String,
}

impl fmt::Display for RunError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "function {:?}: {}", self.function, self.fault)
    }
}

impl core::error::Error for RunError {}
