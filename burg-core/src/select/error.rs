//! Why a selection failed.

use crate::tables::{OperatorInfo, Tables};
use crate::{Graph, NodeId, Operator, graph};
use alloc::{boxed::Box, format, string::String, vec::Vec};
use core::{error::Error, fmt};

/// A graph has no cover, or is not a DAG in order. No action has run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CoverError {
    node: NodeId,
    message: Box<str>,
}

impl CoverError {
    /// The lowest node at fault.
    pub fn node(&self) -> NodeId {
        self.node
    }

    /// Follows operands that derive nothing down to one whose own operands all derive something.
    #[cold]
    pub(super) fn uncovered<G: Graph>(
        tables: &Tables,
        graph: &G,
        (root, goal): (NodeId, u16),
        derives: &dyn Fn(NodeId, u16) -> bool,
    ) -> Self {
        if root.index() >= graph.node_count() {
            let message =
                format!("root {root} is not one of the graph's {} nodes", graph.node_count());
            return Self { node: root, message: message.into() };
        }
        let derived =
            |node| (0..tables.nonterminals.len() as u16).filter(move |&goal| derives(node, goal));
        let name = |goal: u16| tables.nonterminals[usize::from(goal)].name;
        let names = |node| derived(node).map(name).collect::<Vec<_>>().join(" | ");
        let mut node = root;
        while let Some(lower) =
            graph::operands(graph, node).filter(|&at| derived(at).next().is_none()).min()
        {
            node = lower;
        }
        let operator = &tables.operators[graph.op(node).index()];
        let operands: Vec<_> = graph::operands(graph, node).map(names).collect();
        let (op, operands) = (operator.name, operands.join(", "));
        let message = if let Some(reason) = ill_typed(tables, graph, node) {
            format!("node {node} is ill-typed: {reason}")
        } else if derived(node).next().is_some() {
            format!(
                "node {node} (`{op}`) has no cover as `{}`: it derives only `{}`",
                name(goal),
                names(node)
            )
        } else if operator.productions.is_empty() {
            format!("node {node} has no cover: no rule mentions `{op}`")
        } else if operands.is_empty() {
            format!("node {node} has no cover: a range or a guard fails in every rule for `{op}`")
        } else {
            format!("node {node} has no cover: no rule applies to `{op}({operands})`")
        };
        Self { node, message: message.into() }
    }

    #[cold]
    pub(super) fn late_operand<G: Graph>(
        tables: &Tables,
        graph: &G,
        node: NodeId,
        operand: NodeId,
    ) -> Self {
        let op = tables.operators[graph.op(node).index()].name;
        let message = format!(
            "node {node} (`{op}`) uses node {operand}, but operands must come before their users"
        );
        Self { node, message: message.into() }
    }

    #[cold]
    pub(super) fn too_many_nodes() -> Self {
        Self {
            node: NodeId(u32::MAX),
            message: format!("a graph has at most {} nodes", u32::MAX).into(),
        }
    }
}

/// Why some operand of `node` is of the wrong sort, if one is.
fn ill_typed<G: Graph>(tables: &Tables, graph: &G, node: NodeId) -> Option<String> {
    let info = |node| &tables.operators[graph.op(node).index()];
    let operands = graph::operands(graph, node).map(info).zip(info(node).operand_sorts);
    let is_misfit = |(operand, wanted): &(&OperatorInfo, &&str)| {
        wanted.split(" | ").all(|sort| operand.sort != Some(sort))
    };
    let (position, (operand, wanted)) = (1..).zip(operands).find(|(_, it)| is_misfit(it))?;
    let found = operand.sort.map_or("is a statement".into(), |sort| format!("yields `{sort}`"));
    let (op, operand) = (info(node).name, operand.name);
    Some(format!("operand {position} of `{op}` is `{wanted}`, but `{operand}` {found}"))
}

impl fmt::Display for CoverError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl Error for CoverError {}

/// An action returned an error. The actions before it have run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ActionError<E> {
    /// The node that was being reduced.
    pub node: NodeId,
    /// The action's rule, as an index into [`Selector::rules`](crate::Selector::rules).
    pub rule: usize,
    /// What the action returned.
    pub error: E,
}

impl<E: fmt::Display> fmt::Display for ActionError<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "at node {}: {}", self.node, self.error)
    }
}

impl<E: fmt::Debug + fmt::Display> Error for ActionError<E> {}

/// The steps cannot be ordered. No action has run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ScheduleError {
    node: Option<NodeId>,
    message: Box<str>,
}

impl ScheduleError {
    /// The node at fault, unless the fault is the grammar's alone.
    pub fn node(&self) -> Option<NodeId> {
        self.node
    }

    pub(crate) fn new(node: Option<NodeId>, message: String) -> Self {
        Self { node, message: message.into() }
    }
}

impl fmt::Display for ScheduleError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl Error for ScheduleError {}

/// Why [`Selector::select`](crate::Selector::select) failed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SelectError<E> {
    /// There is no cover.
    Cover(CoverError),
    /// The cover has no order that keeps its registers' values.
    Schedule(ScheduleError),
    /// An action failed.
    Action(ActionError<E>),
}

impl<E> From<CoverError> for SelectError<E> {
    fn from(error: CoverError) -> Self {
        Self::Cover(error)
    }
}

impl<E> From<ActionError<E>> for SelectError<E> {
    fn from(error: ActionError<E>) -> Self {
        Self::Action(error)
    }
}

impl<E: fmt::Display> fmt::Display for SelectError<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Cover(error) => error.fmt(f),
            Self::Schedule(error) => error.fmt(f),
            Self::Action(error) => error.fmt(f),
        }
    }
}

impl<E: fmt::Debug + fmt::Display> Error for SelectError<E> {}
