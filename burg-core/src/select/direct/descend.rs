//! The recursion of the direct matcher.
//!
//! Every value is kept, and is looked up before an item is reduced, so a shared item is reduced
//! once. Recursion may use a fixed number of bytes of stack, whatever the size of the actions'
//! frames. Past that, a loop reduces what lies below in the same order, operands first, so that
//! each rule finds its operands ready and goes no deeper.

use super::operands::Operands;
use super::probe::{self, Prober};
use super::{Derives, Direct, Inlining, automaton};
use crate::graph::GraphInternals;
use crate::ids::{NonterminalId, ProductionId};
use crate::select::Selector;
use crate::select::buffers::Buffers;
use crate::select::matches::Match;
use crate::select::step::Step;
use crate::select::values::Values;
use crate::tables::{Item, Tables};
use crate::{Graph, NodeId};
use core::mem::{self, MaybeUninit};

/// How many bytes of stack recursion may take. That is some hundred levels in a release build.
const STACK_BUDGET: usize = 32 << 10;

/// An address in the caller's frame. Stacks grow downwards on all of Rust's targets.
#[inline(always)]
fn stack_position() -> usize {
    let marker = MaybeUninit::<u8>::uninit();
    marker.as_ptr().addr()
}

/// The lowest address that a recursion which starts here may reach.
#[inline(always)]
pub(super) fn stack_floor() -> usize {
    stack_position().saturating_sub(STACK_BUDGET)
}

/// Reduces `node` as the nonterminal `N`, unless that has been done.
#[inline(always)]
pub fn reduce<const N: u16, S, G, C: ?Sized, T>(
    buffers: &mut Buffers<S::Value>,
    graph: &G,
    node: NodeId,
    context: &mut C,
) -> Result<(), S::Error>
where
    S: Derives<N, C, T>,
    G: Graph<Op = S::Op>,
{
    value::<N, S, G, C, T>(buffers, graph, node, context).map(drop)
}

/// Like [`reduce`], and returns what a user gets.
#[inline(always)]
pub(super) fn value<const N: u16, S, G, C: ?Sized, T>(
    buffers: &mut Buffers<S::Value>,
    graph: &G,
    node: NodeId,
    context: &mut C,
) -> Result<T, S::Error>
where
    S: Derives<N, C, T>,
    G: Graph<Op = S::Op>,
{
    if const { matches!(S::INLINING, Inlining::Nothing) } {
        find_or_derive_apart::<N, S, G, C, T>(buffers, graph, node, context)
    } else {
        find_or_derive::<N, S, G, C, T>(buffers, graph, node, context)
    }
}

#[inline(never)]
fn find_or_derive_apart<const N: u16, S: Derives<N, C, T>, G: Graph<Op = S::Op>, C: ?Sized, T>(
    buffers: &mut Buffers<S::Value>,
    graph: &G,
    node: NodeId,
    context: &mut C,
) -> Result<T, S::Error> {
    find_or_derive::<N, S, G, C, T>(buffers, graph, node, context)
}

#[inline(always)]
fn find_or_derive<const N: u16, S: Derives<N, C, T>, G: Graph<Op = S::Op>, C: ?Sized, T>(
    buffers: &mut Buffers<S::Value>,
    graph: &G,
    node: NodeId,
    context: &mut C,
) -> Result<T, S::Error> {
    if !buffers.values.0.is_beyond(node)
        && let Some(known) = look_up::<N, S, C, T>(&mut buffers.values, node)
    {
        return Ok(known);
    }
    if const { matches!(S::INLINING, Inlining::Everything) } {
        derive::<N, S, G, C, T>(buffers, graph, node, context)
    } else {
        derive_apart::<N, S, G, C, T>(buffers, graph, node, context)
    }
}

#[cold]
#[inline(never)]
fn look_up<const N: u16, S: Derives<N, C, T>, C: ?Sized, T>(
    values: &mut Values<S::Value>,
    node: NodeId,
) -> Option<T> {
    values.0.link();
    values.find(node, S::output)
}

/// [`derive()`] in a frame of its own. Every cycle of calls passes through here.
#[inline(never)]
fn derive_apart<const N: u16, S, G, C: ?Sized, T>(
    buffers: &mut Buffers<S::Value>,
    graph: &G,
    node: NodeId,
    context: &mut C,
) -> Result<T, S::Error>
where
    S: Derives<N, C, T>,
    G: Graph<Op = S::Op>,
{
    if stack_position() < buffers.direct.stack_floor {
        reduce_in_a_loop::<S, G, C>(
            buffers,
            graph,
            Item { node, nonterminal: NonterminalId(N) },
            context,
        )?;
        return Ok(
            look_up::<N, S, C, T>(&mut buffers.values, node).expect("it has just been reduced")
        );
    }
    derive::<N, S, G, C, T>(buffers, graph, node, context)
}

/// Chooses a rule, applies it, and keeps its value.
#[inline(always)]
fn derive<const N: u16, S, G, C: ?Sized, T>(
    buffers: &mut Buffers<S::Value>,
    graph: &G,
    node: NodeId,
    context: &mut C,
) -> Result<T, S::Error>
where
    S: Derives<N, C, T>,
    G: Graph<Op = S::Op>,
{
    let production =
        ProductionId(S::choose(&mut Prober::<S, G, C> { buffers, graph, context }, node));
    if graph.internals().is_right_first(node) {
        reduce_right_operand::<S, G, C>(buffers, graph, node, production, context)?;
    }
    match S::apply(production.0, graph, node, Descend { buffers, graph }, context) {
        Ok(value) => {
            let output = S::output(&value).expect("an action returns its own nonterminal's value");
            buffers.values.0.log(node, production, value);
            Ok(output)
        }
        Err(error) => {
            note_failure(&mut buffers.direct.failure, S::TABLES, node, production);
            Err(error)
        }
    }
}

/// Reduces operands when they are asked for.
struct Descend<'a, S: Selector, G> {
    buffers: &'a mut Buffers<S::Value>,
    graph: &'a G,
}

impl<S: Selector, G: Graph<Op = S::Op>> Operands<S> for Descend<'_, S, G> {
    #[inline(always)]
    fn get<const N: u16, C: ?Sized, T>(
        &mut self,
        node: NodeId,
        context: &mut C,
    ) -> Result<T, S::Error>
    where
        S: Derives<N, C, T>,
    {
        value::<N, S, G, C, T>(self.buffers, self.graph, node, context)
    }

    #[inline(always)]
    fn skip<const N: u16, C: ?Sized, T>(
        &mut self,
        node: NodeId,
        context: &mut C,
    ) -> Result<(), S::Error>
    where
        S: Derives<N, C, T>,
    {
        reduce::<N, S, G, C, T>(self.buffers, self.graph, node, context)
    }

    fn settle(&mut self) {
        self.buffers.values.0.link();
    }

    fn values(&self) -> &Values<S::Value> {
        &self.buffers.values
    }

    #[inline(always)]
    fn place(&self) -> u32 {
        self.buffers.values.0.len() as u32
    }
}

/// An error passes through the rules of all users, and the first to see it is at fault.
#[cold]
fn note_failure(
    failure: &mut Option<Step>,
    tables: &Tables,
    node: NodeId,
    production: ProductionId,
) {
    failure.get_or_insert_with(|| Step::new(tables, node, production));
}

/// Reduces what a production needs of its second operand, ahead of the production's own order.
#[inline(never)]
fn reduce_right_operand<S: Direct<C>, G: Graph<Op = S::Op>, C: ?Sized>(
    buffers: &mut Buffers<S::Value>,
    graph: &G,
    node: NodeId,
    production: ProductionId,
    context: &mut C,
) -> Result<(), S::Error> {
    let &[_, nonterminal] = S::TABLES.production(production).operands else { return Ok(()) };
    let right = graph.operand(node, 1);
    let mut outcome = Ok(());
    let mut reduce = |leaf: Item| {
        if outcome.is_ok() {
            outcome = S::reduce_as(leaf.nonterminal.0, buffers, graph, leaf.node, context);
        }
    };
    match S::TABLES.nonterminal(nonterminal).helper {
        Some(helper) => S::TABLES.for_each_leaf(graph, right, helper, &mut reduce),
        None => reduce(Item { node: right, nonterminal }),
    }
    outcome
}

/// Lists the steps below an item that have yet to run, and runs them.
#[cold]
#[inline(never)]
fn reduce_in_a_loop<S: Direct<C>, G: Graph<Op = S::Op>, C: ?Sized>(
    buffers: &mut Buffers<S::Value>,
    graph: &G,
    item: Item,
    context: &mut C,
) -> Result<(), S::Error> {
    if !buffers.direct.is_labelled {
        probe::label::<S, G, C>(buffers, graph, context);
    }
    buffers.values.0.link();
    let nonterminal_of = |production| S::TABLES.production(production).nonterminal;
    let mut steps = mem::take(&mut buffers.direct.deep_steps);
    let Buffers { engine, values, .. } = buffers;
    engine.walk.run(S::TABLES, graph, &[item], &mut steps, |Item { node, nonterminal }| {
        if values.0.at(node).any(|(production, _)| nonterminal_of(production) == nonterminal) {
            return None;
        }
        let production = automaton::<S, C>().chosen(engine.labels[node.index()], nonterminal)?;
        Some(Match { production, cost: 0 })
    });
    // No step recurses, so none needs a floor.
    let floor = mem::replace(&mut buffers.direct.stack_floor, 0);
    let outcome = steps.iter().try_for_each(|step| {
        S::reduce_as(nonterminal_of(step.production()).0, buffers, graph, step.node(), context)
    });
    buffers.direct.stack_floor = floor;
    buffers.direct.deep_steps = steps;
    outcome
}
