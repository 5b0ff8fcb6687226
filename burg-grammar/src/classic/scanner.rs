//! Stepping through a burg file, past comments and embedded C.

use crate::diagnostic::{Diagnostic, Place};
use crate::syntax::Name;

pub(super) type Scanned<T> = Result<T, Box<Diagnostic>>;

pub(super) struct Scanner<'a> {
    pub(super) rest: &'a str,
    /// The C in each `%{ .. %}` so far.
    pub(super) blocks: Vec<&'a str>,
    line: usize,
    column: usize,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let rest = text.strip_prefix('\u{feff}').unwrap_or(text);
        Self { rest, blocks: Vec::new(), line: 1, column: 0 }
    }

    /// A scanner for looking ahead, which leaves this one where it is.
    pub(super) fn ahead(&self) -> Self {
        Self { blocks: Vec::new(), ..*self }
    }

    pub(super) fn place(&self, length: usize) -> Place {
        Place::Text { line: self.line, column: self.column, length }
    }

    pub(super) fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        for character in taken.chars() {
            if character == '\n' {
                self.line += 1;
                self.column = 0;
            } else {
                self.column += 1;
            }
        }
        self.rest = rest;
        taken
    }

    pub(super) fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|character| !wanted(character)).unwrap_or(self.rest.len()))
    }

    pub(super) fn take_line(&mut self) -> &'a str {
        self.take_while(|character| character != '\n')
    }

    /// Steps over a comment or a `%{ .. %}`, and says whether there was one.
    fn skip_comment(&mut self) -> Scanned<bool> {
        let (open, close) = match self.rest.as_bytes() {
            [b'#', ..] | [b'/', b'/', ..] => return Ok(!self.take_line().is_empty()),
            [b'/', b'*', ..] => ("/*", "*/"),
            [b'%', b'{', ..] => ("%{", "%}"),
            _ => return Ok(false),
        };
        // C can have `%}` in a string, so it must start or end its line.
        let inside = &self.rest[open.len()..];
        let ends = |&(length, _): &(usize, &str)| {
            let before = &inside[..length];
            let after = inside[length + close.len()..].trim_start_matches([' ', '\t', '\r']);
            open == "/*"
                || before.trim_end_matches([' ', '\t']).ends_with('\n')
                || after.is_empty()
                || after.starts_with('\n')
        };
        let Some((length, _)) = inside.match_indices(close).find(ends) else {
            let error = Diagnostic::error(self.place(2), format!("this `{open}` has no `{close}`"));
            self.take(self.rest.len());
            return Err(error.into());
        };
        self.take(open.len() + length + close.len());
        if open == "%{" {
            self.blocks.push(&inside[..length]);
        }
        Ok(true)
    }

    pub(super) fn skip_space(&mut self) -> Scanned<()> {
        loop {
            // Ctrl-Z ends files that come from DOS.
            self.take_while(|character| character.is_whitespace() || character == '\u{1a}');
            if !self.skip_comment()? {
                return Ok(());
            }
        }
    }

    /// The text up to the end of the line, or up to an unmatched `)`, without comments.
    pub(super) fn expression(&mut self, is_bracketed: bool) -> Scanned<String> {
        let mut text = String::new();
        let mut depth = 0_usize;
        while let Some(next) = self.rest.chars().next() {
            match next {
                '\n' if !is_bracketed => break,
                ')' if is_bracketed && depth == 0 => break,
                ';' if is_bracketed => break,
                '/' | '#' if self.skip_comment()? => continue,
                '(' => depth += 1,
                ')' => depth = depth.saturating_sub(1),
                _ => {}
            }
            text.push_str(self.take(next.len_utf8()));
        }
        Ok(text.trim().to_owned())
    }

    pub(super) fn is_next(&mut self, text: &str) -> Scanned<bool> {
        self.skip_space()?;
        Ok(self.rest.starts_with(text))
    }

    pub(super) fn eat(&mut self, text: &str) -> Scanned<bool> {
        let found = self.is_next(text)?;
        self.take(if found { text.len() } else { 0 });
        Ok(found)
    }

    pub(super) fn word(&mut self) -> Scanned<&'a str> {
        self.skip_space()?;
        Ok(self.take_while(|character| character.is_ascii_alphanumeric() || character == '_'))
    }

    pub(super) fn name(&mut self, what: &str) -> Scanned<Name> {
        self.skip_space()?;
        if !self.rest.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_') {
            return Err(self.expected(what));
        }
        let Self { line, column, .. } = *self;
        let text = self.word()?;
        Ok(Name::made_up(text, Place::Text { line, column, length: text.len() }))
    }

    /// A string or a character in its quotes, which must end on its line.
    pub(super) fn quoted(&mut self, quote: char) -> Scanned<&'a str> {
        // The opening quote does not close, as if it were escaped.
        let mut is_escaped = true;
        for (offset, character) in self.rest.char_indices().take_while(|&(_, next)| next != '\n') {
            if character == quote && !is_escaped {
                return Ok(self.take(offset + 1));
            }
            is_escaped = character == '\\' && !is_escaped;
        }
        Err(Diagnostic::error(self.place(1), format!("this `{quote}` is not closed on its line"))
            .into())
    }

    pub(super) fn expected(&self, what: &str) -> Box<Diagnostic> {
        let found = match self.rest.chars().next() {
            Some(next) => format!("`{}`", next.escape_debug()),
            None => "the end of the file".to_owned(),
        };
        Diagnostic::error(self.place(1), format!("expected {what}, found {found}")).into()
    }
}
