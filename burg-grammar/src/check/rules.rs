//! Warnings that need no automaton: unreachable nonterminals, costs on addressing modes, and rules
//! that repeat another.

use crate::diagnostic::{Diagnostic, Lint};
use crate::model::{Model, Pattern, PayloadRange, Rule};
use crate::normal::Normal;
use crate::numbering::Map;
use crate::syntax::{LayerId, Name};
use burg_core::__private::tables::Storage;
use burg_core::__private::{IdVec, NonterminalId, OperatorId, RuleId};

/// The nonterminals in each rule's pattern.
type Leaves = IdVec<RuleId, Vec<NonterminalId>>;

/// Adds the warnings. It returns the rules that repeat another, so that they are not also reported
/// as never chosen.
pub(crate) fn lint_rules(
    model: &Model,
    normal: &Normal,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<RuleId> {
    let leaves: Leaves = model.rules.iter().map(Rule::leaves).collect();
    warn_of_unreachable(model, &leaves, diagnostics);
    warn_of_folded_costs(model, &leaves, diagnostics);
    warn_of_duplicates(model, normal, diagnostics)
}

fn warn_of_unreachable(model: &Model, leaves: &Leaves, diagnostics: &mut Vec<Diagnostic>) {
    let mut needs = IdVec::filled(Vec::new(), model.nonterminals.len());
    for (id, rule) in model.rules.entries() {
        needs[rule.nonterminal].extend_from_slice(&leaves[id]);
    }
    let mut is_reached = IdVec::filled(false, model.nonterminals.len());
    let mut pending = vec![model.start];
    while let Some(nonterminal) = pending.pop() {
        is_reached[nonterminal] = true;
        // Appending empties the list, so each nonterminal is followed once.
        pending.append(&mut needs[nonterminal]);
    }
    for (id, nonterminal) in model.nonterminals.entries() {
        // Spills reach storage that no rule may ask for.
        let is_excused = nonterminal.storage() == Storage::Memory
            || model.excuses(Lint::Unreachable, &nonterminal.attributes, nonterminal.layer);
        if !is_reached[id] && !is_excused {
            let Name { text, place, .. } = &nonterminal.name;
            let message = format!("`{text}` cannot be reached from `{}`", model.name(model.start));
            let help = "use it in a rule or remove it, unless it is the goal of some roots";
            diagnostics.push(Diagnostic::warning(Lint::Unreachable, *place, message).help(help));
        }
    }
}

fn warn_of_folded_costs(model: &Model, leaves: &Leaves, diagnostics: &mut Vec<Diagnostic>) {
    let is_mode = addressing_modes(model, leaves);
    for rule in &model.rules {
        let is_at_fault = is_mode[rule.nonterminal]
            && matches!(rule.pattern(), Pattern::Node(node) if !node.operands.is_empty())
            && rule.cost().is_some_and(|cost| cost > 0)
            && rule.syntax.emits != Some(true);
        if is_at_fault
            && !model.excuses(Lint::FoldedCost, &rule.syntax.attributes, rule.syntax.layer)
        {
            let name = model.name(rule.nonterminal);
            let message = format!("this rule has a cost, but other rules fold `{name}` in");
            let note = format!("a shared `{name}` is paid for once, yet each user executes it");
            let help = "give it cost 0, and put the cost on the rules that emit the instruction";
            let warning = Diagnostic::warning(Lint::FoldedCost, rule.syntax.place, message);
            diagnostics.push(warning.note(note).help(help));
        }
    }
}

/// An addressing mode is told by its shape: other rules take it as an operand, a register can
/// stand in for it at no cost, and unlike a register it is not made from itself.
fn addressing_modes(model: &Model, leaves: &Leaves) -> IdVec<NonterminalId, bool> {
    let mut is_operand = IdVec::filled(false, model.nonterminals.len());
    let mut takes_register = IdVec::filled(false, model.nonterminals.len());
    for (id, rule) in model.rules.entries() {
        match rule.chain_source() {
            None => leaves[id].iter().for_each(|&leaf| is_operand[leaf] = true),
            Some(source) if rule.cost() == Some(0) && model.nonterminals[source].is_recursive => {
                takes_register[rule.nonterminal] = true;
            }
            Some(_) => {}
        }
    }
    let modes = model.nonterminals.entries().map(|(id, nonterminal)| {
        is_operand[id]
            && takes_register[id]
            && !nonterminal.is_recursive
            && nonterminal.storage() == Storage::Unmarked
    });
    modes.collect()
}

/// Returns the rules that repeat another, even where the warning is allowed.
fn warn_of_duplicates(
    model: &Model,
    normal: &Normal,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<RuleId> {
    let mut originals = plain_originals(model, normal);
    let mut first_spellings = Map::default();
    let mut duplicates = Vec::new();
    for (id, rule) in model.rules.entries() {
        if rule.is_judged() || rule.has_conditions() {
            let first = *first_spellings.entry(Spelling::of(rule)).or_insert(id);
            originals[id] = (first != id).then_some(first);
        }
        let Some(original) = originals[id] else { continue };
        duplicates.push(id);
        if !model.excuses(Lint::Duplicate, &rule.syntax.attributes, rule.syntax.layer) {
            let message = format!("this rule repeats {}", model.cite(original));
            let warning = Diagnostic::warning(Lint::Duplicate, rule.syntax.place, message)
                .related(model.rules[original].syntax.place, "only this one is used")
                .help("remove one, or tell them apart with a range or a guard");
            diagnostics.push(warning);
        }
    }
    duplicates
}

/// All that tells two productions apart, if neither can fail where its pattern matches.
#[derive(PartialEq, Eq, Hash)]
struct Signature<'a> {
    nonterminal: NonterminalId,
    operators: &'a [OperatorId],
    ranges: &'a [PayloadRange],
    operands: &'a [NonterminalId],
    cost: u32,
}

/// For each rule without guards or conditions, the rule that it repeats. It repeats one only if
/// every order of its operands is already there.
fn plain_originals(model: &Model, normal: &Normal) -> IdVec<RuleId, Option<RuleId>> {
    let mut first_rules = Map::default();
    let mut originals = IdVec::filled(None, model.rules.len());
    let mut with_new_order = Vec::new();
    for production in normal.productions.iter().filter(|production| !production.is_judged) {
        let Some(rule) = production.rule() else { continue };
        let signature = Signature {
            nonterminal: production.nonterminal,
            operators: &production.operators,
            ranges: &production.ranges,
            operands: &production.operands,
            cost: production.cost,
        };
        let first = *first_rules.entry(signature).or_insert(rule);
        if first == rule {
            with_new_order.push(rule);
        } else {
            originals[rule] = Some(first);
        }
    }
    for rule in with_new_order {
        originals[rule] = None;
    }
    originals
}

/// How a rule with a guard, a cost expression or a condition is written. Its code cannot be run
/// here, so two such rules are the same only if they are spelled the same.
#[derive(PartialEq, Eq, Hash)]
struct Spelling<'a> {
    text: &'a str,
    code_text: &'a str,
    /// Another layer's code can mean something else, since it has other imports.
    layer_of_code: Option<LayerId>,
    orders: usize,
    /// The same code says the same only if its names stand for the same parts of the pattern.
    names: Vec<Option<&'a str>>,
}

impl<'a> Spelling<'a> {
    fn of(rule: &'a Rule) -> Self {
        Self {
            text: &rule.text,
            code_text: &rule.code_text,
            layer_of_code: rule.is_judged().then_some(rule.syntax.layer),
            orders: rule.orders.len(),
            names: names_in_guard_scope(rule),
        }
    }
}

/// One entry for each place in a rule's pattern that could bind a name for its guard.
fn names_in_guard_scope(rule: &Rule) -> Vec<Option<&str>> {
    let mut names: Vec<Option<&Name>> = Vec::new();
    rule.pattern().visit(&mut |part| {
        if let Pattern::Node(node) = part {
            names.push(node.binding.as_ref());
            names.push(node.payload.as_ref());
            for position in 0..node.fields.last().map_or(0, |field| field.position + 1) {
                let field = node.fields.iter().find(|field| field.position == position);
                names.push(field.map(|field| &field.name));
            }
        }
        names.push(part.marks().and_then(|marks| marks.node_name.as_ref()));
    });
    names.into_iter().map(|name| Some(name?.text.as_str())).collect()
}
