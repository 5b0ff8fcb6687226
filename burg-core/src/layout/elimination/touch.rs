//! How a set of links touches the blocks of one bag.
//!
//! More links can be added only between blocks of the bag, or blocks that come later. To tell which
//! are allowed, it is enough to know three things of each block in the bag: whether a link enters
//! it, whether a link leaves it, and which block of the bag is the next along its path.
//!
//! Suppose that the bag is `[a, b, c]`, and the links are `b → x → a → c`, where `x` is not in it.
//!
//! | slot | entered | left | onward |
//! |---|---|---|---|
//! | 0, `a` | yes | yes | slot 2 |
//! | 1, `b` | no | yes | slot 0 |
//! | 2, `c` | yes | no | |
//!
//! When `a` leaves the bag, the path from `b` goes onward to `c`. If it came back to `b` instead,
//! the links would hold a cycle.

use crate::ids::define_id;
use crate::layout::decomposition::MAX_BAG;
use crate::layout::ids::BlockId;

define_id! {
    /// A position in a bag.
    pub(super) struct Slot(u8);
}

impl Slot {
    /// The slot of the bag's own block.
    pub(super) const FIRST: Self = Self(0);

    /// The same block's slot, once the first is dropped.
    fn moved_down(self) -> Self {
        Self(self.0 - 1)
    }
}

/// For each slot of a child's bag, the slot of the same block in its parent's.
pub(super) struct Renumbering([Slot; MAX_BAG]);

impl Renumbering {
    pub(super) fn new(child: &[BlockId], parent: &[BlockId]) -> Self {
        let mut slots = [Slot::FIRST; MAX_BAG];
        for (slot, block) in slots.iter_mut().zip(child) {
            let position = parent.iter().position(|member| member == block);
            *slot = Slot::new(position.expect("a bag holds what its children leave"));
        }
        Self(slots)
    }

    fn apply(&self, slot: Slot) -> Slot {
        self.0[slot.index()]
    }
}

/// How the links touch one slot. The low bits hold one more than the onward slot, or else 0.
#[derive(Clone, Copy)]
struct Contact(u8);

impl Contact {
    const ENTERED: Self = Self(0x10);
    const LEFT: Self = Self(0x20);
    const FLAGS: u8 = Self::ENTERED.0 | Self::LEFT.0;

    /// The next slot along this slot's path, if the path comes to one.
    fn onward(self) -> Option<Slot> {
        (self.0 & !Self::FLAGS).checked_sub(1).map(Slot)
    }

    fn with_onward(self, onward: Option<Slot>) -> Self {
        Self(self.0 & Self::FLAGS | onward.map_or(0, |slot| slot.0 + 1))
    }
}

/// A [`Contact`] for each slot of a bag. They are packed in one word, the first in the low byte,
/// because the search spends its time in combining and sorting them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Touch(u64);

impl Touch {
    /// The touch of no links.
    pub(super) const NONE: Self = Self(0);

    /// The touch of one link.
    pub(super) fn link(from: Slot, to: Slot) -> Self {
        let mut touch = Self::NONE;
        touch.insert(from, Contact::LEFT.with_onward(Some(to)));
        touch.insert(to, Contact::ENTERED);
        touch
    }

    /// The touch of both sets of links, unless both enter or both leave the same block.
    pub(super) fn union(self, more: Self) -> Option<Self> {
        let clashes = self.0 & more.0 & u64::from_le_bytes([Contact::FLAGS; MAX_BAG]);
        // Only a slot that is left has an onward slot, so those cannot collide either.
        (clashes == 0).then_some(Self(self.0 | more.0))
    }

    pub(super) fn renumbered(self, renumbering: &Renumbering) -> Self {
        let mut renumbered = Self::NONE;
        for (slot, contact) in self.contacts() {
            let onward = contact.onward().map(|onward| renumbering.apply(onward));
            renumbered.insert(renumbering.apply(slot), contact.with_onward(onward));
        }
        renumbered
    }

    /// Drops the first slot and carries its path across it, unless that reveals a cycle.
    pub(super) fn without_first(self) -> Option<Self> {
        let after_first = self.first().onward();
        let mut shortened = Self::NONE;
        // The slots of `rest` have moved down already, but the onward slots in them have not.
        for (slot, contact) in self.rest().contacts() {
            let reaches_first = contact.onward() == Some(Slot::FIRST);
            let onward = if reaches_first { after_first } else { contact.onward() };
            let onward = onward.map(Slot::moved_down);
            if onward == Some(slot) {
                return None;
            }
            shortened.insert(slot, contact.with_onward(onward));
        }
        Some(shortened)
    }

    fn first(self) -> Contact {
        Contact(self.0 as u8)
    }

    fn rest(self) -> Self {
        Self(self.0 >> u8::BITS)
    }

    /// The slots with their contacts, up to the last slot that is touched.
    fn contacts(mut self) -> impl Iterator<Item = (Slot, Contact)> {
        Slot::up_to(MAX_BAG).map_while(move |slot| {
            let contact = (self != Self::NONE).then_some(self.first())?;
            self = self.rest();
            Some((slot, contact))
        })
    }

    /// Fills a slot that is untouched.
    fn insert(&mut self, slot: Slot, contact: Contact) {
        self.0 |= u64::from(contact.0) << (u8::BITS * u32::from(slot.0));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn link(from: u8, to: u8) -> Touch {
        Touch::link(Slot(from), Slot(to))
    }

    #[test]
    fn no_block_is_entered_or_left_twice() {
        assert_eq!(link(0, 2).union(link(1, 2)), None);
        assert_eq!(link(0, 1).union(link(0, 2)), None);
    }

    #[test]
    fn a_path_is_carried_across_the_dropped_slot() {
        let path = link(1, 0).union(link(0, 2)).unwrap();
        assert_eq!(path.without_first(), Some(link(0, 1)));
    }

    #[test]
    fn a_cycle_is_found_when_it_shrinks_to_one_slot() {
        let triangle = link(0, 1).union(link(1, 2)).unwrap().union(link(2, 0)).unwrap();
        assert_eq!(triangle.without_first().unwrap().without_first(), None);
    }

    #[test]
    fn renumbering_moves_both_ends_of_a_link() {
        let renumbering = Renumbering::new(&[5, 9].map(BlockId), &[5, 7, 9].map(BlockId));
        assert_eq!(link(1, 0).renumbered(&renumbering), link(2, 0));
    }
}
