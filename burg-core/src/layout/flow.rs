//! The input: a flow graph that knows nothing of any IR.

use alloc::vec::Vec;
use core::{fmt, ops::Range};

/// Keeps the positions in every table within a `u32`.
const MAX_BLOCKS: usize = 1 << 26;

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
    pub(super) fn block(self) -> u32 {
        let (Self::First(block) | Self::Anywhere(block)) = self;
        block
    }
}

/// Blocks and their successors.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FlowGraph {
    /// Where each block's successors end.
    ends: Vec<usize>,
    successors: Vec<u32>,
    falls: Vec<bool>,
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
        self.ends.push(self.successors.len());
        (self.ends.len() - 1) as u32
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
        match (self.falls(block), self.successors(block)) {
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
        let start = block.checked_sub(1).map_or(0, |previous| self.ends[previous as usize]);
        &self.successors[start..self.ends[block as usize]]
    }

    /// Whether `block` needs a jump when none of its successors is next.
    pub(super) fn falls(&self, block: u32) -> bool {
        self.falls[block as usize]
    }

    /// The successors of a goto or a branch.
    pub(super) fn fall_targets(&self, block: u32) -> &[u32] {
        if self.falls(block) { self.successors(block) } else { &[] }
    }

    pub(super) fn check(&self, entry: Entry) -> Result<(), LayoutError> {
        if self.ends.len() > MAX_BLOCKS {
            return Err(LayoutError::TooLarge);
        }
        if !self.blocks().contains(&entry.block()) {
            return Err(LayoutError::UnknownEntry(entry.block()));
        }
        self.blocks().try_for_each(|block| {
            let unknown = self.successors(block).iter().find(|to| !self.blocks().contains(to));
            unknown.map_or(Ok(()), |&successor| {
                Err(LayoutError::UnknownSuccessor { block, successor })
            })
        })
    }
}
