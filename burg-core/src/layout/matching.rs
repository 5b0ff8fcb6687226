//! A maximum matching of arcs: a cover by paths and cycles, and so a bound on covers by paths.
//!
//! A block has at most two arcs, so picture it as an edge between its two targets. A set of blocks
//! can all fall through exactly when no component of those edges has more edges than vertices.
//! Such sets form a matroid, and taking the hottest blocks first gives the largest and hottest set
//! with no search for augmenting paths.

use super::arcs::{Arcs, Links};
use super::loops::Loops;
use super::sets::Classes;
use alloc::{vec, vec::Vec};
use core::cmp::Reverse;

/// As many links as possible, from the hottest blocks possible. They may form cycles.
pub(super) fn maximum(arcs: &Arcs, loops: &Loops) -> Links {
    let count = arcs.block_count();
    let mut links = Links::none(count);
    let mut components = Classes::singletons(count);
    let mut is_full = vec![false; count];
    let mut is_tree_edge = vec![false; count];
    let mut roots = Vec::new();
    for block in descending(count, |block| arcs.heat(block)) {
        let targets = arcs.targets(block);
        let (Some(&first), Some(&last)) = (targets.first(), targets.last()) else { continue };
        let (a, b) = (components.find(first), components.find(last));
        if is_full[a as usize] && is_full[b as usize] {
            continue;
        }
        if a == b {
            links.set(block, first);
            roots.push(first);
        }
        is_tree_edge[block as usize] = a != b;
        is_full[b as usize] |= a == b || is_full[a as usize];
        components.merge(a, b);
    }

    // Each tree edge takes the target farther from its component's root. A component that is not
    // full leaves its root without a link, and a root deep in a loop keeps that loop from closing.
    let predecessors = arcs.predecessors();
    let mut pending = Vec::new();
    for root in roots.into_iter().chain(descending(count, |block| loops.depth(block))) {
        pending.push(root);
        while let Some(target) = pending.pop() {
            for &block in predecessors.of(target) {
                if core::mem::take(&mut is_tree_edge[block as usize]) {
                    let other = arcs.other_target(block, target);
                    links.set(block, other);
                    pending.extend(other);
                }
            }
        }
    }
    links
}

/// All blocks, by falling key and then by falling number.
fn descending<K: Ord>(count: usize, key: impl Fn(u32) -> K) -> Vec<u32> {
    let mut blocks: Vec<u32> = (0..count as u32).rev().collect();
    blocks.sort_by_key(|&block| Reverse(key(block)));
    blocks
}

/// Turns every cycle of `links` into a path, and tells whether that costs a link or heat.
pub(super) fn open_cycles(arcs: &Arcs, links: &mut Links) -> bool {
    let mut previous = links.reversed();
    let mut seen = vec![false; links.len()];
    let blocks = 0..links.len() as u32;
    for first in blocks.clone().filter(|&block| previous.next(block).is_none()) {
        links.path(first).for_each(|block| seen[block as usize] = true);
    }
    if !seen.contains(&false) {
        return false;
    }
    let (predecessors, mut is_worse) = (arcs.predecessors(), false);
    for first in blocks {
        if seen[first as usize] {
            continue;
        }
        links.path(first).for_each(|block| seen[block as usize] = true);
        // Splicing the cycle to the start or the end of a path loses no link.
        let cycle = || links.path(first).filter_map(|block| Some((block, links.next(block)?)));
        let leaving = cycle().find_map(|(block, next)| {
            let start = arcs.other_target(block, next).filter(|&to| previous.next(to).is_none())?;
            Some((block, (block, start)))
        });
        let entering = cycle().filter_map(|(block, next)| {
            let end = predecessors.of(next).iter().find(|&&from| links.next(from).is_none())?;
            Some((block, (*end, next)))
        });
        let splice = leaving.or_else(|| entering.min_by_key(|&(block, _)| arcs.heat(block)));
        let coldest = links.path(first).min_by_key(|&block| arcs.heat(block)).unwrap_or(first);
        let cut = splice.map_or(coldest, |(block, _)| block);
        is_worse |= splice.is_none_or(|(_, (from, _))| arcs.heat(from) < arcs.heat(cut));
        if let Some(next) = links.next(cut) {
            previous.set(next, None);
            links.set(cut, None);
        }
        if let Some((_, (from, to))) = splice {
            links.set(from, to);
            previous.set(to, from);
        }
    }
    is_worse
}
