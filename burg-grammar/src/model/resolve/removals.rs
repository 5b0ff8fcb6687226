//! An extension's `remove` lines and `#[replace]` rules.
//!
//! Both name rules of earlier layers by their nonterminal and their pattern. Patterns are compared
//! as they are printed, so the names of their bindings do not matter.

use super::{Purpose, Resolver};
use crate::diagnostic::{Diagnostic, Place, list};
use crate::model::{Model, Rule};
use crate::syntax::{LayerId, RemovalSyntax};
use burg_core::__private::{IdVec, NonterminalId, RuleId};

/// Stands for the rules of earlier layers that have this nonterminal and this pattern.
struct Removal {
    nonterminal: NonterminalId,
    pattern: String,
    /// If there is one, only the rules with this guard.
    guard: Option<String>,
    layer: LayerId,
    place: Place,
}

impl Resolver<'_> {
    /// Takes the rules out of the model, which renumbers those that stay.
    pub(super) fn remove_rules(&mut self, written: &[RemovalSyntax]) {
        let mut removals: Vec<Removal> =
            written.iter().filter_map(|syntax| self.removal(syntax)).collect();
        let model = &mut self.model;
        removals.extend(model.rules.iter().filter_map(|rule| Removal::replaced_by(rule, model)));
        let mut is_removed: IdVec<RuleId, bool> = IdVec::filled(false, model.rules.len());
        for removal in removals {
            let mut is_found = false;
            for (id, rule) in model.rules.entries() {
                if removal.matches(rule, model) {
                    is_removed[id] = true;
                    is_found = true;
                }
            }
            if !is_found && !self.lost_declaration {
                self.errors.push(removal.not_found(model));
            }
        }
        let mut is_removed = is_removed.into_iter();
        model.rules.as_mut_vec().retain(|_| is_removed.next() == Some(false));
    }

    fn removal(&mut self, syntax: &RemovalSyntax) -> Option<Removal> {
        let nonterminal = self.nonterminal(&syntax.nonterminal);
        let pattern = self.whole_pattern(&syntax.pattern, Purpose::Rule);
        Some(Removal {
            nonterminal: nonterminal?,
            pattern: self.model.text(&pattern?),
            guard: syntax.guard.as_ref().map(ToString::to_string),
            layer: syntax.layer,
            place: syntax.nonterminal.place.to(syntax.pattern.place),
        })
    }
}

impl Removal {
    /// What a rule removes, if it has `#[replace]`.
    fn replaced_by(rule: &Rule, model: &Model) -> Option<Self> {
        let place = rule.syntax.attributes.replace?;
        Some(Self {
            nonterminal: rule.nonterminal,
            pattern: model.text(rule.pattern()),
            guard: None,
            layer: rule.syntax.layer,
            place,
        })
    }

    /// Whether the rule is of an earlier layer, and derives the same nonterminal.
    fn is_candidate(&self, rule: &Rule) -> bool {
        rule.syntax.layer < self.layer && rule.nonterminal == self.nonterminal
    }

    fn matches(&self, rule: &Rule, model: &Model) -> bool {
        let guard = || rule.syntax.guard.as_ref().map(ToString::to_string);
        self.is_candidate(rule)
            && model.text(rule.pattern()) == self.pattern
            && (self.guard.is_none() || self.guard == guard())
    }

    /// The error for matching no rule. It lists the candidates with the same root.
    fn not_found(&self, model: &Model) -> Diagnostic {
        let root = self.pattern.split_inclusive('(').next().unwrap_or_default();
        let candidates = model.rules.iter().filter(|rule| self.is_candidate(rule));
        let alike = candidates.filter(|rule| model.text(rule.pattern()).starts_with(root));
        let alike = list(alike.map(|rule| format!("`{}`", rule.text)));
        let help = if self.layer == LayerId::FIRST {
            "only an extension can remove or replace rules".to_owned()
        } else if alike.is_empty() {
            "spell the pattern as the base does, families too".to_owned()
        } else {
            format!("the base has {alike}")
        };
        let name = model.name(self.nonterminal);
        let message = format!("no inherited rule is `{name} = {}`", self.pattern);
        Diagnostic::error(self.place, message).help(help)
    }
}
