//! Several cost models in one grammar. Each is a grammar of its own, with its own proofs.
//!
//! After `costs speed, size;` a rule may have the cost `[3, 1]`. The syntax is copied for each
//! model, with that model's costs in place, and each copy goes through the whole pipeline. Only
//! their diagnostics are merged again, so that the user reads each once.

use crate::diagnostic::{Diagnostic, Lint, Place, count, list};
use crate::grammar::Grammar;
use crate::limits;
use crate::syntax::{Name, Syntax, variant_name};

impl Grammar {
    /// The grammar under the cost model that is `wanted`, or else under its first. It holds itself
    /// under the other models too.
    pub(crate) fn new(
        mut syntax: Syntax,
        wanted: Option<&str>,
        mut errors: Vec<Diagnostic>,
    ) -> Self {
        let mut model_errors = check_names(&syntax.cost_models);
        model_errors.extend(check_wanted(&syntax.cost_models, wanted));
        if model_errors.is_empty() {
            errors.extend(check_costs_of_rules(&syntax));
        } else {
            errors.extend(model_errors);
            // The rest of the grammar is still checked, under the first model alone.
            syntax.cost_models.truncate(1);
        }
        let mut grammar = if syntax.cost_models.is_empty() {
            Self::with_one_model(syntax, errors)
        } else {
            Self::with_named_models(&syntax, wanted, &errors)
        };
        // Errors come before warnings, and each of the two in source order.
        grammar.diagnostics.sort_by_cached_key(|found| (!found.is_error, found.place.start()));
        grammar.diagnostics.truncate(limits::ERRORS);
        grammar
    }

    fn with_named_models(syntax: &Syntax, wanted: Option<&str>, errors: &[Diagnostic]) -> Self {
        let mut grammars = Vec::new();
        for (position, name) in syntax.cost_models.iter().enumerate() {
            let mut grammar = Self::with_one_model(with_costs(syntax, position), errors.to_vec());
            grammar.cost_model = Some(name.clone());
            if wanted == Some(&name.text) {
                grammars.insert(0, grammar);
            } else {
                grammars.push(grammar);
            }
        }
        let diagnostics = merged_diagnostics(&grammars);
        let mut first = grammars.remove(0);
        first.diagnostics = diagnostics;
        first.other_models = grammars;
        first
    }
}

/// A model's selector is named after it, as `ToySize` is, and no two such names may clash.
fn check_names(models: &[Name]) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    if let Some(extra) = models.get(limits::COST_MODELS) {
        errors.push(Diagnostic::past_limit(extra.place, limits::COST_MODELS, "cost models"));
    }
    let mut suffixes = Vec::new();
    for Name { text, place, .. } in models.iter().take(limits::COST_MODELS) {
        let suffix = variant_name(text);
        if suffixes.contains(&suffix) {
            errors.push(Diagnostic::error(*place, format!("`{text}` is a cost model twice")));
        } else if ["", "Goal", "Value", "Op"].contains(&suffix.as_str()) {
            let error = Diagnostic::error(*place, format!("`{text}` cannot name a selector"));
            errors.push(error.help("rename it"));
        }
        suffixes.push(suffix);
    }
    errors
}

fn check_wanted(models: &[Name], wanted: Option<&str>) -> Option<Diagnostic> {
    let missing = wanted.filter(|&wanted| models.iter().all(|model| model.text != wanted))?;
    let help = if models.is_empty() {
        "it has no `costs` line".to_owned()
    } else {
        format!("it has {}", list(models.iter().map(|model| format!("`{}`", model.text))))
    };
    let message = format!("this grammar has no cost model `{missing}`");
    Some(Diagnostic::error(Place::FILE_START, message).help(help))
}

/// A rule has one cost for all models, or one for each.
fn check_costs_of_rules(syntax: &Syntax) -> Vec<Diagnostic> {
    let models = syntax.cost_models.len().max(1);
    let mut errors = Vec::new();
    for rule in &syntax.rules {
        let costs = 1 + rule.other_costs.len();
        if costs != 1 && costs != models {
            let message = format!(
                "this rule has {}, but the grammar has {}",
                count(costs, "cost"),
                count(models, "cost model")
            );
            let help = "name the models, as in `costs speed, size;`, \
                        and give one cost for all or one for each";
            errors.push(Diagnostic::error(rule.place, message).help(help));
        }
    }
    errors
}

/// The syntax with the costs of the model at this position of the `costs` line.
fn with_costs(syntax: &Syntax, position: usize) -> Syntax {
    let mut syntax = syntax.clone();
    let Some(among_others) = position.checked_sub(1) else { return syntax };
    for rule in &mut syntax.rules {
        if let Some(cost) = rule.other_costs.get(among_others) {
            rule.cost = cost.clone();
        }
    }
    syntax
}

/// What all models say is said once. What only some say names them, but a rule is of use as long
/// as one model chooses it.
fn merged_diagnostics(grammars: &[Grammar]) -> Vec<Diagnostic> {
    let mut merged = Vec::new();
    for (position, grammar) in grammars.iter().enumerate() {
        for diagnostic in &grammar.diagnostics {
            if grammars.iter().all(|grammar| says_the_same(grammar, diagnostic)) {
                if position == 0 {
                    merged.push(diagnostic.clone());
                }
            } else if !is_about_unused_rule(diagnostic)
                && let Some(model) = &grammar.cost_model
            {
                let message = format!("with the `{}` costs, {}", model.text, diagnostic.message);
                merged.push(Diagnostic { message, ..diagnostic.clone() });
            }
        }
    }
    merged
}

/// Two models agree that a rule is unused even if they give different reasons.
fn says_the_same(grammar: &Grammar, diagnostic: &Diagnostic) -> bool {
    grammar.diagnostics.iter().any(|own| {
        let both_unused = is_about_unused_rule(own) && is_about_unused_rule(diagnostic);
        (both_unused || own.message == diagnostic.message)
            && own.place.start() == diagnostic.place.start()
    })
}

fn is_about_unused_rule(diagnostic: &Diagnostic) -> bool {
    matches!(diagnostic.lint, Some(Lint::NeverChosen | Lint::Duplicate))
}
