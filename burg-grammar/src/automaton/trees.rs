//! Concrete trees that reach given states, for examples in messages.

use super::{Automaton, Transition};
use crate::dynamic::DynamicOp;
use crate::limits;
use crate::model::Model;
use burg_core::{Dag, NodeId};

/// An arena of trees, which may share subtrees.
#[derive(Default)]
pub(crate) struct Trees(Vec<Tree>);

struct Tree {
    transition: usize,
    operands: Vec<usize>,
    size: Size,
}

/// Trees are compared by their nodes, and then by how many outcomes of guards they need, since
/// those may never come about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Size {
    pub(crate) nodes: u64,
    guards: u64,
}

impl Size {
    /// One node, without its operands.
    pub(crate) fn of(transition: &Transition) -> Self {
        Self { nodes: 1, guards: transition.guards.len() as u64 }
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        let guards = self.guards.saturating_add(other.guards);
        Self { nodes: self.nodes.saturating_add(other.nodes), guards }
    }
}

/// A tree written out, operands before users.
#[derive(Clone, Debug, Default)]
pub(crate) struct Example(pub(crate) Vec<ExampleNode>);

#[derive(Clone, Debug)]
pub(crate) struct ExampleNode {
    pub(crate) operator: u16,
    /// `None` if any will do.
    pub(crate) payload: Option<i64>,
    /// The payloads that would do as well.
    pub(crate) span: (i64, i64),
    pub(crate) operands: Vec<usize>,
    /// The outcomes that it needs from productions' guards.
    pub(crate) guards: Vec<(u16, bool)>,
}

/// The smallest tree in each state and class, among those made of some transitions.
pub(crate) struct Smallest {
    pub(crate) of_state: Vec<Option<usize>>,
    pub(crate) of_class: Vec<Option<usize>>,
}

impl Trees {
    pub(crate) fn add(
        &mut self,
        automaton: &Automaton,
        transition: usize,
        operands: Vec<usize>,
    ) -> usize {
        let root = Size::of(&automaton.transitions[transition]);
        let size = operands.iter().fold(root, |size, &tree| size.plus(self.size(tree)));
        self.0.push(Tree { transition, operands, size });
        self.0.len() - 1
    }

    pub(crate) fn size(&self, tree: usize) -> Size {
        self.0[tree].size
    }

    /// The transition at the bottom of a path of operands that derive none of the first `named`
    /// nonterminals.
    pub(crate) fn lowest_underived(
        &self,
        automaton: &Automaton,
        named: usize,
        mut tree: usize,
    ) -> usize {
        let is_underived = |&&tree: &&usize| {
            let state = &automaton.states[automaton.transitions[self.0[tree].transition].state];
            state.nonterminals.first().is_none_or(|&first| usize::from(first) >= named)
        };
        while let Some(&operand) = self.0[tree].operands.iter().find(is_underived) {
            tree = operand;
        }
        self.0[tree].transition
    }

    /// `None` if it passes the limit on nodes, which also bounds the recursion.
    pub(crate) fn example(&self, automaton: &Automaton, tree: usize) -> Option<Example> {
        (self.size(tree).nodes <= limits::EXAMPLE_NODES).then(|| {
            let mut example = Example::default();
            self.write(automaton, tree, &mut example);
            example
        })
    }

    fn write(&self, automaton: &Automaton, tree: usize, example: &mut Example) -> usize {
        let Tree { transition, operands, .. } = &self.0[tree];
        let operands = operands.iter().map(|&tree| self.write(automaton, tree, example)).collect();
        example.0.push(automaton.example_node(&automaton.transitions[*transition], operands));
        example.0.len() - 1
    }
}

impl Automaton {
    pub(super) fn example_node(
        &self,
        transition: &Transition,
        operands: Vec<usize>,
    ) -> ExampleNode {
        let group = &self.groups[transition.group];
        let payload = (!group.bounds.is_empty()).then(|| group.samples[transition.sample].payload);
        let guards = transition.guards.clone();
        let span = group.samples[transition.sample].span;
        ExampleNode { operator: group.operators[0], payload, span, operands, guards }
    }
}

impl Smallest {
    pub(crate) fn new(
        automaton: &Automaton,
        trees: &mut Trees,
        allowed: impl Fn(&Transition) -> bool,
    ) -> Self {
        let of_state = vec![None; automaton.states.len()];
        let mut smallest = Self { of_state, of_class: vec![None; automaton.classes.len()] };
        let mut improved = true;
        while std::mem::take(&mut improved) {
            for (index, transition) in automaton.transitions.iter().enumerate() {
                let Some(size) = smallest.size(trees, transition) else { continue };
                let beats = |known: Option<usize>, trees: &Trees| {
                    known.is_none_or(|known| size < trees.size(known))
                };
                if !beats(smallest.of_state[transition.state], trees) || !allowed(transition) {
                    continue;
                }
                let tree = Some(trees.add(automaton, index, smallest.operands(transition)));
                smallest.of_state[transition.state] = tree;
                for &class in &automaton.memberships[transition.state] {
                    if beats(smallest.of_class[class], trees) {
                        smallest.of_class[class] = tree;
                        improved = true;
                    }
                }
            }
        }
        smallest
    }

    /// The size of the smallest tree that ends in `transition`, if its operands have trees.
    pub(crate) fn size(&self, trees: &Trees, transition: &Transition) -> Option<Size> {
        let mut size = Size::of(transition);
        for &class in &transition.classes {
            size = size.plus(trees.size(self.of_class[class]?));
        }
        Some(size)
    }

    /// The operands of that tree.
    pub(crate) fn operands(&self, transition: &Transition) -> Vec<usize> {
        transition.classes.iter().filter_map(|&class| self.of_class[class]).collect()
    }
}

impl ExampleNode {
    pub(crate) fn text(&self, model: &Model, operands: Vec<String>) -> String {
        let operator = &model.operators[usize::from(self.operator)];
        let is_unsigned = operator.domain().is_some_and(|(least, _)| least == 0);
        let payload = (self.payload)
            .map(|bits| if is_unsigned { (bits as u64).to_string() } else { bits.to_string() });
        let (name, parts) =
            (&operator.name.text, Vec::from_iter(payload.into_iter().chain(operands)));
        if parts.is_empty() { name.clone() } else { format!("{name}({})", parts.join(", ")) }
    }
}

impl Example {
    pub(crate) fn dag(&self, model: &Model) -> Dag<DynamicOp> {
        let mut dag = Dag::new();
        for node in &self.0 {
            let operands: Vec<_> = node.operands.iter().map(|&at| NodeId(at as u32)).collect();
            dag.push_with(model.op(node.operator), node.payload.unwrap_or(0), &operands)
                .expect("examples are trees of the grammar's operators");
        }
        dag
    }

    /// The whole tree in the notation of patterns.
    pub(crate) fn text(&self, model: &Model) -> String {
        let mut texts: Vec<String> = Vec::new();
        for node in &self.0 {
            let operands = node.operands.iter().map(|&at| std::mem::take(&mut texts[at])).collect();
            texts.push(node.text(model, operands));
        }
        texts.pop().unwrap_or_default()
    }
}
