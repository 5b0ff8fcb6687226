//! A cover as a plain value.

use super::{Selection, Selector};
use crate::tables::Item;
use crate::{Graph, NodeId};
use alloc::{string::String, vec::Vec};
use core::fmt;

/// A cover that stands alone: it can be kept, compared, printed and serialised.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Cover {
    version: Version,
    /// The sum of the steps' costs.
    pub cost: u64,
    /// Whether it is proved that no cover is cheaper.
    pub optimal: bool,
    /// The rules in emission order.
    pub steps: Vec<CoverStep>,
}

/// One rule of a [`Cover`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct CoverStep {
    /// The node at the root of the rule's pattern.
    pub node: NodeId,
    /// The rule's index in [`Selector::rules`].
    pub rule: usize,
    /// The rule's [text](crate::Rule::text).
    pub text: String,
    /// The nodes at the nonterminals of the rule's pattern, left to right.
    pub operands: Vec<NodeId>,
}

/// The format of a serialised cover.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "u32")
)]
struct Version(u32);

const VERSION: Version = Version(1);

impl TryFrom<u32> for Version {
    type Error = String;

    fn try_from(version: u32) -> Result<Self, String> {
        (Self(version) == VERSION).then_some(VERSION).ok_or_else(|| {
            alloc::format!(
                "this cover has format {version}, and this release reads format {}",
                VERSION.0
            )
        })
    }
}

impl<S: Selector, G: Graph<Op = S::Op>> Selection<'_, S, G> {
    /// Copies the cover out of the selector.
    pub fn to_cover(&self) -> Cover {
        let steps = self.engine.steps().iter().map(|&step| {
            let mut operands = Vec::new();
            let mut note = |leaf: Item| operands.push(leaf.node);
            self.tables.for_each_leaf(self.graph, step.node(), step.production(), &mut note);
            let text = self.tables.rule(step.rule()).text.into();
            CoverStep { node: step.node(), rule: step.rule().index(), text, operands }
        });
        Cover {
            version: VERSION,
            cost: self.cost(),
            optimal: self.is_optimal(),
            steps: steps.collect(),
        }
    }
}

impl fmt::Display for Cover {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for step in &self.steps {
            writeln!(f, "node {}: {}", step.node, step.text)?;
        }
        write!(
            f,
            "cost {}, {}",
            self.cost,
            if self.optimal { "optimal" } else { "not proved optimal" }
        )
    }
}
