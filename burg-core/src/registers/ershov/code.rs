//! Programs for the plain machine.

use crate::NodeId;
use alloc::vec::Vec;

/// Where a value is. Registers and temporaries are numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// A register.
    Register(u32),
    /// This register and the next.
    Pair(u32),
    /// The memory that this leaf stands for.
    Leaf(NodeId),
    /// A temporary in memory, large enough for a pair.
    Temporary(u32),
}

/// One instruction of [`Code`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Instruction<'a> {
    /// A load or a store.
    Move {
        /// What it writes.
        to: Place,
        /// What it reads.
        from: Place,
    },
    /// A node's operator. It reads its operands before it writes its result.
    Compute {
        /// The node.
        node: NodeId,
        /// What it writes.
        to: Place,
        /// What it reads, left to right.
        operands: &'a [Place],
    },
}

/// A program that leaves a tree's value in register 0, or in the pair that starts there.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Code {
    /// The instructions, last first.
    headers: Vec<Header>,
    /// For each of `headers` in turn, the place of its result and then those of its operands.
    places: Vec<Place>,
    registers: u32,
    pub(super) temporaries: u32,
    stores: usize,
}

/// An instruction without its places.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Header {
    /// What it computes; `None` for a move.
    node: Option<NodeId>,
    first_place: usize,
}

impl Code {
    /// The instructions in order.
    pub fn instructions(&self) -> impl ExactSizeIterator<Item = Instruction<'_>> {
        self.headers.iter().enumerate().rev().map(|(index, header)| {
            let next = self.headers.get(index + 1);
            let end = next.map_or(self.places.len(), |next| next.first_place);
            let to = self.places[header.first_place];
            let operands = &self.places[header.first_place + 1..end];
            match header.node {
                Some(node) => Instruction::Compute { node, to, operands },
                None => Instruction::Move { to, from: operands[0] },
            }
        })
    }

    /// How many registers it uses.
    pub fn registers(&self) -> u32 {
        self.registers
    }

    /// How many temporaries it uses.
    pub fn temporaries(&self) -> u32 {
        self.temporaries
    }

    /// How many of its instructions are stores.
    pub fn stores(&self) -> usize {
        self.stores
    }

    /// Puts a load before all other instructions.
    #[inline]
    pub(super) fn prepend_load(&mut self, to: Place, from: Place) {
        self.prepend(None, to, &[from]);
    }

    /// Puts a store before all other instructions.
    pub(super) fn prepend_store(&mut self, temporary: u32, from: Place) {
        self.prepend(None, Place::Temporary(temporary), &[from]);
        self.stores += 1;
    }

    /// Puts a node's operator before all other instructions. The caller must
    /// [set](Self::set_operand) each of its operands.
    #[inline]
    pub(super) fn prepend_compute(&mut self, node: NodeId, to: Place, arity: usize) -> Unfinished {
        self.prepend(Some(node), to, &[]);
        let first_operand = self.places.len();
        self.places.resize(first_operand + arity, to);
        Unfinished { first_operand }
    }

    #[inline]
    pub(super) fn set_operand(&mut self, instruction: Unfinished, position: usize, place: Place) {
        self.places[instruction.first_operand + position] = place;
    }

    #[inline]
    fn prepend(&mut self, node: Option<NodeId>, to: Place, operands: &[Place]) {
        self.headers.push(Header { node, first_place: self.places.len() });
        self.places.push(to);
        self.places.extend_from_slice(operands);
    }

    /// Names `width` registers from `first`, and counts them as used.
    #[inline]
    pub(super) fn use_registers(&mut self, first: u32, width: u32) -> Place {
        self.registers = self.registers.max(first + width);
        if width == 1 { Place::Register(first) } else { Place::Pair(first) }
    }
}

/// An instruction whose operands have yet to get their places.
#[derive(Clone, Copy)]
pub(super) struct Unfinished {
    first_operand: usize,
}
