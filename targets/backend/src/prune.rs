//! Removes the values that no effect depends on, from code in SSA form.

use crate::flow::Flow;
use crate::{Code, Instruction, Kind, Opcode, Operation, Reg};
use alloc::vec;
use alloc::vec::Vec;

#[derive(Clone, Copy)]
enum Source {
    Kept,
    Instruction { block: u32, position: u32 },
    Parameter { block: u32, position: u32 },
}

fn is_removable<O: Opcode>(instruction: &Instruction<O>) -> bool {
    instruction.result.is_some()
        && (instruction.kind() == Kind::Pure || instruction.operation == Operation::Parameter)
}

pub(crate) fn remove_unused<O: Opcode>(code: &mut Code<O>, flow: &Flow) {
    let (mut sources, mut needed) = (vec![Source::Kept; code.types.len()], Vec::new());
    for (block, contents) in (0..).zip(&code.blocks) {
        for (position, index) in
            (0..).zip(contents.parameters.iter().filter_map(|p| p.virtual_index()))
        {
            sources[index] = Source::Parameter { block, position };
        }
        for (position, instruction) in (0..).zip(&contents.instructions) {
            match instruction.result.and_then(Reg::virtual_index) {
                Some(index) if is_removable(instruction) => {
                    sources[index] = Source::Instruction { block, position };
                }
                _ => needed.extend(instruction.reads()),
            }
        }
    }
    while let Some(reg) = needed.pop() {
        let Some(index) = reg.virtual_index() else { continue };
        match core::mem::replace(&mut sources[index], Source::Kept) {
            Source::Kept => {}
            Source::Instruction { block, position } => {
                needed.extend(code.blocks[block as usize].instructions[position as usize].reads());
            }
            Source::Parameter { block, position } => {
                let before = flow.predecessors.of(block).iter();
                needed.extend(
                    before.map(|&from| code.blocks[from as usize].arguments[position as usize]),
                );
            }
        }
    }
    let is_kept =
        |reg: &Reg| reg.virtual_index().is_none_or(|at| matches!(sources[at], Source::Kept));
    for number in 0..code.blocks.len() {
        code.blocks[number]
            .instructions
            .retain(|instruction| instruction.result.is_none_or(|r| is_kept(&r)));
        let mut parameters = core::mem::take(&mut code.blocks[number].parameters);
        if !parameters.iter().all(is_kept) {
            for &from in flow.predecessors.of(number as u32) {
                let mut receivers = parameters.iter();
                code.blocks[from as usize]
                    .arguments
                    .retain(|_| receivers.next().is_some_and(is_kept));
            }
            parameters.retain(is_kept);
        }
        code.blocks[number].parameters = parameters;
    }
}
