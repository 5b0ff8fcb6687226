//! Completeness: every well-typed input has a cover, whatever the guards say.
//!
//! A root is a statement, or a value of a sort that the start nonterminal can yield, and must
//! derive the start nonterminal. Any other value must derive one of the user's nonterminals, unless
//! statements can contain its sort, and so answer for it.

use crate::automaton::{Automaton, Example, Smallest, State, Trees};
use crate::diagnostic::list;
use crate::model::Model;
use crate::normal::Normal;
use crate::syntax::Property;
use crate::{Diagnostic, Lint, Place, Verdict, limits};

/// How many further uncovered trees a message lists.
const FURTHER: usize = 3;

pub(crate) fn completeness(
    model: &Model,
    normal: &Normal,
    automaton: &Automaton,
    diagnostics: &mut Vec<Diagnostic>,
) -> Verdict {
    let whole = Gaps::new(model, normal, automaton, false);
    let Some(first) = whole.trees.first() else { return Verdict::Proved(None) };
    let required = model.requirement(Property::Complete);
    let mentioned = (required.is_none() && !whole.unmentioned.is_empty())
        .then(|| Gaps::new(model, normal, automaton, true));
    let place = required.unwrap_or(model.place());
    let message = mentioned.as_ref().unwrap_or(&whole).describe(model, normal, place);
    diagnostics.extend(message.map(|message| message.required(required.is_some())));
    Verdict::Refuted(format!("{} has no cover", text(model, &first.1)))
}

fn text(model: &Model, tree: &Option<Example>) -> String {
    let too_large = || format!("a tree of more than {} nodes", limits::EXAMPLE_NODES);
    tree.as_ref().map_or_else(too_large, |tree| format!("`{}`", tree.text(model)))
}

/// An operator goes by its plain name if all choices of its fields are among these.
fn operator_names(model: &Model, operators: &[u16]) -> Vec<String> {
    let declaration = |op: &u16| model.operators[usize::from(*op)].declaration;
    let mut names = Vec::new();
    for alike in operators
        .chunk_by(|one, next| declaration(one).is_some() && declaration(one) == declaration(next))
    {
        let choices =
            |&it: &usize| model.operators.iter().filter(|op| op.declaration == Some(it)).count();
        match declaration(&alike[0]).filter(|it| choices(it) == alike.len()) {
            Some(whole) => names.push(format!("`{}`", model.declarations[whole].name.text)),
            None => names.extend(
                alike.iter().map(|&op| format!("`{}`", model.operators[usize::from(op)].name.text)),
            ),
        }
    }
    names
}

/// All the names, a few to a line if they are many.
fn whole_list(names: &[String]) -> String {
    const PER_LINE: usize = 8;
    if names.len() <= PER_LINE {
        return list(names.iter().cloned());
    }
    let lines = names.chunks(PER_LINE).map(|line| format!("\n  {}", line.join(", ")));
    format!("these {} operators:{}", names.len(), lines.collect::<String>())
}

/// By sort, whether it can stand somewhere below a statement.
fn contained_sorts(model: &Model) -> Vec<bool> {
    let mut operands = vec![Vec::new(); model.sorts.len()];
    let mut pending = Vec::new();
    for operator in &model.operators {
        let list = operator.result.map_or(&mut pending, |sort| &mut operands[usize::from(sort)]);
        let sorts = operator.operands.iter().flat_map(|sort| model.members(sort));
        list.extend(sorts.copied().map(usize::from));
    }
    let mut is_contained = vec![false; operands.len()];
    while let Some(sort) = pending.pop() {
        is_contained[sort] = true;
        pending.append(&mut operands[sort]);
    }
    is_contained
}

/// The smallest uncovered trees, each with its state.
struct Gaps<'a> {
    trees: Vec<(&'a State, Option<Example>)>,
    /// Operators that inputs can contain and no rule mentions.
    unmentioned: Vec<u16>,
    /// Operators that have rules, and yet are at fault in some uncovered tree.
    partly_covered: Vec<u16>,
}

impl<'a> Gaps<'a> {
    fn new(model: &Model, normal: &Normal, automaton: &'a Automaton, only_mentioned: bool) -> Self {
        let is_mentioned = |group: usize| !automaton.groups[group].productions.is_empty();
        let counts = |group: usize| is_mentioned(group) || !only_mentioned;
        let mut trees = Trees::default();
        let smallest =
            Smallest::new(automaton, &mut trees, |it| !it.is_excluded && counts(it.group));
        let mut states = automaton.states.iter().zip(&smallest.of_state);
        let has_statements = states.any(|(state, tree)| state.sort.is_none() && tree.is_some());
        let is_contained = contained_sorts(model);
        let start_sorts = &model.nonterminals[usize::from(model.start)].sorts;
        let is_uncovered = |state: &State| {
            let Some(sort) = state.sort.filter(|_| !start_sorts.contains(&state.sort)) else {
                return !state.nonterminals.contains(&model.start);
            };
            let is_named = |&id: &u16| usize::from(id) < normal.named;
            let is_inner = has_statements && is_contained[usize::from(sort)];
            !is_inner && !state.nonterminals.first().is_some_and(is_named)
        };
        let (mut gaps, mut unmentioned) = (Vec::new(), Vec::new());
        for (index, transition) in automaton.transitions.iter().enumerate() {
            let size = smallest.size(&trees, transition);
            let Some(size) = size.filter(|_| !transition.is_excluded && counts(transition.group))
            else {
                continue;
            };
            if !is_mentioned(transition.group) {
                unmentioned.extend(&automaton.groups[transition.group].operators);
            }
            if is_uncovered(&automaton.states[transition.state]) {
                gaps.push((size, index));
            }
        }
        unmentioned.sort_unstable();
        unmentioned.dedup();
        gaps.sort_unstable();
        // An operator is also at fault if it has no cover over operands that do have one.
        let mut has_derived_member = vec![false; automaton.classes.len()];
        for (index, state) in automaton.states.iter().enumerate() {
            let first = state.nonterminals.first();
            if smallest.of_state[index].is_some()
                && first.is_some_and(|&id| usize::from(id) < normal.named)
            {
                automaton.memberships[index].iter().for_each(|&it| has_derived_member[it] = true);
            }
        }
        let mut blamed: Vec<usize> = (gaps.iter().map(|gap| &automaton.transitions[gap.1]))
            .filter(|it| is_mentioned(it.group))
            .filter(|it| it.classes.iter().all(|&class| has_derived_member[class]))
            .map(|it| it.group)
            .collect();
        // A tree whose operand is already shown to derive nothing would say the same again.
        let (mut shown, mut faults) = (Vec::new(), Vec::new());
        for (_, index) in gaps {
            let transition = &automaton.transitions[index];
            let tree = trees.add(automaton, index, smallest.operands(transition));
            let fault = trees.lowest_underived(automaton, normal.named, tree);
            let group = automaton.transitions[fault].group;
            let is_new = is_mentioned(group) && !faults.contains(&group);
            faults.extend(is_new.then_some(group));
            if shown.is_empty() || (is_new && shown.len() <= FURTHER) {
                shown.push((&automaton.states[transition.state], trees.example(automaton, tree)));
            }
        }
        blamed.extend(faults);
        blamed.sort_unstable();
        blamed.dedup();
        let partly_covered =
            blamed.into_iter().flat_map(|it| automaton.groups[it].operators.clone());
        let mut partly_covered: Vec<u16> = partly_covered.collect();
        partly_covered.sort_unstable();
        Self { trees: shown, unmentioned, partly_covered }
    }

    fn describe(&self, model: &Model, normal: &Normal, place: Place) -> Option<Diagnostic> {
        let ((state, tree), further) = self.trees.split_first()?;
        let named = state.nonterminals.iter().filter(|&&id| usize::from(id) < normal.named);
        let derived = list(named.map(|&id| format!("`{}`", model.name(id))));
        let start = model.name(model.start);
        let mut message = format!("the grammar is incomplete: {} has no cover", text(model, tree));
        if !derived.is_empty() {
            message += &format!(" as `{start}`; it derives only {derived}");
        }
        let mut diagnostic = Diagnostic::warning(Lint::Incomplete, place, message);
        let guards = tree.iter().flat_map(|tree| &tree.0).flat_map(|node| &node.guards);
        let mut failed: Vec<_> =
            guards.filter(|it| !it.1).filter_map(|it| normal.rule(it.0)).collect();
        failed.sort_unstable();
        failed.dedup();
        if !failed.is_empty() {
            let rules = list(failed.into_iter().map(|rule| model.cite(rule)));
            diagnostic = diagnostic.note(format!("that is, if the guard fails in {rules}"));
        }
        if !further.is_empty() {
            let trees = list(further.iter().map(|(_, tree)| text(model, tree)));
            diagnostic = diagnostic.note(format!("also uncovered: {trees}"));
        }
        // Where completeness is required, the lists are whole: they are what is left to do.
        let is_required = model.requirement(Property::Complete).is_some();
        if !self.unmentioned.is_empty() {
            let names = operator_names(model, &self.unmentioned);
            let names = if is_required { whole_list(&names) } else { list(names) };
            diagnostic = diagnostic.note(format!("no rule mentions {names}"));
        }
        if is_required
            && self.partly_covered.len() + self.unmentioned.len().min(1) > 1
            && !self.partly_covered.is_empty()
        {
            let names = whole_list(&operator_names(model, &self.partly_covered));
            diagnostic = diagnostic.note(format!("some cases are missing for {names}"));
        }
        Some(diagnostic.help("add a rule that covers it, or rule such inputs out with `never`"))
    }
}
