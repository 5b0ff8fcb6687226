//! Which rules a set of inputs uses.

use super::{Selection, Selector};
use crate::Graph;
use alloc::{format, string::String, vec, vec::Vec};
use core::fmt;

/// Counts how often covers use each rule. It prints as a table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Coverage {
    rules: Vec<String>,
    counts: Vec<u64>,
}

impl Coverage {
    /// No uses yet of the selector's rules.
    pub fn new(selector: &impl Selector) -> Self {
        let rules = selector.rules();
        let describe = |rule: &crate::Rule| format!("line {:<4} {}", rule.line, rule.text);
        Self { rules: rules.iter().map(describe).collect(), counts: vec![0; rules.len()] }
    }

    /// Counts the steps of a cover.
    ///
    /// # Panics
    ///
    /// If the cover is from a grammar with another number of rules.
    pub fn record<S: Selector, G: Graph<Op = S::Op>>(&mut self, selection: &Selection<S, G>) {
        assert_eq!(selection.tables.rules.len(), self.counts.len(), "a cover of another grammar");
        selection.steps().for_each(|(_, rule)| self.counts[rule] += 1);
    }

    /// The uses of each of [`Selector::rules`].
    pub fn counts(&self) -> &[u64] {
        &self.counts
    }

    /// The indices of the rules that no cover used.
    pub fn unused(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.counts.len()).filter(|&rule| self.counts[rule] == 0)
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (rule, count) in self.rules.iter().zip(&self.counts) {
            writeln!(f, "{count:>9}  {rule}")?;
        }
        let rules = self.rules.len();
        write!(f, "{} of {rules} rules used", rules - self.unused().count())
    }
}
