//! Finding all states, from the leaves up.

use super::derive::Deriver;
use super::{Automaton, Cell, Class, Failure, Outcome, State, Transition, divergence, groups};
use crate::limits::{self, Work};
use crate::model::Model;
use crate::normal::Normal;
use crate::numbering::Numbering;

/// What recording one transition counts as, in steps.
const TRANSITION_WORK: usize = 24;
/// The most guards that one node can be asked.
const GUARD_DEPTH: usize = 256;

struct Builder<'a> {
    automaton: Automaton,
    normal: &'a Normal,
    deriver: Deriver<'a>,
    states: Numbering<State>,
    classes: Numbering<(usize, State)>,
    work: Work,
}

impl Automaton {
    /// Without costs, the states only tell what is derivable.
    pub(crate) fn new(model: &Model, normal: &Normal, has_costs: bool) -> Result<Self, Failure> {
        let mut work = Work::new();
        let (groups, views) = groups::groups_and_views(model, normal, &mut work)?;
        let mut users = vec![Vec::new(); views.len()];
        for (index, group) in groups.iter().enumerate() {
            for (position, &view) in group.views.iter().enumerate() {
                users[view].push((index, position));
            }
        }
        // For each group and position, how many classes have been combined there so far.
        let mut combined: Vec<Vec<usize>> =
            groups.iter().map(|it| vec![0; it.views.len()]).collect();
        let mut builder = Builder {
            automaton: Self { groups, views, ..Self::default() },
            normal,
            deriver: Deriver::new(normal, has_costs),
            states: Numbering::new(),
            classes: Numbering::new(),
            work,
        };
        for group in (0..combined.len()).filter(|&group| combined[group].is_empty()) {
            builder.add_cell(group, Vec::new())?;
        }
        builder.automaton.leaf_states = builder.automaton.states.len();
        let (mut class, mut next_inspection) = (0, 16);
        while let Some(&Class { view, .. }) = builder.automaton.classes.get(class) {
            for &(group, position) in &users[view] {
                builder.combine(group, position, &combined[group])?;
                combined[group][position] += 1;
            }
            class += 1;
            if has_costs && builder.automaton.states.len() >= next_inspection {
                next_inspection = builder.automaton.states.len() * 3 / 2;
                let Builder { automaton, deriver, work, .. } = &mut builder;
                if let Some(divergence) = divergence::find(model, automaton, deriver, work)? {
                    return Err(Failure::Diverges(divergence));
                }
            }
        }
        Ok(builder.automaton)
    }
}

impl Builder<'_> {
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
        self.deriver.close(guards, &mut self.work)?;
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
        let sort = self.automaton.groups[group].sort;
        let state = self.states.number(self.deriver.state(sort));
        if state == self.automaton.states.len() {
            self.add_state(self.deriver.state(sort))?;
        }
        self.automaton.transitions.push(Transition {
            group,
            classes: classes.to_vec(),
            sample,
            guards: guards.clone(),
            is_excluded: self.deriver.is_excluded,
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
        let mut membership = Vec::new();
        for (index, view) in views.iter_mut().enumerate() {
            if state.sort != Some(view.sort) {
                continue;
            }
            self.work.spend(4 + state.costs.len())?;
            let class = self.classes.number((index, view.project(&state)));
            if class == classes.len() {
                let (seen, width) = (view.project(&state), self.normal.nonterminals());
                self.work.spend(width / 16)?;
                classes.push(Class::new(index, view.classes.len(), seen, width, states.len()));
                view.classes.push(class);
            }
            membership.push(class);
        }
        memberships.push(membership);
        states.push(state);
        Ok(())
    }
}
