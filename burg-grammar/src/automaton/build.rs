//! Finding all states, from the leaves up.
//!
//! This is a worklist algorithm over classes (Chase 1987). The leaves give the first states, and
//! each new state may give a new class in some views. The builder takes the classes in order of
//! discovery. It puts each at every operand position that has its view, beside all classes that
//! have already had their turn at the other positions. Each such *cell* may give new states again.
//!
//! Suppose that both operands of `Add` have one view, whose classes are `a` and `b`:
//!
//! ```text
//! a on the left:    nothing, since the right has had no class yet
//! a on the right:   Add(a, a)
//! b on the left:    Add(b, a)
//! b on the right:   Add(a, b), Add(b, b)
//! ```
//!
//! The invariant is that a group has exactly one cell for each choice among the classes that have
//! had their turn. When no class is left, the automaton is complete. The [parent module](super)
//! defines states, views and classes, and a *group* holds operators that the rules treat alike.
//!
//! # When costs drift
//!
//! With `a = Neg(a) [1]` and `b = Neg(b) [2]`, each `Neg` widens the gap between the costs of `a`
//! and `b`. We say that they *drift*. Each depth then has a new state, and the worklist never
//! empties. [`Automaton::new`] deals with that in three steps.
//!
//! 1. It builds exact states, and now and then asks [`divergence`] whether costs drift. It stops if
//!    they do, or at the limit on states or on work.
//! 2. Whatever stopped it, it starts again with [trimmed](super::trim) states. They keep the gaps
//!    up to some width, the *window*, and only bound the wider ones. If that leaves the choice of
//!    some rule in doubt, it starts again with a wider window.
//! 3. If no window works, it returns the failure of step 1, which says most about the grammar. The
//!    [prover](crate::prover) reports that, and the selector builds its states at run time.

use super::derive::Deriver;
use super::divergence::{self, Divergence};
use super::groups;
use super::parts::{
    Automaton, Candidate, Cell, Class, ClassId, GroupId, GuardAnswer, Outcome, PayloadClassId,
    StateId, Transition, TransitionId, ViewId,
};
use super::state::State;
use super::trim::DerivedTransition;
use crate::limits::{self, TooMuchWork, Work};
use crate::model::Model;
use crate::normal::Normal;
use crate::numbering::Map;
use burg_core::__private::IdVec;
use std::collections::hash_map::Entry;

/// What recording one transition counts as, in steps.
const TRANSITION_WORK: usize = 24;
/// The most guards that one node can be asked.
const GUARD_DEPTH: usize = 256;
/// How many states there are when the builder first looks for drifting costs.
const FIRST_DRIFT_CHECK: usize = 16;
/// Each attempt at trimming keeps gaps that are this many times as wide as the one before.
const WINDOW_GROWTH: i64 = 3;
/// The widest window that is tried, as a multiple of the highest cost.
const WIDEST_WINDOW: i64 = 12;

/// Why there is no automaton.
pub(crate) enum Failure {
    /// Two costs drift apart for ever.
    Diverges(Divergence),
    TooManyStates,
    TooMuchWork,
    /// A trimmed state has forgotten a difference that matters. This only asks for a wider window,
    /// and [`Automaton::new`] never returns it.
    OverTrimmed,
}

impl From<TooMuchWork> for Failure {
    fn from(_: TooMuchWork) -> Self {
        Self::TooMuchWork
    }
}

/// The part of an automaton that small trees reach. It has no use as tables.
pub(crate) struct Explored {
    pub(crate) automaton: Automaton,
    /// It has every tree of up to this many levels; `None` if it has all trees.
    pub(crate) levels: Option<usize>,
}

/// What the states know about costs.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Costs {
    /// Nothing. The states only tell what is derivable.
    Ignored,
    /// Every gap between two costs. The builder gives up as soon as it sees them drift.
    Exact,
    /// Every gap too, but the builder does not look for drift. It goes on until it meets a limit.
    ExactDespiteDrift,
    /// The gaps up to this width, and bounds on the wider ones.
    Trimmed { window: i64 },
}

impl Automaton {
    /// The exact automaton if there is one, or else a trimmed one. If both fail, the error says
    /// why there is no exact one.
    pub(crate) fn new(model: &Model, normal: &Normal) -> Result<Self, Failure> {
        Self::build(model, normal, Costs::Exact, &mut Work::new())
            .or_else(|failure| Self::trimmed(model, normal).ok_or(failure))
    }

    /// An automaton whose states only tell what is derivable.
    pub(crate) fn without_costs(model: &Model, normal: &Normal) -> Result<Self, Failure> {
        Self::build(model, normal, Costs::Ignored, &mut Work::new())
    }

    /// Narrow windows give fewer states, so they come first. All attempts share a quarter of the
    /// limit on work, since those that succeed at all need little.
    fn trimmed(model: &Model, normal: &Normal) -> Option<Self> {
        let highest_cost = normal.productions.iter().map(|production| production.cost).max()?;
        let mut work = Work::one_in(4);
        let mut window = 1;
        while window <= WIDEST_WINDOW * i64::from(highest_cost) {
            match Self::build(model, normal, Costs::Trimmed { window }, &mut work) {
                Ok(automaton) => return Some(Self { is_trimmed: true, ..automaton }),
                Err(Failure::OverTrimmed) => window *= WINDOW_GROWTH,
                // A wider window would only give more states, and take more work.
                Err(_) => break,
            }
        }
        None
    }

    /// Builds exact states from the leaves up, until there are no more or a limit is reached.
    /// A grammar without tables is searched for a counterexample to DAG-optimality among these.
    pub(crate) fn explore(
        model: &Model,
        normal: &Normal,
        mut work: Work,
    ) -> Result<Explored, TooMuchWork> {
        let mut builder = Builder::new(model, normal, Costs::ExactDespiteDrift, &mut work)?;
        let levels = match builder.run() {
            Ok(()) => None,
            Err(_) => Some(builder.finished_levels),
        };
        Ok(Explored { automaton: builder.automaton, levels })
    }

    fn build(
        model: &Model,
        normal: &Normal,
        costs: Costs,
        work: &mut Work,
    ) -> Result<Self, Failure> {
        let mut builder = Builder::new(model, normal, costs, work)?;
        builder.run()?;
        let automaton = builder.automaton;
        debug_assert!(automaton.groups.iter().all(|group| {
            let classes = group.views.iter().map(|&view| automaton.views[view].classes.len());
            group.cells.len() == classes.fold(1, usize::saturating_mul)
        }));
        Ok(automaton)
    }

    fn operand_classes(&self, classes: &[ClassId]) -> Vec<&Class> {
        let mut operands = Vec::with_capacity(classes.len());
        for &class in classes {
            operands.push(&self.classes[class]);
        }
        operands
    }
}

struct Builder<'a> {
    automaton: Automaton,
    model: &'a Model,
    normal: &'a Normal,
    costs: Costs,
    deriver: Deriver<'a>,
    /// Both are keyed by [`State::identity`].
    known_states: Map<State, StateId>,
    known_classes: IdVec<ViewId, Map<State, ClassId>>,
    /// Every tree of up to this many levels has its transition.
    finished_levels: usize,
    /// How many states there must be before the next look for drifting costs.
    next_drift_check: usize,
    work: &'a mut Work,
}

/// One operand position of a group.
#[derive(Clone, Copy)]
struct Slot {
    group: GroupId,
    position: usize,
}

/// All that is known about a node before its guards are asked.
#[derive(Clone, Copy)]
struct Input<'a> {
    group: GroupId,
    classes: &'a [ClassId],
    payload_class: PayloadClassId,
}

impl<'a> Builder<'a> {
    fn new(
        model: &'a Model,
        normal: &'a Normal,
        costs: Costs,
        work: &'a mut Work,
    ) -> Result<Self, TooMuchWork> {
        let groups::Alphabet { groups, views } = groups::alphabet(model, normal, work)?;
        Ok(Self {
            known_states: Map::default(),
            known_classes: IdVec::filled(Map::default(), views.len()),
            automaton: Automaton { groups, views, ..Automaton::default() },
            model,
            normal,
            costs,
            deriver: Deriver::new(normal, costs != Costs::Ignored),
            finished_levels: 0,
            next_drift_check: FIRST_DRIFT_CHECK,
            work,
        })
    }

    /// After a failure, the states and transitions so far still fit together.
    fn run(&mut self) -> Result<(), Failure> {
        self.add_leaves()?;
        let slots = self.slots_by_view();
        // For each group and position, how many classes have had their turn there.
        let mut turns_taken: IdVec<GroupId, Vec<usize>> =
            self.automaton.groups.iter().map(|group| vec![0; group.views.len()]).collect();
        let mut next = 0;
        // The search is breadth first, so the classes of each height of tree follow one another.
        let mut end_of_level = 0;
        while next < self.automaton.classes.len() {
            if next == end_of_level {
                self.finished_levels += 1;
                end_of_level = self.automaton.classes.len();
            }
            let view = self.automaton.classes[ClassId::new(next)].view;
            for &slot in &slots[view] {
                self.combine(slot, &turns_taken[slot.group])?;
                turns_taken[slot.group][slot.position] += 1;
            }
            next += 1;
            self.check_for_drift()?;
        }
        Ok(())
    }

    fn add_leaves(&mut self) -> Result<(), Failure> {
        for group in self.automaton.groups.ids() {
            if self.automaton.groups[group].views.is_empty() {
                self.add_cell(group, Vec::new())?;
            }
        }
        self.automaton.leaf_states = self.automaton.states.len();
        Ok(())
    }

    fn slots_by_view(&self) -> IdVec<ViewId, Vec<Slot>> {
        let mut slots = IdVec::filled(Vec::new(), self.automaton.views.len());
        for (id, group) in self.automaton.groups.entries() {
            for (position, &view) in group.views.iter().enumerate() {
                slots[view].push(Slot { group: id, position });
            }
        }
        slots
    }

    /// Looks only each time that the states have grown by half, so that looking stays cheap.
    fn check_for_drift(&mut self) -> Result<(), Failure> {
        if self.costs != Costs::Exact || self.automaton.states.len() < self.next_drift_check {
            return Ok(());
        }
        self.next_drift_check = self.automaton.states.len() * 3 / 2;
        match divergence::find(self.model, &self.automaton, &mut self.deriver, self.work)? {
            Some(divergence) => Err(Failure::Diverges(divergence)),
            None => Ok(()),
        }
    }

    /// Adds the cells that have the next class at `slot`. At each other position they have one of
    /// the first `turns_taken[position]` classes.
    fn combine(&mut self, slot: Slot, turns_taken: &[usize]) -> Result<(), Failure> {
        let mut cells = 1_usize;
        for (position, &count) in turns_taken.iter().enumerate() {
            if position != slot.position {
                cells = cells.saturating_mul(count);
            }
        }
        self.work.spend(cells.saturating_mul(turns_taken.len()))?;
        for cell in 0..cells {
            // The cell's number has a digit for each other position, in the base of its count.
            let mut digits = cell;
            let mut classes = Vec::with_capacity(turns_taken.len());
            for (position, &view) in self.automaton.groups[slot.group].views.iter().enumerate() {
                let count = turns_taken[position];
                // At `slot` itself, the next class is the one after those that have had their turn.
                let mut rank = count;
                if position != slot.position {
                    rank = digits % count;
                    digits /= count;
                }
                classes.push(self.automaton.views[view].classes[rank]);
            }
            self.add_cell(slot.group, classes)?;
        }
        Ok(())
    }

    fn add_cell(&mut self, id: GroupId, classes: Vec<ClassId>) -> Result<(), Failure> {
        let mut outcomes = IdVec::new();
        while outcomes.len() < self.automaton.groups[id].payload_classes.len() {
            let payload_class = outcomes.next_id();
            let group = &self.automaton.groups[id];
            self.work.spend(group.productions.len() + group.shapes.len())?;
            let operands = self.automaton.operand_classes(&classes);
            self.deriver.enter(group, group.payload_classes[payload_class], &operands);
            let input = Input { group: id, classes: &classes, payload_class };
            outcomes.push(self.ask_guards(input, &mut Vec::new())?);
        }
        self.automaton.groups[id].cells.push(Cell { classes, outcomes });
        Ok(())
    }

    /// What becomes of the node that the deriver has entered, given these answers so far. It tries
    /// both answers to each further guard that could matter.
    fn ask_guards(
        &mut self,
        input: Input,
        guards: &mut Vec<GuardAnswer>,
    ) -> Result<Outcome, Failure> {
        self.deriver.close(guards, self.work)?;
        let Some(production) = self.deriver.next_guard(guards) else {
            return Ok(Outcome::Transition(self.add_transition(input, guards)?));
        };
        if guards.len() == GUARD_DEPTH {
            return Err(Failure::TooMuchWork);
        }
        let mut suppose = |holds| {
            guards.push(GuardAnswer { production, holds });
            let outcome = self.ask_guards(input, guards);
            guards.pop();
            outcome.map(Box::new)
        };
        let if_fails = suppose(false)?;
        let if_holds = suppose(true)?;
        Ok(Outcome::Guard { production, if_fails, if_holds })
    }

    /// Records what the deriver has found.
    fn add_transition(
        &mut self,
        input: Input,
        guards: &[GuardAnswer],
    ) -> Result<TransitionId, Failure> {
        let choices = self.deriver.choices(guards);
        self.work.spend(TRANSITION_WORK + choices.candidates.len())?;
        let mut reached = self.deriver.state(self.automaton.groups[input.group].sort);
        if let Costs::Trimmed { window } = self.costs {
            self.work.spend(choices.chosen.len().pow(2) / 2 + choices.candidates.len())?;
            let operands = self.automaton.operand_classes(input.classes);
            let derivation =
                DerivedTransition { normal: self.normal, operands: &operands, choices: &choices };
            reached.gaps = derivation.certify(window).ok_or(Failure::OverTrimmed)?;
        }
        let state = self.intern_state(reached)?;
        // Of the builds that heed costs, only `explore` meets cost expressions. It cannot tell
        // which rule wins beside one, so it leaves such a transition out of the search.
        let is_computed =
            |candidate: &Candidate| self.normal.productions[candidate.production].is_computed;
        let winner_is_unknown =
            self.costs == Costs::ExactDespiteDrift && choices.candidates.iter().any(is_computed);
        Ok(self.automaton.transitions.push(Transition {
            group: input.group,
            classes: input.classes.to_vec(),
            payload_class: input.payload_class,
            guards: guards.to_vec(),
            is_excluded: self.deriver.is_excluded() || winner_is_unknown,
            state,
            candidates: choices.candidates,
            chosen: choices.chosen,
        }))
    }

    /// The id of a state, which is added if it is new.
    fn intern_state(&mut self, state: State) -> Result<StateId, Failure> {
        match self.known_states.entry(state.identity()) {
            Entry::Occupied(known) => Ok(*known.get()),
            Entry::Vacant(vacant) => {
                let id = *vacant.insert(self.automaton.states.next_id());
                self.add_state(state)?;
                Ok(id)
            }
        }
    }

    fn add_state(&mut self, state: State) -> Result<(), Failure> {
        if self.automaton.states.len() == limits::STATES {
            return Err(Failure::TooManyStates);
        }
        let mut views = Vec::new();
        if let Some(sort) = state.sort {
            let takes_sort = |&view: &ViewId| self.automaton.views[view].sorts.contains(&sort);
            views.extend(self.automaton.views.ids().filter(takes_sort));
        }
        self.work.spend(views.len() * (4 + state.costs.len()))?;
        let old_classes = self.automaton.classes.len();
        let membership = views.into_iter().map(|view| self.intern_class(view, &state)).collect();
        self.automaton.memberships.push(membership);
        self.automaton.states.push(state);
        // Each new class has a table with an entry for every nonterminal.
        let new_classes = self.automaton.classes.len() - old_classes;
        Ok(self.work.spend(new_classes * (self.normal.nonterminal_count() / 16))?)
    }

    /// The class in one view of the state that is about to be added.
    fn intern_class(&mut self, view: ViewId, state: &State) -> ClassId {
        let Automaton { states, views, classes, .. } = &mut self.automaton;
        let seen = views[view].project(state);
        *self.known_classes[view].entry(seen.identity()).or_insert_with(|| {
            let class = classes.push(views[view].next_class(view, seen, states.next_id()));
            views[view].classes.push(class);
            class
        })
    }
}
