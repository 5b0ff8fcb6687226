//! The decision trees as data.

use burg_core::__private::{OperatorId, ProductionId, define_id};
use std::ops::RangeInclusive;

define_id! {
    /// One of [`Matcher::classifiers`](super::Matcher::classifiers).
    pub struct ClassifierId(u32);
}

/// A choice by the operator of a node.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Switch {
    /// What to ask of the nodes of some operators.
    pub arms: Vec<OperatorArm>,
    /// What to ask of any other node.
    pub otherwise: Tree,
}

/// One arm of a [`Switch`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct OperatorArm {
    /// The operators that take this arm.
    pub operators: Vec<OperatorId>,
    /// What to ask of their nodes.
    pub tree: Tree,
}

/// The questions about one node whose operator is known.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Tree {
    /// In a chooser, the number of a production. In a classifier, a kind.
    Answer(u16),
    /// The answer would take too many questions.
    Unknown,
    /// A test of the payload.
    Payload {
        /// What follows for some payloads.
        arms: Vec<PayloadArm>,
        /// What follows for any other.
        otherwise: Box<Tree>,
    },
    /// A question about an operand. If the classifier does not know, neither does this tree.
    Operand {
        /// Which operand.
        position: usize,
        /// What tells the operand's kind.
        classifier: ClassifierId,
        /// What follows for each kind.
        by_kind: Vec<Tree>,
    },
    /// A guard.
    Guard {
        /// The production whose guard it is.
        production: ProductionId,
        /// What follows if it fails.
        fails: Box<Tree>,
        /// What follows if it holds.
        holds: Box<Tree>,
    },
}

/// One arm of a [`Tree::Payload`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PayloadArm {
    /// The payloads that take this arm, ascending.
    pub ranges: Vec<RangeInclusive<i64>>,
    /// What follows for them.
    pub tree: Tree,
}

impl Switch {
    /// The trees of all its arms.
    pub fn trees(&self) -> impl Iterator<Item = &Tree> {
        self.arms.iter().map(|arm| &arm.tree).chain([&self.otherwise])
    }
}

impl Tree {
    /// The trees that can follow its first question.
    pub fn branches(&self) -> Vec<&Self> {
        match self {
            Self::Answer(_) | Self::Unknown => Vec::new(),
            Self::Payload { arms, otherwise } => {
                arms.iter().map(|arm| &arm.tree).chain([&**otherwise]).collect()
            }
            Self::Operand { by_kind, .. } => by_kind.iter().collect(),
            Self::Guard { fails, holds, .. } => vec![fails, holds],
        }
    }

    /// How many questions it has, if a question with n outcomes counts as n − 1.
    pub fn questions(&self) -> usize {
        let branches = self.branches();
        let below: usize = branches.iter().map(|branch| branch.questions()).sum();
        branches.len().saturating_sub(1) + below
    }
}
