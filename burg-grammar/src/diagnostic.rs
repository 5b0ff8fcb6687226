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
    /// Where a message about a whole file points.
    pub(crate) const FILE_START: Self = Self::Text { line: 1, column: 0, length: 0 };

    /// One token.
    pub(crate) fn of(span: Span) -> Self {
        Self::Tokens(span, span)
    }

    /// From the first of these tokens to the last.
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
                // Text stays within one line, so a longer stretch is marked only at its start.
                let (_, end_column) = last.end();
                let length = if last.line() == line { end_column - column } else { 1 };
                Self::Text { line, column, length }
            }
            _ => self,
        }
    }

    /// The line on which it starts, from 1.
    pub fn line(self) -> usize {
        let (line, _) = self.start();
        line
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
    /// What `#[allow(..)]` accepts. The compiler does not notice if a variant is missing here.
    pub(crate) const ALL: [Self; 8] = [
        Self::Duplicate,
        Self::DynamicProgramming,
        Self::FoldedCost,
        Self::Incomplete,
        Self::NeverChosen,
        Self::NotDagOptimal,
        Self::Underivable,
        Self::Unreachable,
    ];

    /// Its name in `#[allow(..)]`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Duplicate => "duplicate",
            Self::DynamicProgramming => "dynamic_programming",
            Self::FoldedCost => "folded_cost",
            Self::Incomplete => "incomplete",
            Self::NeverChosen => "never_chosen",
            Self::NotDagOptimal => "not_dag_optimal",
            Self::Underivable => "underivable",
            Self::Unreachable => "unreachable",
        }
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
        Self {
            is_error: true,
            lint: None,
            message: message.into(),
            place,
            related: None,
            notes: Vec::new(),
            help: None,
        }
    }

    /// The error for having more than `limit` of something. `what` names it in the plural.
    pub(crate) fn past_limit(place: Place, limit: usize, what: &str) -> Self {
        Self::error(place, format!("this passes the limit of {limit} {what}"))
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
///
/// About one letter in three may be wrong, missing, extra or swapped with its neighbour. Case does
/// not count as wrong, but a name that starts in the same case is preferred. Of equally near
/// names, the first wins.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    /// Comparing takes quadratic time, so it stops after this many characters.
    const LONGEST: usize = 40;
    let fold = |name: &str| name.to_lowercase().chars().take(LONGEST).collect::<String>();
    let is_capital = |name: &str| name.starts_with(char::is_uppercase);
    let folded = fold(name);
    let length = folded.chars().count();
    let tolerance = length.max(3) / 3;
    known
        .into_iter()
        .filter(|known| known.len().abs_diff(length) <= tolerance)
        .map(|known| (known, strsim::osa_distance(&folded, &fold(known))))
        .filter(|&(_, distance)| distance <= tolerance && distance < length)
        .min_by_key(|&(known, distance)| (is_capital(known) != is_capital(name), distance))
        .map(|(known, _)| known)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_near_name_is_suggested() {
        assert_eq!(nearest("rge", ["mem", "reg"]), Some("reg"));
        assert_eq!(nearest("addr", ["Addr", "adr"]), Some("adr"));
        assert_eq!(nearest("rag", ["mem", "rc"]), None);
        assert_eq!(nearest("x", ["y"]), None);
    }

    #[test]
    fn a_long_list_is_cut_short_unless_that_hides_only_one() {
        let up_to = |last: u32| list((1..=last).map(|number| number.to_string()));
        assert_eq!(up_to(1), "1");
        assert_eq!(up_to(9), "1, 2, 3, 4, 5, 6, 7, 8 and 9");
        assert_eq!(up_to(10), "1, 2, 3, 4, 5, 6, 7, 8 and 2 more");
    }
}
