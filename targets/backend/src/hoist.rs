//! Moves pure instructions whose operands do not change out of loops, in SSA form.
//!
//! A block's DAG holds its own constants and addresses, so these are most of what moves.

use crate::flow::Flow;
use crate::{Code, Instruction, Kind, Opcode, Operation, Reg};
use alloc::vec;
use alloc::vec::Vec;

/// Each value that leaves a loop takes a register all through it.
const MOST_FROM_ONE_LOOP: usize = 10;
const NONE: u32 = u32::MAX;

pub(crate) fn hoist_invariants<O: Opcode>(code: &mut Code<O>, flow: &Flow) {
    let latches = |header| {
        flow.predecessors
            .of(header)
            .iter()
            .copied()
            .filter(move |&from| flow.dominates(header, from))
    };
    let mut headers = flow
        .order
        .iter()
        .rev()
        .copied()
        .filter(|&block| latches(block).next().is_some())
        .peekable();
    if headers.peek().is_none() {
        return;
    }
    let mut values = Values::new(code);
    let (mut loop_of, mut spine) = (vec![NONE; code.blocks.len()], Vec::new());
    for header in headers {
        // Only the blocks that dominate a latch are sure to be worth it. Inner loops are done.
        for mut block in latches(header) {
            while loop_of[block as usize] != header && flow.dominates(header, block) {
                let inner = core::mem::replace(&mut loop_of[block as usize], header);
                if inner == NONE {
                    spine.push(block);
                }
                block = if inner == NONE || inner == block {
                    flow.dominator[block as usize]
                } else {
                    inner
                };
            }
        }
        spine.sort_unstable_by_key(|&block| flow.rank[block as usize]);
        let (before, mut hoisted) = (flow.dominator[header as usize], Vec::new());
        if code.blocks[before as usize].successors == [header] {
            for &block in &spine {
                code.blocks[block as usize].instructions.retain_mut(|instruction| {
                    !values.hoist(instruction, before, flow, &mut hoisted)
                });
            }
            hoisted
                .into_iter()
                .for_each(|moved| code.blocks[before as usize].insert_before_last(moved));
        }
        spine.clear();
    }
    for block in &mut code.blocks {
        let reads = block.instructions.iter_mut().flat_map(Instruction::reads_mut);
        reads.chain(&mut block.arguments).for_each(|reg| *reg = values.resolve(*reg));
    }
}

struct Values {
    /// The block that writes each value.
    home: Vec<u32>,
    /// Whether a machine instruction reads it. If not, moving it would only leave a copy behind.
    is_operand: Vec<bool>,
    /// An equal value that has taken its place.
    replacement: Vec<Option<Reg>>,
}

impl Values {
    fn new<O: Opcode>(code: &Code<O>) -> Self {
        let count = code.types.len();
        let (mut home, mut is_operand) = (vec![0; count], vec![false; count]);
        for (number, block) in (0..).zip(&code.blocks) {
            let results = block.instructions.iter().filter_map(|instruction| instruction.result);
            let written = results.chain(block.parameters.iter().copied());
            written.filter_map(Reg::virtual_index).for_each(|index| home[index] = number);
            let machine = block.instructions.iter().filter(|i| i.operation != Operation::Pass);
            let read = machine.flat_map(Instruction::reads);
            read.filter_map(Reg::virtual_index).for_each(|index| is_operand[index] = true);
        }
        Self { home, is_operand, replacement: vec![None; count] }
    }

    fn resolve(&self, mut reg: Reg) -> Reg {
        while let Some(next) = reg.virtual_index().and_then(|index| self.replacement[index]) {
            reg = next;
        }
        reg
    }

    /// Whether the instruction has left its loop for the end of the block `before`.
    fn hoist<O: Opcode>(
        &mut self,
        instruction: &mut Instruction<O>,
        before: u32,
        flow: &Flow,
        hoisted: &mut Vec<Instruction<O>>,
    ) -> bool {
        let Some(index) = instruction.result.and_then(Reg::virtual_index) else { return false };
        if instruction.kind() != Kind::Pure || !self.is_operand[index] && instruction.size() < 2 {
            return false;
        }
        instruction.reads_mut().for_each(|reg| *reg = self.resolve(*reg));
        if !instruction
            .reads()
            .filter_map(Reg::virtual_index)
            .all(|at| flow.dominates(self.home[at], before))
        {
            return false;
        }
        let is_equal = |other: &&Instruction<O>| {
            other.operation == instruction.operation
                && other.operands == instruction.operands
                && other.size() > 0
        };
        match hoisted.iter().find(is_equal) {
            Some(equal) => self.replacement[index] = equal.result,
            None if hoisted.len() < MOST_FROM_ONE_LOOP => hoisted.push(*instruction),
            None => return false,
        }
        self.home[index] = before;
        true
    }
}
