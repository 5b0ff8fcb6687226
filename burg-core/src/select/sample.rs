//! Small inputs that exercise each rule. The grammar's automaton gave their shapes, and the span
//! within which each payload changes nothing; only guards are left to satisfy by trial.

use super::{Actions, Selector};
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
    for rule in 0..selector.tables().samples.len() {
        let nodes = selector.tables().samples[rule].to_vec();
        let mut attempt = |payloads: &[i64]| {
            let sample = build(selector, rule, &nodes, payloads)?;
            let cover = selector.cover(&sample.dag, &[sample.root], context).ok()?;
            let is_used = cover.steps().any(|step| step == (sample.root.0, rule));
            is_used.then_some(sample)
        };
        // The payloads nearest to `value` at one node or at all, and to 0 elsewhere.
        let payloads = |only: Option<usize>, value: i64| -> Vec<i64> {
            let wanted = |at| if only.is_none_or(|only| only == at) { value } else { 0 };
            nodes.iter().enumerate().map(|(at, node)| wanted(at).clamp(node.1, node.2)).collect()
        };
        let free = (0..nodes.len()).filter(|&at| nodes[at].1 < nodes[at].2);
        let places = [None].into_iter().chain(free.clone().map(Some));
        let mut tries = places.flat_map(|only| likely_payloads().map(move |value| (only, value)));
        let first = tries.find_map(|(only, value)| {
            let payloads = payloads(only, value);
            Some((attempt(&payloads)?, payloads))
        });
        let Some((sample, first)) = first else { continue };
        samples.push(sample);
        for (at, limit) in free.flat_map(|at| [(at, nodes[at].1), (at, nodes[at].2)]) {
            let mut payloads = first.clone();
            if core::mem::replace(&mut payloads[at], limit) != limit {
                samples.extend(attempt(&payloads));
            }
        }
    }
    samples
}

fn build<S: Selector>(
    selector: &S,
    rule: usize,
    nodes: &[SampleNode],
    payloads: &[i64],
) -> Option<Sample<S::Op, S::Goal>> {
    let mut productions = selector.tables().productions.iter();
    let production = productions.find(|production| production.rule == Some(rule as u16))?;
    // A rule that wants one node twice gets one node for all subtrees that are alike.
    let shares = production.conditions.iter().any(|it| matches!(it, Condition::Same(..)));
    let (mut dag, mut stack) = (Dag::<S::Op>::new(), Vec::new());
    for (node, &payload) in nodes.iter().zip(payloads) {
        let op = selector.op_at(node.0);
        let operands = stack.split_off(stack.len() - op.arity());
        let is_alike = |&known: &NodeId| {
            (dag.op(known).index(), dag.payload(known)) == (op.index(), payload)
                && dag.operands(known).eq(operands.iter().copied())
        };
        let known = dag.nodes().filter(|_| shares).find(is_alike);
        stack.push(known.or_else(|| dag.push_with(op, payload, &operands).ok())?);
    }
    Some(Sample { rule, dag, root: (stack.pop()?, S::goal_at(production.nonterminal)) })
}
