//! Why a selector builds its states on demand, and what that leaves unproved.

use crate::automaton::{Divergence, Failure};
use crate::limits::{self, TooMuchWork};
use crate::model::Model;
use crate::normal::Normal;
use crate::{Diagnostic, Lint};

pub(crate) enum Fallback {
    /// This rule's cost is an expression.
    ComputedCost(usize),
    NoAutomaton(Failure),
    TablesTooLarge,
}

impl Fallback {
    /// One clause that says why.
    pub(crate) fn reason(&self, model: &Model, normal: &Normal) -> String {
        let name = |id: u16| match usize::from(id).checked_sub(normal.named) {
            None => format!("`{}`", model.name(id)),
            Some(helper) => format!("the pattern `{}`", normal.helpers[helper].0),
        };
        match self {
            Self::ComputedCost(rule) => {
                format!("the cost of {} is an expression", model.cite(*rule))
            }
            Self::NoAutomaton(Failure::Diverges(Divergence { rising, staying, .. })) => {
                format!(
                    "the costs of {} and {} drift apart without bound",
                    name(*rising),
                    name(*staying)
                )
            }
            Self::NoAutomaton(Failure::TooManyStates) => {
                format!("the automaton passes the limit of {} states", limits::STATES)
            }
            Self::NoAutomaton(Failure::TooMuchWork | Failure::OverTrimmed) => {
                format!("building the automaton takes {TooMuchWork}")
            }
            Self::TablesTooLarge => {
                "the tables pass the limit of 32767 labels or decisions".to_owned()
            }
        }
    }

    /// A warning; or an error, if what the grammar requires stays unproved.
    pub(crate) fn diagnostic(
        &self,
        model: &Model,
        normal: &Normal,
        unproved: &[&str],
    ) -> Option<Diagnostic> {
        const LINT: Lint = Lint::DynamicProgramming;
        let reason = self.reason(model, normal);
        let message = match unproved {
            [] => format!("this selector cannot use tables: {reason}"),
            _ => format!("cannot prove `{}`: {reason}", unproved.join("` and `")),
        };
        let mut diagnostic = Diagnostic::warning(LINT, model.place(), message);
        let help = match self {
            Self::ComputedCost(rule) => {
                let computed = model.rules.iter().filter(|rule| rule.cost().is_none());
                let mut computed = computed.map(|rule| &rule.syntax.attributes.allowed);
                if unproved.is_empty() && computed.all(|allowed| allowed.contains(&LINT)) {
                    return None;
                }
                diagnostic.place = model.rules[*rule].syntax.place;
                "write one rule for each cost, and tell them apart with ranges or guards"
            }
            Self::NoAutomaton(Failure::Diverges(Divergence { step, seed, context, .. })) => {
                diagnostic = diagnostic.note(format!(
                    "start with t = `{seed}`, and keep replacing t by `{context}`: \
                     in the long run, each turn widens the gap by {step}"
                ));
                "add chain rules between the two, such as moves, which bound the gap"
            }
            _ => "merge alike nonterminals, and keep costs small and close together",
        };
        if unproved.is_empty() {
            diagnostic = diagnostic.note(
                "it builds its states on demand at run time instead, which is slower, \
                 and it cannot be proved DAG-optimal",
            );
        }
        Some(diagnostic.help(help).required(!unproved.is_empty()))
    }
}
