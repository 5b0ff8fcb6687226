//! The search for well-typed inputs that have no cover.
//!
//! A *root* is a statement, or a value of a sort that the start nonterminal can yield. It must
//! derive the start nonterminal. Any other value must derive one of the user's nonterminals, unless
//! statements can contain its sort, and so answer for it. A *gap* is a tree that fails this.
//!
//! All trees in one state have the same sort and derive the same nonterminals. So it is enough to
//! look at the state of each transition that inputs can reach. For example, take
//!
//! ```text
//! stmt = Use(reg) [1];    reg = Leaf [1];    reg = Add(reg, imm) [1];    imm = Const [0];
//! ```
//!
//! `Const` is in the state `{imm}`, which is no gap, since it is not a root. But no rule takes that
//! state under `Use`. So `Use(Const)` is a statement that derives nothing, and a smallest gap.

use crate::automaton::{
    Automaton, ClassId, Example, GroupId, Smallest, State, Transition, TransitionId, TreeSize,
    Trees,
};
use crate::model::Model;
use crate::normal::Normal;
use burg_core::__private::{IdVec, OperatorId, SortId};

/// How many gaps are written out.
const SHOWN: usize = 4;

/// Which operators the trees may contain.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Alphabet {
    AllOperators,
    /// Only those that some rule mentions.
    MentionedOperators,
}

/// What a grammar fails to cover.
pub(super) struct Gaps<'a> {
    /// The smallest gap, and then a few with other operators at fault. Empty if there is no gap.
    pub(super) shown: Vec<Gap<'a>>,
    /// The operators that inputs can contain and no rule mentions, ascending.
    pub(super) unmentioned: Vec<OperatorId>,
    /// The operators that have rules, and yet are at fault in some gap, ascending.
    pub(super) partly_covered: Vec<OperatorId>,
}

/// A tree without a cover.
pub(super) struct Gap<'a> {
    pub(super) state: &'a State,
    /// `None` if it is too large to be written out.
    pub(super) tree: Option<Example>,
}

impl<'a> Gaps<'a> {
    pub(super) fn find(
        model: &Model,
        normal: &Normal,
        automaton: &'a Automaton,
        alphabet: Alphabet,
    ) -> Self {
        let mut inputs = Inputs::new(automaton, alphabet);
        let uncovered = inputs.uncovered(model, normal);
        let mut at_fault = inputs.failing_over_covered_operands(normal, &uncovered);
        let examples = inputs.examples(normal, &uncovered);
        at_fault.extend(examples.faults);
        Self {
            shown: examples.shown,
            unmentioned: operators_of(automaton, inputs.unmentioned_groups()),
            partly_covered: operators_of(automaton, at_fault),
        }
    }
}

/// The trees over an alphabet that avoid the `never` patterns.
struct Inputs<'a> {
    automaton: &'a Automaton,
    trees: Trees,
    smallest: Smallest,
    reached: Vec<Reached>,
}

/// A transition that inputs contain, and the size of its smallest tree. They are ordered by size.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Reached {
    size: TreeSize,
    transition: TransitionId,
}

/// The gaps to show, and the groups with rules at which the smallest tree of some gap first fails.
struct Examples<'a> {
    shown: Vec<Gap<'a>>,
    faults: Vec<GroupId>,
}

impl<'a> Inputs<'a> {
    fn new(automaton: &'a Automaton, alphabet: Alphabet) -> Self {
        let is_allowed = |transition: &Transition| {
            !transition.is_excluded
                && (alphabet == Alphabet::AllOperators || has_rules(automaton, transition.group))
        };
        let mut trees = Trees::default();
        let smallest = Smallest::new(automaton, &mut trees, is_allowed);
        let mut reached = Vec::new();
        for (id, transition) in automaton.transitions.entries() {
            if is_allowed(transition)
                && let Some(size) = smallest.size(&trees, transition)
            {
                reached.push(Reached { size, transition: id });
            }
        }
        Self { automaton, trees, smallest, reached }
    }

    /// The transitions whose trees are gaps, smallest first.
    fn uncovered(&self, model: &Model, normal: &Normal) -> Vec<TransitionId> {
        let automaton = self.automaton;
        let has_statements = (automaton.states.entries())
            .any(|(id, state)| state.sort.is_none() && self.smallest.of_state[id].is_some());
        let is_below_statement = sorts_below_statements(model);
        let root_sorts = &model.nonterminals[model.start].sorts;
        let is_covered = |state: &State| match state.sort {
            Some(sort) if !root_sorts.contains(&state.sort) => {
                (has_statements && is_below_statement[sort]) || state.derives_named(normal)
            }
            _ => state.nonterminals.contains(&model.start),
        };
        let mut uncovered = Vec::new();
        for &reached in &self.reached {
            if !is_covered(&automaton.states[automaton.transitions[reached.transition].state]) {
                uncovered.push(reached);
            }
        }
        uncovered.sort_unstable();
        uncovered.into_iter().map(|reached| reached.transition).collect()
    }

    /// The groups that inputs contain and no rule mentions. They may repeat.
    fn unmentioned_groups(&self) -> Vec<GroupId> {
        let transitions = &self.automaton.transitions;
        let groups = self.reached.iter().map(|reached| transitions[reached.transition].group);
        groups.filter(|&group| !has_rules(self.automaton, group)).collect()
    }

    /// The groups that have rules, and yet no cover over some operands that do have one. They may
    /// repeat.
    fn failing_over_covered_operands(
        &self,
        normal: &Normal,
        uncovered: &[TransitionId],
    ) -> Vec<GroupId> {
        let automaton = self.automaton;
        let mut has_covered_tree = IdVec::<ClassId, _>::filled(false, automaton.classes.len());
        for (id, state) in automaton.states.entries() {
            if self.smallest.of_state[id].is_some() && state.derives_named(normal) {
                for &class in &automaton.memberships[id] {
                    has_covered_tree[class] = true;
                }
            }
        }
        let is_at_fault = |transition: &&Transition| {
            has_rules(automaton, transition.group)
                && transition.classes.iter().all(|&class| has_covered_tree[class])
        };
        let transitions = uncovered.iter().map(|&id| &automaton.transitions[id]);
        transitions.filter(is_at_fault).map(|transition| transition.group).collect()
    }

    /// Builds the smallest tree of each uncovered transition, and sees where it first fails.
    fn examples(&mut self, normal: &Normal, uncovered: &[TransitionId]) -> Examples<'a> {
        let automaton = self.automaton;
        let mut shown = Vec::new();
        let mut faults = Vec::new();
        for &id in uncovered {
            let transition = &automaton.transitions[id];
            let tree = self.trees.add(automaton, id, self.smallest.operands(transition));
            let lowest = self.trees.lowest_underived(automaton, normal, tree);
            let fault = automaton.transitions[lowest].group;
            // A tree that fails at an operator which is already blamed would say the same again.
            let is_new_fault = has_rules(automaton, fault) && !faults.contains(&fault);
            if is_new_fault {
                faults.push(fault);
            }
            if shown.is_empty() || (is_new_fault && shown.len() < SHOWN) {
                let state = &automaton.states[transition.state];
                shown.push(Gap { state, tree: self.trees.example(automaton, tree) });
            }
        }
        Examples { shown, faults }
    }
}

fn has_rules(automaton: &Automaton, group: GroupId) -> bool {
    !automaton.groups[group].productions.is_empty()
}

/// The operators of these groups, ascending and without repeats.
fn operators_of(automaton: &Automaton, mut groups: Vec<GroupId>) -> Vec<OperatorId> {
    groups.sort_unstable();
    groups.dedup();
    let operators = groups.into_iter().flat_map(|group| &automaton.groups[group].operators);
    let mut operators: Vec<OperatorId> = operators.copied().collect();
    operators.sort_unstable();
    operators
}

/// Whether a value of each sort can stand somewhere below a statement.
fn sorts_below_statements(model: &Model) -> IdVec<SortId, bool> {
    let mut directly_below = IdVec::<SortId, Vec<SortId>>::filled(Vec::new(), model.sorts.len());
    let mut pending = Vec::new();
    for operator in &model.operators {
        let operand_sorts = operator.operands.iter().flat_map(|sort| model.members(sort));
        match operator.result {
            Some(result) => directly_below[result].extend(operand_sorts),
            None => pending.extend(operand_sorts),
        }
    }
    let mut is_below = IdVec::filled(false, model.sorts.len());
    while let Some(sort) = pending.pop() {
        is_below[sort] = true;
        // Appending empties the list, so each sort is followed once.
        pending.append(&mut directly_below[sort]);
    }
    is_below
}

#[cfg(test)]
mod tests {
    use crate::{Grammar, Verdict};

    /// The verdict on the module's example, with some more items.
    fn completeness(more: &str) -> Verdict {
        let grammar = Grammar::parse(&format!(
            "Test; operators {{ Leaf -> int; Const -> int; Add(int, int) -> int; Use(int); }}
             start stmt; reg; imm; stmt = Use(reg) [1];
             reg = Leaf [1]; reg = Add(reg, imm) [1]; imm = Const [0]; {more}"
        ));
        grammar.complete
    }

    #[test]
    fn the_smallest_gap_is_named_until_there_is_none() {
        let gap = |tree| Verdict::Refuted(format!("`{tree}` has no cover"));
        assert_eq!(completeness(""), gap("Use(Const)"));
        assert_eq!(completeness("reg = imm [1];"), gap("Use(Add(Leaf, Leaf))"));
        assert_eq!(completeness("reg = imm [1]; reg = Add(reg, reg) [1];"), Verdict::Proved(None));
    }
}
