//! Small numbers for distinct lists.

use super::limits::{CacheFull, MOST_ELEMENTS, MOST_LISTS};
use alloc::{boxed::Box, vec::Vec};

#[derive(Clone, Debug)]
pub(super) struct Interner<T> {
    /// By number.
    lists: Vec<Box<[T]>>,
    /// The numbers, in the order of their lists.
    ascending: Vec<u16>,
    elements: usize,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { lists: Vec::new(), ascending: Vec::new(), elements: 0 }
    }
}

impl<T: Copy + Ord> Interner<T> {
    /// The list's number. Numbers count from 0, in order of first appearance.
    pub(super) fn number(&mut self, list: &[T]) -> Result<u16, CacheFull> {
        match self.ascending.binary_search_by(|&known| self.list(known).cmp(list)) {
            Ok(position) => Ok(self.ascending[position]),
            Err(_) if self.lists.len() == MOST_LISTS => Err(CacheFull),
            Err(_) if self.elements + list.len() > MOST_ELEMENTS => Err(CacheFull),
            Err(position) => {
                let number = self.lists.len() as u16;
                self.ascending.insert(position, number);
                self.lists.push(list.into());
                self.elements += list.len();
                Ok(number)
            }
        }
    }

    #[inline]
    pub(super) fn list(&self, number: u16) -> &[T] {
        &self.lists[usize::from(number)]
    }
}
