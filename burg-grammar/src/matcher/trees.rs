//! Building the decision trees.
//!
//! For one group of operators, the automaton is a table with a *dimension* for the payload and
//! one for each operand. We write the wanted answer into each entry, and take the dimensions in
//! turn. Two values of a dimension are of one *kind* if their slices of the table agree wherever
//! both have an answer. With one kind there is nothing to ask. With more, the tree asks for the
//! kind, and goes on with that kind's slices merged into one.
//!
//! Take `reg = Add(reg, reg)` and `reg = Add(reg, imm)`. This is the table for `Add` as a `reg`,
//! where `-` marks a node that is never asked about, since it does not derive `reg`:
//!
//! ```text
//!                 right: {reg}    {reg, imm}    {}
//! left: {reg}            add      add imm       -
//!       {}               -        -             -
//! ```
//!
//! The left operand has one kind, so the tree does not ask about it. The right one has two. They
//! are told apart by a classifier, which is built in the same way, with kinds as its answers.
//!
//! The invariant is that the entry of the node in hand is part of the slice that is left.

use super::kinds::{ANY, Kinds, LeafId, Split, split};
use super::switch::{ClassifierId, OperatorArm, PayloadArm, Switch, Tree};
use crate::automaton::{
    Automaton, ClassId, Group, GroupId, ItemId, Outcome, StateId, Transition, ViewId,
};
use crate::limits::Work;
use crate::normal::Normal;
use crate::numbering::{Map, Numbering};
use burg_core::__private::{IdVec, NonterminalId, OperatorId, ProductionId};

/// How many levels below a node a tree may look.
const DEPTH: usize = 5;
/// How many nodes a classifier may look at, so that the matcher takes linear time.
const LOOKS: usize = 24;
/// How many questions one operator's tree may have.
const QUESTIONS: usize = 48;
/// How many arms and questions all classifiers may have, for each production of the grammar.
const SIZE_PER_PRODUCTION: usize = 6;
/// A grammar with fewer productions gets the room of one with this many.
const FEWEST_PRODUCTIONS: usize = 32;

/// The answer for a transition, if a node that takes it can be asked.
type Answers<'a> = &'a dyn Fn(&Transition) -> Option<u16>;

/// The fields of [`Matcher`](super::Matcher) with the same names.
pub(super) struct Switches {
    pub(super) choosers: IdVec<NonterminalId, Switch>,
    pub(super) classifiers: IdVec<ClassifierId, Switch>,
}

/// What to ask of the nodes of one group.
#[derive(Clone)]
struct GroupTree {
    group: GroupId,
    tree: Tree,
}

/// One of the user's nonterminals that a group can derive.
#[derive(Clone, Copy)]
struct Goal {
    nonterminal: NonterminalId,
    /// Its production, if that is always the same one. Most are, and need no table.
    only_production: Option<ProductionId>,
}

/// A request for a classifier.
#[derive(PartialEq, Eq, Hash)]
struct Request {
    view: ViewId,
    /// By rank, the answer for each class of the view.
    kinds: Kinds,
    /// How many levels below its node it may look.
    depth: usize,
}

struct Classifier {
    switch: Switch,
    /// The most nodes that it looks at.
    looks: usize,
}

struct Builder<'a> {
    automaton: &'a Automaton,
    /// The distinct states that each group's nodes can have, ascending.
    results: IdVec<GroupId, Vec<StateId>>,
    /// Trees that ask only guards. The first stands for [`ANY`].
    leaves: IdVec<LeafId, Tree>,
    leaf_ids: Map<Tree, LeafId>,
    classifiers: IdVec<ClassifierId, Classifier>,
    /// The classifier for each request so far, if there is one that ever knows.
    built: Map<Request, Option<ClassifierId>>,
    /// What is left of the size that classifiers may have.
    room: usize,
    /// When this runs out, the remaining answers are [`Tree::Unknown`].
    work: Work,
}

pub(super) fn switches(normal: &Normal, automaton: &Automaton) -> Switches {
    let mut builder = Builder::new(normal, automaton);
    let mut trees = IdVec::filled(Vec::new(), normal.named);
    for (group, goals) in goals_by_group(normal, automaton).entries() {
        for &goal in goals {
            if let Some(tree) = builder.chooser_tree(group, goal) {
                trees[goal.nonterminal].push(GroupTree { group, tree });
            }
        }
    }
    Switches {
        choosers: trees.into_iter().map(|trees| builder.switch(trees)).collect(),
        classifiers: builder.classifiers.into_iter().map(|classifier| classifier.switch).collect(),
    }
}

/// Each group's goals, ascending.
fn goals_by_group(normal: &Normal, automaton: &Automaton) -> IdVec<GroupId, Vec<Goal>> {
    let mut by_group: IdVec<GroupId, Vec<Goal>> = IdVec::filled(Vec::new(), automaton.groups.len());
    for transition in &automaton.transitions {
        let goals = &mut by_group[transition.group];
        let derived = &automaton.states[transition.state].nonterminals;
        // Both lists ascend, so one pass merges them. The helpers come last.
        let mut next = 0;
        for index in 0..derived.len() {
            let item = ItemId::new(index);
            let nonterminal = derived[item];
            if !normal.is_named(nonterminal) {
                break;
            }
            while next < goals.len() && goals[next].nonterminal.index() < nonterminal.index() {
                next += 1;
            }
            let production = transition.chosen_candidate(item).production;
            match goals.get_mut(next) {
                Some(goal) if goal.nonterminal == nonterminal => {
                    if goal.only_production != Some(production) {
                        goal.only_production = None;
                    }
                }
                _ => goals.insert(next, Goal { nonterminal, only_production: Some(production) }),
            }
        }
    }
    by_group
}

impl<'a> Builder<'a> {
    fn new(normal: &Normal, automaton: &'a Automaton) -> Self {
        let mut results = IdVec::filled(Vec::new(), automaton.groups.len());
        for transition in &automaton.transitions {
            let states = &mut results[transition.group];
            if let Err(index) = states.binary_search(&transition.state) {
                states.insert(index, transition.state);
            }
        }
        Self {
            automaton,
            results,
            leaves: vec![Tree::Unknown].into(),
            leaf_ids: Map::default(),
            classifiers: IdVec::new(),
            built: Map::default(),
            room: SIZE_PER_PRODUCTION * normal.productions.len().max(FEWEST_PRODUCTIONS),
            work: Work::new(),
        }
    }

    /// Joins the groups that have the same tree. The tree with most operators takes the rest too.
    fn switch(&self, trees: Vec<GroupTree>) -> Switch {
        let mut distinct = Numbering::new();
        let mut operators: Vec<Vec<OperatorId>> = Vec::new();
        for GroupTree { group, tree } in trees {
            let arm = distinct.number(tree);
            operators.resize(distinct.len(), Vec::new());
            operators[arm].extend(&self.automaton.groups[group].operators);
        }
        let arms = operators.into_iter().zip(distinct.into_values());
        let mut arms: Vec<_> =
            arms.map(|(operators, tree)| OperatorArm { operators, tree }).collect();
        let widest = (0..arms.len()).max_by_key(|&arm| arms[arm].operators.len());
        let otherwise = widest.map_or(Tree::Unknown, |arm| arms.remove(arm).tree);
        Switch { arms, otherwise }
    }

    /// The tree that gives the production for a goal at a group's nodes.
    fn chooser_tree(&mut self, group: GroupId, goal: Goal) -> Option<Tree> {
        if let Some(production) = goal.only_production {
            return Some(Tree::Answer(production.0));
        }
        let states = &self.automaton.states;
        let chosen = |transition: &Transition| {
            let item = states[transition.state].item(goal.nonterminal)?;
            Some(transition.chosen_candidate(item).production.0)
        };
        self.tree(group, &chosen, DEPTH)
    }

    /// The tree that gives a group's answers; `None` if it has none.
    fn tree(&mut self, group: GroupId, answers: Answers, depth: usize) -> Option<Tree> {
        let group = &self.automaton.groups[group];
        if self.work.spend(group.cells.len() * group.payload_classes.len() * 8).is_err() {
            return Some(Tree::Unknown);
        }
        let table = self.table(group, answers);
        if table.iter().all(|&leaf| leaf == ANY) {
            return None;
        }
        let tree = self.ask_payload(group, &table, depth);
        Some(if tree.questions() > QUESTIONS { Tree::Unknown } else { tree })
    }

    /// The payload varies slowest, then the first operand, so that slices are contiguous.
    fn table(&mut self, group: &Group, answers: Answers) -> Vec<LeafId> {
        let Automaton { classes, views, .. } = self.automaton;
        let mut table = vec![ANY; group.payload_classes.len() * group.cells.len()];
        for cell in &group.cells {
            let mut index = 0;
            for &class in &cell.classes {
                let class = &classes[class];
                index = index * views[class.view].classes.len() + class.rank;
            }
            for (payloads, outcome) in cell.outcomes.entries() {
                if group.payload_classes[payloads].is_possible {
                    table[payloads.index() * group.cells.len() + index] =
                        self.leaf(outcome, answers);
                }
            }
        }
        table
    }

    /// The entry for an outcome. It leaves out each guard that the answer does not depend on.
    fn leaf(&mut self, outcome: &Outcome, answers: Answers) -> LeafId {
        let tree = match outcome {
            Outcome::Transition(id) => match answers(&self.automaton.transitions[*id]) {
                Some(answer) => Tree::Answer(answer),
                None => return ANY,
            },
            Outcome::Guard { production, if_fails, if_holds } => {
                let fails = self.leaf(if_fails, answers);
                let holds = self.leaf(if_holds, answers);
                if fails == ANY || fails == holds {
                    return holds;
                } else if holds == ANY {
                    return fails;
                }
                let guard = Tree::Guard {
                    production: *production,
                    fails: Box::new(self.leaves[fails].clone()),
                    holds: Box::new(self.leaves[holds].clone()),
                };
                if guard.questions() > QUESTIONS { Tree::Unknown } else { guard }
            }
        };
        *self.leaf_ids.entry(tree).or_insert_with_key(|tree| self.leaves.push(tree.clone()))
    }

    /// The tree for a whole table.
    fn ask_payload(&mut self, group: &Group, table: &[LeafId], depth: usize) -> Tree {
        let Split { kinds, slices } = split(table, group.payload_classes.len(), &mut self.work);
        let mut arms = Vec::new();
        for slice in &slices {
            let tree = self.ask_operands(group, 0, slice, depth);
            arms.push(PayloadArm { ranges: Vec::new(), tree });
        }
        for (segment, payloads) in group.segments.iter().enumerate() {
            let Some(kind) = kinds[payloads.index()] else { continue };
            let span = group.span(segment);
            let ranges = &mut arms[usize::from(kind)].ranges;
            match ranges.last_mut() {
                Some(last) if last.end() + 1 == span.low => *last = *last.start()..=span.high,
                _ => ranges.push(span.low..=span.high),
            }
        }
        // The arm that would take the most comparisons needs none if it comes last.
        let longest = (0..arms.len()).max_by_key(|&arm| arms[arm].ranges.len());
        let otherwise = longest.map_or(Tree::Unknown, |arm| arms.remove(arm).tree);
        arms.retain(|arm| arm.tree != otherwise);
        if arms.is_empty() {
            otherwise
        } else {
            Tree::Payload { arms, otherwise: Box::new(otherwise) }
        }
    }

    /// The tree for a slice whose dimensions are the operands from `position` on.
    fn ask_operands(
        &mut self,
        group: &Group,
        position: usize,
        table: &[LeafId],
        depth: usize,
    ) -> Tree {
        let Some(&view) = group.views.get(position) else {
            debug_assert_eq!(table.len(), 1);
            return self.leaves[table[0]].clone();
        };
        let classes = self.automaton.views[view].classes.len();
        let Split { kinds, slices } = split(table, classes, &mut self.work);
        let classifier = match &slices[..] {
            [only] => return self.ask_operands(group, position + 1, only, depth),
            [_, _, ..] if depth > 0 => self.classifier(Request { view, kinds, depth: depth - 1 }),
            _ => None,
        };
        let Some(classifier) = classifier else { return Tree::Unknown };
        let by_kind: Vec<Tree> = slices
            .iter()
            .map(|slice| self.ask_operands(group, position + 1, slice, depth))
            .collect();
        if by_kind.iter().all(|tree| *tree == by_kind[0]) {
            return by_kind[0].clone();
        }
        Tree::Operand { position, classifier, by_kind }
    }

    /// The classifier that tells some kinds of a view's classes apart.
    fn classifier(&mut self, request: Request) -> Option<ClassifierId> {
        if let Some(&known) = self.built.get(&request) {
            return known;
        }
        let classifier = self.build_classifier(&request).and_then(|built| self.keep(built));
        self.built.insert(request, classifier);
        classifier
    }

    /// `None` if it would never know the answer.
    fn build_classifier(&mut self, request: &Request) -> Option<Classifier> {
        let automaton = self.automaton;
        self.work.spend(automaton.states.len() * 4 + automaton.groups.len()).ok()?;
        let kind_of = |memberships: &Vec<ClassId>| {
            let mut classes = memberships.iter().map(|&class| &automaton.classes[class]);
            request.kinds[classes.find(|class| class.view == request.view)?.rank]
        };
        let by_state = automaton.memberships.iter().map(kind_of).collect();
        let mut trees = Vec::new();
        let mut looks = 0;
        for group in automaton.groups.ids() {
            let Some(mut tree) = self.classifier_tree(group, &by_state, request.depth) else {
                continue;
            };
            let looks_below = self.looks(&tree);
            if looks_below < LOOKS {
                looks = looks.max(looks_below + 1);
            } else {
                tree = Tree::Unknown;
            }
            trees.push(GroupTree { group, tree });
        }
        let switch = self.switch(trees);
        if switch.arms.is_empty() && switch.otherwise == Tree::Unknown {
            return None;
        }
        Some(Classifier { switch, looks })
    }

    /// The tree that gives the kind of a group's nodes, given the kind of each state.
    fn classifier_tree(
        &mut self,
        group: GroupId,
        by_state: &IdVec<StateId, Option<u16>>,
        depth: usize,
    ) -> Option<Tree> {
        let mut kinds = self.results[group].iter().filter_map(|&state| by_state[state]);
        let first = kinds.next()?;
        if kinds.all(|kind| kind == first) {
            return Some(Tree::Answer(first));
        }
        self.tree(group, &|transition| by_state[transition.state], depth)
    }

    /// Adds a classifier, unless there is an equal one. `None` if there is no room for it.
    fn keep(&mut self, classifier: Classifier) -> Option<ClassifierId> {
        let is_equal = |&id: &ClassifierId| self.classifiers[id].switch == classifier.switch;
        if let Some(equal) = self.classifiers.ids().find(is_equal) {
            return Some(equal);
        }
        let size = classifier.switch.trees().map(|tree| tree.questions() + 1).sum();
        self.room = self.room.checked_sub(size)?;
        Some(self.classifiers.push(classifier))
    }

    /// The most nodes below its own that a tree looks at.
    fn looks(&self, tree: &Tree) -> usize {
        let after = tree.branches().into_iter().map(|branch| self.looks(branch)).max().unwrap_or(0);
        match tree {
            Tree::Operand { classifier, .. } => self.classifiers[*classifier].looks + after,
            _ => after,
        }
    }
}
