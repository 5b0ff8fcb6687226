//! Why a selection failed.

use super::schedule_error::ScheduleError;
use crate::ids::NonterminalId;
use crate::tables::{Item, Tables};
use crate::{Graph, NodeId, graph};
use alloc::{boxed::Box, string::String, vec::Vec};
use core::{error::Error, fmt};

/// A graph has no cover, or is not a DAG in order. No action has run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CoverError {
    node: NodeId,
    /// It is boxed to keep the result of a successful call small.
    cause: Box<Cause>,
}

/// What is wrong at the node. It has copies of the names, because an error outlives the tables.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Cause {
    TooManyNodes,
    UnknownRoot {
        node_count: usize,
    },
    LateOperand {
        operator: String,
        operand: NodeId,
    },
    IllTyped {
        operator: String,
        position: usize,
        expected: String,
        operand: String,
        found: Option<String>,
    },
    DerivesOtherGoals {
        operator: String,
        goal: String,
        derived: Vec<String>,
    },
    NoRuleMentions {
        operator: String,
    },
    /// `operands` has the nonterminals that each operand derives.
    NoRuleApplies {
        operator: String,
        operands: Vec<Vec<String>>,
    },
}

impl CoverError {
    /// The lowest node at fault.
    pub fn node(&self) -> NodeId {
        self.node
    }

    fn new(node: NodeId, cause: Cause) -> Self {
        Self { node, cause: Box::new(cause) }
    }

    /// The error for a root without a cover. It follows operands that derive nothing, down to a
    /// node whose own operands all derive something.
    #[cold]
    pub(super) fn uncovered<G: Graph>(
        tables: &Tables,
        graph: &G,
        root: Item,
        is_derived: &dyn Fn(Item) -> bool,
    ) -> Self {
        if root.node.index() >= graph.node_count() {
            return Self::new(root.node, Cause::UnknownRoot { node_count: graph.node_count() });
        }
        let derived_at = |node| {
            let all = NonterminalId::up_to(tables.nonterminals.len());
            all.filter(move |&nonterminal| is_derived(Item { node, nonterminal }))
        };
        let derives_nothing = |&node: &NodeId| derived_at(node).next().is_none();
        let mut node = root.node;
        while let Some(operand) = graph::operands(graph, node).filter(derives_nothing).min() {
            node = operand;
        }

        let name = |nonterminal| String::from(tables.nonterminal(nonterminal).name);
        let names_at = |node| derived_at(node).map(name).collect();
        let info = tables.operator_at(graph, node);
        let operator = info.name.into();
        let cause = if let Some(cause) = ill_typed(tables, graph, node) {
            cause
        } else if !derives_nothing(&node) {
            Cause::DerivesOtherGoals {
                operator,
                goal: name(root.nonterminal),
                derived: names_at(node),
            }
        } else if info.productions.is_empty() {
            Cause::NoRuleMentions { operator }
        } else {
            Cause::NoRuleApplies {
                operator,
                operands: graph::operands(graph, node).map(names_at).collect(),
            }
        };
        Self::new(node, cause)
    }

    #[cold]
    pub(super) fn late_operand<G: Graph>(
        tables: &Tables,
        graph: &G,
        node: NodeId,
        operand: NodeId,
    ) -> Self {
        Self::new(
            node,
            Cause::LateOperand { operator: tables.operator_at(graph, node).name.into(), operand },
        )
    }

    #[cold]
    pub(super) fn too_many_nodes() -> Self {
        Self::new(NodeId(u32::MAX), Cause::TooManyNodes)
    }
}

/// The first operand of `node` that is of the wrong sort, if there is one.
fn ill_typed<G: Graph>(tables: &Tables, graph: &G, node: NodeId) -> Option<Cause> {
    let user = tables.operator_at(graph, node);
    graph::operands(graph, node).enumerate().find_map(|(position, operand)| {
        let operand = tables.operator_at(graph, operand);
        let expected = user.operand_sorts[position];
        let fits = expected.split(" | ").any(|sort| operand.sort == Some(sort));
        (!fits).then(|| Cause::IllTyped {
            operator: user.name.into(),
            position,
            expected: expected.into(),
            operand: operand.name.into(),
            found: operand.sort.map(String::from),
        })
    })
}

impl fmt::Display for CoverError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let node = self.node;
        match &*self.cause {
            Cause::TooManyNodes => write!(f, "a graph has at most {} nodes", u32::MAX),
            Cause::UnknownRoot { node_count } => {
                write!(f, "root {node} is not one of the graph's {node_count} nodes")
            }
            Cause::LateOperand { operator, operand } => write!(
                f,
                "node {node} (`{operator}`) uses node {operand}, but operands must come before their users"
            ),
            Cause::IllTyped { operator, position, expected, operand, found } => {
                let number = position + 1;
                write!(
                    f,
                    "node {node} is ill-typed: operand {number} of `{operator}` is `{expected}`, "
                )?;
                match found {
                    Some(sort) => write!(f, "but `{operand}` yields `{sort}`"),
                    None => write!(f, "but `{operand}` is a statement"),
                }
            }
            Cause::DerivesOtherGoals { operator, goal, derived } => {
                let derived = derived.join(" | ");
                write!(
                    f,
                    "node {node} (`{operator}`) has no cover as `{goal}`: it derives only `{derived}`"
                )
            }
            Cause::NoRuleMentions { operator } => {
                write!(f, "node {node} has no cover: no rule mentions `{operator}`")
            }
            Cause::NoRuleApplies { operator, operands } if operands.is_empty() => {
                write!(
                    f,
                    "node {node} has no cover: a range or a guard fails in every rule for `{operator}`"
                )
            }
            Cause::NoRuleApplies { operator, operands } => {
                let operands: Vec<String> =
                    operands.iter().map(|names| names.join(" | ")).collect();
                write!(
                    f,
                    "node {node} has no cover: no rule applies to `{operator}({})`",
                    operands.join(", ")
                )
            }
        }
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
