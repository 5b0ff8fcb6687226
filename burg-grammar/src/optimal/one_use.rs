//! What `#[one_use]` is worth to the proof.
//!
//! The exchange condition takes a rival's operands to be free, because some other user may want
//! them. A node with one use has no other user. Suppose the selector picks the first of these rules
//! over the other two:
//!
//! ```text
//! reg = Add(reg, #[one_use] Load(reg)) [3];    reg = Add(reg, reg) [1];    reg = Load(reg) [3];
//! ```
//!
//! The plain condition fails, since 3 is more than 1. But putting the first rule in the rival's
//! place also drops the load, which nothing else needs, and that saves another 3.
//!
//! One user can still want its operand twice, if it is itself wanted as two nonterminals. So what
//! any of its other items asks of the operand is taken to stay. docs/proofs.md has the argument.
//!
//! Every number here is an upper bound on what an exchange adds to the cost of a cover. When in
//! doubt, or out of work, a violation is not excused.

use super::choice::{Choice, Term};
use super::exchange::{Proof, Violation};
use super::subject::Subject;
use crate::automaton::{ClassId, Transition};
use crate::limits::{TooMuchWork, Work};
use crate::normal::Normal;
use crate::numbering::Map;
use burg_core::__private::{IdVec, NonterminalId, OperatorId, ProductionId};

/// What an exchange does to an operand with one use.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Exchange {
    class: ClassId,
    /// The nonterminal that the user asks for after the exchange.
    wanted: NonterminalId,
    /// The nonterminal that it asks for before.
    given: NonterminalId,
    /// What the user's other items may ask for, ascending.
    kept: Vec<NonterminalId>,
}

struct Judge<'a> {
    subject: Subject<'a>,
    proof: &'a Proof,
    /// The choices at the nodes of each class.
    choices: IdVec<ClassId, Vec<&'a Choice>>,
    /// Whether a node that is wanted as this nonterminal can be wanted as nothing else.
    is_solitary: IdVec<NonterminalId, bool>,
    /// The most that each exchange can add to a cover's cost. It is negative if it always saves.
    known: Map<Exchange, i128>,
    work: Work,
}

/// Drops the violations that cannot come about, because what the rival needs has no other use.
/// Says whether there were any.
pub(super) fn excuse(subject: Subject, proof: &mut Proof) -> bool {
    let marks_an_operand = |violation: &Violation| {
        subject.production(violation.term.wanted).has_one_use.contains(&true)
    };
    if !proof.violations.iter().any(marks_an_operand) {
        return false;
    }
    let mut judge = Judge::new(subject, proof);
    let mut is_excused = Vec::new();
    for neighbours in proof.violations.chunk_by(|left, right| left.transition == right.transition) {
        for violation in neighbours {
            is_excused.push(
                marks_an_operand(violation)
                    && judge.is_harmless(violation, neighbours).unwrap_or(false),
            );
        }
    }
    debug_assert_eq!(is_excused.len(), proof.violations.len());
    let mut verdicts = is_excused.iter();
    proof.violations.retain(|_| verdicts.next() != Some(&true));
    is_excused.contains(&true)
}

/// A helper is solitary if its node always has one use, by a user that can have no other item
/// with a base rule.
fn solitary_helpers(normal: &Normal) -> IdVec<NonterminalId, bool> {
    // What an operator's base rules derive, or `None` if that is more than one nonterminal.
    let mut sole_result = Map::<OperatorId, Option<NonterminalId>>::default();
    for production in &normal.productions {
        for &operator in &production.operators {
            let result = sole_result.entry(operator).or_insert(Some(production.nonterminal));
            if *result != Some(production.nonterminal) {
                *result = None;
            }
        }
    }
    let nonterminals = NonterminalId::up_to(normal.nonterminal_count());
    let mut is_solitary: IdVec<NonterminalId, bool> =
        nonterminals.map(|nonterminal| !normal.is_named(nonterminal)).collect();
    // A helper's production comes before those of its users, so users are judged first.
    for user in normal.productions.iter().rev() {
        let is_alone_at_its_node = is_solitary[user.nonterminal]
            || user.operators.iter().all(|operator| sole_result[operator].is_some());
        for (&operand, &has_one_use) in user.operands.iter().zip(&user.has_one_use) {
            is_solitary[operand] &= is_alone_at_its_node && has_one_use;
        }
    }
    is_solitary
}

impl<'a> Judge<'a> {
    fn new(subject: Subject<'a>, proof: &'a Proof) -> Self {
        let mut choices = IdVec::filled(Vec::new(), subject.automaton.classes.len());
        for choice in &proof.choices {
            let state = subject.transition(choice.transition).state;
            for &class in &subject.automaton.memberships[state] {
                choices[class].push(choice);
            }
        }
        let is_solitary = solitary_helpers(subject.normal);
        Self { subject, proof, choices, is_solitary, known: Map::default(), work: Work::new() }
    }

    /// Whether the exchange adds no more than the rival costs, once all that it drops is counted.
    /// `neighbours` are all the violations at the same transition.
    fn is_harmless(
        &mut self,
        violation: &Violation,
        neighbours: &[Violation],
    ) -> Result<bool, TooMuchWork> {
        let transition = self.subject.transition(violation.transition);
        let rival = self.subject.production(transition.candidates[violation.rival].production);
        if rival.is_chain() {
            return Ok(false);
        }
        let staying = self.staying_productions(violation, neighbours);
        let below = self.added_at_operands(transition, violation.term, &staying)?;
        Ok(i128::from(violation.term.here) + below <= i128::from(rival.cost))
    }

    /// The base productions that a cover may use for the other items at a violation's node.
    fn staying_productions(
        &self,
        violation: &Violation,
        neighbours: &[Violation],
    ) -> Vec<ProductionId> {
        let candidates = &self.subject.transition(violation.transition).candidates;
        let exchanged_item = candidates[violation.rival].item;
        // A rival that passes the plain test can be exchanged first, and so is not among these.
        let chosen = self.proof.choice_at(violation.transition).chosen.iter().copied();
        let failed_rivals = neighbours.iter().map(|neighbour| neighbour.rival);
        let mut staying = Vec::new();
        for id in chosen.chain(failed_rivals) {
            let candidate = candidates[id];
            let production = self.subject.production(candidate.production);
            if candidate.item != exchanged_item
                && !production.is_chain()
                && !self.is_solitary[production.nonterminal]
            {
                staying.push(candidate.production);
            }
        }
        staying
    }

    /// The most that the cost below a node can rise, when the base production `term.given` gives
    /// way to `term.wanted`, and the base productions `staying` may stay.
    fn added_at_operands(
        &mut self,
        transition: &Transition,
        term: Term,
        staying: &[ProductionId],
    ) -> Result<i128, TooMuchWork> {
        let subject = self.subject;
        let mut total = 0;
        for (position, &class) in transition.classes.iter().enumerate() {
            if !subject.production(term.wanted).has_one_use[position] {
                // This operand may be shared, so nothing is dropped there.
                let extras = &self.proof.extras;
                let variable = extras.variable(subject, transition, term, position);
                total += i128::from(extras.values[variable]);
                continue;
            }
            let operand = |production| subject.production(production).operands[position];
            let mut kept: Vec<NonterminalId> = staying.iter().copied().map(operand).collect();
            kept.sort_unstable();
            kept.dedup();
            let exchange =
                Exchange { class, wanted: operand(term.wanted), given: operand(term.given), kept };
            total += self.added_in_class(exchange)?;
        }
        Ok(total)
    }

    /// The most that an exchange adds at any node of its class, and below that node.
    fn added_in_class(&mut self, exchange: Exchange) -> Result<i128, TooMuchWork> {
        if let Some(&known) = self.known.get(&exchange) {
            return Ok(known);
        }
        let mut most = None;
        for choice in self.choices[exchange.class].clone() {
            self.work.spend(16 + 4 * exchange.kept.len())?;
            most = most.max(Some(self.added_by_choice(choice, &exchange)?));
        }
        let most = most.unwrap_or(0);
        self.known.insert(exchange, most);
        Ok(most)
    }

    /// The most that an exchange adds at a node where the selector makes this choice, and below it.
    /// It recurses only through helpers, and so no deeper than a pattern.
    fn added_by_choice(
        &mut self,
        choice: &Choice,
        exchange: &Exchange,
    ) -> Result<i128, TooMuchWork> {
        let transition = self.subject.transition(choice.transition);
        let state = &self.subject.automaton.states[transition.state];
        let item =
            |nonterminal| state.item(nonterminal).expect("a class derives what its users ask for");
        let wanted = item(exchange.wanted);
        let given = item(exchange.given);
        let term = choice.between(wanted, given);

        // The given derivation is dropped, up to where it joins the wanted one or one that is kept.
        let beyond_wanted = choice.between(given, wanted);
        let mut dropped = beyond_wanted.here;
        let mut is_base_dropped = !beyond_wanted.shares_base();
        let mut kept_bases = Vec::new();
        for &kept in &exchange.kept {
            let beyond_kept = choice.between(given, item(kept));
            dropped = dropped.min(beyond_kept.here);
            is_base_dropped &= !beyond_kept.shares_base();
            kept_bases.push(beyond_kept.given);
        }

        let goes_on_in_pattern = !self.subject.normal.is_named(exchange.wanted);
        let below = if is_base_dropped && goes_on_in_pattern {
            self.added_at_operands(transition, term, &kept_bases)?
        } else {
            i128::from(self.proof.extras.value(self.subject, transition, Term { here: 0, ..term }))
        };
        Ok(i128::from(term.here) - i128::from(dropped) + below)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optimal::testing::Fixture;

    /// Whether the module's example, with this operand and these further rules, is excused.
    fn is_excused(operand: &str, further_rules: &str) -> bool {
        let fixture = Fixture::new(&format!(
            "start reg; reg = Leaf [0]; reg = Load(reg) [3]; reg = Add(reg, reg) [1];
             reg = Add(reg, {operand}) [3]; {further_rules}"
        ));
        let subject = fixture.subject();
        let mut proof = Proof::of_first_choices(subject, &fixture.possible.transitions).unwrap();
        assert!(!proof.holds());
        excuse(subject, &mut proof);
        proof.holds()
    }

    #[test]
    fn only_a_marked_operand_is_dropped() {
        assert!(is_excused("#[one_use] Load(reg)", ""));
        assert!(!is_excused("Load(reg)", ""));
    }

    #[test]
    fn another_item_of_the_user_keeps_the_operand_alive() {
        assert!(!is_excused("#[one_use] Load(reg)", "flags; flags = Add(reg, reg) [1];"));
    }
}
