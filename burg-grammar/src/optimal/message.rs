//! The warning that explains a conflict.

use super::conflict::{Conflict, Extent};
use super::exchange::Rivalry;
use super::remedy::OneUseRemedy;
use crate::diagnostic::{Diagnostic, Lint, count, list};
use crate::model::Model;
use crate::normal::Origin;
use burg_core::__private::{NonterminalId, RuleId};
use burg_core::Cover;

/// How many of the further rules with the same cause are named.
const FURTHER_RULES: usize = 4;

/// The warning, with the DAG, both covers, and what to do.
pub(super) fn describe(
    model: &Model,
    conflict: &Conflict,
    extent: Extent,
    one_use: Option<&OneUseRemedy>,
) -> Diagnostic {
    let mut warning = placed_warning(model, conflict)
        .note(dag_note(model, conflict))
        .note(cover_note("the selector's", &conflict.chosen))
        .note(cover_note("the best", &conflict.best));
    warning.notes.extend(guards_note(model, conflict));
    warning.notes.push(loss_note(conflict, extent));
    warning.notes.extend(further_rules_note(model, conflict));
    warning.help(advice(model, conflict, one_use))
}

/// The bare warning. It points only at rules of the grammar itself, since inherited ones are in
/// another file.
fn placed_warning(model: &Model, conflict: &Conflict) -> Diagnostic {
    let place = |rule: RuleId| model.rules[rule].syntax.place;
    let is_own = |&rule: &RuleId| !model.is_inherited(model.rules[rule].syntax.layer);
    let mut own_rules = conflict.main_rules().into_iter().filter(is_own);
    let primary = own_rules.next();
    let message = headline(model, conflict.rivalry);
    let warning =
        Diagnostic::warning(Lint::NotDagOptimal, primary.map_or(model.place(), place), message);
    match own_rules.find(|&rule| Some(rule) != primary) {
        Some(rule) if rule == conflict.rivalry.rival.rule => {
            warning.related(place(rule), "this can be cheaper")
        }
        Some(rule) => warning.related(place(rule), "the selector picks this"),
        None => warning,
    }
}

fn headline(model: &Model, Rivalry { chosen, rival }: Rivalry) -> String {
    let start = format!("not DAG-optimal: the selector picks {}", model.cite(chosen.rule));
    if chosen.rule != rival.rule {
        return format!("{start}, but sharing can make {} cheaper", model.cite(rival.rule));
    }
    // A commutative rule competes with itself, with its operands in another order.
    let pattern = |origin: Origin| model.text(&model.rules[origin.rule].orders[origin.order]);
    format!(
        "{start} as `{}`, but sharing can make it cheaper as `{}`",
        pattern(chosen),
        pattern(rival)
    )
}

/// One line for each node, with the goals of the roots in a column beside them.
fn dag_note(model: &Model, conflict: &Conflict) -> String {
    let mut definitions = Vec::new();
    for (id, node) in conflict.example.nodes.entries() {
        let operands = node.operands.iter().map(|operand| format!("n{}", operand.index()));
        definitions.push(format!("n{} = {}", id.index(), node.text(model, operands.collect())));
    }
    let width = definitions.iter().map(|text| text.chars().count()).max().unwrap_or(0);
    let mut note = "the smallest such DAG:".to_owned();
    for (index, definition) in definitions.iter().enumerate() {
        let goals = conflict.goals.iter().filter(|(root, _)| root.index() == index);
        let goals = list(goals.map(|&(_, goal)| format!("`{}`", model.name(NonterminalId(goal)))));
        if goals.is_empty() {
            note += &format!("\n  {definition}");
        } else {
            note += &format!("\n  {definition:width$}   wanted as {goals}");
        }
    }
    note
}

fn cover_note(title: &str, cover: &Cover) -> String {
    let steps = cover.steps.iter().map(|step| format!("\n  n{}: {}", step.node, step.text));
    format!("{title} cover costs {}:{}", cover.cost, steps.collect::<String>())
}

fn guards_note(model: &Model, conflict: &Conflict) -> Option<String> {
    if conflict.guards.is_empty() {
        return None;
    }
    let outcomes = conflict.guards.iter().map(|&(node, rule, holds)| {
        let outcome = if holds { "hold" } else { "fail" };
        format!("{} to {outcome} at n{node}", model.cite(RuleId::new(rule)))
    });
    Some(format!("this needs the guard of {}, which may never happen", list(outcomes)))
}

fn loss_note(conflict: &Conflict, extent: Extent) -> String {
    match conflict.most_lost {
        Some(most) => format!("one such place loses at most {most}"),
        None if extent == Extent::SmallInputs => {
            "only small inputs were searched, so there may be further conflicts".to_owned()
        }
        None => "on larger DAGs, one such place can lose any amount".to_owned(),
    }
}

/// Names the rules of the conflicts that were merged into this one.
fn further_rules_note(model: &Model, conflict: &Conflict) -> Option<String> {
    let rules = conflict.pairs.iter().flat_map(|pair| [pair.chosen, pair.rival]);
    let mut rules: Vec<_> = rules.filter(|rule| !conflict.main_rules().contains(rule)).collect();
    rules.sort_unstable();
    rules.dedup();
    if rules.is_empty() {
        return None;
    }
    let mut note = "the same cause also involves:".to_owned();
    for &rule in rules.iter().take(FURTHER_RULES) {
        note += &format!("\n  {}", model.cite(rule));
    }
    if rules.len() > FURTHER_RULES {
        note += &format!("\n  and {} more", rules.len() - FURTHER_RULES);
    }
    Some(note)
}

fn advice(model: &Model, conflict: &Conflict, one_use: Option<&OneUseRemedy>) -> String {
    if let Some(rule) = &conflict.mend {
        return format!(
            "adding `{rule}` was checked to remove this conflict; \
             if your inputs have no such node, say so with `never`"
        );
    }
    let Some(OneUseRemedy { first_rule, further_rules, removes_conflict }) = one_use else {
        return format!(
            "remove {} or change its cost, or rule such inputs out with `never`; \
             or keep it, and call `exact` on the covers that are not optimal",
            model.cite(conflict.cause)
        );
    };
    let likewise = match *further_rules {
        0 => String::new(),
        rules => format!(", and likewise in {}", count(rules, "more rule")),
    };
    let effect = if *removes_conflict {
        "that was checked to remove this conflict"
    } else {
        "that makes the conflict rarer, and `exact` mends the covers that are left"
    };
    format!("fold only a node that has one use, as in `{first_rule}`{likewise}; {effect}")
}
