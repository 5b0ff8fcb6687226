//! Sets of links that can be united in constant time.
//!
//! The search makes many partial covers, and only one of them is ever read. So a union merely
//! records its two parts, and the winner is expanded at the end.

use crate::ids::{IdVec, define_id};
use crate::layout::arcs::{ArcId, FallArcs};
use crate::layout::links::Links;
use alloc::vec::Vec;

define_id! {
    /// A recorded union of two sets.
    struct UnionId(u32);
}

/// [`Contents`], packed in four bytes. The arcs are numbered first and the unions after them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct LinkSet(u32);

impl LinkSet {
    pub(super) const EMPTY: Self = Self(u32::MAX);

    pub(super) fn single(arc: ArcId) -> Self {
        Self(arc.0)
    }
}

enum Contents {
    Empty,
    Single(ArcId),
    Union(UnionId),
}

/// The unions that give a [`LinkSet`] its meaning.
pub(super) struct LinkSets<'a> {
    arcs: &'a FallArcs,
    unions: IdVec<UnionId, [LinkSet; 2]>,
}

impl<'a> LinkSets<'a> {
    pub(super) fn new(arcs: &'a FallArcs) -> Self {
        Self { arcs, unions: IdVec::new() }
    }

    /// The union of two disjoint sets, unless there is no number left for it.
    pub(super) fn unite(&mut self, first: LinkSet, second: LinkSet) -> Option<LinkSet> {
        if first == LinkSet::EMPTY {
            return Some(second);
        }
        if second == LinkSet::EMPTY {
            return Some(first);
        }
        let number = self.arcs.id_limit() + self.unions.push([first, second]).index();
        u32::try_from(number).ok().map(LinkSet).filter(|&set| set != LinkSet::EMPTY)
    }

    /// All the links of these sets.
    pub(super) fn expand(&self, mut pending: Vec<LinkSet>) -> Links {
        let mut links = Links::none(self.arcs.block_count());
        while let Some(set) = pending.pop() {
            match self.contents(set) {
                Contents::Empty => {}
                Contents::Single(id) => {
                    let arc = self.arcs.get(id);
                    links.link(arc.from, arc.to);
                }
                Contents::Union(id) => pending.extend(self.unions[id]),
            }
        }
        links
    }

    fn contents(&self, set: LinkSet) -> Contents {
        if set == LinkSet::EMPTY {
            return Contents::Empty;
        }
        match (set.0 as usize).checked_sub(self.arcs.id_limit()) {
            Some(index) => Contents::Union(UnionId::new(index)),
            None => Contents::Single(ArcId(set.0)),
        }
    }
}
