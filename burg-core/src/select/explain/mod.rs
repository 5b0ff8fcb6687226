//! Why each rule of a cover won.

mod dot;
mod rivals;

use super::{Actions, Selection, Selector};
use crate::select::engine::Step;
use crate::tables::Tables;
use crate::{Graph, NodeId, Operator, graph};
use alloc::{format, string::String, string::ToString, vec::Vec};
use core::fmt;

/// A cover with its reasons. It prints as text, and [`dot`](Self::dot) draws it.
#[derive(Clone, Debug)]
pub struct Explanation {
    /// Each node's operator and integer payload, and its operands.
    nodes: Vec<(String, Option<i64>, Vec<NodeId>)>,
    roots: Vec<(NodeId, String)>,
    choices: Vec<Choice>,
    cost: u64,
    optimal: bool,
}

/// One step of a cover, and the other rules for the same node and nonterminal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Choice {
    /// The node at the root of the rule's pattern.
    pub node: NodeId,
    /// The rule that was chosen.
    pub chosen: Contender,
    /// The others: those that apply, cheapest first, and then those that do not.
    pub rivals: Vec<Contender>,
    /// The nodes at the operators of the rule's pattern.
    covered: Vec<NodeId>,
}

/// A rule that could derive some nonterminal at some node.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Contender {
    /// Its index in [`Selector::rules`].
    pub rule: usize,
    /// Its [text](crate::Rule::text).
    pub text: String,
    /// Its [line](crate::Rule::line).
    pub line: u32,
    /// What the tree below the node costs with it; or the range, guard or operand that stops it.
    pub outcome: Result<u64, String>,
}

impl<S: Selector, G: Graph<Op = S::Op>> Selection<'_, S, G> {
    /// Says for each step which other rules there were, and why they lost.
    pub fn explain<C: ?Sized>(&mut self, context: &C) -> Explanation
    where
        S: Actions<C>,
    {
        self.find_matches(context);
        let (tables, graph) = (self.tables, self.graph);
        let (matches, excluded) = (&self.engine.matches, &self.engine.excluded[..]);
        let contest = rivals::Contest { tables, graph, matches, excluded };
        let node = |node: NodeId| {
            let operator = &tables.operators[graph.op(node).index()];
            let payload = operator.payload.domain().map(|_| graph.payload(node));
            (operator.name.into(), payload, graph::operands(graph, node).collect())
        };
        let choice = |step: &Step| {
            let (chosen, rivals) = contest.at(step.node(), step.production());
            let mut covered = Vec::new();
            cover_nodes(tables, graph, step.node(), step.production(), &mut covered);
            Choice { node: step.node(), chosen, rivals, covered }
        };
        let root =
            |&(root, goal): &(_, u16)| (root, tables.nonterminals[usize::from(goal)].name.into());
        Explanation {
            nodes: (0..graph.node_count() as u32).map(NodeId).map(node).collect(),
            roots: self.engine.roots.iter().map(root).collect(),
            choices: self.engine.steps().iter().map(choice).collect(),
            cost: self.cost(),
            optimal: self.is_optimal(),
        }
    }
}

fn cover_nodes<G: Graph>(
    tables: &Tables,
    graph: &G,
    node: NodeId,
    id: u16,
    nodes: &mut Vec<NodeId>,
) {
    nodes.extend((!tables.production(id).chain).then_some(node));
    for (operand, nonterminal) in tables.operand_items(graph, node, id) {
        if let Some(helper) = tables.nonterminals[usize::from(nonterminal)].helper {
            cover_nodes(tables, graph, operand, helper, nodes);
        }
    }
}

impl Explanation {
    /// The cover's steps, in emission order.
    pub fn choices(&self) -> &[Choice] {
        &self.choices
    }

    fn node_text(&self, node: NodeId) -> String {
        let (name, payload, operands) = &self.nodes[node.index()];
        let operands = operands.iter().map(|operand| format!("n{operand}"));
        let parts: Vec<String> = payload.iter().map(i64::to_string).chain(operands).collect();
        if parts.is_empty() {
            format!("n{node} = {name}")
        } else {
            format!("n{node} = {name}({})", parts.join(", "))
        }
    }

    fn summary(&self) -> String {
        format!(
            "cost {}, {}",
            self.cost,
            if self.optimal { "optimal" } else { "not proved optimal" }
        )
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut is_shown = alloc::vec![false; self.nodes.len()];
        self.choices.iter().for_each(|choice| is_shown[choice.node.index()] = true);
        let mut previous = None;
        for Choice { node, chosen, rivals, covered } in &self.choices {
            for &inner in covered.iter().rev() {
                if !core::mem::replace(&mut is_shown[inner.index()], true) {
                    writeln!(f, "{}\n    part of the pattern at n{node}", self.node_text(inner))?;
                }
            }
            if previous.replace(node) != Some(node) {
                writeln!(f, "{}", self.node_text(*node))?;
            }
            let width =
                rivals.iter().chain([chosen]).map(|it| it.text.chars().count()).max().unwrap_or(0);
            for (at, Contender { text, line, outcome, .. }) in
                [chosen].into_iter().chain(rivals).enumerate()
            {
                let (role, detail) = match outcome {
                    Ok(u64::MAX) => (["chosen", "rival"][at.min(1)], "tree cost above 2^64".into()),
                    Ok(cost) => (["chosen", "rival"][at.min(1)], format!("tree cost {cost}")),
                    Err(reason) => ("fails", reason.clone()),
                };
                writeln!(f, "    {role:6}  line {line:<4} {text:width$}   {detail}")?;
            }
        }
        f.write_str(&self.summary())
    }
}
