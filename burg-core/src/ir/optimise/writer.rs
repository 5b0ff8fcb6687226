//! Adds nodes to the graph. Its methods for each kind of operator are in the files beside this one.

use super::Lacks;
use super::flow::Flow;
use super::graph::Graph;
use super::library::Library;
use super::machine::Machine;
use crate::ir::build::node::{Node, Place};
use crate::ir::{Block, Op, Type};

/// The nodes that stand for one of the function's values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Parts {
    One(Place),
    /// An `i64` on a machine that has none.
    Two {
        high: Place,
        low: Place,
    },
}

impl Parts {
    /// The only part, or the low word.
    pub(super) fn low(self) -> Place {
        let (Self::One(low) | Self::Two { low, .. }) = self;
        low
    }

    /// The parts, with the high word first.
    pub(super) fn iter(self) -> impl DoubleEndedIterator<Item = Place> {
        let high = if let Self::Two { high, .. } = self { Some(high) } else { None };
        high.into_iter().chain([self.low()])
    }
}

/// Adds nodes to the open block, in terms of the operators that the machine has.
pub(super) struct Writer<'a> {
    pub(super) graph: Graph,
    pub(super) flow: &'a Flow,
    pub(super) machine: &'a Machine,
    pub(super) library: &'a mut Library,
    pub(super) block: Block,
}

impl Writer<'_> {
    pub(super) fn settle(&mut self) {
        self.graph.settle(self.block, self.flow.rank(self.block));
    }

    pub(super) fn statement(&mut self, node: Node) -> Result<Place, Lacks> {
        self.require(node.op)?;
        let place = self.graph.draft.nodes.push(node);
        if node.op.kind().writes_memory() {
            self.graph.draft.latest_write = Some(place);
        }
        Ok(place)
    }

    pub(super) fn require(&self, op: Op) -> Result<(), Lacks> {
        if self.machine.has(op) { Ok(()) } else { Err(Lacks(op)) }
    }

    /// From here on, no earlier node is shared.
    pub(super) fn forget(&mut self) {
        self.graph.draft.block_start = self.graph.draft.nodes.next_id();
    }

    /// The type in which the machine keeps a value, or each half of it.
    pub(super) fn part_type(&self, ty: Type) -> Type {
        if ty.is_integer() && !self.machine.holds(ty) { Type::I32 } else { ty }
    }

    pub(super) fn is_split(&self, ty: Type) -> bool {
        ty == Type::I64 && !self.machine.holds(ty)
    }

    pub(super) fn constant(&mut self, ty: Type, bits: i64) -> Parts {
        let (part, bits) = (self.part_type(ty), ty.wrap(bits));
        let low = self.graph.draft.constant(part, bits);
        if self.is_split(ty) {
            Parts::Two { high: self.graph.draft.constant(part, bits >> 32), low }
        } else {
            Parts::One(low)
        }
    }

    /// The packed value of these parts, if it is known.
    pub(super) fn known(&self, value: Parts) -> Option<i64> {
        let known = |place| self.graph.draft.constant_at(place);
        match value {
            Parts::One(place) => known(place),
            Parts::Two { high, low } => Some(known(high)? << 32 | known(low)? & 0xffff_ffff),
        }
    }
}
