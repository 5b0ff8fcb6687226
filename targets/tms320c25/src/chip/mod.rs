//! The processor, with no knowledge of the IR: its instructions, their text and words, and a
//! simulator.

mod encoding;
mod instruction;
mod simulator;
mod text;

pub(crate) use instruction::{
    Branch, Instruction, Long, Memory, Operand, Plain, Shifted, Short, Update,
};
pub(crate) use simulator::Simulator;

/// The words in program memory, and in data memory.
pub(crate) const SPACE: usize = 1 << 16;
/// The words that direct addressing reaches without a change of page.
pub(crate) const PAGE: u16 = 128;
/// The return addresses that the hardware stack holds.
pub(crate) const STACK_DEPTH: usize = 8;
