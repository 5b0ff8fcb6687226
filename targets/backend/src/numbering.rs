//! Remembers the latest pure instructions, so that an equal one can use their results.

use crate::flow::Flow;
use crate::{Instruction, Opcode, Operand, Operation, Reg};
use alloc::vec::Vec;

/// After this many instructions, computing a value again is cheaper than the register that holds it.
const LIFETIME: u32 = 96;
const BUCKETS: usize = 256;

#[derive(Clone, Copy)]
struct Entry<O> {
    instruction: Instruction<O>,
    block: u32,
    last_use: u32,
    /// The entry before it in its bucket.
    previous: u32,
}

/// It must be shown the blocks in an order that puts dominators first.
pub(crate) struct Numbering<O> {
    entries: Vec<Entry<O>>,
    /// The position of the latest entry of each hash.
    buckets: [u32; BUCKETS],
    now: u32,
}

impl<O: Opcode> Numbering<O> {
    pub(crate) fn new() -> Self {
        Self { entries: Vec::new(), buckets: [0; BUCKETS], now: 0 }
    }

    pub(crate) fn tick(&mut self) {
        self.now += 1;
    }

    pub(crate) fn forget(&mut self) {
        self.entries.clear();
    }

    /// The result of an equal instruction that has run whenever `block` gets here.
    pub(crate) fn find(&mut self, wanted: &Instruction<O>, block: u32, flow: &Flow) -> Option<Reg> {
        let mut position = self.buckets[bucket(wanted)];
        while let Some(entry) = self.entries.get_mut(position as usize)
            && self.now - entry.last_use <= LIFETIME
        {
            if entry.instruction.operands == wanted.operands
                && entry.instruction.operation == wanted.operation
                && flow.dominates(entry.block, block)
            {
                entry.last_use = self.now;
                return entry.instruction.result;
            }
            position = entry.previous;
        }
        None
    }

    pub(crate) fn add(&mut self, instruction: Instruction<O>, block: u32) {
        let position = self.entries.len() as u32;
        let previous = core::mem::replace(&mut self.buckets[bucket(&instruction)], position);
        // A bucket may still point at what has been forgotten.
        let previous = if previous < position { previous } else { u32::MAX };
        self.entries.push(Entry { instruction, block, last_use: self.now, previous });
    }
}

fn bucket<O: Opcode>(instruction: &Instruction<O>) -> usize {
    let start = match instruction.operation {
        Operation::Machine(opcode) => opcode.form().text().bytes().take(3).map(u32::from).sum(),
        _ => 0,
    };
    let hash = instruction.operands[..2].iter().fold(start, |hash: u32, operand| {
        let word = match *operand {
            Operand::Reg(reg) => reg.0,
            Operand::Number(number) => !number as u32,
            Operand::High(at) | Operand::Low(at) => at.symbol.0 ^ at.offset as u32,
            Operand::Pooled([high, low]) => high ^ low,
            _ => 0,
        };
        (hash.rotate_left(11) ^ word).wrapping_mul(0x9e37_79b9)
    });
    (hash >> (32 - BUCKETS.ilog2())) as usize
}
