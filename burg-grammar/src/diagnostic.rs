//! Errors and warnings as data. The macro and the command each print them in their own way.

use proc_macro2::{Span, TokenStream};

/// A stretch of the grammar's source.
#[derive(Clone, Copy, Debug)]
pub enum Place {
    /// From one token to another.
    Tokens(Span, Span),
    /// Within one line of a file that is not Rust.
    Text {
        /// From 1.
        line: usize,
        /// In characters, from 0.
        column: usize,
        /// In characters.
        length: usize,
    },
}

impl Place {
    pub(crate) fn of(span: Span) -> Self {
        Self::Tokens(span, span)
    }

    pub(crate) fn of_tokens(tokens: &TokenStream) -> Self {
        let mut spans = tokens.clone().into_iter().map(|tree| tree.span());
        let first = spans.next().unwrap_or_else(Span::call_site);
        Self::Tokens(first, spans.last().unwrap_or(first))
    }

    /// From the start of `self` to the end of `last`.
    pub(crate) fn to(self, last: Self) -> Self {
        match (self, last) {
            (Self::Tokens(first, _), Self::Tokens(_, last)) => Self::Tokens(first, last),
            (Self::Text { line, column, .. }, _) if last.end() >= self.end() => {
                let length = if last.line() == line { last.end().1 - column } else { 1 };
                Self::Text { line, column, length }
            }
            _ => self,
        }
    }

    /// The line on which it starts, from 1.
    pub fn line(self) -> usize {
        self.start().0
    }

    /// The line, from 1, and the character in it, from 0, at which it starts.
    pub fn start(self) -> (usize, usize) {
        match self {
            Self::Tokens(first, _) => (first.start().line, first.start().column),
            Self::Text { line, column, .. } => (line, column),
        }
    }

    /// The position just after it.
    pub fn end(self) -> (usize, usize) {
        match self {
            Self::Tokens(_, last) => (last.end().line, last.end().column),
            Self::Text { line, column, length } => (line, column + length),
        }
    }

    /// The spans of its first and last token.
    pub fn spans(self) -> (Span, Span) {
        match self {
            Self::Tokens(first, last) => (first, last),
            Self::Text { .. } => (Span::call_site(), Span::call_site()),
        }
    }
}

/// A finding that `#[allow(..)]` can silence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lint {
    /// Two rules say the same.
    Duplicate,
    /// The selector cannot use tables.
    DynamicProgramming,
    /// A cost sits on a rule that emits nothing itself.
    FoldedCost,
    /// Some input has no cover.
    Incomplete,
    /// A rule always loses.
    NeverChosen,
    /// On some DAG the selector's cover is not the cheapest.
    NotDagOptimal,
    /// No tree derives a nonterminal.
    Underivable,
    /// The start nonterminal does not lead to a nonterminal.
    Unreachable,
}

impl Lint {
    pub(crate) const NAMES: [(Self, &str); 8] = [
        (Self::Duplicate, "duplicate"),
        (Self::DynamicProgramming, "dynamic_programming"),
        (Self::FoldedCost, "folded_cost"),
        (Self::Incomplete, "incomplete"),
        (Self::NeverChosen, "never_chosen"),
        (Self::NotDagOptimal, "not_dag_optimal"),
        (Self::Underivable, "underivable"),
        (Self::Unreachable, "unreachable"),
    ];

    /// Its name in `#[allow(..)]`.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].1
    }
}

/// Something wrong with a grammar, where it is, and what to do.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    /// Whether it stops the grammar from being used.
    pub is_error: bool,
    /// What allows it, if anything does.
    pub lint: Option<Lint>,
    /// One line.
    pub message: String,
    /// What is at fault.
    pub place: Place,
    /// Another place that takes part. The message or a note names its line too.
    pub related: Option<(Place, String)>,
    /// The evidence, each of one or more lines.
    pub notes: Vec<String>,
    /// What to do.
    pub help: Option<String>,
}

impl Diagnostic {
    pub(crate) fn error(place: Place, message: impl Into<String>) -> Self {
        let (message, notes) = (message.into(), Vec::new());
        Self { is_error: true, lint: None, message, place, related: None, notes, help: None }
    }

    pub(crate) fn warning(lint: Lint, place: Place, message: impl Into<String>) -> Self {
        Self { is_error: false, lint: Some(lint), ..Self::error(place, message) }
    }

    /// Turns a warning into an error that cannot be allowed, if the grammar requires so.
    pub(crate) fn required(self, required: bool) -> Self {
        if required { Self { is_error: true, lint: None, ..self } } else { self }
    }

    pub(crate) fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    pub(crate) fn related(self, place: Place, label: impl Into<String>) -> Self {
        Self { related: Some((place, label.into())), ..self }
    }

    /// Suggests the known name nearest to `name`, or else gives `otherwise` as help.
    pub(crate) fn suggest<'a>(
        self,
        name: &str,
        known: impl IntoIterator<Item = &'a str>,
        otherwise: impl Into<String>,
    ) -> Self {
        match nearest(name, known) {
            Some(nearest) => self.help(format!("did you mean `{nearest}`?")),
            None => self.help(otherwise),
        }
    }
}

impl std::fmt::Display for Diagnostic {
    /// The message, the notes and the help, without the place.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.message)?;
        self.notes.iter().try_for_each(|note| write!(f, "\nnote: {note}"))?;
        self.help.iter().try_for_each(|help| write!(f, "\nhelp: {help}"))
    }
}

/// The known name that `name` most likely misspells.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 40;
    let lower = |name: &str| name.to_lowercase().chars().take(LONGEST).collect::<Vec<_>>();
    let is_capital = |name: &str| name.starts_with(char::is_uppercase);
    let (was_capital, name) = (is_capital(name), lower(name));
    let tolerance = name.len().max(3) / 3;
    let alike = known.into_iter().filter(|known| known.len().abs_diff(name.len()) <= tolerance);
    let scored = alike.map(|known| (edit_distance(&name, &lower(known)), known));
    let close = scored.filter(|&(distance, _)| distance <= tolerance && distance < name.len());
    close
        .min_by_key(|&(distance, known)| (is_capital(known) != was_capital, distance))
        .map(|(_, known)| known)
}

/// Insertions, deletions, replacements and swaps of neighbours each count 1.
fn edit_distance(a: &[char], b: &[char]) -> usize {
    let mut rows = vec![(0..=b.len()).collect::<Vec<_>>()];
    for i in 1..=a.len() {
        let mut row = vec![i];
        for j in 1..=b.len() {
            let replaced = rows[i - 1][j - 1] + usize::from(a[i - 1] != b[j - 1]);
            let mut least = replaced.min(rows[i - 1][j] + 1).min(row[j - 1] + 1);
            if i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1] {
                least = least.min(rows[i - 2][j - 2] + 1);
            }
            row.push(least);
        }
        rows.push(row);
    }
    rows[a.len()][b.len()]
}

/// `1 rule`, `2 rules`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The first few items, and how many more there are.
pub(crate) fn list(items: impl IntoIterator<Item = String>) -> String {
    const SHOWN: usize = 8;
    let mut items: Vec<String> = items.into_iter().collect();
    if items.len() > SHOWN + 1 {
        let more = items.len() - SHOWN;
        items.truncate(SHOWN);
        items.push(format!("{more} more"));
    }
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} and {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}
