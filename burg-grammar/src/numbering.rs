//! Numbers for distinct values, in order of first appearance, so that no output depends on hashes.

use std::hash::Hash;

/// A hash map. Users run the macro unoptimised, where the standard hasher would take most of the
/// time. Whatever iterates over one must sort what it finds.
pub(crate) type Map<K, V> = rustc_hash::FxHashMap<K, V>;

/// A hash set, with the hasher of [`Map`].
pub(crate) type Set<T> = rustc_hash::FxHashSet<T>;

/// Gives the numbers 0, 1, 2 and so on to values, and the same number to equal values.
pub(crate) struct Numbering<T> {
    numbers: Map<T, usize>,
}

impl<T: Hash + Eq> Numbering<T> {
    pub(crate) fn new() -> Self {
        Self { numbers: Map::default() }
    }

    /// The number of this value. If it is new, that is the count of the values before it.
    pub(crate) fn number(&mut self, value: T) -> usize {
        let next = self.numbers.len();
        *self.numbers.entry(value).or_insert(next)
    }

    /// How many distinct values there have been.
    pub(crate) fn len(&self) -> usize {
        self.numbers.len()
    }

    /// The values, by number.
    pub(crate) fn into_values(self) -> Vec<T> {
        let mut slots: Vec<Option<T>> = (0..self.len()).map(|_| None).collect();
        for (value, number) in self.numbers {
            slots[number] = Some(value);
        }
        slots.into_iter().flatten().collect()
    }
}
