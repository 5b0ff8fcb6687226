//! Runs regalloc2, and writes its result back as machine instructions with a frame.

use crate::convention::{Lowered, Step, physical};
use crate::{Code, Frame, Instruction, Kind, Reg, StackPlace, Statistics, Target};
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use regalloc2::{
    Allocation, Block, Ctx, Edit, Function, MachineEnv, PReg, PRegSet, ProgPoint, RegClass,
    RegallocOptions,
};

/// Keeps the allocator's memory from one function to the next.
pub(crate) struct Allocator {
    environment: MachineEnv,
    context: Ctx,
}

fn machine(reg: PReg) -> Reg {
    let number = reg.hw_enc() as u32;
    if reg.class() == RegClass::Int { Reg::integer(number) } else { Reg::float(number) }
}

fn register(allocation: &Allocation) -> Reg {
    machine(allocation.as_reg().expect("every operand is constrained to a register"))
}

impl Allocator {
    pub(crate) fn new<T: Target>() -> Self {
        let by_class = |regs: &[Reg]| {
            [RegClass::Int, RegClass::Float, RegClass::Vector].map(|class| {
                regs.iter()
                    .copied()
                    .map(physical)
                    .filter(|reg| reg.class() == class)
                    .collect::<PRegSet>()
            })
        };
        let environment = MachineEnv {
            preferred_regs_by_class: by_class(T::CONVENTION.caller_saved),
            non_preferred_regs_by_class: by_class(T::CONVENTION.callee_saved),
            scratch_by_class: [None; 3],
            fixed_stack_slots: Vec::new(),
        };
        Self { environment, context: Ctx::default() }
    }

    pub(crate) fn run<T: Target>(
        &mut self,
        code: &mut Code<T::Opcode>,
        lowered: &Lowered<T::Opcode>,
        statistics: &mut Statistics,
    ) -> Result<(), String> {
        let options =
            RegallocOptions { validate_ssa: cfg!(debug_assertions), ..Default::default() };
        let output =
            regalloc2::run_with_ctx(lowered, &self.environment, &options, &mut self.context);
        let output = output.map_err(|error| format!("register allocation failed: {error}"))?;

        let moved = output.edits.iter().map(|(_, Edit::Move { to, .. })| to);
        let used = output.allocs.iter().chain(moved).filter_map(|allocation| allocation.as_reg());
        let used = used.fold(0, |set, reg| set | machine(reg).bit());
        let frame = &mut code.frame;
        frame.saved.extend(T::CONVENTION.callee_saved.iter().filter(|reg| used & reg.bit() != 0));
        frame.spills = (4 * output.num_spillslots as u32).next_multiple_of(8);

        let mut edits = output.edits.iter().peekable();
        for (number, block) in (0..).zip(&mut code.blocks) {
            let out = &mut block.instructions;
            out.clear();
            if number == 0 {
                T::enter(frame, out);
            }
            for inst in lowered.block_insns(Block(number)).iter() {
                while let Some((_, edit)) = edits.next_if(|edit| edit.0 <= ProgPoint::before(inst))
                {
                    copy::<T>(edit, frame, out, statistics);
                }
                let allocations = output.inst_allocs(inst);
                match lowered.steps[inst.index()] {
                    Step::Entry => {}
                    Step::Load(opcode, place) => {
                        let address = T::address(frame, place, out);
                        out.push(Instruction::new(opcode, register(&allocations[0]), address));
                    }
                    Step::Store(opcode, place) => {
                        let address = T::address(frame, place, out);
                        out.push(Instruction::new(
                            opcode,
                            None,
                            (address, register(&allocations[0])),
                        ));
                    }
                    Step::Machine(mut instruction) => {
                        let mut assigned = allocations.iter().map(register);
                        let read =
                            instruction.reads_mut().filter(|reg| reg.virtual_index().is_some());
                        read.zip(&mut assigned).for_each(|(reg, assigned)| *reg = assigned);
                        instruction.result = instruction.result.and(assigned.next());
                        if instruction.kind() == Kind::Return {
                            T::leave(frame, out);
                        }
                        out.push(instruction);
                    }
                }
            }
        }
        Ok(())
    }
}

fn copy<T: Target>(
    Edit::Move { from, to }: &Edit,
    frame: &Frame,
    out: &mut Vec<Instruction<T::Opcode>>,
    statistics: &mut Statistics,
) {
    if from == to {
        return;
    }
    let spill = |allocation: &Allocation| StackPlace::Spill(4 * allocation.index() as u32);
    let is_float = usize::from(register(if from.is_reg() { from } else { to }).is_machine_float());
    let instruction = if from.is_stack() {
        statistics.reloads += 1;
        Instruction::new(
            T::HELPERS.loads[2 * is_float],
            register(to),
            T::address(frame, spill(from), out),
        )
    } else if to.is_stack() {
        statistics.spills += 1;
        let address = T::address(frame, spill(to), out);
        Instruction::new(T::HELPERS.stores[2 * is_float], None, (address, register(from)))
    } else {
        statistics.moves += 1;
        Instruction::new(T::HELPERS.moves[is_float], register(to), register(from))
    };
    out.push(instruction);
}
