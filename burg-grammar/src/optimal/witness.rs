//! The smallest tree on which a violation really loses.
//!
//! A variable's greatest value may need a large tree where a small one is already enough. So each
//! variable keeps a *front*: for each value, the smallest tree that reaches it.

use super::extras::Subject;
use super::paths::Term;
use super::{Proof, Violation};
use crate::automaton::{Size, Smallest, Trees};
use crate::limits::{self, TooMuchWork, Work};

#[derive(Clone)]
struct Point {
    value: u64,
    size: Size,
    /// The tree; or, while a term is being summed, its operands so far.
    trees: Vec<usize>,
}

struct Search<'a> {
    on: Subject<'a>,
    proof: &'a Proof,
    smallest: &'a Smallest,
    trees: &'a mut Trees,
    /// By variable. The class's smallest tree, at value 0, is left out.
    fronts: Vec<Vec<Point>>,
    /// No value above this is needed.
    enough: u64,
    largest: u64,
    work: Work,
}

/// Adds `point` unless another is as good in both value and size, and says whether it did.
fn admit(
    front: &mut Vec<Point>,
    value: u64,
    size: Size,
    trees: impl FnOnce() -> Vec<usize>,
) -> bool {
    if front.iter().any(|other| other.value >= value && other.size <= size) {
        return false;
    }
    front.retain(|other| other.value > value || other.size < size);
    front.push(Point { value, size, trees: trees() });
    true
}

/// For each violation, its smallest tree, if one is found. The search ends once each of the
/// `kinds`, which number the violations, has a tree.
pub(super) fn find(
    on: Subject,
    proof: &Proof,
    kinds: &[usize],
    smallest: &Smallest,
    trees: &mut Trees,
) -> Vec<Option<usize>> {
    let dearest = on.0.productions.iter().map(|production| production.cost).max().unwrap_or(0);
    let (fronts, enough) = (vec![Vec::new(); proof.extras.values.len()], u64::from(dearest) + 1);
    let work = Work::new();
    let mut search = Search { on, proof, smallest, trees, fronts, enough, largest: 4, work };
    let equations = search.equations();
    let mut found = vec![None; kinds.len()];
    let mut is_shown = vec![false; kinds.len()];
    while search.largest <= limits::EXAMPLE_NODES && kinds.iter().any(|&kind| !is_shown[kind]) {
        let exhausted = search.grow_fronts(&equations).is_err();
        search.work = Work::new();
        let wanted: Vec<usize> = (0..kinds.len()).filter(|&at| !is_shown[kinds[at]]).collect();
        for at in wanted {
            found[at] = search.realise(&proof.violations[at]).unwrap_or(None);
            is_shown[kinds[at]] |= found[at].is_some();
        }
        search.largest = if exhausted { u64::MAX } else { search.largest * 2 };
    }
    found
}

impl Search<'_> {
    /// The terms that can raise a variable which some violation depends on, lowest first.
    fn equations(&self) -> Vec<(usize, Term, usize)> {
        let (on, extras) = (self.on, &self.proof.extras);
        let mut terms = vec![Vec::new(); extras.values.len()];
        for choice in &self.proof.choices {
            let transition = &on.1.transitions[choice.transition];
            for target in &extras.targets[transition.state] {
                let term = choice.between(target.wanted, target.given);
                if extras.value(on, transition, term) > 0 {
                    let raised = target.variables.iter();
                    raised.for_each(|&variable| terms[variable].push((choice.transition, term)));
                }
            }
        }
        let root = |it: &Violation| (self.proof.choices[it.choice].transition, it.term);
        let mut pending: Vec<_> = self.proof.violations.iter().map(root).collect();
        let mut equations = Vec::new();
        while let Some((transition, term)) = pending.pop() {
            let transition = &on.1.transitions[transition];
            for at in 0..transition.classes.len() {
                let variable = extras.variable(on, transition, term, at);
                for (transition, term) in std::mem::take(&mut terms[variable]) {
                    equations.push((transition, term, variable));
                    pending.push((transition, term));
                }
            }
        }
        equations.sort_by_key(|equation| equation.0);
        equations
    }

    fn grow_fronts(&mut self, equations: &[(usize, Term, usize)]) -> Result<(), TooMuchWork> {
        let mut grew = true;
        while std::mem::take(&mut grew) {
            for &(transition, term, variable) in equations {
                for Point { value, size, trees } in self.sum(transition, term)? {
                    let tree = || vec![self.trees.add(self.on.1, transition, trees)];
                    grew |= value > 0 && admit(&mut self.fronts[variable], value, size, tree);
                }
            }
        }
        Ok(())
    }

    /// The front of a term at a transition.
    fn sum(&mut self, transition: usize, term: Term) -> Result<Vec<Point>, TooMuchWork> {
        let transition = &self.on.1.transitions[transition];
        self.work.spend(1)?;
        if self.smallest.size(self.trees, transition).is_none_or(|size| size.nodes > self.largest) {
            return Ok(Vec::new());
        }
        let mut sums = vec![Point {
            value: term.here.min(self.enough),
            size: Size::of(transition),
            trees: Vec::new(),
        }];
        for (at, tree) in self.smallest.operands(transition).into_iter().enumerate() {
            let front = &self.fronts[self.proof.extras.variable(self.on, transition, term, at)];
            let least = Point { value: 0, size: self.trees.size(tree), trees: vec![tree] };
            self.work.spend(sums.len() * (front.len() + 1) * (front.len() + 4))?;
            for sum in std::mem::take(&mut sums) {
                for operand in std::iter::once(&least).chain(front) {
                    let (value, size) = (sum.value + operand.value, sum.size.plus(operand.size));
                    if size.nodes <= self.largest {
                        let trees = || [&sum.trees[..], &operand.trees].concat();
                        admit(&mut sums, value.min(self.enough), size, trees);
                    }
                }
            }
        }
        Ok(sums)
    }

    fn realise(&mut self, violation: &Violation) -> Result<Option<usize>, TooMuchWork> {
        let transition = self.proof.choices[violation.choice].transition;
        let rival = self.on.1.transitions[transition].candidates[violation.rival];
        let cost = u64::from(self.on.0.productions[usize::from(rival.production)].cost);
        let losing = self.sum(transition, violation.term)?.into_iter().filter(|it| it.value > cost);
        Ok(losing
            .min_by_key(|point| point.size)
            .map(|point| self.trees.add(self.on.1, transition, point.trees)))
    }
}
