//! What happens when shortcuts do not lead to a node's state: the state is found in the cache or
//! derived, and the way there is kept.

use super::classes::{ClassId, Classes};
use super::limits::{CacheFull, LARGEST_COST, MOST_MEMBERSHIPS, MOST_QUESTIONS};
use super::state::{AnsweredQuestion, Question, StateId, segment};
use super::transitions::{Entry, Key};
use super::{OnDemand, Pass};
use crate::dag::MOST_OPERANDS;
use crate::graph::operator_id;
use crate::ids::{NonterminalId, ProductionId};
use crate::select::derivation::{Judge, NodeFacts};
use crate::tables::Production;
use crate::{Graph, NodeId, Operator};
use alloc::vec::Vec;

impl OnDemand {
    /// The state of any node whose operands have theirs. It leaves a shortcut for the next time.
    #[cold]
    #[inline(never)]
    pub(super) fn find_or_learn_state<G: Graph, J: Judge>(
        &mut self,
        pass: &Pass<G, J>,
        node: NodeId,
        labels: &[StateId],
    ) -> Result<StateId, CacheFull> {
        let graph = pass.graph;
        let operator = operator_id(graph.op(node));
        let mut classes = [ClassId::default(); MOST_OPERANDS];
        let states = crate::graph::operands(graph, node).map(|operand| labels[operand.index()]);
        for (position, state) in states.enumerate() {
            let view = self.classes.view(operator, position);
            classes[position] = self.classes.class(view, state, self.states.list(state.0))?;
        }
        let key = Key::of_node(operator, [classes[0], classes[1]]);
        let state = match self.transitions.get(key) {
            Some(Entry::State(state)) => state,
            // A question is not followed here. Deriving gives the same state, and recalls what the
            // guards have said about this node, so none runs twice.
            _ => self.learn_state(pass, node, key, &classes[..graph.op(node).arity()])?,
        };
        if let Some(entry) = self.transitions.get(key) {
            let states = crate::graph::operands(graph, node).map(|operand| labels[operand.index()]);
            self.shortcuts.record(&self.classes, operator, states.zip(classes).take(2), entry);
        }
        Ok(state)
    }

    /// Finds a node's state by dynamic programming, and adds the path from `key` to it to the cache.
    fn learn_state<G: Graph, J: Judge>(
        &mut self,
        pass: &Pass<G, J>,
        node: NodeId,
        key: Key,
        operands: &[ClassId],
    ) -> Result<StateId, CacheFull> {
        let Pass { tables, graph, .. } = *pass;
        let operator = operator_id(graph.op(node));
        let mut path = core::mem::take(&mut self.path);
        path.clear();
        // The first two operands are in the key already.
        for (class, position) in operands.iter().zip(0..).skip(2) {
            let question = Question::Operand { position };
            path.push(AnsweredQuestion { question, answer: Some(class.0.into()) });
        }
        let bounds = &self.bounds[operator];
        if !bounds.is_empty() {
            let answer = Some(segment(bounds, graph.payload(node)));
            path.push(AnsweredQuestion { question: Question::Segment, answer });
        }
        let mut recorder =
            Recorder { pass, node, classes: &self.classes, operands, path: &mut path };
        self.costs.derive(tables, operator, &mut recorder);
        let state = self.intern_state()?;
        self.insert_path(key, &path, state)?;
        self.path = path;
        Ok(state)
    }

    /// The state of the latest derivation.
    fn intern_state(&mut self) -> Result<StateId, CacheFull> {
        let derived = &mut self.costs.best;
        if derived.iter().any(|best| best.above_floor > LARGEST_COST) {
            return Err(CacheFull);
        }
        // Equal states must be equal lists, to get the same number.
        derived.sort_unstable();
        let state = StateId(self.states.number(derived)?);
        if state.index() * self.classes.view_count() > MOST_MEMBERSHIPS {
            return Err(CacheFull);
        }
        self.shortcuts.make_room_for(&self.classes, state);
        Ok(state)
    }

    /// Adds whatever the cache lacks of a path. It may have all of it, if only a shortcut was missing.
    fn insert_path(
        &mut self,
        mut key: Key,
        path: &[AnsweredQuestion],
        state: StateId,
    ) -> Result<(), CacheFull> {
        for &AnsweredQuestion { question, answer } in path {
            let id = match self.transitions.get(key) {
                Some(Entry::Question(known)) => known,
                _ if self.questions.len() == MOST_QUESTIONS => return Err(CacheFull),
                _ => {
                    let id = self.questions.push(question);
                    self.transitions.insert(key, Entry::Question(id))?;
                    id
                }
            };
            debug_assert_eq!(self.questions[id], question);
            key = Key::of_answer(id, answer);
        }
        match self.transitions.get(key) {
            Some(known) => debug_assert_eq!(known, Entry::State(state)),
            // Each miss comes here once, unless it has found the cache full.
            None => self.transitions.insert(key, Entry::State(state))?,
        }
        Ok(())
    }
}

/// Answers a derivation's questions, and notes those that the path does not settle already.
struct Recorder<'a, 'b, G, J> {
    pass: &'a Pass<'a, 'b, G, J>,
    node: NodeId,
    classes: &'a Classes,
    operands: &'a [ClassId],
    path: &'a mut Vec<AnsweredQuestion>,
}

impl<G: Graph, J: Judge> NodeFacts for Recorder<'_, '_, G, J> {
    fn operand_cost(&self, position: usize, nonterminal: NonterminalId) -> Option<u64> {
        self.classes.cost(self.operands[position], nonterminal)
    }

    fn is_in_range(&self, production: &Production) -> bool {
        production.admits_payload(self.pass.graph, self.node)
    }

    fn price(&mut self, id: ProductionId) -> Option<u32> {
        let production = self.pass.tables.production(id);
        if !production.needs_judging() {
            return Some(production.cost);
        }
        let price = self.pass.answers.recall_or_ask(id, self.node);
        let question = Question::Price { production: id };
        self.path.push(AnsweredQuestion { question, answer: price });
        price
    }
}
