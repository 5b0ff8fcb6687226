//! What a decision tree can ask about the input.

use super::{Direct, automaton};
use crate::ids::{NonterminalId, ProductionId};
use crate::select::buffers::Buffers;
use crate::select::conditions::judge;
use crate::{Graph, NodeId, Operator};

/// The questions of a decision tree.
pub trait Probe {
    /// The index of the node's operator.
    fn op(&self, node: NodeId) -> usize;
    /// One of its operands.
    fn operand(&self, node: NodeId, position: usize) -> NodeId;
    /// Its packed payload.
    fn payload(&self, node: NodeId) -> i64;
    /// Whether a production's guard holds there. The guard is asked at most once.
    fn holds(&mut self, production: u16, node: NodeId) -> bool;
    /// The production that the node's label gives for a nonterminal that it derives.
    fn by_label(&mut self, node: NodeId, nonterminal: u16) -> u16;
}

/// Answers the questions of the selector `S` about one graph.
pub(super) struct Prober<'a, S: Direct<C>, G, C: ?Sized> {
    pub(super) buffers: &'a mut Buffers<S::Value>,
    pub(super) graph: &'a G,
    pub(super) context: &'a C,
}

impl<S: Direct<C>, G: Graph<Op = S::Op>, C: ?Sized> Probe for Prober<'_, S, G, C> {
    #[inline(always)]
    fn op(&self, node: NodeId) -> usize {
        self.graph.op(node).index()
    }

    #[inline(always)]
    fn operand(&self, node: NodeId, position: usize) -> NodeId {
        self.graph.operand(node, position)
    }

    #[inline(always)]
    fn payload(&self, node: NodeId) -> i64 {
        self.graph.payload(node)
    }

    #[inline(always)]
    fn holds(&mut self, production: u16, node: NodeId) -> bool {
        holds::<S, G, C>(self.buffers, self.graph, ProductionId(production), node, self.context)
    }

    #[inline(always)]
    fn by_label(&mut self, node: NodeId, nonterminal: u16) -> u16 {
        by_label::<S, G, C>(
            self.buffers,
            self.graph,
            node,
            NonterminalId(nonterminal),
            self.context,
        )
        .0
    }
}

/// [`Probe::holds`], kept out of the decision trees' own code.
#[inline(never)]
fn holds<S: Direct<C>, G: Graph<Op = S::Op>, C: ?Sized>(
    buffers: &mut Buffers<S::Value>,
    graph: &G,
    production: ProductionId,
    node: NodeId,
    context: &C,
) -> bool {
    let direct = &mut buffers.direct;
    if let Some(&answer) = direct.guard_answers.get(node, production) {
        return answer;
    }
    if direct.is_labelled {
        // Labelling notes each guard that holds. It skips one only if no choice depends on it.
        return false;
    }
    let answer =
        judge::<S, G, C>(S::TABLES, &buffers.uses, graph, production, node, context).is_some();
    direct.guard_answers.insert(node, production, answer);
    answer
}

/// [`Probe::by_label`]. The first call for a graph labels all of it.
#[inline(never)]
fn by_label<S: Direct<C>, G: Graph<Op = S::Op>, C: ?Sized>(
    buffers: &mut Buffers<S::Value>,
    graph: &G,
    node: NodeId,
    nonterminal: NonterminalId,
    context: &C,
) -> ProductionId {
    if !buffers.direct.is_labelled {
        label::<S, G, C>(buffers, graph, context);
    }
    let label = buffers.engine.labels[node.index()];
    automaton::<S, C>().chosen(label, nonterminal).expect("the roots have a cover")
}

/// Labels the whole graph, without asking any guard a second time. One loop over all nodes takes
/// less time than walks over a few subtrees would.
#[inline(never)]
pub(super) fn label<S: Direct<C>, G: Graph<Op = S::Op>, C: ?Sized>(
    buffers: &mut Buffers<S::Value>,
    graph: &G,
    context: &C,
) {
    let answers = &mut buffers.direct.guard_answers;
    buffers.engine.label_by_tables(automaton::<S, C>(), graph, &mut |production, node| {
        if let Some(&answer) = answers.get(node, production) {
            // A grammar with an automaton has fixed costs, so only `Some` or `None` matters.
            return answer.then_some(0);
        }
        let cost = judge::<S, G, C>(S::TABLES, &buffers.uses, graph, production, node, context)?;
        answers.insert(node, production, true);
        Some(cost)
    });
    buffers.direct.is_labelled = true;
}
