//! Finding all states, from the leaves up.

use super::derive::Deriver;
use super::trim::{self, Derived};
use super::{
    Automaton, Candidate, Cell, Class, Failure, Outcome, State, Transition, View, divergence,
    groups,
};
use crate::limits::{self, TooMuchWork, Work};
use crate::model::Model;
use crate::normal::Normal;
use crate::numbering::Numbering;

/// What recording one transition counts as, in steps.
const TRANSITION_WORK: usize = 24;
/// The most guards that one node can be asked.
const GUARD_DEPTH: usize = 256;
/// Each attempt at trimming keeps gaps that are this many times as wide as the one before.
const WINDOW_GROWTH: i64 = 3;
/// The widest window that is tried, as a multiple of the highest cost.
const WIDEST_WINDOW: i64 = 12;

/// What the states know about costs.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Costs {
    Ignored,
    /// All of them. The builder gives up as soon as it sees them drift.
    Exact,
    /// All of them, for as long as the work lasts.
    Unchecked,
    /// The gaps up to this width.
    Trimmed {
        window: i64,
    },
}

struct Builder<'a> {
    automaton: Automaton,
    model: &'a Model,
    normal: &'a Normal,
    costs: Costs,
    deriver: Deriver<'a>,
    states: Numbering<State>,
    classes: Numbering<(usize, State)>,
    /// Every tree of up to this many levels has its transition.
    finished_levels: usize,
    work: &'a mut Work,
}

/// The part of an automaton that small trees reach. It has no use as tables.
pub(crate) struct Explored {
    pub(crate) automaton: Automaton,
    /// It has every tree of up to this many levels; `None` if it has all trees.
    pub(crate) levels: Option<usize>,
}

impl Automaton {
    /// The exact automaton if there is one, or else a trimmed one. The error is the exact one's.
    pub(crate) fn new(model: &Model, normal: &Normal) -> Result<Self, Failure> {
        Self::build(model, normal, Costs::Exact, &mut Work::new())
            .or_else(|failure| Self::trimmed(model, normal).ok_or(failure))
    }

    /// Its states only tell what is derivable.
    pub(crate) fn without_costs(model: &Model, normal: &Normal) -> Result<Self, Failure> {
        Self::build(model, normal, Costs::Ignored, &mut Work::new())
    }

    /// Narrow windows give fewer states, so they come first. All attempts share a quarter of the
    /// limit on work, since those that succeed at all need little.
    fn trimmed(model: &Model, normal: &Normal) -> Option<Self> {
        let highest_cost = normal.productions.iter().map(|it| i64::from(it.cost)).max()?;
        let (mut window, mut work) = (1, Work::one_in(4));
        while window <= WIDEST_WINDOW * highest_cost {
            match Self::build(model, normal, Costs::Trimmed { window }, &mut work) {
                Ok(automaton) => return Some(Self { is_trimmed: true, ..automaton }),
                Err(Failure::OverTrimmed) => window *= WINDOW_GROWTH,
                Err(_) => break,
            }
        }
        None
    }

    /// Builds exact states from the leaves up, until there are no more or a limit is reached.
    pub(crate) fn explore(
        model: &Model,
        normal: &Normal,
        mut work: Work,
    ) -> Result<Explored, TooMuchWork> {
        let mut builder = Builder::new(model, normal, Costs::Unchecked, &mut work)?;
        let levels = builder.run().is_err().then_some(builder.finished_levels);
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
        Ok(builder.automaton)
    }
}

impl<'a> Builder<'a> {
    fn new(
        model: &'a Model,
        normal: &'a Normal,
        costs: Costs,
        work: &'a mut Work,
    ) -> Result<Self, TooMuchWork> {
        let (groups, views) = groups::groups_and_views(model, normal, work)?;
        Ok(Self {
            automaton: Automaton { groups, views, ..Automaton::default() },
            model,
            normal,
            costs,
            deriver: Deriver::new(normal, costs != Costs::Ignored),
            states: Numbering::new(),
            classes: Numbering::new(),
            finished_levels: 0,
            work,
        })
    }

    /// Starts with the leaves, and then combines each class in turn with all those before it.
    /// After a failure, the states and transitions so far still fit together.
    fn run(&mut self) -> Result<(), Failure> {
        let mut users = vec![Vec::new(); self.automaton.views.len()];
        for (index, group) in self.automaton.groups.iter().enumerate() {
            for (position, &view) in group.views.iter().enumerate() {
                users[view].push((index, position));
            }
        }
        // For each group and position, how many classes have been combined there so far.
        let mut combined: Vec<Vec<usize>> =
            self.automaton.groups.iter().map(|group| vec![0; group.views.len()]).collect();
        for leaves in (0..combined.len()).filter(|&group| combined[group].is_empty()) {
            self.add_cell(leaves, Vec::new())?;
        }
        self.automaton.leaf_states = self.automaton.states.len();

        let (mut class, mut end_of_level, mut next_inspection) = (0, 0, 16);
        while let Some(&Class { view, .. }) = self.automaton.classes.get(class) {
            if class == end_of_level {
                self.finished_levels += 1;
                end_of_level = self.automaton.classes.len();
            }
            for &(group, position) in &users[view] {
                self.combine(group, position, &combined[group])?;
                combined[group][position] += 1;
            }
            class += 1;
            if self.costs == Costs::Exact && self.automaton.states.len() >= next_inspection {
                next_inspection = self.automaton.states.len() * 3 / 2;
                let Self { model, automaton, deriver, work, .. } = self;
                if let Some(divergence) = divergence::find(model, automaton, deriver, work)? {
                    return Err(Failure::Diverges(divergence));
                }
            }
        }
        Ok(())
    }

    /// Adds the cells that have the next class at `position`, and earlier ones elsewhere.
    fn combine(
        &mut self,
        group: usize,
        position: usize,
        combined: &[usize],
    ) -> Result<(), Failure> {
        let others = (0..combined.len()).filter(|&other| other != position);
        let cells = others.clone().fold(1_usize, |cells, at| cells.saturating_mul(combined[at]));
        self.work.spend(cells.saturating_mul(combined.len()))?;
        for mut cell in 0..cells {
            let mut classes = Vec::with_capacity(combined.len());
            for (at, &view) in self.automaton.groups[group].views.iter().enumerate() {
                let mut rank = combined[at];
                if at != position {
                    (rank, cell) = (cell % rank, cell / rank);
                }
                classes.push(self.automaton.views[view].classes[rank]);
            }
            self.add_cell(group, classes)?;
        }
        Ok(())
    }

    fn add_cell(&mut self, group: usize, classes: Vec<usize>) -> Result<(), Failure> {
        let mut outcomes = Vec::new();
        for sample in 0..self.automaton.groups[group].samples.len() {
            let entered = &self.automaton.groups[group];
            let operands: Vec<_> = classes.iter().map(|&id| &self.automaton.classes[id]).collect();
            self.work.spend(entered.productions.len() + entered.shapes.len())?;
            self.deriver.enter(entered, entered.samples[sample], &operands);
            outcomes.push(self.ask_guards(group, &classes, sample, &mut Vec::new())?);
        }
        self.automaton.groups[group].cells.push(Cell { classes, outcomes });
        Ok(())
    }

    fn ask_guards(
        &mut self,
        group: usize,
        classes: &[usize],
        sample: usize,
        guards: &mut Vec<(u16, bool)>,
    ) -> Result<Outcome, Failure> {
        self.deriver.close(guards, self.work)?;
        if let Some(production) = self.deriver.next_guard(guards) {
            if guards.len() == GUARD_DEPTH {
                return Err(Failure::TooMuchWork);
            }
            let mut answer = |holds| {
                guards.push((production, holds));
                let outcome = self.ask_guards(group, classes, sample, guards);
                guards.pop();
                outcome
            };
            return Ok(Outcome::Guard(production, Box::new([answer(false)?, answer(true)?])));
        }
        let (candidates, chosen) = self.deriver.choices(guards);
        self.work.spend(TRANSITION_WORK + candidates.len())?;
        let mut reached = self.deriver.state(self.automaton.groups[group].sort);
        if let Costs::Trimmed { window } = self.costs {
            self.work.spend(chosen.len().pow(2) / 2 + candidates.len())?;
            let operands: Vec<_> = classes.iter().map(|&id| &self.automaton.classes[id]).collect();
            let derived = Derived {
                normal: self.normal,
                operands: &operands,
                candidates: &candidates,
                chosen: &chosen,
            };
            reached.gaps = trim::certify(&derived, window).ok_or(Failure::OverTrimmed)?;
        }
        let state = self.states.number(reached.identity());
        if state == self.automaton.states.len() {
            self.add_state(reached)?;
        }
        let is_computed =
            |it: &Candidate| self.normal.productions[it.production as usize].is_computed;
        let is_open = self.costs == Costs::Unchecked && candidates.iter().any(is_computed);
        self.automaton.transitions.push(Transition {
            group,
            classes: classes.to_vec(),
            sample,
            guards: guards.clone(),
            is_excluded: self.deriver.is_excluded || is_open,
            state,
            candidates,
            chosen,
        });
        Ok(Outcome::Transition(self.automaton.transitions.len() - 1))
    }

    fn add_state(&mut self, state: State) -> Result<(), Failure> {
        let Automaton { states, memberships, views, classes, .. } = &mut self.automaton;
        if states.len() == limits::STATES {
            return Err(Failure::TooManyStates);
        }
        let is_in_view = |view: &View| state.sort.is_some_and(|sort| view.sorts.contains(&sort));
        let viewers: Vec<usize> =
            (0..views.len()).filter(|&view| is_in_view(&views[view])).collect();
        self.work.spend(viewers.len() * (4 + state.costs.len()))?;
        let (known_classes, width) = (classes.len(), self.normal.nonterminals());
        let mut membership = Vec::new();
        for index in viewers {
            let view = &mut views[index];
            let seen = view.project(&state);
            let class = self.classes.number((index, seen.identity()));
            if class == classes.len() {
                classes.push(Class::new(index, view.classes.len(), seen, width, states.len()));
                view.classes.push(class);
            }
            membership.push(class);
        }
        memberships.push(membership);
        states.push(state);
        Ok(self.work.spend((classes.len() - known_classes) * (width / 16))?)
    }
}
