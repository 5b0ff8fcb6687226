//! The matcher that the cranelift-isle crate generates from `load_store.isle`, and its glue.

use super::code::{Address, Code, FRAME, GLOBALS, NO_REG, Reg};
use super::grammars::Op;
use burg::{Dag, Graph, NodeId as Node};

#[allow(warnings, clippy::all, missing_docs, unreachable_pub)]
mod generated {
    include!(concat!(env!("OUT_DIR"), "/load_store.rs"));
}

struct Glue<'a> {
    dag: &'a Dag<Op>,
    code: &'a mut Code,
}

impl Glue<'_> {
    #[inline]
    fn number(&self, node: Node) -> Option<i64> {
        (self.dag.op(node) == Op::Num).then(|| self.dag.payload(node))
    }
}

impl generated::Context for Glue<'_> {
    #[inline]
    fn node(&mut self, node: Node) -> (Op, Node, Node) {
        (self.dag.op(node), self.dag.operand(node, 0), self.dag.operand(node, 1))
    }

    #[inline]
    fn payload(&mut self, node: Node) -> i32 {
        self.dag.payload(node) as i32
    }

    #[inline]
    fn imm(&mut self, node: Node) -> Option<i32> {
        i16::try_from(self.number(node)?).ok().map(i32::from)
    }

    #[inline]
    fn power_of_two(&mut self, node: Node) -> Option<i32> {
        self.number(node).filter(|k| k.count_ones() == 1).map(|k| k.trailing_zeros() as i32)
    }

    #[inline]
    fn address(&mut self, base: Reg, offset: i32) -> Address {
        Address::new(base, offset)
    }

    #[inline]
    fn registers(&mut self, op: &Op, a: Reg, b: Reg) -> Reg {
        self.code.registers(*op, a, b)
    }

    #[inline]
    fn immediate(&mut self, op: &Op, a: Reg, k: i32) -> Reg {
        self.code.immediate(*op, a, k)
    }

    #[inline]
    fn memory(&mut self, op: &Op, a: Reg, at: Address) -> Reg {
        self.code.memory(*op, a, at)
    }
}

/// Selects for the load-store machine.
pub fn select(dag: &Dag<Op>, roots: &[Node], code: &mut Code) {
    let mut glue = Glue { dag, code };
    for &root in roots {
        generated::constructor_stmt(&mut glue, root);
    }
}
