//! From a witness, which is a tree, to DAGs that exist.
//!
//! To the automaton, "these two are one node" and "this has one use" are guards that can come out
//! either way. In a real input they follow from its shape and its roots. So a witness has its
//! nodes merged where a rule needs that, and is tried with several sets of roots.
//!
//! For example, if `Add(reg as x, x)` is to hold at the root of the witness `Add(Leaf, Leaf)`, the
//! two leaves become one node. If `#[one_use]` is to fail at a node, that node is also made a root.

use crate::automaton::{Example, ExampleNode, ExampleNodeId};
use crate::model::{Model, Node, Pattern};
use crate::normal::{Normal, in_ranges};
use burg_core::__private::tables::Condition;
use burg_core::__private::{IdVec, NonterminalId};

/// How many nonterminals are tried as the goal of a further root.
const GOALS: usize = 32;

/// A root of an example, and the nonterminal that it is wanted as.
#[derive(Clone, Copy)]
pub(super) struct Root {
    pub(super) node: ExampleNodeId,
    pub(super) goal: NonterminalId,
}

/// Which of two nodes stays when they are merged.
#[derive(Clone, Copy)]
pub(super) enum Keep {
    First,
    Second,
}

/// A condition of a rule whose root is at `node`. Its paths start there.
struct PlacedCondition<'a> {
    node: ExampleNodeId,
    condition: &'a Condition<Vec<u8>>,
}

/// How far the copying of a node has come.
#[derive(Clone, Copy)]
enum Copying {
    NotStarted,
    Started,
    Done(ExampleNodeId),
}

impl Example {
    /// The last node, which reaches all the others.
    pub(super) fn root(&self) -> ExampleNodeId {
        ExampleNodeId::new(self.nodes.len() - 1)
    }

    /// The node that a path of operand positions leads to.
    fn follow(&self, start: ExampleNodeId, path: &[u8]) -> Option<ExampleNodeId> {
        path.iter().try_fold(start, |user, &position| {
            self.nodes[user].operands.get(usize::from(position)).copied()
        })
    }

    /// The conditions of the rules that are to hold, or else of those that are to fail. Users come
    /// before their operands.
    fn conditions<'a>(&self, normal: &'a Normal, holds: bool) -> Vec<PlacedCondition<'a>> {
        let mut placed = Vec::new();
        for node in self.nodes.ids().rev() {
            for guard in self.nodes[node].guards.iter().filter(|guard| guard.holds == holds) {
                let conditions = &normal.productions[guard.production].conditions;
                placed
                    .extend(conditions.iter().map(|condition| PlacedCondition { node, condition }));
            }
        }
        placed
    }

    /// Makes one node of each two that have to be the same. `None` if that takes a pattern apart,
    /// makes a cycle, or gives a shape that `never` rules out.
    pub(super) fn merged(&self, model: &Model, normal: &Normal, keep: Keep) -> Option<Self> {
        let mut merged = self.clone();
        for PlacedCondition { node, condition } in self.conditions(normal, true) {
            let Condition::Same(first, second) = condition else { continue };
            match keep {
                Keep::First => merged.redirect(node, second, first)?,
                Keep::Second => merged.redirect(node, first, second)?,
            }
        }
        // Copying drops the nodes that have lost their user, and puts operands first again.
        let mut ordered = Self::default();
        let mut progress = IdVec::filled(Copying::NotStarted, merged.nodes.len());
        merged.copy(merged.root(), &mut progress, &mut ordered)?;
        let is_ruled_out =
            |node| model.nevers.iter().any(|never| ordered.matches_node(node, &never.node));
        if ordered.nodes.ids().any(is_ruled_out) { None } else { Some(ordered) }
    }

    /// Makes the path `replaced` lead to the same node as the path `kept`. Both begin at `start`.
    fn redirect(&mut self, start: ExampleNodeId, replaced: &[u8], kept: &[u8]) -> Option<()> {
        let (&position, path_to_user) = replaced.split_last()?;
        let kept = self.follow(start, kept)?;
        let user = self.follow(start, path_to_user)?;
        *self.nodes[user].operands.get_mut(usize::from(position))? = kept;
        Some(())
    }

    /// Copies what a node reaches, operands first. `None` if it meets a cycle. The limit on nodes
    /// bounds the recursion.
    fn copy(
        &self,
        node: ExampleNodeId,
        progress: &mut IdVec<ExampleNodeId, Copying>,
        into: &mut Self,
    ) -> Option<ExampleNodeId> {
        match progress[node] {
            Copying::NotStarted => progress[node] = Copying::Started,
            Copying::Started => return None,
            Copying::Done(copy) => return Some(copy),
        }
        let mut operands = Vec::new();
        for &operand in &self.nodes[node].operands {
            operands.push(self.copy(operand, progress, into)?);
        }
        let copy = into.nodes.push(ExampleNode { operands, ..self.nodes[node].clone() });
        progress[node] = Copying::Done(copy);
        Some(copy)
    }

    /// Whether a pattern's operators and ranges match at a node. Its nonterminals match anything.
    pub(super) fn matches(&self, node: ExampleNodeId, pattern: &Pattern) -> bool {
        match pattern {
            Pattern::Node(shape) => self.matches_node(node, shape),
            _ => true,
        }
    }

    fn matches_node(&self, node: ExampleNodeId, shape: &Node) -> bool {
        let node = &self.nodes[node];
        let mut operands = node.operands.iter().zip(&shape.operands);
        shape.operators.contains(&node.operator)
            && in_ranges(&shape.ranges, node.payload.unwrap_or(0))
            && operands.all(|(&operand, pattern)| self.matches(operand, pattern))
    }

    /// The nodes that `#[one_use]` marks in the rules that are to hold, or else to fail.
    fn marked_nodes(&self, normal: &Normal, holds: bool) -> Vec<ExampleNodeId> {
        let marked = |placed: PlacedCondition| match placed.condition {
            Condition::OneUse(path) => self.follow(placed.node, path),
            Condition::Same(..) => None,
        };
        self.conditions(normal, holds).into_iter().filter_map(marked).collect()
    }

    /// The sets of roots to try. `usual` has the witness's root, and then its rival's operands.
    pub(super) fn root_sets(&self, normal: &Normal, usual: Vec<Root>) -> Vec<Vec<Root>> {
        let used_once = self.marked_nodes(normal, true);
        let used_again = self.marked_nodes(normal, false);
        if used_once.is_empty() && used_again.is_empty() {
            return vec![usual];
        }
        // Being a root is a second use, so a node that must have one use cannot be a root.
        let mut sparing = usual.clone();
        sparing.retain(|root| !used_once.contains(&root.node));
        let mut sets = vec![usual, sparing.clone()];
        for goal in NonterminalId::up_to(normal.named.min(GOALS)) {
            if !used_again.is_empty() {
                let second_uses = used_again.iter().map(|&node| Root { node, goal });
                sets.push(sparing.iter().copied().chain(second_uses).collect());
            }
            // A user that is wanted twice can want its operand twice, and still be its only use.
            sets.push([&sparing[..], &[Root { node: sparing[0].node, goal }]].concat());
        }
        sets
    }
}
