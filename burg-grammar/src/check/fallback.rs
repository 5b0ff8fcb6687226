//! Why a selector builds its states on demand, and what that leaves unproved.

use crate::automaton::{Divergence, Failure};
use crate::diagnostic::{Diagnostic, Lint};
use crate::limits::{self, TooMuchWork};
use crate::model::Model;
use crate::normal::Normal;
use crate::syntax::Property;
use burg_core::__private::{NonterminalId, RuleId};

/// Why a selector has no tables.
pub(crate) enum Fallback {
    /// This rule's cost is an expression. It is the first such rule.
    ComputedCost(RuleId),
    NoAutomaton(Failure),
    TablesTooLarge,
}

impl Fallback {
    /// One clause that says why.
    pub(crate) fn reason(&self, model: &Model, normal: &Normal) -> String {
        let name = |nonterminal: NonterminalId| match normal.helper(nonterminal) {
            None => format!("`{}`", model.name(nonterminal)),
            Some(helper) => format!("the pattern `{}`", helper.text),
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

    /// A warning, unless the rules at fault allow it. It is an error if there are `unmet`
    /// properties, which the grammar requires and which stay unproved.
    pub(crate) fn diagnostic(
        &self,
        model: &Model,
        normal: &Normal,
        unmet: &[Property],
    ) -> Option<Diagnostic> {
        if unmet.is_empty() && self.is_allowed_by_rules(model) {
            return None;
        }
        let reason = self.reason(model, normal);
        let message = if unmet.is_empty() {
            format!("this selector cannot use tables: {reason}")
        } else {
            let names: Vec<&str> = unmet.iter().copied().map(property_name).collect();
            format!("cannot prove `{}`: {reason}", names.join("` and `"))
        };
        let place = match *self {
            Self::ComputedCost(rule) => model.rules[rule].syntax.place,
            _ => model.place(),
        };
        let mut warning = Diagnostic::warning(Lint::DynamicProgramming, place, message);
        if let Self::NoAutomaton(Failure::Diverges(Divergence { step, seed, context, .. })) = self {
            warning = warning.note(format!(
                "start with t = `{seed}`, and keep replacing t by `{context}`: \
                 in the long run, each turn widens the gap by {step}"
            ));
        }
        if unmet.is_empty() {
            warning = warning.note(
                "it builds its states on demand at run time instead, which is slower, \
                 and it cannot be proved DAG-optimal",
            );
        }
        Some(warning.help(self.advice()).required(!unmet.is_empty()))
    }

    /// Whether the reason is a cost expression, and each rule with one allows that.
    fn is_allowed_by_rules(&self, model: &Model) -> bool {
        let mut computed = model.rules.iter().filter(|rule| rule.cost().is_none());
        matches!(self, Self::ComputedCost(_))
            && computed
                .all(|rule| rule.syntax.attributes.allowed.contains(&Lint::DynamicProgramming))
    }

    fn advice(&self) -> &'static str {
        match self {
            Self::ComputedCost(_) => {
                "write one rule for each cost, and tell them apart with ranges or guards"
            }
            Self::NoAutomaton(Failure::Diverges(_)) => {
                "add chain rules between the two, such as moves, which bound the gap"
            }
            _ => {
                "add chain rules between nonterminals that derive the same trees, or merge them; \
                 and keep costs small and close together"
            }
        }
    }
}

/// A property as `#[require(..)]` spells it.
fn property_name(property: Property) -> &'static str {
    match property {
        Property::Complete => "complete",
        Property::DagOptimal => "dag_optimal",
        Property::Rtg => "rtg",
    }
}
