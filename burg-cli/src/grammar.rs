//! Loading a grammar file, and `burg import`.

use crate::arguments::GrammarFile;
use crate::report::{self, Failure};
use crate::source::{GRAMMAR_BYTES, Source};
use burg_grammar::{Grammar, Options};

impl GrammarFile {
    fn options(&self) -> Options {
        Options { name: self.name.clone(), expression_cost: self.expression_cost }
    }

    pub(crate) fn read(&self) -> Result<(Source, Grammar), Failure> {
        let source = Source::read(&self.grammar, GRAMMAR_BYTES)?;
        let grammar = Grammar::parse_with(&source.text, &self.options());
        Ok((source, grammar))
    }

    /// Reports errors and rules that were left out; other warnings are for `burg check`.
    pub(crate) fn load(&self) -> Result<(Source, Grammar), Failure> {
        let (source, grammar) = self.read()?;
        let urgent = grammar.diagnostics.iter().filter(|it| it.is_error || it.lint.is_none());
        urgent.for_each(|diagnostic| source.report(diagnostic));
        if grammar.has_errors() { Err(Failure::Input) } else { Ok((source, grammar)) }
    }
}

pub(crate) fn import(file: &GrammarFile) -> Result<String, Failure> {
    let (source, _) = file.load()?;
    let stem = file.grammar.file_stem().unwrap_or_default().to_string_lossy();
    burg_grammar::import(&source.text, file.name.as_deref().unwrap_or(&stem), &file.options())
        .ok_or_else(|| report::fail(format!("{} already holds a `grammar!`", source.name)))
}
