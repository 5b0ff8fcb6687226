//! Remedies for a conflict. Each is tried out on a copy of the grammar before it is offered.

use super::report::Conflict;
use crate::analysis::Analysis;
use crate::model::{Model, Pattern};
use crate::normal::{Normal, Production};
use burg_core::tables::Storage;

/// A rule that folds in an operand which its rival computes apart.
#[derive(Clone, Debug)]
pub(super) struct Fold {
    pub(super) rule: usize,
    /// The operator at the bottom of what is folded, as its declaration or else its own number.
    pub(super) cause: (Option<usize>, u16),
    /// The text of the operand's pattern.
    operand: String,
}

/// What marking the folded operands with `#[one_use]` does.
#[derive(Clone, Debug)]
pub(super) struct OneUse {
    /// The first of the rules, so marked.
    pub(super) example: String,
    pub(super) rules: usize,
    pub(super) removes_conflict: bool,
}

impl Fold {
    pub(super) fn find(model: &Model, conflict: &Conflict) -> Option<Self> {
        let order = |rule: usize, order: usize| match &model.rules[rule].orders[order] {
            Pattern::Node(node) => Some(&node.operands),
            _ => None,
        };
        let (chosen, rival) = (
            order(conflict.rules.0, conflict.orders.0)?,
            order(conflict.rules.1, conflict.orders.1)?,
        );
        let nodes = &conflict.example.0;
        let is_folded = |&((ours, theirs), &node): &((&Pattern, &Pattern), &usize)| {
            let is_register = |part: &Pattern| matches!(part, Pattern::Nonterminal(id, ..) if model.nonterminals[usize::from(*id)].is_recursive);
            let is_unmarked =
                ours.marks().is_some_and(|it| !it.has_one_use && it.identity.is_none());
            is_register(theirs)
                && !is_register(ours)
                && is_unmarked
                && !nodes[node].operands.is_empty()
        };
        let ((mut part, _), mut node) =
            chosen.iter().zip(rival).zip(&nodes.last()?.operands).find(is_folded)?;
        let operand = model.text(part);
        while let Pattern::Node(inner) = part
            && let Some(below) =
                inner.operands.iter().zip(&nodes[*node].operands).find(|it| has_operands(it.0))
        {
            (part, node) = below;
        }
        let op = nodes[*node].operator;
        let declaration = model.operators[usize::from(op)].declaration;
        Some(Self {
            rule: conflict.rules.0,
            cause: (declaration, if declaration.is_some() { 0 } else { op }),
            operand,
        })
    }
}

fn has_operands(pattern: &Pattern) -> bool {
    matches!(pattern, Pattern::Node(node) if !node.operands.is_empty())
}

/// Marks an operand, and each operator with operands inside it, short of nodes that are named twice.
fn mark(pattern: &mut Pattern) {
    let Some(marks) = pattern.marks_mut().filter(|marks| marks.identity.is_none()) else { return };
    marks.has_one_use = true;
    if let Pattern::Node(node) = pattern {
        node.operands.iter_mut().filter(|it| has_operands(it)).for_each(mark);
    }
}

/// Marks what the conflict's rules fold, and proves again.
pub(super) fn one_use(model: &Model, conflict: &Conflict, attempts: &mut usize) -> Option<OneUse> {
    let first = conflict.folds.first()?.rule;
    *attempts = attempts.checked_sub(1)?;
    let mut mended = model.clone();
    for fold in &conflict.folds {
        for order in &mut mended.rules[fold.rule].orders {
            let Pattern::Node(root) = order else { continue };
            root.operands.iter_mut().filter(|it| model.text(it) == fold.operand).for_each(mark);
        }
    }
    let normal = Normal::new(&mended).ok()?;
    let analysis = Analysis::new(&mended, &normal).ok()?;
    let after = analysis.proof.ok()?.pairs(&normal, &analysis.automaton);
    let mut rules: Vec<usize> = conflict.folds.iter().map(|fold| fold.rule).collect();
    rules.sort_unstable();
    rules.dedup();
    let first = &mended.rules[first];
    Some(OneUse {
        example: format!("{} = {}", mended.name(first.nonterminal), mended.text(&first.orders[0])),
        rules: rules.len(),
        removes_conflict: !after.iter().any(|pair| conflict.pairs.contains(pair)),
    })
}

/// Tries to fold the witness's root at no cost, as Ertl's `cons = Plus(cons, cons)` does. That
/// only makes sense for a nonterminal that is itself made of free leaves: a constant.
pub(super) fn mend(
    model: &Model,
    normal: &Normal,
    conflict: &Conflict,
    before: &[(usize, usize)],
    attempts: &mut usize,
) -> Option<String> {
    let root = conflict.example.0.last().filter(|root| !root.operands.is_empty())?;
    let is_constant = |id: u16| {
        let mut own = normal.productions.iter().filter(|production| production.nonterminal == id);
        model.nonterminals[usize::from(id)].storage() == Storage::Unmarked
            && own.all(|it| it.cost == 0 && it.operands.iter().all(|&operand| operand == id))
    };
    let used =
        conflict.chosen.steps.iter().filter(|step| root.operands.contains(&step.node.index()));
    let constant =
        used.map(|step| model.rules[step.rule].nonterminal).find(|&id| is_constant(id))?;
    *attempts = attempts.checked_sub(1)?;
    let mut mended = normal.clone();
    let folding =
        Production::free(constant, vec![root.operator], vec![constant; root.operands.len()]);
    mended.productions.push(Production { rule: Some((usize::MAX, 0)), ..folding });
    let analysis = Analysis::new(model, &mended).ok()?;
    let after = analysis.proof.ok()?.pairs(&mended, &analysis.automaton);
    let is_unrelated = |pair| before.contains(pair) && !conflict.pairs.contains(pair);
    let name = model.name(constant);
    let operator = &model.operators[usize::from(root.operator)].name.text;
    let operands = vec![name; root.operands.len()].join(", ");
    after.iter().all(is_unrelated).then(|| format!("{name} = {operator}({operands}) [0]"))
}
