//! What `burg check --json` prints. docs/command.md lists the fields, which later releases must keep.

use burg::__private::{NonterminalId, RuleId};
use burg::{Cover, Graph, NodeId};
use burg_grammar::{Assumption, Conflict, Diagnostic, Grammar};
use serde_json::{Value, json};

pub(crate) fn grammar(grammar: &Grammar) -> Value {
    let Grammar { complete, dag_optimal, rtg, .. } = grammar;
    let labeller = if grammar.states().is_some() { "tables" } else { "on_demand" };
    let assumption = |Assumption { rule, cost, expression }| {
        let line = rule.syntax.place.line();
        json!({ "text": rule.text, "line": line, "cost": cost, "expression": expression })
    };
    json!({
        "rules": grammar.model.rules.len(),
        "dropped_rules": grammar.model.dropped_rules,
        "assumptions": Vec::from_iter(grammar.assumptions().map(assumption)),
        "labeller": grammar.is_well_formed.then_some(labeller),
        "states": grammar.states(),
        "table_bytes": grammar.table_bytes(),
        "complete": complete.holds(),
        "dag_optimal": dag_optimal.holds(),
        "rtg": rtg.holds(),
        "reasons": {
            "complete": complete.reason(),
            "dag_optimal": dag_optimal.reason(),
            "rtg": rtg.reason(),
        },
        "conflicts": Vec::from_iter(grammar.conflicts.iter().map(|found| conflict(grammar, found))),
        "diagnostics": Vec::from_iter(grammar.diagnostics.iter().map(diagnostic)),
    })
}

fn conflict(grammar: &Grammar, conflict: &Conflict) -> Value {
    let dag = &conflict.dag;
    let node = |node| {
        json!([
            grammar.op_name(dag.op(node)),
            Vec::from_iter(dag.operands(node).map(|operand| operand.0))
        ])
    };
    let goal = |&(node, goal): &(NodeId, u16)| {
        json!([node.0, grammar.model.nonterminals[NonterminalId(goal)].name.text])
    };
    let rule = |rule: usize| {
        let rule = &grammar.model.rules[RuleId::new(rule)];
        json!({ "text": rule.text, "line": rule.syntax.place.line() })
    };
    let steps = |cover: &Cover| {
        Vec::from_iter(cover.steps.iter().map(|step| json!([step.node.0, rule(step.rule)])))
    };
    let guards =
        conflict.guards.iter().map(|&(node, guarded, holds)| json!([node.0, rule(guarded), holds]));
    let (chosen_rule, better_rule) = conflict.rules;
    json!({
        "nodes": Vec::from_iter(dag.nodes().map(node)),
        "payloads": Vec::from_iter(dag.nodes().map(|node| dag.payload(node))),
        "goals": Vec::from_iter(conflict.goals.iter().map(goal)),
        "guards": Vec::from_iter(guards),
        "chosen_rule": rule(chosen_rule),
        "better_rule": rule(better_rule),
        "chosen_cost": conflict.chosen.cost,
        "best_cost": conflict.best.cost,
        "chosen_cover": steps(&conflict.chosen),
        "best_cover": steps(&conflict.best),
        "most_lost": conflict.most_lost,
        "mend": conflict.mend,
    })
}

fn diagnostic(diagnostic: &Diagnostic) -> Value {
    let (line, column) = diagnostic.place.start();
    json!({
        "level": if diagnostic.is_error { "error" } else { "warning" },
        "lint": diagnostic.lint.map(|lint| lint.name()),
        "line": line,
        "column": column + 1,
        "message": diagnostic.message,
        "notes": diagnostic.notes,
        "help": diagnostic.help,
    })
}
