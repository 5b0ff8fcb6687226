//! From a witness, which is a tree, to DAGs that exist.
//!
//! To the automaton, "these two are one node" and "this has one use" are guards that can come out
//! either way. In a real input they follow from its shape and its roots. So a witness has its
//! nodes merged where a rule needs that, and is tried with several sets of roots.

use crate::automaton::{Example, ExampleNode};
use crate::model::{Model, Pattern};
use crate::normal::{Normal, in_ranges};
use burg_core::NodeId;
use burg_core::tables::Condition;

type Goal = (NodeId, u16);

/// How many nonterminals are tried as the goal of a further root.
const GOALS: usize = 32;

impl Example {
    fn follow(&self, node: usize, path: &[u8]) -> Option<usize> {
        path.iter().try_fold(node, |user, &position| {
            self.0[user].operands.get(usize::from(position)).copied()
        })
    }

    /// Each node with each condition of the rules that are to hold there, or to fail.
    fn conditions<'a>(
        &'a self,
        normal: &'a Normal,
        holds: bool,
    ) -> impl Iterator<Item = (usize, &'a Condition<Vec<u8>>)> {
        self.0.iter().enumerate().rev().flat_map(move |(at, node)| {
            let productions = node.guards.iter().filter(move |guard| guard.1 == holds);
            productions
                .flat_map(|guard| &normal.productions[usize::from(guard.0)].conditions)
                .map(move |it| (at, it))
        })
    }

    /// Makes one node of each two that have to be the same, and keeps the first or the second.
    /// `None` if that takes a pattern apart, or gives a shape that `never` rules out.
    pub(super) fn merged(&self, model: &Model, normal: &Normal, keeps_first: bool) -> Option<Self> {
        let mut merged = self.clone();
        for (node, condition) in self.conditions(normal, true) {
            let Condition::Same(first, second) = condition else { continue };
            let (kept, replaced) = if keeps_first { (first, second) } else { (second, first) };
            let (&position, to_user) = replaced.split_last()?;
            let (kept, user) = (merged.follow(node, kept)?, merged.follow(node, to_user)?);
            *merged.0[user].operands.get_mut(usize::from(position))? = kept;
        }
        let mut ordered = Self::default();
        merged.copy(merged.0.len() - 1, &mut vec![Copied::No; merged.0.len()], &mut ordered)?;
        let is_excluded = |node| {
            model
                .nevers
                .iter()
                .any(|(never, _)| ordered.has_shape(node, &Pattern::Node(never.clone().into())))
        };
        let is_possible = !(0..ordered.0.len()).any(is_excluded);
        is_possible.then_some(ordered)
    }

    /// Copies what a node reaches, operands first. The limit on nodes bounds the recursion.
    fn copy(&self, node: usize, copied: &mut [Copied], into: &mut Self) -> Option<usize> {
        match std::mem::replace(&mut copied[node], Copied::Started) {
            Copied::No => {}
            Copied::Started => return None,
            Copied::As(copy) => {
                copied[node] = Copied::As(copy);
                return Some(copy);
            }
        }
        let operands = self.0[node]
            .operands
            .iter()
            .map(|&it| self.copy(it, copied, into))
            .collect::<Option<_>>()?;
        into.0.push(ExampleNode { operands, ..self.0[node].clone() });
        copied[node] = Copied::As(into.0.len() - 1);
        Some(into.0.len() - 1)
    }

    pub(super) fn has_shape(&self, node: usize, shape: &Pattern) -> bool {
        let (Pattern::Node(shape), node) = (shape, &self.0[node]) else { return true };
        shape.operators.contains(&node.operator)
            && in_ranges(&shape.ranges, node.payload.unwrap_or(0))
            && node
                .operands
                .iter()
                .zip(&shape.operands)
                .all(|(&operand, it)| self.has_shape(operand, it))
    }

    /// The sets of roots to try, given the usual one: the witness's root, and its rival's operands.
    pub(super) fn goal_sets(&self, normal: &Normal, usual: Vec<Goal>) -> Vec<Vec<Goal>> {
        let marked = |holds| {
            let one_use = |(node, condition): (usize, &Condition<Vec<u8>>)| match condition {
                Condition::OneUse(path) => Some(NodeId(self.follow(node, path)? as u32)),
                Condition::Same(..) => None,
            };
            self.conditions(normal, holds).filter_map(one_use).collect::<Vec<_>>()
        };
        let (used_once, used_again) = (marked(true), marked(false));
        if used_once.is_empty() && used_again.is_empty() {
            return vec![usual];
        }
        let mut sparing = usual.clone();
        sparing.retain(|goal| !used_once.contains(&goal.0));
        let mut sets = vec![usual, sparing.clone()];
        for goal in 0..normal.named.min(GOALS) as u16 {
            // A root has a second use; and a user that is wanted twice can want its operand twice.
            let again: Vec<Goal> = used_again.iter().map(|&node| (node, goal)).collect();
            sets.extend((!again.is_empty()).then(|| [&sparing[..], &again].concat()));
            sets.push([&sparing[..], &[(sparing[0].0, goal)]].concat());
        }
        sets
    }
}

#[derive(Clone, Copy)]
enum Copied {
    No,
    Started,
    As(usize),
}
