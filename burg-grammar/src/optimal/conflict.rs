//! A counterexample to DAG-optimality, as data.

use super::exchange::{Rivalry, RulePair, greater_loss};
use crate::automaton::Example;
use crate::dynamic::DynamicOp;
use crate::model::DeclarationId;
use burg_core::__private::{OperatorId, RuleId};
use burg_core::{Cover, Dag, Explanation, NodeId};

/// A DAG on which the selector's cover is not the cheapest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Conflict {
    /// The nodes. A payload that does not matter is 0.
    pub dag: Dag<DynamicOp>,
    /// The roots, each with its nonterminal.
    pub goals: Vec<(NodeId, u16)>,
    /// The outcomes that it needs from guards: a node, a rule, and whether the guard holds.
    pub guards: Vec<(NodeId, usize, bool)>,
    /// The selector's cover.
    pub chosen: Cover,
    /// The cheapest cover.
    pub best: Cover,
    /// The same two covers, with their reasons.
    pub explanations: [Explanation; 2],
    /// The rule that the selector chose for the first goal, and the rule that beats it.
    pub rules: (usize, usize),
    /// The most that one such place can lose; `None` if no bound is known.
    pub most_lost: Option<u64>,
    /// A rule that was checked to remove the conflict.
    pub mend: Option<String>,
    /// The same nodes as `dag`, under the same numbers.
    pub(super) example: Example,
    /// The same two rules as `rules`, each with the order of its operands.
    pub(super) rivalry: Rivalry,
    /// The rule to blame.
    pub(super) cause: RuleId,
    /// Every pair of rules that this conflict stands for.
    pub(super) pairs: Vec<RulePair>,
    /// The rules among those that fold in what others share.
    pub(super) folds: Vec<Fold>,
}

/// How much of a grammar's automaton a proof has seen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    AllInputs,
    /// Such a proof can neither bound a loss, nor check a remedy.
    SmallInputs,
}

/// A rule that folds in an operand which its rival computes apart.
#[derive(Clone, Debug)]
pub(super) struct Fold {
    pub(super) rule: RuleId,
    /// The text of that operand's pattern.
    pub(super) operand: String,
    /// The operator at the bottom of what is folded.
    pub(super) bottom: FoldedOperator,
}

/// An operator, without regard to the values of its fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FoldedOperator {
    Declared(DeclarationId),
    /// It is part of burg's IR or of a list, and so has no declaration.
    Builtin(OperatorId),
}

impl Conflict {
    /// Lets this conflict stand for another one too. It keeps its own DAG.
    pub(super) fn absorb(&mut self, absorbed: Self) {
        self.most_lost = greater_loss(self.most_lost, absorbed.most_lost);
        self.pairs.extend(absorbed.pairs);
        self.folds.extend(absorbed.folds);
    }

    /// The rule to blame, the chosen rule and its rival. They need not differ.
    pub(super) fn main_rules(&self) -> [RuleId; 3] {
        [self.cause, self.rivalry.chosen.rule, self.rivalry.rival.rule]
    }
}
