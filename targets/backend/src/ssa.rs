//! Turns variables into values that are written once, and removes copies on the way.
//!
//! This is the pruned form of Cytron and others: a block takes a variable as a parameter where
//! different assignments meet and the variable is alive.

use crate::code::{is_float, new_register};
use crate::flow::{Flow, Lists};
use crate::{Code, Instruction, Opcode, Operation, Reg};
use alloc::vec;
use alloc::vec::Vec;
use burg::ir::Type;

pub(crate) fn convert<O: Opcode>(code: &mut Code<O>, flow: &Flow) {
    let parameters = place_parameters(code, flow);
    rename(code, flow, &parameters);
}

/// The variables that each block takes as parameters.
fn place_parameters<O: Opcode>(code: &Code<O>, flow: &Flow) -> Lists {
    let variable = |reg: Reg| reg.virtual_index().filter(|&index| index < code.variables);
    let (mut reads, mut writes) = (Vec::new(), Vec::new());
    let (mut read_in, mut written_in) =
        (vec![u32::MAX; code.variables], vec![u32::MAX; code.variables]);
    for (number, block) in (0..).zip(&code.blocks) {
        for instruction in &block.instructions {
            for index in instruction.reads().filter_map(variable) {
                if written_in[index] != number && read_in[index] != number {
                    read_in[index] = number;
                    reads.push((index as u32, number));
                }
            }
            if let Some(index) = instruction.result.and_then(variable)
                && core::mem::replace(&mut written_in[index], number) != number
            {
                writes.push((index as u32, number));
            }
        }
    }
    let [reads, writes] =
        [reads, writes].map(|pairs| Lists::new(code.variables, pairs.iter().copied()));
    let frontiers = flow.frontiers();

    // Each holds, for each block, the latest variable of which it is true.
    let [mut assigns, mut is_alive, mut meets] =
        [(); 3].map(|()| vec![u32::MAX; code.blocks.len()]);
    let (mut placed, mut pending, mut joins) = (Vec::new(), Vec::new(), Vec::new());
    for variable in 0..code.variables as u32 {
        // The entry assigns whatever is read, so one assignment dominates all the reads.
        if reads.of(variable).is_empty() || writes.of(variable).len() < 2 {
            continue;
        }
        writes.of(variable).iter().for_each(|&block| assigns[block as usize] = variable);
        pending.extend(writes.of(variable));
        while let Some(block) = pending.pop() {
            for &join in frontiers.of(block) {
                if core::mem::replace(&mut meets[join as usize], variable) != variable {
                    joins.push(join);
                    pending.push(join);
                }
            }
        }
        // A path from a join to an earlier block meets another join on the way, so the search for
        // where the variable is alive need not go back beyond the first.
        let Some(first) = joins.iter().map(|&join| flow.rank[join as usize]).min() else {
            continue;
        };
        pending.extend(reads.of(variable));
        while let Some(block) = pending.pop() {
            if flow.rank[block as usize] >= first
                && core::mem::replace(&mut is_alive[block as usize], variable) != variable
            {
                let before = flow.predecessors.of(block).iter();
                pending.extend(before.filter(|&&from| assigns[from as usize] != variable));
            }
        }
        let alive = joins.drain(..).filter(|&join| is_alive[join as usize] == variable);
        placed.extend(alive.map(|join| (join, variable)));
    }
    Lists::new(code.blocks.len(), placed.iter().copied())
}

fn rename<O: Opcode>(code: &mut Code<O>, flow: &Flow, parameters: &Lists) {
    let (types, mut values) = (&mut code.types, vec![Reg::ZERO; code.variables]);
    // The block, the variable and the value before, for each assignment that dominates.
    let mut assignments: Vec<(u32, usize, Reg)> = Vec::new();
    // Only the entry clears variables, so one zero of each type serves them all.
    let mut float_zeros = [None; 2];
    for &number in &flow.preorder {
        while let Some((_, variable, old)) = assignments.pop_if(|a| !flow.dominates(a.0, number)) {
            values[variable] = old;
        }
        let mut assign = |values: &mut [Reg], variable: usize, value| {
            assignments.push((number, variable, core::mem::replace(&mut values[variable], value)));
        };
        let block = &mut code.blocks[number as usize];
        for &variable in parameters.of(number) {
            let ty = types[variable as usize];
            let value = new_register(types, ty);
            block.parameters.push(value);
            assign(&mut values, variable as usize, value);
        }
        block.instructions.retain_mut(|instruction| {
            for reg in instruction.reads_mut() {
                *reg = *reg.virtual_index().and_then(|index| values.get(index)).unwrap_or(reg);
            }
            let written = instruction.result.and_then(Reg::virtual_index);
            let Some(variable) = written.filter(|&index| index < values.len()) else { return true };
            let ty = types[variable];
            let known = match instruction.operation {
                Operation::Copy => instruction.reads().next(),
                Operation::Zero if !is_float(ty) => Some(Reg::ZERO),
                Operation::Zero => float_zeros[usize::from(ty == Type::F64)],
                _ => None,
            };
            let value = known.unwrap_or_else(|| new_register(types, ty));
            if instruction.operation == Operation::Zero && is_float(ty) {
                float_zeros[usize::from(ty == Type::F64)] = Some(value);
            }
            instruction.result = Some(value);
            assign(&mut values, variable, value);
            known.is_none()
        });
        if let [successor] = block.successors[..] {
            for &variable in parameters.of(successor) {
                let mut value = values[variable as usize];
                if value == Reg::ZERO {
                    value = new_register(types, Type::I32);
                    block.insert_before_last(Instruction::of(Operation::Zero, Some(value), ()));
                }
                block.arguments.push(value);
            }
        }
    }
}
