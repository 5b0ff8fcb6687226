//! The instructions that the contenders emit.

use super::grammars::Op;

/// A virtual register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reg(pub u16);

/// Stands where an instruction has no register.
pub const NO_REG: Reg = Reg(0);
/// The base of local variables.
pub const FRAME: Reg = Reg(1);
/// The base of global variables.
pub const GLOBALS: Reg = Reg(2);

/// `base + (index << scale) + offset`. An operand that is no address uses some of the fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address {
    base: Reg,
    index: Reg,
    scale: u8,
    offset: i32,
}

impl Address {
    /// `base + offset`.
    #[inline]
    pub fn new(base: Reg, offset: i32) -> Self {
        Self { base, index: NO_REG, scale: 0, offset }
    }

    /// `base + (index << scale) + offset`.
    #[inline]
    pub fn indexed(base: Reg, (index, scale): (Reg, u8), offset: i32) -> Self {
        Self { base, index, scale, offset }
    }
}

/// What an instruction's second operand is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mode {
    Register,
    Immediate,
    Memory,
    /// Memory, with an immediate in place of the first operand.
    ImmediateAndMemory,
}

/// The operator stands for the opcode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    op: Op,
    mode: Mode,
    first: u16,
    second: Address,
}

/// A list of instructions. Each method adds one, and returns the register of its result.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Code(pub Vec<Instruction>);

impl Code {
    #[inline]
    fn push(&mut self, op: Op, mode: Mode, first: u16, second: Address) -> Reg {
        self.0.push(Instruction { op, mode, first, second });
        Reg(self.0.len() as u16)
    }

    /// On two registers.
    #[inline]
    pub fn registers(&mut self, op: Op, a: Reg, b: Reg) -> Reg {
        self.push(op, Mode::Register, a.0, Address::new(b, 0))
    }

    /// On a register and an immediate.
    #[inline]
    pub fn immediate(&mut self, op: Op, a: Reg, k: i32) -> Reg {
        self.push(op, Mode::Immediate, a.0, Address::new(NO_REG, k))
    }

    /// On a register and memory.
    #[inline]
    pub fn memory(&mut self, op: Op, a: Reg, at: Address) -> Reg {
        self.push(op, Mode::Memory, a.0, at)
    }

    /// On an immediate of 16 bits and memory.
    #[inline]
    pub fn immediate_and_memory(&mut self, op: Op, k: i32, at: Address) -> Reg {
        self.push(op, Mode::ImmediateAndMemory, k as u16, at)
    }
}
