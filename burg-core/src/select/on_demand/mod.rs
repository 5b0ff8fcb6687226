//! Labelling with an automaton that is built as the input needs it, after Ertl, Casey and Gregg,
//! *Fast and Flexible Instruction Selection with On-Demand Tree-Parsing Automata* (PLDI 2006).
//!
//! Some grammars have no finite automaton, or too large a one, but real inputs meet few of its
//! states. So the first `Add` over a register and a constant is worked out by dynamic programming,
//! and the result is kept as a *state*. The next such `Add` finds that state with one look-up.
//!
//! A node's *label* is its state. The first key for a node is its operator and the [`classes`] of
//! its first two operands. A class is a set of states that the operator's rules cannot tell apart.
//! If more matters, the key leads to a [`Question`], whose answer makes the next key:
//!
//! ```text
//! (Const, -, -)  ->  which segment is the payload in?  -> 1 ->  does rule 7's guard hold?  -> no ->  state 4
//! ```
//!
//! The invariant is that the path to a state holds everything that [`NodeCosts::derive`] read. So a
//! node gets just what dynamic programming would give it, whatever is in the cache.
//!
//! The *cache* is the hash table of [`transitions`], and [`shortcuts`] repeats its first keys in
//! arrays. A node is labelled in one of three ways, from the quickest to the slowest:
//!
//! 1. A shortcut gives its state, or a question from which the cache knows the way.
//! 2. The shortcut is missing, but the cache has the whole path. [`learn`] adds the shortcut.
//! 3. The cache lacks the end of the path. That is a *miss*, and [`learn`] adds the transitions.

mod answers;
mod classes;
mod interner;
mod learn;
mod limits;
mod shortcuts;
mod state;
mod transitions;

pub(super) use answers::{Answer, Answers};

use super::derivation::{Best, Judge, Match, NodeCosts};
use super::label::independent_middle;
use crate::graph::{GraphInternals, Head, operator_id};
use crate::ids::{Id, IdVec, OperatorId};
use crate::tables::{Item, OperatorInfo, Tables};
use crate::{Graph, NodeId, Operator};
use alloc::vec::Vec;
use classes::Classes;
use core::ops::Range;
use interner::Interner;
use limits::CacheFull;
use shortcuts::Shortcuts;
use state::{AnsweredQuestion, Question, QuestionId, StateId, segment};
use transitions::{Entry, Key, PackedEntry, Transitions};

/// The part of the automaton that inputs have needed so far, and the latest graph's labels.
#[derive(Clone, Debug)]
pub(super) struct OnDemand {
    /// By node. Those past the end of the latest graph are stale.
    labels: Vec<StateId>,
    /// By the number in a [`StateId`], the nonterminals that the state derives, and how.
    states: Interner<Best>,
    classes: Classes,
    transitions: Transitions,
    shortcuts: Shortcuts,
    questions: IdVec<QuestionId, Question>,
    /// The [`payload_bounds`] of each operator.
    bounds: IdVec<OperatorId, Vec<i64>>,
    /// The latest derivation. It is kept only for its memory, and so is `path`.
    costs: NodeCosts,
    /// The questions and answers that led to the latest derivation.
    path: Vec<AnsweredQuestion>,
}

/// What stays the same while one graph is labelled.
struct Pass<'a, 'b, G, J> {
    tables: &'a Tables<'a>,
    graph: &'a G,
    answers: &'a Answers<'b, J>,
}

/// The node at which shortcuts did not suffice. A *run* is a range of consecutive nodes, and
/// several runs are labelled side by side.
struct Stuck {
    /// How far the node is from the start of its run.
    offset: usize,
    /// Which run it is in.
    run: usize,
}

impl OnDemand {
    pub(super) fn new(tables: &Tables) -> Self {
        let classes = Classes::new(tables);
        Self {
            labels: Vec::new(),
            shortcuts: Shortcuts::new(&classes),
            states: Interner::default(),
            classes,
            transitions: Transitions::new(),
            questions: IdVec::new(),
            bounds: tables
                .operators
                .iter()
                .map(|operator| payload_bounds(tables, operator))
                .collect(),
            costs: NodeCosts::default(),
            path: Vec::new(),
        }
    }

    /// Labels a graph that is known to have operands before their users. After an error, the cache
    /// is of no further use, and the engine drops all of `self`.
    #[inline(always)]
    pub(super) fn label<G: Graph>(
        &mut self,
        tables: &Tables,
        graph: &G,
        answers: &Answers<impl Judge>,
    ) -> Result<(), CacheFull> {
        let mut labels = core::mem::take(&mut self.labels);
        if labels.len() < graph.node_count() {
            labels.resize(graph.node_count(), StateId::default());
        }
        // A label waits for its operands', so two halves that share no node go quicker side by side.
        let (middle, end) = (independent_middle(graph), graph.node_count());
        let together = middle.min(end - middle);
        let pass = Pass { tables, graph, answers };
        self.label_runs(&pass, &mut labels, [0, middle], together)?;
        for rest in [together..middle, middle + together..end] {
            self.label_runs(&pass, &mut labels, [rest.start], rest.len())?;
        }
        self.labels = labels;
        Ok(())
    }

    /// Labels `length` nodes from each of `starts`, taking the runs in turn.
    #[inline(always)]
    fn label_runs<G: Graph, J: Judge, const RUNS: usize>(
        &mut self,
        pass: &Pass<G, J>,
        labels: &mut [StateId],
        starts: [usize; RUNS],
        length: usize,
    ) -> Result<(), CacheFull> {
        let mut offsets = 0..length;
        while let Some(Stuck { offset, run }) =
            self.label_by_shortcuts(pass, labels, starts, offsets)
        {
            // The later runs have not reached this offset either. They take the slow way too, hit
            // or miss, so that all runs can go on from the next offset.
            for index in starts[run..].iter().map(|start| start + offset) {
                labels[index] = self.find_or_learn_state(pass, NodeId::new(index), labels)?;
            }
            offsets = offset + 1..length;
        }
        Ok(())
    }

    /// The production that was chosen for an item of the latest graph, and its own cost there.
    #[inline]
    pub(super) fn choice(&self, item: Item) -> Option<Match> {
        let derived = self.states.list(self.labels[item.node.index()].0);
        Some(derived.iter().find(|best| best.nonterminal == item.nonterminal)?.chosen)
    }

    /// Labels the nodes at these offsets from `starts`, and returns the first for which that
    /// takes more than a shortcut and known answers. It stands alone so that the loop has the
    /// processor's registers to itself.
    #[inline(never)]
    fn label_by_shortcuts<G: Graph, J: Judge, const RUNS: usize>(
        &self,
        &Pass { graph, answers, .. }: &Pass<G, J>,
        labels: &mut [StateId],
        starts: [usize; RUNS],
        mut offsets: Range<usize>,
    ) -> Option<Stuck> {
        let (labels, shortcut) = (&mut labels[..graph.node_count()], self.shortcuts.reader());
        let mut label = |index: usize| {
            let Head { op, left, right } = graph.internals().head(index);
            // For a missing operand, this reads the node's own stale label.
            let entry = shortcut(op.index(), [labels[left.index()], labels[right.index()]]);
            labels[index] = match entry.state() {
                Some(state) => state,
                None => self.follow_questions(entry, graph, NodeId::new(index), labels, answers)?,
            };
            Some(())
        };
        offsets.find_map(|offset| {
            let run = starts.iter().position(|start| label(start + offset).is_none())?;
            Some(Stuck { offset, run })
        })
    }

    /// Answers questions about a node from `entry` on, for as long as the cache knows the way.
    #[inline(never)]
    fn follow_questions<G: Graph>(
        &self,
        entry: PackedEntry,
        graph: &G,
        node: NodeId,
        labels: &[StateId],
        answers: &Answers<impl Judge>,
    ) -> Option<StateId> {
        let (operator, mut entry) = (operator_id(graph.op(node)), entry.unpack()?);
        loop {
            let question = match entry {
                Entry::State(state) => return Some(state),
                Entry::Question(question) => question,
            };
            let answer = match self.questions[question] {
                Question::Operand { position } => {
                    let view = self.classes.view(operator, position.into());
                    let state = labels[graph.operand(node, position.into()).index()];
                    Some(self.classes.known(view, state)?.0.into())
                }
                Question::Segment => Some(segment(&self.bounds[operator], graph.payload(node))),
                Question::Price { production } => answers.ask(production, node),
            };
            entry = self.transitions.get(Key::of_answer(question, answer))?;
        }
    }
}

/// The payloads at which one of the operator's ranges starts or has just ended, ascending. They
/// cut all payloads into [segments](segment).
fn payload_bounds(tables: &Tables, operator: &OperatorInfo) -> Vec<i64> {
    let ranges = operator.productions.iter().flat_map(|&id| tables.production(id).ranges);
    let ends = ranges.flat_map(|&(low, high)| [Some(low), high.checked_add(1)]);
    let mut bounds: Vec<i64> = ends.flatten().collect();
    bounds.sort_unstable();
    bounds.dedup();
    bounds
}
