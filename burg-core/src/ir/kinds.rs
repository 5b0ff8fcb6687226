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
    /// Chooses between its second and its third operand.
    Select,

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
            Self::Const | Self::Get | Self::Symbol | Self::Slot | Self::Select => None,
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
pub(super) struct Format {
    pub(super) memory: Memory,
    /// Its size in the units of its memory.
    pub(super) units: u32,
    /// Whether a load extends its sign.
    pub(super) is_signed: bool,
    /// Whether its address must be a multiple of its size.
    pub(super) is_aligned: bool,
}

impl Format {
    pub(super) const I8: Self = Self::bytes(1, true);
    pub(super) const U8: Self = Self::bytes(1, false);
    pub(super) const I16: Self = Self::bytes(2, true);
    pub(super) const U16: Self = Self::bytes(2, false);
    pub(super) const I32: Self = Self::bytes(4, true);
    pub(super) const I64: Self = Self::bytes(8, true);
    pub(super) const F32: Self = Self::bytes(4, false);
    pub(super) const F64: Self = Self::bytes(8, false);
    pub(super) const WORD: Self = Self { memory: Memory::Words, ..Self::I8 };
    pub(super) const UNALIGNED_I16: Self = Self::I16.unaligned();
    pub(super) const UNALIGNED_U16: Self = Self::U16.unaligned();
    pub(super) const UNALIGNED_I32: Self = Self::I32.unaligned();
    pub(super) const UNALIGNED_I64: Self = Self::I64.unaligned();
    pub(super) const UNALIGNED_F32: Self = Self::F32.unaligned();
    pub(super) const UNALIGNED_F64: Self = Self::F64.unaligned();

    const fn bytes(units: u32, is_signed: bool) -> Self {
        Self { memory: Memory::Bytes, units, is_signed, is_aligned: true }
    }

    const fn unaligned(self) -> Self {
        Self { is_aligned: false, ..self }
    }

    /// The packed value that a load gives, from the zero-extended bits that it read.
    pub(super) fn extend(self, bits: i64) -> i64 {
        let unused = 64 - 8 * self.memory.bytes_in(self.units);
        if self.is_signed { bits << unused >> unused } else { bits }
    }
}
