//! Choosing among rules that are equally cheap on trees, so that the exchange condition holds.
//! The [parent module](super) states that condition, and defines a *rival*.
//!
//! Rules that tie on trees need not tie on DAGs. For example, take
//!
//! ```text
//! imm = Const [0];    reg = imm [1];    reg = Neg(reg) [1];    reg = Neg(imm) [2];
//! ```
//!
//! Both covers of `Neg(Const)` cost 2. If the selector chooses `Neg(imm)`, it pays 2 even when the
//! constant is in a register already, and the rival's 1 beats that. If it chooses `Neg(reg)`, it
//! adds at most 1 + 1, which the rival's 2 does not beat. So only the second choice is DAG-optimal.
//!
//! The automaton arrives with a *first choice* for every tie, which follows `Preference` in
//! [`normal`](crate::normal). That is the place to change which rule wins a tie in general.
//! [`settle`] keeps the first choices if the condition holds for them. Only otherwise does it
//! search. It takes one transition at a time, and picks the [`Choice`] with the least [`Score`].
//! A choice, or *way* to break the ties, names one rule for each nonterminal that the node derives.
//!
//! A [`Proof`] is the result of testing every rival, and it may hold or fail. The search is greedy,
//! but every proof that it returns has been checked from scratch. So a poor search can miss that a
//! grammar is DAG-optimal, but never claim so falsely. Neither the first choices nor the search
//! depend on the order in which the rules were written.

use super::choice::Choice;
use super::exchange::{Proof, Violation, test_rivals};
use super::extras::Extras;
use super::subject::Subject;
use crate::automaton::{CandidateId, ItemId, TransitionId};
use crate::limits::{TooMuchWork, Work};

/// The most ways to break one transition's ties that are all tried.
const WAYS: usize = 64;
/// How often the search goes over all the transitions.
const PASSES: usize = 4;

/// A candidate that is as cheap as the one that is chosen for its item.
#[derive(Clone, Copy)]
struct Alternative {
    item: ItemId,
    candidate: CandidateId,
}

/// How bad a choice looks. The fields are compared in order, and the least score wins. Of equal
/// scores, the choice that is already in place stays.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    /// How many rivals can beat the choice when their operands are already paid for.
    violations: usize,
    /// How many of those violations waste cost on a leaf. They count as worse, because other users
    /// tend to have paid for inner nodes, and not for leaves.
    violations_on_leaves: usize,
    /// The sum of the bounds that the choice puts on the [`Extras`] of the node's classes. The
    /// tests at the node's users add those extras in, so smaller ones help them to pass.
    burden: u128,
}

/// The proof for the best choices that can be found. It need not hold. `possible` lists the
/// transitions that inputs can contain.
pub(super) fn settle(subject: Subject, possible: &[TransitionId]) -> Result<Proof, TooMuchWork> {
    let mut best = Proof::of_first_choices(subject, possible)?;
    // From here on, running out of work leaves a proof that stands.
    if best.holds() {
        // If the other ways cannot all be tested, it is safe to say that the ties may matter.
        best.rests_on_ties = !holds_for_all_ties(subject, &best, &mut Work::new()).unwrap_or(false);
    } else {
        let _ = improve(subject, &mut best, &mut Work::new());
        // The first choices failed, so a proof that holds now owes that to its ties.
        best.rests_on_ties = best.holds();
    }
    Ok(best)
}

/// Whether some other candidate is as cheap as a chosen one.
pub(super) fn has_tie(subject: Subject, choice: &Choice) -> bool {
    !alternatives(subject, choice).is_empty()
}

/// The candidates that tie with the chosen ones, for all the items of the transition.
fn alternatives(subject: Subject, choice: &Choice) -> Vec<Alternative> {
    let mut alternatives = Vec::new();
    for (id, candidate) in subject.transition(choice.transition).candidates.entries() {
        if candidate.is_cheapest && choice.chosen[candidate.item] != id {
            alternatives.push(Alternative { item: candidate.item, candidate: id });
        }
    }
    alternatives
}

/// Every other way to break the ties of one transition; `None` if there are too many.
fn other_ways(subject: Subject, choice: &Choice) -> Option<Vec<Choice>> {
    let mut ways = vec![choice.chosen.clone()];
    for Alternative { item, candidate } in alternatives(subject, choice) {
        for index in 0..ways.len() {
            // Varying a way that has changed this item already would give a duplicate.
            if ways[index][item] == choice.chosen[item] {
                let mut varied = ways[index].clone();
                varied[item] = candidate;
                ways.push(varied);
            }
        }
        if ways.len() > WAYS {
            return None;
        }
    }
    let varied = ways.into_iter().skip(1);
    Some(varied.filter_map(|chosen| Choice::new(subject, choice.transition, chosen)).collect())
}

/// The ways to break the ties of one transition that differ from `choice` in a single item.
fn single_changes(subject: Subject, choice: &Choice) -> Vec<Choice> {
    let change = |Alternative { item, candidate }| {
        let mut chosen = choice.chosen.clone();
        chosen[item] = candidate;
        Choice::new(subject, choice.transition, chosen)
    };
    alternatives(subject, choice).into_iter().filter_map(change).collect()
}

/// Whether a proof that holds would also hold for a selector that breaks each tie at random.
/// A transition with more than [`WAYS`] ways counts as too much work.
fn holds_for_all_ties(
    subject: Subject,
    proof: &Proof,
    work: &mut Work,
) -> Result<bool, TooMuchWork> {
    let mut extras = proof.extras.clone();
    let mut all_ways = Vec::new();
    let mut violations = Vec::new();
    let mut has_risen = false;
    for choice in &proof.choices {
        for way in other_ways(subject, choice).ok_or(TooMuchWork)? {
            work.spend(extras.effort(subject, &way))?;
            test_rivals(subject, &extras, &way, &mut violations);
            has_risen |= extras.raise(subject, &way);
            all_ways.push(way);
        }
    }
    if !violations.is_empty() {
        return Ok(false);
    }
    if !has_risen {
        // The solution is the same for the other ways, so every test has seen its final values.
        return Ok(true);
    }
    // Some tests saw extras that have risen since, so solve and test again with all ways at once.
    all_ways.extend_from_slice(&proof.choices);
    Ok(Proof::of_choices(subject, extras, all_ways, work)?.holds())
}

/// Replaces `best` by proofs with no more violations, until one holds or the passes run out.
///
/// Each pass goes from the leaves up. The first forgets the extras of the choices that failed, and
/// raises them from 0 as it makes its own. Each later pass judges a choice by the extras that were
/// solved for the pass before.
fn improve(subject: Subject, best: &mut Proof, work: &mut Work) -> Result<(), TooMuchWork> {
    let mut choices = best.choices.clone();
    let mut extras = best.extras.clone();
    extras.reset();
    for pass in 0..PASSES {
        let is_first_pass = pass == 0;
        let mut has_changed = false;
        for choice in &mut choices {
            has_changed |= choose_again(subject, &extras, choice, work)?;
            if is_first_pass {
                extras.raise(subject, choice);
            }
        }
        if !has_changed && !is_first_pass {
            break;
        }
        let proof = Proof::of_choices(subject, extras, choices, work)?;
        extras = proof.extras.clone();
        choices = proof.choices.clone();
        if proof.violations.len() <= best.violations.len() {
            *best = proof;
        }
        if best.holds() {
            break;
        }
    }
    Ok(())
}

/// Replaces `choice` by the best way to break its ties, and says whether that is another.
fn choose_again(
    subject: Subject,
    extras: &Extras,
    choice: &mut Choice,
    work: &mut Work,
) -> Result<bool, TooMuchWork> {
    // If the ways are too many to try, each pass changes the rule of just one item.
    let ways = other_ways(subject, choice).unwrap_or_else(|| single_changes(subject, choice));
    if ways.is_empty() {
        return Ok(false);
    }
    work.spend((ways.len() + 1) * extras.effort(subject, choice))?;
    let mut least = score(subject, extras, choice);
    let mut has_changed = false;
    for way in ways {
        let score = score(subject, extras, &way);
        if score < least {
            least = score;
            *choice = way;
            has_changed = true;
        }
    }
    Ok(has_changed)
}

fn score(subject: Subject, extras: &Extras, choice: &Choice) -> Score {
    let transition = subject.transition(choice.transition);
    let mut violations = Vec::new();
    test_rivals(subject, extras, choice, &mut violations);
    let on_leaves = violations.iter().filter(|found| wastes_on_leaf(subject, extras, found));
    let mut burden = 0;
    for pair in &extras.pairs[transition.state] {
        let value = extras.value(subject, transition, choice.between(pair.wanted, pair.given));
        // The pair has one variable in each class that sees both items, and each gets this bound.
        burden += u128::from(value) * pair.variables.len() as u128;
    }
    Score { violations: violations.len(), violations_on_leaves: on_leaves.count(), burden }
}

/// Whether the chosen derivation adds something at an operand whose class holds a leaf.
fn wastes_on_leaf(subject: Subject, extras: &Extras, violation: &Violation) -> bool {
    let automaton = subject.automaton;
    let transition = subject.transition(violation.transition);
    let term = violation.term;
    !term.shares_base()
        && transition.classes.iter().enumerate().any(|(position, &class)| {
            // Leaves are discovered first, so a class that holds one was discovered by one.
            let holds_leaf = automaton.classes[class].first_state.index() < automaton.leaf_states;
            holds_leaf && extras.values[extras.variable(subject, transition, term, position)] > 0
        })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optimal::testing::Fixture;

    #[test]
    fn a_tie_is_broken_the_way_that_passes() {
        let fixture = Fixture::new(
            "start reg; imm; imm = Const [0]; reg = imm [1];
             reg = Neg(reg) [1]; reg = Neg(imm) [2];",
        );
        let possible = &fixture.possible.transitions;
        assert!(!Proof::of_first_choices(fixture.subject(), possible).unwrap().holds());

        let proof = settle(fixture.subject(), possible).unwrap();
        assert!(proof.holds() && proof.rests_on_ties);
        let loser = fixture.candidate("reg = Neg(imm) [2]");
        assert_ne!(proof.choice_at(loser.transition).chosen[loser.candidate.item], loser.id);
    }

    #[test]
    fn a_proof_does_not_rest_on_a_harmless_tie() {
        let fixture = Fixture::new(
            "start reg; imm; imm = Const [0]; reg = imm [0];
             reg = Neg(reg) [1]; reg = Neg(imm) [1];",
        );
        let proof = settle(fixture.subject(), &fixture.possible.transitions).unwrap();
        assert!(proof.choices.iter().any(|choice| has_tie(fixture.subject(), choice)));
        assert!(proof.holds() && !proof.rests_on_ties);
    }
}
