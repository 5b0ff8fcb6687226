//! The interface of every generated selector.

use super::buffers::Buffers;
use super::conditions::judge;
use super::values::Values;
use super::{CoverError, Reduced, Sample, SelectError, Selection, sample, sweep, tree_sweep};
use crate::tables::{Rule, Tables};
use crate::{Graph, NodeId, Operator};
use alloc::vec::Vec;

/// An instruction selector. `grammar!` implements this for the type that it generates.
///
/// A selector keeps its buffers between calls, and allocates nothing once they are large enough.
pub trait Selector: Sized {
    /// The operators of the graphs that it covers.
    type Op: Operator;
    /// The nonterminals, as an enum.
    type Goal: Copy;
    /// What actions return: an enum with a variant for each nonterminal.
    type Value;
    /// What `?` in an action converts to.
    type Error;

    /// Covers the roots and runs the actions: [`cover`](Self::cover), then
    /// [`reduce`](Selection::reduce). If the grammar has `#[register]` nonterminals, whose values
    /// the wrong order would overwrite, [`schedule`](Selection::schedule) comes in between.
    #[inline]
    fn select<'a, G, C>(
        &'a mut self,
        graph: &'a G,
        roots: &[impl Root<Self::Goal>],
        context: &mut C,
    ) -> Result<Reduced<'a, Self>, SelectError<Self::Error>>
    where
        G: Graph<Op = Self::Op>,
        C: ?Sized,
        Self: Actions<C>,
    {
        self.run(graph, roots, context)
    }

    /// Chooses the rules that cover the roots, in linear time, and runs no action. Guards and
    /// cost expressions read `context`.
    ///
    /// The steps come operands first and roots in order. A shared node is reduced once for each
    /// nonterminal that it is wanted as.
    fn cover<'a, G, C>(
        &'a mut self,
        graph: &'a G,
        roots: &[impl Root<Self::Goal>],
        context: &C,
    ) -> Result<Selection<'a, Self, G>, CoverError>
    where
        G: Graph<Op = Self::Op>,
        C: ?Sized,
        Self: Actions<C>,
    {
        let (tables, Buffers { engine, uses, .. }) = self.parts();
        uses.count(tables, graph, roots.iter().map(Root::node));
        engine.label(tables, graph, &|id, node| {
            judge::<Self, G, C>(tables, uses, graph, (id, node), context)
        })?;
        let start = tables.start;
        let items = roots.iter().map(|it| (it.node(), it.goal().map_or(start, Self::nonterminal)));
        engine.set_roots(items.clone());
        if tree_sweep::sweep(self, graph, roots).is_none() {
            let (tables, Buffers { engine, .. }) = self.parts();
            if engine.start(tables, graph, items)? {
                sweep::sweep(self, graph);
            }
        }
        let (tables, Buffers { engine, values, scratch, uses, .. }) = self.parts();
        Ok(Selection { tables, engine, values, scratch, uses, graph })
    }

    /// Whether the graph's operators alone show that every cover of it is the cheapest, so that
    /// [`exact`](Selection::exact) would find nothing. If not, [`is_optimal`](Selection::is_optimal)
    /// may still show it for one cover.
    fn is_optimal_on<G: Graph<Op = Self::Op>>(&self, graph: &G) -> bool {
        let (automaton, survey) = (self.tables().automaton, graph.survey());
        survey.is_well_formed
            && automaton.is_some_and(|it| !survey.operators.meets(&it.doubtful_operators))
    }

    /// The grammar's rules, in source order; those of a grammar that it extends come first.
    fn rules(&self) -> &[Rule<'_>] {
        self.tables().rules
    }

    /// Small inputs for testing actions. For each rule there is the smallest tree whose cover uses
    /// it, and that tree again with each integer payload at the limits of its range.
    ///
    /// Guards are tried on a few hundred likely payloads. A rule has no sample if none of those
    /// gets it chosen; a [`Coverage`](crate::Coverage) of the samples shows which.
    fn samples<C: ?Sized>(&mut self, context: &C) -> Vec<Sample<Self::Op, Self::Goal>>
    where
        Self: Actions<C>,
    {
        sample::samples(self, context)
    }

    /// Labels and does no more, so that labelling can be measured.
    #[doc(hidden)]
    fn label<G, C>(&mut self, graph: &G, context: &C) -> Result<(), CoverError>
    where
        G: Graph<Op = Self::Op>,
        C: ?Sized,
        Self: Actions<C>,
    {
        let (tables, Buffers { engine, uses, .. }) = self.parts();
        uses.count(tables, graph, core::iter::empty());
        engine.label(tables, graph, &|id, node| {
            judge::<Self, G, C>(tables, uses, graph, (id, node), context)
        })
    }

    #[doc(hidden)]
    fn tables(&self) -> &Tables<'_>;

    #[doc(hidden)]
    fn parts(&mut self) -> (&Tables<'_>, &mut Buffers<Self::Value>);

    #[doc(hidden)]
    fn nonterminal(goal: Self::Goal) -> u16;

    #[doc(hidden)]
    fn goal_at(nonterminal: u16) -> Self::Goal;

    #[doc(hidden)]
    fn op_at(&self, index: u16) -> Self::Op;
}

/// A selector whose guards and actions take a context of type `C`. `grammar!` implements this.
pub trait Actions<C: ?Sized>: Selector {
    /// What [`select`](Selector::select) does. A grammar that has a better way overrides it.
    #[doc(hidden)]
    fn run<'a, G: Graph<Op = Self::Op>>(
        &'a mut self,
        graph: &'a G,
        roots: &[impl Root<Self::Goal>],
        context: &mut C,
    ) -> Result<Reduced<'a, Self>, SelectError<Self::Error>> {
        Ok(self.cover(graph, roots, context)?.reduce(context)?)
    }

    /// The cost of a production with a guard or a cost expression, or `None` if the guard fails.
    #[doc(hidden)]
    fn judge<G: Graph<Op = Self::Op>>(
        production: u16,
        graph: &G,
        node: NodeId,
        context: &C,
    ) -> Option<u32>;

    /// Runs a production's action.
    #[doc(hidden)]
    fn act<G: Graph<Op = Self::Op>>(
        production: u16,
        graph: &G,
        node: NodeId,
        place: u32,
        values: &Values<Self::Value>,
        context: &mut C,
    ) -> Result<Self::Value, Self::Error>;
}

/// A root to cover: a [`NodeId`], whose goal is the start nonterminal, or a `(NodeId, Goal)`.
pub trait Root<Goal> {
    /// The node.
    fn node(&self) -> NodeId;
    /// Its goal, or `None` for the start nonterminal.
    fn goal(&self) -> Option<Goal>;
}

impl<Goal> Root<Goal> for NodeId {
    #[inline]
    fn node(&self) -> NodeId {
        *self
    }
    #[inline]
    fn goal(&self) -> Option<Goal> {
        None
    }
}

impl<Goal: Copy> Root<Goal> for (NodeId, Goal) {
    #[inline]
    fn node(&self) -> NodeId {
        self.0
    }
    #[inline]
    fn goal(&self) -> Option<Goal> {
        Some(self.1)
    }
}
