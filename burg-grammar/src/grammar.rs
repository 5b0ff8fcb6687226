//! The pipeline from syntax to tables and verdicts.

use crate::analysis::{Analysis, Possible};
use crate::automaton::Automaton;
use crate::check::{self, Fallback};
use crate::compile::{Compiled, Packed};
use crate::diagnostic::count;
use crate::dynamic::Dynamic;
use crate::limits::{self, TooMuchWork};
use crate::matcher::Matcher;
use crate::model::{Model, Rule};
use crate::normal::{Normal, Production};
use crate::optimal::{self, Conflict, Extent, Findings, Searched};
use crate::syntax::{Name, Property, Syntax};
use crate::{Diagnostic, Lint, rtg};
use burg_core::tables::Tables;

/// What a check found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The property holds, perhaps with a remark.
    Proved(Option<String>),
    /// It does not, for this reason.
    Refuted(String),
    /// It was not decided or does not apply, for this reason.
    Unproved(String),
}

impl Verdict {
    /// Whether the property holds, if that is known.
    pub fn holds(&self) -> Option<bool> {
        match self {
            Self::Proved(_) => Some(true),
            Self::Refuted(_) => Some(false),
            Self::Unproved(_) => None,
        }
    }

    /// The remark or the reason.
    pub fn reason(&self) -> Option<&str> {
        match self {
            Self::Proved(remark) => remark.as_deref(),
            Self::Refuted(reason) | Self::Unproved(reason) => Some(reason),
        }
    }
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.holds().map_or("unproved", |holds| if holds { "yes" } else { "no" }))?;
        self.reason().map_or(Ok(()), |reason| write!(f, " ({reason})"))
    }
}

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

/// A grammar that has been read, checked and compiled, as far as its errors allow.
#[derive(Clone, Debug)]
pub struct Grammar {
    /// Its declarations and rules.
    pub model: Model,
    /// Its errors and warnings, in source order.
    pub diagnostics: Vec<Diagnostic>,
    /// Whether every well-typed input has a cover.
    pub complete: Verdict,
    /// Whether the selector's cover is the cheapest on every DAG.
    pub dag_optimal: Verdict,
    /// Whether it meets the RTG criterion.
    pub rtg: Verdict,
    /// Why it is not DAG-optimal: one for each cause.
    pub conflicts: Vec<Conflict>,
    /// Whether it is well formed. It can be that, and yet miss what it requires.
    pub is_well_formed: bool,
    /// The name of its cost model, if the grammar has a `costs` line.
    pub cost_model: Option<Name>,
    /// The same grammar under each further cost model. Their diagnostics are among this one's.
    pub other_models: Vec<Self>,
    pub(crate) normal: Normal,
    pub(crate) compiled: Compiled,
    /// What the tables were made from, with its ties settled.
    pub(crate) automaton: Option<Automaton>,
}

impl Grammar {
    /// Under the costs that the rules have now.
    pub(crate) fn with_one_model(syntax: Syntax, mut diagnostics: Vec<Diagnostic>) -> Self {
        let model = Model::new(syntax, &mut diagnostics);
        let normal = Normal::new(&model).unwrap_or_else(|error| {
            diagnostics.push(*error);
            Normal::default()
        });
        let unproved = Verdict::Unproved("the grammar has errors".to_owned());
        let mut grammar = Self {
            compiled: Compiled::new(&model, &normal, None),
            is_well_formed: false,
            model,
            normal,
            diagnostics,
            complete: unproved.clone(),
            dag_optimal: unproved.clone(),
            rtg: unproved,
            conflicts: Vec::new(),
            automaton: None,
            cost_model: None,
            other_models: Vec::new(),
        };
        grammar.drop_allowed();
        grammar.is_well_formed = !grammar.has_errors();
        if grammar.is_well_formed {
            let duplicates =
                check::lint_rules(&grammar.model, &grammar.normal, &mut grammar.diagnostics);
            if let Err(fallback) = grammar.prove(duplicates) {
                grammar.fall_back(&fallback);
            }
            grammar.name_assumptions();
            grammar.rtg = rtg::check(&grammar.model, &grammar.normal, &mut grammar.diagnostics);
            grammar.drop_allowed();
        }
        grammar
    }

    fn prove(&mut self, mut excused: Vec<usize>) -> Result<(), Fallback> {
        let Self { model, normal, diagnostics, .. } = self;
        if let Some(rule) = model.rules.iter().position(|rule| rule.cost().is_none()) {
            return Err(Fallback::ComputedCost(rule));
        }
        let Analysis { automaton, mut possible, proof } =
            Analysis::new(model, normal).map_err(Fallback::NoAutomaton)?;
        let everywhere = |_| vec![true; automaton.transitions.len()];
        let doubtful = proof.as_ref().map_or_else(everywhere, |proof| proof.doubtful(&automaton));
        self.compiled.packed =
            Some(Packed::new(normal, &automaton, &doubtful).ok_or(Fallback::TablesTooLarge)?);
        self.complete = check::completeness(model, normal, &automaton, diagnostics);
        self.compiled.samples = check::samples(model, normal, &automaton, &mut possible, true);
        excused.extend(proof.iter().flat_map(|proof| proof.rivals(normal, &automaton)));
        diagnostics.extend(check::never_chosen(model, normal, &automaton, &mut possible, &excused));
        self.dag_optimal = self.judge_proof(&automaton, &mut possible, proof);
        if automaton.is_trimmed && self.allows(Lint::DynamicProgramming) {
            // That `allow` says that its author expects no proof, and so no warnings from one.
            let is_from_proof =
                |it: &Diagnostic| matches!(it.lint, Some(Lint::NotDagOptimal | Lint::NeverChosen));
            self.diagnostics.retain(|it| it.is_error || !is_from_proof(it));
        }
        self.automaton = Some(automaton);
        Ok(())
    }

    fn judge_proof(
        &mut self,
        automaton: &Automaton,
        possible: &mut Possible,
        proof: Result<optimal::Proof, TooMuchWork>,
    ) -> Verdict {
        let reason = match proof {
            Ok(proof) if proof.holds() => {
                let remark =
                    "given how burg breaks ties; another generator may break them otherwise";
                return Verdict::Proved(proof.rests_on_ties.then(|| remark.to_owned()));
            }
            Ok(proof) => {
                let findings =
                    Findings { automaton, possible, proof: &proof, extent: Extent::AllInputs };
                let (conflicts, messages) =
                    optimal::report(&self.model, &self.normal, findings, &self.compiled);
                self.conflicts = conflicts;
                self.diagnostics.extend(messages);
                if let Some(first) = self.conflicts.first() {
                    return refutation(first);
                }
                format!(
                    "the proof fails, but on no DAG of up to {} nodes that was tried",
                    limits::EXAMPLE_NODES
                )
            }
            Err(limit) => format!("the proof takes {limit}"),
        };
        let required = self.model.requirement(Property::DagOptimal);
        let place = required.unwrap_or(self.model.place());
        let message = format!("cannot prove `dag_optimal`: {reason}");
        let warning = Diagnostic::warning(Lint::NotDagOptimal, place, message)
            .help("`is_optimal` and `exact` still settle each cover");
        self.diagnostics.push(warning.required(required.is_some()));
        Verdict::Unproved(reason)
    }

    /// Decides what can be decided without tables.
    fn fall_back(&mut self, fallback: &Fallback) {
        self.complete = self.completeness_without_costs();
        let messages = self.search_for_conflicts(fallback);
        let verdicts = [
            (Property::Complete, "complete", &self.complete),
            (Property::DagOptimal, "dag_optimal", &self.dag_optimal),
        ];
        let unproved = verdicts.into_iter().filter(|(property, _, verdict)| {
            verdict.holds().is_none() && self.model.requirement(*property).is_some()
        });
        let unproved: Vec<&str> = unproved.map(|(_, name, _)| name).collect();
        let warning = fallback.diagnostic(&self.model, &self.normal, &unproved);
        // Who allows a selector without tables expects no proof, and so no warnings from one.
        let expects_proof = warning.is_some() && !self.allows(Lint::DynamicProgramming);
        self.diagnostics.extend(warning);
        self.diagnostics.extend(messages.into_iter().filter(|it| it.is_error || expects_proof));
    }

    fn completeness_without_costs(&mut self) -> Verdict {
        let Self { model, normal, diagnostics, .. } = self;
        let mut free = normal.clone();
        for production in &mut free.productions {
            let guard = |(rule, _): (usize, _)| model.rules[rule].is_conditional();
            production.judged = production.rule.is_some_and(guard);
        }
        match Automaton::without_costs(model, &free) {
            Ok(automaton) => {
                let possible = &mut Possible::new(&automaton);
                self.compiled.samples = check::samples(model, &free, &automaton, possible, false);
                check::completeness(model, &free, &automaton, diagnostics)
            }
            Err(failure) => Verdict::Unproved(Fallback::NoAutomaton(failure).reason(model, normal)),
        }
    }

    /// Gives the verdict on DAG-optimality, and returns the messages about any conflicts.
    fn search_for_conflicts(&mut self, fallback: &Fallback) -> Vec<Diagnostic> {
        let levels = match optimal::search(&self.model, &self.normal, &self.compiled) {
            Searched::Found(conflicts, messages) => {
                self.dag_optimal = refutation(&conflicts[0]);
                self.conflicts = conflicts;
                return messages;
            }
            Searched::Nothing { levels } => levels,
        };
        let reason = fallback.reason(&self.model, &self.normal);
        let size =
            levels.map_or("any size".to_owned(), |it| format!("up to {}", count(it, "level")));
        let kind = match fallback {
            Fallback::ComputedCost(_) => " that match no rule with such a cost",
            _ => "",
        };
        self.dag_optimal = Verdict::Unproved(format!(
            "{reason}; a search found no counterexample among the inputs of {size}{kind}"
        ));
        Vec::new()
    }

    fn allows(&self, lint: Lint) -> bool {
        self.model.header().attributes.allowed.contains(&lint)
    }

    fn name_assumptions(&mut self) {
        let proviso = match self.assumptions().count() {
            0 => return,
            1 => "assuming the cost of 1 rule".to_owned(),
            rules => format!("assuming the costs of {rules} rules"),
        };
        match &mut self.dag_optimal {
            Verdict::Proved(remark @ None) => *remark = Some(proviso),
            Verdict::Proved(Some(reason))
            | Verdict::Refuted(reason)
            | Verdict::Unproved(reason) => {
                *reason += &format!("; {proviso}");
            }
        }
    }

    fn drop_allowed(&mut self) {
        let allowed = &self.model.header().attributes.allowed;
        self.diagnostics.retain(|it| it.lint.is_none_or(|lint| !allowed.contains(&lint)));
    }

    /// The costs that the verdicts only assume, in source order.
    pub fn assumptions(&self) -> impl Iterator<Item = Assumption<'_>> {
        self.model.rules.iter().filter_map(|rule| {
            Some(Assumption {
                rule,
                cost: rule.cost()?,
                expression: rule.syntax.assumed_for.as_ref()?,
            })
        })
    }

    /// Whether it is malformed, or misses what it requires.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.is_error)
    }

    /// The minimised automaton's states; `None` if the selector builds them on demand.
    pub fn states(&self) -> Option<usize> {
        self.packed().map(Packed::states)
    }

    /// Whether its automaton is only finite, or small enough, because its states are trimmed.
    pub fn is_trimmed(&self) -> bool {
        self.automaton.as_ref().is_some_and(|automaton| automaton.is_trimmed)
    }

    /// The size of the automaton's tables on a 64-bit machine.
    pub fn table_bytes(&self) -> usize {
        self.packed().map_or(0, Packed::bytes)
    }

    /// The rules in normal form, one a line. `#1`, `#2` and so on are the helpers.
    pub fn normal_form(&self) -> String {
        self.normal.listing(&self.model)
    }

    /// The rules in normal form, as the tables number them.
    pub fn productions(&self) -> &[Production] {
        &self.normal.productions
    }

    /// Builds the direct matcher, if the selector has tables.
    pub fn matcher(&self) -> Option<Matcher> {
        self.automaton.as_ref().map(|automaton| Matcher::new(&self.model, &self.normal, automaton))
    }

    /// The arrays behind the automaton's windows.
    pub fn packed(&self) -> Option<&Packed> {
        self.compiled.packed.as_ref()
    }

    /// Lends the tables to `user`.
    pub fn with_tables<T>(&self, user: impl FnOnce(&Tables) -> T) -> T {
        self.compiled.with_tables(user)
    }

    /// Lends a selector to `user`.
    pub fn with_selector<T>(&self, user: impl FnOnce(&mut Dynamic) -> T) -> T {
        self.compiled.with_selector(user)
    }
}

fn refutation(Conflict { chosen, best, .. }: &Conflict) -> Verdict {
    Verdict::Refuted(format!("a DAG costs {} where {} is enough", chosen.cost, best.cost))
}
