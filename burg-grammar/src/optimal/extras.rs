//! The most that one derivation can add to another, over all the trees of an operand class.
//!
//! Write `extra(class, wanted, given)` for the most that the selector's derivation of the
//! nonterminal `wanted` adds to its derivation of `given`. Each such number is a *variable*. Every
//! transition into the class bounds it from below by a [`Term`]:
//!
//! ```text
//! extra(class, wanted, given) >= what is added at the node + one extra for each operand
//! ```
//!
//! The true values are the least solution of these bounds. For example, take
//!
//! ```text
//! imm = Const [0];    reg = imm [1];    reg = Add(reg, reg) [1];    reg = Add(reg, imm) [1];
//! ```
//!
//! In the class of `Const`, `extra(reg, imm)` is 1, for the chain rule. `extra(imm, reg)` is 0,
//! since the derivation of `reg` already holds `imm`. A variable can also depend on itself:
//!
//! ```text
//! a = Leaf [0];    b = Leaf [0];    a = Neg(a) [1];    b = Neg(b) [1];
//! ```
//!
//! Here `Neg` gives `extra(a, b) >= 1 + extra(a, b)`, so that variable is [`UNBOUNDED`].
//!
//! The solver starts from 0, and raises variables until no bound is broken. Its invariant is that
//! no value passes the least solution, so the values that it stops at are that solution.

use super::choice::{Choice, Term};
use super::subject::Subject;
use crate::automaton::{Automaton, ClassId, ItemId, StateId, Transition, TransitionId};
use crate::limits::{TooMuchWork, Work};
use burg_core::__private::{IdVec, define_id};

define_id! {
    /// One `extra(class, wanted, given)`.
    pub(super) struct VariableId(u32);
}

/// The value of a variable that larger trees raise without end. Sums saturate at it.
pub(super) const UNBOUNDED: u64 = u64::MAX;

/// Two items of a state, and their variable in each class of that state which sees both.
#[derive(Clone)]
pub(super) struct ItemPair {
    pub(super) wanted: ItemId,
    pub(super) given: ItemId,
    pub(super) variables: Vec<VariableId>,
}

/// A lower bound on a variable: a term, at the transition whose operand classes it reads.
#[derive(Clone, Copy)]
pub(super) struct Bound {
    pub(super) transition: TransitionId,
    pub(super) term: Term,
}

/// The variables and their values.
#[derive(Clone)]
pub(super) struct Extras {
    squares: IdVec<ClassId, Square>,
    /// What the transitions into each state have to bound.
    pub(super) pairs: IdVec<StateId, Vec<ItemPair>>,
    pub(super) values: IdVec<VariableId, u64>,
    /// The bound that last raised each variable.
    causes: IdVec<VariableId, Option<Bound>>,
    /// The last round of [`solve`](Self::solve) in which one of a class's variables rose.
    last_rise: IdVec<ClassId, usize>,
}

/// The variables of one class: a row for each wanted item, and a column for each given one.
#[derive(Clone, Copy)]
struct Square {
    start: usize,
    side: usize,
}

impl Square {
    #[inline(always)]
    fn variable(self, wanted: ItemId, given: ItemId) -> VariableId {
        VariableId::new(self.start + wanted.index() * self.side + given.index())
    }
}

impl Extras {
    /// Numbers the variables, and sets them all to 0.
    pub(super) fn new(automaton: &Automaton, work: &mut Work) -> Result<Self, TooMuchWork> {
        let mut squares = IdVec::new();
        let mut variables = 0;
        for class in &automaton.classes {
            let side = class.seen.costs.len();
            squares.push(Square { start: variables, side });
            variables += side * side;
        }
        work.spend(variables)?;
        let mut pairs = IdVec::new();
        for state in automaton.states.ids() {
            pairs.push(item_pairs(automaton, &squares, state, work)?);
        }
        Ok(Self {
            squares,
            pairs,
            values: IdVec::filled(0, variables),
            causes: IdVec::filled(None, variables),
            last_rise: IdVec::filled(0, automaton.classes.len()),
        })
    }

    /// The variable that a term reads at one operand. If both productions ask for the same
    /// nonterminal there, it is on its square's diagonal, which stays 0.
    pub(super) fn variable(
        &self,
        subject: Subject,
        transition: &Transition,
        term: Term,
        position: usize,
    ) -> VariableId {
        let class = transition.classes[position];
        let items = &subject.automaton.classes[class].items;
        let wanted = items[subject.production(term.wanted).operands[position]];
        let given = items[subject.production(term.given).operands[position]];
        let (Some(wanted), Some(given)) = (wanted, given) else {
            unreachable!("a production is a candidate only if its operands are derived")
        };
        self.squares[class].variable(wanted, given)
    }

    /// The value of a term under the present values of the variables.
    pub(super) fn value(&self, subject: Subject, transition: &Transition, term: Term) -> u64 {
        let mut value = term.here;
        if term.shares_base() {
            return value;
        }
        for position in 0..transition.classes.len() {
            let variable = self.variable(subject, transition, term, position);
            value = value.saturating_add(self.values[variable]);
        }
        value
    }

    /// Raises the variables that one choice bounds, and says whether any rose.
    pub(super) fn raise(&mut self, subject: Subject, choice: &Choice) -> bool {
        let transition = subject.transition(choice.transition);
        let mut has_risen = false;
        for pair in &self.pairs[transition.state] {
            let term = choice.between(pair.wanted, pair.given);
            let value = self.value(subject, transition, term);
            for &variable in &pair.variables {
                if value > self.values[variable] {
                    self.values[variable] = value;
                    self.causes[variable] = Some(Bound { transition: choice.transition, term });
                    has_risen = true;
                }
            }
        }
        has_risen
    }

    /// How many steps of [`Work`] it takes to look at a choice.
    pub(super) fn effort(&self, subject: Subject, choice: &Choice) -> usize {
        let transition = subject.transition(choice.transition);
        let questions = self.pairs[transition.state].len() + transition.candidates.len();
        questions * (1 + (transition.classes.len() + choice.depth()) / 8)
    }

    /// Sets every variable back to 0.
    pub(super) fn reset(&mut self) {
        self.values.fill(0);
        self.causes.fill(None);
        self.last_rise.fill(0);
    }

    /// Finds the least solution for a selector that may make any of these choices.
    pub(super) fn solve(
        &mut self,
        subject: Subject,
        choices: &[Choice],
        work: &mut Work,
    ) -> Result<(), TooMuchWork> {
        self.reset();
        let mut round = 1;
        while self.run_round(subject, choices, round, work)? {
            // Looking for cycles is dear, so it is done ever more rarely.
            if round > 1 && round.is_power_of_two() {
                work.spend(self.values.len())?;
                self.saturate_cycles(subject);
                self.last_rise.fill(round);
            }
            round += 1;
        }
        Ok(())
    }

    /// Applies each choice whose operands may have risen since its last turn, and says whether any
    /// variable rose.
    fn run_round(
        &mut self,
        subject: Subject,
        choices: &[Choice],
        round: usize,
        work: &mut Work,
    ) -> Result<bool, TooMuchWork> {
        work.spend(choices.len() / 4)?;
        let mut has_risen = false;
        for choice in choices {
            let transition = subject.transition(choice.transition);
            if self.pairs[transition.state].is_empty() {
                continue;
            }
            let rose_lately = |&class: &ClassId| self.last_rise[class] + 1 >= round;
            if round > 1 && !transition.classes.iter().any(rose_lately) {
                continue;
            }
            work.spend(self.effort(subject, choice))?;
            if self.raise(subject, choice) {
                has_risen = true;
                for &class in &subject.automaton.memberships[transition.state] {
                    self.last_rise[class] = round;
                }
            }
        }
        Ok(has_risen)
    }

    /// Makes each variable [`UNBOUNDED`] whose causes lead to a cycle.
    ///
    /// As in Bellman and Ford's algorithm, a cycle of causes gains on every turn. Waiting for it to
    /// pass the largest cost could take 2³² rounds.
    fn saturate_cycles(&mut self, subject: Subject) {
        let mut readers = IdVec::filled(Vec::new(), self.values.len());
        // How many of the variables that a variable's cause reads may still lead to a cycle.
        let mut open_inputs = IdVec::filled(0, self.values.len());
        for (variable, cause) in self.causes.entries() {
            let Some(Bound { transition, term }) = *cause else { continue };
            let transition = subject.transition(transition);
            open_inputs[variable] = transition.classes.len();
            for position in 0..transition.classes.len() {
                readers[self.variable(subject, transition, term, position)].push(variable);
            }
        }
        // A topological sort reaches just the variables that lead to no cycle.
        let mut acyclic: Vec<VariableId> =
            open_inputs.ids().filter(|&variable| open_inputs[variable] == 0).collect();
        while let Some(variable) = acyclic.pop() {
            for &reader in &readers[variable] {
                open_inputs[reader] -= 1;
                if open_inputs[reader] == 0 {
                    acyclic.push(reader);
                }
            }
        }
        for (variable, &open) in open_inputs.entries() {
            if open > 0 {
                self.values[variable] = UNBOUNDED;
            }
        }
    }
}

/// The pairs of different items that some class of a state sees, in ascending order.
fn item_pairs(
    automaton: &Automaton,
    squares: &IdVec<ClassId, Square>,
    state: StateId,
    work: &mut Work,
) -> Result<Vec<ItemPair>, TooMuchWork> {
    struct Entry {
        wanted: ItemId,
        given: ItemId,
        variable: VariableId,
    }
    let mut entries = Vec::new();
    for &class in &automaton.memberships[state] {
        let seen = &automaton.classes[class].seen.nonterminals;
        work.spend(seen.len().pow(2))?;
        if seen.len() < 2 {
            continue;
        }
        // A class numbers only the items that it sees, so its numbers are not the state's.
        let in_state = seen.iter().map(|&nonterminal| {
            automaton.states[state].item(nonterminal).expect("a class sees part of its states")
        });
        let in_state: IdVec<ItemId, ItemId> = in_state.collect();
        for (row, &wanted) in in_state.entries() {
            for (column, &given) in in_state.entries() {
                if wanted != given {
                    let variable = squares[class].variable(row, column);
                    entries.push(Entry { wanted, given, variable });
                }
            }
        }
    }
    entries.sort_unstable_by_key(|entry| {
        [entry.wanted.index(), entry.given.index(), entry.variable.index()]
    });
    let same_items =
        entries.chunk_by(|left, right| left.wanted == right.wanted && left.given == right.given);
    let pairs = same_items.map(|entries| ItemPair {
        wanted: entries[0].wanted,
        given: entries[0].given,
        variables: entries.iter().map(|entry| entry.variable).collect(),
    });
    Ok(pairs.collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optimal::exchange::Proof;
    use crate::optimal::testing::Fixture;

    /// `extra(wanted, given)` in a class of the first state at which `rule` applies.
    fn extra(fixture: &Fixture, rule: &str, wanted: &str, given: &str) -> u64 {
        let subject = fixture.subject();
        let proof = Proof::of_first_choices(subject, &fixture.possible.transitions).unwrap();
        let transition = fixture.candidate(rule).transition;
        let wanted = fixture.item(transition, wanted);
        let given = fixture.item(transition, given);
        let mut pairs = proof.extras.pairs[subject.transition(transition).state].iter();
        let pair = pairs.find(|pair| pair.wanted == wanted && pair.given == given).unwrap();
        proof.extras.values[pair.variables[0]]
    }

    #[test]
    fn a_chain_rule_adds_its_cost_one_way_only() {
        let fixture = Fixture::new(
            "start reg; imm; imm = Const [0]; reg = imm [1];
             reg = Add(reg, reg) [1]; reg = Add(reg, imm) [1];",
        );
        assert_eq!(extra(&fixture, "imm = Const [0]", "reg", "imm"), 1);
        assert_eq!(extra(&fixture, "imm = Const [0]", "imm", "reg"), 0);
    }

    fn twins(cost_of_neg: u32) -> Fixture {
        Fixture::new(&format!(
            "start stmt; a; b; stmt = Use(a) [0]; stmt = Use(b) [0]; a = Leaf [5]; b = Leaf [5];
             a = Neg(a) [{cost_of_neg}]; b = Neg(b) [{cost_of_neg}];"
        ))
    }

    #[test]
    fn a_cycle_that_gains_is_unbounded() {
        assert_eq!(extra(&twins(1), "a = Leaf [5]", "a", "b"), UNBOUNDED);
    }

    #[test]
    fn a_cycle_that_gains_nothing_keeps_its_value() {
        assert_eq!(extra(&twins(0), "a = Leaf [5]", "a", "b"), 5);
    }
}
