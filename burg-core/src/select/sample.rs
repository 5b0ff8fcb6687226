//! Small inputs that exercise each rule.
//!
//! The grammar's automaton gave the shape of each input, and for each payload a span within which
//! it changes nothing. Only guards are left to satisfy, which is done by trial. For the rule
//! `reg = Mul(reg, Const(k)) if k.count_ones() == 1`, the shape is `Mul(Get, Const)`. Trying
//! 0 for the constant fails, and 1 succeeds.

use super::{Actions, Selector};
use crate::ids::RuleId;
use crate::tables::{Condition, SampleNode};
use crate::{Dag, Graph, NodeId, Operator};
use alloc::vec::Vec;

/// A small tree whose cover uses a certain rule.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sample<Op, Goal> {
    /// The rule's index in [`Selector::rules`].
    pub rule: usize,
    /// The tree. A payload that is not an integer is unpacked from 0.
    pub dag: Dag<Op>,
    /// Its root, and the goal to cover that for.
    pub root: (NodeId, Goal),
}

/// The numbers that guards tend to ask for.
fn likely_payloads() -> impl Iterator<Item = i64> + Clone {
    let around = |bit: u32| [0, -1, 1].map(|step| (1_i64 << bit) + step);
    (0..=16).chain((4..63).flat_map(around)).flat_map(|value| [value, -value])
}

pub(super) fn samples<S: Actions<C>, C: ?Sized>(
    selector: &mut S,
    context: &C,
) -> Vec<Sample<S::Op, S::Goal>> {
    let mut samples = Vec::new();
    for rule in RuleId::up_to(selector.tables().samples.len()) {
        let shape = selector.tables().samples[rule.index()].to_vec();
        let mut trial = Trial { selector, context, rule, shape: &shape };
        let Some((sample, payloads)) = trial.first_success() else { continue };
        samples.push(sample);
        // Immediates go wrong at the ends of their ranges.
        for (position, node) in shape.iter().enumerate() {
            for limit in
                [node.least, node.greatest].into_iter().filter(|&limit| limit != payloads[position])
            {
                let mut changed = payloads.clone();
                changed[position] = limit;
                samples.extend(trial.attempt(&changed));
            }
        }
    }
    samples
}

/// A sample, and the payload of each node of its shape.
type Success<S> = (Sample<<S as Selector>::Op, <S as Selector>::Goal>, Vec<i64>);

/// The search for payloads that get one rule chosen.
struct Trial<'a, S, C: ?Sized> {
    selector: &'a mut S,
    context: &'a C,
    rule: RuleId,
    shape: &'a [SampleNode],
}

impl<S: Actions<C>, C: ?Sized> Trial<'_, S, C> {
    /// Tries each likely value at all nodes at once, and then at one node at a time.
    fn first_success(&mut self) -> Option<Success<S>> {
        let shape = self.shape;
        let variable =
            (0..shape.len()).filter(|&position| shape[position].least < shape[position].greatest);
        for only in [None].into_iter().chain(variable.map(Some)) {
            for value in likely_payloads() {
                let nearest = |(position, node): (usize, &SampleNode)| {
                    let wanted = if only.is_none_or(|only| only == position) { value } else { 0 };
                    wanted.clamp(node.least, node.greatest)
                };
                let payloads: Vec<i64> = shape.iter().enumerate().map(nearest).collect();
                if let Some(sample) = self.attempt(&payloads) {
                    return Some((sample, payloads));
                }
            }
        }
        None
    }

    /// The sample with these payloads, if its cover uses the rule at the root.
    fn attempt(&mut self, payloads: &[i64]) -> Option<Sample<S::Op, S::Goal>> {
        let sample = self.build(payloads)?;
        let (root, _) = sample.root;
        let cover = self.selector.cover(&sample.dag, &[sample.root], self.context).ok()?;
        let is_used = cover.steps().any(|step| step == (root, sample.rule));
        is_used.then_some(sample)
    }

    fn build(&self, payloads: &[i64]) -> Option<Sample<S::Op, S::Goal>> {
        let mut productions = self.selector.tables().productions.iter();
        let production = productions.find(|production| production.rule == Some(self.rule))?;
        // A rule that wants one node twice gets one node for all subtrees that are alike.
        let shares =
            production.conditions.iter().any(|condition| matches!(condition, Condition::Same(..)));
        let mut dag = Dag::<S::Op>::new();
        let mut subtrees = Vec::new();
        for (node, &payload) in self.shape.iter().zip(payloads) {
            let op = self.selector.op_at(node.operator);
            let operands = subtrees.split_off(subtrees.len() - op.arity());
            let is_alike = |&known: &NodeId| {
                dag.op(known).index() == op.index()
                    && dag.payload(known) == payload
                    && dag.operands(known).eq(operands.iter().copied())
            };
            let alike = if shares { dag.nodes().find(is_alike) } else { None };
            subtrees.push(alike.or_else(|| dag.push_with(op, payload, &operands).ok())?);
        }
        let root = (subtrees.pop()?, S::goal_at(production.nonterminal));
        Some(Sample { rule: self.rule.index(), dag, root })
    }
}
