//! What the macro and the command can ask of a finished [`Grammar`].

use crate::compile::Packed;
use crate::dynamic::Dynamic;
use crate::grammar::Grammar;
use crate::matcher::Matcher;
use crate::normal::Production;
use crate::prover::{self, Assumption};
use crate::rtg;
use burg_core::__private::tables::Tables;

impl Grammar {
    /// The costs that the verdicts only assume, in source order.
    pub fn assumptions(&self) -> impl Iterator<Item = Assumption<'_>> {
        prover::assumptions(&self.model)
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

    /// The register transfer graph in Graphviz's language, or `None` if no nonterminal is marked
    /// `#[register]`. Clobbers are dashed, and cycles that miss the criterion are red.
    pub fn rtg_dot(&self) -> Option<String> {
        rtg::dot(&self.model)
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
