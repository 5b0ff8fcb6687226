//! Warnings that need no automaton.

use crate::model::{Model, Pattern, Rule};
use crate::normal::Normal;
use crate::numbering::Map;
use crate::{Diagnostic, Lint};
use burg_core::tables::Storage;

/// Returns the rules that repeat another.
pub(crate) fn lint_rules(
    model: &Model,
    normal: &Normal,
    found: &mut Vec<Diagnostic>,
) -> Vec<usize> {
    let leaves: Vec<Vec<u16>> = model.rules.iter().map(Rule::leaves).collect();
    unreachable(model, &leaves, found);
    folded_costs(model, &leaves, found);
    duplicates(model, normal, found)
}

fn duplicates(model: &Model, normal: &Normal, found: &mut Vec<Diagnostic>) -> Vec<usize> {
    let (mut first, mut repeats) = (Map::default(), vec![None; model.rules.len()]);
    let mut is_new = vec![false; model.rules.len()];
    for production in normal.productions.iter().filter(|production| !production.judged) {
        let Some((rule, _)) = production.rule else { continue };
        let shape = (&production.operators, &production.ranges, &production.operands);
        match *first.entry((production.nonterminal, production.cost, shape)).or_insert(rule) {
            original if original == rule => is_new[rule] = true,
            original => repeats[rule] = Some(original),
        }
    }
    let (mut duplicates, mut first_judged) = (Vec::new(), Map::default());
    for (index, rule) in model.rules.iter().enumerate() {
        if rule.is_judged() || rule.has_conditions() {
            // Another layer's guard can mean something else, since it has other imports.
            let code = (&rule.code_text, rule.is_judged().then_some(rule.syntax.layer));
            let key = (&rule.text, code, rule.orders.len(), names_in_guard_scope(rule));
            repeats[index] =
                Some(*first_judged.entry(key).or_insert(index)).filter(|&it| it != index);
        }
        let Some(original) = repeats[index].filter(|_| !is_new[index]) else { continue };
        duplicates.push(index);
        if !model.excuses(Lint::Duplicate, &rule.syntax.attributes, rule.syntax.layer) {
            let message = format!("this rule repeats {}", model.cite(original));
            let warning = Diagnostic::warning(Lint::Duplicate, rule.syntax.place, message)
                .related(model.rules[original].syntax.place, "only this one is used");
            found.push(warning.help("remove one, or tell them apart with a range or a guard"));
        }
    }
    duplicates
}

/// The same guard says the same only if its names stand for the same parts of the pattern.
fn names_in_guard_scope(rule: &Rule) -> Vec<Option<&str>> {
    let mut names = Vec::new();
    rule.orders[0].visit(&mut |part| {
        if let Pattern::Node(node) = part {
            names.extend(
                [&node.binding, &node.payload].map(|it| it.as_ref().map(|it| &it.text[..])),
            );
            names.extend((0..node.fields.last().map_or(0, |it| it.0 + 1)).map(|position| {
                node.fields.iter().find(|it| it.0 == position).map(|it| &it.1.text[..])
            }));
        }
        names.push(part.marks().and_then(|it| it.node_name.as_ref()).map(|it| &it.text[..]));
    });
    names
}

fn unreachable(model: &Model, leaves: &[Vec<u16>], found: &mut Vec<Diagnostic>) {
    let mut needs = vec![Vec::new(); model.nonterminals.len()];
    for (rule, leaves) in model.rules.iter().zip(leaves) {
        needs[usize::from(rule.nonterminal)].extend(leaves);
    }
    let (mut reached, mut pending) = (vec![false; needs.len()], vec![model.start]);
    while let Some(next) = pending.pop() {
        reached[usize::from(next)] = true;
        pending.append(&mut needs[usize::from(next)]);
    }
    for (nonterminal, reached) in model.nonterminals.iter().zip(reached) {
        // Spills reach storage that no rule may ask for.
        let is_excused = nonterminal.storage() == Storage::Memory
            || model.excuses(Lint::Unreachable, &nonterminal.attributes, nonterminal.layer);
        if !reached && !is_excused {
            let (name, start) = (&nonterminal.name, model.name(model.start));
            let message = format!("`{}` cannot be reached from `{start}`", name.text);
            let help = "use it in a rule or remove it, unless it is the goal of some roots";
            found.push(Diagnostic::warning(Lint::Unreachable, name.place, message).help(help));
        }
    }
}

/// An addressing mode is told by its shape: other rules take it as an operand, a register can
/// stand in for it at no cost, and unlike a register it is not made from itself.
fn folded_costs(model: &Model, leaves: &[Vec<u16>], found: &mut Vec<Diagnostic>) {
    let count = model.nonterminals.len();
    let mut is_operand = vec![false; count];
    let is_recursive: Vec<bool> = model.nonterminals.iter().map(|it| it.is_recursive).collect();
    for (rule, leaves) in model.rules.iter().zip(leaves) {
        for &leaf in leaves.iter().filter(|_| rule.chain_source().is_none()) {
            is_operand[usize::from(leaf)] = true;
        }
    }
    let mut takes_register = vec![false; count];
    for rule in model.rules.iter().filter(|rule| rule.cost() == Some(0)) {
        let is_register = rule.chain_source().is_some_and(|from| is_recursive[usize::from(from)]);
        takes_register[usize::from(rule.nonterminal)] |= is_register;
    }
    for rule in &model.rules {
        let mode = usize::from(rule.nonterminal);
        let is_mode = is_operand[mode] && takes_register[mode] && !is_recursive[mode];
        if is_mode
            && model.nonterminals[mode].storage() == Storage::Unmarked
            && matches!(&rule.orders[0], Pattern::Node(node) if !node.operands.is_empty())
            && rule.cost().is_some_and(|cost| cost > 0)
            && rule.syntax.emits != Some(true)
            && !model.excuses(Lint::FoldedCost, &rule.syntax.attributes, rule.syntax.layer)
        {
            let name = model.name(rule.nonterminal);
            let message = format!("this rule has a cost, but other rules fold `{name}` in");
            let note = format!("a shared `{name}` is paid for once, yet each user executes it");
            let help = "give it cost 0, and put the cost on the rules that emit the instruction";
            let warning = Diagnostic::warning(Lint::FoldedCost, rule.syntax.place, message);
            found.push(warning.note(note).help(help));
        }
    }
}
