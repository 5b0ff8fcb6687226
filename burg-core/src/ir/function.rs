//! A finished function.

use super::kinds::Kind;
use super::{Block, CallSite, JumpTable, Memory, Op, Symbol, Targets, Type, Variable};
use crate::{Dag, Graph, NodeId, Payload};
use alloc::vec::Vec;
use core::fmt;

/// The types that a function takes and returns.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Signature {
    /// The types of the parameters.
    pub parameters: Vec<Type>,
    /// The types of the results: none, one, or two `i32`.
    pub results: Vec<Type>,
}

impl Signature {
    /// The most parameters that a function may have.
    pub const MAX_PARAMETERS: usize = 1 << 16;

    /// A signature. It is checked where it is used.
    pub fn new(parameters: impl Into<Vec<Type>>, results: impl Into<Vec<Type>>) -> Self {
        Self { parameters: parameters.into(), results: results.into() }
    }

    pub(super) fn check(&self) -> Result<(), super::Error> {
        use super::error::require;
        let valid = matches!(self.results[..], [] | [_] | [Type::I32, Type::I32]);
        require!(valid, "a function returns nothing, one value or two i32, unlike {self}");
        let most = Self::MAX_PARAMETERS;
        require!(self.parameters.len() <= most, "a function has at most {most} parameters");
        Ok(())
    }
}

impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({})", List(self.parameters.iter()))?;
        if !self.results.is_empty() {
            write!(f, " -> {}", List(self.results.iter()))?;
        }
        Ok(())
    }
}

/// Displays its items with commas between them.
pub(super) struct List<I>(pub(super) I);

impl<I: Iterator<Item: fmt::Display> + Clone> fmt::Display for List<I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut items = self.0.clone().enumerate();
        items.try_for_each(|(at, item)| write!(f, "{}{item}", if at == 0 { "" } else { ", " }))
    }
}

/// The details of a call. Its arguments are the `Arg` roots directly before it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call {
    /// The function called, or `None` for `CallIndirect`.
    pub callee: Option<Symbol>,
    /// The callee's signature.
    pub signature: Signature,
    /// The variables that receive the results, in order.
    pub results: Vec<Variable>,
}

/// Where a switch goes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cases {
    /// The blocks for the operands 0, 1, 2 and so on, read as unsigned. There is at least one.
    pub blocks: Vec<Block>,
    /// The block for any other operand.
    pub default: Block,
}

/// The size of a stack slot. Its contents at the function's entry are not specified.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StackSlot {
    /// The memory that it is in.
    pub memory: Memory,
    /// Its size in bytes or words.
    pub size: u32,
    /// A power of two, at most 8, that divides its address.
    pub align: u32,
}

/// A function's body: one DAG, whose roots are cut into basic blocks.
///
/// Blocks share no nodes, can all be reached from block 0, and end in their only terminator.
/// The arena is in depth-first postorder from the roots, so blocks and roots ascend in it.
/// Any node but a root may be evaluated at any root that uses it, any number of times, except
/// that the operand of a `Set` may have an effect, and then has no other user.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Function {
    pub(super) signature: Signature,
    pub(super) dag: Dag<Op>,
    pub(super) roots: Vec<NodeId>,
    /// For each block, the position in `roots` after its terminator.
    pub(super) block_ends: Vec<u32>,
    pub(super) variables: Vec<Type>,
    pub(super) slots: Vec<StackSlot>,
    pub(super) calls: Vec<Call>,
    pub(super) tables: Vec<Cases>,
}

impl Function {
    /// The most bytes that a function's slots may take together.
    pub const MAX_SLOT_BYTES: u32 = 1 << 26;

    /// The types that it takes and returns.
    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    /// The nodes of all blocks.
    pub fn dag(&self) -> &Dag<Op> {
        &self.dag
    }

    /// The statements of all blocks, in order.
    pub fn roots(&self) -> &[NodeId] {
        &self.roots
    }

    /// Every block, numbered in the order in which they were built.
    pub fn blocks(&self) -> impl DoubleEndedIterator<Item = Block> + ExactSizeIterator + use<> {
        (0..self.block_ends.len() as u32).map(Block)
    }

    /// The statements of one block. The last is its terminator.
    pub fn block_roots(&self, block: Block) -> &[NodeId] {
        let start = block.index().checked_sub(1).map_or(0, |before| self.block_ends[before]);
        &self.roots[start as usize..self.block_ends[block.index()] as usize]
    }

    /// The root that ends a block.
    pub fn terminator(&self, block: Block) -> NodeId {
        self.roots[self.block_ends[block.index()] as usize - 1]
    }

    /// The blocks that a block's terminator names: `then` before `otherwise`, and cases, which may
    /// repeat, before the default.
    pub fn successors(&self, block: Block) -> impl Iterator<Item = Block> + Clone {
        let last = self.terminator(block);
        successors(self.dag.op(last), self.dag.payload(last), &self.tables)
    }

    /// The type of each variable. The parameters come first; the others start at 0.
    pub fn variables(&self) -> &[Type] {
        &self.variables
    }

    /// The size of each slot.
    pub fn slots(&self) -> &[StackSlot] {
        &self.slots
    }

    /// The details of a call.
    pub fn call(&self, site: CallSite) -> &Call {
        &self.calls[site.index()]
    }

    /// The destinations of a switch.
    pub fn cases(&self, table: JumpTable) -> &Cases {
        &self.tables[table.index()]
    }

    /// The position in the arena of a block's first node.
    pub(super) fn first_node(&self, block: Block) -> usize {
        block.0.checked_sub(1).map_or(0, |before| self.terminator(Block(before)).index() + 1)
    }
}

pub(super) fn successors(
    terminator: Op,
    payload: i64,
    tables: &[Cases],
) -> impl Iterator<Item = Block> + Clone {
    let Targets { then, otherwise } = Targets::unpack(payload);
    let (listed, last): (&[Block], _) = match terminator.kind() {
        Kind::Jump => (&[], [Some(Block::unpack(payload)), None]),
        Kind::Branch => (&[], [Some(then), Some(otherwise)]),
        Kind::Switch => {
            let cases = &tables[payload as usize];
            (&cases.blocks, [Some(cases.default), None])
        }
        _ => (&[], [None, None]),
    };
    listed.iter().copied().chain(last.into_iter().flatten())
}
