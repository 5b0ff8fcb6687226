//! Several cost models in one grammar. Each is a grammar of its own, with its own proofs.

use crate::diagnostic::{count, list};
use crate::syntax::{Name, Syntax};
use crate::{Diagnostic, Grammar, Lint, limits};

impl Grammar {
    /// The grammar under the cost model `first`, or under its first, and under the others.
    pub(crate) fn new(
        mut syntax: Syntax,
        first: Option<&str>,
        mut errors: Vec<Diagnostic>,
    ) -> Self {
        errors.extend(check(&mut syntax, first));
        let mut models: Vec<usize> = (0..syntax.cost_models.len()).collect();
        models.sort_by_key(|&model| Some(syntax.cost_models[model].text.as_str()) != first);
        let under = |model: usize| Self {
            cost_model: Some(syntax.cost_models[model].clone()),
            ..Self::with_one_model(with_costs(&syntax, model), errors.clone())
        };
        let mut all: Vec<Self> = models.into_iter().map(under).collect();
        let mut grammar = match all.is_empty() {
            true => Self::with_one_model(syntax, errors),
            false => {
                let diagnostics = merged_diagnostics(&all);
                Self { diagnostics, ..all.remove(0) }
            }
        };
        grammar.other_models = all;
        grammar.diagnostics.sort_by_cached_key(|it| (!it.is_error, it.place.start()));
        grammar.diagnostics.truncate(limits::ERRORS);
        grammar
    }
}

fn check(syntax: &mut Syntax, wanted: Option<&str>) -> Vec<Diagnostic> {
    let (models, mut errors) = (&mut syntax.cost_models, Vec::new());
    if let Some(extra) = models.get(limits::COST_MODELS) {
        let message = format!("this passes the limit of {} cost models", limits::COST_MODELS);
        errors.push(Diagnostic::error(extra.place, message));
    }
    for (at, Name { text, place, .. }) in models.iter().enumerate().take(limits::COST_MODELS) {
        let variant = crate::model::variant_name(text);
        if models[..at].iter().any(|earlier| crate::model::variant_name(&earlier.text) == variant) {
            errors.push(Diagnostic::error(*place, format!("`{text}` is a cost model twice")));
        } else if ["", "Goal", "Value", "Op"].contains(&variant.as_str()) {
            errors.push(
                Diagnostic::error(*place, format!("`{text}` cannot name a selector"))
                    .help("rename it"),
            );
        }
    }
    if let Some(wanted) = wanted.filter(|&wanted| models.iter().all(|model| model.text != wanted)) {
        let place = crate::Place::Text { line: 1, column: 0, length: 0 };
        let known = list(models.iter().map(|model| format!("`{}`", model.text)));
        let help = if known.is_empty() {
            "it has no `costs` line".to_owned()
        } else {
            format!("it has {known}")
        };
        errors.push(
            Diagnostic::error(place, format!("this grammar has no cost model `{wanted}`"))
                .help(help),
        );
    }
    if !errors.is_empty() {
        models.truncate(1);
        return errors;
    }
    for rule in syntax
        .rules
        .iter()
        .filter(|it| !it.other_costs.is_empty() && it.other_costs.len() + 1 != models.len())
    {
        let (found, wanted) =
            (count(rule.other_costs.len() + 1, "cost"), count(models.len().max(1), "cost model"));
        let help = "name the models, as in `costs speed, size;`, and give one cost for all or one for each";
        let message = format!("this rule has {found}, but the grammar has {wanted}");
        errors.push(Diagnostic::error(rule.place, message).help(help));
    }
    errors
}

fn with_costs(syntax: &Syntax, model: usize) -> Syntax {
    let mut syntax = syntax.clone();
    for rule in &mut syntax.rules {
        if let Some(cost) = model.checked_sub(1).and_then(|other| rule.other_costs.get(other)) {
            rule.cost = cost.clone();
        }
    }
    syntax
}

/// What all models say is said once. What only some say names them, but a rule is of use as long
/// as one model chooses it.
fn merged_diagnostics(grammars: &[Grammar]) -> Vec<Diagnostic> {
    let is_about_use =
        |it: &Diagnostic| matches!(it.lint, Some(Lint::NeverChosen | Lint::Duplicate));
    let is_same = |one: &Diagnostic, other: &Diagnostic| {
        let says_the_same =
            one.message == other.message || (is_about_use(one) && is_about_use(other));
        says_the_same && one.place.start() == other.place.start()
    };
    let mut merged: Vec<Diagnostic> = Vec::new();
    for (at, grammar) in grammars.iter().enumerate() {
        for diagnostic in &grammar.diagnostics {
            let is_shared = grammars
                .iter()
                .all(|it| it.diagnostics.iter().any(|other| is_same(diagnostic, other)));
            if is_shared {
                merged.extend((at == 0).then(|| diagnostic.clone()));
            } else if let (false, Some(model)) = (is_about_use(diagnostic), &grammar.cost_model) {
                let message = format!("with the `{}` costs, {}", model.text, diagnostic.message);
                merged.push(Diagnostic { message, ..diagnostic.clone() });
            }
        }
    }
    merged
}
