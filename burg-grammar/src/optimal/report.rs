//! From violations to messages: one for each cause, with a DAG on which the selector has
//! really been run and beaten.

use super::extras::{Subject, UNBOUNDED};
use super::remedy::{self, Fold, OneUse};
use super::{Proof, witness};
use crate::analysis::Possible;
use crate::automaton::{Automaton, Example};
use crate::compile::Compiled;
use crate::diagnostic::{count, list};
use crate::dynamic::{Context, DynamicOp};
use crate::model::Model;
use crate::normal::Normal;
use crate::numbering::Numbering;
use crate::syntax::Property;
use crate::{Diagnostic, Lint};
use burg_core::{Cover, Dag, Explanation, NodeId, Selector};
use std::cell::Cell;
use std::cmp::Reverse;

/// How many suggestions are tried, since each takes a proof of its own.
const MENDS: usize = 4;
const EXACT_BUDGET: u64 = 10_000_000;

/// A DAG on which the selector's cover is not the cheapest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Conflict {
    /// The nodes. A payload that does not matter is 0.
    pub dag: Dag<DynamicOp>,
    /// The roots, each with its nonterminal.
    pub goals: Vec<(NodeId, u16)>,
    /// The outcomes that it needs from guards: a node, a rule, and whether the guard holds.
    pub guards: Vec<(NodeId, usize, bool)>,
    /// The selector's cover.
    pub chosen: Cover,
    /// The cheapest cover.
    pub best: Cover,
    /// The same two covers, with their reasons.
    pub explanations: [Explanation; 2],
    /// The rule that the selector chose for the first goal, and the rule that beats it.
    pub rules: (usize, usize),
    /// The most that one such place can lose; `None` if no bound is known.
    pub most_lost: Option<u64>,
    /// A rule that was checked to remove the conflict.
    pub mend: Option<String>,
    pub(super) example: Example,
    /// Which operand order of each of the two rules.
    pub(super) orders: (usize, usize),
    /// The rule to blame, and every pair of rules that conflict because of it.
    cause: usize,
    pub(super) pairs: Vec<(usize, usize)>,
    /// The rules among those that fold in what others share, and what `#[one_use]` would do.
    pub(super) folds: Vec<Fold>,
    one_use: Option<OneUse>,
}

/// How much of a grammar's automaton a proof has seen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    AllInputs,
    /// It can neither bound a loss, nor check a remedy.
    SmallInputs,
}

/// A proof that failed, and what it was about.
pub(crate) struct Findings<'a> {
    pub(crate) automaton: &'a Automaton,
    pub(crate) possible: &'a mut Possible,
    pub(crate) proof: &'a Proof,
    pub(crate) extent: Extent,
}

/// The conflicts and their messages. Empty if no witness is small enough to be shown.
pub(crate) fn report(
    model: &Model,
    normal: &Normal,
    Findings { automaton, possible, proof, extent }: Findings,
    compiled: &Compiled,
) -> (Vec<Conflict>, Vec<Diagnostic>) {
    let mut pairs = Numbering::new();
    let kinds = proof.violations.iter().map(|it| pairs.number(proof.rules(normal, automaton, it)));
    let kinds: Vec<usize> = kinds.collect();
    let Possible { smallest, trees, .. } = possible;
    let found = witness::find(Subject(normal, automaton), proof, &kinds, smallest, trees);
    let (mut best, mut losses) = (vec![None; pairs.len()], vec![0; pairs.len()]);
    for ((violation, tree), kind) in proof.violations.iter().zip(found).zip(kinds) {
        losses[kind] = violation.loss.max(losses[kind]);
        if let Some(tree) = tree
            && best[kind].is_none_or(|(_, known)| trees.size(tree) < trees.size(known))
        {
            best[kind] = Some((violation, tree));
        }
    }
    let mut conflicts = Vec::new();
    for (best, loss) in best.into_iter().zip(losses) {
        let Some((violation, tree)) = best else { continue };
        let Some(mut example) = trees.example(automaton, tree) else { continue };
        let transition = &automaton.transitions[proof.choices[violation.choice].transition];
        let rival = transition.candidates[violation.rival].production;
        let rules = proof.orders(normal, automaton, violation);
        let (root, is_judged) =
            (example.0.len() - 1, normal.productions[usize::from(rival)].judged);
        if is_judged && !example.0[root].guards.contains(&(rival, true)) {
            example.0[root].guards.push((rival, true));
        }
        let loss = if extent == Extent::AllInputs { loss } else { UNBOUNDED };
        let mut dags = [true, false].into_iter().filter_map(|it| example.merged(model, normal, it));
        conflicts
            .extend(dags.find_map(|dag| run(model, normal, compiled, dag, rival, rules, loss)));
    }
    let attempts = if extent == Extent::AllInputs { MENDS } else { 0 };
    let (mut mends, mut folds) = (attempts, attempts);
    let required = model.requirement(Property::DagOptimal).is_some();
    let is_wanted = |conflict: &Conflict| {
        let allows = |rule: usize| model.rules[rule].syntax.attributes.allowed.contains(&LINT);
        let allowed = [conflict.cause, conflict.rules.0, conflict.rules.1].into_iter().any(allows);
        required || !(allowed || model.header().attributes.allowed.contains(&LINT))
    };
    let mut conflicts = group_by_cause(model, conflicts);
    let (before, mut messages) = (proof.pairs(normal, automaton), Vec::new());
    for conflict in conflicts.iter_mut().filter(|conflict| is_wanted(conflict)) {
        conflict.mend = remedy::mend(model, normal, conflict, &before, &mut mends);
    }
    for mut conflict in group_by_fold(conflicts.iter().filter(|conflict| is_wanted(conflict))) {
        if conflict.mend.is_none() {
            conflict.one_use = remedy::one_use(model, &conflict, &mut folds);
        }
        messages.push(describe(model, &conflict, extent).required(required));
    }
    (conflicts, messages)
}

const LINT: Lint = Lint::NotDagOptimal;

impl Proof {
    pub(super) fn pairs(&self, normal: &Normal, automaton: &Automaton) -> Vec<(usize, usize)> {
        self.violations.iter().map(|it| self.rules(normal, automaton, it)).collect()
    }
}

/// Covers the example both ways, with the rival's operands as further goals.
fn run(
    model: &Model,
    normal: &Normal,
    compiled: &Compiled,
    example: Example,
    rival: u16,
    [picked, better]: [(usize, usize); 2],
    loss: u64,
) -> Option<Conflict> {
    let (root, production) = (example.0.len() - 1, &normal.productions[usize::from(rival)]);
    // Merging nodes can take the rival's pattern apart.
    if !example.has_shape(root, &model.rules[better.0].orders[better.1]) {
        return None;
    }
    let (dag, root) = (example.dag(model), NodeId(root as u32));
    // No cost expression can be run here, so a DAG on which one matters shows nothing.
    let meets_expression = Cell::new(false);
    let (goals, (chosen, why_chosen), (best, why_best)) = compiled.with_selector(|selector| {
        let holds = |id: u16, node: NodeId| {
            meets_expression.update(|met| met || normal.productions[usize::from(id)].is_computed);
            example.0[node.index()].guards.contains(&(id, true))
        };
        let context: Context = selector.context().with_production_guards(&holds);
        let mut usual = vec![(root, production.nonterminal)];
        selector.tables().for_each_leaf(&dag, root, rival, &mut |at, goal| usual.push((at, goal)));
        example.goal_sets(normal, usual).into_iter().find_map(|goals| {
            let mut selection = selector.cover(&dag, &goals, &context).ok()?;
            let chosen = (selection.to_cover(), selection.explain(&context));
            let mut selection = selection.exact(EXACT_BUDGET, &context);
            let is_beaten = selection.cost() < chosen.0.cost && !meets_expression.get();
            is_beaten.then(|| (goals, chosen, (selection.to_cover(), selection.explain(&context))))
        })
    })?;
    let mut guards = Vec::new();
    for (at, node) in example.0.iter().enumerate() {
        let outcome = |&(id, holds)| Some((NodeId(at as u32), normal.rule(id)?, holds));
        // Conditions on the nodes themselves can be read off the DAG.
        let is_code = |&(_, rule, _): &(NodeId, usize, bool)| model.rules[rule].is_judged();
        guards.extend(node.guards.iter().filter_map(outcome).filter(is_code));
    }
    let most_lost = (loss != UNBOUNDED).then_some(loss);
    let (rules, orders) = ((picked.0, better.0), (picked.1, better.1));
    let (mend, cause, pairs) = (None, rules.0, vec![rules]);
    let mut conflict = Conflict {
        dag,
        goals,
        guards,
        chosen,
        best,
        explanations: [why_chosen, why_best],
        rules,
        most_lost,
        mend,
        example,
        orders,
        cause,
        pairs,
        folds: Vec::new(),
        one_use: None,
    };
    conflict.folds.extend(Fold::find(model, &conflict));
    Some(conflict)
}

/// The two rules, and any other that only the selector's cover has and that makes an addressing
/// mode or the like. Leaves, chain rules and plain instructions take part in almost every
/// conflict, so they would merge unrelated ones.
fn suspects(model: &Model, conflict: &Conflict) -> Vec<usize> {
    let wasted = conflict.chosen.steps.iter().filter(|step| !conflict.best.steps.contains(step));
    let wasted = wasted.filter(|step| {
        let rule = &model.rules[step.rule];
        !conflict.example.0[step.node.index()].operands.is_empty()
            && rule.chain_source().is_none()
            && rule.cost() != Some(0)
            && !model.nonterminals[usize::from(rule.nonterminal)].is_recursive
    });
    let mut suspects = vec![conflict.rules.0, conflict.rules.1];
    for step in wasted {
        suspects.extend((!suspects.contains(&step.rule)).then_some(step.rule));
    }
    suspects
}

/// Blames the rule that takes part in the most conflicts, until none is left.
fn group_by_cause(model: &Model, conflicts: Vec<Conflict>) -> Vec<Conflict> {
    let mut left: Vec<_> = conflicts.into_iter().map(|it| (suspects(model, &it), it)).collect();
    left.sort_by_key(|(_, conflict)| (conflict.example.0.len(), conflict.guards.len()));
    let mut groups = Vec::new();
    loop {
        let mut counts = vec![0; model.rules.len()];
        let all = left.iter().flat_map(|(suspects, _)| suspects.iter().copied());
        all.clone().for_each(|rule| counts[rule] += 1);
        let Some(cause) = all.min_by_key(|&rule| Reverse(counts[rule])) else { break };
        let members = left.extract_if(.., |(suspects, _)| suspects.contains(&cause));
        let mut members: Vec<Conflict> = members.map(|(_, conflict)| conflict).collect();
        members.sort_by_key(|it| (it.example.0.len(), it.guards.len(), it.rules.0 != cause));
        let mut first = members.remove(0);
        members.into_iter().for_each(|other| first.absorb(other));
        groups.push(Conflict { cause, ..first });
    }
    groups.sort_by_key(|conflict| conflict.cause);
    groups
}

/// All rules that fold in the same operator have one remedy, and so get one message.
fn group_by_fold<'a>(conflicts: impl Iterator<Item = &'a Conflict>) -> Vec<Conflict> {
    let mut conflicts: Vec<Conflict> = conflicts.cloned().collect();
    conflicts.sort_by_key(|conflict| conflict.example.0.len());
    let folded =
        |it: &Conflict| it.folds.first().filter(|_| it.mend.is_none()).map(|fold| fold.cause);
    let mut groups: Vec<Conflict> = Vec::new();
    for conflict in conflicts {
        match groups.iter_mut().find(|it| folded(it).is_some() && folded(it) == folded(&conflict)) {
            Some(group) => group.absorb(conflict),
            None => groups.push(conflict),
        }
    }
    groups
}

impl Conflict {
    fn absorb(&mut self, other: Self) {
        self.most_lost = self.most_lost.zip(other.most_lost).map(|(a, b)| a.max(b));
        self.pairs.extend(other.pairs);
        self.folds.extend(other.folds);
    }
}

fn describe(model: &Model, conflict: &Conflict, extent: Extent) -> Diagnostic {
    let (chosen, rival) = conflict.rules;
    let place = |rule: usize| model.rules[rule].syntax.place;
    let own = [conflict.cause, chosen, rival].into_iter();
    let mut own = own.filter(|&rule| !model.is_inherited(model.rules[rule].syntax.layer));
    let at = own.next();
    let as_order =
        |order: usize| format!("as `{}`", model.text(&model.rules[chosen].orders[order]));
    let (picked, better) = match chosen == rival {
        true => (
            format!("{} {}", model.cite(chosen), as_order(conflict.orders.0)),
            format!("it cheaper {}", as_order(conflict.orders.1)),
        ),
        false => (model.cite(chosen), format!("{} cheaper", model.cite(rival))),
    };
    let message =
        format!("not DAG-optimal: the selector picks {picked}, but sharing can make {better}");
    let mut diagnostic = Diagnostic::warning(LINT, at.map_or(model.place(), place), message)
        .note(format!("the smallest such DAG:{}", nodes(model, conflict)));
    if let Some(other) = own.find(|&other| Some(other) != at) {
        let label = if other == rival { "this can be cheaper" } else { "the selector picks this" };
        diagnostic = diagnostic.related(place(other), label);
    }
    for (title, cover) in [("the selector's", &conflict.chosen), ("the best", &conflict.best)] {
        let steps = cover.steps.iter().map(|step| format!("\n  n{}: {}", step.node, step.text));
        let steps: String = steps.collect();
        diagnostic = diagnostic.note(format!("{title} cover costs {}:{steps}", cover.cost));
    }
    if !conflict.guards.is_empty() {
        let outcomes = conflict.guards.iter().map(|&(node, rule, holds)| {
            format!("{} to {} at n{node}", model.cite(rule), if holds { "hold" } else { "fail" })
        });
        let note = format!("this needs the guard of {}, which may never happen", list(outcomes));
        diagnostic = diagnostic.note(note);
    }
    diagnostic = diagnostic.note(match conflict.most_lost {
        Some(most) => format!("one such place loses at most {most}"),
        None if extent == Extent::SmallInputs => {
            "only small inputs were searched, so there may be further conflicts".to_owned()
        }
        None => "on larger DAGs, one such place can lose any amount".to_owned(),
    });
    let mut others: Vec<usize> = conflict.pairs.iter().flat_map(|&(a, b)| [a, b]).collect();
    others.retain(|other| ![conflict.cause, chosen, rival].contains(other));
    others.sort_unstable();
    others.dedup();
    if !others.is_empty() {
        let others = others.into_iter().map(|rule| format!("\n  {}", model.cite(rule)));
        let others: Vec<String> = others.collect();
        let more = if others.len() > 4 {
            format!("\n  and {} more", others.len() - 4)
        } else {
            String::new()
        };
        let shown = others[..others.len().min(4)].concat();
        diagnostic = diagnostic.note(format!("the same cause also involves:{shown}{more}"));
    }
    diagnostic.help(match (&conflict.mend, &conflict.one_use) {
        (None, Some(OneUse { example, rules, removes_conflict })) => format!(
            "fold only a node that has one use, as in `{example}`{}; {}",
            if *rules > 1 {
                format!(", and likewise in {}", count(rules - 1, "more rule"))
            } else {
                String::new()
            },
            match removes_conflict {
                true => "that was checked to remove this conflict",
                false =>
                    "that makes the conflict rarer, and `exact` mends the covers that are left",
            }
        ),
        (Some(rule), _) => format!(
            "adding `{rule}` was checked to remove this conflict; \
             if your inputs have no such node, say so with `never`"
        ),
        (None, None) => format!(
            "remove {} or change its cost, or rule such inputs out with `never`; \
             or keep it, and call `exact` on the covers that are not optimal",
            model.cite(conflict.cause)
        ),
    })
}

fn nodes(model: &Model, conflict: &Conflict) -> String {
    let mut lines = Vec::new();
    for (at, node) in conflict.example.0.iter().enumerate() {
        let operands = node.operands.iter().map(|operand| format!("n{operand}")).collect();
        let goals = conflict.goals.iter().filter(|goal| goal.0.index() == at);
        let goals = list(goals.map(|goal| format!("`{}`", model.name(goal.1))));
        lines.push((format!("n{at} = {}", node.text(model, operands)), goals));
    }
    let width = lines.iter().map(|line| line.0.chars().count()).max().unwrap_or(0);
    let line = |(node, goals): (String, String)| match goals.is_empty() {
        true => format!("\n  {node}"),
        false => format!("\n  {node:width$}   wanted as {goals}"),
    };
    lines.into_iter().map(line).collect()
}
