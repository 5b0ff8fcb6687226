//! Remedies for a conflict. Each is tried out on a copy of the grammar before it is offered.
//!
//! There are two. A new rule can fold constants, as Ertl's `cons = Plus(cons, cons) [0]` does. Or a
//! rule that folds in a shared operand can be limited to operands with `#[one_use]`.

use super::analysis::Analysis;
use super::conflict::{Conflict, Fold, FoldedOperator};
use super::exchange::{Rivalry, RulePair};
use super::subject::Subject;
use crate::automaton::{Example, ExampleNode, ExampleNodeId};
use crate::model::{Model, Pattern};
use crate::normal::{Normal, Origin, Production};
use burg_core::__private::tables::Storage;
use burg_core::__private::{NonterminalId, RuleId};

/// How many more remedies of one kind may be tried. Each takes a proof of its own.
pub(super) struct Attempts {
    pub(super) left: usize,
}

impl Attempts {
    /// Uses one up; `None` if there is none left.
    fn spend(&mut self) -> Option<()> {
        self.left = self.left.checked_sub(1)?;
        Some(())
    }
}

/// What marking the folded operands with `#[one_use]` does.
pub(super) struct OneUseRemedy {
    /// The first of the rules, so marked.
    pub(super) first_rule: String,
    /// How many more rules have to be marked.
    pub(super) further_rules: usize,
    pub(super) removes_conflict: bool,
}

/// The pairs of rules that violate the condition in a changed grammar, if that can be worked out.
fn conflicting_pairs(model: &Model, normal: &Normal) -> Option<Vec<RulePair>> {
    let Analysis { automaton, proof, .. } = Analysis::new(model, normal).ok()?;
    Some(proof.ok()?.rule_pairs(Subject { normal, automaton: &automaton }))
}

/// A rule that folds the conflict's root into a constant at no cost, if adding it removes this
/// conflict and brings no new one. `pairs_before` are all the pairs of rules that conflict now.
pub(super) fn fold_constants(
    model: &Model,
    normal: &Normal,
    conflict: &Conflict,
    pairs_before: &[RulePair],
    attempts: &mut Attempts,
) -> Option<String> {
    let root = &conflict.example.nodes[conflict.example.root()];
    let constant = constant_operand(model, normal, conflict, root)?;
    attempts.spend()?;
    let arity = root.operands.len();
    let mut mended = normal.clone();
    mended.productions.push(Production {
        // No rule has this id, so any pair with the new rule counts as a new conflict.
        origin: Some(Origin { rule: model.rules.next_id(), order: 0 }),
        ..Production::free(constant, vec![root.operator], vec![constant; arity])
    });
    let is_unrelated = |pair| pairs_before.contains(pair) && !conflict.pairs.contains(pair);
    let pairs_after = conflicting_pairs(model, &mended)?;
    if !pairs_after.iter().all(is_unrelated) {
        return None;
    }
    let name = model.name(constant);
    let operator = &model.operators[root.operator].name.text;
    Some(format!("{name} = {operator}({}) [0]", vec![name; arity].join(", ")))
}

/// A constant that the selector's cover derives at an operand of the root. A constant is a
/// nonterminal that is made at no cost, and from nothing but itself.
fn constant_operand(
    model: &Model,
    normal: &Normal,
    conflict: &Conflict,
    root: &ExampleNode,
) -> Option<NonterminalId> {
    let is_constant = |&nonterminal: &NonterminalId| {
        let is_free = |production: &Production| {
            production.cost == 0 && production.operands.iter().all(|&from| from == nonterminal)
        };
        let productions = normal.productions.iter();
        model.nonterminals[nonterminal].storage() == Storage::Unmarked
            && productions.filter(|production| production.nonterminal == nonterminal).all(is_free)
    };
    let at_operands = (conflict.chosen.steps.iter())
        .filter(|step| root.operands.contains(&ExampleNodeId::new(step.node.index())));
    at_operands.map(|step| model.rules[RuleId::new(step.rule)].nonterminal).find(is_constant)
}

/// The first operand of the example's root that the chosen rule folds in, while its rival takes it
/// in a register.
pub(super) fn find_fold(model: &Model, example: &Example, rivalry: Rivalry) -> Option<Fold> {
    let operands = |origin: Origin| match &model.rules[origin.rule].orders[origin.order] {
        Pattern::Node(root) => Some(&root.operands),
        _ => None,
    };
    let is_register = |part: &Pattern| match *part {
        Pattern::Nonterminal { nonterminal, .. } => model.nonterminals[nonterminal].is_recursive,
        _ => false,
    };
    let parts = operands(rivalry.chosen)?.iter().zip(operands(rivalry.rival)?);
    for ((chosen_part, rival_part), &node) in parts.zip(&example.nodes[example.root()].operands) {
        let can_be_marked =
            chosen_part.marks().is_some_and(|marks| !marks.has_one_use && marks.identity.is_none());
        let is_leaf = example.nodes[node].operands.is_empty();
        if is_register(rival_part) && !is_register(chosen_part) && can_be_marked && !is_leaf {
            return Some(Fold {
                rule: rivalry.chosen.rule,
                operand: model.text(chosen_part),
                bottom: bottom_operator(model, example, chosen_part, node),
            });
        }
    }
    None
}

/// Follows a pattern down from the node that it matches, for as long as it has an inner operator
/// with operands, and gives the operator of the node where that ends.
fn bottom_operator(
    model: &Model,
    example: &Example,
    pattern: &Pattern,
    node: ExampleNodeId,
) -> FoldedOperator {
    let node = &example.nodes[node];
    if let Pattern::Node(shape) = pattern {
        for (part, &operand) in shape.operands.iter().zip(&node.operands) {
            if has_operands(part) {
                return bottom_operator(model, example, part, operand);
            }
        }
    }
    match model.operators[node.operator].declaration {
        Some(declaration) => FoldedOperator::Declared(declaration),
        None => FoldedOperator::Builtin(node.operator),
    }
}

fn has_operands(pattern: &Pattern) -> bool {
    matches!(pattern, Pattern::Node(node) if !node.operands.is_empty())
}

/// Marks what the conflict's rules fold in with `#[one_use]`, and proves again.
pub(super) fn mark_one_use(
    model: &Model,
    conflict: &Conflict,
    attempts: &mut Attempts,
) -> Option<OneUseRemedy> {
    let first_rule = conflict.folds.first()?.rule;
    attempts.spend()?;
    let mut mended = model.clone();
    for fold in &conflict.folds {
        for pattern in &mut mended.rules[fold.rule].orders {
            let Pattern::Node(root) = pattern else { continue };
            let operands = root.operands.iter_mut();
            operands.filter(|operand| model.text(operand) == fold.operand).for_each(mark);
        }
    }
    let pairs_after = conflicting_pairs(&mended, &Normal::new(&mended).ok()?)?;

    let mut marked_rules: Vec<RuleId> = conflict.folds.iter().map(|fold| fold.rule).collect();
    marked_rules.sort_unstable();
    marked_rules.dedup();
    let rule = &mended.rules[first_rule];
    Some(OneUseRemedy {
        first_rule: format!("{} = {}", mended.name(rule.nonterminal), mended.text(rule.pattern())),
        further_rules: marked_rules.len() - 1,
        removes_conflict: !pairs_after.iter().any(|pair| conflict.pairs.contains(pair)),
    })
}

/// Marks an operand, and each operator with operands inside it, short of nodes that are named
/// twice.
fn mark(pattern: &mut Pattern) {
    let Some(marks) = pattern.marks_mut().filter(|marks| marks.identity.is_none()) else { return };
    marks.has_one_use = true;
    if let Pattern::Node(node) = pattern {
        node.operands.iter_mut().filter(|operand| has_operands(operand)).for_each(mark);
    }
}
