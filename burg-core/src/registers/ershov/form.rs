//! The kinds of instruction that the plain machine has.

/// Where an operator's instruction wants its operands and puts its result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Form {
    pub(super) memory_last: bool,
    pub(super) pair_first: bool,
    pair_result: bool,
}

impl Form {
    /// Each operand in a register, and the result in any register.
    pub const REGISTERS: Self = Self { memory_last: false, pair_first: false, pair_result: false };

    /// The last operand may also be in memory.
    pub const fn memory_last(self) -> Self {
        Self { memory_last: true, ..self }
    }

    /// The first operand is held in two consecutive registers, as a dividend often is.
    pub const fn pair_first(self) -> Self {
        Self { pair_first: true, ..self }
    }

    /// The result is held in two consecutive registers, as a product often is.
    pub const fn pair_result(self) -> Self {
        Self { pair_result: true, ..self }
    }

    /// How many registers the result takes.
    #[inline]
    pub(super) fn width(self) -> u32 {
        if self.pair_result { 2 } else { 1 }
    }
}
