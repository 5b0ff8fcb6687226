//! Choosing among rules that are equally cheap on trees, so that the condition holds.
//!
//! The search is greedy, but whatever it settles on is checked from scratch. Neither step sees
//! the order in which the rules were written.

use super::extras::{Extras, Subject};
use super::paths::{Choice, Term};
use super::{Proof, Violation};
use crate::automaton::Automaton;
use crate::limits::{TooMuchWork, Work};
use crate::normal::Normal;

/// The most ways to break one transition's ties that are all tried.
const WAYS: usize = 64;
const ATTEMPTS: usize = 4;

/// Checks the condition with the ties as the automaton's builder left them.
pub(super) fn check_first_choices(
    normal: &Normal,
    automaton: &Automaton,
    possible: &[usize],
) -> Result<Proof, TooMuchWork> {
    let (on, mut work) = (Subject(normal, automaton), Work::new());
    let first_choice = |&index: &usize| {
        let transition = &automaton.transitions[index];
        Choice::new(normal, index, transition, transition.chosen.clone())
            .expect("no cycle is chosen")
    };
    let choices = possible.iter().map(first_choice).collect();
    check(on, Extras::new(automaton, &mut work)?, choices, &mut work)
}

pub(super) fn settle(
    normal: &Normal,
    automaton: &Automaton,
    possible: &[usize],
) -> Result<Proof, TooMuchWork> {
    let on = Subject(normal, automaton);
    let mut best = check_first_choices(normal, automaton, possible)?;
    if best.holds() {
        // Running out of work here or below leaves a verdict that stands.
        best.rests_on_ties = !holds_for_all_ties(on, &best, &mut Work::new()).unwrap_or(false);
        return Ok(best);
    }
    let _ = improve(on, &mut best, &mut Work::new());
    best.rests_on_ties = best.holds();
    Ok(best)
}

fn check(
    on: Subject,
    mut extras: Extras,
    choices: Vec<Choice>,
    work: &mut Work,
) -> Result<Proof, TooMuchWork> {
    extras.solve(on, &choices, work)?;
    let mut violations = Vec::new();
    for (index, choice) in choices.iter().enumerate() {
        extras.test(on, index, choice, &mut violations);
    }
    Ok(Proof { choices, extras, violations, rests_on_ties: false })
}

/// The candidates that could replace the chosen ones.
pub(super) fn alternatives(on: Subject, choice: &Choice) -> Vec<(usize, u16)> {
    let mut alternatives = Vec::new();
    for (at, candidate) in on.1.transitions[choice.transition].candidates.iter().enumerate() {
        if candidate.is_cheapest && choice.chosen[candidate.item as usize] as usize != at {
            alternatives.push((candidate.item as usize, at as u16));
        }
    }
    alternatives
}

/// Every other way to break the ties of one transition; `None` if there are too many.
fn other_ways(on: Subject, choice: &Choice) -> Option<Vec<Choice>> {
    let mut ways = vec![choice.chosen.clone()];
    for (item, candidate) in alternatives(on, choice) {
        for way in 0..ways.len() {
            if ways[way][item] == choice.chosen[item] {
                let mut other = ways[way].clone();
                other[item] = candidate;
                ways.push(other);
            }
        }
        if ways.len() > WAYS {
            return None;
        }
    }
    let transition = &on.1.transitions[choice.transition];
    let complete = |chosen| Choice::new(on.0, choice.transition, transition, chosen);
    Some(ways.into_iter().skip(1).filter_map(complete).collect())
}

fn holds_for_all_ties(on: Subject, proof: &Proof, work: &mut Work) -> Result<bool, TooMuchWork> {
    let (mut others, mut violations, mut extras) = (Vec::new(), Vec::new(), proof.extras.clone());
    let mut rose = false;
    for choice in &proof.choices {
        for other in other_ways(on, choice).ok_or(TooMuchWork)? {
            work.spend(extras.effort(on, &other))?;
            extras.test(on, 0, &other, &mut violations);
            rose |= extras.raise(on, &other);
            others.push(other);
        }
    }
    if !violations.is_empty() || !rose {
        return Ok(violations.is_empty());
    }
    others.extend_from_slice(&proof.choices);
    Ok(check(on, extras, others, work)?.holds())
}

/// Goes from the leaves up twice over: first with what is known below each transition, then
/// with the solution for the previous choices.
fn improve(on: Subject, best: &mut Proof, work: &mut Work) -> Result<(), TooMuchWork> {
    let (mut extras, mut choices) = (best.extras.clone(), best.choices.clone());
    extras.reset();
    for attempt in 0..ATTEMPTS {
        let mut changed = false;
        for choice in &mut choices {
            changed |= choose(on, &extras, choice, work)?;
            if attempt == 0 {
                extras.raise(on, choice);
            }
        }
        if !changed && attempt > 0 {
            break;
        }
        let proof = check(on, extras, choices, work)?;
        (extras, choices) = (proof.extras.clone(), proof.choices.clone());
        if proof.violations.len() <= best.violations.len() {
            *best = proof;
        }
        if best.holds() {
            break;
        }
    }
    Ok(())
}

/// Prefers fewer violations here; then fewer that waste cost on a leaf, since it is inner nodes
/// that others tend to have paid for; then smaller extras for the users above.
fn score(on: Subject, extras: &Extras, choice: &Choice) -> (usize, usize, u128) {
    let (transition, mut violations) = (&on.1.transitions[choice.transition], Vec::new());
    extras.test(on, 0, choice, &mut violations);
    let burden = extras.targets[transition.state].iter().map(|target| {
        let value = extras.value(on, transition, choice.between(target.wanted, target.given));
        u128::from(value) * target.variables.len() as u128
    });
    let wastes_on_leaf = |violation: &&Violation| {
        let Term { wanted, given, .. } = violation.term;
        transition.classes.iter().enumerate().any(|(at, &class)| {
            wanted != given
                && on.1.classes[class].first_state < on.1.leaf_states
                && extras.values[extras.variable(on, transition, violation.term, at)] > 0
        })
    };
    (violations.len(), violations.iter().filter(wastes_on_leaf).count(), burden.sum())
}

/// Replaces `choice` by the best way to break its ties, and says whether that is another.
fn choose(
    on: Subject,
    extras: &Extras,
    choice: &mut Choice,
    work: &mut Work,
) -> Result<bool, TooMuchWork> {
    let transition = &on.1.transitions[choice.transition];
    let one_change = |(item, candidate): (usize, u16)| {
        let mut chosen = choice.chosen.clone();
        chosen[item] = candidate;
        Choice::new(on.0, choice.transition, transition, chosen)
    };
    let others = other_ways(on, choice)
        .unwrap_or_else(|| alternatives(on, choice).into_iter().filter_map(one_change).collect());
    if others.is_empty() {
        return Ok(false);
    }
    work.spend((others.len() + 1) * extras.effort(on, choice))?;
    let (mut least, mut changed) = (score(on, extras, choice), false);
    for other in others {
        let score = score(on, extras, &other);
        if score < least {
            (least, *choice, changed) = (score, other, true);
        }
    }
    Ok(changed)
}
