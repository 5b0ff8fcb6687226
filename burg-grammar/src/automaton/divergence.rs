//! Telling early that the states will never close.
//!
//! With `a = Neg(a) [1]` and `b = Neg(b) [2]`, each `Neg` widens the gap between `a` and `b` by 1,
//! so each depth of `Neg(Neg(..))` has a new state. The builder would find that out at its limit on
//! states, but slowly, and with nothing to tell the user.
//!
//! So we *pump* the states with the widest spread of costs. Such a state was reached along some
//! path, and we repeat the top piece of that path, here `Neg(t)`. If the costs move by the same
//! step each time, and still do far beyond every rule's cost, they drift apart for ever.
//! A miss only postpones the verdict to the limit on states.

use super::derive::Deriver;
use super::parts::{Automaton, Class, StateId, Transition};
use super::state::{ItemId, State};
use super::trees::{ExampleNode, Smallest, TreeId, Trees};
use crate::limits::{TooMuchWork, Work};
use crate::model::Model;
use burg_core::__private::{IdVec, NonterminalId};
use std::cmp::Reverse;

/// How many of the states with the widest spread are pumped.
const SUSPECTS: usize = 3;
/// The most nodes that a repeated piece of path may have.
const LONGEST_CONTEXT: usize = 6;
/// How many repetitions the costs get to settle into a steady step.
const WARM_UP: usize = 8;
/// A spread above the sum of any pattern's costs, with room to add more.
const FAR: u64 = 1 << 52;

/// Two nonterminals whose costs drift apart, and how.
pub(crate) struct Divergence {
    pub(crate) rising: NonterminalId,
    pub(crate) staying: NonterminalId,
    /// What each repetition adds to the gap.
    pub(crate) step: u64,
    /// The tree to start from.
    pub(crate) seed: String,
    /// What to wrap it in, again and again; `t` stands for the tree so far.
    pub(crate) context: String,
}

/// A [`Divergence`] before it has its example.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Drift {
    rising: NonterminalId,
    staying: NonterminalId,
    step: u64,
}

/// One node of a path.
#[derive(Clone, Copy)]
struct Link<'a> {
    transition: &'a Transition,
    /// The operand at which the path goes on.
    position: usize,
}

/// Wraps states in a context, again and again.
struct Pump<'a, 'b> {
    automaton: &'a Automaton,
    deriver: &'a mut Deriver<'b>,
    work: &'a mut Work,
    /// The transition by which each state was discovered.
    origins: IdVec<StateId, &'a Transition>,
    /// The piece of path that is repeated, from the bottom up.
    context: Vec<Link<'a>>,
}

/// Looks for drifting costs in an automaton that is still being built, and has a state.
pub(super) fn find(
    model: &Model,
    automaton: &Automaton,
    deriver: &mut Deriver,
    work: &mut Work,
) -> Result<Option<Divergence>, TooMuchWork> {
    let mut origins = IdVec::new();
    for transition in &automaton.transitions {
        if transition.state == origins.next_id() {
            origins.push(transition);
        }
    }
    let mut suspects: Vec<StateId> = origins.ids().collect();
    suspects.sort_by_cached_key(|&state| Reverse(spread(&automaton.states[state])));
    suspects.truncate(SUSPECTS);
    // The newest state is among the deepest, so it is worth a try whatever its spread.
    suspects.extend(origins.ids().next_back());

    let mut pump = Pump { automaton, deriver, work, origins, context: Vec::new() };
    for suspect in suspects {
        if let Some(drift) = pump.find_context(suspect)? {
            let seed = pump.earliest_seed(suspect, drift)?;
            return Ok(Some(pump.describe(model, drift, seed)));
        }
    }
    Ok(None)
}

/// The gap between a state's dearest and cheapest items.
fn spread(state: &State) -> u64 {
    state.costs.iter().copied().max().unwrap_or(0)
}

impl Pump<'_, '_> {
    /// Lengthens the context down the path that led to `suspect`, until repeating it shows a drift.
    fn find_context(&mut self, suspect: StateId) -> Result<Option<Drift>, TooMuchWork> {
        let Automaton { states, classes, .. } = self.automaton;
        self.context.clear();
        let mut bottom = suspect;
        while self.context.len() < LONGEST_CONTEXT {
            let transition = self.origins[bottom];
            let operands = transition.classes.iter().map(|&class| &classes[class]);
            let widest = operands.enumerate().max_by_key(|(_, class)| spread(&class.seen));
            let Some((position, class)) = widest else { break };
            self.context.insert(0, Link { transition, position });
            bottom = class.first_state;
            // A context can only be repeated if it gives the sort that it takes.
            if states[bottom].sort == states[suspect].sort
                && let Some(drift) = self.drift(&states[suspect])?
            {
                return Ok(Some(drift));
            }
        }
        Ok(None)
    }

    /// The earliest state that drifts as `suspect` does, since it has the smallest tree to show.
    fn earliest_seed(&mut self, suspect: StateId, drift: Drift) -> Result<StateId, TooMuchWork> {
        let states = &self.automaton.states;
        for seed in StateId::up_to(suspect.index()) {
            if states[seed].sort == states[suspect].sort
                && self.drift(&states[seed])? == Some(drift)
            {
                return Ok(seed);
            }
        }
        Ok(suspect)
    }

    /// How the costs drift when the context is repeated over `start`, if they do for ever.
    fn drift(&mut self, start: &State) -> Result<Option<Drift>, TooMuchWork> {
        let mut state = start.clone();
        for _ in 0..WARM_UP {
            let next = self.wrap(&state)?;
            if next == state {
                return Ok(None);
            }
            state = next;
        }
        let Some(growth) = self.growth(&state)? else { return Ok(None) };
        let Some(&step) = growth.iter().max().filter(|&&step| step > 0) else { return Ok(None) };
        // Jump far ahead. If a chain rule caps the gap at some width, the growth changes there.
        for item in growth.ids() {
            state.costs[item] += FAR / step * growth[item];
        }
        if self.growth(&state)?.as_ref() != Some(&growth) {
            return Ok(None);
        }
        // Helpers come last, so the first item with some growth is the user's if any is.
        let first_with = |amount| {
            growth.ids().find(|&item| growth[item] == amount).map(|item| state.nonterminals[item])
        };
        let pair = first_with(step).zip(first_with(0));
        Ok(pair.map(|(rising, staying)| Drift { rising, staying, step }))
    }

    /// What one more wrapping adds to each cost, if none falls and the same things are derived.
    fn growth(&mut self, state: &State) -> Result<Option<IdVec<ItemId, u64>>, TooMuchWork> {
        let next = self.wrap(state)?;
        if next.nonterminals != state.nonterminals {
            return Ok(None);
        }
        Ok(next.costs.iter().zip(&state.costs).map(|(new, old)| new.checked_sub(*old)).collect())
    }

    /// The state of the context over a tree in `state`.
    fn wrap(&mut self, state: &State) -> Result<State, TooMuchWork> {
        let automaton = self.automaton;
        let mut state = state.clone();
        for &Link { transition, position } in &self.context {
            let group = &automaton.groups[transition.group];
            let view_id = group.views[position];
            let view = &automaton.views[view_id];
            let inner = view.next_class(view_id, view.project(&state), automaton.states.next_id());
            let mut operands: Vec<&Class> =
                transition.classes.iter().map(|&class| &automaton.classes[class]).collect();
            operands[position] = &inner;
            self.deriver.enter(group, automaton.payload_class(transition), &operands);
            self.deriver.close(&transition.guards, self.work)?;
            state = self.deriver.state(group.sort);
        }
        Ok(state)
    }

    /// Spells out the seed and the context, with the smallest trees beside the path.
    fn describe(&self, model: &Model, drift: Drift, seed: StateId) -> Divergence {
        let automaton = self.automaton;
        let mut trees = Trees::default();
        let smallest = Smallest::new(automaton, &mut trees, |_| true);
        let text = |tree: Option<TreeId>| {
            let example = tree.and_then(|tree| trees.example(automaton, tree));
            example.map_or("..".to_owned(), |example| example.text(model))
        };
        let mut context = "t".to_owned();
        for &Link { transition, position } in &self.context {
            let mut operands: Vec<String> =
                transition.classes.iter().map(|&class| text(smallest.of_class[class])).collect();
            operands[position] = context;
            context = ExampleNode::new(automaton, transition, Vec::new()).text(model, operands);
        }
        let Drift { rising, staying, step } = drift;
        Divergence { rising, staying, step, seed: text(smallest.of_state[seed]), context }
    }
}

#[cfg(test)]
mod tests {
    use crate::automaton::fixture::Fixture;
    use crate::automaton::{Automaton, Failure};

    #[test]
    fn a_gap_that_matters_at_any_width_is_reported_with_its_context() {
        // `Pair` sets the gap on its left against the gap on its right, so no trimming can help.
        let (model, normal) = Fixture::normalise(
            "Leaf -> int; Neg(int) -> int; Pair(int, int) -> out;",
            "a; b; a = Leaf [0]; a = Neg(a) [1]; b = Leaf [0]; b = Neg(b) [3];
             reg = Pair(a, b) [1]; reg = Pair(b, a) [1];",
        );
        let Err(Failure::Diverges(found)) = Automaton::new(&model, &normal) else {
            panic!("expected the costs to diverge");
        };
        assert_eq!([model.name(found.rising), model.name(found.staying)], ["b", "a"]);
        assert_eq!(found.step, 2);
        assert_eq!([found.seed, found.context], ["Leaf", "Neg(t)"]);
    }
}
