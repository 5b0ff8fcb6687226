//! Numbers for distinct values, in order of first appearance, so that no output depends on hashes.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hash, Hasher};

/// Users run the macro unoptimised, where the standard hasher would take most of the time.
#[derive(Default)]
pub(crate) struct QuickHasher(u64);

impl Hasher for QuickHasher {
    fn finish(&self) -> u64 {
        self.0 ^ self.0 >> 29
    }

    fn write(&mut self, mut bytes: &[u8]) {
        while let [a, b, c, d, rest @ ..] = bytes {
            self.write_u64(*a as u64 | (*b as u64) << 8 | (*c as u64) << 16 | (*d as u64) << 24);
            bytes = rest;
        }
        while let [a, rest @ ..] = bytes {
            self.write_u64(*a as u64);
            bytes = rest;
        }
    }

    fn write_u16(&mut self, word: u16) {
        self.write_u64(word as u64);
    }

    fn write_usize(&mut self, word: usize) {
        self.write_u64(word as u64);
    }

    fn write_u64(&mut self, word: u64) {
        self.0 = (self.0 ^ self.0 >> 32 ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }
}

pub(crate) type Map<K, V> = HashMap<K, V, BuildHasherDefault<QuickHasher>>;

pub(crate) struct Numbering<T>(Map<T, usize>);

impl<T: Hash + Eq> Numbering<T> {
    pub(crate) fn new() -> Self {
        Self(Map::default())
    }

    pub(crate) fn number(&mut self, value: T) -> usize {
        let next = self.0.len();
        *self.0.entry(value).or_insert(next)
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    /// The values, by number.
    pub(crate) fn into_values(self) -> Vec<T> {
        let mut slots: Vec<Option<T>> = (0..self.len()).map(|_| None).collect();
        for (value, number) in self.0 {
            slots[number] = Some(value);
        }
        slots.into_iter().flatten().collect()
    }
}
