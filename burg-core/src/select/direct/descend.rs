//! The recursion of the direct matcher.
//!
//! An *item* is a node together with the nonterminal that it is wanted as. To *reduce* an item is
//! to choose its rule, reduce the rule's operands, and run its action. Every value is kept, and is
//! looked up before an item is reduced, so a shared item is reduced once. One level goes like this:
//!
//! ```text
//! reduce_and_get -> find_or_derive -> derive_or_loop -> derive -> S::apply -> Recurse::get
//!                        |                  |                     (generated)  (the next level)
//!                   known already     reduce_in_a_loop
//! ```
//!
//! Recursion may use a fixed number of bytes of stack, whatever the size of the actions' frames.
//! Past that, [`reduce_in_a_loop`] reduces what lies below, operands first, so that each rule finds
//! its operands ready and goes no deeper. So an input of any depth recurses through its top levels
//! only, and the rest takes memory on the heap. The loop keeps the recursion's order, except that
//! it ignores a graph's hint to take a right operand first.
//!
//! In the signatures, `S` is the selector, `G` the graph and `C` the user's context. `N` is the
//! number of the wanted nonterminal, and `T` is what a rule gets for an operand of that
//! nonterminal. The generated code takes ids as plain numbers, which is what `.0` gives.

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
    reduce_and_get::<N, S, G, C, T>(buffers, graph, node, context).map(drop)
}

/// Like [`reduce`], and returns the value for the rule that has `node` as an operand.
#[inline(always)]
fn reduce_and_get<const N: u16, S, G, C: ?Sized, T>(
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
        find_or_derive_out_of_line::<N, S, G, C, T>(buffers, graph, node, context)
    } else {
        find_or_derive::<N, S, G, C, T>(buffers, graph, node, context)
    }
}

/// [`find_or_derive`] as a call, so that the rules that need `N` get no copy of it.
#[inline(never)]
fn find_or_derive_out_of_line<
    const N: u16,
    S: Derives<N, C, T>,
    G: Graph<Op = S::Op>,
    C: ?Sized,
    T,
>(
    buffers: &mut Buffers<S::Value>,
    graph: &G,
    node: NodeId,
    context: &mut C,
) -> Result<T, S::Error> {
    find_or_derive::<N, S, G, C, T>(buffers, graph, node, context)
}

/// Returns the item's value if it has one, and otherwise makes it.
#[inline(always)]
fn find_or_derive<const N: u16, S: Derives<N, C, T>, G: Graph<Op = S::Op>, C: ?Sized, T>(
    buffers: &mut Buffers<S::Value>,
    graph: &G,
    node: NodeId,
    context: &mut C,
) -> Result<T, S::Error> {
    // A node past all that have values has none itself, so this test usually spares the search.
    if !buffers.values.map.is_past_log(node)
        && let Some(known) = look_up::<N, S, C, T>(&mut buffers.values, node)
    {
        return Ok(known);
    }
    // Inlined rules may skip the test of the stack, since no cycle of calls is inlined all around.
    if const { matches!(S::INLINING, Inlining::Everything) } {
        derive::<N, S, G, C, T>(buffers, graph, node, context)
    } else {
        derive_or_loop::<N, S, G, C, T>(buffers, graph, node, context)
    }
}

/// The item's value, if it has been reduced. `S::output` accepts only values of `N`.
#[cold]
#[inline(never)]
fn look_up<const N: u16, S: Derives<N, C, T>, C: ?Sized, T>(
    values: &mut Values<S::Value>,
    node: NodeId,
) -> Option<T> {
    values.map.link_log();
    values.find(node, S::output)
}

/// [`derive()`] in a frame of its own, or the loop if the stack's budget is spent. Every cycle of
/// calls passes through here, so no other place has to test the stack.
#[inline(never)]
fn derive_or_loop<const N: u16, S, G, C: ?Sized, T>(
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
    // The generated code asks for operands from left to right. If the graph wants the right one
    // first, it is reduced now, and the generated code then finds its value.
    if graph.internals().is_right_first(node) {
        reduce_right_operand::<S, G, C>(buffers, graph, node, production, context)?;
    }
    match S::apply(production.0, graph, node, Recurse { buffers, graph }, context) {
        Ok(value) => {
            let output = S::output(&value).expect("an action returns its own nonterminal's value");
            buffers.values.map.log(node, production, value);
            Ok(output)
        }
        Err(error) => {
            note_failure(&mut buffers.direct.failure, S::TABLES, node, production);
            Err(error)
        }
    }
}

/// Reduces operands when they are asked for, by going one level down.
struct Recurse<'a, S: Selector, G> {
    buffers: &'a mut Buffers<S::Value>,
    graph: &'a G,
}

impl<S: Selector, G: Graph<Op = S::Op>> Operands<S> for Recurse<'_, S, G> {
    #[inline(always)]
    fn get<const N: u16, C: ?Sized, T>(
        &mut self,
        node: NodeId,
        context: &mut C,
    ) -> Result<T, S::Error>
    where
        S: Derives<N, C, T>,
    {
        reduce_and_get::<N, S, G, C, T>(self.buffers, self.graph, node, context)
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
        self.buffers.values.map.link_log();
    }

    fn values(&self) -> &Values<S::Value> {
        &self.buffers.values
    }

    #[inline(always)]
    fn place(&self) -> u32 {
        self.buffers.values.map.len() as u32
    }
}

/// Notes whose action failed. An error passes up through every rule between there and the root,
/// so only the first to see it is noted.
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
    // A helper stands for a nested part of a pattern, such as the `Load(addr)` in
    // `Add(reg, Load(addr))`. It has no value, so the items at its leaves are reduced in its place.
    match S::TABLES.nonterminal(nonterminal).helper {
        Some(helper) => S::TABLES.for_each_leaf(graph, right, helper, &mut reduce),
        None => reduce(Item { node: right, nonterminal }),
    }
    outcome
}

/// Reduces an item without recursion: lists the steps for it that have yet to run, and runs them.
///
/// This is called once for each item that is first wanted below the stack's floor, and never from
/// within itself. One selection may come here many times, but labels the graph at most once.
#[cold]
#[inline(never)]
fn reduce_in_a_loop<S: Direct<C>, G: Graph<Op = S::Op>, C: ?Sized>(
    buffers: &mut Buffers<S::Value>,
    graph: &G,
    item: Item,
    context: &mut C,
) -> Result<(), S::Error> {
    // The walk needs the rule for any nonterminal at any node, and reads it from the node's label.
    if !buffers.direct.is_labelled {
        probe::label::<S, G, C>(buffers, graph, context);
    }
    buffers.values.map.link_log();
    let nonterminal_of = |production| S::TABLES.production(production).nonterminal;
    let mut steps = mem::take(&mut buffers.direct.deep_steps);
    let Buffers { engine, values, .. } = buffers;
    engine.walk.run(S::TABLES, graph, &[item], &mut steps, |Item { node, nonterminal }| {
        // An item that has a value is left out, with all that is below it.
        if values.map.at(node).any(|(production, _)| nonterminal_of(production) == nonterminal) {
            return None;
        }
        let production = automaton::<S, C>().chosen(engine.labels[node.index()], nonterminal)?;
        // The walk only adds the costs up, and its total is not used here.
        Some(Match { production, cost: 0 })
    });
    // Each step finds its operands reduced, and goes no deeper. The stack is below the floor
    // already, so the floor is taken away, or each step would come back here.
    let floor = mem::replace(&mut buffers.direct.stack_floor, 0);
    let outcome = steps.iter().try_for_each(|step| {
        S::reduce_as(nonterminal_of(step.production()).0, buffers, graph, step.node(), context)
    });
    buffers.direct.stack_floor = floor;
    buffers.direct.deep_steps = steps;
    outcome
}
