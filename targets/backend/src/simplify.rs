//! Simplifies code in SSA form, where one block's DAG cannot: it computes equal values once, and
//! regroups the sums that serve only as addresses.
//!
//! Such a sum gives its constants to the offsets of its loads and stores, and what does not change
//! in a loop is added first, so that it can be hoisted. Sums wrap, so every grouping is equal.

use crate::code::new_register;
use crate::flow::Flow;
use crate::numbering::Numbering;
use crate::target::SplitOffset;
use crate::{Code, Instruction, Kind, Meaning, Operand, Operation, Reg, Target};
use alloc::vec::Vec;
use burg::ir::Type;
use burg::layout::LoopForest;

/// A register plus a constant.
#[derive(Clone, Copy)]
struct Sum(Reg, i32);

#[derive(Clone, Copy)]
enum Source {
    Other,
    Constant(i32),
    Offset(Sum),
    Add(Reg, Reg),
    Subtract(Reg, Reg),
}

#[derive(Clone, Copy)]
struct Value {
    /// Whether it is needed as more than an address.
    escapes: bool,
    /// Whether a machine instruction reads it. If not, sharing it would only leave a copy behind.
    is_operand: bool,
    /// What has taken its place. The constant is 0 if it escapes.
    equal: Option<Sum>,
    source: Source,
    /// How many loops are around the instruction that writes it.
    depth: u32,
}

const UNSEEN: Value =
    Value { escapes: false, is_operand: false, equal: None, source: Source::Other, depth: 0 };

pub(crate) fn simplify<T: Target>(code: &mut Code<T::Opcode>, flow: &Flow, loops: &LoopForest) {
    let values = find_uses::<T>(code, flow);
    let (types, numbering) = (&mut code.types, Numbering::new());
    let mut pass =
        Pass::<T> { flow, types, values, numbering, out: Vec::new(), block: 0, depth: 0 };
    for &number in &flow.order {
        let block = &mut code.blocks[number as usize];
        (pass.block, pass.depth) = (number, loops.depth(number));
        // Hoisting decides what is worth a register all through a loop.
        if loops.is_header(number) {
            pass.numbering.forget();
        }
        block.parameters.iter().for_each(|&parameter| pass.define(parameter, Source::Other));
        block.instructions.drain(..).for_each(|instruction| pass.instruction(instruction));
        block.instructions.append(&mut pass.out);
        block.arguments.iter_mut().for_each(|argument| *argument = pass.renamed(*argument));
    }
}

fn meaning<T: Target>(instruction: &Instruction<T::Opcode>) -> Meaning {
    match (instruction.operation, instruction.operands) {
        (Operation::Machine(opcode), [Operand::Number(_), Operand::None, _])
        | (
            Operation::Machine(opcode),
            [Operand::Reg(_), Operand::Reg(_) | Operand::Number(_), _],
        ) => T::meaning(opcode),
        _ => Meaning::Other,
    }
}

/// Goes backwards, so that all uses of a value are known before the instruction that writes it.
fn find_uses<T: Target>(code: &Code<T::Opcode>, flow: &Flow) -> Vec<Value> {
    let mut values = alloc::vec![UNSEEN; code.types.len()];
    for &number in flow.order.iter().rev() {
        let block = &code.blocks[number as usize];
        let arguments = block.arguments.iter().filter_map(|argument| argument.virtual_index());
        arguments.for_each(|index| values[index].escapes = true);
        for instruction in block.instructions.iter().rev() {
            let result = instruction.result.and_then(Reg::virtual_index);
            let address_operands = match meaning::<T>(instruction) {
                Meaning::Add | Meaning::Subtract if result.is_some_and(|r| !values[r].escapes) => 2,
                Meaning::Access => 2,
                _ => 0,
            };
            for (position, operand) in instruction.operands.iter().enumerate() {
                let Operand::Reg(reg) = operand else { continue };
                let Some(index) = reg.virtual_index() else { continue };
                values[index].escapes |= position >= address_operands;
                values[index].is_operand |= instruction.operation != Operation::Pass;
            }
        }
    }
    values
}

struct Pass<'a, T: Target> {
    flow: &'a Flow,
    types: &'a mut Vec<Type>,
    values: Vec<Value>,
    numbering: Numbering<T::Opcode>,
    out: Vec<Instruction<T::Opcode>>,
    block: u32,
    depth: u32,
}

impl<T: Target> Pass<'_, T> {
    fn value(&self, reg: Reg) -> &Value {
        reg.virtual_index().map_or(&UNSEEN, |index| &self.values[index])
    }

    fn define(&mut self, reg: Reg, source: Source) {
        if let Some(index) = reg.virtual_index() {
            (self.values[index].source, self.values[index].depth) = (source, self.depth);
        }
    }

    fn renamed(&self, reg: Reg) -> Reg {
        self.value(reg).equal.map_or(reg, |sum| sum.0)
    }

    fn sum(&self, operand: Operand) -> Sum {
        let Sum(reg, added) = match operand {
            Operand::Reg(reg) => self.value(reg).equal.unwrap_or(Sum(reg, 0)),
            Operand::Number(number) => Sum(Reg::ZERO, number),
            _ => unreachable!("`meaning` has checked the operands"),
        };
        match self.value(reg).source {
            Source::Constant(number) => Sum(Reg::ZERO, number.wrapping_add(added)),
            _ => Sum(reg, added),
        }
    }

    fn instruction(&mut self, mut instruction: Instruction<T::Opcode>) {
        self.numbering.tick();
        let (meaning, [a, b, stored]) = (meaning::<T>(&instruction), instruction.operands);
        let result = instruction.result.and_then(Reg::virtual_index);
        match (meaning, result) {
            (Meaning::Add | Meaning::Subtract, Some(index)) if !self.values[index].escapes => {
                let (a, b) = (self.sum(a), self.sum(b));
                let sum =
                    if meaning == Meaning::Add { self.add(a, b) } else { self.subtract(a, b) };
                return self.values[index].equal = Some(sum);
            }
            (Meaning::Access, _) => {
                let (base, offset) = self.address(self.sum(a), self.sum(b));
                let stored =
                    if let Operand::Reg(reg) = stored { self.renamed(reg).into() } else { stored };
                instruction.operands = [base.into(), offset, stored];
            }
            _ => instruction.reads_mut().for_each(|reg| *reg = self.renamed(*reg)),
        }
        match (instruction.kind(), result) {
            (Kind::Pure, Some(index)) if instruction.size() > 0 => {
                if (self.values[index].is_operand || instruction.size() > 1)
                    && let Some(equal) = self.numbering.find(&instruction, self.block, self.flow)
                {
                    return self.values[index].equal = Some(Sum(equal, 0));
                }
                self.numbering.add(instruction, self.block);
            }
            // Keeping a value across a call costs more than computing it again.
            (Kind::Call, _) => self.numbering.forget(),
            _ => {}
        }
        self.push(instruction, meaning);
    }

    fn push(&mut self, instruction: Instruction<T::Opcode>, meaning: Meaning) {
        let [a, b, _] = instruction.operands;
        let source = match (meaning, a, b) {
            (Meaning::Constant { shift }, Operand::Number(k), _) => Source::Constant(k << shift),
            (Meaning::Add | Meaning::Or, Operand::Reg(reg), Operand::Number(k)) => {
                match (meaning, self.sum(a)) {
                    (Meaning::Or, Sum(Reg::ZERO, first)) => Source::Constant(first | k),
                    (Meaning::Or, _) => Source::Other,
                    (_, Sum(Reg::ZERO, first)) => Source::Constant(first.wrapping_add(k)),
                    _ => Source::Offset(Sum(reg, k)),
                }
            }
            (Meaning::Add, Operand::Reg(a), Operand::Reg(b)) => Source::Add(a, b),
            (Meaning::Subtract, Operand::Reg(a), Operand::Reg(b)) => Source::Subtract(a, b),
            _ => Source::Other,
        };
        instruction.result.into_iter().for_each(|result| self.define(result, source));
        self.out.push(instruction);
    }

    /// The result of an instruction, which is emitted unless an equal one is at hand.
    fn emit(&mut self, opcode: T::Opcode, operands: impl crate::Operands) -> Reg {
        let mut instruction = Instruction::new(opcode, None, operands);
        self.numbering.find(&instruction, self.block, self.flow).unwrap_or_else(|| {
            let result = new_register(self.types, Type::I32);
            self.values.push(UNSEEN);
            instruction.result = Some(result);
            self.numbering.add(instruction, self.block);
            self.push(instruction, T::meaning(opcode));
            // What is computed from values of outer loops will be hoisted to them.
            let depth = instruction.reads().map(|reg| self.value(reg).depth).max().unwrap_or(0);
            self.values
                .last_mut()
                .into_iter()
                .for_each(|value| value.depth = depth.min(self.depth));
            result
        })
    }

    fn is_invariant(&self, reg: Reg) -> bool {
        self.value(reg).depth < self.depth
    }

    /// The invariant and the varying operand, if this is their sum and serves only addresses.
    fn separable(&self, reg: Reg) -> Option<(Reg, Reg)> {
        let &Value { escapes: false, source: Source::Add(x, y), .. } = self.value(reg) else {
            return None;
        };
        let (x, y) = if self.is_invariant(x) { (x, y) } else { (y, x) };
        (self.is_invariant(x) && !self.is_invariant(y)).then_some((x, y))
    }

    fn add(&mut self, Sum(a, first): Sum, Sum(b, second): Sum) -> Sum {
        let reg = match (a.min(b), a.max(b)) {
            (Reg::ZERO, other) => other,
            both => self.emit(T::HELPERS.add, both),
        };
        Sum(reg, first.wrapping_add(second))
    }

    fn subtract(&mut self, Sum(a, first): Sum, Sum(b, second): Sum) -> Sum {
        let (subtract, constant) = (T::HELPERS.subtract, first.wrapping_sub(second));
        if b == Reg::ZERO {
            return Sum(a, constant);
        }
        if let Source::Offset(Sum(x, k)) = self.value(b).source
            && let wanted = Instruction::new(subtract, None, (a, x))
            && let Some(near) = self.numbering.find(&wanted, self.block, self.flow)
        {
            return Sum(near, constant.wrapping_sub(k));
        }
        let operands = match self.separable(b) {
            Some((fixed, varying)) if self.is_invariant(a) => {
                (self.emit(subtract, (a, fixed)), varying)
            }
            _ => (a, b),
        };
        Sum(self.emit(subtract, operands), constant)
    }

    /// The operands of a load or a store.
    fn address(&mut self, a: Sum, b: Sum) -> (Reg, Operand) {
        // Only a target that can add two registers has given two.
        if a.0 != Reg::ZERO && b.0 != Reg::ZERO && a.1.wrapping_add(b.1) == 0 {
            return (a.0, b.0.into());
        }
        let Sum(base, constant) = self.add(a, b);
        let SplitOffset { near: offset, upper } = SplitOffset::of::<T>(constant);
        let Some(upper) = upper else { return (base, offset.into()) };
        let rest = self.emit(T::HELPERS.upper, upper);
        let base = match self.value(base).source {
            Source::Subtract(x, y) if !self.value(base).escapes => {
                let moved = self.add(Sum(x, 0), Sum(rest, 0)).0;
                self.emit(T::HELPERS.subtract, (moved, y))
            }
            _ => self.add(Sum(base, 0), Sum(rest, 0)).0,
        };
        (base, offset.into())
    }
}
