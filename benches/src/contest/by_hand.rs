//! What a compiler writer would otherwise write: a recursive `match` that takes the largest
//! pattern first. It handles only trees, keeps no values, and checks nothing beforehand.

use super::code::{Address, Code, FRAME, GLOBALS, NO_REG, Reg};
use super::grammars::Op;
use burg::{Graph, NodeId};

/// Selects for the load-store machine, or for the one with `MEMORY` operands.
pub fn select<const MEMORY: bool>(graph: &impl Graph<Op = Op>, roots: &[NodeId], code: &mut Code) {
    let mut matcher = Matcher::<_, MEMORY> { graph, code };
    roots.iter().for_each(|&root| matcher.statement(root));
}

struct Matcher<'a, G, const MEMORY: bool> {
    graph: &'a G,
    code: &'a mut Code,
}

impl<G: Graph<Op = Op>, const MEMORY: bool> Matcher<'_, G, MEMORY> {
    #[inline]
    fn left(&self, node: NodeId) -> NodeId {
        self.graph.operand(node, 0)
    }

    #[inline]
    fn right(&self, node: NodeId) -> NodeId {
        self.graph.operand(node, 1)
    }

    #[inline]
    fn number(&self, node: NodeId) -> Option<i64> {
        (self.graph.op(node) == Op::Num).then(|| self.graph.payload(node))
    }

    #[inline]
    fn immediate(&self, node: NodeId) -> Option<i32> {
        i16::try_from(self.number(node)?).ok().map(i32::from)
    }

    /// The address, if the node is a load that can be an operand.
    #[inline]
    fn loaded(&self, node: NodeId) -> Option<NodeId> {
        (MEMORY && self.graph.op(node) == Op::Load).then(|| self.left(node))
    }

    /// The scale, if the node is the sum of a scaled index and a base.
    #[inline]
    fn scale(&self, node: NodeId) -> Option<u8> {
        if !MEMORY || self.graph.op(node) != Op::Add || self.graph.op(self.left(node)) != Op::Shl {
            return None;
        }
        self.number(self.right(self.left(node))).filter(|k| (1..=3).contains(k)).map(|k| k as u8)
    }

    fn indexed(&mut self, sum: NodeId, scale: u8, offset: i32) -> Address {
        let index = self.register(self.left(self.left(sum)));
        Address::indexed(self.register(self.right(sum)), (index, scale), offset)
    }

    #[inline]
    fn address(&mut self, node: NodeId) -> Address {
        match self.graph.op(node) {
            Op::Local => Address::new(FRAME, self.graph.payload(node) as i32),
            Op::Global => Address::new(GLOBALS, 0),
            Op::Add if let Some(k) = self.immediate(self.right(node)) => {
                match self.scale(self.left(node)) {
                    Some(scale) => self.indexed(self.left(node), scale, k),
                    None => Address::new(self.register(self.left(node)), k),
                }
            }
            Op::Add if let Some(scale) = self.scale(node) => self.indexed(node, scale, 0),
            _ => Address::new(self.register(node), 0),
        }
    }

    /// An operator on a register, and on whatever suits its second operand.
    #[inline]
    fn binary(&mut self, op: Op, node: NodeId, takes_immediate: bool) -> Reg {
        let (a, right) = (self.register(self.left(node)), self.right(node));
        if takes_immediate && let Some(k) = self.immediate(right) {
            self.code.immediate(op, a, k)
        } else if let Some(from) = self.loaded(right) {
            let at = self.address(from);
            self.code.memory(op, a, at)
        } else {
            let b = self.register(right);
            self.code.registers(op, a, b)
        }
    }

    fn register(&mut self, node: NodeId) -> Reg {
        use Op::{Add, And, Div, Mul, Or, Shl, Shr, Sub, Xor};
        match self.graph.op(node) {
            Op::Num => self.code.immediate(Op::Num, NO_REG, self.graph.payload(node) as i32),
            Op::Local => self.code.immediate(Add, FRAME, self.graph.payload(node) as i32),
            Op::Global => self.code.immediate(Add, GLOBALS, 0),
            op @ (Op::Load | Op::LoadNarrow) => {
                let at = self.address(self.left(node));
                self.code.memory(op, NO_REG, at)
            }
            Mul if let Some(k) = self.number(self.right(node)).filter(|k| k.count_ones() == 1) => {
                let a = self.register(self.left(node));
                self.code.immediate(Shl, a, k.trailing_zeros() as i32)
            }
            op @ (Add | Sub | Mul | Div | And | Or | Xor | Shl | Shr) => {
                self.binary(op, node, true)
            }
            Op::Retype => self.register(self.left(node)),
            Op::Call if self.graph.op(self.left(node)) == Op::Global => {
                self.code.immediate(Op::Call, NO_REG, 0)
            }
            op => {
                let a = self.register(self.left(node));
                self.code.registers(op, a, NO_REG)
            }
        }
    }

    fn statement(&mut self, node: NodeId) {
        match self.graph.op(node) {
            op @ (Op::Store | Op::StoreNarrow) => {
                let at = self.address(self.left(node));
                if MEMORY && let Some(k) = self.immediate(self.right(node)) {
                    self.code.immediate_and_memory(op, k, at)
                } else {
                    let a = self.register(self.right(node));
                    self.code.memory(op, a, at)
                }
            }
            op @ (Op::IfEqual | Op::IfUnequal | Op::IfLess | Op::IfGreater) => {
                if let Some(from) = self.loaded(self.left(node))
                    && let Some(k) = self.immediate(self.right(node))
                {
                    let at = self.address(from);
                    self.code.immediate_and_memory(op, k, at)
                } else {
                    self.binary(op, node, MEMORY)
                }
            }
            Op::Jump if self.graph.op(self.left(node)) == Op::Global => {
                self.code.immediate(Op::Jump, NO_REG, 0)
            }
            Op::Arg if MEMORY && let Some(k) = self.immediate(self.left(node)) => {
                self.code.immediate(Op::Arg, NO_REG, k)
            }
            Op::Arg if let Some(from) = self.loaded(self.left(node)) => {
                let at = self.address(from);
                self.code.memory(Op::Arg, NO_REG, at)
            }
            op @ (Op::Jump | Op::Arg | Op::Return) => {
                let a = self.register(self.left(node));
                self.code.registers(op, a, NO_REG)
            }
            Op::Label => self.code.immediate(Op::Label, NO_REG, 0),
            _ => self.register(node),
        };
    }
}
