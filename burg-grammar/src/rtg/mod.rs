//! The register transfer graph and its criterion (Araujo and Malik, 1995).
//!
//! The graph has an edge from each operand and clobber of a rule to its result. Once all that
//! ends in memory has been computed, an operand can overwrite only the registers that reach it
//! without passing through memory. So if no operands of a rule reach each other in that way,
//! they have an order in every tree. An unmarked nonterminal stands for the registers under it.

mod deadlock;
mod graph;

use crate::diagnostic::{count, list};
use crate::model::Model;
use crate::normal::Normal;
use crate::syntax::Property;
use crate::{Diagnostic, Grammar, Verdict};
use burg_core::tables::Storage;
use graph::{Graph, Registers, Violation};
use std::collections::BTreeMap;

/// How many rules get a message of their own.
const REPORTED: usize = 8;

/// Decides the criterion, and reports a failure if the grammar requires it.
pub(crate) fn check(model: &Model, normal: &Normal, diagnostics: &mut Vec<Diagnostic>) -> Verdict {
    let required = model.requirement(Property::Rtg);
    if let Some(reason) = obstacle(model) {
        let message = format!("cannot prove `rtg`: {reason}");
        diagnostics.extend(required.map(|place| Diagnostic::error(place, message)));
        return Verdict::Unproved(reason);
    }
    let graph = Graph::new(model);
    let violations: Vec<_> = graph.violations().take(REPORTED).collect();
    if violations.is_empty() {
        return Verdict::Proved(None);
    }
    let (rules, mut trees) = (violations.iter().map(|it| it.rule), BTreeMap::new());
    let search =
        deadlock::smallest_trees(model, normal, &graph, &Vec::from_iter(rules), &mut trees);
    let guarded = model.rules.iter().any(|rule| rule.is_judged());
    let proviso = if guarded { ", if guards hold and cost expressions are 0" } else { "" };
    let evidence = |violation: &Violation| match (trees.get(&violation.rule), &search) {
        (Some(tree), _) => format!("a smallest tree that deadlocks{proviso}: {tree}"),
        (None, Ok(())) => format!("no tree's cheapest cover deadlocks at this rule{proviso}"),
        (None, Err(limit)) => format!("the search for a tree that deadlocks takes {limit}"),
    };
    if let Some(requirement) = required {
        diagnostics.extend(violations.iter().map(|violation| {
            let syntax = &model.rules[violation.rule].syntax;
            let place = if model.is_inherited(syntax.layer) { requirement } else { syntax.place };
            explain(model, violation, place).note(evidence(violation)).help(advice(violation))
        }));
    }
    let first = violations.iter().find(|it| trees.contains_key(&it.rule));
    let first = first.unwrap_or(&violations[0]);
    let cycle = route(model, first).map(|route| format!(", by the cycle {route}"));
    let (fault, cycle) = (fault(model, first), cycle.unwrap_or_default());
    Verdict::Refuted(format!("{fault}{cycle}; {}", evidence(first)))
}

/// Why the criterion does not apply, if it does not.
fn obstacle(model: &Model) -> Option<String> {
    let marked = |storage| model.nonterminals.iter().filter(move |it| it.storage() == storage);
    let registers = marked(Storage::Register).count();
    if registers == 0 {
        return Some("no nonterminal is marked `#[register]`".to_owned());
    }
    if registers > Registers::BITS as usize {
        let registers = count(registers, "register");
        return Some(format!("{registers} pass the limit of {}", Registers::BITS));
    }
    let class = &marked(Storage::Registers).next()?.name.text;
    Some(format!("`{class}` is a class of registers; the criterion is for single ones and memory"))
}

fn fault(model: &Model, violation: &Violation) -> String {
    let rule = model.cite(violation.rule);
    let operands = list(violation.operands.iter().map(|&it| format!("`{}`", model.name(it))));
    if violation.cycle.is_empty() {
        format!("{rule} reads {operands}, which need the same register at once")
    } else {
        format!("{rule} reads {operands}, and computing each can overwrite another")
    }
}

fn route(model: &Model, violation: &Violation) -> Option<String> {
    let mut route = model.name(violation.cycle.first()?.from).to_owned();
    let mut at = violation.cycle[0].from;
    for edge in &violation.cycle {
        // An addressing mode leads on from a register that it holds.
        if edge.from != at {
            route += &format!(" (holding {})", model.name(edge.from));
        }
        route += &format!(" -> {}", model.name(edge.to));
        at = edge.to;
    }
    Some(route)
}

fn explain(model: &Model, violation: &Violation, place: crate::Place) -> Diagnostic {
    let message = format!("the RTG criterion fails: {}", fault(model, violation));
    let error = Diagnostic::error(place, message);
    let Some(route) = route(model, violation) else { return error };
    let edges = violation.cycle.iter().map(|edge| {
        let (from, to, rule) = (model.name(edge.from), model.name(edge.to), model.cite(edge.rule));
        let how = if edge.clobbers { format!(" clobbers `{from}`") } else { String::new() };
        format!("\n  {from} -> {to}: {rule}{how}")
    });
    error.note(format!("the cycle {route} avoids memory:{}", edges.collect::<String>()))
}

fn advice(violation: &Violation) -> &'static str {
    if violation.cycle.is_empty() {
        "take one of the operands from memory or from another register"
    } else {
        "let one rule of the cycle read or write memory instead, or drop `require(rtg)` to get spills"
    }
}

impl Grammar {
    /// The register transfer graph in Graphviz's language, or `None` if no nonterminal is marked
    /// `#[register]`. Clobbers are dashed, and cycles that miss the criterion are red.
    pub fn rtg_dot(&self) -> Option<String> {
        self.model.nonterminals.iter().find(|it| it.storage() == Storage::Register)?;
        let graph = Graph::new(&self.model);
        Some(graph.dot(&Vec::from_iter(graph.violations().take(REPORTED))))
    }
}
