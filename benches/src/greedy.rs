//! The matcher that the cranelift-isle crate generates from the same rules, on the same arena.

use crate::RiscOp as Op;
use burg::__private::{GraphInternals, Head};
use burg::{Dag, NodeId as Node};

type Unit = ();

#[allow(warnings, clippy::all, missing_docs, unreachable_pub)]
mod generated {
    include!(concat!(env!("OUT_DIR"), "/greedy.rs"));
}

struct Matcher<'a> {
    dag: &'a Dag<Op>,
    rules: &'a mut Vec<u16>,
}

impl generated::Context for Matcher<'_> {
    #[inline]
    fn node(&mut self, node: Node) -> (Op, Node, Node) {
        let Head { op, left, right } = self.dag.head(node.index());
        (op, left, right)
    }

    #[inline]
    fn emit(&mut self, rule: u16) {
        self.rules.push(rule);
    }
}

/// Replaces `rules` by those that cover the trees, in emission order.
pub fn cover(dag: &Dag<Op>, roots: &[Node], rules: &mut Vec<u16>) {
    rules.clear();
    let mut matcher = Matcher { dag, rules };
    roots.iter().for_each(|&root| generated::constructor_start(&mut matcher, root));
}
