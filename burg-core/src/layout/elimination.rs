//! The best cover by paths, by dynamic programming over a tree decomposition.
//!
//! The blocks removed so far meet the rest only in a bag. So of all the ways to link them, it is
//! enough to keep the best for each way in which their paths touch that bag.

use super::arcs::{Arcs, Links};
use super::decomposition::{BAG, Decomposition};
use super::loops::{Heat, MAX_DEPTH};
use alloc::vec::Vec;
use core::cmp::Reverse;

/// How many pairs of partial covers may be tried: these limits keep the time linear.
const BASE_WORK: usize = 1 << 21;
const WORK_PER_BLOCK: usize = 1 << 10;

/// An optimal cover, unless the decomposition is incomplete or the work runs out.
pub(super) fn cover(arcs: &Arcs, decomposition: &Decomposition) -> Option<Links> {
    let bags = decomposition.bags()?;
    let count = arcs.block_count();
    let mut search = Search {
        arcs,
        work: count.saturating_mul(WORK_PER_BLOCK).saturating_add(BASE_WORK),
        table: Vec::new(),
        candidates: Vec::new(),
        unions: Vec::new(),
    };
    // The tables that wait for their parents: the blocks of each, and where it starts in `tables`.
    let mut waiting: Vec<(&[u32], usize)> = Vec::new();
    let (mut tables, mut finished) = (Vec::<Partial>::new(), Vec::new());
    for bag in bags {
        search.table.clear();
        while let Some((blocks, start)) = waiting.pop_if(|(blocks, _)| blocks[0] == bag[0]) {
            let (table, slots) = (&mut tables[start..], slots_in(bag, blocks));
            table.iter_mut().for_each(|partial| partial.touch = partial.touch.moved(&slots));
            if search.table.is_empty() {
                search.table.extend_from_slice(table);
            } else {
                search.join(table)?;
            }
            tables.truncate(start);
        }
        if search.table.is_empty() {
            search.table.push(Partial::EMPTY);
        }
        search.offer_arcs(bag)?;
        search.remove_first();
        if bag.len() > 1 {
            waiting.push((&bag[1..], tables.len()));
            tables.extend_from_slice(&search.table);
        } else {
            finished.push(search.table[0].links);
        }
    }
    Some(search.expand(finished))
}

/// Where each of `blocks` is in `bag`.
fn slots_in(bag: &[u32], blocks: &[u32]) -> [u8; BAG] {
    let mut slots = [0; BAG];
    for (slot, block) in slots.iter_mut().zip(blocks) {
        *slot = bag.iter().position(|member| member == block).unwrap_or_default() as u8;
    }
    slots
}

/// How some paths touch a bag: one byte for each of its slots, holding the two flags below and,
/// if the slot's path goes on to another slot, one more than that slot's number.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Touch(u64);

impl Touch {
    const ENTERED: u8 = 0x10;
    const LEFT: u8 = 0x20;
    const FLAGS: u8 = Self::ENTERED | Self::LEFT;

    fn link(from: usize, to: usize) -> Self {
        let mut slots = [0; BAG];
        slots[from] = Self::LEFT | (to as u8 + 1);
        slots[to] = Self::ENTERED;
        Self(u64::from_le_bytes(slots))
    }

    /// Both sets of paths, unless they enter or leave the same block.
    fn with(self, other: Self) -> Option<Self> {
        let clash = self.0 & other.0 & u64::from_le_bytes([Self::FLAGS; BAG]);
        (clash == 0).then_some(Self(self.0 | other.0))
    }

    /// Renumbers the slots.
    fn moved(self, slots: &[u8; BAG]) -> Self {
        let (mut rest, mut moved) = (self.0, 0);
        for slot in slots {
            if rest == 0 {
                break;
            }
            let onward = (rest as u8 & !Self::FLAGS).checked_sub(1);
            let byte = rest as u8 & Self::FLAGS | onward.map_or(0, |to| slots[to as usize] + 1);
            moved |= u64::from(byte) << (8 * slot);
            rest >>= 8;
        }
        Self(moved)
    }

    /// Drops slot 0 and carries its path across it, unless that closes a cycle.
    fn without_first(self) -> Option<Self> {
        let after_first = self.0 as u8 & !Self::FLAGS;
        let (mut rest, mut shifted, mut slot) = (self.0 >> 8, 0, 0);
        while rest != 0 {
            let onward = rest as u8 & !Self::FLAGS;
            let onward = if onward == 1 { after_first } else { onward }.saturating_sub(1);
            if onward == slot + 1 {
                return None;
            }
            shifted |= u64::from(rest as u8 & Self::FLAGS | onward) << (8 * slot);
            (rest, slot) = (rest >> 8, slot + 1);
        }
        Some(Self(shifted))
    }
}

/// A set of links: [`NO_LINKS`], or twice a block plus which of its targets it falls into, or
/// else, counting on from there, an entry of [`Search::unions`].
type LinkSet = u32;
const NO_LINKS: LinkSet = u32::MAX;

/// A cover of the blocks removed so far.
#[derive(Clone, Copy)]
struct Partial {
    gain: u128,
    touch: Touch,
    links: LinkSet,
    /// While it is only a candidate, the links that are yet to be united with `links`.
    more_links: LinkSet,
}

impl Partial {
    const EMPTY: Self = Self { gain: 0, touch: Touch(0), links: NO_LINKS, more_links: NO_LINKS };
}

/// Three sums that cannot carry into each other, over 2²⁶ blocks: jumps saved; those jumps
/// weighted by 8 for each loop around them; and their shares, with a little more for a link that
/// keeps the order in which the blocks were given.
fn gain(arcs: &Arcs, from: u32, to: u32) -> u128 {
    const { assert!(44 + 3 * MAX_DEPTH + 26 < 101) };
    let Heat { depth, share } = arcs.heat(from);
    1 << 101 | 1 << (44 + 3 * depth) | u128::from(share) << 2 | u128::from(to == from + 1)
}

struct Search<'a> {
    arcs: &'a Arcs,
    work: usize,
    /// The best partial cover for each touch of the current bag.
    table: Vec<Partial>,
    candidates: Vec<Partial>,
    unions: Vec<[LinkSet; 2]>,
}

impl Search<'_> {
    /// Lets the table use the arcs between the bag's first block and the others.
    fn offer_arcs(&mut self, bag: &[u32]) -> Option<()> {
        for (from, to) in (1..bag.len()).flat_map(|slot| [(0, slot), (slot, 0)]) {
            if let Some(which) = self.arcs.targets(bag[from]).iter().position(|&t| t == bag[to]) {
                let link = Partial {
                    gain: gain(self.arcs, bag[from], bag[to]),
                    touch: Touch::link(from, to),
                    links: 2 * bag[from] + which as u32,
                    more_links: NO_LINKS,
                };
                self.join(&[Partial::EMPTY, link])?;
            }
        }
        Some(())
    }

    fn join(&mut self, others: &[Partial]) -> Option<()> {
        let pairs = self.table.len().checked_mul(others.len()).filter(|&n| n <= BASE_WORK)?;
        self.work = self.work.checked_sub(pairs)?;
        for a in &self.table {
            self.candidates.extend(others.iter().filter_map(|b| {
                let touch = a.touch.with(b.touch)?;
                Some(Partial { gain: a.gain + b.gain, touch, links: a.links, more_links: b.links })
            }));
        }
        self.keep_best();
        for partial in &mut self.table {
            let parts = [partial.links, core::mem::replace(&mut partial.more_links, NO_LINKS)];
            partial.links = if parts.contains(&NO_LINKS) {
                parts[0].min(parts[1])
            } else {
                self.unions.push(parts);
                LinkSet::try_from(2 * self.arcs.block_count() + self.unions.len()).ok()? - 1
            };
        }
        Some(())
    }

    fn remove_first(&mut self) {
        self.candidates.extend(self.table.iter().filter_map(|partial| {
            Some(Partial { touch: partial.touch.without_first()?, ..*partial })
        }));
        self.keep_best();
    }

    /// Replaces the table by the best candidate for each touch.
    fn keep_best(&mut self) {
        self.candidates.sort_unstable_by_key(|partial| (partial.touch, Reverse(partial.gain)));
        self.candidates.dedup_by_key(|partial| partial.touch);
        core::mem::swap(&mut self.table, &mut self.candidates);
        self.candidates.clear();
    }

    fn expand(&self, mut sets: Vec<LinkSet>) -> Links {
        let mut links = Links::none(self.arcs.block_count());
        while let Some(set) = sets.pop() {
            match (set as usize).checked_sub(2 * links.len()) {
                _ if set == NO_LINKS => {}
                Some(union) => sets.extend(self.unions[union]),
                None => links.set(set / 2, self.arcs.targets(set / 2)[set as usize % 2]),
            }
        }
        links
    }
}
