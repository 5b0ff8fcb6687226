//! Why each rule of a cover won.

mod dot;
mod rivals;

use super::{Actions, Selection, Selector};
use crate::ids::{IdVec, ProductionId};
use crate::select::step::Step;
use crate::tables::{Item, Tables};
use crate::{Graph, NodeId, graph};
use alloc::{format, string::String, string::ToString, vec::Vec};
use core::fmt;

/// A cover with its reasons. It prints as text, and [`dot`](Self::dot) draws it.
#[derive(Clone, Debug)]
pub struct Explanation {
    nodes: IdVec<NodeId, ShownNode>,
    roots: Vec<ShownRoot>,
    choices: Vec<Choice>,
    cost: u64,
    optimal: bool,
}

/// A copy of a node, since an explanation outlives its graph.
#[derive(Clone, Debug)]
struct ShownNode {
    operator: String,
    /// Its payload, if that is an integer.
    payload: Option<i64>,
    operands: Vec<NodeId>,
}

#[derive(Clone, Debug)]
struct ShownRoot {
    node: NodeId,
    goal: String,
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
        let Self { tables, graph, .. } = *self;
        let contest = rivals::Contest { tables, graph, engine: self.engine };
        let show_node = |node: NodeId| {
            let operator = tables.operator_at(graph, node);
            ShownNode {
                operator: operator.name.into(),
                payload: operator.payload.domain().map(|_| graph.payload(node)),
                operands: graph::operands(graph, node).collect(),
            }
        };
        let show_root = |root: &Item| ShownRoot {
            node: root.node,
            goal: tables.nonterminal(root.nonterminal).name.into(),
        };
        let choice = |step: &Step| {
            let node = step.node();
            let mut covered = Vec::new();
            add_covered_nodes(tables, graph, node, step.production(), &mut covered);
            let chosen = contest.contender(node, step.production());
            Choice { node, chosen, rivals: contest.rivals(node, step.production()), covered }
        };
        Explanation {
            nodes: graph::nodes(graph).map(show_node).collect(),
            roots: self.engine.roots.iter().map(show_root).collect(),
            choices: self.engine.steps().iter().map(choice).collect(),
            cost: self.cost(),
            optimal: self.is_optimal(),
        }
    }
}

/// Adds the nodes at the operators of a production's pattern, users first.
fn add_covered_nodes<G: Graph>(
    tables: &Tables,
    graph: &G,
    node: NodeId,
    production: ProductionId,
    covered: &mut Vec<NodeId>,
) {
    if !tables.production(production).chain {
        covered.push(node);
    }
    for operand in tables.operand_items(graph, node, production) {
        if let Some(helper) = tables.nonterminal(operand.nonterminal).helper {
            add_covered_nodes(tables, graph, operand.node, helper, covered);
        }
    }
}

impl Explanation {
    /// The cover's steps, in emission order.
    pub fn choices(&self) -> &[Choice] {
        &self.choices
    }

    fn node_text(&self, node: NodeId) -> String {
        let ShownNode { operator: name, payload, operands } = &self.nodes[node];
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
        // A node that has no step of its own is shown before the first pattern that covers it.
        let mut is_shown = IdVec::filled(false, self.nodes.len());
        for choice in &self.choices {
            is_shown[choice.node] = true;
        }
        let mut previous = None;
        for choice in &self.choices {
            let node = choice.node;
            for &inner in choice.covered.iter().rev() {
                if !is_shown[inner] {
                    is_shown[inner] = true;
                    writeln!(f, "{}\n    part of the pattern at n{node}", self.node_text(inner))?;
                }
            }
            if previous != Some(node) {
                writeln!(f, "{}", self.node_text(node))?;
            }
            previous = Some(node);
            choice.write_contenders(f)?;
        }
        f.write_str(&self.summary())
    }
}

impl Choice {
    /// A line for the chosen rule and one for each rival, in columns.
    fn write_contenders(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rivals = self.rivals.iter().map(|rival| ("rival", rival));
        let all = [("chosen", &self.chosen)].into_iter().chain(rivals);
        let width =
            all.clone().map(|(_, contender)| contender.text.chars().count()).max().unwrap_or(0);
        for (role, Contender { text, line, outcome, .. }) in all {
            let (role, detail) = match outcome {
                Ok(u64::MAX) => (role, "tree cost above 2^64".into()),
                Ok(cost) => (role, format!("tree cost {cost}")),
                Err(reason) => ("fails", reason.clone()),
            };
            writeln!(f, "    {role:6}  line {line:<4} {text:width$}   {detail}")?;
        }
        Ok(())
    }
}
