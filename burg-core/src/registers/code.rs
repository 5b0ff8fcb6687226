//! Code from a tree that is labelled with Ershov numbers.

use super::ershov::{Operand, Route, is_leaf};
use super::pool::Pool;
use super::{Ershov, RegisterError};
use crate::{Graph, NodeId};
use alloc::{vec, vec::Vec};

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
    /// Last first: what each instruction computes, and where its places start.
    instructions: Vec<(Option<NodeId>, usize)>,
    /// Each instruction's result, then its operands.
    places: Vec<Place>,
    registers: u32,
    temporaries: u32,
    stores: usize,
}

impl Code {
    /// The instructions in order.
    pub fn instructions(&self) -> impl ExactSizeIterator<Item = Instruction<'_>> {
        self.instructions.iter().enumerate().rev().map(|(at, &(node, start))| {
            let end = self.instructions.get(at + 1).map_or(self.places.len(), |next| next.1);
            let (to, operands) = (self.places[start], &self.places[start + 1..end]);
            match node {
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

    fn prepend_move(&mut self, to: Place, from: Place) {
        self.instructions.push((None, self.places.len()));
        self.places.extend([to, from]);
    }

    /// Names `width` registers from `first`, and counts them as used.
    fn registers_at(&mut self, first: u32, width: u32) -> Place {
        self.registers = self.registers.max(first + width);
        if width == 1 { Place::Register(first) } else { Place::Pair(first) }
    }
}

impl<G: Graph> Ershov<'_, G> {
    /// Code for a machine with this many registers, with the fewest stores. If the root's number
    /// is no more than that, it has none, and uses as many registers as the number says.
    ///
    /// With pairs, the stores are the fewest of any program that finishes one operand before it
    /// starts the next.
    pub fn code(&self, registers: u32) -> Result<Code, RegisterError> {
        let needs = self.needs(registers)?;
        let mut writer = Writer::default();
        writer.pending.push((self.root, 0, self.form(self.root).width()));
        let mut operands = vec![];
        loop {
            while let Some((node, base, width)) = writer.pending.pop() {
                let to = writer.code.registers_at(base, width);
                if is_leaf(self.graph, node) {
                    writer.code.prepend_move(to, Place::Leaf(node));
                } else {
                    self.route(node, registers, &needs, &mut operands);
                    writer.compute(self.graph, node, (base, to), &operands);
                }
            }
            let Some((node, temporary)) = writer.stored.pop() else { break };
            let width = self.form(node).width();
            let from = writer.code.registers_at(0, width);
            writer.code.prepend_move(Place::Temporary(temporary), from);
            writer.code.stores += 1;
            writer.temporaries.give_back(temporary);
            writer.pending.push((node, 0, width));
        }
        Ok(Code { temporaries: writer.temporaries.size(), ..writer.code })
    }
}

/// Writes the code backwards, so that stored subtrees, which are found late, run early.
#[derive(Default)]
struct Writer {
    code: Code,
    /// Nodes to compute, each with the first free register and the width of its result.
    pending: Vec<(NodeId, u32, u32)>,
    /// Nodes to compute into temporaries, once nothing else is pending.
    stored: Vec<(NodeId, u32)>,
    temporaries: Pool,
}

impl Writer {
    fn compute<G: Graph>(
        &mut self,
        graph: &G,
        node: NodeId,
        (mut free, to): (u32, Place),
        operands: &[Operand],
    ) {
        let start = self.code.places.len();
        self.code.instructions.push((Some(node), start));
        self.code.places.resize(start + 1 + operands.len(), to);
        for route in [Route::Kept, Route::Reloaded, Route::Memory] {
            for operand in operands.iter().filter(|operand| operand.route == route) {
                let (node, held) = (operand.node, operand.demand.held);
                self.code.places[start + 1 + operand.position] = if route == Route::Memory {
                    self.in_memory(graph, node)
                } else {
                    let place = self.code.registers_at(free, held);
                    if route == Route::Kept {
                        self.pending.push((node, free, held));
                    } else {
                        let from = self.in_memory(graph, node);
                        self.code.prepend_move(place, from);
                    }
                    free += held;
                    place
                };
            }
        }
    }

    fn in_memory<G: Graph>(&mut self, graph: &G, node: NodeId) -> Place {
        if is_leaf(graph, node) {
            return Place::Leaf(node);
        }
        let temporary = self.temporaries.take();
        self.stored.push((node, temporary));
        Place::Temporary(temporary)
    }
}
