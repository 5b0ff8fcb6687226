//! Concrete trees that reach given states, for examples in messages.
//!
//! A proof that fails names a state or a transition, but a user needs an input. [`Smallest`] finds
//! the smallest tree in each state: it tries every transition over the best operands so far, until
//! nothing improves. Those trees share their subtrees in an arena, [`Trees`], since one can be
//! exponentially large. Only a tree that is to be shown is written out as an [`Example`].

use super::parts::{Automaton, ClassId, GuardAnswer, StateId, Transition, TransitionId};
use crate::limits;
use crate::model::{Model, PayloadRange};
use crate::normal::Normal;
use burg_core::__private::{IdVec, OperatorId, define_id};

define_id! {
    /// A tree in the arena [`Trees`].
    pub(crate) struct TreeId(u32);
    /// A node of an [`Example`].
    pub(crate) struct ExampleNodeId(u32);
}

/// An arena of trees, which may share subtrees.
#[derive(Default)]
pub(crate) struct Trees {
    roots: IdVec<TreeId, TreeRoot>,
}

struct TreeRoot {
    transition: TransitionId,
    operands: Vec<TreeId>,
    size: TreeSize,
}

/// Trees are compared by their nodes, and then by how many answers of guards they need, since
/// those answers may never come about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct TreeSize {
    pub(crate) nodes: u64,
    guards: u64,
}

/// A tree written out.
#[derive(Clone, Debug, Default)]
pub(crate) struct Example {
    /// Operands come before their users, so the root is last.
    pub(crate) nodes: IdVec<ExampleNodeId, ExampleNode>,
}

/// One node of an [`Example`].
#[derive(Clone, Debug)]
pub(crate) struct ExampleNode {
    pub(crate) operator: OperatorId,
    /// `None` if any will do.
    pub(crate) payload: Option<i64>,
    /// The payloads that would do as well.
    pub(crate) span: PayloadRange,
    pub(crate) operands: Vec<ExampleNodeId>,
    /// The answers that it needs from guards.
    pub(crate) guards: Vec<GuardAnswer>,
}

/// The smallest tree in each state and class, among those made of some transitions.
pub(crate) struct Smallest {
    pub(crate) of_state: IdVec<StateId, Option<TreeId>>,
    pub(crate) of_class: IdVec<ClassId, Option<TreeId>>,
}

impl TreeSize {
    /// One node, without its operands.
    pub(crate) fn of(transition: &Transition) -> Self {
        Self { nodes: 1, guards: transition.guards.len() as u64 }
    }

    pub(crate) fn plus(self, addend: Self) -> Self {
        Self {
            nodes: self.nodes.saturating_add(addend.nodes),
            guards: self.guards.saturating_add(addend.guards),
        }
    }
}

impl Trees {
    /// Adds the tree whose root takes `transition`.
    pub(crate) fn add(
        &mut self,
        automaton: &Automaton,
        transition: TransitionId,
        operands: Vec<TreeId>,
    ) -> TreeId {
        let mut size = TreeSize::of(&automaton.transitions[transition]);
        for &operand in &operands {
            size = size.plus(self.size(operand));
        }
        self.roots.push(TreeRoot { transition, operands, size })
    }

    pub(crate) fn size(&self, tree: TreeId) -> TreeSize {
        self.roots[tree].size
    }

    /// Where a tree first lacks a cover: the transition at the bottom of a path of operands that
    /// derive none of the user's nonterminals.
    pub(crate) fn lowest_underived(
        &self,
        automaton: &Automaton,
        normal: &Normal,
        mut tree: TreeId,
    ) -> TransitionId {
        let is_underived = |&tree: &TreeId| {
            let transition = &automaton.transitions[self.roots[tree].transition];
            !automaton.states[transition.state].derives_named(normal)
        };
        while let Some(operand) = self.roots[tree].operands.iter().copied().find(is_underived) {
            tree = operand;
        }
        self.roots[tree].transition
    }

    /// `None` if the tree passes the limit on nodes, which also bounds the recursion.
    pub(crate) fn example(&self, automaton: &Automaton, tree: TreeId) -> Option<Example> {
        if self.size(tree).nodes > limits::EXAMPLE_NODES {
            return None;
        }
        let mut example = Example::default();
        self.write(automaton, tree, &mut example);
        Some(example)
    }

    fn write(&self, automaton: &Automaton, tree: TreeId, example: &mut Example) -> ExampleNodeId {
        let root = &self.roots[tree];
        let operands = root.operands.iter().map(|&operand| self.write(automaton, operand, example));
        let operands = operands.collect();
        let transition = &automaton.transitions[root.transition];
        example.nodes.push(ExampleNode::new(automaton, transition, operands))
    }

    /// Whether a tree of this size would be smaller than the best so far.
    fn is_improvement(&self, size: TreeSize, best: Option<TreeId>) -> bool {
        match best {
            Some(best) => size < self.size(best),
            None => true,
        }
    }
}

impl Smallest {
    /// Finds the smallest trees whose transitions are all allowed, and adds them to `trees`.
    pub(crate) fn new(
        automaton: &Automaton,
        trees: &mut Trees,
        is_allowed: impl Fn(&Transition) -> bool,
    ) -> Self {
        let mut smallest = Self {
            of_state: IdVec::filled(None, automaton.states.len()),
            of_class: IdVec::filled(None, automaton.classes.len()),
        };
        let mut has_improved = true;
        while has_improved {
            has_improved = false;
            for (id, transition) in automaton.transitions.entries() {
                let Some(size) = smallest.size(trees, transition) else { continue };
                if !trees.is_improvement(size, smallest.of_state[transition.state])
                    || !is_allowed(transition)
                {
                    continue;
                }
                let tree = trees.add(automaton, id, smallest.operands(transition));
                smallest.of_state[transition.state] = Some(tree);
                // Transitions see only classes, so only a better class calls for another round.
                for &class in &automaton.memberships[transition.state] {
                    if trees.is_improvement(size, smallest.of_class[class]) {
                        smallest.of_class[class] = Some(tree);
                        has_improved = true;
                    }
                }
            }
        }
        smallest
    }

    /// The size of the smallest tree that ends in `transition`, if its operands have trees.
    pub(crate) fn size(&self, trees: &Trees, transition: &Transition) -> Option<TreeSize> {
        let mut size = TreeSize::of(transition);
        for &class in &transition.classes {
            size = size.plus(trees.size(self.of_class[class]?));
        }
        Some(size)
    }

    /// The operands of that tree.
    pub(crate) fn operands(&self, transition: &Transition) -> Vec<TreeId> {
        transition.classes.iter().filter_map(|&class| self.of_class[class]).collect()
    }
}

impl ExampleNode {
    /// A node that takes `transition`.
    pub(super) fn new(
        automaton: &Automaton,
        transition: &Transition,
        operands: Vec<ExampleNodeId>,
    ) -> Self {
        let group = &automaton.groups[transition.group];
        let payloads = automaton.payload_class(transition);
        Self {
            operator: group.operators[0],
            payload: if group.bounds.is_empty() { None } else { Some(payloads.payload) },
            span: payloads.span,
            operands,
            guards: transition.guards.clone(),
        }
    }

    /// The node in the notation of patterns, over operands that print as given.
    pub(crate) fn text(&self, model: &Model, operands: Vec<String>) -> String {
        let operator = &model.operators[self.operator];
        let mut parts = operands;
        if let Some(bits) = self.payload {
            let is_unsigned = operator.domain().is_some_and(|(least, _)| least == 0);
            parts.insert(0, if is_unsigned { (bits as u64).to_string() } else { bits.to_string() });
        }
        let name = &operator.name.text;
        if parts.is_empty() { name.clone() } else { format!("{name}({})", parts.join(", ")) }
    }
}

impl Example {
    /// The whole tree in the notation of patterns.
    pub(crate) fn text(&self, model: &Model) -> String {
        let mut texts: IdVec<ExampleNodeId, String> = IdVec::new();
        for node in &self.nodes {
            let operands = node.operands.iter().map(|&operand| std::mem::take(&mut texts[operand]));
            let text = node.text(model, operands.collect());
            texts.push(text);
        }
        texts.into_iter().next_back().unwrap_or_default()
    }
}
