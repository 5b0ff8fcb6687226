//! Moves pure instructions whose operands do not change out of loops, in SSA form.
//!
//! A block's DAG holds its own constants and addresses, so these are most of what moves. Each value
//! that moves takes a register all through the loop, so it moves only while some seem to be free.

use crate::flow::{Flow, Lists};
use crate::{Code, Instruction, Kind, Opcode, Operation, Reg, Target};
use alloc::vec;
use alloc::vec::Vec;
use burg::layout::LoopForest;

/// The registers that are left for the values that live within one turn of a loop.
const TEMPORARIES: usize = 5;
/// Counting a loop's inputs stops here, where no register is free on any target.
const MOST_INPUTS: usize = 32;

/// What a loop, with those inside it, asks of the registers.
#[derive(Clone, Default)]
struct Pressure {
    /// The values from outside that it reads.
    inputs: Vec<Reg>,
    /// The most values that an inner loop needs beside these.
    inner: usize,
    has_call: bool,
}

impl Pressure {
    fn read(&mut self, reg: Reg) {
        if self.inputs.len() < MOST_INPUTS && !self.inputs.contains(&reg) {
            self.inputs.push(reg);
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Value {
    /// The block that writes it.
    home: u32,
    uses: u32,
    /// Whether a machine instruction reads it. If not, moving it would only leave a copy behind.
    is_operand: bool,
    /// An equal value that has taken its place.
    replacement: Option<Reg>,
}

struct Hoister<'a, O> {
    flow: &'a Flow,
    values: Vec<Value>,
    /// The block before the present loop, and what has moved there.
    before: u32,
    hoisted: Vec<Instruction<O>>,
    free: usize,
}

pub(crate) fn hoist_invariants<T: Target>(
    code: &mut Code<T::Opcode>,
    flow: &Flow,
    loops: &LoopForest,
) {
    let innermost_loop =
        |block| if loops.is_header(block) { Some(block) } else { loops.enclosing(block) };
    let members = flow.order.iter().filter_map(|&block| Some((innermost_loop(block)?, block)));
    if members.clone().next().is_none() {
        return;
    }
    let members = Lists::new(code.blocks.len(), members);
    let mut pass = Hoister { flow, values: survey(code), before: 0, hoisted: Vec::new(), free: 0 };
    let mut pressures = vec![Pressure::default(); code.blocks.len()];
    for &header in flow.order.iter().rev().filter(|&&block| loops.is_header(block)) {
        let (blocks, mut pressure) =
            (members.of(header), core::mem::take(&mut pressures[header as usize]));
        let carried = code.blocks[header as usize].parameters.len() + pressure.inner;
        pass.before = flow.dominator[header as usize];
        let inner_inputs = pressure.inputs.clone();
        pass.measure(code, blocks, &mut pressure);
        let taken = carried + pressure.inputs.len() + TEMPORARIES;
        pass.free = registers::<T>(pressure.has_call).saturating_sub(taken);
        if code.blocks[pass.before as usize].successors == [header] {
            // The blocks that run in every turn come first.
            let last = flow.latches(header).next().unwrap_or(header);
            for is_sure in [true, false] {
                for &block in blocks.iter().filter(|&&block| flow.dominates(block, last) == is_sure)
                {
                    code.blocks[block as usize].instructions.retain_mut(|it| !pass.hoist(it));
                }
            }
            let before = &mut code.blocks[pass.before as usize];
            pass.hoisted.drain(..).for_each(|moved| before.insert_before_last(moved));
        }
        if let Some(outer_header) = loops.enclosing(header) {
            let outer = &mut pressures[outer_header as usize];
            pressure.inputs = inner_inputs;
            pass.measure(code, blocks, &mut pressure);
            pass.before = flow.dominator[outer_header as usize];
            let (far, near): (Vec<_>, Vec<_>) =
                pressure.inputs.iter().partition(|&&reg| pass.is_outside(reg));
            far.into_iter().for_each(|reg| outer.read(reg));
            outer.inner = outer.inner.max(carried + near.len());
            outer.has_call |= pressure.has_call;
        }
    }
    for block in &mut code.blocks {
        let reads = block.instructions.iter_mut().flat_map(Instruction::reads_mut);
        reads.chain(&mut block.arguments).for_each(|reg| *reg = pass.resolve(*reg));
    }
}

/// The integer registers that can hold a value all through a loop.
fn registers<T: Target>(has_call: bool) -> usize {
    let count = |regs: &[Reg]| regs.iter().filter(|reg| !reg.is_machine_float()).count();
    count(T::CONVENTION.callee_saved) + if has_call { 0 } else { count(T::CONVENTION.caller_saved) }
}

fn survey<O: Opcode>(code: &Code<O>) -> Vec<Value> {
    let mut values = vec![Value::default(); code.types.len()];
    for (number, block) in (0..).zip(&code.blocks) {
        let results = block.instructions.iter().filter_map(|instruction| instruction.result);
        let written = results.chain(block.parameters.iter().copied());
        written.filter_map(Reg::virtual_index).for_each(|index| values[index].home = number);
        block
            .arguments
            .iter()
            .filter_map(|reg| reg.virtual_index())
            .for_each(|at| values[at].uses += 1);
        for instruction in &block.instructions {
            for index in instruction.reads().filter_map(Reg::virtual_index) {
                values[index].uses += 1;
                values[index].is_operand |= instruction.operation != Operation::Pass;
            }
        }
    }
    values
}

impl<O: Opcode> Hoister<'_, O> {
    fn resolve(&self, mut reg: Reg) -> Reg {
        while let Some(next) = reg.virtual_index().and_then(|at| self.values[at].replacement) {
            reg = next;
        }
        reg
    }

    fn is_outside(&self, reg: Reg) -> bool {
        reg.virtual_index().is_none_or(|at| self.flow.dominates(self.values[at].home, self.before))
    }

    fn measure(&self, code: &Code<O>, blocks: &[u32], pressure: &mut Pressure) {
        for instruction in
            blocks.iter().flat_map(|&block| &code.blocks[block as usize].instructions)
        {
            pressure.has_call |= instruction.kind() == Kind::Call;
            let reads = instruction.reads().map(|reg| self.resolve(reg));
            let inputs = reads.filter(|&reg| reg.virtual_index().is_some() && self.is_outside(reg));
            inputs.for_each(|reg| pressure.read(reg));
        }
    }

    /// Whether the instruction has left its loop.
    fn hoist(&mut self, instruction: &mut Instruction<O>) -> bool {
        let Some(index) = instruction.result.and_then(Reg::virtual_index) else { return false };
        let is_worthwhile = self.values[index].is_operand || instruction.size() > 1;
        if instruction.kind() != Kind::Pure || instruction.size() == 0 || !is_worthwhile {
            return false;
        }
        instruction.reads_mut().for_each(|reg| *reg = self.resolve(*reg));
        if !instruction.reads().all(|reg| self.is_outside(reg)) {
            return false;
        }
        let is_equal = |other: &&Instruction<O>| {
            other.operation == instruction.operation && other.operands == instruction.operands
        };
        let mut operands = instruction.reads().filter_map(Reg::virtual_index);
        match self.hoisted.iter().rev().take(2 * MOST_INPUTS).find(is_equal) {
            Some(equal) => self.values[index].replacement = equal.result,
            // It takes the register of an operand that nothing else reads.
            None if operands.any(|at| self.values[at].uses == 1) => self.hoisted.push(*instruction),
            None if self.free == 0 => return false,
            None => {
                self.free -= 1;
                self.hoisted.push(*instruction);
            }
        }
        self.values[index].home = self.before;
        true
    }
}
