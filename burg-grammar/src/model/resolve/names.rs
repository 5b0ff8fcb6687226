//! The one namespace that all declarations share: declaring names, and looking them up.

use super::{Declared, Meaning, Resolver};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::model::{Member, Model};
use crate::syntax::{Layer, Name, mentions};
use burg_core::__private::NonterminalId;

/// What an unknown name was probably meant to be.
#[derive(Clone, Copy)]
pub(super) enum Expected {
    Nonterminal,
    Operator,
}

impl Meaning {
    fn noun(self) -> &'static str {
        match self {
            Self::Operator(_) | Self::Family(_) | Self::Broken => "an operator",
            Self::Nonterminal(_) => "a nonterminal",
            Self::Enum(_) => "an enum",
            Self::ValueSet(_) => "a family of values",
            Self::Constant => "a constant",
        }
    }
}

impl Resolver<'_> {
    /// What the last word of `name` stands for, if it is declared.
    pub(super) fn meaning(&self, name: &Name) -> Option<Meaning> {
        let declared = self.names.get(&name.text).map(|declared| declared.meaning);
        let later = self.later_operators.get(name.text.as_str()).copied().map(Meaning::Operator);
        // `Op::Select` is the operator, even where an extension has a family `Select`.
        let is_own_operator = || self.model.declarations.iter().any(|it| it.name.text == name.text);
        if later.is_some() && name.owner.is_some() && !is_own_operator() {
            later
        } else {
            declared.or(later)
        }
    }

    /// Gives `name` its meaning. If it already has one, reports that and returns `false`.
    pub(super) fn declare(&mut self, name: &Name, meaning: Meaning) -> bool {
        let Some(first) = self.names.get(&name.text) else {
            self.names.insert(name.text.clone(), Declared { meaning, place: Some(name.place) });
            return true;
        };
        let error = |message| Diagnostic::error(name.place, message);
        self.errors.push(match first.place {
            Some(first) => {
                error(format!("`{}` is already declared on line {}", name.text, first.line()))
                    .related(first, "first declared here")
                    .help("remove or rename one of them")
            }
            None => error(format!("`{}` is already an operator of burg's IR", name.text))
                .help("choose another name"),
        });
        false
    }

    /// The nonterminal that `name` stands for.
    pub(super) fn nonterminal(&mut self, name: &Name) -> Option<NonterminalId> {
        match self.meaning(name) {
            Some(Meaning::Nonterminal(nonterminal)) => Some(nonterminal),
            Some(Meaning::Broken) => None,
            Some(meaning) => self.fail(wrong_kind(name, "a nonterminal", meaning)),
            None => {
                let fits = |_: &Model, meaning| matches!(meaning, Meaning::Nonterminal(_));
                let error = self.unknown(name, Expected::Nonterminal, fits)?;
                self.fail(error)
            }
        }
    }

    /// The operators that `name` stands for: one, or those of a family.
    pub(super) fn operators_named(&mut self, name: &Name) -> Option<Vec<Member>> {
        self.check_owner(name)?;
        match self.meaning(name) {
            Some(Meaning::Operator(operator)) => Some(vec![Member { operator, value: None }]),
            Some(Meaning::Family(family)) => Some(self.model.families[family].members.clone()),
            Some(Meaning::Broken) => None,
            Some(meaning) => self.fail(wrong_kind(name, "an operator", meaning)),
            None => {
                let fits = |_: &Model, meaning| {
                    matches!(meaning, Meaning::Operator(_) | Meaning::Family(_))
                };
                let error = self.unknown(name, Expected::Operator, fits)?;
                self.fail(error)
            }
        }
    }

    /// A path to an operator must go through the operators' type.
    fn check_owner(&mut self, name: &Name) -> Option<()> {
        let Some(owner) = &name.owner else { return Some(()) };
        let names_owner = |layer: &Layer| {
            let mut written = layer.header.operators.iter().chain(&layer.base_operators);
            let by_default = layer.header.name.as_ref().map(|name| format!("{}Op", name.text));
            written.any(|path| mentions(path, &owner.text))
                || by_default.as_ref() == Some(&owner.text)
        };
        if owner.text == "Op" || self.model.layers.iter().any(names_owner) {
            return Some(());
        }
        let message =
            format!("expected an operator, but `{}` is not the operators' type", owner.text);
        self.fail(Diagnostic::error(owner.place.to(name.place), message))
    }

    /// Whether to report that `name` is unknown. If so, the answer is `false` from then on.
    pub(super) fn should_report(&mut self, name: &Name) -> bool {
        let is_full = self.errors.len() > limits::ERRORS;
        if self.lost_declaration || is_full || self.reported.contains(&name.text) {
            return false;
        }
        self.reported.push(name.text.clone());
        true
    }

    /// The error for a name that is not declared, if it should be reported. `fits` picks the names
    /// that could stand in its place.
    pub(super) fn unknown(
        &mut self,
        name: &Name,
        expected: Expected,
        fits: fn(&Model, Meaning) -> bool,
    ) -> Option<Diagnostic> {
        if !self.should_report(name) {
            return None;
        }
        let fitting = self.names.iter().filter(|(_, declared)| fits(&self.model, declared.meaning));
        let mut known: Vec<&str> = fitting.map(|(name, _)| name.as_str()).collect();
        if matches!(expected, Expected::Operator) {
            known.extend(self.later_operators.keys());
        }
        // The first of equally near names is suggested, and that must not depend on hashes.
        known.sort_unstable();
        let kind = match expected {
            Expected::Nonterminal => "nonterminal",
            Expected::Operator => "operator",
        };
        let error = Diagnostic::error(name.place, format!("unknown {kind} `{}`", name.text));
        Some(error.suggest(&name.text, known, self.how_to_declare(name, expected)))
    }

    fn how_to_declare(&self, name: &Name, expected: Expected) -> String {
        match expected {
            Expected::Nonterminal if self.model.classic => {
                "give it a rule, or declare it with `%term`".to_owned()
            }
            Expected::Nonterminal => format!("declare it, as in `{}: Type;`", name.text),
            Expected::Operator if self.model.classic => "declare it with `%term`".to_owned(),
            Expected::Operator if self.model.operators_layer.is_some() => {
                "declare it in the `operators` block".to_owned()
            }
            Expected::Operator => "`burg::ir::Op` lists the IR's operators; \
                                   an `operators` block declares your own instead"
                .to_owned(),
        }
    }
}

fn wrong_kind(name: &Name, expected: &str, found: Meaning) -> Diagnostic {
    let message = format!("expected {expected}, but `{}` is {}", name.text, found.noun());
    Diagnostic::error(name.place, message)
}
