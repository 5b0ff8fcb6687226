//! A small machine with any number of 64-bit registers. A narrow value is kept with zeros above it.

use crate::grammar::{Alu, Checked, Fill, Shift, Single, Ty};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, ExtFuncData, ExternalName, Function, StackSlot, Value};
use std::ops::Range;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Reg(pub(crate) u32);

impl Reg {
    /// It holds the address of the function's stack slots.
    pub(crate) const FRAME: Self = Self(0);

    /// Each of Cranelift's values has a register of its own.
    pub(crate) fn home(value: Value) -> Self {
        Self(value.as_u32() + 1)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Address {
    pub(crate) base: Reg,
    pub(crate) offset: i64,
}

impl Address {
    pub(crate) fn in_frame(offset: i32) -> Self {
        Self { base: Reg::FRAME, offset: offset.into() }
    }

    pub(crate) fn plus(self, offset: i32) -> Self {
        Self { offset: self.offset + i64::from(offset), ..self }
    }
}

/// An instruction reads as many of its bits as its type has.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Operand {
    Reg(Reg),
    Immediate(i64),
    Memory(Address),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Condition {
    pub(crate) cond: IntCC,
    pub(crate) ty: Ty,
    pub(crate) a: Reg,
    pub(crate) b: Operand,
}

impl Condition {
    pub(crate) fn is_set(a: Reg) -> Self {
        Self { cond: IntCC::NotEqual, ty: Ty::I64, a, b: Operand::Immediate(0) }
    }
}

/// A part of [`Code::lists`] or of [`Code::edges`].
pub(crate) type Span = Range<u32>;

/// A way to a block, on which all of `from` is copied to `to` at once.
#[derive(Clone, Debug)]
pub(crate) struct Edge {
    pub(crate) block: Block,
    pub(crate) from: Span,
    pub(crate) to: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Instruction {
    Move {
        ty: Ty,
        to: Reg,
        from: Operand,
    },
    Address {
        to: Reg,
        at: Address,
    },
    Load {
        fill: Fill,
        from: Ty,
        ty: Ty,
        to: Reg,
        at: Address,
    },
    Store {
        width: Ty,
        at: Address,
        from: Operand,
    },
    Update {
        alu: Alu,
        ty: Ty,
        at: Address,
        b: Operand,
    },
    Binary {
        alu: Alu,
        ty: Ty,
        to: Reg,
        a: Reg,
        b: Operand,
    },
    Shift {
        shift: Shift,
        ty: Ty,
        to: Reg,
        a: Reg,
        by: Operand,
    },
    Unary {
        single: Single,
        ty: Ty,
        to: Reg,
        a: Reg,
    },
    Checked {
        checked: Checked,
        ty: Ty,
        to: Reg,
        flag: Reg,
        a: Reg,
        b: Operand,
    },
    Resize {
        fill: Fill,
        from: Ty,
        ty: Ty,
        to: Reg,
        a: Reg,
    },
    Set {
        to: Reg,
        test: Condition,
    },
    Select {
        to: Reg,
        test: Condition,
        a: Reg,
        b: Reg,
    },
    Jump {
        edges: Span,
    },
    /// It takes the first edge if the test holds, and else the second.
    Branch {
        test: Condition,
        edges: Span,
    },
    /// The first edge is for an index past the others.
    Table {
        index: Reg,
        edges: Span,
    },
    Call {
        callee: usize,
        arguments: Span,
        results: Span,
    },
    Return {
        results: Span,
    },
    Trap,
    TrapIf {
        test: Condition,
        wanted: bool,
    },
}

/// One function's instructions.
#[derive(Clone, Debug, Default)]
pub struct Code {
    pub(crate) instructions: Vec<Instruction>,
    /// By block, its first instruction.
    pub(crate) labels: Vec<usize>,
    pub(crate) edges: Vec<Edge>,
    pub(crate) lists: Vec<Reg>,
    pub(crate) callees: Vec<ExternalName>,
    pub(crate) parameters: Span,
    pub(crate) registers: u32,
    pub(crate) frame_size: usize,
}

fn rounded_size(function: &Function, slot: StackSlot) -> i32 {
    function.sized_stack_slots[slot].size.next_multiple_of(16) as i32
}

/// The slots lie in the frame in their own order.
pub(crate) fn slot_offset(function: &Function, slot: StackSlot) -> i32 {
    function
        .sized_stack_slots
        .keys()
        .take_while(|&it| it != slot)
        .map(|it| rounded_size(function, it))
        .sum()
}

impl Code {
    /// How many instructions it has.
    pub fn size(&self) -> usize {
        self.instructions.len()
    }

    /// Empties it for a function.
    pub(crate) fn start(&mut self, function: &Function) {
        self.instructions.clear();
        self.edges.clear();
        self.lists.clear();
        self.callees.clear();
        self.labels.resize(function.dfg.num_blocks(), 0);
        self.registers = function.dfg.num_values() as u32 + 1;
        self.frame_size =
            function.sized_stack_slots.keys().map(|it| rounded_size(function, it) as usize).sum();
        let parameters =
            function.layout.entry_block().map_or(&[][..], |it| function.dfg.block_params(it));
        self.parameters = self.list(parameters.iter().copied().map(Reg::home));
    }

    #[inline]
    pub(crate) fn push(&mut self, instruction: Instruction) {
        self.instructions.push(instruction);
    }

    fn fresh(&mut self) -> Reg {
        self.registers += 1;
        Reg(self.registers - 1)
    }

    /// Adds an instruction that writes a new register, and returns that.
    #[inline]
    pub(crate) fn value(&mut self, instruction: impl FnOnce(Reg) -> Instruction) -> Reg {
        let to = self.fresh();
        self.push(instruction(to));
        to
    }

    pub(crate) fn load(&mut self, fill: Fill, (from, ty): (Ty, Ty), at: Address) -> Reg {
        self.value(|to| Instruction::Load { fill, from, ty, to, at })
    }

    pub(crate) fn checked(&mut self, checked: Checked, ty: Ty, a: Reg, b: Operand) -> (Reg, Reg) {
        let flag = self.fresh();
        (self.value(|to| Instruction::Checked { checked, ty, to, flag, a, b }), flag)
    }

    pub(crate) fn label(&mut self, block: Block) {
        self.labels[block.as_u32() as usize] = self.instructions.len();
    }

    pub(crate) fn list(&mut self, registers: impl Iterator<Item = Reg>) -> Span {
        let start = self.lists.len() as u32;
        self.lists.extend(registers);
        start..self.lists.len() as u32
    }

    /// Deals the arguments out to the targets, each of which takes one for each parameter.
    pub(crate) fn edges<'a>(
        &mut self,
        targets: impl Iterator<Item = (Block, &'a [Value])>,
        mut arguments: impl Iterator<Item = Reg>,
    ) -> Span {
        let start = self.edges.len() as u32;
        for (block, parameters) in targets {
            let from = self.list(arguments.by_ref().take(parameters.len()));
            let to = self.list(parameters.iter().copied().map(Reg::home));
            self.edges.push(Edge { block, from, to });
        }
        start..self.edges.len() as u32
    }

    pub(crate) fn call(
        &mut self,
        callee: &ExtFuncData,
        arguments: impl Iterator<Item = Reg>,
        results: impl Iterator<Item = Reg>,
    ) {
        let (arguments, results) = (self.list(arguments), self.list(results));
        self.push(Instruction::Call { callee: self.callees.len(), arguments, results });
        self.callees.push(callee.name.clone());
    }
}
