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
mod kinds;
mod listing;
mod switch;
mod trees;

pub use switch::{ClassifierId, OperatorArm, PayloadArm, Switch, Tree};

use crate::automaton::Automaton;
use crate::model::Model;
use crate::normal::Normal;
use burg_core::__private::tables::OperatorSet;
use burg_core::__private::{IdVec, Inlining, NonterminalId, OperatorId};

/// All that the macro needs to generate a direct matcher.
#[derive(Clone, Debug)]
pub struct Matcher {
    /// For each of the user's nonterminals, the switch whose answer is its production.
    pub choosers: IdVec<NonterminalId, Switch>,
    /// The switches whose answers are kinds of operand. Each asks only earlier ones.
    pub classifiers: IdVec<ClassifierId, Switch>,
    /// For each of the user's nonterminals, how much of its code its users get a copy of.
    pub inlining: IdVec<NonterminalId, Inlining>,
    /// The operators that may leave a node without a cover, or have a guard read the context.
    pub risky: OperatorSet,
    /// For each operator, a bit for each of the first 64 nonterminals that it derives in every
    /// well-formed graph without risky operators.
    pub sure_goals: IdVec<OperatorId, u64>,
}

impl Matcher {
    /// The automaton's ties must have been settled, since the matcher makes the same choices.
    pub(crate) fn new(model: &Model, normal: &Normal, automaton: &Automaton) -> Self {
        let trees::Switches { choosers, classifiers } = trees::switches(normal, automaton);
        let certainty::Certainty { risky, sure_goals } = certainty::find(model, normal, automaton);
        Self { choosers, classifiers, inlining: inlining::plan(model), risky, sure_goals }
    }

    /// The choosers and the classifiers, as indented text.
    pub(crate) fn listing(&self, model: &Model, normal: &Normal) -> String {
        listing::switches(model, normal, &self.choosers, &self.classifiers)
    }
}
