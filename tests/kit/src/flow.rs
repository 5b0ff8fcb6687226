//! Flow graphs, and an exhaustive search for their best layouts.

use burg::layout::{Entry, Exit, FlowGraph};
use fastrand::Rng;

/// One symbol of a structured program in prefix notation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Construct {
    /// One block.
    Atom,
    /// Two statements in a row.
    Sequence,
    /// A test and one statement.
    IfThen,
    /// A test and two statements.
    IfThenElse,
    /// One statement, and a test that may go back to it.
    Repeat,
    /// A test, and one statement that goes back to it.
    While,
    /// A table and three statements.
    Switch,
    /// One block that leaves the innermost loop, or else the function.
    Break,
    /// One block that goes to the innermost loop's test, or else leaves the function.
    Continue,
    /// One block that returns.
    Return,
}
use Construct::*;

impl Construct {
    /// How many statements it holds.
    fn parts(self) -> usize {
        match self {
            Atom | Break | Continue | Return => 0,
            IfThen | Repeat | While => 1,
            Sequence | IfThenElse => 2,
            Switch => 3,
        }
    }
}

/// The constructs of Ramanath and Solomon.
pub const STRUCTURED: [Construct; 4] = [Sequence, IfThen, IfThenElse, Repeat];

/// Calls `visit` with every program of atoms and exactly `size` of the [`STRUCTURED`] constructs.
pub fn each_structured(size: usize, visit: &mut impl FnMut(&[Construct])) {
    let mut pending = vec![(Vec::new(), 1, size)];
    while let Some((program, holes, left)) = pending.pop() {
        if holes == 0 {
            if left == 0 {
                visit(&program);
            }
            continue;
        }
        for next in [Atom].into_iter().chain(STRUCTURED.into_iter().filter(|_| left > 0)) {
            let program = [&program[..], &[next]].concat();
            pending.push((program, holes + next.parts() - 1, left - usize::from(next != Atom)));
        }
    }
}

/// A random program with `size` constructs drawn from `inner`, and leaves drawn from `leaves`.
pub fn random_program(
    rng: &mut Rng,
    size: usize,
    inner: &[Construct],
    leaves: &[Construct],
) -> Vec<Construct> {
    let mut program = Vec::new();
    let mut pending = vec![size];
    while let Some(size) = pending.pop() {
        let choices = if size == 0 { leaves } else { inner };
        let construct = choices[rng.usize(..choices.len())];
        program.push(construct);
        let mut left = size.saturating_sub(1);
        for part in (0..construct.parts()).rev() {
            let share = if part == 0 { left } else { rng.usize(..=left) };
            pending.push(share);
            left -= share;
        }
    }
    program
}

/// A random program like a compiler's input, with while, break, continue, switch and return.
pub fn realistic(rng: &mut Rng, size: usize) -> Vec<Construct> {
    let inner = [Sequence, Sequence, Sequence, IfThen, IfThen, IfThenElse, While, Repeat, Switch];
    random_program(rng, size, &inner, &[Atom, Atom, Atom, Atom, Atom, Break, Continue, Return])
}

/// Ramanath and Solomon's program H(n).
pub fn h(n: usize) -> Vec<Construct> {
    let level = |i: usize| if i % 2 == 1 { &[Repeat, IfThenElse][..] } else { &[IfThenElse] };
    (1..=n).rev().flat_map(level).copied().chain(vec![Atom; n + 1]).collect()
}

/// The flow graph of `program` followed by a block that returns. The entry is block 0.
pub fn flow_graph(program: &[Construct]) -> FlowGraph {
    // The number of blocks in each statement, and where its text ends.
    let mut extents = vec![(0, 0); program.len()];
    for (at, &construct) in program.iter().enumerate().rev() {
        let own = (u32::from(construct != Sequence), at + 1);
        extents[at] = (0..construct.parts())
            .fold(own, |(blocks, end), _| (blocks + extents[end].0, extents[end].1));
    }
    let last = extents[0].0;
    let mut successors = vec![Vec::new(); last as usize + 1];
    // A statement, its first block, what follows it, and the targets of break and continue.
    let mut pending = vec![(0, 0, last, [last; 2])];
    while let Some((at, first, after, escapes)) = pending.pop() {
        let construct = program[at];
        let mut start = first + u32::from(!matches!(construct, Sequence | Repeat));
        let test = first + extents[at].0 - 1;
        let (mut part, mut starts) = (at + 1, Vec::new());
        for index in 0..construct.parts() {
            let (blocks, end) = extents[part];
            let (after, escapes) = match construct {
                Sequence if index == 0 => (start + blocks, escapes),
                Repeat => (test, [after, test]),
                While => (first, [after, first]),
                _ => (after, escapes),
            };
            pending.push((part, start, after, escapes));
            starts.push(start);
            (part, start) = (end, start + blocks);
        }
        match construct {
            Atom | IfThen | While | Repeat => starts.push(after),
            Break => starts.push(escapes[0]),
            Continue => starts.push(escapes[1]),
            IfThenElse | Switch | Return => {}
            Sequence => continue,
        }
        successors[if construct == Repeat { test } else { first } as usize] = starts;
    }
    from_successors(&successors)
}

/// A graph in which three or more successors make a switch.
pub fn from_successors(successors: &[Vec<u32>]) -> FlowGraph {
    let mut graph = FlowGraph::new();
    for targets in successors {
        graph.push(match targets[..] {
            [] => Exit::Return,
            [to] => Exit::Goto(to),
            [yes, no] => Exit::Branch(yes, no),
            _ => Exit::Switch(targets),
        });
    }
    graph
}

/// Any graph at all: it may be irreducible, and have self-loops and unreachable blocks.
pub fn random_graph(rng: &mut Rng, blocks: u32, acyclic: bool) -> FlowGraph {
    let branchy = rng.bool();
    let successors = (0..blocks).map(|block| {
        let targets = if acyclic { block + 1..blocks } else { 0..blocks };
        let degrees = if branchy { [1, 2, 2, 2, 2, 2, 2, 2] } else { [0, 1, 1, 1, 2, 2, 2, 3] };
        let degree = if targets.is_empty() { 0 } else { degrees[rng.usize(..8)] };
        (0..degree).map(|_| rng.u32(targets.clone())).collect()
    });
    from_successors(&successors.collect::<Vec<_>>())
}

/// Whether `block` needs a jump when `next` comes after it.
pub fn needs_jump(graph: &FlowGraph, block: u32, next: Option<u32>) -> bool {
    matches!(graph.exit(block), Exit::Goto(_) | Exit::Branch(..))
        && !next.is_some_and(|next| graph.successors(block).contains(&next))
}

/// The least total `price` of the blocks that need a jump, over all layouts. It tries every way to
/// give each block a successor to fall into, or none.
pub fn cheapest_layout(graph: &FlowGraph, entry: Entry, price: &dyn Fn(u32) -> u64) -> u64 {
    struct Search<'a> {
        graph: &'a FlowGraph,
        entry: Entry,
        price: &'a dyn Fn(u32) -> u64,
        next: Vec<Option<u32>>,
        best: u64,
    }
    fn extend(search: &mut Search<'_>, block: u32, cost: u64) {
        let graph = search.graph;
        if cost >= search.best || block == graph.blocks().end {
            search.best = search.best.min(cost);
            return;
        }
        if !needs_jump(graph, block, None) {
            return extend(search, block + 1, cost);
        }
        for &to in graph.successors(block) {
            let closes_cycle =
                std::iter::successors(Some(to), |&b| search.next[b as usize]).any(|b| b == block);
            if !closes_cycle && !search.next.contains(&Some(to)) && search.entry != Entry::First(to)
            {
                search.next[block as usize] = Some(to);
                extend(search, block + 1, cost);
                search.next[block as usize] = None;
            }
        }
        extend(search, block + 1, cost + (search.price)(block));
    }
    let next = vec![None; graph.blocks().len()];
    let mut search = Search { graph, entry, price, next, best: u64::MAX };
    extend(&mut search, 0, 0);
    search.best
}

/// Named families of graphs with about `blocks` blocks, for measuring how time grows.
pub fn large_graphs(blocks: usize) -> Vec<(&'static str, FlowGraph)> {
    let nested = |unit: &[Construct], size: usize, closing: &[Construct]| {
        let times = blocks / size;
        flow_graph(&[unit.repeat(times), vec![Atom], closing.repeat(times)].concat())
    };
    // The loop under this if-then-else closes a cycle in every maximum matching.
    let awkward = [Sequence, IfThenElse, While, Atom, Atom];
    let breaks = [&awkward[..], &[Sequence, IfThen, Break]].concat().repeat(blocks / 6);
    vec![
        ("deep structured", flow_graph(&h(blocks * 2 / 5))),
        ("wide structured", nested(&[Sequence, Repeat, IfThenElse, Atom, Atom], 4, &[])),
        ("deep while", nested(&[IfThenElse, While], 3, &[Atom])),
        ("wide while", nested(&awkward, 4, &[])),
        ("one loop of breaks", flow_graph(&[vec![While], breaks, vec![Atom]].concat())),
        ("realistic", flow_graph(&realistic(&mut Rng::with_seed(1), blocks * 2 / 3))),
    ]
}
