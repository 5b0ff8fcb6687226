//! Labelling with an automaton that is built as the input needs it, after Ertl, Casey and Gregg,
//! *Fast and Flexible Instruction Selection with On-Demand Tree-Parsing Automata* (PLDI 2006).
//!
//! Some grammars have no finite automaton, or too large a one, but real inputs meet few of its
//! states. So the first `Add` over a register and a constant is worked out by dynamic programming,
//! and the result is kept as a *state*. The next such `Add` finds that state with one look-up.
//!
//! The first key for a node is its operator and the [`classes`] of its first two operands. If more
//! matters, the key leads to a [`Question`], whose answer makes the next key:
//!
//! ```text
//! (Const, -, -)  ->  which segment is the payload in?  -> 1 ->  does rule 7's guard hold?  -> no ->  state 4
//! ```
//!
//! The invariant is that the path to a state holds everything that its [`Derivation`] read. So a
//! node gets just what dynamic programming would give it, whatever is in the cache.

mod classes;
mod interner;
mod transitions;

use super::derivation::{Best, Derivation, NodeFacts};
use super::matches::in_range;
use crate::tables::{OperatorInfo, Production, Tables};
use crate::{Graph, NodeId, Operator};
use alloc::vec::Vec;
use classes::{ClassId, Classes};
use interner::Interner;
use transitions::{Entry, Key, QuestionId, Transitions};

/// Below this, no sum of costs saturates. A class counts its costs from another floor than its
/// states do, which would change a sum that did.
const LARGEST_COST: u64 = 1 << 48;

/// The cache cannot hold what this graph needs. docs/language.md states its limits.
#[derive(Debug)]
pub(super) struct CacheFull;

/// The number of a list of [`Best`]s, ascending by nonterminal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct StateId(u16);

impl StateId {
    #[inline(always)]
    fn index(self) -> usize {
        self.0.into()
    }
}

/// Something else about a node that its state depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Question {
    /// The class of its third or a later operand.
    Operand { position: u8 },
    /// How many of its operator's bounds are at or below its payload.
    Segment,
    /// What a production with a guard, a condition or a cost expression costs, if it applies.
    Price { production: u16 },
}

/// The part of the automaton that inputs have needed so far, and the latest graph's labels.
#[derive(Clone, Debug)]
pub(super) struct OnDemand {
    /// By node. Those past the end of the latest graph are stale.
    labels: Vec<StateId>,
    states: Interner<Best>,
    classes: Classes,
    transitions: Transitions,
    /// By [`QuestionId`].
    questions: Vec<Question>,
    /// By operator, the payloads at which one of its ranges starts or has just ended, ascending.
    bounds: Vec<Vec<i64>>,
    derivation: Derivation,
}

/// The node that is being labelled, and what is needed to ask about it.
struct Subject<'a, G, J> {
    tables: &'a Tables<'a>,
    graph: &'a G,
    node: NodeId,
    judge: &'a J,
}

impl OnDemand {
    pub(super) fn new(tables: &Tables) -> Self {
        Self {
            labels: Vec::new(),
            states: Interner::default(),
            classes: Classes::new(tables),
            transitions: Transitions::new(),
            questions: Vec::new(),
            bounds: tables.operators.iter().map(|operator| bounds(tables, operator)).collect(),
            derivation: Derivation::default(),
        }
    }

    /// Labels a graph that is known to be in order. After an error, the cache is of no further use.
    #[inline(always)]
    pub(super) fn label<G: Graph>(
        &mut self,
        tables: &Tables,
        graph: &G,
        judge: &impl Fn(u16, NodeId) -> Option<u32>,
    ) -> Result<(), CacheFull> {
        if self.labels.len() < graph.node_count() {
            self.labels.resize(graph.node_count(), StateId::default());
        }
        let mut next = 0;
        while let Some(node) = self.label_while_known(graph, next, judge) {
            self.labels[node.index()] = self.work_out(&Subject { tables, graph, node, judge })?;
            next = node.index() + 1;
        }
        Ok(())
    }

    /// The production that was chosen for an item of the latest graph, and its own cost there.
    #[inline]
    pub(super) fn choice(&self, node: NodeId, nonterminal: u16) -> Option<(u16, u32)> {
        let derived = self.states.list(self.labels[node.index()].0);
        let best = derived.iter().find(|best| best.nonterminal == nonterminal)?;
        Some((best.chosen.production, best.chosen.cost))
    }

    /// Labels from `start` on, and returns the first node whose state is not in the cache.
    /// It stands alone so that the loop has the processor's registers to itself.
    #[inline(never)]
    fn label_while_known<G: Graph>(
        &mut self,
        graph: &G,
        start: usize,
        judge: &impl Fn(u16, NodeId) -> Option<u32>,
    ) -> Option<NodeId> {
        let labels = &mut self.labels[..graph.node_count()];
        let (memberships, row_starts) =
            (&self.classes.memberships[..], &self.classes.row_starts[..]);
        for index in start..labels.len() {
            let (node, (op, operands)) = (NodeId(index as u32), graph.head(index));
            // A missing operand reads a stale label, in a row where every class is unknown.
            let class_at = |position: usize| {
                let state = labels[operands[position].index()];
                memberships[row_starts[op.index()][position] as usize + state.index()]
            };
            let mut key = Key::of_node(op.index(), [class_at(0), class_at(1)]);
            labels[index] = loop {
                let question = match self.transitions.get(key) {
                    Some(Entry::State(state)) => break state,
                    Some(Entry::Question(question)) => question,
                    None => return Some(node),
                };
                let answer = match self.questions[usize::from(question.0)] {
                    Question::Operand { position } => {
                        let state = labels[graph.operand(node, position.into()).index()];
                        Some(self.classes.known(op.index(), position.into(), state).0.into())
                    }
                    Question::Segment => {
                        Some(segment(&self.bounds[op.index()], graph.payload(node)))
                    }
                    Question::Price { production } => judge(production, node),
                };
                key = Key::of_answer(question, answer);
            };
        }
        None
    }

    /// Finds a node's state by dynamic programming, and adds the path to it to the cache.
    #[cold]
    #[inline(never)]
    fn work_out<G: Graph, J: Fn(u16, NodeId) -> Option<u32>>(
        &mut self,
        subject: &Subject<G, J>,
    ) -> Result<StateId, CacheFull> {
        let Subject { tables, graph, node, .. } = *subject;
        let operator = graph.op(node).index();
        let mut operands = Vec::new();
        for (position, operand) in crate::graph::operands(graph, node).enumerate() {
            let state = self.labels[operand.index()];
            operands.push(self.classes.class(
                operator,
                position,
                state,
                self.states.list(state.0),
            )?);
        }

        let further = operands.iter().zip(0..).skip(2);
        let mut path: Vec<_> = further
            .map(|(class, position)| (Question::Operand { position }, Some(class.0.into())))
            .collect();
        let bounds = &self.bounds[operator];
        if !bounds.is_empty() {
            path.push((Question::Segment, Some(segment(bounds, graph.payload(node)))));
        }
        let mut recorder =
            Recorder { subject, classes: &self.classes, operands: &operands, path: &mut path };
        self.derivation.derive(tables, operator, &mut recorder);

        let state = self.intern_state()?;
        let first_two = [0, 1].map(|position| *operands.get(position).unwrap_or(&ClassId::UNKNOWN));
        self.insert_path(Key::of_node(operator, first_two), &path, state)?;
        Ok(state)
    }

    /// The state of the latest derivation.
    fn intern_state(&mut self) -> Result<StateId, CacheFull> {
        let derived = &mut self.derivation.best;
        if derived.iter().any(|best| best.above_floor > LARGEST_COST) {
            return Err(CacheFull);
        }
        derived.sort_unstable();
        let state = StateId(self.states.number(derived)?);
        self.classes.make_room_for(state)?;
        Ok(state)
    }

    /// Adds whatever the cache lacks of a path. It may have all of it, if only a class was unknown.
    fn insert_path(
        &mut self,
        mut key: Key,
        path: &[(Question, Option<u32>)],
        state: StateId,
    ) -> Result<(), CacheFull> {
        for &(question, answer) in path {
            let id = match self.transitions.get(key) {
                Some(Entry::Question(known)) => known,
                _ if self.questions.len() == QuestionId::LIMIT => return Err(CacheFull),
                _ => {
                    let id = QuestionId(self.questions.len() as u16);
                    self.questions.push(question);
                    self.transitions.insert(key, Entry::Question(id))?;
                    id
                }
            };
            debug_assert_eq!(self.questions[usize::from(id.0)], question);
            key = Key::of_answer(id, answer);
        }
        match self.transitions.get(key) {
            Some(known) => debug_assert_eq!(known, Entry::State(state)),
            None => self.transitions.insert(key, Entry::State(state))?,
        }
        Ok(())
    }
}

fn bounds(tables: &Tables, operator: &OperatorInfo) -> Vec<i64> {
    let ranges = operator.productions.iter().flat_map(|&id| tables.production(id).ranges);
    let ends = ranges.flat_map(|&(low, high)| [Some(low), high.checked_add(1)]);
    let mut bounds: Vec<i64> = ends.flatten().collect();
    bounds.sort_unstable();
    bounds.dedup();
    bounds
}

/// A number that two payloads share if they lie in the same ranges.
#[inline(always)]
fn segment(bounds: &[i64], payload: i64) -> u32 {
    bounds.partition_point(|&bound| bound <= payload) as u32
}

/// Answers a derivation's questions, and notes those that the path does not settle already.
struct Recorder<'a, G, J> {
    subject: &'a Subject<'a, G, J>,
    classes: &'a Classes,
    operands: &'a [ClassId],
    path: &'a mut Vec<(Question, Option<u32>)>,
}

impl<G: Graph, J: Fn(u16, NodeId) -> Option<u32>> NodeFacts for Recorder<'_, G, J> {
    fn operand_cost(&self, position: usize, nonterminal: u16) -> Option<u64> {
        self.classes.cost(self.operands[position], nonterminal)
    }

    fn is_in_range(&self, production: &Production) -> bool {
        in_range(production, self.subject.graph, self.subject.node)
    }

    fn price(&mut self, id: u16) -> Option<u32> {
        let production = self.subject.tables.production(id);
        if !production.needs_judging() {
            return Some(production.cost);
        }
        let price = (self.subject.judge)(id, self.subject.node);
        self.path.push((Question::Price { production: id }, price));
        price
    }
}
