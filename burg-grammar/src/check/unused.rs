//! Where each rule is chosen: nowhere, or first on some small input.

use super::spills;
use crate::analysis::Possible;
use crate::automaton::{Automaton, Example, ExampleNode};
use crate::model::Model;
use crate::normal::Normal;
use crate::{Diagnostic, Lint};
use burg_core::tables::SampleNode;

/// For each rule, the smallest transition, and its candidate, at which the rule is chosen; or,
/// with `chosen` false, at which it applies.
fn first_uses(
    model: &Model,
    normal: &Normal,
    automaton: &Automaton,
    possible: &Possible,
    chosen: bool,
) -> Vec<Option<(usize, usize)>> {
    let mut first = vec![None; model.rules.len()];
    let mut least = vec![None; model.rules.len()];
    for &index in &possible.transitions {
        let transition = &automaton.transitions[index];
        let size = possible.smallest.size(&possible.trees, transition);
        for (at, candidate) in transition.candidates.iter().enumerate() {
            if let Some(rule) = normal.rule(candidate.production)
                && (!chosen || usize::from(transition.chosen[usize::from(candidate.item)]) == at)
                && (first[rule].is_none() || size < least[rule])
            {
                (first[rule], least[rule]) = (Some((index, at)), size);
            }
        }
    }
    first
}

fn example(automaton: &Automaton, possible: &mut Possible, transition: usize) -> Option<Example> {
    let operands = possible.smallest.operands(&automaton.transitions[transition]);
    let tree = possible.trees.add(automaton, transition, operands);
    possible.trees.example(automaton, tree)
}

/// For each rule, the smallest tree at whose root the selector chooses it, or else could.
pub(crate) fn samples(
    model: &Model,
    normal: &Normal,
    automaton: &Automaton,
    possible: &mut Possible,
    chosen: bool,
) -> Vec<Vec<SampleNode>> {
    let node = |node: ExampleNode| {
        let (least, most) = model.operators[usize::from(node.operator)].domain().unwrap_or((0, 0));
        match node.payload {
            Some(_) => (node.operator, node.span.0, node.span.1),
            None => (node.operator, least as i64, i64::try_from(most).unwrap_or(i64::MAX)),
        }
    };
    let uses = first_uses(model, normal, automaton, possible, chosen);
    let trees = uses.into_iter().map(|first| example(automaton, possible, first?.0));
    trees.map(|tree| tree.unwrap_or_default().0.into_iter().map(node).collect()).collect()
}

/// `excused` lists rules that are reported otherwise, or that win on some DAG.
pub(crate) fn never_chosen(
    model: &Model,
    normal: &Normal,
    automaton: &Automaton,
    possible: &mut Possible,
    excused: &[usize],
) -> Vec<Diagnostic> {
    let chosen = first_uses(model, normal, automaton, possible, true);
    let saves_spills = spills::can_save(model, normal, automaton, &possible.transitions);
    let is_unused = |&index: &usize| {
        let syntax = &model.rules[index].syntax;
        chosen[index].is_none()
            && !excused.contains(&index)
            && !saves_spills[index]
            && !model.excuses(Lint::NeverChosen, &syntax.attributes, syntax.layer)
    };
    let unused: Vec<usize> = (0..model.rules.len()).filter(is_unused).collect();
    if unused.is_empty() {
        return Vec::new();
    }
    let applies = first_uses(model, normal, automaton, possible, false);
    let derivable = model.derivable(vec![false; model.nonterminals.len()]);
    let mut found = Vec::new();
    for index in unused {
        let rule = &model.rules[index];
        let warning = |reason: String| {
            let message = format!("this rule is never chosen: {reason}");
            Diagnostic::warning(Lint::NeverChosen, rule.syntax.place, message)
        };
        let Some((at, candidate)) = applies[index] else {
            if rule.leaves().iter().all(|&leaf| derivable[usize::from(leaf)]) {
                let reason = "`never` rules out every input that it matches".to_owned();
                found.push(warning(reason).help("remove it, or narrow the `never` pattern"));
            }
            continue;
        };
        let transition = &automaton.transitions[at];
        let candidate = transition.candidates[candidate];
        let winner = usize::from(transition.chosen[usize::from(candidate.item)]);
        let Some(winner) = normal.rule(transition.candidates[winner].production) else { continue };
        let verb =
            if candidate.is_cheapest { "is as cheap, and wins the tie" } else { "is cheaper" };
        let tree = example(automaton, possible, at);
        let tree = tree.map_or(String::new(), |tree| format!("on `{}`, ", tree.text(model)));
        found.push(
            warning(format!("{tree}{} {verb}", model.cite(winner)))
                .related(model.rules[winner].syntax.place, "this wins")
                .help("lower its cost, or remove it"),
        );
    }
    found
}
