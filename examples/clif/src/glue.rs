//! What each of Cranelift's instructions is, in the grammar's terms.

use crate::grammar::{Alu, Checked, Fill, Op, Shift, Single, Ty};
use crate::machine::{Reg, slot_offset};
use burg::view::{self, Describer, Description, Effect, Ssa};
use cranelift_codegen::ir::{
    Block, Endianness, Function, Inst, InstructionData as Data, Opcode, Type, Value, ValueDef,
    types,
};
use std::fmt;

/// A part of a function.
#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    function: &'a Function,
    part: Part,
}

#[derive(Clone, Copy)]
enum Part {
    /// The start of a block.
    Label(Block),
    /// A call, or an instruction that has no result or several.
    Inst(Inst),
    Value(Value),
}

/// The function's blocks, each with its parts in order.
pub(crate) fn blocks(function: &Function) -> impl Iterator<Item = impl Iterator<Item = Node<'_>>> {
    let parts = move |inst: Inst| {
        // A call's results arrive in their registers, as a block's parameters do.
        let results = if function.dfg.insts[inst].opcode().is_call() {
            &[]
        } else {
            function.dfg.inst_results(inst)
        };
        (results.len() != 1)
            .then_some(Part::Inst(inst))
            .into_iter()
            .chain(results.iter().copied().map(Part::Value))
    };
    function.layout.blocks().map(move |block| {
        let parts = [Part::Label(block)]
            .into_iter()
            .chain(function.layout.block_insts(block).flat_map(parts));
        parts.map(move |part| Node { function, part })
    })
}

pub(crate) fn ty(of: Type) -> Option<Ty> {
    Some(match of {
        types::I8 => Ty::I8,
        types::I16 => Ty::I16,
        types::I32 => Ty::I32,
        types::I64 => Ty::I64,
        _ => return None,
    })
}

/// The families of instructions that differ only in a field.
#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Binary(Alu),
    Shift(Shift),
    Unary(Single),
    Checked(Checked),
    Resize(Fill),
    Load(Fill, Ty),
    Store(Ty),
    Other,
}

#[inline]
pub(crate) fn kind(opcode: Opcode) -> Kind {
    match opcode {
        Opcode::Iadd => Kind::Binary(Alu::Add),
        Opcode::Isub => Kind::Binary(Alu::Sub),
        Opcode::Imul => Kind::Binary(Alu::Mul),
        Opcode::Umulhi => Kind::Binary(Alu::MulHigh),
        Opcode::Smulhi => Kind::Binary(Alu::MulHighSigned),
        Opcode::Band => Kind::Binary(Alu::And),
        Opcode::Bor => Kind::Binary(Alu::Or),
        Opcode::Bxor => Kind::Binary(Alu::Xor),
        Opcode::Umin => Kind::Binary(Alu::Min),
        Opcode::Smin => Kind::Binary(Alu::MinSigned),
        Opcode::Umax => Kind::Binary(Alu::Max),
        Opcode::Smax => Kind::Binary(Alu::MaxSigned),
        Opcode::Udiv => Kind::Binary(Alu::Div),
        Opcode::Sdiv => Kind::Binary(Alu::DivSigned),
        Opcode::Urem => Kind::Binary(Alu::Rem),
        Opcode::Srem => Kind::Binary(Alu::RemSigned),
        Opcode::Ishl => Kind::Shift(Shift::Left),
        Opcode::Ushr => Kind::Shift(Shift::Right),
        Opcode::Sshr => Kind::Shift(Shift::RightSigned),
        Opcode::Rotl => Kind::Shift(Shift::RotateLeft),
        Opcode::Rotr => Kind::Shift(Shift::RotateRight),
        Opcode::Ineg => Kind::Unary(Single::Neg),
        Opcode::Bnot => Kind::Unary(Single::Not),
        Opcode::Iabs => Kind::Unary(Single::Abs),
        Opcode::Clz => Kind::Unary(Single::LeadingZeros),
        Opcode::Cls => Kind::Unary(Single::LeadingSigns),
        Opcode::Ctz => Kind::Unary(Single::TrailingZeros),
        Opcode::Popcnt => Kind::Unary(Single::Ones),
        Opcode::Bitrev => Kind::Unary(Single::Reverse),
        Opcode::Bswap => Kind::Unary(Single::SwapBytes),
        Opcode::UaddOverflow => Kind::Checked(Checked::Add),
        Opcode::SaddOverflow => Kind::Checked(Checked::AddSigned),
        Opcode::UsubOverflow => Kind::Checked(Checked::Sub),
        Opcode::SsubOverflow => Kind::Checked(Checked::SubSigned),
        Opcode::UmulOverflow => Kind::Checked(Checked::Mul),
        Opcode::SmulOverflow => Kind::Checked(Checked::MulSigned),
        Opcode::Uextend | Opcode::Ireduce => Kind::Resize(Fill::Zeros),
        Opcode::Sextend => Kind::Resize(Fill::Sign),
        Opcode::Uload8 => Kind::Load(Fill::Zeros, Ty::I8),
        Opcode::Sload8 => Kind::Load(Fill::Sign, Ty::I8),
        Opcode::Uload16 => Kind::Load(Fill::Zeros, Ty::I16),
        Opcode::Sload16 => Kind::Load(Fill::Sign, Ty::I16),
        Opcode::Uload32 => Kind::Load(Fill::Zeros, Ty::I32),
        Opcode::Sload32 => Kind::Load(Fill::Sign, Ty::I32),
        Opcode::Istore8 => Kind::Store(Ty::I8),
        Opcode::Istore16 => Kind::Store(Ty::I16),
        Opcode::Istore32 => Kind::Store(Ty::I32),
        _ => Kind::Other,
    }
}

impl<'a> Node<'a> {
    fn value(self, value: Value) -> Self {
        Self { part: Part::Value(self.function.dfg.resolve_aliases(value)), ..self }
    }

    fn inst(self) -> Option<Inst> {
        match self.part {
            Part::Label(_) => None,
            Part::Inst(inst) => Some(inst),
            Part::Value(value) => self.function.dfg.value_def(value).inst(),
        }
    }

    fn ty(self) -> Option<Ty> {
        let Part::Value(value) = self.part else { return None };
        ty(self.function.dfg.value_type(value))
    }

    /// The register that holds a value wherever it is read.
    pub(crate) fn home(self) -> Reg {
        let Part::Value(value) = self.part else {
            unreachable!("only values are read and assigned")
        };
        Reg::home(value)
    }

    pub(crate) fn block(self) -> Block {
        let Part::Label(block) = self.part else { unreachable!("only a block's start is a label") };
        block
    }

    /// Where a branch can go, each with the parameters there.
    pub(crate) fn targets(self) -> impl Iterator<Item = (Block, &'a [Value])> {
        self.inst().into_iter().flat_map(move |inst| targets(self.function, inst))
    }

    pub(crate) fn result_homes(self) -> impl Iterator<Item = Reg> {
        self.inst()
            .into_iter()
            .flat_map(move |inst| self.function.dfg.inst_results(inst))
            .copied()
            .map(Reg::home)
    }

    /// `None` if the instruction or one of its types is out of scope.
    fn describe_inst(self, inst: Inst, node: &mut Describer<'a, Self>) -> Option<Description<Op>> {
        let (dfg, data) = (&self.function.dfg, &self.function.dfg.insts[inst]);
        let (arguments, results) = (dfg.inst_args(inst), dfg.inst_results(inst));
        let operands = arguments.iter().map(|&value| self.value(value));
        let of = |position: usize| ty(dfg.value_type(arguments[position]));
        let (result, offset) =
            (|| ty(dfg.value_type(results[0])), || little_endian_offset(self.function, data));
        // The arguments for a branch's targets follow its own.
        let with_edges = || dfg.inst_values(inst).map(|value| self.value(value));
        Some(match (kind(data.opcode()), data.opcode(), data) {
            (Kind::Binary(alu), ..) => node.is(Op::Binary(alu, result()?), operands),
            (Kind::Shift(shift), ..) => node.is(Op::Shifted(shift, result()?, of(1)?), operands),
            (Kind::Unary(single), ..) => node.is(Op::Unary(single, result()?), operands),
            (Kind::Checked(checked), ..) => node.is(Op::Overflowing(checked, result()?), operands),
            (Kind::Resize(fill), ..) => node.is(Op::Resize(fill, of(0)?, result()?), operands),
            (Kind::Load(fill, from), ..) => {
                node.with(Op::LoadNarrow(fill, from, result()?), offset()?, operands)
            }
            (Kind::Store(width), ..) => {
                node.with(Op::Store(width, of(0)?), offset()?, operands.rev())
            }
            (_, Opcode::Load, _) => node.with(Op::Load(result()?), offset()?, operands),
            (_, Opcode::Store, _) => {
                node.with(Op::Store(of(0)?, of(0)?), offset()?, operands.rev())
            }
            (_, Opcode::Iconst, Data::UnaryImm { imm, .. }) => {
                node.with(Op::Const(result()?), result()?.signed(imm.bits() as u64), [])
            }
            (.., &Data::StackAddr { stack_slot, offset, .. }) if result()? == Ty::I64 => {
                node.with(Op::Slot, slot_offset(self.function, stack_slot) + i32::from(offset), [])
            }
            (.., &Data::IntCompare { cond, .. }) => node.is(Op::Compare(cond, of(0)?), operands),
            (_, Opcode::Select | Opcode::SelectSpectreGuard, _) => {
                node.is(Op::Select(of(0)?, result()?), operands)
            }
            (_, Opcode::Nop, _) => node.is(Op::Nop, []),
            (_, Opcode::Jump, _) => node.is(Op::Jump, with_edges()),
            (_, Opcode::Brif, _) => node.is(Op::Branch(of(0)?), with_edges()),
            (_, Opcode::BrTable, _) => node.is(Op::Table, with_edges()),
            (_, Opcode::Call, &Data::Call { func_ref, .. }) => {
                node.with_ref(Op::Call, &dfg.ext_funcs[func_ref], operands)
            }
            (_, Opcode::Return, _) => node.is(Op::Return, operands),
            (_, Opcode::Trap, _) => node.is(Op::Trap, []),
            (_, Opcode::Trapz, _) => node.with(Op::TrapIf(of(0)?), false, operands),
            (_, Opcode::Trapnz, _) => node.with(Op::TrapIf(of(0)?), true, operands),
            _ => return None,
        })
    }

    /// One of the two results of an instruction.
    fn describe_result(
        self,
        inst: Inst,
        position: usize,
        node: &mut Describer<'a, Self>,
    ) -> Option<Description<Op>> {
        let dfg = &self.function.dfg;
        let Kind::Checked(checked) = kind(dfg.insts[inst].opcode()) else { return None };
        let op = [Op::Wrapped, Op::Overflowed][position](checked, ty(dfg.ctrl_typevar(inst))?);
        Some(node.is(op, [Self { part: Part::Inst(inst), ..self }]))
    }
}

pub(crate) fn targets(function: &Function, inst: Inst) -> impl Iterator<Item = (Block, &[Value])> {
    let dfg = &function.dfg;
    let calls = dfg.insts[inst].branch_destination(&dfg.jump_tables, &dfg.exception_tables);
    calls
        .iter()
        .map(|call| call.block(&dfg.value_lists))
        .map(|block| (block, dfg.block_params(block)))
}

pub(crate) fn little_endian_offset(function: &Function, data: &Data) -> Option<i32> {
    let order = data.memflags_data(&function.dfg)?.endianness(Endianness::Little);
    data.load_store_offset().filter(|_| order == Endianness::Little)
}

impl<'a> view::Node<'a> for Node<'a> {
    type Op = Op;

    fn describe(self, node: &mut Describer<'a, Self>) -> Description<Op> {
        let dfg = &self.function.dfg;
        let description = match self.part {
            Part::Label(_) => Some(node.is(Op::Label, [])),
            Part::Inst(inst) => self.describe_inst(inst, node),
            Part::Value(value) => match dfg.value_def(value) {
                ValueDef::Result(inst, _) if dfg.inst_results(inst).len() == 1 => {
                    self.describe_inst(inst, node)
                }
                ValueDef::Result(inst, position) => self.describe_result(inst, position, node),
                _ => None,
            },
        };
        description.unwrap_or_else(|| node.is_unsupported())
    }
}

impl<'a> Ssa<'a> for Node<'a> {
    fn index(self) -> usize {
        let dfg = &self.function.dfg;
        match self.part {
            Part::Value(value) => value.as_u32() as usize,
            Part::Inst(inst) => dfg.num_values() + inst.as_u32() as usize,
            Part::Label(block) => dfg.num_values() + dfg.num_insts() + block.as_u32() as usize,
        }
    }

    fn effect(self) -> Effect {
        match self.inst().map(|inst| self.function.dfg.insts[inst].opcode()) {
            Some(Opcode::Iconst | Opcode::StackAddr) => Effect::Constant,
            Some(opcode) if opcode.can_trap() => Effect::Ordered,
            Some(opcode) if opcode.can_load() => Effect::Reads,
            _ => Effect::Pure,
        }
    }

    fn read(self) -> Option<Op> {
        self.ty().map(Op::Read)
    }

    fn assign(self) -> Option<Op> {
        self.ty().map(Op::Assign)
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.inst(), self.part) {
            (Some(inst), _) => write!(f, "`{}`", self.function.dfg.display_inst(inst)),
            (None, Part::Value(value)) => {
                write!(f, "`{value}: {}`", self.function.dfg.value_type(value))
            }
            (None, _) => write!(f, "`{}`", self.block()),
        }
    }
}
