//! A function under construction: nodes in the order in which they were asked for, equal ones shared.

use super::kinds::Kind;
use super::{Access, Block, Function, Op};
use crate::{Operator, Payload};
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

/// A node's position in a [`Draft`], which is also the time at which it is meant to be evaluated.
pub(super) type Place = u32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Node {
    pub(super) op: Op,
    /// Zero beyond the operator's arity.
    pub(super) operands: [Place; 2],
    pub(super) payload: i64,
}

impl Node {
    pub(super) fn new(op: Op, payload: impl Payload, given: &[Place]) -> Self {
        let operands = [0, 1].map(|at| given.get(at).copied().unwrap_or(0));
        Self { op, operands, payload: payload.pack() }
    }

    pub(super) fn operands(&self) -> &[Place] {
        &self.operands[..self.op.arity()]
    }

    fn hash(&self) -> usize {
        const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
        let [a, b] = self.operands.map(u64::from);
        let mixed = (self.payload as u64 ^ (self.op as u64) << 56).wrapping_mul(ODD);
        ((mixed.rotate_left(29) ^ a << 32 ^ b).wrapping_mul(ODD) >> 32) as usize
    }
}

pub(super) struct Draft {
    /// Place 0 is a dummy, so that 0 can stand for "none".
    pub(super) nodes: Vec<Node>,
    /// Holds the variables, slots, calls and tables so far.
    pub(super) function: Function,
    /// The places of each block's nodes; empty until it is terminated.
    pub(super) blocks: Vec<Range<Place>>,
    /// The blocks in the order in which they were begun.
    pub(super) begun: Vec<Block>,
    /// Where the latest block starts.
    pub(super) start: Place,
    /// The latest assignment to each variable.
    pub(super) assigned: Vec<Place>,
    /// The latest store or call.
    stored: Place,
    /// Open addressing. Entries before `start` count as empty, so a new block clears nothing.
    table: Vec<Place>,
}

impl Draft {
    pub(super) fn new() -> Self {
        Self {
            nodes: vec![Node::new(Op::Trap, 0, &[])],
            function: Function::default(),
            blocks: vec![Range::default()],
            begun: vec![Block(0)],
            start: 1,
            assigned: Vec::new(),
            stored: 0,
            table: vec![0; 64],
        }
    }

    pub(super) fn node(&self, place: Place) -> Node {
        self.nodes[place as usize]
    }

    pub(super) fn end(&self) -> Place {
        self.nodes.len() as Place
    }

    pub(super) fn constant_at(&self, place: Place) -> Option<i64> {
        let node = self.node(place);
        (node.op.kind() == Kind::Const).then_some(node.payload)
    }

    /// Whether evaluating the node is itself an effect.
    pub(super) fn has_effect(&self, node: Node) -> bool {
        match node.op.kind() {
            Kind::Load => Access::unpack(node.payload) == Access::Volatile,
            _ => node.op.is_division() && self.constant_at(node.operands[1]).unwrap_or(0) == 0,
        }
    }

    pub(super) fn statement(&mut self, node: Node) {
        let place = self.end();
        self.nodes.push(node);
        match node.op.kind() {
            Kind::Arg => {}
            Kind::Set => self.assigned[node.payload as usize] = place,
            Kind::Store => self.stored = place,
            Kind::Call => {
                self.stored = place;
                for result in &self.function.calls[node.payload as usize].results {
                    self.assigned[result.index()] = place;
                }
            }
            _ => {
                let block = self.begun[self.begun.len() - 1];
                self.blocks[block.index()] = self.start..place + 1;
                self.start = place + 1;
            }
        }
    }

    /// An equal node of this block that still has the same value, or else a new one.
    pub(super) fn share(&mut self, node: Node) -> Place {
        let place = self.end();
        if !self.has_effect(node) {
            if (place - self.start) as usize * 2 >= self.table.len() {
                self.grow();
            }
            let changed = match node.op.kind() {
                Kind::Get => self.assigned[node.payload as usize],
                Kind::Load => self.stored,
                _ => 0,
            };
            let entry = self.entry(node);
            if self.table[entry] >= self.start.max(changed) {
                return self.table[entry];
            }
            self.table[entry] = place;
        }
        self.nodes.push(node);
        place
    }

    fn entry(&self, node: Node) -> usize {
        let mask = self.table.len() - 1;
        let mut entry = node.hash() & mask;
        while self.table[entry] >= self.start && self.node(self.table[entry]) != node {
            entry = (entry + 1) & mask;
        }
        entry
    }

    fn grow(&mut self) {
        let size = ((self.end() - self.start) as usize * 4).next_power_of_two();
        for place in core::mem::replace(&mut self.table, vec![0; size]) {
            if place >= self.start {
                let entry = self.entry(self.node(place));
                self.table[entry] = place;
            }
        }
    }
}
