//! Runs regalloc2, and writes its result back as machine instructions with a frame.

use crate::constraints::{Lowered, Step, lower, physical};
use crate::helpers::column;
use crate::leaf;
use crate::passing::Passing;
use crate::singles::Singles;
use crate::target::word_bytes;
use crate::{
    Code, Convention, Frame, Instruction, Kind, Options, Reg, StackPlace, Statistics, Target,
};
use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};
use burg::ir::{Signature, Type};
use regalloc2::checker::Checker;
use regalloc2::{
    Allocation, Block, Ctx, Edit, Function, Inst, InstOrEdit, MachineEnv, OperandKind, Output,
    PReg, PRegSet, RegClass, RegallocOptions,
};

/// Keeps the allocator's memory from one function to the next.
pub(crate) struct Allocator {
    environment: MachineEnv,
    leaf_environment: Option<MachineEnv>,
    context: Ctx,
    is_checked: bool,
}

fn machine(reg: PReg) -> Reg {
    let number = reg.hw_enc() as u32;
    if reg.class() == RegClass::Int { Reg::integer(number) } else { Reg::float(number) }
}

fn register(allocation: &Allocation) -> Reg {
    machine(allocation.as_reg().expect("every operand is constrained to a register"))
}

fn environment(convention: Convention) -> MachineEnv {
    let by_class = |regs: &[Reg]| {
        [RegClass::Int, RegClass::Float, RegClass::Vector].map(|class| {
            let regs = regs.iter().copied().map(physical);
            regs.filter(|reg| reg.class() == class).collect::<PRegSet>()
        })
    };
    MachineEnv {
        preferred_regs_by_class: by_class(convention.caller_saved),
        non_preferred_regs_by_class: by_class(convention.callee_saved),
        scratch_by_class: [None; 3],
        fixed_stack_slots: Vec::new(),
    }
}

impl Allocator {
    pub(crate) fn new<T: Target>(options: &Options) -> Self {
        Self {
            environment: environment(T::CONVENTION),
            leaf_environment: T::LEAF.map(environment),
            context: Ctx::default(),
            is_checked: options.checks_allocation,
        }
    }

    pub(crate) fn run<T: Target>(
        &mut self,
        code: &mut Code<T::Opcode>,
        signature: &Signature,
        statistics: &mut Statistics,
    ) -> Result<(), String> {
        let options = RegallocOptions { validate_ssa: self.is_checked, ..Default::default() };
        if let Some(environment) = &self.leaf_environment
            && let Some(lowered) = leaf::lower::<T>(code, signature)
            && let Ok(output) =
                regalloc2::run_with_ctx(&lowered, environment, &options, &mut self.context)
            && output.num_spillslots == 0
        {
            if self.is_checked {
                check(&lowered, environment, output)?;
            }
            code.frame.is_omitted = true;
            write_blocks::<T>(code, &lowered, output, statistics);
            return Ok(());
        }

        let lowered = lower::<T>(code, signature, T::CONVENTION);
        let output =
            regalloc2::run_with_ctx(&lowered, &self.environment, &options, &mut self.context);
        let output = output.map_err(|error| format!("register allocation failed: {error}"))?;
        if self.is_checked {
            check(&lowered, &self.environment, output)?;
        }

        let moved = output.edits.iter().map(|(_, Edit::Move { to, .. })| to);
        let used = output.allocs.iter().chain(moved).filter_map(|allocation| allocation.as_reg());
        let used = used.chain(lowered.overwritten.iter().flat_map(|&(_, registers)| registers));
        let used = used.fold(0, |set, reg| set | machine(reg).bit());
        let frame = &mut code.frame;
        frame.saved.extend(T::CONVENTION.callee_saved.iter().filter(|reg| used & reg.bit() != 0));
        frame.spills = (word_bytes::<T>() * output.num_spillslots as u32).next_multiple_of(8);
        write_blocks::<T>(code, &lowered, output, statistics);
        Ok(())
    }
}

/// Follows each value through the allocated code, and makes sure that every read finds it.
fn check(lowered: &impl Function, environment: &MachineEnv, output: &Output) -> Result<(), String> {
    let mut checker = Checker::new(lowered, environment);
    checker.prepare(output);
    checker.run().map_err(|errors| format!("the register allocation is wrong: {errors:?}"))
}

/// Replaces the instructions of every block by the allocated ones.
fn write_blocks<T: Target>(
    code: &mut Code<T::Opcode>,
    lowered: &Lowered<T::Opcode>,
    output: &Output,
    statistics: &mut Statistics,
) {
    let frame = &code.frame;
    // A block comes after its first predecessor.
    let mut singles_at_end = vec![Singles::default(); code.blocks.len()];
    for number in 0..code.blocks.len() as u32 {
        let singles = match lowered.block_preds(Block(number)).first() {
            Some(predecessor) => singles_at_end[predecessor.index()].clone(),
            None => Singles::default(),
        };
        let out = &mut code.blocks[number as usize].instructions;
        out.clear();
        if number == 0 && !frame.is_omitted {
            T::enter(frame, out);
        }
        let mut writer = BlockWriter::<T> { lowered, frame, out, singles, statistics };
        for next in output.block_insts_and_edits(lowered, Block(number)) {
            match next {
                InstOrEdit::Inst(inst) => writer.step(inst, output.inst_allocs(inst)),
                InstOrEdit::Edit(&Edit::Move { from, to }) => writer.copy(from, to),
            }
        }
        singles_at_end[number as usize] = writer.singles;
    }
}

/// Writes one block's instructions with their machine registers.
struct BlockWriter<'a, T: Target> {
    lowered: &'a Lowered<T::Opcode>,
    frame: &'a Frame,
    out: &'a mut Vec<Instruction<T::Opcode>>,
    singles: Singles,
    statistics: &'a mut Statistics,
}

impl<T: Target> BlockWriter<'_, T> {
    fn step(&mut self, inst: Inst, allocations: &[Allocation]) {
        for (operand, &place) in self.lowered.inst_operands(inst).iter().zip(allocations) {
            if operand.kind() == OperandKind::Def && operand.class() == RegClass::Float {
                self.singles.write(place, self.lowered.is_single(operand.vreg()));
            }
        }
        match self.lowered.steps[inst.index()] {
            Step::Entry => {}
            Step::Load(opcode, place) => self.load(opcode, place, register(&allocations[0])),
            Step::Store(opcode, place) => self.store(opcode, place, register(&allocations[0])),
            Step::Machine(mut instruction) => {
                let mut assigned = allocations.iter().map(register);
                instruction
                    .rename(|reg| reg.virtual_index().and_then(|_| assigned.next()).unwrap_or(reg));
                instruction.result = instruction.result.and(assigned.next());
                if instruction.kind() == Kind::Return && !self.frame.is_omitted {
                    T::leave(self.frame, self.out);
                }
                self.out.push(instruction);
                if instruction.kind() == Kind::Call
                    && let Some(size) = Passing::of_call(&instruction).result_bytes
                    && let Some(protocol) = T::HELPERS.memory_results
                {
                    let size = (size & protocol.size_mask) as i32;
                    self.out.push(Instruction::new(protocol.marker, None, size));
                }
            }
        }
    }

    /// Writes a spill, a reload or a move. At least one of the two places is a register.
    fn copy(&mut self, from: Allocation, to: Allocation) {
        if from == to {
            return;
        }
        let helpers = &T::HELPERS;
        let is_float = register(if from.is_reg() { &from } else { &to }).is_machine_float();
        let (ty, move_opcode) = match is_float {
            false => (Type::I32, helpers.moves[0]),
            true if self.singles.contains(from) => (Type::F32, helpers.move_single),
            true => (Type::F64, helpers.moves[1]),
        };
        self.singles.write(to, ty == Type::F32);

        let spill = |slot: Allocation| StackPlace::Spill(word_bytes::<T>() * slot.index() as u32);
        if from.is_stack() {
            self.statistics.reloads += 1;
            self.load(helpers.loads[column(ty)], spill(from), register(&to));
        } else if to.is_stack() {
            self.statistics.spills += 1;
            self.store(helpers.stores[column(ty)], spill(to), register(&from));
        } else {
            self.statistics.moves += 1;
            self.out.push(Instruction::new(move_opcode, register(&to), register(&from)));
        }
    }

    fn load(&mut self, opcode: T::Opcode, place: StackPlace, result: Reg) {
        let address = T::address(self.frame, place, self.out);
        self.out.push(Instruction::new(opcode, result, address));
    }

    fn store(&mut self, opcode: T::Opcode, place: StackPlace, value: Reg) {
        let address = T::address(self.frame, place, self.out);
        self.out.push(Instruction::new(opcode, None, (address, value)));
    }
}
