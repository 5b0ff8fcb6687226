//! From violations to messages: one for each cause, with a DAG on which the selector has
//! really been run and beaten.

use super::confirm::Trial;
use super::conflict::{Conflict, Extent};
use super::exchange::Proof;
use super::remedy::{self, Attempts};
use super::subject::Subject;
use super::witness::{self, Witness};
use super::{causes, message};
use crate::compile::Compiled;
use crate::diagnostic::{Diagnostic, Lint};
use crate::model::Model;
use crate::possible::Possible;
use crate::syntax::{Attributes, Property};

/// How many remedies of each kind are tried.
const REMEDIES: usize = 4;

/// Explains a proof that failed.
pub(crate) struct Reporter<'a> {
    pub(crate) model: &'a Model,
    /// The selector that users get.
    pub(crate) compiled: &'a Compiled,
    pub(crate) subject: Subject<'a>,
    pub(crate) proof: &'a Proof,
    pub(crate) extent: Extent,
}

/// What is wrong with a grammar. It is empty if the selector could not be beaten on any witness.
pub(crate) struct Report {
    /// One for each cause.
    pub(crate) conflicts: Vec<Conflict>,
    /// The warnings about those that the grammar does not allow.
    pub(crate) messages: Vec<Diagnostic>,
}

impl Reporter<'_> {
    pub(crate) fn report(&self, possible: &mut Possible) -> Report {
        let witnesses = witness::find(self.subject, self.proof, possible);
        let confirmed = witnesses.iter().filter_map(|witness| self.confirm(witness, possible));
        let mut conflicts = causes::group_by_cause(self.model, confirmed.collect());
        self.suggest_rules(&mut conflicts);
        let messages = self.messages(&conflicts);
        Report { conflicts, messages }
    }

    fn confirm(&self, witness: &Witness, possible: &Possible) -> Option<Conflict> {
        let tree = possible.trees.example(self.subject.automaton, witness.tree)?;
        let trial = Trial {
            model: self.model,
            subject: self.subject,
            compiled: self.compiled,
            violation: witness.violation,
            most_lost: match self.extent {
                Extent::AllInputs => witness.most_lost,
                Extent::SmallInputs => None,
            },
        };
        trial.confirm(tree)
    }

    /// Fills in [`Conflict::mend`] where a new rule would help.
    fn suggest_rules(&self, conflicts: &mut [Conflict]) {
        let normal = self.subject.normal;
        let pairs = self.proof.rule_pairs(self.subject);
        let mut attempts = self.attempts();
        for conflict in conflicts.iter_mut().filter(|conflict| self.is_reported(conflict)) {
            conflict.mend =
                remedy::fold_constants(self.model, normal, conflict, &pairs, &mut attempts);
        }
    }

    fn messages(&self, conflicts: &[Conflict]) -> Vec<Diagnostic> {
        let reported = conflicts.iter().filter(|conflict| self.is_reported(conflict));
        let mut attempts = self.attempts();
        let mut messages = Vec::new();
        for conflict in causes::group_by_fold(reported.cloned().collect()) {
            let one_use = match conflict.mend {
                Some(_) => None,
                None => remedy::mark_one_use(self.model, &conflict, &mut attempts),
            };
            let warning = message::describe(self.model, &conflict, self.extent, one_use.as_ref());
            messages.push(warning.required(self.is_required()));
        }
        messages
    }

    fn attempts(&self) -> Attempts {
        match self.extent {
            Extent::AllInputs => Attempts { left: REMEDIES },
            Extent::SmallInputs => Attempts { left: 0 },
        }
    }

    fn is_required(&self) -> bool {
        self.model.requirement(Property::DagOptimal).is_some()
    }

    /// An `allow` on the grammar or on one of its rules hides a conflict, but not against a
    /// `require`.
    fn is_reported(&self, conflict: &Conflict) -> bool {
        let allows = |attributes: &Attributes| attributes.allowed.contains(&Lint::NotDagOptimal);
        let mut rules = conflict.main_rules().into_iter().map(|rule| &self.model.rules[rule]);
        let is_allowed = allows(&self.model.header().attributes)
            || rules.any(|rule| allows(&rule.syntax.attributes));
        self.is_required() || !is_allowed
    }
}
