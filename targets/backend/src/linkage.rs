//! Applies the calling convention to parameters, calls and returns.

use crate::code::{new_register, type_of};
use crate::constraints::{Lowered, Step, physical};
use crate::helpers::column;
use crate::passing::{Passing, Placement, Spot};
use crate::{Address, Instruction, Opcode, Operand, Operation, Reg, StackPlace, Target};
use alloc::vec::Vec;
use burg::ir::{Signature, Type};
use regalloc2::Operand as Constraint;

/// The position and the register of a `Parameter` or a `Receive`.
fn received<O>(instruction: &Instruction<O>) -> (usize, Reg) {
    match (instruction.operands[0], instruction.result) {
        (Operand::Number(position), Some(result)) => (position as usize, result),
        _ => unreachable!("the emitter gives these a position and a result"),
    }
}

/// The values that come to a function, or come back from a call.
struct Arrivals<O> {
    in_registers: Vec<Constraint>,
    /// Those on the stack, each with its offset.
    on_stack: Vec<(Reg, u32)>,
    /// What turns them into the values that the code expects.
    conversions: Vec<Instruction<O>>,
}

impl<O: Opcode> Arrivals<O> {
    fn new() -> Self {
        Self { in_registers: Vec::new(), on_stack: Vec::new(), conversions: Vec::new() }
    }
}

impl<O: Opcode> Lowered<O> {
    /// Has a value arrive in a spot.
    fn take<T: Target<Opcode = O>>(
        &mut self,
        mut value: Reg,
        spot: Spot,
        arrivals: &mut Arrivals<O>,
    ) {
        if let (Type::I32, Some(extend)) = (type_of(&self.types, value), T::HELPERS.extend_i32) {
            let raw = new_register(&mut self.types, Type::I64);
            arrivals.conversions.push(Instruction::new(extend, value, raw));
            value = raw;
        }
        match spot {
            Spot::Register(reg) => arrivals
                .in_registers
                .push(Constraint::reg_fixed_def(self.vreg(value), physical(reg))),
            Spot::Stack(offset) => arrivals.on_stack.push((value, offset)),
        }
    }

    /// Has a new integer arrive in a spot, and returns it.
    fn take_word<T: Target<Opcode = O>>(&mut self, spot: Spot, arrivals: &mut Arrivals<O>) -> Reg {
        let word = new_register(&mut self.types, T::LAYOUT.address_type());
        self.take::<T>(word, spot, arrivals);
        word
    }

    pub(crate) fn enter<T: Target<Opcode = O>>(
        &mut self,
        taken: &[Instruction<O>],
        signature: &Signature,
    ) {
        let (helpers, types) = (&T::HELPERS, &signature.parameters);
        let mut placer = Passing::of(signature).placer::<T>(self.convention.parameters);
        let placements: Vec<_> = types.iter().map(|&ty| placer.place::<T>(ty)).collect();
        let mut arrivals = Arrivals::new();
        for (position, value) in taken.iter().map(received) {
            let conversion = match placements[position] {
                Placement::Whole(spot) => {
                    self.take::<T>(value, spot, &mut arrivals);
                    continue;
                }
                Placement::Bits(spot) => {
                    let bits = self.take_word::<T>(spot, &mut arrivals);
                    Instruction::new(helpers.from_words[column(types[position]) - 1], value, bits)
                }
                Placement::Halves { high, low } => {
                    let [high, low] =
                        [high, low].map(|spot| self.take_word::<T>(spot, &mut arrivals));
                    Instruction::new(helpers.from_words[1], value, (high, low))
                }
                Placement::ResultAddress => {
                    let protocol = helpers.memory_results.expect("only that protocol places it so");
                    Instruction::new(
                        helpers.loads[0],
                        value,
                        Address::new(protocol.callee_base, protocol.offset),
                    )
                }
            };
            arrivals.conversions.push(conversion);
        }
        self.step(Step::Entry, &arrivals.in_registers);
        for (value, offset) in arrivals.on_stack {
            let load = helpers.loads[column(type_of(&self.types, value))];
            self.step(
                Step::Load(load, StackPlace::Incoming(offset)),
                &[Constraint::reg_def(self.vreg(value))],
            );
        }
        arrivals.conversions.into_iter().for_each(|conversion| self.push::<T>(conversion, &[]));
    }

    /// Puts a value in a spot: at once if that is on the stack, and else by a constraint.
    fn give<T: Target<Opcode = O>>(&mut self, value: Reg, spot: Spot, fixed: &mut Vec<Constraint>) {
        let value = self.movable::<T>(value);
        match spot {
            Spot::Register(reg) => {
                fixed.push(Constraint::reg_fixed_use(self.vreg(value), physical(reg)))
            }
            Spot::Stack(offset) => {
                let store = T::HELPERS.stores[column(type_of(&self.types, value))];
                self.step(
                    Step::Store(store, StackPlace::Outgoing(offset)),
                    &[Constraint::reg_use(self.vreg(value))],
                );
            }
        }
    }

    pub(crate) fn call<T: Target<Opcode = O>>(
        &mut self,
        passed: &[Instruction<O>],
        mut call: Instruction<O>,
        results: &[Instruction<O>],
    ) {
        let (convention, helpers) = (self.convention, &T::HELPERS);
        let mut placer = Passing::of_call(&call).placer::<T>(convention.arguments);
        let mut fixed = Vec::new();
        for value in passed.iter().flat_map(Instruction::reads) {
            let ty = type_of(&self.types, value);
            let mut give_word = |lowered: &mut Self, opcode, spot| {
                let word = lowered.word::<T>(opcode, value);
                lowered.give::<T>(word, spot, &mut fixed);
            };
            match placer.place::<T>(ty) {
                Placement::Whole(spot) => self.give::<T>(value, spot, &mut fixed),
                Placement::Bits(spot) => give_word(self, helpers.to_words[column(ty) - 1], spot),
                Placement::Halves { high, low } => {
                    give_word(self, helpers.to_words[1], high);
                    give_word(self, helpers.to_words[2], low);
                }
                Placement::ResultAddress => {
                    let protocol = helpers.memory_results.expect("only that protocol places it so");
                    let word = Address::new(protocol.caller_base, protocol.offset);
                    self.push::<T>(Instruction::new(helpers.stores[0], None, (word, value)), &[]);
                }
            }
        }
        if let (Operand::Reg(address), Some(reg)) = (call.operands[0], convention.callee) {
            self.give::<T>(address, Spot::Register(reg), &mut fixed);
            call.operands[0] = reg.into();
        }
        let mut arrivals = Arrivals::new();
        for (position, value) in results.iter().map(received) {
            let reg = self.result_register(value, convention.results[position]);
            self.take::<T>(value, Spot::Register(reg), &mut arrivals);
        }
        fixed.extend(arrivals.in_registers);
        self.push::<T>(call, &fixed);
        arrivals.conversions.into_iter().for_each(|conversion| self.push::<T>(conversion, &[]));
    }

    pub(crate) fn leave<T: Target<Opcode = O>>(
        &mut self,
        passed: &[Instruction<O>],
        mut instruction: Instruction<O>,
        signature: &Signature,
    ) {
        if let (Some(_), Some(protocol)) = (signature.result_bytes, T::HELPERS.memory_results) {
            instruction.operation = Operation::Machine(protocol.leave);
        }
        let mut fixed = Vec::new();
        for (value, reg) in passed.iter().flat_map(Instruction::reads).zip(self.convention.returns)
        {
            self.give::<T>(value, Spot::Register(self.result_register(value, reg)), &mut fixed);
        }
        self.push::<T>(instruction, &fixed);
    }

    fn result_register(&self, value: Reg, if_integer: Reg) -> Reg {
        if type_of(&self.types, value).is_integer() {
            if_integer
        } else {
            self.convention.float_result
        }
    }
}
