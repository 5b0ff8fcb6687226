//! Opens the cycles of a matching, so that its links can be laid out.
//!
//! One link of each cycle has to go. No link is lost on balance if the opened cycle can be
//! *spliced* to a path, by a new link from the cycle to the start of a path, or from the end of a
//! path into the cycle. A splice joins two separate paths, so it never makes a new cycle.
//!
//! ```text
//! 0: goto 1
//! 1: goto 2
//! 2: branch 1, 3
//! 3: return
//! ```
//!
//! Suppose that the links are 1 → 2 and 2 → 1. Nothing falls into block 3, so block 2 can fall
//! into that instead. There are still two links, and they form the path 1 → 2 → 3.

use super::arcs::FallArcs;
use super::flow::Arc;
use super::ids::BlockId;
use super::links::Links;
use super::predecessors::Predecessors;
use crate::ids::IdVec;

/// How the paths compare with the matching that they were made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Opened {
    /// They have as many links, and as hot ones. So they are optimal if the matching was.
    AsGood,
    /// A link was lost, or replaced by a colder one.
    Worse,
}

/// Turns every cycle of `links` into a path.
pub(super) fn open(arcs: &FallArcs, links: &mut Links) -> Opened {
    let backwards = links.reversed();
    let mut on_a_path = IdVec::filled(false, links.block_count());
    for first in backwards.path_ends() {
        links.path(first).for_each(|block| on_a_path[block] = true);
    }
    if !on_a_path.contains(&false) {
        return Opened::AsGood;
    }

    let mut opener = Opener { arcs, predecessors: arcs.predecessors(), links, backwards };
    let mut outcome = Opened::AsGood;
    for member in on_a_path.ids() {
        if on_a_path[member] {
            continue;
        }
        opener.links.path(member).for_each(|block| on_a_path[block] = true);
        if opener.open_cycle(member) == Opened::Worse {
            outcome = Opened::Worse;
        }
    }
    outcome
}

struct Opener<'a> {
    arcs: &'a FallArcs,
    predecessors: Predecessors,
    links: &'a mut Links,
    /// Always the reverse of `links`.
    backwards: Links,
}

/// An exchange of one link of a cycle for a link that joins the cycle to a path.
struct Splice {
    /// The block whose link is removed.
    cut: BlockId,
    added: Arc,
}

impl Opener<'_> {
    /// Opens the cycle that holds `member`.
    fn open_cycle(&mut self, member: BlockId) -> Opened {
        let arcs = self.arcs;
        // A splice out of the cycle is best: the same block falls through, so no heat is lost.
        let splice = self.splice_out_of(member).or_else(|| self.splice_into(member));
        let Some(Splice { cut, added }) = splice else {
            let coldest = self.links.path(member).min_by_key(|&block| arcs.jump_heat(block));
            self.unlink(coldest.unwrap_or(member));
            return Opened::Worse;
        };
        self.unlink(cut);
        self.links.link(added.from, added.to);
        self.backwards.link(added.to, added.from);
        let is_colder = arcs.jump_heat(added.from) < arcs.jump_heat(cut);
        if is_colder { Opened::Worse } else { Opened::AsGood }
    }

    /// Finds a block of the cycle whose other target starts a path.
    fn splice_out_of(&self, member: BlockId) -> Option<Splice> {
        self.cycle(member).find_map(|link| {
            let target = self.arcs.other_target(link.from, link.to)?;
            let starts_a_path = self.backwards.next(target).is_none();
            let added = Arc { from: link.from, to: target };
            starts_a_path.then_some(Splice { cut: link.from, added })
        })
    }

    /// Finds the coldest link of the cycle whose target the end of a path could fall into.
    fn splice_into(&self, member: BlockId) -> Option<Splice> {
        let splices = self.cycle(member).filter_map(|link| {
            let mut sources = self.predecessors.of(link.to).iter().copied();
            let path_end = sources.find(|&source| self.links.next(source).is_none())?;
            Some(Splice { cut: link.from, added: Arc { from: path_end, to: link.to } })
        });
        splices.min_by_key(|splice| self.arcs.jump_heat(splice.cut))
    }

    /// The links of the cycle that holds `member`.
    fn cycle(&self, member: BlockId) -> impl Iterator<Item = Arc> {
        self.links.path(member).filter_map(|from| Some(Arc { from, to: self.links.next(from)? }))
    }

    fn unlink(&mut self, from: BlockId) {
        if let Some(to) = self.links.unlink(from) {
            self.backwards.unlink(to);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The links 1 → 2 → 1, among four blocks.
    fn cycle() -> Links {
        let mut links = Links::none(4);
        links.link(BlockId(1), BlockId(2));
        links.link(BlockId(2), BlockId(1));
        links
    }

    #[test]
    fn a_splice_out_of_a_cycle_loses_nothing() {
        let arcs = FallArcs::from_successors(&[&[1], &[2], &[1, 3], &[]]);
        let mut links = cycle();
        assert_eq!(open(&arcs, &mut links), Opened::AsGood);
        assert_eq!(links.numbers(), [None, Some(2), Some(3), None]);
    }

    #[test]
    fn a_splice_into_a_loop_moves_a_jump_inside_it() {
        let arcs = FallArcs::from_successors(&[&[1], &[2], &[1], &[]]);
        let mut links = cycle();
        assert_eq!(open(&arcs, &mut links), Opened::Worse);
        assert_eq!(links.numbers(), [Some(1), Some(2), None, None]);
    }
}
