//! Registers, operands and instructions.

use crate::{Kind, Opcode};
use burg::ir::SymbolOffset;
use core::fmt;

/// A virtual register, or one of the machine's 32 integer and 32 floating-point registers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Reg(pub(crate) u32);

impl Reg {
    /// The integer register that always reads 0.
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
    /// The address of these two words in read-only memory.
    Pooled([u32; 2]),
    /// A place in the function's final code: a label, or the instruction after it.
    #[non_exhaustive]
    Label {
        /// The label's number.
        label: u32,
        /// Whether one instruction is skipped.
        skips: bool,
    },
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

/// A machine opcode, or a movement of values that register allocation gives its final form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operation<O> {
    /// One of the target's opcodes.
    Machine(O),
    /// Copies its operand to its result.
    Copy,
    /// Gives its result the value 0.
    Zero,
    /// Takes the parameter whose position is its operand. These start the function.
    Parameter,
    /// Passes its operand to the call or the return that follows. These come directly before it.
    Pass,
    /// Takes the result whose position is its operand from the call before.
    Receive,
}

/// An operation with its result and operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction<O> {
    /// What it does.
    pub operation: Operation<O>,
    /// The register that it writes.
    pub result: Option<Reg>,
    /// What it reads.
    pub operands: [Operand; 3],
    pub(crate) inverted: bool,
    pub(crate) annulled: bool,
}

impl<O: Opcode> Instruction<O> {
    /// A machine instruction.
    pub fn new(opcode: O, result: impl Into<Option<Reg>>, operands: impl Operands) -> Self {
        Self::of(Operation::Machine(opcode), result.into(), operands)
    }

    pub(crate) fn of(operation: Operation<O>, result: Option<Reg>, given: impl Operands) -> Self {
        Self { operation, result, operands: given.into_array(), inverted: false, annulled: false }
    }

    /// The registers that it reads.
    pub fn reads(&self) -> impl Iterator<Item = Reg> {
        self.operands.iter().filter_map(|operand| match *operand {
            Operand::Reg(reg) => Some(reg),
            _ => None,
        })
    }

    pub(crate) fn reads_mut(&mut self) -> impl Iterator<Item = &mut Reg> {
        self.operands.iter_mut().filter_map(|operand| match operand {
            Operand::Reg(reg) => Some(reg),
            _ => None,
        })
    }

    /// How many machine instructions it is. Movements of values count as none.
    pub fn size(&self) -> u32 {
        match self.operation {
            Operation::Machine(opcode) => opcode.form().size(),
            _ => 0,
        }
    }

    /// How freely it may be moved.
    pub fn kind(&self) -> Kind {
        match self.operation {
            Operation::Machine(opcode) => opcode.form().kind(),
            Operation::Copy | Operation::Zero => Kind::Pure,
            _ => Kind::Ordered,
        }
    }
}
