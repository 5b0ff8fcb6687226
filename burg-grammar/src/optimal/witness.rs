//! The smallest tree on which a violation really loses.
//!
//! A violation says that *some* tree makes a term exceed the rival's cost. The variables' greatest
//! values may need large trees, or have no bound, where a small tree is already enough. So each
//! variable keeps a *front*: for each value, the smallest known tree that reaches it. For example,
//!
//! ```text
//! a = Leaf [0];    a = Neg(a) [1];    stmt = Use(a) [0];
//! b = Leaf [0];    b = Neg(b) [1];    stmt = Use(b) [0];
//! ```
//!
//! has an unbounded `extra(a, b)`. Its front has `Neg(Leaf)` at value 1, and `Neg(Neg(Leaf))` at
//! value 2. The rival `Use(b)` costs 0, so value 1 is enough, and the witness is `Use(Neg(Leaf))`.
//!
//! No point of a front is as good as another in both value and size. The fronts are grown under a
//! limit on nodes, which doubles until each pair of rules has a witness.

use super::exchange::{Proof, RulePair, Violation, greater_loss};
use super::extras::{Bound, VariableId};
use super::subject::Subject;
use crate::automaton::{Smallest, TreeId, TreeSize, Trees};
use crate::limits::{self, TooMuchWork, Work};
use crate::numbering::Map;
use crate::possible::Possible;
use burg_core::__private::{IdVec, define_id};

define_id! {
    /// A [`Case`].
    struct CaseId(u32);
}

/// The limit on nodes that the search starts with.
const FIRST_LIMIT: u64 = 4;

/// A tree on which one rule beats another, if the rival's operands are shared.
pub(super) struct Witness<'a> {
    pub(super) violation: &'a Violation,
    pub(super) tree: TreeId,
    /// The most that any violation with the same two rules loses; `None` if there is no most.
    pub(super) most_lost: Option<u64>,
}

/// All the violations with the same two rules.
struct Case<'a> {
    violations: Vec<&'a Violation>,
    /// The one with the smallest tree, once any has a tree.
    witness: Option<Witness<'a>>,
}

/// A tree, or a list of operands, that reaches a value.
#[derive(Clone)]
struct Point<T> {
    value: u64,
    size: TreeSize,
    reached_by: T,
}

/// A bound, and the variable that it raises.
struct Equation {
    variable: VariableId,
    bound: Bound,
}

struct Search<'a> {
    subject: Subject<'a>,
    proof: &'a Proof,
    smallest: &'a Smallest,
    trees: &'a mut Trees,
    /// The class's smallest tree, which reaches value 0, is left out.
    fronts: IdVec<VariableId, Vec<Point<TreeId>>>,
    /// This value beats every rival, so higher ones are cut down to it.
    enough: u64,
    node_limit: u64,
    work: Work,
}

/// The smallest witness that is found for each pair of rules, in order of their first violations.
/// The trees are added to those of `possible`.
pub(super) fn find<'p>(
    subject: Subject,
    proof: &'p Proof,
    possible: &mut Possible,
) -> Vec<Witness<'p>> {
    let mut cases = IdVec::<CaseId, Case>::new();
    let mut case_of_pair = Map::<RulePair, CaseId>::default();
    // The violations are tried in their own order, which decides who gets the work if it is short.
    let mut case_of_violation = Vec::new();
    for violation in &proof.violations {
        let case = *case_of_pair
            .entry(violation.rivalry(subject).rules())
            .or_insert_with(|| cases.push(Case { violations: Vec::new(), witness: None }));
        cases[case].violations.push(violation);
        case_of_violation.push(case);
    }

    let mut search = Search::new(subject, proof, possible);
    let equations = search.equations();
    while search.node_limit <= limits::EXAMPLE_NODES {
        let is_open: IdVec<CaseId, bool> =
            cases.iter().map(|case| case.witness.is_none()).collect();
        if !is_open.contains(&true) {
            break;
        }
        let grown = search.grow_fronts(&equations);
        search.work = Work::new();
        for (violation, &case) in proof.violations.iter().zip(&case_of_violation) {
            if is_open[case]
                && let Ok(Some(tree)) = search.losing_tree(violation)
            {
                cases[case].offer(violation, tree, search.trees);
            }
        }
        if grown.is_err() {
            break;
        }
        search.node_limit *= 2;
    }
    cases.into_iter().filter_map(|case| case.witness).collect()
}

impl<'a> Case<'a> {
    /// Makes this tree the witness, unless the present one is as small.
    fn offer(&mut self, violation: &'a Violation, tree: TreeId, trees: &Trees) {
        if self.witness.as_ref().is_none_or(|known| trees.size(tree) < trees.size(known.tree)) {
            let losses = self.violations.iter().map(|violation| violation.loss);
            let most_lost = losses.fold(Some(0), greater_loss);
            self.witness = Some(Witness { violation, tree, most_lost });
        }
    }
}

/// Adds a point to a front unless another is as good in both value and size. Says whether it did.
fn admit<T>(
    front: &mut Vec<Point<T>>,
    value: u64,
    size: TreeSize,
    reached_by: impl FnOnce() -> T,
) -> bool {
    if front.iter().any(|known| known.value >= value && known.size <= size) {
        return false;
    }
    front.retain(|known| known.value > value || known.size < size);
    front.push(Point { value, size, reached_by: reached_by() });
    true
}

impl<'a> Search<'a> {
    fn new(subject: Subject<'a>, proof: &'a Proof, possible: &'a mut Possible) -> Self {
        let costs = subject.normal.productions.iter().map(|production| production.cost);
        Self {
            subject,
            proof,
            smallest: &possible.smallest,
            trees: &mut possible.trees,
            fronts: IdVec::filled(Vec::new(), proof.extras.values.len()),
            enough: u64::from(costs.max().unwrap_or(0)) + 1,
            node_limit: FIRST_LIMIT,
            work: Work::new(),
        }
    }

    /// For each variable, the bounds that can raise it above 0.
    fn positive_bounds(&self) -> IdVec<VariableId, Vec<Bound>> {
        let extras = &self.proof.extras;
        let mut bounds = IdVec::filled(Vec::new(), extras.values.len());
        for choice in &self.proof.choices {
            let transition = self.subject.transition(choice.transition);
            for pair in &extras.pairs[transition.state] {
                let term = choice.between(pair.wanted, pair.given);
                if extras.value(self.subject, transition, term) > 0 {
                    for &variable in &pair.variables {
                        bounds[variable].push(Bound { transition: choice.transition, term });
                    }
                }
            }
        }
        bounds
    }

    /// The equations of the variables that some violation depends on, roughly from the leaves up.
    fn equations(&self) -> Vec<Equation> {
        let mut unvisited = self.positive_bounds();
        let mut pending: Vec<Bound> = self.proof.violations.iter().map(bound_of).collect();
        let mut equations = Vec::new();
        while let Some(Bound { transition, term }) = pending.pop() {
            let transition = self.subject.transition(transition);
            for position in 0..transition.classes.len() {
                let variable = self.proof.extras.variable(self.subject, transition, term, position);
                for bound in std::mem::take(&mut unvisited[variable]) {
                    equations.push(Equation { variable, bound });
                    pending.push(bound);
                }
            }
        }
        equations.sort_by_key(|equation| equation.bound.transition);
        equations
    }

    /// Applies the equations until no front gains a point within the limit on nodes.
    fn grow_fronts(&mut self, equations: &[Equation]) -> Result<(), TooMuchWork> {
        let automaton = self.subject.automaton;
        let mut has_grown = true;
        while has_grown {
            has_grown = false;
            for &Equation { variable, bound } in equations {
                for Point { value, size, reached_by: operands } in self.front_of(bound)? {
                    let tree = || self.trees.add(automaton, bound.transition, operands);
                    if value > 0 && admit(&mut self.fronts[variable], value, size, tree) {
                        has_grown = true;
                    }
                }
            }
        }
        Ok(())
    }

    /// The front of a bound: for each value, the operands of the smallest tree that reaches it.
    fn front_of(&mut self, bound: Bound) -> Result<Vec<Point<Vec<TreeId>>>, TooMuchWork> {
        let transition = self.subject.transition(bound.transition);
        self.work.spend(1)?;
        let least_size = self.smallest.size(self.trees, transition);
        if least_size.is_none_or(|size| size.nodes > self.node_limit) {
            return Ok(Vec::new());
        }
        // Start with the node alone, and add one operand after another in every useful way.
        let mut sums = vec![Point {
            value: bound.term.here.min(self.enough),
            size: TreeSize::of(transition),
            reached_by: Vec::new(),
        }];
        for (position, tree) in self.smallest.operands(transition).into_iter().enumerate() {
            let extras = &self.proof.extras;
            let variable = extras.variable(self.subject, transition, bound.term, position);
            let front = &self.fronts[variable];
            let smallest = Point { value: 0, size: self.trees.size(tree), reached_by: tree };
            self.work.spend(sums.len() * (front.len() + 1) * (front.len() + 4))?;
            for sum in std::mem::take(&mut sums) {
                for operand in std::iter::once(&smallest).chain(front) {
                    let size = sum.size.plus(operand.size);
                    if size.nodes <= self.node_limit {
                        let value = (sum.value + operand.value).min(self.enough);
                        let operands = || [&sum.reached_by[..], &[operand.reached_by]].concat();
                        admit(&mut sums, value, size, operands);
                    }
                }
            }
        }
        Ok(sums)
    }

    /// The smallest tree so far on which the chosen derivation adds more than the rival costs.
    fn losing_tree(&mut self, violation: &Violation) -> Result<Option<TreeId>, TooMuchWork> {
        let subject = self.subject;
        let rival = subject.production_at(violation.transition, violation.rival);
        let cost = u64::from(subject.production(rival).cost);
        let front = self.front_of(bound_of(violation))?;
        let losing = front.into_iter().filter(|point| point.value > cost);
        let Some(smallest) = losing.min_by_key(|point| point.size) else { return Ok(None) };
        Ok(Some(self.trees.add(subject.automaton, violation.transition, smallest.reached_by)))
    }
}

fn bound_of(violation: &Violation) -> Bound {
    Bound { transition: violation.transition, term: violation.term }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optimal::testing::Fixture;

    #[test]
    fn the_witness_is_just_large_enough_to_beat_the_rival() {
        let fixture = Fixture::new(
            "start stmt; a; b; stmt = Use(a) [0]; stmt = Use(b) [4];
             a = Leaf [0]; a = Neg(a) [1]; b = Leaf [0]; b = Neg(b) [1];",
        );
        let subject = fixture.subject();
        let mut possible = Possible::new(subject.automaton);
        let proof = Proof::of_first_choices(subject, &possible.transitions).unwrap();
        let witnesses = find(subject, &proof, &mut possible);
        let [witness] = &witnesses[..] else { panic!("one pair of rules conflicts") };
        let example = possible.trees.example(subject.automaton, witness.tree).unwrap();
        assert_eq!(example.text(&fixture.grammar.model), "Use(Neg(Neg(Neg(Neg(Neg(Leaf))))))");
        assert_eq!(witness.most_lost, None);
    }
}
