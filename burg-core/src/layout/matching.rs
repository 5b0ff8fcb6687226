//! A maximum matching of arcs: as many links as possible, if they are allowed to form cycles.
//!
//! Every layout's links are such a matching, so its size is a bound for all of them.
//!
//! A block has at most two targets, so picture it as an *edge* between them. A block with one
//! target is an edge from that target to itself. To fall through, each edge must claim one of its
//! two ends, and no end can be claimed twice. That is possible exactly when no component of the
//! edges has more edges than vertices. Such sets of edges form a matroid. So taking the hottest
//! blocks first gives the largest and hottest set, with no search for augmenting paths.
//!
//! ```text
//! 0: branch 1, 2      the edge 1 – 2
//! 1: goto 3           the edge 3 – 3
//! 2: goto 3           the edge 3 – 3
//! 3: return
//! ```
//!
//! The component {3} has room for one edge, so only one of blocks 1 and 2 falls into block 3. The
//! component {1, 2} is a tree, and block 0 may claim either end.

use super::arcs::FallArcs;
use super::heat::HeatMap;
use super::ids::BlockId;
use super::links::Links;
use crate::ids::IdVec;
use crate::union_find::UnionFind;
use alloc::vec::Vec;
use core::cmp::Reverse;

/// As many links as possible, from the hottest blocks possible. They may form cycles.
pub(super) fn maximum(arcs: &FallArcs, heat: &HeatMap) -> Links {
    let mut matching = Matching {
        arcs,
        links: Links::none(arcs.block_count()),
        is_tree_edge: IdVec::filled(false, arcs.block_count()),
    };
    let claimed = matching.choose_edges();

    // The root of a tree is the one vertex that no tree edge claims. In a full component, it has
    // to be the vertex that is already claimed. In any other, nothing falls into the root, so a
    // root deep in a loop keeps that loop's links from closing a cycle.
    let deepest_first = descending(arcs.block_count(), |block| heat.depth(block));
    matching.direct_trees(claimed.into_iter().chain(deepest_first));
    matching.links
}

struct Matching<'a> {
    arcs: &'a FallArcs,
    links: Links,
    /// Whether a block was chosen to join two components, and has yet to claim an end.
    is_tree_edge: IdVec<BlockId, bool>,
}

impl Matching<'_> {
    /// Chooses the blocks that will fall through. An edge that closes a cycle in its component
    /// claims an end at once, and those ends are returned.
    fn choose_edges(&mut self) -> Vec<BlockId> {
        let count = self.arcs.block_count();
        let mut components = UnionFind::singletons(count);
        // Whether the component with this representative has as many edges as vertices.
        let mut is_full = IdVec::filled(false, count);
        let mut claimed = Vec::new();
        for block in descending(count, |block| self.arcs.jump_heat(block)) {
            let targets = self.arcs.targets(block);
            let (Some(&first), Some(&last)) = (targets.first(), targets.last()) else { continue };
            let first_component = components.find(first);
            let last_component = components.find(last);
            if is_full[first_component] && is_full[last_component] {
                continue;
            }
            let closes_a_cycle = first_component == last_component;
            if closes_a_cycle {
                // The component was a tree, so it had one vertex to spare.
                is_full[first_component] = true;
                self.links.link(block, first);
                claimed.push(first);
            } else {
                self.is_tree_edge[block] = true;
                components.merge(first_component, last_component);
                is_full[last_component] |= is_full[first_component];
            }
        }
        claimed
    }

    /// Lets each tree edge claim its end that is farther from the root. The root of a tree is the
    /// first of its vertices in `roots`.
    fn direct_trees(&mut self, roots: impl Iterator<Item = BlockId>) {
        let predecessors = self.arcs.predecessors();
        let mut pending = Vec::new();
        for root in roots {
            pending.push(root);
            while let Some(near_end) = pending.pop() {
                for &block in predecessors.of(near_end) {
                    if core::mem::take(&mut self.is_tree_edge[block])
                        && let Some(far_end) = self.arcs.other_target(block, near_end)
                    {
                        self.links.link(block, far_end);
                        pending.push(far_end);
                    }
                }
            }
        }
    }
}

/// All blocks, by falling key and then by falling number.
fn descending<K: Ord>(block_count: usize, key: impl Fn(BlockId) -> K) -> Vec<BlockId> {
    let mut blocks: Vec<BlockId> = BlockId::up_to(block_count).rev().collect();
    blocks.sort_by_key(|&block| Reverse(key(block)));
    blocks
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layout::flow::{Entry, FlowGraph};

    fn matched(successors: &[&[u32]]) -> Vec<Option<u32>> {
        let graph = FlowGraph::from_successors(successors);
        let heat = HeatMap::estimate(&graph, BlockId(0));
        maximum(&FallArcs::new(&graph, &heat, Entry::First(0)), &heat).numbers()
    }

    #[test]
    fn only_one_arm_falls_into_a_join() {
        assert_eq!(matched(&[&[1, 2], &[3], &[3], &[]]), [Some(1), None, Some(3), None]);
    }

    #[test]
    fn a_branch_leaves_a_goto_its_only_target() {
        assert_eq!(matched(&[&[2, 1], &[2], &[]]), [Some(1), Some(2), None]);
    }
}
