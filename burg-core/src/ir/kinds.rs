//! The kinds of operator, by which the builder, the text form and the interpreter tell them apart.

use super::evaluate::{Conversion, FloatOp, IntegerOp, Relation};
use super::types::Memory;

/// What an operator does, apart from its types. The operator table gives one for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Gives its payload.
    Const,
    /// Reads a variable.
    Get,
    /// Gives an address relative to a symbol.
    Symbol,
    /// Gives an address relative to a stack slot.
    Slot,
    /// Reads memory at its operand.
    Load(Format),
    /// Computes an integer from integers of the same type.
    Integer(IntegerOp),
    /// Computes a float from floats of the same type.
    Float(FloatOp),
    /// Computes a value of another type than its operands'.
    Convert(Conversion),
    /// Gives 1 if the relation holds of its operands, and else 0.
    Compare(Relation),

    /// Assigns a variable.
    Set,
    /// Writes its second operand to memory at its first.
    Store(Format),
    /// Passes an argument to the call that follows.
    Arg,
    /// Calls a function, and assigns the results to variables.
    Call,

    /// Goes to a block.
    Jump,
    /// Goes to one block if the relation holds of its operands, and else to another.
    Branch(Relation),
    /// Goes to the block that a table gives for its operand.
    Switch,
    /// Returns its operands.
    Return,
    /// Stops the program.
    Trap,
}

impl Kind {
    /// Whether an operator of this kind ends its block.
    pub(super) fn is_terminator(self) -> bool {
        matches!(self, Self::Jump | Self::Branch(_) | Self::Switch | Self::Return | Self::Trap)
    }

    /// Whether an operator of this kind may change what a load gives.
    pub(super) fn writes_memory(self) -> bool {
        matches!(self, Self::Store(_) | Self::Call)
    }

    /// The family, if a front end names operators of this kind itself. The builder chooses the
    /// others by their types.
    pub(super) fn family(self) -> Option<Family> {
        match self {
            Self::Integer(_) | Self::Float(_) | Self::Convert(_) | Self::Compare(_) => {
                Some(Family::Arithmetic)
            }
            Self::Load(_) => Some(Family::Load),
            Self::Store(_) => Some(Family::Store),
            Self::Branch(_) => Some(Family::Branch),
            Self::Const | Self::Get | Self::Symbol | Self::Slot => None,
            Self::Set | Self::Arg | Self::Call => None,
            Self::Jump | Self::Switch | Self::Return | Self::Trap => None,
        }
    }
}

/// The operators that one method of the builder accepts. Messages show these names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Family {
    /// Functions of their operands alone.
    Arithmetic,
    Load,
    Store,
    Branch,
}

/// The form in which a load finds a value in memory, or a store leaves it there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    I8,
    U8,
    I16,
    U16,
    I32,
    F32,
    F64,
    /// One word of word memory. All other formats are in byte memory.
    Word,
}

impl Format {
    pub(super) fn memory(self) -> Memory {
        if self == Self::Word { Memory::Words } else { Memory::Bytes }
    }

    /// Its size in the units of its memory, which is also its alignment.
    pub(super) fn units(self) -> u32 {
        match self {
            Self::I8 | Self::U8 | Self::Word => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::F32 => 4,
            Self::F64 => 8,
        }
    }

    /// The packed value that a load gives, from the zero-extended bits that it read.
    pub(super) fn extend(self, bits: i64) -> i64 {
        match self {
            Self::I8 => (bits as i8).into(),
            Self::I16 | Self::Word => (bits as i16).into(),
            Self::I32 => (bits as i32).into(),
            Self::U8 | Self::U16 | Self::F32 | Self::F64 => bits,
        }
    }
}
