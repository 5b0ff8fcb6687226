//! Messages on standard error, in rustc's style, and in colour only on a terminal.

use crate::source::Source;
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use burg_grammar::{Diagnostic, Place};
use std::fmt::Display;
use std::io::Write;
use std::ops::Range;

/// What went wrong has been reported.
pub(crate) enum Failure {
    Input,
    Usage,
}

fn print(group: Group) {
    // If standard error is closed, the exit status still tells.
    let _ = writeln!(anstream::stderr(), "{}\n", Renderer::styled().render(&[group]));
}

pub(crate) fn fail(message: impl Display) -> Failure {
    print(Group::with_title(Level::ERROR.primary_title(message.to_string())));
    Failure::Input
}

pub(crate) fn misuse(message: impl Display) -> Failure {
    fail(message);
    Failure::Usage
}

pub(crate) fn warn(message: impl Display) {
    print(Group::with_title(Level::WARNING.primary_title(message.to_string())));
}

impl Source {
    fn offset(&self, (line, column): (usize, usize)) -> usize {
        let before = self.text.split_inclusive('\n').take(line.saturating_sub(1));
        let start: usize = before.map(str::len).sum();
        let characters = self.text[start..].chars().take_while(|&it| it != '\n').take(column);
        start + characters.map(char::len_utf8).sum::<usize>()
    }

    fn range(&self, place: Place) -> Range<usize> {
        let start = self.offset(place.start());
        start..self.offset(place.end()).max(start)
    }

    /// The lines from the first to the last of some ranges, since the file may be huge.
    fn snippet(
        &self,
        marks: &[(Range<usize>, Option<&str>)],
    ) -> Snippet<'_, annotate_snippets::Annotation<'_>> {
        let first = marks.iter().map(|mark| mark.0.start).min().unwrap_or(0);
        let last = marks.iter().map(|mark| mark.0.end).max().unwrap_or(0);
        let start = self.text[..first].rfind('\n').map_or(0, |newline| newline + 1);
        let end = self.text[last..].find('\n').map_or(self.text.len(), |newline| last + newline);
        let annotations = marks.iter().map(|(range, label)| {
            let kind =
                if label.is_some() { AnnotationKind::Context } else { AnnotationKind::Primary };
            kind.span(range.start - start..range.end - start).label(label.map(str::to_owned))
        });
        Snippet::source(&self.text[start..end])
            .line_start(self.text[..start].matches('\n').count() + 1)
            .path(&self.name)
            .annotations(annotations)
    }

    pub(crate) fn report(&self, diagnostic: &Diagnostic) {
        let mut marks = vec![(self.range(diagnostic.place), None)];
        marks.extend(
            diagnostic.related.iter().map(|(place, it)| (self.range(*place), Some(&it[..]))),
        );
        let level = if diagnostic.is_error { Level::ERROR } else { Level::WARNING };
        let mut title = level.primary_title(&diagnostic.message);
        if let Some(lint) = diagnostic.lint {
            title = title.id(lint.name());
        }
        let notes = diagnostic.notes.iter().map(|note| Level::NOTE.message(note));
        let help = diagnostic.help.iter().map(|help| Level::HELP.message(help));
        print(title.element(self.snippet(&marks)).elements(notes.chain(help)));
    }

    pub(crate) fn fail_at(&self, place: Place, message: impl Display) -> Failure {
        let snippet = self.snippet(&[(self.range(place), None)]);
        print(Level::ERROR.primary_title(message.to_string()).element(snippet));
        Failure::Input
    }
}
