//! Sets of the machine's registers.

use crate::ids::define_id;
use core::ops::{BitOr, BitOrAssign};

define_id! {
    /// A `#[register]` nonterminal, by its position among those.
    pub(super) struct RegisterId(u8);
}

/// The most registers that a machine may have.
pub(super) const MAX_REGISTERS: usize = u64::BITS as usize;

/// A set of registers, with a bit for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct RegisterSet(u64);

impl RegisterSet {
    pub(super) const EMPTY: Self = Self(0);

    /// The set of one register.
    pub(super) fn of(register: RegisterId) -> Self {
        Self(1 << register.index())
    }

    #[inline]
    pub(super) fn is_empty(self) -> bool {
        self == Self::EMPTY
    }

    #[inline]
    pub(super) fn len(self) -> u32 {
        self.0.count_ones()
    }

    #[inline]
    pub(super) fn overlaps(self, set: Self) -> bool {
        self.0 & set.0 != 0
    }

    #[inline]
    pub(super) fn is_subset_of(self, set: Self) -> bool {
        self.0 & !set.0 == 0
    }

    /// The members, ascending.
    pub(super) fn iter(self) -> impl Iterator<Item = RegisterId> {
        let mut rest = self.0;
        core::iter::from_fn(move || {
            if rest == 0 {
                return None;
            }
            let lowest = rest.trailing_zeros();
            rest ^= 1 << lowest;
            Some(RegisterId(lowest as u8))
        })
    }
}

impl BitOr for RegisterSet {
    type Output = Self;

    #[inline]
    fn bitor(self, set: Self) -> Self {
        Self(self.0 | set.0)
    }
}

impl BitOrAssign for RegisterSet {
    #[inline]
    fn bitor_assign(&mut self, set: Self) {
        self.0 |= set.0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_holds_the_first_and_the_last_register() {
        let ends = [RegisterId(0), RegisterId::new(MAX_REGISTERS - 1)];
        let [first, last] = ends.map(RegisterSet::of);
        assert!((first | last).iter().eq(ends));
        assert!(last.is_subset_of(first | last));
        assert!(!first.overlaps(last));
    }
}
