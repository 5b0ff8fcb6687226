//! The hash table of transitions.
//!
//! It is written out here because a general map is several times slower: a key and its entry
//! share one word, so that a hit takes one multiplication, one load and one comparison.

use super::classes::ClassId;
use super::limits::{CacheFull, MOST_TRANSITIONS};
use super::state::{QuestionId, StateId};
use crate::ids::OperatorId;
use alloc::{vec, vec::Vec};

/// A look-up that goes on to a second slot is a mispredicted branch, so most slots stay empty.
const SLOTS_PER_TRANSITION: usize = 8;
const FIRST_SLOTS: usize = 1 << 8;

/// Set in an [`Entry`] and in a [`Key`] that are about a question. No state or operator has it.
const QUESTION_BIT: u16 = 1 << 15;
const ENTRY_BITS: u32 = u16::BITS;
/// No key has all its bits set, since no question has the highest number.
const EMPTY_SLOT: u64 = u64::MAX;

/// What is known about a node so far, in 48 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Key(u64);

impl Key {
    /// The first key for a node. Any one class will do for a missing operand.
    #[inline(always)]
    pub(super) fn of_node(operator: OperatorId, [left, right]: [ClassId; 2]) -> Self {
        Self(u64::from(operator.0) | u64::from(left.0) << 16 | u64::from(right.0) << 32)
    }

    /// The key that follows a question.
    #[inline(always)]
    pub(super) fn of_answer(question: QuestionId, answer: Option<u32>) -> Self {
        let head = QUESTION_BIT | question.0 << 1 | u16::from(answer.is_some());
        Self(u64::from(head) | u64::from(answer.unwrap_or(0)) << 16)
    }

    /// The slot where the search starts, in a table whose size is a power of two.
    #[inline(always)]
    fn home(self, slots: usize) -> usize {
        const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
        (self.0.wrapping_mul(GOLDEN_RATIO) >> 44) as usize & (slots - 1)
    }
}

/// Where a key leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Entry {
    State(StateId),
    Question(QuestionId),
}

impl Entry {
    pub(super) fn pack(self) -> PackedEntry {
        match self {
            Self::State(state) => PackedEntry(state.0),
            Self::Question(question) => PackedEntry(QUESTION_BIT | question.0),
        }
    }
}

/// An `Option<Entry>` in 16 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct PackedEntry(u16);

impl PackedEntry {
    pub(super) const EMPTY: Self = Self(u16::MAX);

    #[inline(always)]
    pub(super) fn state(self) -> Option<StateId> {
        (self.0 & QUESTION_BIT == 0).then_some(StateId(self.0))
    }

    #[inline(always)]
    pub(super) fn unpack(self) -> Option<Entry> {
        match self.state() {
            Some(state) => Some(Entry::State(state)),
            None if self == Self::EMPTY => None,
            None => Some(Entry::Question(QuestionId(self.0 & !QUESTION_BIT))),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Transitions {
    /// Each holds a key above its entry. A key that finds its slot taken uses the next free one.
    slots: Vec<u64>,
    count: usize,
}

impl Transitions {
    pub(super) fn new() -> Self {
        Self { slots: vec![EMPTY_SLOT; FIRST_SLOTS], count: 0 }
    }

    #[inline(always)]
    pub(super) fn get(&self, key: Key) -> Option<Entry> {
        let mut position = key.home(self.slots.len());
        loop {
            let slot = *self.slots.get(position)?;
            if slot >> ENTRY_BITS == key.0 {
                return PackedEntry(slot as u16).unpack();
            }
            core::hint::cold_path();
            if slot == EMPTY_SLOT {
                return None;
            }
            position = (position + 1) & (self.slots.len() - 1);
        }
    }

    /// Adds a key that is not in the table.
    pub(super) fn insert(&mut self, key: Key, entry: Entry) -> Result<(), CacheFull> {
        debug_assert_eq!(self.get(key), None);
        if self.count == MOST_TRANSITIONS {
            return Err(CacheFull);
        }
        self.count += 1;
        if self.count * SLOTS_PER_TRANSITION > self.slots.len() {
            let larger = vec![EMPTY_SLOT; 2 * self.slots.len()];
            let old = core::mem::replace(&mut self.slots, larger);
            old.into_iter().filter(|&slot| slot != EMPTY_SLOT).for_each(|slot| self.place(slot));
        }
        self.place(key.0 << ENTRY_BITS | u64::from(entry.pack().0));
        Ok(())
    }

    fn place(&mut self, slot: u64) {
        let mut position = Key(slot >> ENTRY_BITS).home(self.slots.len());
        while self.slots[position] != EMPTY_SLOT {
            position = (position + 1) & (self.slots.len() - 1);
        }
        self.slots[position] = slot;
    }
}
