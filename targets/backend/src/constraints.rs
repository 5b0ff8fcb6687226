//! A function in the form that regalloc2 reads: steps, each with constraints on its registers.

use crate::code::{new_register, predecessors};
use crate::target::word_bytes;
use crate::{
    Code, Convention, Instruction, Kind, Opcode, Operand, Operation, Reg, StackPlace, Target,
};
use alloc::vec::Vec;
use burg::ir::{Signature, Type};
use core::ops::Range;
use regalloc2::{
    Block, Inst, InstRange, Operand as Constraint, OperandConstraint, OperandKind, OperandPos,
    PReg, PRegSet, RegClass, VReg,
};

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
    pub(crate) types: Vec<Type>,
    words_in_float: usize,
    /// What a call overwrites.
    clobbers: PRegSet,
    /// The steps whose forms overwrite registers, ascending, and those registers.
    pub(crate) overwritten: Vec<(Inst, PRegSet)>,
    pub(crate) convention: Convention,
}

pub(crate) fn physical(reg: Reg) -> PReg {
    PReg::new(
        reg.0 as usize % 32,
        if reg.is_machine_float() { RegClass::Float } else { RegClass::Int },
    )
}

pub(crate) fn lower<T: Target>(
    code: &Code<T::Opcode>,
    signature: &Signature,
    convention: Convention,
) -> Lowered<T::Opcode> {
    let count = code.blocks.iter().map(|block| block.instructions.len()).sum::<usize>() + 8;
    // The allocator pays for each clobbered register at each call, even in a class that is unused.
    let has_floats = code.types.iter().any(|ty| !ty.is_integer());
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
        overwritten: Vec::new(),
        words_in_float: (8 / word_bytes::<T>()) as usize,
        clobbers: clobbered.map(physical).collect(),
    };
    lowered.bounds.push(0);
    let predecessors = predecessors(&code.blocks);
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
                _ => lowered.push::<T>(instruction, &[]),
            }
        }
        let extent = Extent {
            steps: first..lowered.steps.len(),
            successors: lowered.add_edges(&block.successors),
            predecessors: lowered.add_edges(predecessors.of(number)),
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

impl<O: Opcode> Lowered<O> {
    pub(crate) fn vreg(&self, reg: Reg) -> VReg {
        let index = reg.virtual_index().expect("only virtual registers are allocated");
        VReg::new(
            index,
            if self.types[index].is_integer() { RegClass::Int } else { RegClass::Float },
        )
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

    pub(crate) fn step(&mut self, step: Step<O>, constraints: &[Constraint]) {
        self.constraints.extend_from_slice(constraints);
        self.bounds.push(self.constraints.len() as u32);
        self.kinds.push(if let Step::Machine(machine) = &step {
            machine.kind()
        } else {
            Kind::Ordered
        });
        self.steps.push(step);
    }

    /// Adds a machine instruction, with what its form asks and with further constraints.
    pub(crate) fn push<T: Target<Opcode = O>>(
        &mut self,
        mut instruction: Instruction<O>,
        further: &[Constraint],
    ) {
        let form = instruction.form().expect("only machine instructions are left");
        let demands = &form.registers;
        for (position, operand) in instruction.operands.iter_mut().enumerate() {
            if let Operand::Reg(reg) = operand
                && demands.binds(position)
            {
                *reg = self.movable::<T>(*reg);
            }
        }

        for (position, operand) in instruction.operands.iter().enumerate() {
            for reg in operand
                .registers()
                .into_iter()
                .flatten()
                .filter(|reg| reg.virtual_index().is_some())
            {
                let vreg = self.vreg(reg);
                self.constraints.push(match demands.operands[position] {
                    Some(fixed) => Constraint::reg_fixed_use(vreg, physical(fixed)),
                    None if demands.binds(position) || demands.clobbers.is_empty() => {
                        Constraint::reg_use(vreg)
                    }
                    // The allocator takes a register to be overwritten only at the end.
                    None => Constraint::new(
                        vreg,
                        OperandConstraint::Reg,
                        OperandKind::Use,
                        OperandPos::Late,
                    ),
                });
            }
        }
        if let Some(result) = instruction.result {
            let vreg = self.vreg(result);
            self.constraints.push(match demands.result {
                Some(fixed) => Constraint::reg_fixed_def(vreg, physical(fixed)),
                None if demands.is_tied => Constraint::reg_reuse_def(vreg, 0),
                None if form.writes_early() => Constraint::reg_def_at_start(vreg),
                None => Constraint::reg_def(vreg),
            });
        }
        if !demands.clobbers.is_empty() {
            let registers = demands.clobbers.iter().copied().map(physical).collect();
            self.overwritten.push((Inst::new(self.steps.len()), registers));
        }
        self.step(Step::Machine(instruction), further);
    }

    /// Adds an instruction that gives an integer, and returns that.
    pub(crate) fn word<T: Target<Opcode = O>>(&mut self, opcode: O, operand: Reg) -> Reg {
        let result = new_register(&mut self.types, T::LAYOUT.address_type());
        self.push::<T>(Instruction::new(opcode, result, operand), &[]);
        result
    }

    /// The value in a register that the allocator may move.
    pub(crate) fn movable<T: Target<Opcode = O>>(&mut self, value: Reg) -> Reg {
        if value.virtual_index().is_some() {
            value
        } else {
            self.word::<T>(T::HELPERS.moves[0], value)
        }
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
            let found = self.overwritten.binary_search_by_key(&inst, |&(step, _)| step);
            return found.map_or(PRegSet::empty(), |at| self.overwritten[at].1);
        }
        let mut clobbers = self.clobbers;
        for operand in self.inst_operands(inst) {
            if let (OperandKind::Def, OperandConstraint::FixedReg(reg)) =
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
        if class == RegClass::Int { 1 } else { self.words_in_float }
    }
}
