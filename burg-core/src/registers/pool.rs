//! Numbers for registers and temporaries.

use alloc::collections::BinaryHeap;
use core::cmp::Reverse;

/// Hands out the lowest number that is not in use.
#[derive(Clone, Debug, Default)]
pub(super) struct Pool {
    returned: BinaryHeap<Reverse<u32>>,
    size: u32,
}

impl Pool {
    pub(super) fn clear(&mut self) {
        self.returned.clear();
        self.size = 0;
    }

    pub(super) fn take(&mut self) -> u32 {
        self.returned.pop().map_or_else(
            || {
                self.size += 1;
                self.size - 1
            },
            |Reverse(number)| number,
        )
    }

    pub(super) fn give_back(&mut self, number: u32) {
        self.returned.push(Reverse(number));
    }

    /// The most numbers that were in use at once.
    pub(super) fn size(&self) -> u32 {
        self.size
    }
}
