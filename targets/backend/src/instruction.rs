//! Instructions.

use crate::{Form, Kind, Opcode, Operand, Operands, Reg};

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
        self.operands.iter().flat_map(|operand| operand.registers()).flatten()
    }

    /// Replaces each register that it reads, in the order of [`reads`](Self::reads).
    #[inline]
    pub(crate) fn rename(&mut self, mut new: impl FnMut(Reg) -> Reg) {
        self.operands.iter_mut().for_each(|operand| operand.rename(&mut new));
    }

    /// Its form, if it is one of the target's opcodes.
    #[inline]
    pub(crate) fn form(&self) -> Option<&'static Form> {
        match self.operation {
            Operation::Machine(opcode) => Some(opcode.form()),
            _ => None,
        }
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
