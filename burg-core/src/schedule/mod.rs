//! Scheduling for machines whose registers are all different, after Araujo and Malik (ISSS 1995).
//!
//! Each `#[register]` nonterminal is one register and each `#[memory]` one has no bound, so a
//! cover has already allocated registers. What remains is an order in which no step overwrites
//! a register that is still needed: see [`Selection::schedule`].

mod contiguous;
mod derivations;
mod emit;
mod error;
mod recover;
mod temporaries;

pub use crate::select::ScheduleError;

use crate::select::engine::Step;
use crate::select::items::ItemMap;
use crate::tables::Tables;
use crate::{Actions, Graph, NodeId, Reduced, Root, SelectError, Selection, Selector};
use alloc::vec::Vec;
use derivations::{Derivations, Id};

/// The buffers of scheduling.
#[derive(Clone, Debug, Default)]
struct Scheduler {
    derivations: Derivations,
    /// The derivation of each root.
    roots: Vec<Id>,
    latest: ItemMap<u32>,
    recover: recover::Recover,
    emitter: emit::Emitter,
    temporaries: temporaries::Temporaries,
}

/// [`Selector::select`] for a grammar with `#[register]` nonterminals.
#[doc(hidden)]
pub fn select_scheduled<'a, S: Actions<C>, G: Graph<Op = S::Op>, C: ?Sized>(
    selector: &'a mut S,
    graph: &'a G,
    roots: &[impl Root<S::Goal>],
    context: &mut C,
) -> Result<Reduced<'a, S>, SelectError<S::Error>> {
    let selection = selector.cover(graph, roots, context)?;
    Ok(selection.schedule(context).map_err(SelectError::Schedule)?.reduce(context)?)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Order {
    Optimal,
    LeftFirst,
    RightFirst,
}

impl<S: Selector, G: Graph<Op = S::Op>> Selection<'_, S, G> {
    /// Orders the steps so that none overwrites a live register, in linear time.
    ///
    /// Within each root, what ends in memory comes first; then, at each step, the operand whose
    /// register the others leave alone. If the grammar meets the RTG criterion, a tree keeps its
    /// cover and gains no spill.
    ///
    /// A cover that has no such order, or that shares a register between users, is replaced by
    /// one that passes those values through memory, or computes them again where that is cheaper.
    ///
    /// Each rule that binds its place (`n @ m = ...`) gets the number of a temporary. Numbers
    /// start at 0, and are used again once their value is dead.
    ///
    /// # Errors
    ///
    /// If no cover can be ordered, if the grammar has a `#[registers]` class or more than 64
    /// registers, or if values that cannot be stored make the code grow out of all proportion.
    pub fn schedule<C: ?Sized>(self, context: &C) -> Result<Self, ScheduleError>
    where
        S: Actions<C>,
    {
        self.schedule_in(Order::Optimal, context)
    }

    /// Like [`schedule`](Self::schedule), but finishes each operand before it starts the one to
    /// its right, and spills what that overwrites. It is there for comparison.
    ///
    /// # Errors
    ///
    /// As for `schedule`.
    pub fn schedule_left_first<C: ?Sized>(self, context: &C) -> Result<Self, ScheduleError>
    where
        S: Actions<C>,
    {
        self.schedule_in(Order::LeftFirst, context)
    }

    /// The mirror image of [`schedule_left_first`](Self::schedule_left_first).
    ///
    /// # Errors
    ///
    /// As for [`schedule`](Self::schedule).
    pub fn schedule_right_first<C: ?Sized>(self, context: &C) -> Result<Self, ScheduleError>
    where
        S: Actions<C>,
    {
        self.schedule_in(Order::RightFirst, context)
    }

    fn schedule_in<C: ?Sized>(mut self, order: Order, context: &C) -> Result<Self, ScheduleError>
    where
        S: Actions<C>,
    {
        let (tables, graph) = (self.tables, self.graph);
        let scheduler = self.scratch.get::<Scheduler>();
        scheduler.derivations.reset(tables)?;
        let fits = scheduler.adopt(tables, graph, self.engine.steps(), &self.engine.roots);
        let keeps_cover = fits && order == Order::Optimal;
        if !keeps_cover {
            self.find_matches(context);
        }
        let engine = &mut *self.engine;
        let Scheduler { derivations, roots, latest, recover, emitter, temporaries } =
            self.scratch.get();
        let input = Input { tables, graph, matches: &engine.matches };
        if !fits {
            recover.run(&input, &engine.roots, derivations, roots)?;
        }
        emitter.reset(derivations);
        for &root in &*roots {
            match order {
                Order::Optimal => emitter.memory_first(derivations, root)?,
                _ => contiguous::emit(&input, order, derivations, emitter, root)?,
            }
        }
        let steps = core::mem::take(&mut emitter.steps);
        temporaries.assign(&input, &steps, &engine.roots, latest, &mut engine.places);
        if !keeps_cover {
            let cost = steps.iter().map(|&step| u64::from(input.cost(step))).sum();
            if !fits || cost != engine.cost {
                (engine.cost, engine.optimal) = (cost, Some(false));
            }
        }
        engine.set_steps(steps.iter().copied());
        engine.is_scheduled = true;
        emitter.steps = steps;
        Ok(self)
    }
}

impl Scheduler {
    /// Takes the cover as it is. Fails if it deadlocks, or shares a register.
    fn adopt<G: Graph>(
        &mut self,
        tables: &Tables,
        graph: &G,
        steps: &[Step],
        roots: &[(NodeId, u16)],
    ) -> bool {
        let Self { derivations, latest, .. } = self;
        latest.reset(graph.node_count());
        let find = |latest: &ItemMap<Id>, node, goal| {
            *latest.get(node, goal).expect("a cover has a step for each item that it reads")
        };
        for &step in steps {
            let mut shared = false;
            tables.for_each_leaf(graph, step.node(), step.production(), &mut |node, goal| {
                let operand = find(latest, node, goal);
                shared |= !derivations.claim(operand);
                derivations.push_operand(operand);
            });
            match derivations.finish(tables, step) {
                Some(id) if !shared => latest.insert(step.node(), derivations[id].nonterminal, id),
                _ => return false,
            }
        }
        self.roots.clear();
        self.roots.extend(roots.iter().map(|&(node, goal)| find(latest, node, goal)));
        self.roots.iter().all(|&root| derivations.claim(root))
    }
}

/// What is being scheduled. `matches` is filled only once the cover has to change.
struct Input<'a, G> {
    tables: &'a Tables<'a>,
    graph: &'a G,
    matches: &'a crate::select::matches::Matches,
}

impl<G: Graph> Input<'_, G> {
    fn for_each_leaf(&self, step: Step, mut visit: impl FnMut(NodeId, u16)) {
        self.tables.for_each_leaf(self.graph, step.node(), step.production(), &mut visit);
    }

    fn cost(&self, step: Step) -> u32 {
        let mut matches = self.matches.at(step.node()).iter();
        let found = matches.find(|found| found.production == step.production());
        found.map_or(self.tables.production(step.production()).cost, |found| found.cost)
    }

    /// The chain rules that read `source` at `node`, each with its cost.
    fn chains_from(&self, node: NodeId, source: u16) -> impl Iterator<Item = (Step, u32)> {
        self.matches.at(node).iter().filter_map(move |found| {
            let production = self.tables.production(found.production);
            (production.chain && production.operands[0] == source)
                .then_some((Step::new(self.tables, node, found.production), found.cost))
        })
    }
}
