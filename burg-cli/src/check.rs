//! `burg check`.

use crate::arguments::Check;
use crate::report::Failure;
use crate::{cover, output};
use burg::{Cover, Dag, Graph, NodeId, Selector};
use burg_grammar::{Assumption, Conflict, Diagnostic, DynamicOp, Grammar};
use serde_json::{Value, json};

pub(crate) fn check(arguments: &Check) -> Result<(), Failure> {
    let (source, grammar) = arguments.file.read()?;
    grammar.diagnostics.iter().for_each(|diagnostic| source.report(diagnostic));
    if arguments.json {
        output::print(format!("{}\n", to_json(&grammar)))?;
    } else if grammar.is_well_formed {
        output::print(match arguments {
            Check { normal_form: true, .. } => grammar.normal_form(),
            Check { samples: true, .. } => samples(&grammar),
            Check { dot: true, .. } => {
                grammar.rtg_dot().unwrap_or_else(|| cover::explain_conflicts(&grammar, true))
            }
            _ => summary(&grammar),
        })?;
    }
    if grammar.has_errors() { Err(Failure::Input) } else { Ok(()) }
}

fn summary(grammar: &Grammar) -> String {
    let states = match grammar.states() {
        Some(states) => format!("{states} ({} bytes of tables)", grammar.table_bytes()),
        None => "built on demand, at run time".to_owned(),
    };
    let Grammar { model, complete, dag_optimal, rtg, .. } = grammar;
    let rtg = rtg.holds().map_or(String::new(), |_| format!("RTG          {rtg}\n"));
    let assumption = |Assumption { rule, expression, .. }| {
        let (line, expression) = (rule.syntax.place.line(), expression.escape_debug());
        format!("assumed      line {line}: `{}`, for the cost `{expression}`\n", rule.text)
    };
    let assumptions: String = grammar.assumptions().map(assumption).collect();
    format!(
        "rules        {}\nstates       {states}\ncomplete     {complete}\n\
         DAG-optimal  {dag_optimal}\n{rtg}{assumptions}",
        model.rules.len()
    )
}

fn to_json(grammar: &Grammar) -> Value {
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
        "conflicts": Vec::from_iter(grammar.conflicts.iter().map(|it| conflict_json(grammar, it))),
        "diagnostics": Vec::from_iter(grammar.diagnostics.iter().map(diagnostic_json)),
    })
}

fn conflict_json(grammar: &Grammar, conflict: &Conflict) -> Value {
    let dag = &conflict.dag;
    let node = |node| {
        json!([grammar.op_name(dag.op(node)), Vec::from_iter(dag.operands(node).map(|it| it.0))])
    };
    let goal = |&(node, goal): &(NodeId, u16)| {
        json!([node.0, grammar.model.nonterminals[usize::from(goal)].name.text])
    };
    let rule = |rule: usize| {
        let rule = &grammar.model.rules[rule];
        json!({ "text": rule.text, "line": rule.syntax.place.line() })
    };
    let steps = |cover: &Cover| {
        Vec::from_iter(cover.steps.iter().map(|it| json!([it.node.0, rule(it.rule)])))
    };
    let guards =
        conflict.guards.iter().map(|&(node, guarded, holds)| json!([node.0, rule(guarded), holds]));
    json!({
        "nodes": Vec::from_iter(dag.nodes().map(node)),
        "payloads": Vec::from_iter(dag.nodes().map(|node| dag.payload(node))),
        "goals": Vec::from_iter(conflict.goals.iter().map(goal)),
        "guards": Vec::from_iter(guards),
        "chosen_rule": rule(conflict.rules.0),
        "better_rule": rule(conflict.rules.1),
        "chosen_cost": conflict.chosen.cost,
        "best_cost": conflict.best.cost,
        "chosen_cover": steps(&conflict.chosen),
        "best_cover": steps(&conflict.best),
        "most_lost": conflict.most_lost,
        "mend": conflict.mend,
    })
}

fn diagnostic_json(diagnostic: &Diagnostic) -> Value {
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

fn samples(grammar: &Grammar) -> String {
    let rules = &grammar.model.rules;
    let mut trees = vec![Vec::new(); rules.len()];
    grammar.with_selector(|selector| {
        for guards_hold in [false, true] {
            let context = cover::context(grammar, selector, guards_hold);
            let is_missing: Vec<bool> = trees.iter().map(Vec::is_empty).collect();
            for sample in selector.samples(&context).iter().filter(|it| is_missing[it.rule]) {
                let proviso = if guards_hold { ", if guards hold" } else { "" };
                let tree = tree_text(grammar, &sample.dag, sample.root.0);
                trees[sample.rule].push(format!("    {tree}{proviso}\n"));
            }
        }
    });
    let entry = |(rule, trees): (&burg_grammar::model::Rule, Vec<String>)| {
        let trees = if trees.is_empty() { "    none found\n".to_owned() } else { trees.concat() };
        format!("line {}: {}\n{trees}", rule.syntax.place.line(), rule.text)
    };
    rules.iter().zip(trees).map(entry).collect()
}

/// A sample's size is limited, and with it the recursion.
fn tree_text(grammar: &Grammar, dag: &Dag<DynamicOp>, node: NodeId) -> String {
    let op = dag.op(node);
    let is_integer = grammar.model.operators[burg::Operator::index(op)].domain().is_some();
    let payload = is_integer.then(|| dag.payload(node).to_string());
    let operands = dag.operands(node).map(|operand| tree_text(grammar, dag, operand));
    let (name, parts) = (grammar.op_name(op), Vec::from_iter(payload.into_iter().chain(operands)));
    if parts.is_empty() { name.to_owned() } else { format!("{name}({})", parts.join(", ")) }
}
