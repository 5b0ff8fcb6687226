//! Merging the conflicts that have one cause, so that one bad rule gives one message.
//!
//! A dear addressing mode, for example, conflicts in every instruction that can use it. Each of
//! those conflicts has other rules at its root, but the mode is in all of the wasteful covers.

use super::conflict::{Conflict, FoldedOperator};
use crate::automaton::ExampleNodeId;
use crate::model::Model;
use burg_core::__private::{IdVec, RuleId};
use std::cmp::Reverse;

/// A conflict that has no cause yet.
struct Unexplained {
    conflict: Conflict,
    suspects: Vec<RuleId>,
}

/// Blames the rule that is a suspect in the most conflicts, and merges those, until none is left.
/// The result is in the source order of the causes.
pub(super) fn group_by_cause(model: &Model, conflicts: Vec<Conflict>) -> Vec<Conflict> {
    let unexplained = conflicts
        .into_iter()
        .map(|conflict| Unexplained { suspects: suspects(model, &conflict), conflict });
    let mut unexplained: Vec<Unexplained> = unexplained.collect();
    unexplained.sort_by_key(|entry| complexity(&entry.conflict));
    let mut groups = Vec::new();
    while let Some(cause) = prime_suspect(model, &unexplained) {
        let members = unexplained.extract_if(.., |entry| entry.suspects.contains(&cause));
        let mut members: Vec<Conflict> = members.map(|entry| entry.conflict).collect();
        // The simplest is shown, and if possible one in which the selector picks the cause itself.
        members.sort_by_key(|member| (complexity(member), member.rivalry.chosen.rule != cause));
        let mut shown = members.remove(0);
        for member in members {
            shown.absorb(member);
        }
        groups.push(Conflict { cause, ..shown });
    }
    groups.sort_by_key(|conflict| conflict.cause);
    groups
}

/// Orders conflicts by their nodes, and then by what they need from guards.
fn complexity(conflict: &Conflict) -> impl Ord + use<> {
    (conflict.example.nodes.len(), conflict.guards.len())
}

/// The rule that is a suspect most often. Of several such rules, it is the one that comes up first.
fn prime_suspect(model: &Model, unexplained: &[Unexplained]) -> Option<RuleId> {
    let suspects = || unexplained.iter().flat_map(|entry| entry.suspects.iter().copied());
    let mut counts = IdVec::filled(0_usize, model.rules.len());
    for rule in suspects() {
        counts[rule] += 1;
    }
    suspects().min_by_key(|&rule| Reverse(counts[rule]))
}

/// The two rules, and any other that only the selector's cover has and that makes an addressing
/// mode or the like. Leaves, chain rules and plain instructions take part in almost every
/// conflict, so they would merge unrelated ones.
fn suspects(model: &Model, conflict: &Conflict) -> Vec<RuleId> {
    let mut suspects = vec![conflict.rivalry.chosen.rule, conflict.rivalry.rival.rule];
    for step in conflict.chosen.steps.iter().filter(|step| !conflict.best.steps.contains(step)) {
        let id = RuleId::new(step.rule);
        let rule = &model.rules[id];
        let node = &conflict.example.nodes[ExampleNodeId::new(step.node.index())];
        let is_dear_mode = !node.operands.is_empty()
            && rule.chain_source().is_none()
            && rule.cost() != Some(0)
            && !model.nonterminals[rule.nonterminal].is_recursive;
        if is_dear_mode && !suspects.contains(&id) {
            suspects.push(id);
        }
    }
    suspects
}

/// Merges the conflicts whose rules fold in the same operator, since those have one remedy.
pub(super) fn group_by_fold(mut conflicts: Vec<Conflict>) -> Vec<Conflict> {
    conflicts.sort_by_key(|conflict| conflict.example.nodes.len());
    let mut groups: Vec<Conflict> = Vec::new();
    for conflict in conflicts {
        let group = folded_operator(&conflict).and_then(|operator| {
            groups.iter_mut().find(|group| folded_operator(group) == Some(operator))
        });
        match group {
            Some(group) => group.absorb(conflict),
            None => groups.push(conflict),
        }
    }
    groups
}

/// What a conflict's rule folds in, unless the conflict has a remedy of its own.
fn folded_operator(conflict: &Conflict) -> Option<FoldedOperator> {
    if conflict.mend.is_some() {
        return None;
    }
    Some(conflict.folds.first()?.bottom)
}
