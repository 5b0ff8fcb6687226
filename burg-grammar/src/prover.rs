//! The verdicts on completeness and DAG-optimality, with tables or without.
//!
//! If the automaton closes and its tables fit, both properties are decided on it. Otherwise the
//! selector builds its states on demand. Completeness can then still be decided, since costs play
//! no part in it, but DAG-optimality can only be refuted, by a search among small inputs.

use crate::automaton::Automaton;
use crate::check::{self, Fallback, Usage};
use crate::compile::{Compiled, Packed};
use crate::diagnostic::{Diagnostic, Lint, count};
use crate::limits::{self, TooMuchWork};
use crate::model::{Model, Rule};
use crate::normal::Normal;
use crate::optimal::{self, Analysis, Conflict, Extent, Proof, Reporter, Searched, Subject};
use crate::possible::Possible;
use crate::syntax::Property;
use crate::verdict::Verdict;
use burg_core::__private::{IdVec, RuleId};
use std::fmt;

/// A rule of an lburg file whose cost is C that could not be worked out.
#[derive(Clone, Copy, Debug)]
pub struct Assumption<'a> {
    /// The rule, as the verdicts take it.
    pub rule: &'a Rule,
    /// The cost that they take it to have.
    pub cost: u32,
    /// Its real cost.
    pub expression: &'a str,
}

/// The costs that the verdicts only assume, in source order.
pub(crate) fn assumptions(model: &Model) -> impl Iterator<Item = Assumption<'_>> {
    model.rules.iter().filter_map(|rule| {
        Some(Assumption { rule, cost: rule.cost()?, expression: rule.syntax.assumed_for.as_ref()? })
    })
}

/// What the [`Prover`] found.
pub(crate) struct Results {
    pub(crate) complete: Verdict,
    pub(crate) dag_optimal: Verdict,
    pub(crate) conflicts: Vec<Conflict>,
    /// What the tables were made from, if there are any.
    pub(crate) automaton: Option<Automaton>,
}

impl Results {
    /// The results for a grammar that is not well formed.
    pub(crate) fn malformed() -> Self {
        Self {
            complete: Verdict::malformed(),
            dag_optimal: Verdict::malformed(),
            conflicts: Vec::new(),
            automaton: None,
        }
    }
}

/// Why a grammar that has tables is neither proved DAG-optimal nor refuted.
enum Undecided {
    /// The exchange condition fails, but no DAG was found on which the selector really loses.
    NoCounterexample,
    TooMuchWork,
}

impl fmt::Display for Undecided {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoCounterexample => write!(
                f,
                "the proof fails, but on no DAG of up to {} nodes that was tried",
                limits::EXAMPLE_NODES
            ),
            Self::TooMuchWork => write!(f, "the proof takes {TooMuchWork}"),
        }
    }
}

/// Runs the proofs on a well-formed grammar. On the way it fills in the tables and the samples of
/// `compiled`, and adds to `diagnostics`.
pub(crate) struct Prover<'a> {
    model: &'a Model,
    normal: &'a Normal,
    compiled: &'a mut Compiled,
    diagnostics: &'a mut Vec<Diagnostic>,
    conflicts: Vec<Conflict>,
}

impl<'a> Prover<'a> {
    pub(crate) fn new(
        model: &'a Model,
        normal: &'a Normal,
        compiled: &'a mut Compiled,
        diagnostics: &'a mut Vec<Diagnostic>,
    ) -> Self {
        Self { model, normal, compiled, diagnostics, conflicts: Vec::new() }
    }

    /// Builds the automaton and packs it. The exchange condition is checked in between, because
    /// that settles the ties, and because the tables record where it fails.
    pub(crate) fn build_tables(&mut self) -> Result<Analysis, Fallback> {
        let rules = &self.model.rules;
        if let Some(rule) = rules.ids().find(|&rule| rules[rule].cost().is_none()) {
            return Err(Fallback::ComputedCost(rule));
        }
        let analysis = Analysis::new(self.model, self.normal).map_err(Fallback::NoAutomaton)?;
        let doubtful = match &analysis.proof {
            Ok(proof) => proof.doubtful(&analysis.automaton),
            Err(TooMuchWork) => IdVec::filled(true, analysis.automaton.transitions.len()),
        };
        let packed = Packed::new(self.normal, &analysis.automaton, &doubtful);
        self.compiled.packed = Some(packed.ok_or(Fallback::TablesTooLarge)?);
        Ok(analysis)
    }

    /// Decides both properties, and warns of rules that are never chosen. `duplicates` are the
    /// rules that are already reported for repeating another.
    pub(crate) fn prove_with_tables(
        mut self,
        analysis: Analysis,
        duplicates: Vec<RuleId>,
    ) -> Results {
        let Self { model, normal, .. } = self;
        let Analysis { automaton, mut possible, proof } = analysis;
        let subject = Subject { normal, automaton: &automaton };
        let complete = check::completeness(model, normal, &automaton, self.diagnostics);
        self.compiled.samples =
            check::samples(model, normal, &automaton, &mut possible, Usage::Chosen);

        // A rule that beats the selector on some DAG is of use, even if no tree chooses it.
        let mut excused = duplicates;
        if let Ok(proof) = &proof {
            excused.extend(proof.rule_pairs(subject).iter().map(|pair| pair.rival));
        }
        let unused = check::never_chosen(model, normal, &automaton, &mut possible, &excused);
        self.diagnostics.extend(unused);

        let decided = match &proof {
            Ok(proof) => self.decide(subject, &mut possible, proof),
            Err(TooMuchWork) => Err(Undecided::TooMuchWork),
        };
        let dag_optimal = decided.unwrap_or_else(|reason| self.give_up(&reason));
        if automaton.is_trimmed && !self.author_expects_proof() {
            self.diagnostics.retain(|diagnostic| {
                let is_from_proof =
                    matches!(diagnostic.lint, Some(Lint::NotDagOptimal | Lint::NeverChosen));
                diagnostic.is_error || !is_from_proof
            });
        }
        self.finish(complete, dag_optimal, Some(automaton))
    }

    /// Says "yes" if the exchange condition holds, and "no" if the selector is beaten on a DAG.
    fn decide(
        &mut self,
        subject: Subject,
        possible: &mut Possible,
        proof: &Proof,
    ) -> Result<Verdict, Undecided> {
        if proof.holds() {
            let remark = "given how burg breaks ties; another generator may break them otherwise";
            return Ok(Verdict::Proved(proof.rests_on_ties.then(|| remark.to_owned())));
        }
        let reporter = Reporter {
            model: self.model,
            compiled: self.compiled,
            subject,
            proof,
            extent: Extent::AllInputs,
        };
        let report = reporter.report(possible);
        self.diagnostics.extend(report.messages);
        self.conflicts = report.conflicts;
        self.conflicts.first().map(refutation).ok_or(Undecided::NoCounterexample)
    }

    /// Warns that DAG-optimality stays unproved.
    fn give_up(&mut self, reason: &Undecided) -> Verdict {
        let requirement = self.model.requirement(Property::DagOptimal);
        let place = requirement.unwrap_or(self.model.place());
        let message = format!("cannot prove `dag_optimal`: {reason}");
        let warning = Diagnostic::warning(Lint::NotDagOptimal, place, message)
            .help("`is_optimal` and `exact` still settle each cover");
        self.diagnostics.push(warning.required(requirement.is_some()));
        Verdict::Unproved(reason.to_string())
    }

    /// Decides what can be decided without tables, and says why there are none.
    pub(crate) fn prove_without_tables(mut self, fallback: &Fallback) -> Results {
        let complete = self.completeness_without_costs();
        let mut conflict_messages = Vec::new();
        let dag_optimal = match optimal::search(self.model, self.normal, self.compiled) {
            Searched::Found(report) => {
                conflict_messages = report.messages;
                self.conflicts = report.conflicts;
                refutation(&self.conflicts[0])
            }
            Searched::Nothing { levels } => self.fruitless_search(fallback, levels),
        };

        let verdicts = [(Property::Complete, &complete), (Property::DagOptimal, &dag_optimal)];
        let mut unmet = Vec::new();
        for (property, verdict) in verdicts {
            if verdict.holds().is_none() && self.model.requirement(property).is_some() {
                unmet.push(property);
            }
        }
        let warning = fallback.diagnostic(self.model, self.normal, &unmet);
        if warning.is_none() || !self.author_expects_proof() {
            conflict_messages.retain(|message| message.is_error);
        }
        self.diagnostics.extend(warning);
        self.diagnostics.extend(conflict_messages);
        self.finish(complete, dag_optimal, None)
    }

    /// Decides completeness on an automaton that ignores costs, and so cannot diverge.
    fn completeness_without_costs(&mut self) -> Verdict {
        let model = self.model;
        // A cost expression cannot make a rule fail, so only guards and conditions stay inputs.
        let mut costless = self.normal.clone();
        for production in &mut costless.productions {
            production.is_judged =
                production.rule().is_some_and(|rule| model.rules[rule].is_conditional());
        }
        let automaton = match Automaton::without_costs(model, &costless) {
            Ok(automaton) => automaton,
            Err(failure) => {
                let reason = Fallback::NoAutomaton(failure).reason(model, self.normal);
                return Verdict::Unproved(reason);
            }
        };
        let mut possible = Possible::new(&automaton);
        self.compiled.samples =
            check::samples(model, &costless, &automaton, &mut possible, Usage::Applies);
        check::completeness(model, &costless, &automaton, self.diagnostics)
    }

    /// The verdict after a search that tried the inputs of up to `levels` levels, or all of them.
    fn fruitless_search(&self, fallback: &Fallback, levels: Option<usize>) -> Verdict {
        let reason = fallback.reason(self.model, self.normal);
        let size = match levels {
            Some(levels) => format!("up to {}", count(levels, "level")),
            None => "any size".to_owned(),
        };
        let kind = match fallback {
            Fallback::ComputedCost(_) => " that match no rule with such a cost",
            _ => "",
        };
        Verdict::Unproved(format!(
            "{reason}; a search found no counterexample among the inputs of {size}{kind}"
        ))
    }

    /// An author who allows a selector without tables expects no proof, and so no warnings from
    /// one.
    fn author_expects_proof(&self) -> bool {
        !self.model.header().attributes.allowed.contains(&Lint::DynamicProgramming)
    }

    /// Gathers the results, and makes the verdict on DAG-optimality own up to any assumed costs.
    fn finish(
        self,
        complete: Verdict,
        mut dag_optimal: Verdict,
        automaton: Option<Automaton>,
    ) -> Results {
        match assumptions(self.model).count() {
            0 => {}
            1 => dag_optimal.add_proviso("assuming the cost of 1 rule".to_owned()),
            rules => dag_optimal.add_proviso(format!("assuming the costs of {rules} rules")),
        }
        Results { complete, dag_optimal, conflicts: self.conflicts, automaton }
    }
}

fn refutation(Conflict { chosen, best, .. }: &Conflict) -> Verdict {
    Verdict::Refuted(format!("a DAG costs {} where {} is enough", chosen.cost, best.cost))
}
