//! The direct matcher: the automaton turned over, so that it answers from the top down.
//!
//! The automaton knows the best rule for each kind of node and each nonterminal, but it finds a
//! node's kind from the leaves up. Usually far less is needed. With these rules,
//!
//! ```text
//! reg = Add(reg, reg) [1];   reg = Add(reg, imm) [1];   imm = Const(-8..8) [0];
//! ```
//!
//! the rule for an `Add` as `reg` depends only on whether its second operand is a small `Const`.
//! So each nonterminal gets a [`Switch`] on the operator, whose arms ask just what the choice
//! depends on. A question about an operand is another switch, a *classifier*. Where a few
//! questions do not settle the choice, the answer is [`Tree::Unknown`], and labels decide.
//!
//! A switch is only ever asked about a node that derives the nonterminal. What it would say about
//! any other does not matter, and that freedom is what keeps the trees small.

mod certainty;
mod inlining;
mod trees;

use crate::automaton::Automaton;
use crate::model::Model;
use crate::normal::Normal;
use burg_core::__private::Inlining;
use burg_core::tables::OperatorSet;

/// All that the macro needs to generate a direct matcher.
#[derive(Clone, Debug)]
pub struct Matcher {
    /// By nonterminal of the user's, the switch whose answer is its production.
    pub choosers: Vec<Switch>,
    /// The switches whose answers are kinds of operand. Each asks only earlier ones.
    pub classifiers: Vec<Switch>,
    /// By nonterminal of the user's, how much of its code its users get a copy of.
    pub inlining: Vec<Inlining>,
    /// The operators that may leave a node without a cover, or have a guard read the context.
    pub risky: OperatorSet,
    /// By operator, a bit for each of the first 64 nonterminals that it derives in every
    /// well-formed graph without risky operators.
    pub sure_goals: Vec<u64>,
}

/// A choice by the operator of a node.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Switch {
    /// Some operators, and what to ask of their nodes.
    pub arms: Vec<(Vec<u16>, Tree)>,
    /// What to ask of any other node.
    pub otherwise: Tree,
}

/// The questions about one node whose operator is known.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Tree {
    /// A production, or a kind.
    Answer(u16),
    /// The answer would take too many questions.
    Unknown,
    /// A test of the payload.
    Payload {
        /// Inclusive ranges, and what follows for a payload in one of them.
        arms: Vec<(Vec<(i64, i64)>, Tree)>,
        /// What follows for any other.
        otherwise: Box<Tree>,
    },
    /// A question about an operand. If the classifier does not know, neither does this tree.
    Operand {
        /// Which operand.
        position: usize,
        /// An index into [`Matcher::classifiers`].
        classifier: usize,
        /// What follows for each kind.
        by_kind: Vec<Tree>,
    },
    /// A guard.
    Guard {
        /// The production whose guard it is.
        production: u16,
        /// What follows if it fails.
        fails: Box<Tree>,
        /// What follows if it holds.
        holds: Box<Tree>,
    },
}

impl Matcher {
    /// The automaton's ties must have been settled, since the matcher makes the same choices.
    pub(crate) fn new(model: &Model, normal: &Normal, automaton: &Automaton) -> Self {
        let (choosers, classifiers) = trees::switches(normal, automaton);
        let (risky, sure_goals) = certainty::find(model, normal, automaton);
        Self { choosers, classifiers, inlining: inlining::plan(model), risky, sure_goals }
    }
}

impl Switch {
    /// The trees of all its arms.
    pub fn trees(&self) -> impl Iterator<Item = &Tree> {
        self.arms.iter().map(|(_, tree)| tree).chain([&self.otherwise])
    }
}

impl Tree {
    /// The trees that can follow its first question.
    pub fn branches(&self) -> Vec<&Self> {
        match self {
            Self::Answer(_) | Self::Unknown => Vec::new(),
            Self::Payload { arms, otherwise } => {
                arms.iter().map(|(_, tree)| tree).chain([&**otherwise]).collect()
            }
            Self::Operand { by_kind, .. } => by_kind.iter().collect(),
            Self::Guard { fails, holds, .. } => vec![fails, holds],
        }
    }

    /// How many questions it has, if a question with n outcomes counts as n − 1.
    pub fn questions(&self) -> usize {
        let branches = self.branches();
        branches.len().saturating_sub(1) + branches.iter().map(|it| it.questions()).sum::<usize>()
    }
}
