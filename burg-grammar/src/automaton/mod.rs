//! The bottom-up tree automaton of a grammar in normal form (Chase 1987; Proebsting 1995).
//!
//! It keeps every item and is not minimised, because a rule that never wins on a tree can win on
//! a DAG. Guards and ranges are inputs, like the operator. States also carry the node's sort and
//! the parts of `never` patterns that it matches, so that proofs can leave impossible inputs out.

mod avoid;
mod build;
mod derive;
mod divergence;
mod groups;
mod trees;
mod trim;

pub(crate) use build::Explored;
pub(crate) use divergence::Divergence;
pub(crate) use trees::{Example, ExampleNode, Size, Smallest, Trees};

use crate::limits::TooMuchWork;

/// Marks a missing index.
pub(crate) const NONE: u16 = u16::MAX;

/// All that matters about a tree.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct State {
    pub(crate) sort: Option<u16>,
    /// The [`Shape`](crate::normal::Shape)s that it matches.
    pub(crate) marks: u128,
    /// The nonterminals that it derives, ascending. An *item* is an index into this.
    pub(crate) nonterminals: Vec<u16>,
    /// By item, its cost above the cheapest. If the state is trimmed, this is just one of its trees.
    pub(crate) costs: Vec<u64>,
    /// What all its trees have in common, if it is trimmed.
    gaps: trim::Gaps,
}

/// What some operand positions look at.
#[derive(Clone, Debug)]
pub(crate) struct View {
    /// The sorts that they take.
    pub(crate) sorts: Vec<u16>,
    /// By nonterminal.
    pub(crate) wanted: Vec<bool>,
    pub(crate) marks: u128,
    pub(crate) classes: Vec<usize>,
}

/// The states that look alike in one view.
#[derive(Clone, Debug)]
pub(crate) struct Class {
    pub(crate) view: usize,
    /// Its position among the view's classes.
    pub(crate) rank: usize,
    /// What the view sees.
    pub(crate) seen: State,
    /// By nonterminal, its item in `seen`, or [`NONE`].
    pub(crate) items: Vec<u16>,
    pub(crate) first_state: usize,
}

/// Operators that the grammar treats alike.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub(crate) operators: Vec<u16>,
    pub(crate) productions: Vec<u16>,
    pub(crate) shapes: Vec<usize>,
    pub(crate) sort: Option<u16>,
    /// By operand.
    pub(crate) views: Vec<usize>,
    /// Where one segment of payloads ends and the next begins, ascending.
    pub(crate) bounds: Vec<i64>,
    /// By segment, an index into `samples`.
    pub(crate) segments: Vec<usize>,
    pub(crate) samples: Vec<Sample>,
    /// One for each choice of operand classes.
    pub(crate) cells: Vec<Cell>,
}

/// Stands for all payloads that lie in the same ranges.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample {
    pub(crate) payload: i64,
    /// The segment around `payload`.
    pub(crate) span: (i64, i64),
    /// Whether the payload's type has such a value.
    pub(crate) is_possible: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Cell {
    pub(crate) classes: Vec<usize>,
    /// By sample.
    pub(crate) outcomes: Vec<Outcome>,
}

#[derive(Clone, Debug)]
pub(crate) enum Outcome {
    Transition(usize),
    /// A production, and the outcomes for when its guard fails and holds.
    Guard(u16, Box<[Outcome; 2]>),
}

/// One kind of node: its operator, operand classes, payload and guard outcomes.
#[derive(Clone, Debug)]
pub(crate) struct Transition {
    pub(crate) group: usize,
    pub(crate) classes: Vec<usize>,
    pub(crate) sample: usize,
    /// The guards that were asked. Any other could not have won.
    pub(crate) guards: Vec<(u16, bool)>,
    /// Whether `never` or the payload's type rules it out, or a cost expression leaves it open.
    pub(crate) is_excluded: bool,
    pub(crate) state: usize,
    /// Every production that applies, or would if its unasked guard held.
    pub(crate) candidates: Vec<Candidate>,
    /// By item, an index into `candidates`. Chain rules never form a cycle.
    pub(crate) chosen: Vec<u16>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate {
    pub(crate) production: u16,
    pub(crate) item: u16,
    /// The item that a chain rule starts from, or [`NONE`].
    pub(crate) source: u16,
    /// Whether it is known to apply, and no other is cheaper on a tree.
    pub(crate) is_cheapest: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Automaton {
    pub(crate) states: Vec<State>,
    /// How many of the first states are those of leaves.
    pub(crate) leaf_states: usize,
    /// By state, its class in each view of its sort.
    pub(crate) memberships: Vec<Vec<usize>>,
    pub(crate) views: Vec<View>,
    pub(crate) classes: Vec<Class>,
    pub(crate) groups: Vec<Group>,
    /// In order of discovery, so roughly by height.
    pub(crate) transitions: Vec<Transition>,
    /// Whether its states are [trimmed](trim).
    pub(crate) is_trimmed: bool,
}

/// Why there is no automaton.
pub(crate) enum Failure {
    Diverges(Divergence),
    TooManyStates,
    TooMuchWork,
    /// A trimmed state has forgotten a difference that matters.
    OverTrimmed,
}

impl From<TooMuchWork> for Failure {
    fn from(_: TooMuchWork) -> Self {
        Self::TooMuchWork
    }
}

impl State {
    /// What tells it from other states.
    fn identity(&self) -> Self {
        let costs = if self.gaps.is_empty() { self.costs.clone() } else { Vec::new() };
        Self { costs, nonterminals: self.nonterminals.clone(), gaps: self.gaps.clone(), ..*self }
    }

    /// Makes the cheapest item cost 0.
    fn normalise(&mut self) {
        let mut least = u64::MAX;
        for &cost in &self.costs {
            least = if cost < least { cost } else { least };
        }
        for cost in &mut self.costs {
            *cost -= least;
        }
    }
}

impl View {
    fn project(&self, state: &State) -> State {
        let mut seen = State { marks: state.marks & self.marks, ..State::default() };
        let mut trimmed_items = Vec::new();
        for (item, &nonterminal) in state.nonterminals.iter().enumerate() {
            if self.wanted[nonterminal as usize] {
                seen.nonterminals.push(nonterminal);
                seen.costs.push(state.costs[item]);
                if !state.gaps.is_empty() {
                    trimmed_items.push(item);
                }
            }
        }
        seen.gaps = state.gaps.among(&trimmed_items);
        seen.normalise();
        seen
    }
}

impl Class {
    fn new(view: usize, rank: usize, seen: State, nonterminals: usize, first_state: usize) -> Self {
        let mut items = vec![NONE; nonterminals];
        for (item, &nonterminal) in seen.nonterminals.iter().enumerate() {
            items[nonterminal as usize] = item as u16;
        }
        Self { view, rank, seen, items, first_state }
    }
}
