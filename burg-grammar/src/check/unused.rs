//! Where each rule is chosen: nowhere, or first on some small input.
//!
//! The automaton lists every kind of node, with the rules that apply there and the ones that win.
//! So a rule that wins at no possible transition is never chosen, and the smallest transition at
//! which it applies shows which rule beats it.

use super::spills;
use crate::automaton::{Automaton, CandidateId, Example, ExampleNode, TransitionId, TreeSize};
use crate::diagnostic::{Diagnostic, Lint};
use crate::model::{Model, Rule};
use crate::normal::Normal;
use crate::possible::Possible;
use burg_core::__private::tables::SampleNode;
use burg_core::__private::{IdVec, RuleId};

/// What counts as a use of a rule.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Usage {
    /// The selector chooses it.
    Chosen,
    /// It applies, whether or not it wins.
    Applies,
}

/// A place where a rule is used, and the size of the smallest tree that ends there.
#[derive(Clone, Copy)]
struct Use {
    transition: TransitionId,
    candidate: CandidateId,
    size: TreeSize,
}

/// Each rule's use on the smallest tree.
fn smallest_uses(
    model: &Model,
    normal: &Normal,
    automaton: &Automaton,
    possible: &Possible,
    usage: Usage,
) -> IdVec<RuleId, Option<Use>> {
    let mut uses = IdVec::<RuleId, Option<Use>>::filled(None, model.rules.len());
    let must_win = usage == Usage::Chosen;
    for &transition in &possible.transitions {
        let at_node = &automaton.transitions[transition];
        let size = possible.smallest.size(&possible.trees, at_node);
        let size = size.expect("a possible transition has a tree");
        for (id, candidate) in at_node.candidates.entries() {
            if must_win && at_node.chosen[candidate.item] != id {
                continue;
            }
            if let Some(rule) = normal.rule(candidate.production)
                && uses[rule].is_none_or(|known| size < known.size)
            {
                uses[rule] = Some(Use { transition, candidate: id, size });
            }
        }
    }
    uses
}

/// The smallest tree that ends in a transition, unless it is too large to be written out.
fn example(
    automaton: &Automaton,
    possible: &mut Possible,
    transition: TransitionId,
) -> Option<Example> {
    let operands = possible.smallest.operands(&automaton.transitions[transition]);
    let tree = possible.trees.add(automaton, transition, operands);
    possible.trees.example(automaton, tree)
}

/// For each rule, the smallest tree at whose root it is used. That is empty if there is none.
pub(crate) fn samples(
    model: &Model,
    normal: &Normal,
    automaton: &Automaton,
    possible: &mut Possible,
    usage: Usage,
) -> Vec<Vec<SampleNode>> {
    let mut samples = Vec::new();
    for smallest in smallest_uses(model, normal, automaton, possible, usage) {
        let tree = smallest.and_then(|found| example(automaton, possible, found.transition));
        let nodes = tree.unwrap_or_default().nodes;
        samples.push(nodes.iter().map(|node| sample_node(model, node)).collect());
    }
    samples
}

/// A node's operator, with the least and the greatest payload that it may have.
fn sample_node(model: &Model, node: &ExampleNode) -> SampleNode {
    if node.payload.is_some() {
        return SampleNode {
            operator: node.operator,
            least: node.span.low,
            greatest: node.span.high,
        };
    }
    let (least, most) = model.operators[node.operator].domain().unwrap_or((0, 0));
    SampleNode {
        operator: node.operator,
        least: least as i64,
        greatest: i64::try_from(most).unwrap_or(i64::MAX),
    }
}

/// The warnings about rules that always lose. `excused` lists the rules that are reported
/// otherwise, or that win on some DAG.
pub(crate) fn never_chosen(
    model: &Model,
    normal: &Normal,
    automaton: &Automaton,
    possible: &mut Possible,
    excused: &[RuleId],
) -> Vec<Diagnostic> {
    let chosen = smallest_uses(model, normal, automaton, possible, Usage::Chosen);
    let saves_spills = spills::can_save(model, normal, automaton, &possible.transitions);
    let is_unused = |&rule: &RuleId| {
        let syntax = &model.rules[rule].syntax;
        chosen[rule].is_none()
            && !excused.contains(&rule)
            && !saves_spills[rule]
            && !model.excuses(Lint::NeverChosen, &syntax.attributes, syntax.layer)
    };
    let unused: Vec<RuleId> = model.rules.ids().filter(is_unused).collect();
    if unused.is_empty() {
        return Vec::new();
    }
    let applies = smallest_uses(model, normal, automaton, possible, Usage::Applies);
    let is_derivable = model.derivable(IdVec::filled(false, model.nonterminals.len()));
    let mut warnings = Vec::new();
    for id in unused {
        let rule = &model.rules[id];
        if let Some(lost) = applies[id] {
            let tree = example(automaton, possible, lost.transition);
            warnings.extend(beaten(model, normal, automaton, rule, lost, tree));
        } else if rule.leaves().iter().all(|&leaf| is_derivable[leaf]) {
            // An operand that nothing derives has a warning of its own. Here that is not the cause.
            let warning = warning(rule, "`never` rules out every input that it matches");
            warnings.push(warning.help("remove it, or narrow the `never` pattern"));
        }
    }
    warnings
}

/// The warning about a rule that applies at the root of `tree`, and loses there.
fn beaten(
    model: &Model,
    normal: &Normal,
    automaton: &Automaton,
    rule: &Rule,
    lost: Use,
    tree: Option<Example>,
) -> Option<Diagnostic> {
    let transition = &automaton.transitions[lost.transition];
    let loser = transition.candidates[lost.candidate];
    let winner = normal.rule(transition.chosen_candidate(loser.item).production)?;
    let how = if loser.is_cheapest { "is as cheap, and wins the tie" } else { "is cheaper" };
    let on_tree = tree.map_or(String::new(), |tree| format!("on `{}`, ", tree.text(model)));
    let warning = warning(rule, &format!("{on_tree}{} {how}", model.cite(winner)))
        .related(model.rules[winner].syntax.place, "this wins");
    Some(warning.help("lower its cost, or remove it"))
}

fn warning(rule: &Rule, reason: &str) -> Diagnostic {
    let message = format!("this rule is never chosen: {reason}");
    Diagnostic::warning(Lint::NeverChosen, rule.syntax.place, message)
}
