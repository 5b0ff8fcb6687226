//! Messages that show the lines of the source that they are about.

use crate::report::{Failure, print};
use crate::source::Source;
use annotate_snippets::{Annotation, AnnotationKind, Level, Snippet};
use burg_grammar::{Diagnostic, Place};
use std::fmt::Display;
use std::ops::Range;

/// A part of the source to underline.
struct Mark<'a> {
    bytes: Range<usize>,
    /// The place that the message is about has none.
    label: Option<&'a str>,
}

impl Source {
    pub(crate) fn report(&self, diagnostic: &Diagnostic) {
        let mut marks = vec![self.mark(diagnostic.place, None)];
        if let Some((place, label)) = &diagnostic.related {
            marks.push(self.mark(*place, Some(label)));
        }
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
        let snippet = self.snippet(&[self.mark(place, None)]);
        print(Level::ERROR.primary_title(message.to_string()).element(snippet));
        Failure::Input
    }

    fn mark<'a>(&self, place: Place, label: Option<&'a str>) -> Mark<'a> {
        let start = self.offset(place.start());
        Mark { bytes: start..self.offset(place.end()).max(start), label }
    }

    /// The byte at a line, counted from 1, and a column, counted in characters from 0.
    fn offset(&self, (line, column): (usize, usize)) -> usize {
        let earlier_lines = self.text.split_inclusive('\n').take(line.saturating_sub(1));
        let line_start: usize = earlier_lines.map(str::len).sum();
        let characters = self.text[line_start..].chars().take_while(|&character| character != '\n');
        line_start + characters.take(column).map(char::len_utf8).sum::<usize>()
    }

    /// Only the lines from the first mark to the last, since the file may be huge.
    fn snippet(&self, marks: &[Mark]) -> Snippet<'_, Annotation<'_>> {
        let first = marks.iter().map(|mark| mark.bytes.start).min().unwrap_or(0);
        let last = marks.iter().map(|mark| mark.bytes.end).max().unwrap_or(0);
        let start = self.text[..first].rfind('\n').map_or(0, |newline| newline + 1);
        let end = self.text[last..].find('\n').map_or(self.text.len(), |newline| last + newline);
        let annotations = marks.iter().map(|Mark { bytes, label }| {
            let kind =
                if label.is_some() { AnnotationKind::Context } else { AnnotationKind::Primary };
            kind.span(bytes.start - start..bytes.end - start).label(label.map(str::to_owned))
        });
        Snippet::source(&self.text[start..end])
            .line_start(self.text[..start].matches('\n').count() + 1)
            .path(&self.name)
            .annotations(annotations)
    }
}
