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

mod arcs;
mod decomposition;
mod elimination;
mod flow;
mod loops;
mod matching;
mod partition;
mod sets;

pub use flow::{Entry, Exit, FlowGraph, LayoutError};

use alloc::{vec, vec::Vec};
use arcs::{Arcs, Links};
use decomposition::Decomposition;
use loops::Loops;

/// An order of the blocks, and the instructions that end each block in that order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    order: Vec<u32>,
    endings: Vec<Ending>,
    jumps: usize,
    lower_bound: usize,
    method: Method,
}

/// The branch and the jump that end a block, in that order. With no jump, control falls into the
/// next block. A return or a switch has neither.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ending {
    /// The target of the conditional branch.
    pub branch: Option<u32>,
    /// Whether the branch is taken when the block's condition is false.
    pub inverted: bool,
    /// The target of the unconditional jump.
    pub jump: Option<u32>,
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
    /// Orders the blocks for the fewest unconditional jumps, and among such orders keeps jumps
    /// out of inner loops, and then off the paths that fewest branches guard. Blocks that the entry cannot reach are laid out too.
    pub fn lay_out(&self, entry: Entry) -> Result<Layout, LayoutError> {
        self.check(entry)?;
        let loops = Loops::find(self, entry.block());
        let (links, method, most_links) = choose_links(self, &loops, entry);
        let order = concatenate(&links, entry.block());
        let endings = endings(self, &loops, &order);
        let jumps = endings.iter().filter(|ending| ending.jump.is_some()).count();
        let lower_bound = self.blocks().filter(|&block| self.falls(block)).count() - most_links;
        Ok(Layout { order, endings, jumps, lower_bound, method })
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
        self.endings[block as usize]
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

/// Tries the methods, cheapest first. Also returns a bound on the number of links in any cover.
fn choose_links(graph: &FlowGraph, loops: &Loops, entry: Entry) -> (Links, Method, usize) {
    let exact = |links: Links, method| {
        let count = links.count();
        (links, method, count)
    };
    if let Some(links) = partition::cover(graph, loops, entry) {
        return exact(links, Method::Partition);
    }
    let mut arcs = Arcs::new(graph, loops, entry);
    let mut links = matching::maximum(&arcs, loops);
    let most_links = links.count();
    if !matching::open_cycles(&arcs, &mut links) {
        return exact(links, Method::Matching);
    }
    let decomposition = Decomposition::new(&arcs);
    if let Some(links) = elimination::cover(&arcs, &decomposition) {
        return exact(links, Method::Elimination);
    }
    // One tangle should not spoil the rest of the function: fix its arcs and solve around it.
    arcs.retain(|from, to| {
        links.next(from) == Some(to) || decomposition.holds(from) && decomposition.holds(to)
    });
    let improved = elimination::cover(&arcs, &Decomposition::new(&arcs));
    (improved.unwrap_or(links), Method::Heuristic, most_links)
}

/// Puts the entry's path first, and the others in the order of their first blocks.
fn concatenate(links: &Links, entry: u32) -> Vec<u32> {
    let previous = links.reversed();
    let start = previous.path(entry).last().unwrap_or(entry);
    let others = (0..links.len() as u32).filter(|&b| b != start && previous.next(b).is_none());
    let mut order = Vec::with_capacity(links.len());
    [start].into_iter().chain(others).for_each(|first| order.extend(links.path(first)));
    order
}

fn endings(graph: &FlowGraph, loops: &Loops, order: &[u32]) -> Vec<Ending> {
    let mut endings = vec![Ending::default(); order.len()];
    for (position, &block) in order.iter().enumerate() {
        let next = order.get(position + 1).copied();
        let jump = |to| Some(to).filter(|_| next != Some(to));
        endings[block as usize] = match *graph.fall_targets(block) {
            [to] => Ending { jump: jump(to), ..Ending::default() },
            [yes, no] => {
                // If neither successor follows, the jump takes the arc that runs less often.
                let no_is_hotter = loops.arc_heat(block, no) > loops.arc_heat(block, yes);
                let inverted = next == Some(yes) || next != Some(no) && no_is_hotter;
                let (taken, other) = if inverted { (no, yes) } else { (yes, no) };
                Ending { branch: Some(taken), inverted, jump: jump(other) }
            }
            _ => Ending::default(),
        };
    }
    endings
}
