//! A finished function.

use super::kinds::Kind;
use super::payload::{Block, CallSite, JumpTable, Slot, Symbol, Targets, Variable};
use super::signature::Signature;
use super::table::Op;
use super::types::{Memory, Type};
use crate::ids::IdVec;
use crate::{Dag, Graph, NodeId, Payload};
use alloc::vec::Vec;

/// The details of a call. Its arguments are the `Arg` roots directly before it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Call {
    /// The function called, or `None` for `CallIndirect`.
    pub callee: Option<Symbol>,
    /// The callee's signature. If it is variadic, the further arguments count as parameters.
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

impl Cases {
    /// The block for an operand, which is a packed integer of type `ty`.
    pub(super) fn target(&self, ty: Type, operand: i64) -> Block {
        let position = ty.unsigned(operand) as usize;
        self.blocks.get(position).copied().unwrap_or(self.default)
    }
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

impl StackSlot {
    /// The greatest alignment.
    pub(super) const MAX_ALIGN: u32 = 8;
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
    pub(super) block_ends: IdVec<Block, usize>,
    pub(super) variables: IdVec<Variable, Type>,
    pub(super) slots: IdVec<Slot, StackSlot>,
    pub(super) calls: IdVec<CallSite, Call>,
    pub(super) tables: IdVec<JumpTable, Cases>,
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
        self.block_ends.ids()
    }

    /// The statements of one block. The last is its terminator.
    pub fn block_roots(&self, block: Block) -> &[NodeId] {
        let start = block.previous().map_or(0, |previous| self.block_ends[previous]);
        &self.roots[start..self.block_ends[block]]
    }

    /// The root that ends a block.
    pub fn terminator(&self, block: Block) -> NodeId {
        self.roots[self.block_ends[block] - 1]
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
        &self.calls[site]
    }

    /// The destinations of a switch.
    pub fn cases(&self, table: JumpTable) -> &Cases {
        &self.tables[table]
    }

    /// A block's first node. Its others follow in the arena, up to its terminator.
    pub(super) fn first_node(&self, block: Block) -> NodeId {
        match block.previous() {
            Some(previous) => NodeId(self.terminator(previous).0 + 1),
            None => NodeId(0),
        }
    }

    /// A block's nodes, operands before their users.
    pub(super) fn block_nodes(&self, block: Block) -> impl Iterator<Item = NodeId> + use<> {
        (self.first_node(block).0..=self.terminator(block).0).map(NodeId)
    }
}

/// The blocks that a terminator with this packed payload names.
pub(super) fn successors(
    terminator: Op,
    payload: i64,
    tables: &IdVec<JumpTable, Cases>,
) -> impl Iterator<Item = Block> + Clone {
    // Every terminator must give the same type of iterator: a table's cases, then up to two more.
    let mut listed: &[Block] = &[];
    let further = match terminator.kind() {
        Kind::Jump => [Some(Block::unpack(payload)), None],
        Kind::Branch(_) => {
            let Targets { then, otherwise } = Targets::unpack(payload);
            [Some(then), Some(otherwise)]
        }
        Kind::Switch => {
            let cases = &tables[JumpTable::unpack(payload)];
            listed = &cases.blocks;
            [Some(cases.default), None]
        }
        _ => [None, None],
    };
    listed.iter().copied().chain(further.into_iter().flatten())
}
