//! The values of the grammar's nonterminals and families.

use crate::chip::{Branch, Long, Memory};
use crate::code::Word;

/// A word of memory that is shifted left as it is read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scaled {
    pub(crate) word: Word,
    pub(crate) shift: u8,
}

/// An instruction that reads memory, and its twin with a long immediate.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Twins {
    pub(crate) memory: Memory,
    pub(crate) immediate: Long,
}

/// What a store reads.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Source {
    /// The accumulator, shifted left.
    Accumulator(u8),
    Product,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sign {
    Signed,
    Unsigned,
}

/// One result of a division.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Quotient,
    Remainder,
}

/// A division, and which of its results is wanted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Division {
    pub(crate) part: Part,
    pub(crate) sign: Sign,
}

/// A comparison of two words.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Relation {
    /// How to widen the operands.
    pub(crate) sign: Sign,
    /// The branch that is taken on their difference if the relation holds.
    pub(crate) branch: Branch,
}

impl Relation {
    pub(crate) const fn signed(branch: Branch) -> Self {
        Self { sign: Sign::Signed, branch }
    }

    pub(crate) const fn unsigned(branch: Branch) -> Self {
        Self { sign: Sign::Unsigned, branch }
    }
}

/// The right operand of a comparison.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Comparand {
    Word(Word),
    /// Not negative, so that it means the same signed and unsigned.
    Constant(i16),
}
