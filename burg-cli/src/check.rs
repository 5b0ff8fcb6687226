//! `burg check`.

use crate::arguments::Check;
use crate::report::Failure;
use crate::{explain, json, output, samples};
use burg_grammar::{Assumption, Grammar};

pub(crate) fn check(arguments: &Check) -> Result<(), Failure> {
    let (source, grammar) = arguments.file.read()?;
    grammar.diagnostics.iter().for_each(|diagnostic| source.report(diagnostic));
    if arguments.json {
        output::print(format!("{}\n", json::grammar(&grammar)))?;
    } else if grammar.is_well_formed {
        output::print(match arguments {
            Check { normal_form: true, .. } => grammar.normal_form(),
            Check { samples: true, .. } => samples::listing(&grammar),
            Check { stages: true, .. } => grammar.stages(),
            Check { dot: true, .. } => {
                grammar.rtg_dot().unwrap_or_else(|| explain::conflicts(&grammar, true))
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
    let mut rows = vec![
        ("rules", grammar.model.rules.len().to_string()),
        ("states", states),
        ("complete", grammar.complete.to_string()),
        ("DAG-optimal", grammar.dag_optimal.to_string()),
    ];
    // Most grammars have no single registers, and the criterion says nothing about them.
    if grammar.rtg.holds().is_some() {
        rows.push(("RTG", grammar.rtg.to_string()));
    }
    for Assumption { rule, expression, .. } in grammar.assumptions() {
        let line = rule.syntax.place.line();
        let expression = expression.escape_debug();
        rows.push((
            "assumed",
            format!("line {line}: `{}`, for the cost `{expression}`", rule.text),
        ));
    }
    rows.iter().map(|(title, value)| format!("{title:12} {value}\n")).collect()
}
