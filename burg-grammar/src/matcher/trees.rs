//! Building the decision trees.
//!
//! For one group of operators, the automaton is a table with a *dimension* for the payload and
//! one for each operand. We write the wanted answer into each entry, and take the dimensions in
//! turn. Two values of a dimension are of one *kind* if their slices of the table agree wherever
//! both have an answer. With one kind there is nothing to ask. With more, the tree asks for the
//! kind, and goes on with that kind's slices merged into one.
//!
//! The invariant is that the entry of the node in hand is part of the slice that is left.

use super::{Switch, Tree};
use crate::automaton::{Automaton, Group, Outcome, Transition};
use crate::limits::Work;
use crate::normal::Normal;
use crate::numbering::{Map, Numbering};

/// How many levels below a node a tree may look.
const DEPTH: usize = 5;
/// How many nodes a classifier may look at, so that the matcher takes linear time.
const LOOKS: usize = 24;
/// How many questions one operator's tree may have.
const QUESTIONS: usize = 48;
/// How many arms and questions all classifiers may have, for each production of the grammar.
const SIZE_PER_PRODUCTION: usize = 6;

/// An entry of a table: an index into [`Builder::leaves`].
type Leaf = usize;
/// The entry of a node that is never asked about.
const ANY: Leaf = 0;

/// By value of a dimension, its kind; `None` if no node that is asked about has that value.
type Kinds = Vec<Option<u16>>;

/// The answer for a transition, if a node of its kind can be asked.
type Answers<'a> = &'a dyn Fn(&Transition) -> Option<u16>;

struct Classifier {
    switch: Switch,
    /// The most nodes that it looks at.
    looks: usize,
}

struct Builder<'a> {
    automaton: &'a Automaton,
    /// By group, the distinct states that its nodes can have.
    results: Vec<Vec<usize>>,
    /// Trees that ask only guards. The first stands for [`ANY`].
    leaves: Vec<Tree>,
    leaf_numbers: Map<Tree, Leaf>,
    classifiers: Vec<Classifier>,
    /// By view, kinds and depth, the classifier, if there is one that ever knows.
    built: Map<(usize, Kinds, usize), Option<usize>>,
    /// What is left of the size that classifiers may have.
    room: usize,
    work: Work,
}

/// The choosers and the classifiers.
pub(super) fn switches(normal: &Normal, automaton: &Automaton) -> (Vec<Switch>, Vec<Switch>) {
    let mut builder = Builder::new(normal, automaton);
    let mut trees = vec![Vec::new(); normal.named];
    for (group, choices) in choices_by_group(normal, automaton).into_iter().enumerate() {
        for (nonterminal, only) in choices {
            let chosen = |transition: &Transition| {
                let derived = &automaton.states[transition.state].nonterminals;
                let item = derived.binary_search(&nonterminal).ok()?;
                Some(transition.candidates[usize::from(transition.chosen[item])].production)
            };
            let tree = only.map(Tree::Answer).or_else(|| builder.tree(group, &chosen, DEPTH));
            trees[usize::from(nonterminal)].extend(tree.map(|tree| (group, tree)));
        }
    }
    let choosers = trees.into_iter().map(|trees| builder.switch(trees)).collect();
    (choosers, builder.classifiers.into_iter().map(|it| it.switch).collect())
}

/// By group, the user's nonterminals that it can derive, each with its production if there is
/// only one. Most are of that sort, and need no table.
fn choices_by_group(normal: &Normal, automaton: &Automaton) -> Vec<Vec<(u16, Option<u16>)>> {
    let mut by_group = vec![Vec::<(u16, Option<u16>)>::new(); automaton.groups.len()];
    for transition in &automaton.transitions {
        let choices = &mut by_group[transition.group];
        let derived = &automaton.states[transition.state].nonterminals;
        // Both lists ascend, and helpers come last.
        let (mut item, mut at) = (0, 0);
        while item < derived.len() && (derived[item] as usize) < normal.named {
            let production = transition.candidates[transition.chosen[item] as usize].production;
            while at < choices.len() && choices[at].0 < derived[item] {
                at += 1;
            }
            match choices.get_mut(at) {
                Some((known, only)) if *known == derived[item] => {
                    only.take_if(|only| *only != production);
                }
                _ => choices.insert(at, (derived[item], Some(production))),
            }
            item += 1;
        }
    }
    by_group
}

impl<'a> Builder<'a> {
    fn new(normal: &Normal, automaton: &'a Automaton) -> Self {
        let mut results = vec![Vec::new(); automaton.groups.len()];
        for transition in &automaton.transitions {
            let states = &mut results[transition.group];
            if let Err(at) = states.binary_search(&transition.state) {
                states.insert(at, transition.state);
            }
        }
        Self {
            automaton,
            results,
            leaves: vec![Tree::Unknown],
            leaf_numbers: Map::default(),
            classifiers: Vec::new(),
            built: Map::default(),
            room: SIZE_PER_PRODUCTION * normal.productions.len().max(32),
            work: Work::new(),
        }
    }

    /// Joins the groups that have the same tree. The tree with most operators takes the rest too.
    fn switch(&self, trees: Vec<(usize, Tree)>) -> Switch {
        let (mut distinct, mut operators) = (Numbering::new(), Vec::<Vec<u16>>::new());
        for (group, tree) in trees {
            let arm = distinct.number(tree);
            operators.resize(distinct.len(), Vec::new());
            operators[arm].extend(&self.automaton.groups[group].operators);
        }
        let mut arms: Vec<_> = operators.into_iter().zip(distinct.into_values()).collect();
        let widest = (0..arms.len()).max_by_key(|&arm| arms[arm].0.len());
        let otherwise = widest.map_or(Tree::Unknown, |arm| arms.remove(arm).1);
        Switch { arms, otherwise }
    }

    /// The tree that gives a group's answers; `None` if it has none.
    fn tree(&mut self, group: usize, answers: Answers, depth: usize) -> Option<Tree> {
        let automaton = self.automaton;
        let group = &automaton.groups[group];
        if self.work.spend(group.cells.len() * group.samples.len() * 8).is_err() {
            return Some(Tree::Unknown);
        }
        // The payload varies slowest, then the first operand, so that slices are contiguous.
        let mut table = vec![ANY; group.samples.len() * group.cells.len()];
        for cell in &group.cells {
            let mut at = 0;
            for &class in &cell.classes {
                let class = &automaton.classes[class];
                at = at * automaton.views[class.view].classes.len() + class.rank;
            }
            for (sample, outcome) in cell.outcomes.iter().enumerate() {
                if group.samples[sample].is_possible {
                    table[sample * group.cells.len() + at] = self.leaf(outcome, answers);
                }
            }
        }
        if table.iter().all(|&leaf| leaf == ANY) {
            return None;
        }
        let tree = self.ask_payload(group, &table, depth);
        Some(if tree.questions() > QUESTIONS { Tree::Unknown } else { tree })
    }

    /// Leaves out each guard that the answer does not depend on.
    fn leaf(&mut self, outcome: &Outcome, answers: Answers) -> Leaf {
        let tree = match outcome {
            Outcome::Transition(index) => match answers(&self.automaton.transitions[*index]) {
                Some(answer) => Tree::Answer(answer),
                None => return ANY,
            },
            Outcome::Guard(production, outcomes) => {
                let fails = self.leaf(&outcomes[0], answers);
                let holds = self.leaf(&outcomes[1], answers);
                if fails == ANY || fails == holds {
                    return holds;
                } else if holds == ANY {
                    return fails;
                }
                let [fails, holds] = [fails, holds].map(|it| Box::new(self.leaves[it].clone()));
                let guard = Tree::Guard { production: *production, fails, holds };
                if guard.questions() > QUESTIONS { Tree::Unknown } else { guard }
            }
        };
        *self.leaf_numbers.entry(tree).or_insert_with_key(|tree| {
            self.leaves.push(tree.clone());
            self.leaves.len() - 1
        })
    }

    fn ask_payload(&mut self, group: &Group, table: &[Leaf], depth: usize) -> Tree {
        let (kinds, slices) = self.merge(table, group.samples.len());
        let by_kind = slices.iter().map(|slice| self.ask_operands(group, 0, slice, depth));
        let mut arms: Vec<(Vec<(i64, i64)>, Tree)> = by_kind.map(|it| (Vec::new(), it)).collect();
        for (segment, &sample) in group.segments.iter().enumerate() {
            let Some(kind) = kinds[sample] else { continue };
            let (low, high) = group.span(segment);
            let ranges = &mut arms[usize::from(kind)].0;
            match ranges.last_mut() {
                Some(last) if last.1 + 1 == low => last.1 = high,
                _ => ranges.push((low, high)),
            }
        }
        // The arm that would take the most comparisons needs none if it comes last.
        let longest = (0..arms.len()).max_by_key(|&arm| arms[arm].0.len());
        let otherwise = longest.map_or(Tree::Unknown, |arm| arms.remove(arm).1);
        arms.retain(|(_, tree)| *tree != otherwise);
        if arms.is_empty() {
            otherwise
        } else {
            Tree::Payload { arms, otherwise: otherwise.into() }
        }
    }

    fn ask_operands(
        &mut self,
        group: &Group,
        position: usize,
        table: &[Leaf],
        depth: usize,
    ) -> Tree {
        let Some(&view) = group.views.get(position) else { return self.leaves[table[0]].clone() };
        let (kinds, slices) = self.merge(table, self.automaton.views[view].classes.len());
        let classifier = match &slices[..] {
            [] => None,
            [only] => return self.ask_operands(group, position + 1, only, depth),
            _ => self.classifier(view, kinds, depth),
        };
        let Some(classifier) = classifier else { return Tree::Unknown };
        let by_kind =
            slices.iter().map(|slice| self.ask_operands(group, position + 1, slice, depth));
        let by_kind: Vec<Tree> = by_kind.collect();
        if by_kind.iter().all(|tree| *tree == by_kind[0]) {
            return by_kind[0].clone();
        }
        Tree::Operand { position, classifier, by_kind }
    }

    /// Sorts the values of the slowest dimension into kinds, and returns each kind's merged
    /// slice. If that takes too long, it returns no slices.
    fn merge(&mut self, table: &[Leaf], values: usize) -> (Kinds, Vec<Vec<Leaf>>) {
        let (mut kinds, mut merged) = (Kinds::new(), Vec::<Vec<Leaf>>::new());
        for slice in table.chunks(table.len() / values) {
            if self.work.spend(slice.len() * (merged.len() + 1)).is_err() {
                return (vec![None; values], Vec::new());
            }
            if slice.iter().all(|&leaf| leaf == ANY) {
                kinds.push(None);
                continue;
            }
            let kind = merged.iter().position(|other| agree(other, slice)).unwrap_or(merged.len());
            merged.resize_with(merged.len().max(kind + 1), || vec![ANY; slice.len()]);
            for (entry, &leaf) in merged[kind].iter_mut().zip(slice) {
                if leaf != ANY {
                    *entry = leaf;
                }
            }
            kinds.push(Some(kind as u16));
        }
        (kinds, merged)
    }

    /// The classifier that tells these kinds of a view's classes apart, for a user at `depth`.
    fn classifier(&mut self, view: usize, kinds: Kinds, depth: usize) -> Option<usize> {
        let key = (view, kinds, depth.checked_sub(1)?);
        if let Some(&known) = self.built.get(&key) {
            return known;
        }
        let found = self.build_classifier(view, &key.1, key.2);
        self.built.insert(key, found);
        found
    }

    fn build_classifier(&mut self, view: usize, kinds: &Kinds, depth: usize) -> Option<usize> {
        let automaton = self.automaton;
        self.work.spend(automaton.states.len() * 4 + automaton.groups.len()).ok()?;
        let kind_of = |memberships: &Vec<usize>| {
            let mut classes = memberships.iter().map(|&class| &automaton.classes[class]);
            kinds[classes.find(|class| class.view == view)?.rank]
        };
        let by_state: Kinds = automaton.memberships.iter().map(kind_of).collect();
        let (mut trees, mut looks) = (Vec::new(), 0);
        for group in 0..automaton.groups.len() {
            let mut answers = self.results[group].iter().filter_map(|&state| by_state[state]);
            let Some(first) = answers.next() else { continue };
            let tree = match answers.all(|answer| answer == first) {
                true => Some(Tree::Answer(first)),
                false => self.tree(group, &|transition| by_state[transition.state], depth),
            };
            let Some(mut tree) = tree else { continue };
            match self.looks(&tree) {
                below @ ..LOOKS => looks = looks.max(below + 1),
                _ => tree = Tree::Unknown,
            }
            trees.push((group, tree));
        }
        let switch = self.switch(trees);
        if switch.arms.is_empty() && switch.otherwise == Tree::Unknown {
            return None;
        }
        if let Some(same) = self.classifiers.iter().position(|known| known.switch == switch) {
            return Some(same);
        }
        self.room = self.room.checked_sub(switch.trees().map(|it| it.questions() + 1).sum())?;
        self.classifiers.push(Classifier { switch, looks });
        Some(self.classifiers.len() - 1)
    }

    /// The most nodes below its own that a tree looks at.
    fn looks(&self, tree: &Tree) -> usize {
        let after = tree.branches().into_iter().map(|it| self.looks(it)).max().unwrap_or(0);
        match tree {
            Tree::Operand { classifier, .. } => self.classifiers[*classifier].looks + after,
            _ => after,
        }
    }
}

/// Whether two slices have the same answer wherever both have one.
fn agree(one: &[Leaf], other: &[Leaf]) -> bool {
    let mut at = 0;
    while at < one.len() && (one[at] == other[at] || one[at] == ANY || other[at] == ANY) {
        at += 1;
    }
    at == one.len()
}
