//! Instructions before linking.

use crate::chip::{Instruction, Operand, Update};
use alloc::vec::Vec;
use burg::ir::{Symbol, SymbolOffset};

/// The auxiliary register that holds an index for the length of one rule.
pub(crate) const AR0: u8 = 0;
/// The auxiliary register that the grammar calls `ar`.
pub(crate) const AR1: u8 = 1;

/// A place in program memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Label {
    Start,
    /// Where memory has been initialised.
    Ready,
    Halt,
    Trap,
    Function(Symbol),
    /// A function's blocks have their own numbers, and its other labels follow.
    Local(Symbol, u32),
    /// The initial contents of data, from this word on.
    Contents(Symbol, u32),
}

/// Sixteen bits that linking may have to work out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    Number(u16),
    /// An address in a function's frame.
    Frame(u16),
    Data(SymbolOffset),
    Label(Label),
}

/// A word of data memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Word {
    Direct(Value),
    /// The word that this auxiliary register points to.
    Indirect(u8),
}

/// The state that gives an operand its meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// DP, the page of direct operands.
    Page,
    /// ARP, the auxiliary register of indirect ones.
    Pointer,
}

/// One line of assembly.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Line {
    Label(Label),
    /// With the auxiliary register that has to be current, if it uses one.
    Code(Instruction<Value>, Option<u8>),
    /// A run of branches, one of which the `BACC` before it picks.
    Table(Vec<Label>),
    /// Asks for a mode that no operand shows.
    Expect(Mode, u16),
    Words(Vec<Value>),
}

impl Line {
    /// An instruction with its operand.
    pub(crate) fn access(
        word: Word,
        update: Update,
        instruction: impl FnOnce(Operand<Value>) -> Instruction<Value>,
    ) -> Self {
        match word {
            Word::Direct(address) => Self::Code(instruction(Operand::Direct(address)), None),
            Word::Indirect(register) => {
                Self::Code(instruction(Operand::Indirect(update, None)), Some(register))
            }
        }
    }

    /// How many words it takes.
    pub(crate) fn size(&self) -> usize {
        match self {
            Self::Label(_) | Self::Expect(..) => 0,
            Self::Code(instruction, _) => instruction.size(),
            Self::Table(labels) => 2 * labels.len(),
            Self::Words(words) => words.len(),
        }
    }

    /// Whether control can enter or leave here.
    pub(crate) fn is_boundary(&self) -> bool {
        matches!(self, Self::Label(_) | Self::Code(Instruction::Branch(..), _)) || self.is_exit()
    }

    /// Whether control never goes on to the next line.
    pub(crate) fn is_exit(&self) -> bool {
        use crate::chip::{Branch, Plain};
        matches!(
            self,
            Self::Table(_)
                | Self::Code(Instruction::Branch(Branch::B, _) | Instruction::Plain(Plain::Ret), _)
        )
    }
}

impl From<Instruction<Value>> for Line {
    fn from(instruction: Instruction<Value>) -> Self {
        Self::Code(instruction, None)
    }
}
