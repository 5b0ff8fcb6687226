//! Applies the calling convention, which gives the function in the form that regalloc2 reads.

use crate::code::{is_float, new_register, type_of};
use crate::flow::Flow;
use crate::passing::{Passing, Placement};
use crate::{Address, Code, Convention, Instruction, Kind, Opcode, Operand, Operation, Reg};
use crate::{StackPlace, Target};
use alloc::vec::Vec;
use burg::ir::{Signature, Type};
use core::ops::Range;
use regalloc2::{Block, Inst, InstRange, Operand as Constraint, PReg, PRegSet, RegClass, VReg};

/// What the allocator takes for one instruction.
#[derive(Clone, Copy)]
pub(crate) enum Step<O> {
    /// Defines the parameters that arrive in registers.
    Entry,
    /// Its constraints start with its virtual operands and its result, in that order.
    Machine(Instruction<O>),
    Load(O, StackPlace),
    Store(O, StackPlace),
}

#[derive(Clone)]
struct Extent {
    steps: Range<usize>,
    successors: Range<usize>,
    predecessors: Range<usize>,
    parameters: Range<usize>,
    arguments: Range<usize>,
}

pub(crate) struct Lowered<O> {
    pub(crate) steps: Vec<Step<O>>,
    /// Kept apart, since the allocator asks often.
    kinds: Vec<Kind>,
    constraints: Vec<Constraint>,
    /// Where each step's constraints start, and where the last one's end.
    bounds: Vec<u32>,
    extents: Vec<Extent>,
    edges: Vec<Block>,
    values: Vec<VReg>,
    types: Vec<Type>,
    clobbers: PRegSet,
    convention: Convention,
}

pub(crate) fn physical(reg: Reg) -> PReg {
    PReg::new(
        reg.0 as usize % 32,
        if reg.is_machine_float() { RegClass::Float } else { RegClass::Int },
    )
}

/// The position of a type in the arrays of [`Helpers`](crate::Helpers).
pub(crate) fn column(ty: Type) -> usize {
    usize::from(is_float(ty)) + usize::from(ty == Type::F64)
}

pub(crate) fn lower<T: Target>(
    code: &Code<T::Opcode>,
    flow: &Flow,
    signature: &Signature,
    convention: Convention,
) -> Lowered<T::Opcode> {
    let count = code.blocks.iter().map(|block| block.instructions.len()).sum::<usize>() + 8;
    // The allocator pays for each clobbered register at each call, even in a class that is unused.
    let has_floats = code.types.iter().copied().any(is_float);
    let clobbered = convention.caller_saved.iter().copied();
    let clobbered = clobbered.filter(|reg| has_floats || !reg.is_machine_float());
    let mut lowered = Lowered {
        steps: Vec::with_capacity(count),
        kinds: Vec::with_capacity(count),
        constraints: Vec::with_capacity(3 * count),
        bounds: Vec::with_capacity(count),
        extents: Vec::with_capacity(code.blocks.len()),
        edges: Vec::new(),
        values: Vec::new(),
        types: code.types.clone(),
        convention,
        clobbers: clobbered.map(physical).collect(),
    };
    lowered.bounds.push(0);
    for (number, block) in (0..).zip(&code.blocks) {
        let (first, mut rest) = (lowered.steps.len(), &block.instructions[..]);
        if number == 0 {
            let taken = take_while(&mut rest, Operation::Parameter);
            lowered.enter::<T>(taken, signature);
        }
        while !rest.is_empty() {
            let passed = take_while(&mut rest, Operation::Pass);
            let instruction = *rest.split_off_first().expect("a call or return follows its values");
            match (instruction.operation, instruction.kind()) {
                (_, Kind::Call) => {
                    lowered.call::<T>(
                        passed,
                        instruction,
                        take_while(&mut rest, Operation::Receive),
                    );
                }
                (_, Kind::Return) => lowered.leave::<T>(passed, instruction, signature),
                (Operation::Zero, _) => lowered.clear::<T>(instruction.result),
                _ => lowered.push(instruction, &[]),
            }
        }
        let extent = Extent {
            steps: first..lowered.steps.len(),
            successors: lowered.add_edges(&block.successors),
            predecessors: lowered.add_edges(flow.predecessors.of(number)),
            parameters: lowered.add_values(&block.parameters),
            arguments: lowered.add_values(&block.arguments),
        };
        lowered.extents.push(extent);
    }
    lowered
}

fn take_while<'a, O: Opcode>(
    rest: &mut &'a [Instruction<O>],
    operation: Operation<O>,
) -> &'a [Instruction<O>] {
    let taken;
    (taken, *rest) =
        rest.split_at(rest.iter().take_while(|next| next.operation == operation).count());
    taken
}

/// The position and the register of a `Parameter` or a `Receive`.
fn received<O>(instruction: &Instruction<O>) -> (usize, Reg) {
    match (instruction.operands[0], instruction.result) {
        (Operand::Number(position), Some(result)) => (position as usize, result),
        _ => unreachable!("the emitter gives these a position and a result"),
    }
}

impl<O: Opcode> Lowered<O> {
    fn vreg(&self, reg: Reg) -> VReg {
        let index = reg.virtual_index().expect("only virtual registers are allocated");
        VReg::new(index, if is_float(self.types[index]) { RegClass::Float } else { RegClass::Int })
    }

    pub(crate) fn is_single(&self, value: VReg) -> bool {
        self.types[value.vreg()] == Type::F32
    }

    fn add_edges(&mut self, blocks: &[u32]) -> Range<usize> {
        self.edges.extend(blocks.iter().map(|&block| Block(block)));
        self.edges.len() - blocks.len()..self.edges.len()
    }

    fn add_values(&mut self, values: &[Reg]) -> Range<usize> {
        values.iter().for_each(|&value| self.values.push(self.vreg(value)));
        self.values.len() - values.len()..self.values.len()
    }

    fn step(&mut self, step: Step<O>, constraints: &[Constraint]) {
        self.constraints.extend_from_slice(constraints);
        self.bounds.push(self.constraints.len() as u32);
        self.kinds.push(if let Step::Machine(machine) = &step {
            machine.kind()
        } else {
            Kind::Ordered
        });
        self.steps.push(step);
    }

    fn push(&mut self, instruction: Instruction<O>, further: &[Constraint]) {
        for reg in instruction.reads().filter(|reg| reg.virtual_index().is_some()) {
            self.constraints.push(Constraint::reg_use(self.vreg(reg)));
        }
        if let (Some(result), Operation::Machine(opcode)) =
            (instruction.result, instruction.operation)
        {
            let early = opcode.form().writes_early();
            let define = if early { Constraint::reg_def_at_start } else { Constraint::reg_def };
            self.constraints.push(define(self.vreg(result)));
        }
        self.step(Step::Machine(instruction), further);
    }

    fn value(&mut self, opcode: O, operand: Reg) -> Reg {
        let result = new_register(&mut self.types, Type::I32);
        self.push(Instruction::new(opcode, result, operand), &[]);
        result
    }

    fn clear<T: Target<Opcode = O>>(&mut self, result: Option<Reg>) {
        let instruction = match column(result.map_or(Type::I32, |reg| type_of(&self.types, reg))) {
            0 => Instruction::new(T::HELPERS.moves[0], result, Reg::ZERO),
            // A float comes from the zero register, since that needs no address.
            float => {
                Instruction::new(T::HELPERS.from_words[float - 1], result, (Reg::ZERO, Reg::ZERO))
            }
        };
        self.push(instruction, &[]);
    }

    /// The value in a register that the allocator may move.
    fn movable<T: Target<Opcode = O>>(&mut self, value: Reg) -> VReg {
        let value = if value.virtual_index().is_some() {
            value
        } else {
            self.value(T::HELPERS.moves[0], value)
        };
        self.vreg(value)
    }

    fn enter<T: Target<Opcode = O>>(&mut self, taken: &[Instruction<O>], signature: &Signature) {
        let (convention, helpers, types) = (self.convention, &T::HELPERS, &signature.parameters);
        let places: Vec<_> = Passing::of(signature).place::<T>(types.iter().copied()).collect();
        let (mut fixed, mut loads, mut joins) = (Vec::new(), Vec::new(), Vec::new());
        for (position, value) in taken.iter().map(received) {
            let (ty, mut words) = (types[position], [value; 2]);
            let (start, end) = match places[position] {
                (Placement::Words(start), end) => (start, end),
                (Placement::Float(reg), _) => {
                    fixed.push(Constraint::reg_fixed_def(self.vreg(value), physical(reg)));
                    continue;
                }
                (Placement::ResultAddress, _) => {
                    joins.extend(helpers.memory_results.map(|protocol| {
                        let word = Address::new(protocol.callee_base, protocol.offset);
                        Instruction::new(helpers.loads[0], value, word)
                    }));
                    continue;
                }
            };
            if start >= convention.parameters.len()
                && (convention.aligns_doubles || ty != Type::F64)
            {
                loads.push((helpers.loads[column(ty)], start, value));
                continue;
            }
            if is_float(ty) {
                words = words.map(|_| new_register(&mut self.types, Type::I32));
                let second = if ty == Type::F64 { words[1].into() } else { Operand::None };
                joins.push(Instruction::new(
                    helpers.from_words[column(ty) - 1],
                    value,
                    (words[0], second),
                ));
            }
            for (at, word) in (start..end).zip(words) {
                match convention.parameters.get(at) {
                    Some(&reg) => {
                        fixed.push(Constraint::reg_fixed_def(self.vreg(word), physical(reg)))
                    }
                    None => loads.push((helpers.loads[0], at, word)),
                }
            }
        }
        self.step(Step::Entry, &fixed);
        for (opcode, word, value) in loads {
            let place = StackPlace::Incoming(4 * word as u32);
            self.step(Step::Load(opcode, place), &[Constraint::reg_def(self.vreg(value))]);
        }
        joins.into_iter().for_each(|join| self.push(join, &[]));
    }

    fn call<T: Target<Opcode = O>>(
        &mut self,
        passed: &[Instruction<O>],
        mut call: Instruction<O>,
        results: &[Instruction<O>],
    ) {
        let (convention, helpers, passing) =
            (self.convention, &T::HELPERS, Passing::of_call(&call));
        let values = passed.iter().flat_map(Instruction::reads);
        let values: Vec<_> = values.map(|value| (value, type_of(&self.types, value))).collect();
        let mut fixed = Vec::new();
        for (&(value, ty), place) in
            values.iter().zip(passing.place::<T>(values.iter().map(|v| v.1)))
        {
            let (start, end) = match place {
                (Placement::Words(start), end) => (start, end),
                (Placement::Float(reg), _) => {
                    fixed.push(Constraint::reg_fixed_use(self.vreg(value), physical(reg)));
                    continue;
                }
                (Placement::ResultAddress, _) => {
                    if let Some(protocol) = helpers.memory_results {
                        let word = Address::new(protocol.caller_base, protocol.offset);
                        self.push(Instruction::new(helpers.stores[0], None, (word, value)), &[]);
                    }
                    continue;
                }
            };
            if start >= convention.arguments.len() && (convention.aligns_doubles || ty != Type::F64)
            {
                self.store::<T>(helpers.stores[column(ty)], start, value);
                continue;
            }
            for at in start..end {
                let word = match column(ty) {
                    0 => value,
                    float => self.value(helpers.to_words[float - 1 + at - start], value),
                };
                match convention.arguments.get(at) {
                    Some(&reg) => fixed
                        .push(Constraint::reg_fixed_use(self.movable::<T>(word), physical(reg))),
                    None => self.store::<T>(helpers.stores[0], at, word),
                }
            }
        }
        if let (Operand::Reg(address), Some(reg)) = (call.operands[0], convention.callee) {
            fixed.push(Constraint::reg_fixed_use(self.movable::<T>(address), physical(reg)));
            call.operands[0] = reg.into();
        }
        for (position, value) in results.iter().map(received) {
            let reg = if is_float(type_of(&self.types, value)) {
                convention.float_result
            } else {
                convention.results[position]
            };
            fixed.push(Constraint::reg_fixed_def(self.vreg(value), physical(reg)));
        }
        self.push(call, &fixed);
    }

    fn store<T: Target<Opcode = O>>(&mut self, opcode: O, word: usize, value: Reg) {
        let value = Constraint::reg_use(self.movable::<T>(value));
        self.step(Step::Store(opcode, StackPlace::Outgoing(4 * word as u32)), &[value]);
    }

    fn leave<T: Target<Opcode = O>>(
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
            let reg = if is_float(type_of(&self.types, value)) {
                self.convention.float_result
            } else {
                reg
            };
            fixed.push(Constraint::reg_fixed_use(self.movable::<T>(value), physical(reg)));
        }
        self.push(instruction, &fixed);
    }
}

impl<O: Opcode> regalloc2::Function for Lowered<O> {
    fn num_insts(&self) -> usize {
        self.steps.len()
    }

    fn num_blocks(&self) -> usize {
        self.extents.len()
    }

    fn entry_block(&self) -> Block {
        Block(0)
    }

    fn block_insns(&self, block: Block) -> InstRange {
        let steps = &self.extents[block.index()].steps;
        InstRange::new(Inst::new(steps.start), Inst::new(steps.end))
    }

    fn block_succs(&self, block: Block) -> &[Block] {
        &self.edges[self.extents[block.index()].successors.clone()]
    }

    fn block_preds(&self, block: Block) -> &[Block] {
        &self.edges[self.extents[block.index()].predecessors.clone()]
    }

    fn block_params(&self, block: Block) -> &[VReg] {
        &self.values[self.extents[block.index()].parameters.clone()]
    }

    fn is_ret(&self, inst: Inst) -> bool {
        matches!(self.kinds[inst.index()], Kind::Return | Kind::Trap)
    }

    fn is_branch(&self, inst: Inst) -> bool {
        matches!(self.kinds[inst.index()], Kind::Jump | Kind::Branch | Kind::Switch)
    }

    fn branch_blockparams(&self, block: Block, _: Inst, _: usize) -> &[VReg] {
        &self.values[self.extents[block.index()].arguments.clone()]
    }

    fn inst_operands(&self, inst: Inst) -> &[Constraint] {
        &self.constraints
            [self.bounds[inst.index()] as usize..self.bounds[inst.index() + 1] as usize]
    }

    fn inst_clobbers(&self, inst: Inst) -> PRegSet {
        if self.kinds[inst.index()] != Kind::Call {
            return PRegSet::empty();
        }
        let mut clobbers = self.clobbers;
        for operand in self.inst_operands(inst) {
            if let (regalloc2::OperandKind::Def, regalloc2::OperandConstraint::FixedReg(reg)) =
                (operand.kind(), operand.constraint())
            {
                clobbers.remove(reg);
            }
        }
        clobbers
    }

    fn num_vregs(&self) -> usize {
        self.types.len()
    }

    fn spillslot_size(&self, class: RegClass) -> usize {
        if class == RegClass::Int { 1 } else { 2 }
    }
}
