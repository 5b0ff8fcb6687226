//! The best cover by paths, by dynamic programming over a tree decomposition.
//!
//! The blocks of a subtree meet the rest of the graph only in its top bag. So of all the ways to
//! link them, it is enough to keep the best for each way in which their paths [`touch`] that bag.
//! Those *partial covers* are the bag's *table*.
//!
//! The table of a bag starts as the join of its children's tables. Each arc between the bag's own
//! block and its other blocks is then offered, so that every arc is offered exactly once. At last
//! the own block is dropped, which makes some touches equal, and only the best of those is kept.
//!
//! Take the bag `[body, test]` of a while loop, with the arcs `test → body` and `body → test`.
//!
//! | links | how they touch `test`, once `body` is dropped |
//! |---|---|
//! | none | not at all |
//! | `test → body` | it is left |
//! | `body → test` | it is entered |
//! | both | they are a cycle, and are discarded |
//!
//! Which of the three is best depends on what else wants to enter or leave `test`. A later bag
//! decides that.

mod link_sets;
mod touch;

use super::arcs::FallArcs;
use super::decomposition::Decomposition;
use super::flow::{Arc, MAX_BLOCKS};
use super::heat::{Heat, MAX_DEPTH};
use super::ids::BlockId;
use super::links::Links;
use alloc::vec::Vec;
use core::cmp::Reverse;
use link_sets::{LinkSet, LinkSets};
use touch::{Renumbering, Slot, Touch};

/// How many pairs of partial covers may be tried: these limits keep the time linear.
const BASE_WORK: usize = 1 << 21;
const WORK_PER_BLOCK: usize = 1 << 10;

/// An optimal cover, unless the decomposition is incomplete or the work runs out.
pub(super) fn cover(arcs: &FallArcs, decomposition: &Decomposition) -> Option<Links> {
    let bags = decomposition.bags()?;
    let mut search = Search::new(arcs);
    let mut waiting = WaitingTables::default();
    // The best links of each component of the graph.
    let mut finished = Vec::new();
    for bag in bags {
        search.join_children(bag, &mut waiting).ok()?;
        search.offer_arcs(bag).ok()?;
        search.drop_own_block();
        match &bag[1..] {
            // No block is left to touch, so the table has only one entry.
            [] => finished.push(search.table[0].links),
            remaining => waiting.push(remaining, &search.table),
        }
    }
    Some(search.link_sets.expand(finished))
}

/// A choice of links among the arcs that have been offered in one subtree.
#[derive(Clone, Copy)]
struct PartialCover {
    gain: Gain,
    touch: Touch,
    links: LinkSet,
    /// While it is only a candidate, the links that are yet to be united with `links`. Most
    /// candidates lose, and their unions are never recorded.
    more_links: LinkSet,
}

impl PartialCover {
    const EMPTY: Self = Self::new(Gain(0), Touch::NONE, LinkSet::EMPTY);

    const fn new(gain: Gain, touch: Touch, links: LinkSet) -> Self {
        Self { gain, touch, links, more_links: LinkSet::EMPTY }
    }

    /// The candidate with the links of both, unless they clash.
    fn combined_with(&self, partner: &Self) -> Option<Self> {
        let touch = self.touch.union(partner.touch)?;
        let gain = Gain(self.gain.0 + partner.gain.0);
        Some(Self { gain, touch, links: self.links, more_links: partner.links })
    }
}

/// What some links save, as three sums in one number. From the most significant, they are:
///
/// 1. the jumps saved;
/// 2. those jumps, weighted by 8 for each loop around them;
/// 3. their shares, with a little more for a link that keeps the order in which the blocks came.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Gain(u128);

impl Gain {
    const JUMPS_SHIFT: u32 = 101;
    const WEIGHTS_SHIFT: u32 = 44;
    const SHARES_SHIFT: u32 = 2;

    fn of_link(arc: Arc, heat: Heat) -> Self {
        // No sum can carry into the next, even with a link from every block.
        const {
            let blocks = MAX_BLOCKS.ilog2();
            assert!(Self::SHARES_SHIFT + u16::BITS + blocks <= Self::WEIGHTS_SHIFT);
            assert!(Self::WEIGHTS_SHIFT + 3 * MAX_DEPTH as u32 + blocks < Self::JUMPS_SHIFT);
        }
        let jump = 1 << Self::JUMPS_SHIFT;
        let weight = 1 << (Self::WEIGHTS_SHIFT + 3 * u32::from(heat.depth));
        let share = u128::from(heat.share.numerator()) << Self::SHARES_SHIFT;
        let keeps_order = arc.to.index() == arc.from.index() + 1;
        Self(jump | weight | share | u128::from(keeps_order))
    }
}

/// The tables whose parents are still to come. In postorder, a bag's children are on top.
#[derive(Default)]
struct WaitingTables<'a> {
    stack: Vec<WaitingTable<'a>>,
    /// The entries of all those tables, end to end.
    covers: Vec<PartialCover>,
}

struct WaitingTable<'a> {
    /// The blocks that its slots stand for. The first is its parent's own block.
    blocks: &'a [BlockId],
    /// Where it starts in [`WaitingTables::covers`].
    start: usize,
}

impl<'a> WaitingTables<'a> {
    fn push(&mut self, blocks: &'a [BlockId], table: &[PartialCover]) {
        self.stack.push(WaitingTable { blocks, start: self.covers.len() });
        self.covers.extend_from_slice(table);
    }
}

/// The search has used up the work that it is allowed.
struct OutOfWork;

struct Search<'a> {
    arcs: &'a FallArcs,
    work_left: usize,
    /// The best partial cover for each touch of the current bag.
    table: Vec<PartialCover>,
    /// The next table, before the worse covers of each touch are discarded.
    candidates: Vec<PartialCover>,
    link_sets: LinkSets<'a>,
}

impl<'a> Search<'a> {
    fn new(arcs: &'a FallArcs) -> Self {
        Self {
            arcs,
            work_left: arcs.block_count().saturating_mul(WORK_PER_BLOCK).saturating_add(BASE_WORK),
            table: Vec::new(),
            candidates: Vec::new(),
            link_sets: LinkSets::new(arcs),
        }
    }

    /// Starts the table of `bag` from the tables of its children, and takes those off the stack.
    fn join_children(
        &mut self,
        bag: &[BlockId],
        waiting: &mut WaitingTables<'_>,
    ) -> Result<(), OutOfWork> {
        self.table.clear();
        while let Some(child) = waiting.stack.pop_if(|table| table.blocks[0] == bag[0]) {
            let renumbering = Renumbering::new(child.blocks, bag);
            let covers = &mut waiting.covers[child.start..];
            for cover in covers.iter_mut() {
                cover.touch = cover.touch.renumbered(&renumbering);
            }
            if self.table.is_empty() {
                self.table.extend_from_slice(covers);
            } else {
                self.join(covers)?;
            }
            waiting.covers.truncate(child.start);
        }
        if self.table.is_empty() {
            self.table.push(PartialCover::EMPTY);
        }
        Ok(())
    }

    /// Lets the table use the arcs between the bag's own block and the others.
    fn offer_arcs(&mut self, bag: &[BlockId]) -> Result<(), OutOfWork> {
        for neighbour in (1..bag.len()).map(Slot::new) {
            self.offer_arc(bag, Slot::FIRST, neighbour)?;
            self.offer_arc(bag, neighbour, Slot::FIRST)?;
        }
        Ok(())
    }

    /// If there is an arc between these slots, tries each cover both without it and with it.
    #[inline]
    fn offer_arc(&mut self, bag: &[BlockId], from: Slot, to: Slot) -> Result<(), OutOfWork> {
        let arc = Arc { from: bag[from.index()], to: bag[to.index()] };
        let Some(id) = self.arcs.id_of(arc) else { return Ok(()) };
        let gain = Gain::of_link(arc, self.arcs.jump_heat(arc.from));
        let link = PartialCover::new(gain, Touch::link(from, to), LinkSet::single(id));
        self.join(&[PartialCover::EMPTY, link])
    }

    /// Replaces the table by the best combinations of one of its covers with one of `partners`.
    fn join(&mut self, partners: &[PartialCover]) -> Result<(), OutOfWork> {
        self.spend(self.table.len().saturating_mul(partners.len()))?;
        for cover in &self.table {
            self.candidates
                .extend(partners.iter().filter_map(|partner| cover.combined_with(partner)));
        }
        self.keep_best_candidates();
        for cover in &mut self.table {
            cover.links = self.link_sets.unite(cover.links, cover.more_links).ok_or(OutOfWork)?;
            cover.more_links = LinkSet::EMPTY;
        }
        Ok(())
    }

    fn spend(&mut self, pairs: usize) -> Result<(), OutOfWork> {
        // The limit on a single join bounds the memory for candidates.
        if pairs > self.work_left.min(BASE_WORK) {
            return Err(OutOfWork);
        }
        self.work_left -= pairs;
        Ok(())
    }

    fn drop_own_block(&mut self) {
        self.candidates.extend(self.table.iter().filter_map(|cover| {
            Some(PartialCover { touch: cover.touch.without_first()?, ..*cover })
        }));
        self.keep_best_candidates();
    }

    /// Replaces the table by the best candidate for each touch.
    fn keep_best_candidates(&mut self) {
        self.candidates.sort_unstable_by_key(|cover| (cover.touch, Reverse(cover.gain)));
        self.candidates.dedup_by_key(|cover| cover.touch);
        core::mem::swap(&mut self.table, &mut self.candidates);
        self.candidates.clear();
        debug_assert!(self.table[0].touch == Touch::NONE, "to link nothing is always allowed");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_body_of_a_while_loop_falls_into_its_test() {
        let arcs = FallArcs::from_successors(&[&[1], &[2, 3], &[1], &[]]);
        let links = cover(&arcs, &Decomposition::new(&arcs)).unwrap();
        assert_eq!(links.numbers(), [None, Some(3), Some(1), None]);
    }

    #[test]
    fn two_cold_links_gain_more_than_the_hottest_one() {
        let arc = Arc { from: BlockId(0), to: BlockId(2) };
        let cold = Gain::of_link(arc, Heat::default());
        let hot = Gain::of_link(arc, Heat { depth: MAX_DEPTH, ..Heat::default() });
        assert!(cold < hot && hot < Gain(2 * cold.0));
    }
}
