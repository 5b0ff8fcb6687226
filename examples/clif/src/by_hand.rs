//! The same job by a hand-written `match`, to time beside the grammar.
//!
//! It goes through each block backwards, so that it can leave out what all users have folded. It
//! folds immediates, addresses and comparisons as the grammar does, but no loads.

use crate::glue::{Kind, kind, little_endian_offset, targets, ty};
use crate::grammar::{Fill, Ty};
use crate::machine::{Address, Code, Condition, Instruction as I, Operand, Reg, slot_offset};
use cranelift_codegen::ir::{Block, Function, Inst, InstructionData as Data, Opcode, Value};

/// Its buffer.
#[derive(Debug, Default)]
pub struct Lowering {
    /// By value, whether something reads its register.
    is_needed: Vec<bool>,
}

struct Matcher<'a> {
    function: &'a Function,
    code: &'a mut Code,
    is_needed: &'a mut [bool],
    block: Block,
}

impl Lowering {
    /// Replaces `code` by that of a function. `None` if something is out of scope.
    pub fn lower(&mut self, function: &Function, code: &mut Code) -> Option<()> {
        let (dfg, layout) = (&function.dfg, &function.layout);
        code.start(function);
        self.is_needed.clear();
        self.is_needed.resize(dfg.num_values(), false);
        // The blocks come in any order, so values that cross between them are found first.
        for block in layout.blocks() {
            for value in layout.block_insts(block).flat_map(|inst| dfg.inst_values(inst)) {
                let value = dfg.resolve_aliases(value);
                let home = dfg.value_def(value).inst().and_then(|inst| layout.inst_block(inst));
                self.is_needed[value.as_u32() as usize] |= home != Some(block);
            }
        }
        for block in layout.blocks() {
            let start = code.instructions.len();
            code.label(block);
            let mut matcher = Matcher { function, code, is_needed: &mut self.is_needed, block };
            layout.block_insts(block).rev().try_for_each(|inst| matcher.inst(inst))?;
            code.instructions[start..].reverse();
        }
        Some(())
    }
}

impl<'a> Matcher<'a> {
    fn reg(&mut self, value: Value) -> Reg {
        let value = self.function.dfg.resolve_aliases(value);
        self.is_needed[value.as_u32() as usize] = true;
        Reg::home(value)
    }

    fn ty(&self, value: Value) -> Option<Ty> {
        ty(self.function.dfg.value_type(value))
    }

    /// The instruction that defines a value, if it may be folded here.
    fn definition(&self, value: Value) -> Option<&'a Data> {
        let inst = self.function.dfg.value_def(value).inst()?;
        let data = &self.function.dfg.insts[inst];
        let is_constant = matches!(data, Data::UnaryImm { .. } | Data::StackAddr { .. });
        (is_constant || self.function.layout.inst_block(inst) == Some(self.block)).then_some(data)
    }

    fn immediate(&self, value: Value) -> Option<i32> {
        let Data::UnaryImm { imm, .. } = self.definition(value)? else { return None };
        self.ty(value)?.signed(imm.bits() as u64).try_into().ok()
    }

    fn source(&mut self, value: Value) -> Operand {
        self.immediate(value)
            .map_or_else(|| Operand::Reg(self.reg(value)), |k| Operand::Immediate(k.into()))
    }

    fn address(&mut self, value: Value, access: &Data) -> Option<Address> {
        let at = match self.definition(value) {
            Some(&Data::StackAddr { stack_slot, offset, .. }) => {
                Address::in_frame(slot_offset(self.function, stack_slot) + i32::from(offset))
            }
            Some(&Data::Binary { opcode: Opcode::Iadd, args: [base, k] })
                if let Some(k) = self.immediate(k) =>
            {
                Address { base: self.reg(base), offset: k.into() }
            }
            _ => Address { base: self.reg(value), offset: 0 },
        };
        Some(at.plus(little_endian_offset(self.function, access)?))
    }

    fn test(&mut self, value: Value) -> Option<Condition> {
        match self.definition(value) {
            Some(&Data::IntCompare { cond, args: [a, b], .. }) => {
                Some(Condition { cond, ty: self.ty(a)?, a: self.reg(a), b: self.source(b) })
            }
            _ => Some(Condition::is_set(self.reg(value))),
        }
    }

    fn inst(&mut self, inst: Inst) -> Option<()> {
        let dfg = &self.function.dfg;
        let (data, args, results) = (&dfg.insts[inst], dfg.inst_args(inst), dfg.inst_results(inst));
        let (opcode, Some(&result)) =
            (data.opcode(), results.first().filter(|_| !data.opcode().is_call()))
        else {
            return self.statement(inst, data, args);
        };
        if !(results.iter().any(|it| self.is_needed[it.as_u32() as usize])
            || opcode.can_trap()
            || opcode.can_load())
        {
            return Some(());
        }
        let (to, ty) = (Reg::home(result), self.ty(result)?);
        let instruction = match (kind(opcode), opcode, data) {
            (Kind::Binary(alu), ..) => {
                I::Binary { alu, ty, to, a: self.reg(args[0]), b: self.source(args[1]) }
            }
            (Kind::Shift(shift), ..) => {
                I::Shift { shift, ty, to, a: self.reg(args[0]), by: self.source(args[1]) }
            }
            (Kind::Unary(single), ..) => I::Unary { single, ty, to, a: self.reg(args[0]) },
            (Kind::Checked(checked), ..) => I::Checked {
                checked,
                ty,
                to,
                flag: Reg::home(results[1]),
                a: self.reg(args[0]),
                b: self.source(args[1]),
            },
            (Kind::Resize(fill), ..) => {
                I::Resize { fill, from: self.ty(args[0])?, ty, to, a: self.reg(args[0]) }
            }
            (Kind::Load(fill, from), ..) => {
                I::Load { fill, from, ty, to, at: self.address(args[0], data)? }
            }
            (_, Opcode::Load, _) => {
                I::Load { fill: Fill::Zeros, from: ty, ty, to, at: self.address(args[0], data)? }
            }
            (.., Data::UnaryImm { imm, .. }) => {
                I::Move { ty, to, from: Operand::Immediate(imm.bits()) }
            }
            (.., &Data::StackAddr { stack_slot, offset, .. }) => I::Address {
                to,
                at: Address::in_frame(slot_offset(self.function, stack_slot) + i32::from(offset)),
            },
            (.., Data::IntCompare { .. }) => I::Set { to, test: self.test(result)? },
            (_, Opcode::Select | Opcode::SelectSpectreGuard, _) => I::Select {
                to,
                test: self.test(args[0])?,
                a: self.reg(args[1]),
                b: self.reg(args[2]),
            },
            _ => return None,
        };
        self.code.push(instruction);
        Some(())
    }

    fn statement(&mut self, inst: Inst, data: &Data, args: &[Value]) -> Option<()> {
        let (function, dfg) = (self.function, &self.function.dfg);
        let own = if data.opcode().is_branch() { args.len() } else { 0 };
        let passed = dfg.inst_values(inst).skip(own).map(|value| {
            let value = dfg.resolve_aliases(value);
            self.is_needed[value.as_u32() as usize] = true;
            Reg::home(value)
        });
        let instruction = match (kind(data.opcode()), data.opcode(), data) {
            (Kind::Store(width), ..) => {
                I::Store { width, at: self.address(args[1], data)?, from: self.source(args[0]) }
            }
            (_, Opcode::Store, _) => I::Store {
                width: self.ty(args[0])?,
                at: self.address(args[1], data)?,
                from: self.source(args[0]),
            },
            (_, Opcode::Jump, _) => {
                I::Jump { edges: self.code.edges(targets(function, inst), passed) }
            }
            (_, Opcode::Brif, _) => I::Branch {
                edges: self.code.edges(targets(function, inst), passed),
                test: self.test(args[0])?,
            },
            (_, Opcode::BrTable, _) => I::Table {
                edges: self.code.edges(targets(function, inst), passed),
                index: self.reg(args[0]),
            },
            (_, Opcode::Call, &Data::Call { func_ref, .. }) => {
                self.code.call(
                    &dfg.ext_funcs[func_ref],
                    passed,
                    dfg.inst_results(inst).iter().copied().map(Reg::home),
                );
                return Some(());
            }
            (_, Opcode::Return, _) => I::Return { results: self.code.list(passed) },
            (_, Opcode::Trap, _) => I::Trap,
            (_, opcode @ (Opcode::Trapz | Opcode::Trapnz), _) => {
                I::TrapIf { test: self.test(args[0])?, wanted: opcode == Opcode::Trapnz }
            }
            (_, Opcode::Nop, _) => return Some(()),
            _ => return None,
        };
        self.code.push(instruction);
        Some(())
    }
}
