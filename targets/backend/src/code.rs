//! A function as blocks of instructions.

use crate::{Frame, Instruction, Opcode, Reg};
use alloc::vec::Vec;
use burg::ir::Type;
use burg::ir::optimise::Lists;

/// A function's instructions, over virtual registers.
///
/// The first virtual registers are the IR's variables, which may be written many times. Each of the
/// others is written once, and read only in its block. Block 0 takes the parameters and clears the
/// variables that need it; the IR's block `n` is block `n + 1`.
#[derive(Clone, Debug)]
pub struct Code<O> {
    pub(crate) blocks: Vec<BasicBlock<O>>,
    pub(crate) types: Vec<Type>,
    pub(crate) variables: usize,
    pub(crate) frame: Frame,
}

/// Instructions that run in sequence. The last one leaves the block.
#[derive(Clone, Debug)]
pub struct BasicBlock<O> {
    pub(crate) instructions: Vec<Instruction<O>>,
    pub(crate) successors: Vec<u32>,
    /// For a switch, positions in `successors`: the default, then each case.
    pub(crate) table: Vec<u32>,
    /// For a position-independent switch, the word that holds its table's address.
    pub(crate) table_address: Option<WordId>,
    /// In SSA form, the values that its predecessors give it, and those that it gives its only
    /// successor.
    pub(crate) parameters: Vec<Reg>,
    pub(crate) arguments: Vec<Reg>,
}

/// A position in the module's [table of addresses](crate::pic).
#[derive(Clone, Copy, Debug)]
pub(crate) struct WordId(pub(crate) u32);

impl<O> Code<O> {
    /// The blocks.
    pub fn blocks(&self) -> &[BasicBlock<O>] {
        &self.blocks
    }

    /// The type of each virtual register. An `i16` is held with its sign extended.
    pub fn types(&self) -> &[Type] {
        &self.types
    }

    /// The room that the instructions assume for slots and for arguments.
    pub fn frame(&self) -> &Frame {
        &self.frame
    }
}

/// Each block's predecessors, ascending.
pub(crate) fn predecessors<O>(blocks: &[BasicBlock<O>]) -> Lists<u32> {
    let edges = (0..)
        .zip(blocks)
        .flat_map(|(from, block)| block.successors.iter().map(move |&to| (to, from)));
    Lists::new(blocks.len(), &edges.collect::<Vec<_>>())
}

#[inline]
pub(crate) fn new_register(types: &mut Vec<Type>, ty: Type) -> Reg {
    types.push(ty);
    Reg::of_virtual(types.len() - 1)
}

pub(crate) fn type_of(types: &[Type], reg: Reg) -> Type {
    reg.virtual_index().map_or(Type::I32, |index| types[index])
}

impl<O: Opcode> BasicBlock<O> {
    pub(crate) fn new(instructions: Vec<Instruction<O>>, successors: Vec<u32>) -> Self {
        let (table, parameters, arguments) = Default::default();
        Self { instructions, successors, table, table_address: None, parameters, arguments }
    }

    /// The instructions.
    pub fn instructions(&self) -> &[Instruction<O>] {
        &self.instructions
    }

    /// The blocks that it may go to, each once.
    pub fn successors(&self) -> &[u32] {
        &self.successors
    }

    /// If it ends in a switch, the default block and then the block of each case.
    pub fn table(&self) -> impl Iterator<Item = u32> {
        self.table.iter().map(|&position| self.successors[position as usize])
    }

    pub(crate) fn last(&self) -> &Instruction<O> {
        &self.instructions[self.instructions.len() - 1]
    }

    pub(crate) fn insert_before_last(&mut self, instruction: Instruction<O>) {
        self.instructions.insert(self.instructions.len() - 1, instruction);
    }
}
