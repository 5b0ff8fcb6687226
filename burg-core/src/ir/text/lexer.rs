//! Cuts text into words, strings and punctuation, and turns offsets into lines and columns.

use crate::ir::error::error;
use crate::ir::number::integer;
use crate::ir::{Error, Position};
use alloc::borrow::Cow;
use alloc::string::String;
use alloc::vec::Vec;

/// A piece of the text; empty at the end.
#[derive(Clone, Copy)]
pub(super) struct Token<'t> {
    pub(super) text: &'t str,
    offset: usize,
}

impl Token<'_> {
    pub(super) fn is_number(self) -> bool {
        let numeric = self.text.starts_with(|c: char| c.is_ascii_digit() || c == '-');
        numeric && self.text != "->"
            || matches!(self.text, "inf" | "nan")
            || self.text.starts_with("nan:0x")
    }
}

pub(super) fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && text.bytes().all(is_word_byte)
        && !matches!(text, "inf" | "nan")
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b'$')
}

#[derive(Clone)]
pub(super) struct Lexer<'t> {
    source: &'t str,
    pub(super) next: Token<'t>,
}

impl<'t> Lexer<'t> {
    pub(super) fn new(source: &'t str) -> Self {
        let source = source.strip_prefix('\u{feff}').unwrap_or(source);
        let mut lexer = Self { source, next: Token { text: "", offset: 0 } };
        lexer.take();
        lexer
    }

    pub(super) fn take(&mut self) -> Token<'t> {
        let mut rest = self.source[self.next.offset + self.next.text.len()..].trim_start();
        while rest.starts_with("//") {
            rest = rest[rest.find(['\n', '\r']).unwrap_or(rest.len())..].trim_start();
        }
        let token = Token { text: &rest[..length(rest)], offset: self.source.len() - rest.len() };
        core::mem::replace(&mut self.next, token)
    }

    pub(super) fn second(&self) -> &'t str {
        let mut ahead = self.clone();
        ahead.take();
        ahead.next.text
    }

    pub(super) fn eat(&mut self, text: &str) -> bool {
        let found = self.next.text == text;
        if found {
            self.take();
        }
        found
    }

    pub(super) fn expect(&mut self, text: &str) -> Result<(), Error> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&alloc::format!("`{text}`"))) }
    }

    pub(super) fn expected(&self, what: &str) -> Error {
        let found: String = self.next.text.chars().take(40).collect();
        let cause = match found.as_str() {
            "" => error!("expected {what}, found the end of the text"),
            _ => error!("expected {what}, found `{}`", found.escape_debug()),
        };
        self.locate(self.next, cause)
    }

    pub(super) fn locate(&self, token: Token<'_>, cause: Error) -> Error {
        let before = &self.source[..token.offset];
        let column = before.rsplit('\n').next().unwrap_or("").chars().count() + 1;
        let line = before.matches('\n').count() + 1;
        let length = token.text.trim_ascii_end().chars().count();
        Error { position: Some(Position { line, column, length }), ..cause }
    }

    pub(super) fn name(&mut self, what: &str) -> Result<Token<'t>, Error> {
        if is_name(self.next.text) { Ok(self.take()) } else { Err(self.expected(what)) }
    }

    /// A name, or a string that holds one.
    pub(super) fn symbol_name(&mut self) -> Result<Cow<'t, str>, Error> {
        let token = self.next;
        if !token.text.starts_with('"') {
            return Ok(self.name("a symbol's name")?.text.into());
        }
        let name = String::from_utf8(self.string()?);
        Ok(name.map_err(|_| self.locate(token, error!("a symbol's name must be UTF-8")))?.into())
    }

    pub(super) fn integer<T: TryFrom<i128>>(&mut self, what: &str) -> Result<T, Error> {
        let value = integer(self.next.text).and_then(|value| T::try_from(value).ok());
        let value = value.ok_or_else(|| self.expected(what))?;
        self.take();
        Ok(value)
    }

    /// `, offset`, or 0.
    pub(super) fn offset(&mut self) -> Result<i32, Error> {
        if self.eat(",") { self.integer("an offset of 32 bits") } else { Ok(0) }
    }

    pub(super) fn string(&mut self) -> Result<Vec<u8>, Error> {
        let inside = self.next.text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        let bytes = inside.and_then(unescape);
        let what = r#"a string on one line, with no escapes but \xHH, \n, \\ and \""#;
        let bytes = bytes.ok_or_else(|| self.expected(what))?;
        self.take();
        Ok(bytes)
    }

    /// One or more items with commas between them.
    pub(super) fn list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let mut items = alloc::vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }
}

/// The length of the token that `text` starts with.
fn length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let word = |from: usize| from + bytes[from..].iter().take_while(|&&b| is_word_byte(b)).count();
    match bytes {
        [b'-', b'>', ..] => 2,
        [b'"', ..] => {
            let mut escaped = false;
            let end = bytes[1..].iter().position(|&byte| {
                let ends = byte == b'\n' || byte == b'"' && !escaped;
                escaped = byte == b'\\' && !escaped;
                ends
            });
            end.map_or(bytes.len(), |end| end + 2)
        }
        [b'n', b'a', b'n', b':', b'0', b'x', ..] => word(4),
        [b'-' | b'0'..=b'9', ..] => match bytes[word(1) - 1..] {
            [b'e' | b'E', b'-' | b'+', ..] => word(word(1) + 1),
            _ => word(1),
        },
        [first, ..] if is_word_byte(*first) || *first == b'%' => word(1),
        _ => text.chars().next().map_or(0, char::len_utf8),
    }
}

fn unescape(text: &str) -> Option<Vec<u8>> {
    let (mut bytes, mut rest) = (Vec::new(), text.bytes());
    while let Some(byte) = rest.next() {
        bytes.push(match byte {
            b'\\' => match rest.next()? {
                b'n' => b'\n',
                quoted @ (b'\\' | b'"') => quoted,
                b'x' => {
                    let mut digit = || char::from(rest.next()?).to_digit(16);
                    (digit()? * 16 + digit()?) as u8
                }
                _ => return None,
            },
            _ => byte,
        });
    }
    Some(bytes)
}
