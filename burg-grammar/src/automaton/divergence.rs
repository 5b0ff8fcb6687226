//! Telling early that the states will never close.
//!
//! A state with a wide spread of costs was reached along some path. Repeat a piece of that path:
//! if the costs move by the same step each time, and still do far beyond every rule's cost, they
//! drift apart for ever. A miss only postpones the verdict to the limit on states.

use super::derive::Deriver;
use super::{Automaton, Class, Smallest, State, Transition, Trees};
use crate::limits::{TooMuchWork, Work};
use crate::model::Model;

const SUSPECTS: usize = 3;
const LONGEST_CONTEXT: usize = 6;
const WARM_UP: usize = 8;
/// A spread above the sum of any pattern's costs, with room to add more.
const FAR: u64 = 1 << 52;

/// Two nonterminals whose costs drift apart, and how.
pub(crate) struct Divergence {
    pub(crate) rising: u16,
    pub(crate) staying: u16,
    /// What each repetition adds to the gap.
    pub(crate) step: u64,
    /// The tree to start from.
    pub(crate) seed: String,
    /// What to wrap it in, again and again; `t` stands for the tree so far.
    pub(crate) context: String,
}

/// A transition, and the operand at which the path goes on.
type Link<'a> = (&'a Transition, usize);

fn spread(state: &State) -> u64 {
    state.costs.iter().copied().max().unwrap_or(0)
}

pub(super) fn find(
    model: &Model,
    automaton: &Automaton,
    deriver: &mut Deriver,
    work: &mut Work,
) -> Result<Option<Divergence>, TooMuchWork> {
    let mut origins = Vec::new();
    for transition in &automaton.transitions {
        origins.extend((transition.state == origins.len()).then_some(transition));
    }
    let mut suspects: Vec<usize> = (0..origins.len()).collect();
    suspects.sort_by_cached_key(|&state| std::cmp::Reverse(spread(&automaton.states[state])));
    for mut state in suspects.into_iter().take(SUSPECTS).chain([origins.len() - 1]) {
        let mut context: Vec<Link> = Vec::new();
        let top = state;
        while context.len() < LONGEST_CONTEXT {
            let operands = origins[state].classes.iter().map(|&class| &automaton.classes[class]);
            let widest = operands.enumerate().max_by_key(|(_, class)| spread(&class.seen));
            let Some((position, class)) = widest else { break };
            context.insert(0, (origins[state], position));
            state = class.first_state;
            if automaton.states[state].sort != automaton.states[top].sort {
                continue;
            }
            let mut pump = Pump { automaton, deriver, work, context: &context };
            let Some(drift @ (rising, staying, step)) = pump.drift(&automaton.states[top])? else {
                continue;
            };
            // The earliest state that drifts alike has the smallest tree to show.
            let mut seed = 0;
            while seed < top
                && (automaton.states[seed].sort != automaton.states[top].sort
                    || pump.drift(&automaton.states[seed])? != Some(drift))
            {
                seed += 1;
            }
            let (seed, context) = describe(model, automaton, seed, &context);
            return Ok(Some(Divergence { rising, staying, step, seed, context }));
        }
    }
    Ok(None)
}

struct Pump<'a, 'b> {
    automaton: &'a Automaton,
    deriver: &'a mut Deriver<'b>,
    work: &'a mut Work,
    context: &'a [Link<'a>],
}

impl Pump<'_, '_> {
    fn wrap(&mut self, state: &State) -> Result<State, TooMuchWork> {
        let mut state = state.clone();
        for &(transition, position) in self.context {
            let group = &self.automaton.groups[transition.group];
            let view = &self.automaton.views[group.views[position]];
            let inner = Class::new(0, 0, view.project(&state), view.wanted.len(), 0);
            let classes = transition.classes.iter().map(|&class| &self.automaton.classes[class]);
            let mut operands: Vec<&Class> = classes.collect();
            operands[position] = &inner;
            self.deriver.enter(group, group.samples[transition.sample], &operands);
            self.deriver.close(&transition.guards, self.work)?;
            state = self.deriver.state(group.sort);
        }
        Ok(state)
    }

    /// What one more wrapping adds to each cost, if none falls and the same things are derived.
    fn growth(&mut self, state: &State) -> Result<Option<Vec<u64>>, TooMuchWork> {
        let next = self.wrap(state)?;
        let growth = next.costs.iter().zip(&state.costs).map(|(new, old)| new.checked_sub(*old));
        Ok(growth.collect::<Option<_>>().filter(|_| next.nonterminals == state.nonterminals))
    }

    fn drift(&mut self, start: &State) -> Result<Option<(u16, u16, u64)>, TooMuchWork> {
        let mut state = start.clone();
        for _ in 0..WARM_UP {
            let next = self.wrap(&state)?;
            if std::mem::replace(&mut state, next) == state {
                return Ok(None);
            }
        }
        let Some(growth) = self.growth(&state)? else { return Ok(None) };
        let Some(&step) = growth.iter().max().filter(|&&step| step > 0) else { return Ok(None) };
        for (cost, growth) in state.costs.iter_mut().zip(&growth) {
            *cost += FAR / step * growth;
        }
        // Helpers come last, so the first item with some growth is the user's if any is.
        let first = |wanted| growth.iter().position(|&growth| growth == wanted);
        let found = first(step).zip(first(0)).map(|(rising, staying)| {
            (state.nonterminals[rising], state.nonterminals[staying], step)
        });
        Ok(if self.growth(&state)?.as_ref() == Some(&growth) { found } else { None })
    }
}

fn describe(
    model: &Model,
    automaton: &Automaton,
    seed: usize,
    context: &[Link],
) -> (String, String) {
    let mut trees = Trees::default();
    let smallest = Smallest::new(automaton, &mut trees, |_| true);
    let text = |tree: Option<usize>| {
        let example = tree.and_then(|tree| trees.example(automaton, tree));
        example.map_or("..".to_owned(), |example| example.text(model))
    };
    let mut wrapped = "t".to_owned();
    for &(transition, position) in context {
        let mut operands: Vec<String> =
            transition.classes.iter().map(|&class| text(smallest.of_class[class])).collect();
        operands[position] = wrapped;
        wrapped = automaton.example_node(transition, Vec::new()).text(model, operands);
    }
    (text(smallest.of_state[seed]), wrapped)
}
