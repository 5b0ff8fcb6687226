//! Removes the copies to variables from selected code, whose IR was in SSA form.
//!
//! A variable that is assigned once is only another name for its value. The others are parameters of
//! blocks, and a copy to one of those is an argument of the jump that follows.

use crate::code::new_register;
use crate::{Code, Instruction, Operation, Reg, Target};
use alloc::vec;
use alloc::vec::Vec;
use burg::ir::Variable;
use core::mem::take;

pub(crate) fn remove_copies<T: Target>(code: &mut Code<T::Opcode>, parameters: &[Variable]) {
    let mut is_parameter = vec![false; code.variables];
    parameters.iter().for_each(|variable| is_parameter[variable.index()] = true);
    let mut values: Vec<Reg> = (0..code.variables).map(Reg::of_virtual).collect();
    let mut receivers = Vec::new();
    // A block comes after one of its predecessors, and so after the blocks that dominate it.
    for number in 0..code.blocks.len() {
        let block = &mut code.blocks[number];
        block.instructions.retain_mut(|instruction| {
            instruction.rename(|reg| {
                *reg.virtual_index().and_then(|index| values.get(index)).unwrap_or(&reg)
            });
            let (Operation::Copy, Some(variable)) = (instruction.operation, instruction.result)
            else {
                return true;
            };
            let index = variable.virtual_index().expect("a variable has a virtual register");
            let value = instruction.reads().next().expect("a copy has an operand");
            if !is_parameter[index] {
                values[index] = value;
                return false;
            }
            receivers.push(variable);
            if value.virtual_index().is_some() {
                block.arguments.push(value);
                return false;
            }
            // The allocator passes only its own registers, and not one such as the zero register.
            let ty = code.types[index];
            let copy = new_register(&mut code.types, ty);
            block.arguments.push(copy);
            *instruction = Instruction::new(T::HELPERS.moves[0], copy, value);
            true
        });
        if !receivers.is_empty() {
            let successor = block.successors[0];
            code.blocks[successor as usize].parameters = take(&mut receivers);
        }
    }
}
