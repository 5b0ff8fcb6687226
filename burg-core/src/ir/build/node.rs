//! The nodes of a function under construction, and their places.

use crate::ids::Id;
use crate::ir::table::Op;
use crate::{Operator, Payload};
use core::num::NonZeroU32;

/// A node's position in a draft, which is also the time at which it is meant to be evaluated.
///
/// Places count from 1, so an `Option<Place>` takes no more room. `None` is before every place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::ir) struct Place(NonZeroU32);

impl Place {
    pub(in crate::ir) const FIRST: Self = Self(NonZeroU32::MIN);

    pub(in crate::ir) fn number(self) -> u32 {
        self.0.get()
    }

    pub(in crate::ir) fn next(self) -> Self {
        Self(self.0.saturating_add(1))
    }
}

impl Id for Place {
    #[inline]
    fn new(index: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(index as u32))
    }

    #[inline]
    fn index(self) -> usize {
        self.number() as usize - 1
    }
}

/// The result of an expression, as it was when the expression was built. It is valid in its own
/// block only: a [`Variable`](crate::ir::Variable) carries values between blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value(u32);

impl Value {
    /// The value of the node at `place`. A wrong request has no node, and gives the number 0.
    pub(in crate::ir) fn new(place: Option<Place>) -> Self {
        Self(place.map_or(0, Place::number))
    }

    pub(in crate::ir) fn place(self) -> Option<Place> {
        NonZeroU32::new(self.0).map(Place)
    }
}

/// An operator with its payload and its operands. Equal nodes are candidates for sharing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::ir) struct Node {
    pub(in crate::ir) op: Op,
    pub(in crate::ir) packed_payload: i64,
    /// Beyond the operator's arity these are [`Place::FIRST`], so that nodes compare whole.
    operands: [Place; 3],
}

impl Node {
    /// A node whose operator takes no payload.
    pub(in crate::ir) fn new(op: Op, operands: &[Place]) -> Self {
        Self::with_payload(op, 0, operands)
    }

    pub(in crate::ir) fn with_payload(op: Op, payload: impl Payload, operands: &[Place]) -> Self {
        debug_assert_eq!(operands.len(), op.arity());
        let padded = |position| operands.get(position).copied().unwrap_or(Place::FIRST);
        Self { op, packed_payload: payload.pack(), operands: core::array::from_fn(padded) }
    }

    /// The payload. `P` must be the type that the operator table gives for it.
    pub(in crate::ir) fn payload<P: Payload>(self) -> P {
        P::unpack(self.packed_payload)
    }

    pub(in crate::ir) fn operands(&self) -> &[Place] {
        &self.operands[..self.op.arity()]
    }

    /// The same node over other operands.
    #[cfg(feature = "optimise")]
    pub(in crate::ir) fn map_operands(
        mut self,
        mut replace: impl FnMut(usize, Place) -> Place,
    ) -> Self {
        for (position, operand) in self.operands[..self.op.arity()].iter_mut().enumerate() {
            *operand = replace(position, *operand);
        }
        self
    }

    /// The first operand, which may be the only one.
    pub(in crate::ir) fn left(self) -> Place {
        debug_assert!(self.op.arity() >= 1);
        self.operands[0]
    }

    /// The second operand.
    pub(in crate::ir) fn right(self) -> Place {
        debug_assert!(self.op.arity() >= 2);
        self.operands[1]
    }

    /// Two rounds of multiplicative hashing: one for the operator and the payload, and one for the
    /// operands. The high half of a product depends on all of its factor's bits.
    pub(in crate::ir) fn hash(self) -> usize {
        const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
        let head = self.packed_payload.cast_unsigned() ^ ((self.op.index() as u64) << 55);
        let [left, right, third] = self.operands.map(|operand| u64::from(operand.number()));
        let mixed =
            head.wrapping_mul(MULTIPLIER).rotate_left(29) ^ (left << 32 | right) ^ third << 16;
        (mixed.wrapping_mul(MULTIPLIER) >> 32) as usize
    }
}
