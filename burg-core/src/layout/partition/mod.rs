//! PARTITION, from Ramanath and Solomon, *Optimal Code from Flow Graphs* (1981).
//!
//! It finds an optimal cover by paths, in linear time, for a graph that is made of sequence,
//! if-then, if-then-else and repeat-until.
//!
//! The paper builds two covers of each statement. One is optimal. The other is the best *open*
//! cover, in which a path starts at the statement's first block and a path ends at one of its
//! exits, so that both can be linked to the statement's neighbours. The open cover has at most one
//! path more than the optimal one.
//!
//! Here the [`parser`] finds the statements from the inside out, and each [`statements`] entry
//! records only how its two covers compare. A pass from the outside in then links the cover that is
//! wanted.
//!
//! ```text
//! repeat { if 0 then 1 else 2 } until 3
//!
//! open cover:      0 → 1     2 → 3      two paths
//! optimal cover:   2 → 3 → 0 → 1        one path, but nothing outside can fall into block 0
//! ```

mod parser;
mod statements;

use super::flow::{Entry, FlowGraph};
use super::heat::HeatMap;
use super::links::Links;

/// An optimal cover, if the graph is made of sequence, if-then, if-then-else and repeat-until.
pub(super) fn cover(graph: &FlowGraph, heat: &HeatMap, entry: Entry) -> Option<Links> {
    let statements = parser::parse(graph, heat, entry.block())?;
    let must_be_open = !entry.allows_falling_into(entry.block());
    Some(statements.link(graph.block_count(), must_be_open))
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::vec::Vec;

    fn covered(successors: &[&[u32]], entry: Entry) -> Option<Vec<Option<u32>>> {
        let graph = FlowGraph::from_successors(successors);
        let heat = HeatMap::estimate(&graph, entry.block());
        cover(&graph, &heat, entry).map(|links| links.numbers())
    }

    #[test]
    fn a_loop_that_must_come_first_gets_its_open_cover() {
        let links = covered(&[&[1, 2], &[3], &[3], &[0, 4], &[]], Entry::First(0)).unwrap();
        assert_eq!(links, [Some(1), None, Some(3), Some(4), None]);
    }

    #[test]
    fn the_body_of_an_if_then_lies_between_its_test_and_its_join() {
        let links = covered(&[&[2, 1], &[2], &[]], Entry::First(0)).unwrap();
        assert_eq!(links, [Some(1), Some(2), None]);
    }

    #[test]
    fn a_while_loop_is_not_a_statement() {
        assert_eq!(covered(&[&[1], &[2, 3], &[1], &[]], Entry::First(0)), None);
    }
}
