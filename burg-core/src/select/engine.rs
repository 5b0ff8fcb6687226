//! The buffers of a selector, and the order of its passes.

use super::matches::Matches;
use super::on_demand::{Answer, Answers, OnDemand};
use super::walk::Walk;
use super::{CoverError, label};
use crate::tables::{Automaton, Tables, step_code};
use crate::{Graph, NodeId, graph};
use alloc::{boxed::Box, vec::Vec};

/// One application of a user's rule: its node above a [`step_code`], in one word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Step(u64);

impl Step {
    #[inline]
    pub(crate) fn new(tables: &Tables, node: NodeId, production: u16) -> Self {
        Self::of_code(node.index(), step_code(production, tables.production(production).rule))
    }

    #[inline(always)]
    pub(super) fn of_code(node: usize, code: u32) -> Self {
        Self((node as u64) << 32 | u64::from(code))
    }

    #[inline]
    pub(crate) fn node(self) -> NodeId {
        NodeId((self.0 >> 32) as u32)
    }

    #[inline]
    pub(crate) fn production(self) -> u16 {
        self.0 as u16
    }

    #[inline]
    pub(crate) fn rule(self) -> usize {
        usize::from((self.0 >> 16) as u16)
    }
}

/// The latest cover, and the buffers that made it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Engine {
    pub(crate) roots: Vec<(NodeId, u16)>,
    /// The cover is `steps[first_step..]`.
    pub(super) steps: Vec<Step>,
    pub(super) first_step: usize,
    /// The register or temporary of each step's result. If empty, steps are simply numbered.
    pub(crate) places: Vec<u32>,
    pub(crate) cost: u64,
    /// Whether the cover is the cheapest, if that is known without looking at the labels.
    pub(crate) optimal: Option<bool>,
    pub(crate) matches: Matches,
    /// By rule, whether `restrict` forbids it. Empty if it forbids none.
    pub(super) excluded: Vec<bool>,
    /// Whether the order of the steps keeps registers alive, and so must not change.
    pub(crate) is_scheduled: bool,
    pub(super) labels: Vec<u16>,
    /// For a grammar without tables, the states so far. `None` if the latest graph did not fit,
    /// in which case `matches` has its labels.
    on_demand: Option<Box<OnDemand>>,
    answers: Vec<Answer>,
    /// The columns in demand at each node. All zero between covers.
    pub(super) demand: Vec<u32>,
    pub(super) walk: Walk,
}

impl Engine {
    #[inline]
    pub(crate) fn steps(&self) -> &[Step] {
        &self.steps[self.first_step..]
    }

    /// Replaces the cover's steps.
    pub(crate) fn set_steps(&mut self, steps: impl IntoIterator<Item = Step>) {
        self.first_step = 0;
        self.steps.clear();
        self.steps.extend(steps);
    }

    #[inline(always)]
    pub(super) fn label<G: Graph>(
        &mut self,
        tables: &Tables,
        graph: &G,
        judge: &impl Fn(u16, NodeId) -> Option<u32>,
    ) -> Result<(), CoverError> {
        if !G::ORDERED {
            check_order(tables, graph)?;
        }
        self.excluded.clear();
        let Some(automaton) = &tables.automaton else {
            self.label_on_demand(tables, graph, judge);
            return Ok(());
        };
        self.label_with(automaton, graph, &mut &judge);
        Ok(())
    }

    #[inline(always)]
    fn label_on_demand<G: Graph>(
        &mut self,
        tables: &Tables,
        graph: &G,
        judge: &impl Fn(u16, NodeId) -> Option<u32>,
    ) {
        let cache = self.on_demand.get_or_insert_with(|| Box::new(OnDemand::new(tables)));
        let mut buffer = core::mem::take(&mut self.answers);
        let answers = Answers::new(judge, &mut buffer);
        if cache.label(tables, graph, &answers).is_err() {
            // The next graph starts with an empty cache. This one gets the same labels without any.
            self.on_demand = None;
            self.find_matches(tables, graph, &answers.into_judge());
        }
        self.answers = buffer;
    }

    /// Labels a graph that is known to be in order.
    #[inline(always)]
    pub(super) fn label_with<G: Graph>(
        &mut self,
        automaton: &Automaton,
        graph: &G,
        judge: &mut impl FnMut(u16, NodeId) -> Option<u32>,
    ) {
        if self.labels.len() < graph.node_count() {
            self.labels.resize(graph.node_count(), 0);
        }
        label::label(automaton, graph, &mut self.labels, judge);
    }

    /// Fills `self.matches` with the productions that apply at each node, and are not excluded.
    pub(crate) fn find_matches<G: Graph>(
        &mut self,
        tables: &Tables,
        graph: &G,
        judge: &impl Fn(u16, NodeId) -> Option<u32>,
    ) {
        let is_excluded = |rule: u16| self.excluded.get(usize::from(rule)) == Some(&true);
        self.matches.label(tables, graph, |id, node| match tables.production(id) {
            production if production.rule.is_some_and(is_excluded) => None,
            production if production.needs_judging() => judge(id, node),
            production => Some(production.cost),
        });
    }

    /// Forgets the previous cover.
    #[inline(always)]
    pub(super) fn set_roots(&mut self, roots: impl Iterator<Item = (NodeId, u16)>) {
        self.places.clear();
        self.optimal = None;
        self.is_scheduled = false;
        self.roots.clear();
        self.roots.extend(roots);
    }

    /// Starts a cover of a labelled graph, and says whether a sweep has yet to finish it.
    #[inline(always)]
    pub(super) fn start<G: Graph>(
        &mut self,
        tables: &Tables,
        graph: &G,
        roots: impl Iterator<Item = (NodeId, u16)>,
    ) -> Result<bool, CoverError> {
        let Some(automaton) = &tables.automaton else {
            return self.reduce_without_tables(tables, graph).map(|()| false);
        };
        if self.demand_roots(automaton, graph.node_count(), tables.start, roots) {
            return Ok(true);
        }
        self.reduce_depth_first(tables, automaton, graph).map(|()| false)
    }

    #[inline(never)]
    fn reduce_depth_first<G: Graph>(
        &mut self,
        tables: &Tables,
        automaton: &Automaton,
        graph: &G,
    ) -> Result<(), CoverError> {
        let Self { labels, roots, walk, steps, .. } = self;
        self.cost = walk.run_if_covered(tables, graph, roots, steps, |node, goal| {
            let production = automaton.chosen(labels[node.index()], goal)?;
            Some((production, tables.production(production).cost))
        })?;
        self.first_step = 0;
        Ok(())
    }

    fn reduce_without_tables<G: Graph>(
        &mut self,
        tables: &Tables,
        graph: &G,
    ) -> Result<(), CoverError> {
        let Self { on_demand: Some(cache), roots, walk, steps, .. } = self else {
            return self.reduce_matches(tables, graph);
        };
        let choose = |node, goal| cache.choice(node, goal);
        self.cost = walk.run_if_covered(tables, graph, roots, steps, choose)?;
        self.first_step = 0;
        Ok(())
    }

    /// Reduces `self.roots` by the cheapest productions in `self.matches`.
    pub(super) fn reduce_matches<G: Graph>(
        &mut self,
        tables: &Tables,
        graph: &G,
    ) -> Result<(), CoverError> {
        let Self { matches, roots, walk, steps, .. } = self;
        let choose = |node, goal| matches.choice(node, goal);
        self.cost = walk.run_if_covered(tables, graph, roots, steps, choose)?;
        self.first_step = 0;
        Ok(())
    }
}

pub(super) fn check_order<G: Graph>(tables: &Tables, graph: &G) -> Result<(), CoverError> {
    let nodes = u32::try_from(graph.node_count()).map_err(|_| CoverError::too_many_nodes())?;
    for node in (0..nodes).map(NodeId) {
        if let Some(operand) = graph::operands(graph, node).find(|&operand| operand >= node) {
            return Err(CoverError::late_operand(tables, graph, node, operand));
        }
    }
    Ok(())
}
