//! An extension's `remove` lines and `#[replace]` rules.

use super::{Resolver, Rule};
use crate::diagnostic::list;
use crate::syntax::RemovalSyntax;
use crate::{Diagnostic, Place};

/// Stands for the rules of earlier layers that have this nonterminal and this pattern.
struct Removal {
    nonterminal: u16,
    pattern: String,
    /// If there is one, only the rules with this guard.
    guard: Option<String>,
    layer: usize,
    place: Place,
}

impl Resolver<'_> {
    pub(super) fn remove_rules(&mut self, written: &[RemovalSyntax]) {
        let mut removals: Vec<Removal> = written.iter().filter_map(|it| self.removal(it)).collect();
        let model = &mut self.model;
        removals.extend(model.rules.iter().filter_map(|rule| {
            let (place, layer) = (rule.syntax.attributes.replace?, rule.syntax.layer);
            let pattern = model.text(&rule.orders[0]);
            Some(Removal { nonterminal: rule.nonterminal, pattern, guard: None, layer, place })
        }));
        let mut is_removed = vec![false; model.rules.len()];
        for removal in removals {
            let is_near = |rule: &Rule| {
                rule.syntax.layer < removal.layer && rule.nonterminal == removal.nonterminal
            };
            let mut is_found = false;
            for (rule, is_removed) in
                model.rules.iter().zip(&mut is_removed).filter(|it| is_near(it.0))
            {
                let guard = rule.syntax.guard.as_ref().map(ToString::to_string);
                if model.text(&rule.orders[0]) == removal.pattern
                    && (removal.guard.is_none() || removal.guard == guard)
                {
                    (*is_removed, is_found) = (true, true);
                }
            }
            if is_found || self.lost_declaration {
                continue;
            }
            let name = model.name(removal.nonterminal);
            let message = format!("no inherited rule is `{name} = {}`", removal.pattern);
            let head = removal.pattern.split_inclusive('(').next().unwrap_or_default();
            let alike = model
                .rules
                .iter()
                .filter(|it| is_near(it) && model.text(&it.orders[0]).starts_with(head));
            let help = match list(alike.map(|rule| format!("`{}`", rule.text))) {
                _ if removal.layer == 0 => {
                    "only an extension can remove or replace rules".to_owned()
                }
                alike if alike.is_empty() => {
                    "spell the pattern as the base does, families too".to_owned()
                }
                alike => format!("the base has {alike}"),
            };
            self.errors.push(Diagnostic::error(removal.place, message).help(help));
        }
        let mut is_removed = is_removed.into_iter();
        model.rules.retain(|_| is_removed.next() == Some(false));
    }

    fn removal(&mut self, syntax: &RemovalSyntax) -> Option<Removal> {
        let (nonterminal, pattern) =
            (self.nonterminal(&syntax.nonterminal), self.whole_pattern(&syntax.pattern, false));
        Some(Removal {
            nonterminal: nonterminal?,
            pattern: self.model.text(&pattern?),
            guard: syntax.guard.as_ref().map(ToString::to_string),
            layer: syntax.layer,
            place: syntax.nonterminal.place.to(syntax.pattern.place),
        })
    }
}
