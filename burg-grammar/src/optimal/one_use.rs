//! What `#[one_use]` is worth to the proof.
//!
//! The exchange condition takes a rival's operands to be free, because some other user may want
//! them. A node with one use has no other user. Suppose the selector picks
//!
//! ```text
//! reg = Add(reg, #[one_use] Load(addr)) [3]     over     reg = Add(reg, reg) [1];  reg = Load(addr) [3]
//! ```
//!
//! The plain condition fails, since 3 is more than 1. But putting the first rule in the rival's
//! place also drops the load, which nothing else needs, and that saves another 3.
//!
//! One user can still want its operand twice, if it is itself wanted as two nonterminals. So what
//! any of its other items asks of the operand is taken to stay. docs/proofs.md has the argument.

use super::extras::Subject;
use super::paths::{Choice, Term};
use super::{Proof, Violation};
use crate::limits::{TooMuchWork, Work};
use crate::normal::Normal;
use crate::numbering::Map;

/// An exchange at a node with one use.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Exchange {
    class: usize,
    /// The nonterminal that the user asks for after the exchange, and the one before it.
    wanted: u16,
    given: u16,
    /// What the user's other items may ask for, ascending.
    kept: Vec<u16>,
}

struct Judge<'a> {
    on: Subject<'a>,
    proof: &'a Proof,
    /// By class, the choices at its nodes.
    choices: Vec<Vec<&'a Choice>>,
    /// By nonterminal, whether a node that is wanted as it can be wanted as nothing else.
    is_solitary: Vec<bool>,
    /// The most that each exchange can add to a cover's cost. It is negative if it always saves.
    known: Map<Exchange, i128>,
    work: Work,
}

/// Drops the violations that cannot come about, because what the rival needs has no other use.
/// Says whether there were any.
pub(super) fn excuse(on: Subject, proof: &mut Proof) -> bool {
    let folds =
        |it: &Violation| on.0.productions[usize::from(it.term.wanted)].has_one_use.contains(&true);
    if !proof.violations.iter().any(folds) {
        return false;
    }
    let mut choices = vec![Vec::new(); on.1.classes.len()];
    for choice in &proof.choices {
        let classes = &on.1.memberships[on.1.transitions[choice.transition].state];
        classes.iter().for_each(|&class| choices[class].push(choice));
    }
    let (is_solitary, known, work) = (solitary_helpers(on.0), Map::default(), Work::new());
    let mut judge = Judge { on, proof, choices, is_solitary, known, work };
    let mut is_excused = Vec::new();
    for at_one_node in proof.violations.chunk_by(|one, next| one.choice == next.choice) {
        for violation in at_one_node {
            is_excused.push(
                folds(violation) && judge.is_harmless(violation, at_one_node).unwrap_or(false),
            );
        }
    }
    let mut verdicts = is_excused.iter();
    proof.violations.retain(|_| verdicts.next() == Some(&false));
    is_excused.contains(&true)
}

/// A helper is solitary if its node always has one use, by a user that can have no other item
/// with a base rule.
fn solitary_helpers(normal: &Normal) -> Vec<bool> {
    let mut derived_by_operator = Map::<u16, Option<u16>>::default();
    for production in &normal.productions {
        for &op in &production.operators {
            let only = derived_by_operator.entry(op).or_insert(Some(production.nonterminal));
            only.take_if(|only| *only != production.nonterminal);
        }
    }
    let mut is_solitary: Vec<bool> =
        (0..normal.nonterminals()).map(|id| id >= normal.named).collect();
    // A helper's production comes before those of its users, so users are judged first.
    for user in normal.productions.iter().rev() {
        let is_alone = is_solitary[usize::from(user.nonterminal)]
            || user.operators.iter().all(|op| derived_by_operator[op].is_some());
        for (&operand, &has_one_use) in user.operands.iter().zip(&user.has_one_use) {
            is_solitary[usize::from(operand)] &= is_alone && has_one_use;
        }
    }
    is_solitary
}

impl Judge<'_> {
    /// `neighbours` are all violations at the same kind of node.
    fn is_harmless(
        &mut self,
        violation: &Violation,
        neighbours: &[Violation],
    ) -> Result<bool, TooMuchWork> {
        let choice = &self.proof.choices[violation.choice];
        let candidates = &self.on.1.transitions[choice.transition].candidates;
        let rival = candidates[violation.rival];
        let production = |id: u16| &self.on.0.productions[usize::from(id)];
        if production(rival.production).is_chain() {
            return Ok(false);
        }
        // Any other rival at the node can be exchanged first, and so is not among these.
        let others = choice
            .chosen
            .iter()
            .map(|&it| usize::from(it))
            .chain(neighbours.iter().map(|it| it.rival));
        let others = others
            .map(|it| candidates[it])
            .filter(|it| it.item != rival.item)
            .map(|it| it.production);
        let can_stay = |&id: &u16| {
            !production(id).is_chain() && !self.is_solitary[usize::from(production(id).nonterminal)]
        };
        let others: Vec<u16> = others.filter(can_stay).collect();
        let cost = production(rival.production).cost;
        Ok(i128::from(violation.term.here) + self.at_operands(choice, violation.term, &others)?
            <= cost.into())
    }

    /// The most that the cost below a node can rise, when the base production `term.given` gives
    /// way to `term.wanted`, and the base productions `others` may stay.
    fn at_operands(
        &mut self,
        choice: &Choice,
        term: Term,
        others: &[u16],
    ) -> Result<i128, TooMuchWork> {
        let (on, mut total) = (self.on, 0);
        let (transition, production) =
            (&on.1.transitions[choice.transition], |id: u16| &on.0.productions[usize::from(id)]);
        for (position, &class) in transition.classes.iter().enumerate() {
            let operand = |id: u16| production(id).operands[position];
            total += if production(term.wanted).has_one_use[position] {
                let mut kept: Vec<u16> = others.iter().map(|&other| operand(other)).collect();
                kept.sort_unstable();
                kept.dedup();
                self.most_added(Exchange {
                    class,
                    wanted: operand(term.wanted),
                    given: operand(term.given),
                    kept,
                })?
            } else {
                self.proof.extras.values[self.proof.extras.variable(on, transition, term, position)]
                    .into()
            };
        }
        Ok(total)
    }

    fn most_added(&mut self, exchange: Exchange) -> Result<i128, TooMuchWork> {
        if let Some(&known) = self.known.get(&exchange) {
            return Ok(known);
        }
        let mut most = None;
        for choice in self.choices[exchange.class].clone() {
            self.work.spend(16 + 4 * exchange.kept.len())?;
            most = most.max(Some(self.added(choice, &exchange)?));
        }
        self.known.insert(exchange, most.unwrap_or(0));
        Ok(most.unwrap_or(0))
    }

    /// It recurses only through helpers, and so no deeper than a pattern.
    fn added(&mut self, choice: &Choice, exchange: &Exchange) -> Result<i128, TooMuchWork> {
        let transition = &self.on.1.transitions[choice.transition];
        let derived = &self.on.1.states[transition.state].nonterminals;
        let item = |id: &u16| {
            derived.binary_search(id).expect("a class derives what its users ask for") as u16
        };
        let (wanted, given) = (item(&exchange.wanted), item(&exchange.given));
        let term = choice.between(wanted, given);
        // The given derivation is dropped, up to where it joins one that stays.
        let staying = exchange.kept.iter().map(item).chain([wanted]);
        let drops = staying.map(|other| choice.between(given, other));
        let dropped = drops.clone().map(|drop| drop.here).min().unwrap_or(0);
        let is_base_dropped = drops.clone().all(|drop| drop.wanted != drop.given);
        let at_node = i128::from(term.here) - i128::from(dropped);
        if is_base_dropped && usize::from(exchange.wanted) >= self.on.0.named {
            let others: Vec<u16> = drops.take(exchange.kept.len()).map(|drop| drop.given).collect();
            return Ok(at_node + self.at_operands(choice, term, &others)?);
        }
        let below = self.proof.extras.value(self.on, transition, Term { here: 0, ..term });
        Ok(at_node + i128::from(below))
    }
}
