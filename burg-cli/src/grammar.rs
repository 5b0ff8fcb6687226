//! Loading a grammar file, and `burg import`.

use crate::arguments::GrammarFile;
use crate::report::{self, Failure};
use crate::source::{GRAMMAR_BYTES, Source};
use burg::__private::RuleId;
use burg_grammar::syntax::Cost;
use burg_grammar::{Context, Dynamic, Grammar, Options};

impl GrammarFile {
    pub(crate) fn options(&self) -> Options {
        Options {
            name: self.name.clone(),
            expression_cost: self.expression_cost,
            without_sorts: self.no_sorts,
            cost_model: self.costs.clone(),
            cfg: self.cfg.clone(),
        }
    }

    pub(crate) fn read(&self) -> Result<(Source, Grammar), Failure> {
        let source = Source::read(&self.grammar, GRAMMAR_BYTES)?;
        let grammar = Grammar::parse_with(&source.text, &self.options());
        Ok((source, grammar))
    }

    /// Reports errors; warnings are for `burg check`. A grammar that misses what it requires still
    /// selects, and its author wants to see how.
    pub(crate) fn load(&self) -> Result<(Source, Grammar), Failure> {
        let (source, grammar) = self.read()?;
        if !grammar.is_well_formed {
            let errors = grammar.diagnostics.iter().filter(|diagnostic| diagnostic.is_error);
            errors.for_each(|error| source.report(error));
            return Err(Failure::Input);
        }
        let assumed = grammar.assumptions().count();
        if assumed > 0 && self.expression_cost.is_none() {
            report::warn(format!("{assumed} of the costs in C are only assumed: see `burg check`"));
        }
        if grammar.has_errors() {
            report::warn(format!("{} misses what it requires: see `burg check`", source.name));
        }
        Ok((source, grammar))
    }
}

/// Stands in for the grammar's Rust, which is not run. All guards hold or all fail, and a rule whose
/// cost is an expression never applies.
pub(crate) fn context<'a>(
    grammar: &'a Grammar,
    selector: &Dynamic<'a>,
    guards_hold: bool,
) -> Context<'a> {
    selector.context().with_guards(move |rule, _| {
        match grammar.model.rules[RuleId::new(rule)].syntax.cost {
            Cost::Fixed(cost) if guards_hold => Some(cost),
            _ => None,
        }
    })
}

pub(crate) fn import(file: &GrammarFile) -> Result<String, Failure> {
    let (source, _) = file.load()?;
    let stem = file.grammar.file_stem().unwrap_or_default().to_string_lossy();
    burg_grammar::import(&source.text, file.name.as_deref().unwrap_or(&stem), &file.options())
        .ok_or_else(|| report::fail(format!("{} already holds a `grammar!`", source.name)))
}
