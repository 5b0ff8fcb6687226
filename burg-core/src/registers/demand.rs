//! How many registers a row of operands takes, and the order in which it takes the fewest.
//!
//! While an operand is being computed, the operands before it sit in registers. So the operand
//! that frees the most registers when it is finished should go first. Suppose that `a` needs one
//! register, `b` needs three, and each then holds one. The order `a, b` takes 1 + 3 = 4 registers,
//! and the order `b, a` takes max(3, 1 + 1) = 3.

use core::cmp::Reverse;

/// What one value asks of the registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Demand {
    /// How many it takes to compute.
    pub(super) need: u32,
    /// How many it then holds. This is at most `need`.
    pub(super) held: u32,
}

impl Demand {
    /// That of a value that takes no register.
    pub(super) const NOTHING: Self = Self { need: 0, held: 0 };

    /// Operands take the fewest registers in rising order of this key.
    pub(super) fn rank(self) -> Reverse<u32> {
        Reverse(self.need - self.held)
    }

    /// The demand of computing and holding each of `operands` in turn.
    pub(super) fn of_all(operands: impl Iterator<Item = Self>) -> Self {
        operands.fold(Self::NOTHING, |before, operand| Self {
            need: before.need.max(before.held.saturating_add(operand.need)),
            held: before.held.saturating_add(operand.held),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_operand_that_frees_the_most_goes_first() {
        let small = Demand { need: 1, held: 1 };
        let large = Demand { need: 3, held: 1 };
        assert!(large.rank() < small.rank());
        assert_eq!(Demand::of_all([large, small].into_iter()), Demand { need: 3, held: 2 });
        assert_eq!(Demand::of_all([small, large].into_iter()), Demand { need: 4, held: 2 });
    }
}
