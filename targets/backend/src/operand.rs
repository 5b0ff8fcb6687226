//! Registers, and the other things that an instruction reads.

use burg::ir::SymbolOffset;
use core::fmt;

/// A virtual register, or one of the machine's 32 integer and 32 floating-point registers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Reg(pub(crate) u32);

impl Reg {
    /// Integer register 0, which on MIPS, SPARC and RISC-V always reads 0.
    pub const ZERO: Self = Self(0);
    const MACHINE: u32 = 64;

    /// The machine's integer register of this number, which must be below 32.
    pub const fn integer(number: u32) -> Self {
        assert!(number < 32);
        Self(number)
    }

    /// The machine's floating-point register of this number, which must be below 32.
    pub const fn float(number: u32) -> Self {
        assert!(number < 32);
        Self(32 + number)
    }

    /// The number of a virtual register.
    #[inline]
    pub const fn virtual_index(self) -> Option<usize> {
        if self.0 < Self::MACHINE { None } else { Some((self.0 - Self::MACHINE) as usize) }
    }

    /// The number of a machine register: integer registers from 0, floating-point ones from 32.
    #[inline]
    pub const fn machine_index(self) -> Option<usize> {
        if self.0 < Self::MACHINE { Some(self.0 as usize) } else { None }
    }

    #[inline]
    pub(crate) const fn of_virtual(index: usize) -> Self {
        Self(index as u32 + Self::MACHINE)
    }

    #[inline]
    pub(crate) const fn is_machine_float(self) -> bool {
        self.0 >= 32 && self.0 < Self::MACHINE
    }

    /// A machine register's bit in a set.
    #[inline]
    pub(crate) const fn bit(self) -> u64 {
        1 << self.0
    }
}

impl fmt::Debug for Reg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.virtual_index() {
            Some(index) => write!(f, "v{index}"),
            None if self.is_machine_float() => write!(f, "f{}", self.0 - 32),
            None => write!(f, "r{}", self.0),
        }
    }
}

/// What an instruction reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operand {
    /// Nothing: the instruction has fewer operands.
    None,
    /// A register.
    Reg(Reg),
    /// An immediate.
    Number(i32),
    /// A whole address.
    Symbol(SymbolOffset),
    /// `%hi` of an address.
    High(SymbolOffset),
    /// `%lo` of an address.
    Low(SymbolOffset),
    /// The address of a number in read-only memory, given by its high and its low word. For a form
    /// that gives an `f32`, the first word is all of it.
    Pooled([u32; 2]),
    /// A place in the function's final code: a label, or the instruction after it.
    #[non_exhaustive]
    Label {
        /// The label's number.
        label: u32,
        /// Whether one instruction is skipped.
        skips: bool,
    },
    /// An immediate of 64 bits.
    Wide(i64),
    /// Two registers, for a form that reads more than three. Its capital mark gives the second.
    Pair(Reg, Reg),
    /// The memory at `base + index * scale + offset`, for a machine on which an operand can be there.
    Memory {
        /// The register that the address starts from.
        base: Reg,
        /// The register that is scaled and added, unless `scale` is 0.
        index: Reg,
        /// The factor.
        scale: u8,
        /// The constant that is added.
        offset: i32,
    },
    /// The memory at a symbol, for such a machine.
    MemoryAt(SymbolOffset),
}

impl Operand {
    /// The [memory](Self::Memory) at `base + offset`.
    pub const fn memory(base: Reg, offset: i32) -> Self {
        Self::Memory { base, index: base, scale: 0, offset }
    }

    /// The registers that it reads.
    #[inline]
    pub(crate) fn registers(self) -> [Option<Reg>; 2] {
        match self {
            Self::Reg(base) | Self::Memory { base, scale: 0, .. } => [Some(base), None],
            Self::Pair(base, index) | Self::Memory { base, index, .. } => [Some(base), Some(index)],
            _ => [None, None],
        }
    }

    /// Replaces each register that it reads, in the order of [`registers`](Self::registers).
    #[inline]
    pub(crate) fn rename(&mut self, mut new: impl FnMut(Reg) -> Reg) {
        match self {
            Self::Reg(base) | Self::Memory { base, scale: 0, .. } => *base = new(*base),
            Self::Pair(base, index) | Self::Memory { base, index, .. } => {
                *base = new(*base);
                *index = new(*index);
            }
            _ => {}
        }
    }
}

impl From<Reg> for Operand {
    fn from(reg: Reg) -> Self {
        Self::Reg(reg)
    }
}

impl From<i32> for Operand {
    fn from(number: i32) -> Self {
        Self::Number(number)
    }
}

/// The address of the number in read-only memory.
impl From<f32> for Operand {
    fn from(number: f32) -> Self {
        Self::Pooled([number.to_bits(), 0])
    }
}

/// The address of the number in read-only memory.
impl From<f64> for Operand {
    fn from(number: f64) -> Self {
        Self::Pooled([(number.to_bits() >> 32) as u32, number.to_bits() as u32])
    }
}

/// The sum of a register and an operand. It fills two of an instruction's operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address(Reg, Operand);

impl Address {
    /// `base + offset`.
    pub fn new(base: Reg, offset: impl Into<Operand>) -> Self {
        Self(base, offset.into())
    }
}

/// An instruction's operands: one, a tuple of up to three, an [`Address`], or an address and the
/// register to store there.
pub trait Operands {
    /// The operands, padded with [`Operand::None`].
    fn into_array(self) -> [Operand; 3];
}

impl Operands for () {
    #[inline]
    fn into_array(self) -> [Operand; 3] {
        [Operand::None; 3]
    }
}

impl<A: Into<Operand>> Operands for A {
    #[inline]
    fn into_array(self) -> [Operand; 3] {
        [self.into(), Operand::None, Operand::None]
    }
}

impl<A: Into<Operand>, B: Into<Operand>> Operands for (A, B) {
    #[inline]
    fn into_array(self) -> [Operand; 3] {
        [self.0.into(), self.1.into(), Operand::None]
    }
}

impl<A: Into<Operand>, B: Into<Operand>, C: Into<Operand>> Operands for (A, B, C) {
    #[inline]
    fn into_array(self) -> [Operand; 3] {
        [self.0.into(), self.1.into(), self.2.into()]
    }
}

impl Operands for Address {
    #[inline]
    fn into_array(self) -> [Operand; 3] {
        (self.0, self.1).into_array()
    }
}

impl Operands for (Address, Reg) {
    #[inline]
    fn into_array(self) -> [Operand; 3] {
        (self.0.0, self.0.1, self.1).into_array()
    }
}
