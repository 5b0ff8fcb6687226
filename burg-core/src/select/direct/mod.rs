//! The direct matcher: `select` in one pass from the roots down, as a hand-written `match` goes.
//!
//! For each nonterminal, `grammar!` generates a decision tree that names the rule that the
//! automaton would choose, and a function that reduces the rule's operands and runs its action.
//! For the rules `reg = Add(reg, reg)` and `reg = Add(reg, Const(-8..8))`, the tree for `reg` is:
//!
//! ```text
//! match op(node) {
//!     Add => if op(right) is Const and its payload is in -8..8 { the second } else { the first },
//!     ..
//! }
//! ```
//!
//! Nonterminals and productions are plain numbers in the traits here, because the generated code
//! has them as const parameters and in patterns.
//!
//! This module joins the trees and the actions into a recursion. It keeps three promises that a
//! plain recursion would not:
//!
//! - No action runs unless every root has a cover. A graph's [survey](crate::survey::Survey)
//!   says which operators it has and whether it is well formed, and that usually settles it at
//!   once. If it does not, the graph is labelled first.
//! - A guard that reads the context is asked before any action. Its operator counts as
//!   [risky](Direct::RISKY), so the graph is labelled first, and the answers are kept.
//! - Each item is reduced once, and the stack is bounded: see [`descend`].

mod descend;
mod operands;
mod probe;

pub use descend::reduce;
pub use operands::{Operands, Replay, list};
pub use probe::Probe;

use super::buffers::Buffers;
use super::engine::check_order;
use super::selector::root_item;
use super::{ActionError, Actions, CoverError, Reduced, Root, SelectError};
use crate::graph::GraphInternals;
use crate::survey::OperatorSet;
use crate::tables::{Automaton, Item, Tables};
use crate::{Graph, NodeId, Operator};

/// What is copied into each rule that has a nonterminal as an operand. More is quicker to run, and
/// slower to build.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inlining {
    /// Only a call.
    Nothing,
    /// The test of whether the item has been reduced.
    LookUp,
    /// Also its rules. Each cycle of nonterminals has one that is not inlined like this.
    Everything,
}

/// The generated code of one nonterminal. A rule that has it as an operand gets a `T`: the type of
/// its values, or `()` if no rule names them, in which case they need not be `Clone`.
pub trait Derives<const NONTERMINAL: u16, C: ?Sized, T>: Direct<C> {
    /// How much of its code such a rule gets a copy of.
    const INLINING: Inlining = Inlining::Nothing;

    /// The production that derives it at `node`, given that one does.
    #[inline(always)]
    fn choose(probe: &mut impl Probe, node: NodeId) -> u16 {
        probe.by_label(node, NONTERMINAL)
    }

    /// Gets the values of a production's operands, and runs its action.
    fn apply<G: Graph<Op = Self::Op>>(
        production: u16,
        graph: &G,
        node: NodeId,
        operands: impl Operands<Self>,
        context: &mut C,
    ) -> Result<Self::Value, Self::Error>;

    /// What a rule gets for an operand with this value, if it is one of the nonterminal's values.
    fn output(value: &Self::Value) -> Option<T>;
}

/// What the direct matcher needs of a generated selector. It runs only if there is an automaton.
pub trait Direct<C: ?Sized>: Actions<C> {
    /// Its tables, as a constant that the optimiser can see into.
    const TABLES: &'static Tables<'static>;
    /// The operators that may leave a node without a cover, or have a guard read the context.
    const RISKY: OperatorSet;
    /// By operator, a bit for each of the first 64 nonterminals that it derives in every
    /// well-formed graph without risky operators.
    const SURE_GOALS: &'static [u64];

    /// [`reduce`] for the start nonterminal.
    fn reduce_start<G: Graph<Op = Self::Op>>(
        buffers: &mut Buffers<Self::Value>,
        graph: &G,
        node: NodeId,
        context: &mut C,
    ) -> Result<(), Self::Error>;

    /// [`reduce`] for any of the user's nonterminals.
    fn reduce_as<G: Graph<Op = Self::Op>>(
        nonterminal: u16,
        buffers: &mut Buffers<Self::Value>,
        graph: &G,
        node: NodeId,
        context: &mut C,
    ) -> Result<(), Self::Error>;
}

#[inline(always)]
fn automaton<S: Direct<C>, C: ?Sized>() -> &'static Automaton<'static> {
    S::TABLES.automaton.as_ref().expect("a direct matcher is made from an automaton")
}

/// [`Selector::select`](super::Selector::select) for a selector with a direct matcher.
#[inline]
pub fn select_directly<'a, S: Direct<C>, G: Graph<Op = S::Op>, C: ?Sized>(
    selector: &'a mut S,
    graph: &G,
    roots: &[impl Root<S::Goal>],
    context: &mut C,
) -> Result<Reduced<'a, S>, SelectError<S::Error>> {
    let (tables, buffers) = selector.parts();
    let is_sure = is_surely_covered::<S, G, C>(graph, roots);
    if !is_sure && !graph.internals().is_ordered() {
        check_order(tables, graph)?;
    }
    buffers.uses.count(S::TABLES, graph, roots.iter().map(Root::node));
    buffers.values.map.reset(graph.node_count());
    buffers.direct.guard_answers.reset(graph.node_count());
    buffers.direct.is_labelled = false;
    buffers.direct.stack_floor = descend::stack_floor();
    if !is_sure {
        check_cover::<S, G, C>(buffers, graph, roots, context)?;
    }
    for root in roots {
        let outcome = match root.goal() {
            None => S::reduce_start(buffers, graph, root.node(), context),
            Some(goal) => {
                S::reduce_as(S::nonterminal(goal).0, buffers, graph, root.node(), context)
            }
        };
        if let Err(error) = outcome {
            let step = buffers.direct.failure.take().expect("a failure is noted where it happens");
            return Err(ActionError { node: step.node(), rule: step.rule().index(), error }.into());
        }
    }
    buffers.values.map.close_log();
    Ok(Reduced { tables, values: &buffers.values, cost: None })
}

/// Whether every root has a cover and no guard reads the context, as far as a survey can tell.
#[inline(always)]
fn is_surely_covered<S: Direct<C>, G: Graph<Op = S::Op>, C: ?Sized>(
    graph: &G,
    roots: &[impl Root<S::Goal>],
) -> bool {
    let survey = graph.internals().survey();
    let is_sure = |root: &_| {
        let Item { node, nonterminal } = root_item::<S>(root, S::TABLES.start);
        // Nothing is known about the nonterminals past the first 64.
        let bit = 1_u64.checked_shl(nonterminal.0.into()).unwrap_or(0);
        node.index() < graph.node_count() && S::SURE_GOALS[graph.op(node).index()] & bit != 0
    };
    survey.is_well_formed && !survey.operators.meets(&S::RISKY) && roots.iter().all(is_sure)
}

/// Labels the graph, and reports the first root that has no cover.
#[inline(never)]
fn check_cover<S: Direct<C>, G: Graph<Op = S::Op>, C: ?Sized>(
    buffers: &mut Buffers<S::Value>,
    graph: &G,
    roots: &[impl Root<S::Goal>],
    context: &C,
) -> Result<(), CoverError> {
    probe::label::<S, G, C>(buffers, graph, context);
    let labels = &buffers.engine.labels[..graph.node_count()];
    let is_derived = |item: Item| {
        let label = labels.get(item.node.index());
        label.is_some_and(|&label| automaton::<S, C>().chosen(label, item.nonterminal).is_some())
    };
    let mut items = roots.iter().map(|root| root_item::<S>(root, S::TABLES.start));
    match items.find(|&item| !is_derived(item)) {
        Some(item) => Err(CoverError::uncovered(S::TABLES, graph, item, &is_derived)),
        None => Ok(()),
    }
}
