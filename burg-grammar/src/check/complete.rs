//! The verdict on completeness: whether every well-typed input has a cover, whatever the guards
//! say. [`gaps`](super::gaps) finds the inputs that have none, and this module words the warning.

use super::gaps::{Alphabet, Gap, Gaps};
use crate::automaton::Automaton;
use crate::diagnostic::{Diagnostic, Lint, list};
use crate::limits;
use crate::model::{DeclarationId, Model};
use crate::normal::Normal;
use crate::syntax::Property;
use crate::verdict::Verdict;
use burg_core::__private::OperatorId;

/// How many names a line of a long list has.
const NAMES_PER_LINE: usize = 8;

/// Decides completeness, and warns if there is a gap.
pub(crate) fn completeness(
    model: &Model,
    normal: &Normal,
    automaton: &Automaton,
    diagnostics: &mut Vec<Diagnostic>,
) -> Verdict {
    let mut gaps = Gaps::find(model, normal, automaton, Alphabet::AllOperators);
    let Some(smallest) = gaps.shown.first() else { return Verdict::Proved(None) };
    let verdict = Verdict::Refuted(format!("{} has no cover", tree_text(model, smallest)));
    // A grammar that does not claim to be complete may leave whole operators out on purpose.
    if !is_required(model) && !gaps.unmentioned.is_empty() {
        gaps = Gaps::find(model, normal, automaton, Alphabet::MentionedOperators);
    }
    diagnostics.extend(describe(model, normal, &gaps));
    verdict
}

fn is_required(model: &Model) -> bool {
    model.requirement(Property::Complete).is_some()
}

/// The warning, if there is a gap.
fn describe(model: &Model, normal: &Normal, gaps: &Gaps) -> Option<Diagnostic> {
    let (smallest, further) = gaps.shown.split_first()?;
    let place = model.requirement(Property::Complete).unwrap_or(model.place());
    let mut warning =
        Diagnostic::warning(Lint::Incomplete, place, headline(model, normal, smallest));
    warning.notes.extend(guards_note(model, normal, smallest));
    if !further.is_empty() {
        let trees = list(further.iter().map(|gap| tree_text(model, gap)));
        warning.notes.push(format!("also uncovered: {trees}"));
    }
    // Where completeness is required, the lists are whole: they are what is left to do.
    let is_required = is_required(model);
    if !gaps.unmentioned.is_empty() {
        let names = operator_names(model, &gaps.unmentioned);
        let names = if is_required { whole_list(&names) } else { list(names) };
        warning.notes.push(format!("no rule mentions {names}"));
    }
    // If just one operator is at fault, the headline has shown it already.
    let faults = gaps.partly_covered.len() + gaps.unmentioned.len();
    if is_required && !gaps.partly_covered.is_empty() && faults > 1 {
        let names = whole_list(&operator_names(model, &gaps.partly_covered));
        warning.notes.push(format!("some cases are missing for {names}"));
    }
    let help = "add a rule that covers it, or rule such inputs out with `never`";
    Some(warning.help(help).required(is_required))
}

fn headline(model: &Model, normal: &Normal, gap: &Gap) -> String {
    let mut message = format!("the grammar is incomplete: {} has no cover", tree_text(model, gap));
    let named = gap.state.nonterminals.iter().filter(|&&id| normal.is_named(id));
    let derived = list(named.map(|&id| format!("`{}`", model.name(id))));
    if !derived.is_empty() {
        message += &format!(" as `{}`; it derives only {derived}", model.name(model.start));
    }
    message
}

/// Names the guards that have to fail for the tree to be a gap.
fn guards_note(model: &Model, normal: &Normal, gap: &Gap) -> Option<String> {
    let guards = gap.tree.as_ref()?.nodes.iter().flat_map(|node| &node.guards);
    let failed = guards.filter(|guard| !guard.holds);
    let mut rules: Vec<_> = failed.filter_map(|guard| normal.rule(guard.production)).collect();
    if rules.is_empty() {
        return None;
    }
    rules.sort_unstable();
    rules.dedup();
    let rules = list(rules.into_iter().map(|rule| model.cite(rule)));
    Some(format!("that is, if the guard fails in {rules}"))
}

fn tree_text(model: &Model, gap: &Gap) -> String {
    match &gap.tree {
        Some(tree) => format!("`{}`", tree.text(model)),
        None => format!("a tree of more than {} nodes", limits::EXAMPLE_NODES),
    }
}

/// The names of some operators, which must be ascending. If all the operators of one declaration
/// are among them, such as `Add<I32>` and `Add<I64>`, they go by its plain name.
fn operator_names(model: &Model, operators: &[OperatorId]) -> Vec<String> {
    let declaration = |operator: OperatorId| model.operators[operator].declaration;
    let are_siblings = |&left: &OperatorId, &right: &OperatorId| {
        declaration(left).is_some() && declaration(left) == declaration(right)
    };
    let operator_count = |declared: DeclarationId| {
        model.operators.iter().filter(|operator| operator.declaration == Some(declared)).count()
    };
    let mut names = Vec::new();
    for siblings in operators.chunk_by(are_siblings) {
        match declaration(siblings[0]) {
            Some(declared) if operator_count(declared) == siblings.len() => {
                names.push(&model.declarations[declared].name);
            }
            _ => names.extend(siblings.iter().map(|&operator| &model.operators[operator].name)),
        }
    }
    names.into_iter().map(|name| format!("`{}`", name.text)).collect()
}

/// All the names, a few to a line if they are many.
fn whole_list(names: &[String]) -> String {
    if names.len() <= NAMES_PER_LINE {
        return list(names.iter().cloned());
    }
    let lines = names.chunks(NAMES_PER_LINE).map(|line| format!("\n  {}", line.join(", ")));
    format!("these {} operators:{}", names.len(), lines.collect::<String>())
}
