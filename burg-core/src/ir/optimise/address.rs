//! Regroups the sum that is the address of a load or a store.
//!
//! Its constants come last, where the access adds them for nothing. The terms that do not change in
//! the innermost loop come first, so that their sum can be hoisted. Sums wrap, so every grouping has
//! the same value:
//!
//! ```text
//! top - (row + i + 4)     becomes     ((top - row) - i) + -4
//! ```

use super::graph::Origin;
use super::writer::Writer;
use crate::ir::Op;
use crate::ir::build::node::{Node, Place};
use crate::ir::evaluate::IntegerOp::{Add, Neg, Sub};
use crate::ir::kinds::Kind;

/// A longer sum keeps some of its grouping.
const MOST_TERMS: usize = 6;

#[derive(Clone, Copy)]
struct Term {
    place: Place,
    is_negative: bool,
}

struct Sum {
    terms: [Term; MOST_TERMS],
    count: usize,
    constant: i64,
}

impl Writer<'_> {
    /// The best form of an address for this access.
    pub(super) fn address_for(&mut self, access: Op, address: Place) -> Place {
        let is_sum = matches!(self.graph.node(address).op.kind(), Kind::Integer(Add | Sub));
        if !is_sum || !self.machine.simplifies || !access.takes_address() {
            return address;
        }
        self.settle();
        let mut sum = self.take_apart(address);
        let terms = &mut sum.terms[..sum.count];
        terms.sort_by_key(|term| (self.varies(term.place), term.is_negative));

        let ty = self.machine.layout.address_type();
        let (constant, unused) = (ty.wrap(sum.constant), 64 - self.machine.offset_bits);
        let near = constant << unused >> unused;
        let far = ty.wrap(constant.wrapping_sub(near));
        let draft = &mut self.graph.draft;
        let mut base = match terms[0] {
            Term { place, is_negative: true } => draft.integer_unary(Neg, ty, place),
            Term { place, .. } => place,
        };
        base = draft.integer_binary(Add, ty, base, far);
        for term in &terms[1..] {
            base = draft.binary(
                Op::binary_integer(if term.is_negative { Sub } else { Add }, ty),
                base,
                term.place,
            );
        }
        let whole = self.with_offset(base, near);
        self.mark_modes(whole, near);
        whole
    }

    /// `base + offset`. The folder would merge the offset with a constant that `base` has added.
    fn with_offset(&mut self, base: Place, offset: i64) -> Place {
        let ty = self.machine.layout.address_type();
        if offset == 0 || self.graph.is_leaf(base) {
            return self.graph.draft.integer_binary(Add, ty, base, offset);
        }
        let offset = self.graph.draft.constant(ty, offset);
        self.graph.draft.share(Node::new(Op::binary_integer(Add, ty), &[base, offset]))
    }

    /// Notes which of the last two sums the access computes for nothing.
    fn mark_modes(&mut self, whole: Place, offset: i64) {
        self.settle();
        let mut rest = whole;
        if offset != 0 && !self.graph.is_leaf(whole) {
            self.graph.facts[whole].is_address_mode = true;
            rest = self.graph.node(whole).left();
        }
        let node = self.graph.node(rest);
        let has_index = node.op.kind() == Kind::Integer(Add)
            && !node.operands().iter().any(|&it| self.graph.is_leaf(it));
        // Only a machine that always can is left to add the index, since the sum may have other offsets.
        if has_index && self.machine.adds_index_and_offset {
            self.graph.facts[rest].is_address_mode = true;
        }
    }

    /// Whether a value may change from one turn of the innermost loop to the next.
    fn varies(&self, place: Place) -> bool {
        let header = self.flow.loop_of(self.block);
        header.is_some_and(|header| self.graph.facts[place].earliest >= self.flow.rank(header))
    }

    fn take_apart(&self, address: Place) -> Sum {
        let whole = Term { place: address, is_negative: false };
        let mut sum = Sum { terms: [whole; MOST_TERMS], count: 1, constant: 0 };
        let mut next = 0;
        while next < sum.count {
            let Term { place, is_negative } = sum.terms[next];
            let node = self.graph.node(place);
            let Kind::Integer(operation @ (Add | Sub)) = node.op.kind() else {
                next += 1;
                continue;
            };
            let mut add_constant = |k: i64| {
                sum.constant =
                    sum.constant.wrapping_add(if is_negative { k.wrapping_neg() } else { k })
            };
            match [node.left(), node.right()].map(|operand| self.graph.draft.constant_at(operand)) {
                [_, Some(k)] if !self.is_earlier_step(place) => {
                    add_constant(k);
                    sum.terms[next].place = node.left();
                }
                [Some(k), None] if next > 0 => {
                    add_constant(k);
                    sum.terms[next] = Term { place: node.right(), is_negative: !is_negative };
                }
                [None, None] if sum.count < MOST_TERMS && self.is_worth_splitting(place) => {
                    sum.terms[next].place = node.left();
                    sum.terms.copy_within(next + 1..sum.count, next + 2);
                    sum.terms[next + 1] = Term {
                        place: node.right(),
                        is_negative: is_negative != (operation == Sub),
                    };
                    sum.count += 1;
                }
                _ => next += 1,
            }
        }
        sum
    }

    /// Whether this sum steps a block's parameter in an earlier block. To go back to the parameter
    /// would keep both the old and the new value of a loop's counter.
    fn is_earlier_step(&self, sum: Place) -> bool {
        let (origin, facts) =
            (self.graph.origin(self.graph.node(sum).left()), &self.graph.facts[sum]);
        matches!(origin, Some(Origin::Parameter { .. }))
            && facts.is_step
            && facts.home != self.block
    }

    /// A sum that has a name is likely to be computed anyway. To split it then costs nothing only if
    /// one half can leave the loop.
    fn is_worth_splitting(&self, sum: Place) -> bool {
        let node = self.graph.node(sum);
        !self.graph.facts[sum].is_named || self.varies(node.left()) != self.varies(node.right())
    }
}
