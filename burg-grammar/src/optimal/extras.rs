//! `extra(class, wanted, given)`: over all trees in an operand class, the most that the selector's
//! derivation of one nonterminal adds to its derivation of another. Each is a *variable*, and
//! together they are the least solution of a system of maxima of sums.

use super::Violation;
use super::paths::{Choice, Term};
use crate::automaton::{Automaton, Transition};
use crate::limits::{TooMuchWork, Work};
use crate::normal::Normal;

pub(super) const UNBOUNDED: u64 = u64::MAX;

/// Two items of a state, and the variables of its classes that they bound from below.
#[derive(Clone)]
pub(super) struct Target {
    pub(super) wanted: u16,
    pub(super) given: u16,
    pub(super) variables: Vec<usize>,
}

#[derive(Clone)]
pub(super) struct Extras {
    /// By class, where its square of variables starts.
    first: Vec<usize>,
    /// By state.
    pub(super) targets: Vec<Vec<Target>>,
    pub(super) values: Vec<u64>,
    /// By variable, the transition and the term that last raised it.
    causes: Vec<Option<(usize, Term)>>,
    /// By class, the last round in which one of its variables rose.
    risen: Vec<usize>,
}

/// The grammar and its automaton.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a>(pub(super) &'a Normal, pub(super) &'a Automaton);

impl Extras {
    pub(super) fn new(automaton: &Automaton, work: &mut Work) -> Result<Self, TooMuchWork> {
        let (mut first, mut variables) = (Vec::new(), 0);
        for class in &automaton.classes {
            first.push(variables);
            variables += class.seen.costs.len().pow(2);
        }
        work.spend(variables)?;
        let mut targets = Vec::new();
        for (state, classes) in automaton.states.iter().zip(&automaton.memberships) {
            let mut pairs = Vec::new();
            for &class in classes {
                let seen = &automaton.classes[class].seen.nonterminals;
                work.spend(seen.len().pow(2))?;
                let item = |id| state.nonterminals.partition_point(|other| other < id) as u16;
                let items: Vec<u16> =
                    if seen.len() > 1 { seen.iter().map(item).collect() } else { Vec::new() };
                for at in 0..items.len().pow(2) {
                    let (wanted, given) = (items[at / items.len()], items[at % items.len()]);
                    pairs.extend((wanted != given).then_some((wanted, given, first[class] + at)));
                }
            }
            pairs.sort_unstable();
            let same_items = pairs.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1));
            targets.push(Vec::from_iter(same_items.map(|pairs| {
                let variables = pairs.iter().map(|pair| pair.2).collect();
                Target { wanted: pairs[0].0, given: pairs[0].1, variables }
            })));
        }
        let (values, causes) = (vec![0; variables], vec![None; variables]);
        Ok(Self { first, targets, values, causes, risen: vec![0; automaton.classes.len()] })
    }

    /// The variable that `term` reads at one operand; one that is always 0 if it reads none.
    pub(super) fn variable(
        &self,
        on: Subject,
        transition: &Transition,
        term: Term,
        at: usize,
    ) -> usize {
        let index = transition.classes[at];
        let class = &on.1.classes[index];
        let wanted = class.items[on.0.productions[term.wanted as usize].operands[at] as usize];
        let given = class.items[on.0.productions[term.given as usize].operands[at] as usize];
        self.first[index] + wanted as usize * class.seen.costs.len() + given as usize
    }

    pub(super) fn value(&self, on: Subject, transition: &Transition, term: Term) -> u64 {
        let (mut value, mut at) = (term.here, 0);
        while term.wanted != term.given && at < transition.classes.len() {
            value = value.saturating_add(self.values[self.variable(on, transition, term, at)]);
            at += 1;
        }
        value
    }

    /// Raises the variables that one choice bounds, and says whether any rose.
    pub(super) fn raise(&mut self, on: Subject, choice: &Choice) -> bool {
        let (transition, mut rose) = (&on.1.transitions[choice.transition], false);
        for target in &self.targets[transition.state] {
            let term = choice.between(target.wanted, target.given);
            let value = self.value(on, transition, term);
            for &variable in &target.variables {
                if value > self.values[variable] {
                    self.values[variable] = value;
                    self.causes[variable] = Some((choice.transition, term));
                    rose = true;
                }
            }
        }
        rose
    }

    /// The steps that looking at a choice takes.
    pub(super) fn effort(&self, on: Subject, choice: &Choice) -> usize {
        let transition = &on.1.transitions[choice.transition];
        let questions = self.targets[transition.state].len() + transition.candidates.len();
        questions * (1 + (transition.classes.len() + choice.depth()) / 8)
    }

    pub(super) fn reset(&mut self) {
        self.values.fill(0);
        self.causes.fill(None);
        self.risen.fill(0);
    }

    /// Finds the least solution for a selector that may make any of these choices.
    pub(super) fn solve(
        &mut self,
        on: Subject,
        choices: &[Choice],
        work: &mut Work,
    ) -> Result<(), TooMuchWork> {
        self.reset();
        let (mut round, mut rose) = (0_usize, true);
        while std::mem::take(&mut rose) {
            round += 1;
            work.spend(choices.len() / 4)?;
            for choice in choices {
                let transition = &on.1.transitions[choice.transition];
                let is_stale = |&class: &usize| self.risen[class] + 1 >= round;
                if self.targets[transition.state].is_empty()
                    || !(round == 1 || transition.classes.iter().any(is_stale))
                {
                    continue;
                }
                work.spend(self.effort(on, choice))?;
                if self.raise(on, choice) {
                    rose = true;
                    let classes = &on.1.memberships[transition.state];
                    classes.iter().for_each(|&class| self.risen[class] = round);
                }
            }
            if rose && round > 1 && round.is_power_of_two() {
                work.spend(self.values.len())?;
                self.saturate_cycles(on);
                self.risen.fill(round);
            }
        }
        Ok(())
    }

    /// As in Bellman and Ford's algorithm, a cycle of causes gains on every turn. Waiting for it
    /// to pass the largest cost could take 2³² rounds.
    fn saturate_cycles(&mut self, on: Subject) {
        let mut users = vec![Vec::new(); self.values.len()];
        let mut waiting = vec![0; self.values.len()];
        for (variable, cause) in self.causes.iter().enumerate() {
            let Some((transition, term)) = *cause else { continue };
            let transition = &on.1.transitions[transition];
            waiting[variable] = transition.classes.len();
            for at in 0..transition.classes.len() {
                users[self.variable(on, transition, term, at)].push(variable);
            }
        }
        let mut finite: Vec<usize> = (0..waiting.len()).filter(|&at| waiting[at] == 0).collect();
        while let Some(variable) = finite.pop() {
            for &user in &users[variable] {
                waiting[user] -= 1;
                finite.extend((waiting[user] == 0).then_some(user));
            }
        }
        for (value, _) in self.values.iter_mut().zip(waiting).filter(|(_, waiting)| *waiting > 0) {
            *value = UNBOUNDED;
        }
    }

    /// Adds the rivals that beat one choice to `found`, under the number `index`.
    pub(super) fn test(
        &self,
        on: Subject,
        index: usize,
        choice: &Choice,
        found: &mut Vec<Violation>,
    ) {
        let transition = &on.1.transitions[choice.transition];
        for (rival, &candidate) in transition.candidates.iter().enumerate() {
            if choice.chosen[candidate.item as usize] as usize == rival {
                continue;
            }
            let Some(term) = choice.against(candidate) else { continue };
            let value = self.value(on, transition, term);
            let cost = on.0.productions[candidate.production as usize].cost as u64;
            if value > cost {
                let loss = if value == UNBOUNDED { UNBOUNDED } else { value - cost };
                found.push(Violation { choice: index, rival, term, loss });
            }
        }
    }
}
