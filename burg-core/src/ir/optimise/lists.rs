//! Many short lists in one allocation.

use alloc::vec;
use alloc::vec::Vec;

/// A list of items for each key. The keys are numbers from 0.
#[derive(Debug)]
pub struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> Lists<T> {
    /// Groups `(key, item)` pairs, and keeps their order.
    pub fn new(keys: usize, pairs: &[(u32, T)]) -> Self {
        // Each count is kept two places on. After summing, the start of a list is one place on, and
        // filling the list advances that to its end, which is the start of the next.
        let mut starts = vec![0_u32; keys + 2];
        pairs.iter().for_each(|&(key, _)| starts[key as usize + 2] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut items: Vec<T> = pairs.iter().map(|&(_, item)| item).collect();
        for &(key, item) in pairs {
            let next = &mut starts[key as usize + 1];
            items[*next as usize] = item;
            *next += 1;
        }
        Self { starts, items }
    }

    /// The list of one key.
    #[inline]
    pub fn of(&self, key: u32) -> &[T] {
        &self.items[self.starts[key as usize] as usize..self.starts[key as usize + 1] as usize]
    }
}
