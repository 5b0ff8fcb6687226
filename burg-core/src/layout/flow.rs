//! The input: a flow graph that knows nothing of any IR.

use super::ids::BlockId;
use crate::ids::IdVec;
use alloc::vec::Vec;
use core::fmt;
use core::ops::{Deref, Range};

/// Keeps the positions in every table within a `u32`.
pub(super) const MAX_BLOCKS: usize = 1 << 26;

/// How control leaves a block. Blocks are numbered from 0 in the order they were pushed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Exit<'a> {
    /// It returns or traps, and so needs no jump.
    Return,
    /// It goes to one block, and needs a jump unless that block is next.
    Goto(u32),
    /// It goes to the first block if its condition holds, and else to the second. It needs a jump
    /// unless one of them is next. With the same block twice it is a `Goto`.
    Branch(u32, u32),
    /// It goes through a table, and so needs no jump.
    Switch(&'a [u32]),
}

/// The block where execution starts, and where it may lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Entry {
    /// The code must begin with this block.
    First(u32),
    /// This block may lie in the middle of the code, which can save a jump.
    Anywhere(u32),
}

impl Entry {
    pub(super) fn block(self) -> BlockId {
        let (Self::First(block) | Self::Anywhere(block)) = self;
        BlockId(block)
    }

    /// Whether another block may fall into `block`. None can if the code must begin with it.
    pub(super) fn allows_falling_into(self, block: BlockId) -> bool {
        self != Self::First(block.number())
    }
}

/// Blocks and their successors.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FlowGraph {
    /// Where each block's successors end. They start where those of the block before it end.
    ends: IdVec<BlockId, usize>,
    /// Plain numbers, because callers borrow them, and because they are unchecked until layout.
    successors: Vec<u32>,
    /// Whether each block ends in a goto or a branch.
    falls: IdVec<BlockId, bool>,
}

/// Why a [`FlowGraph`] cannot be laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LayoutError {
    /// The entry is not a block of the graph.
    UnknownEntry(u32),
    /// A successor is not a block of the graph.
    UnknownSuccessor {
        /// The block that names it.
        block: u32,
        /// The number that it names.
        successor: u32,
    },
    /// The graph has more than 2²⁶ blocks.
    TooLarge,
}

impl fmt::Display for LayoutError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnknownEntry(entry) => write!(f, "the entry, block {entry}, does not exist"),
            Self::UnknownSuccessor { block, successor } => {
                write!(f, "block {block} goes to block {successor}, which does not exist")
            }
            Self::TooLarge => write!(f, "a flow graph holds at most {MAX_BLOCKS} blocks"),
        }
    }
}

impl core::error::Error for LayoutError {}

impl FlowGraph {
    /// A graph with no blocks.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a block and returns its number. Its successors may be pushed later.
    pub fn push(&mut self, exit: Exit<'_>) -> u32 {
        match exit {
            Exit::Return => {}
            Exit::Branch(yes, no) if yes != no => self.successors.extend([yes, no]),
            Exit::Goto(to) | Exit::Branch(to, _) => self.successors.push(to),
            Exit::Switch(targets) => self.successors.extend(targets),
        }
        self.falls.push(matches!(exit, Exit::Goto(_) | Exit::Branch(..)));
        self.ends.push(self.successors.len()).number()
    }

    /// The numbers of all blocks.
    pub fn blocks(&self) -> Range<u32> {
        0..self.ends.len() as u32
    }

    /// How control leaves `block`.
    ///
    /// # Panics
    /// If the graph has no such block.
    pub fn exit(&self, block: u32) -> Exit<'_> {
        match (self.falls(BlockId(block)), self.successors(block)) {
            (true, &[to]) => Exit::Goto(to),
            (true, &[yes, no]) => Exit::Branch(yes, no),
            (_, []) => Exit::Return,
            (_, targets) => Exit::Switch(targets),
        }
    }

    /// The blocks that `block` may go to.
    ///
    /// # Panics
    /// If the graph has no such block.
    pub fn successors(&self, block: u32) -> &[u32] {
        let start = block.checked_sub(1).map_or(0, |previous| self.ends[BlockId(previous)]);
        &self.successors[start..self.ends[BlockId(block)]]
    }

    pub(super) fn block_count(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn block_ids(&self) -> impl Iterator<Item = BlockId> + Clone {
        self.ends.ids()
    }

    pub(super) fn successor_ids(&self, block: BlockId) -> impl Iterator<Item = BlockId> + Clone {
        self.successors(block.number()).iter().map(|&successor| BlockId(successor))
    }

    /// The successor of `block` at this position, if it has so many.
    pub(super) fn successor(&self, block: BlockId, position: usize) -> Option<BlockId> {
        self.successors(block.number()).get(position).copied().map(BlockId)
    }

    /// Every arc, those of switches too.
    pub(super) fn arcs(&self) -> impl Iterator<Item = Arc> + Clone {
        self.block_ids().flat_map(|from| self.successor_ids(from).map(move |to| Arc { from, to }))
    }

    /// Whether `block` needs a jump when none of its successors is next.
    pub(super) fn falls(&self, block: BlockId) -> bool {
        self.falls[block]
    }

    /// The blocks that `block` could fall into. It cannot follow itself.
    pub(super) fn fall_targets(&self, block: BlockId) -> FallTargets {
        if !self.falls(block) {
            return FallTargets::default();
        }
        self.successor_ids(block).filter(|&to| to != block).collect()
    }

    /// Checks all that the rest of layout takes for granted.
    pub(super) fn check(&self, entry: Entry) -> Result<(), LayoutError> {
        if self.block_count() > MAX_BLOCKS {
            return Err(LayoutError::TooLarge);
        }
        let exists = |block: BlockId| block.index() < self.block_count();
        if !exists(entry.block()) {
            return Err(LayoutError::UnknownEntry(entry.block().number()));
        }
        match self.arcs().find(|arc| !exists(arc.to)) {
            Some(Arc { from, to }) => {
                Err(LayoutError::UnknownSuccessor { block: from.number(), successor: to.number() })
            }
            None => Ok(()),
        }
    }
}

/// A way for control to pass from one block to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Arc {
    pub(super) from: BlockId,
    pub(super) to: BlockId,
}

/// The blocks that one block could fall into, as a slice. A branch has the most, which is two.
#[derive(Clone, Copy, Default)]
pub(super) struct FallTargets {
    blocks: [BlockId; 2],
    count: u8,
}

impl FallTargets {
    /// Those for which `keep` is true.
    pub(super) fn filter(self, keep: impl Fn(BlockId) -> bool) -> Self {
        self.iter().copied().filter(|&target| keep(target)).collect()
    }
}

impl Deref for FallTargets {
    type Target = [BlockId];

    fn deref(&self) -> &[BlockId] {
        &self.blocks[..self.count.into()]
    }
}

impl FromIterator<BlockId> for FallTargets {
    fn from_iter<Blocks: IntoIterator<Item = BlockId>>(blocks: Blocks) -> Self {
        let mut blocks = blocks.into_iter();
        let Some(first) = blocks.next() else { return Self::default() };
        let Some(second) = blocks.next() else { return Self { blocks: [first; 2], count: 1 } };
        debug_assert!(blocks.next().is_none());
        Self { blocks: [first, second], count: 2 }
    }
}

#[cfg(test)]
impl FlowGraph {
    /// A graph of returns, gotos and branches, from the successors of each block.
    pub(super) fn from_successors(successors: &[&[u32]]) -> Self {
        let mut graph = Self::new();
        for &targets in successors {
            graph.push(match *targets {
                [] => Exit::Return,
                [to] => Exit::Goto(to),
                [yes, no] => Exit::Branch(yes, no),
                _ => Exit::Switch(targets),
            });
        }
        graph
    }
}
