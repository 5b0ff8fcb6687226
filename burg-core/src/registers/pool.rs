//! Numbers for registers and temporaries.

use alloc::collections::BinaryHeap;
use core::cmp::Reverse;

/// Hands out the lowest number that is not in use.
#[derive(Clone, Debug, Default)]
pub(super) struct Pool {
    /// The free numbers below `size`.
    returned: BinaryHeap<Reverse<u32>>,
    /// No number from here on has been handed out.
    size: u32,
}

impl Pool {
    pub(super) fn clear(&mut self) {
        self.returned.clear();
        self.size = 0;
    }

    pub(super) fn take(&mut self) -> u32 {
        if let Some(Reverse(number)) = self.returned.pop() {
            return number;
        }
        let fresh = self.size;
        self.size += 1;
        fresh
    }

    pub(super) fn give_back(&mut self, number: u32) {
        debug_assert!(number < self.size, "only a number that was taken can be given back");
        self.returned.push(Reverse(number));
    }

    /// The most numbers that were in use at once.
    pub(super) fn size(&self) -> u32 {
        self.size
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lowest_free_number_comes_first() {
        let mut pool = Pool::default();
        assert_eq!([pool.take(), pool.take(), pool.take()], [0, 1, 2]);
        pool.give_back(0);
        pool.give_back(2);
        assert_eq!([pool.take(), pool.take(), pool.take()], [0, 2, 3]);
        assert_eq!(pool.size(), 4);
    }
}
