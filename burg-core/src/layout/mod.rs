//! Block layout with the fewest unconditional jumps.
//!
//! A run of blocks that fall into one another is a path in the flow graph, so a layout is a cover
//! of the graph by disjoint paths, and each arc on a path saves one jump (Ramanath and Solomon,
//! *Optimal Code from Flow Graphs*, 1981).
//!
//! ```
//! use burg_core::layout::{Entry, Exit, FlowGraph};
//!
//! let mut graph = FlowGraph::new();
//! graph.push(Exit::Goto(1));
//! graph.push(Exit::Branch(2, 3)); // the test of a while loop
//! graph.push(Exit::Goto(1)); // its body
//! graph.push(Exit::Return);
//!
//! let layout = graph.lay_out(Entry::First(0))?;
//! assert_eq!(layout.order(), [0, 2, 1, 3]); // the one jump is outside the loop
//! assert!(layout.jumps() == 1 && layout.is_minimal());
//! # Ok::<(), burg_core::layout::LayoutError>(())
//! ```

// We call an arc on which control falls through a *link*. `lay_out` has three steps:
//
// 1. `heat` estimates how often each arc runs, from the `loops`. That only breaks ties.
// 2. The first method that applies chooses the `links`: `partition` for a structured graph, a
//    `matching` whose `cycles` open at no cost, or `elimination` over a `decomposition`.
// 3. The paths are put end to end, and each block gets its `ending`.

mod arcs;
mod cycles;
mod decomposition;
mod depth_first;
mod elimination;
mod ending;
mod flow;
mod heat;
mod ids;
mod links;
mod loops;
mod matching;
mod partition;
mod predecessors;

pub use ending::Ending;
pub use flow::{Entry, Exit, FlowGraph, LayoutError};
pub use loops::LoopForest;

use crate::ids::IdVec;
use alloc::vec::Vec;
use arcs::FallArcs;
use cycles::Opened;
use decomposition::Decomposition;
use heat::HeatMap;
use ids::BlockId;
use links::Links;

/// An order of the blocks, and the instructions that end each block in that order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    order: Vec<u32>,
    endings: IdVec<BlockId, Ending>,
    jumps: usize,
    lower_bound: usize,
    method: Method,
}

/// The algorithm that found a [`Layout`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Ramanath and Solomon's PARTITION, for graphs made of sequence, if-then, if-then-else and
    /// repeat-until. Exact.
    Partition,
    /// A maximum matching of arcs that can avoid cycles, as on every acyclic graph. Exact.
    Matching,
    /// Dynamic programming over a tree decomposition. Exact.
    Elimination,
    /// A maximum matching with its cycles opened, for graphs too tangled for the other methods.
    Heuristic,
}

impl FlowGraph {
    /// Orders the blocks for the fewest unconditional jumps.
    ///
    /// Among such orders, it keeps jumps out of inner loops, and then off the paths that fewest
    /// branches guard. Blocks that the entry cannot reach are laid out too.
    pub fn lay_out(&self, entry: Entry) -> Result<Layout, LayoutError> {
        self.check(entry)?;
        let heat = HeatMap::estimate(self, entry.block());
        let solution = choose_links(self, &heat, entry);
        let order = solution.links.concatenate(entry.block());
        let endings = ending::endings(self, &heat, &order);
        // A goto or a branch needs a jump unless it has a link.
        let possible_jumps = self.block_ids().filter(|&block| self.falls(block)).count();
        Ok(Layout {
            order: order.into_iter().map(BlockId::number).collect(),
            jumps: endings.iter().filter(|ending| ending.jump.is_some()).count(),
            endings,
            lower_bound: possible_jumps - solution.most_links,
            method: solution.method,
        })
    }
}

impl Layout {
    /// Every block once, in the order of the code.
    pub fn order(&self) -> &[u32] {
        &self.order
    }

    /// How `block` ends.
    ///
    /// # Panics
    /// If the graph has no such block.
    pub fn ending(&self, block: u32) -> Ending {
        self.endings[BlockId(block)]
    }

    /// How many unconditional jumps the code has.
    pub fn jumps(&self) -> usize {
        self.jumps
    }

    /// No order with the same [`Entry`] has fewer jumps than this.
    pub fn lower_bound(&self) -> usize {
        self.lower_bound
    }

    /// Whether it is proved that no order has fewer jumps.
    pub fn is_minimal(&self) -> bool {
        self.jumps == self.lower_bound
    }

    /// The algorithm that found the order.
    pub fn method(&self) -> Method {
        self.method
    }
}

/// Links without a cycle, and what is known of their quality.
struct Solution {
    links: Links,
    method: Method,
    /// No layout has more links than this.
    most_links: usize,
}

impl Solution {
    fn exact(links: Links, method: Method) -> Self {
        Self { most_links: links.count(), links, method }
    }
}

/// Tries the methods, cheapest first.
fn choose_links(graph: &FlowGraph, heat: &HeatMap, entry: Entry) -> Solution {
    if let Some(links) = partition::cover(graph, heat, entry) {
        return Solution::exact(links, Method::Partition);
    }

    let mut arcs = FallArcs::new(graph, heat, entry);
    let mut matched = matching::maximum(&arcs, heat);
    let most_links = matched.count();
    if cycles::open(&arcs, &mut matched) == Opened::AsGood {
        return Solution::exact(matched, Method::Matching);
    }

    let decomposition = Decomposition::new(&arcs);
    if let Some(links) = elimination::cover(&arcs, &decomposition) {
        return Solution::exact(links, Method::Elimination);
    }

    // One tangle should not spoil the rest of the function. Of the arcs that touch a tangle, keep
    // only the matched ones, and solve what is left exactly.
    arcs.retain(|arc| {
        let is_matched = matched.next(arc.from) == Some(arc.to);
        is_matched || (decomposition.has_bag(arc.from) && decomposition.has_bag(arc.to))
    });
    let improved = elimination::cover(&arcs, &Decomposition::new(&arcs));
    Solution { links: improved.unwrap_or(matched), method: Method::Heuristic, most_links }
}
