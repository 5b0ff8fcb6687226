//! Cuts text into words, numbers, strings and punctuation, and gives errors their positions.
//!
//! A token is only a slice of the text, so cutting never fails. What a token means is decided when
//! the parser asks for it. A lexer is cheap to clone, which is how the parser looks ahead.

use super::error::{Expected, TextError, excerpt};
use super::version::Version;
use crate::ir::error::{Error, Position};
use crate::ir::number::parse_integer;
use alloc::vec;
use alloc::vec::Vec;

/// A piece of the text. It is empty at the end.
#[derive(Clone, Copy)]
pub(super) struct Token<'t> {
    pub(super) text: &'t str,
    /// Where it starts, in bytes.
    offset: usize,
}

impl Token<'_> {
    /// Whether it is meant as a number. It may still be a malformed one.
    pub(super) fn is_number(self) -> bool {
        match self.text {
            "->" => false,
            "inf" | "nan" => true,
            text if text.starts_with("nan:0x") => true,
            text => text.starts_with(|first: char| first.is_ascii_digit() || first == '-'),
        }
    }

    pub(super) fn is_string(self) -> bool {
        self.text.starts_with('"')
    }

    /// Whether it names a value, as `%sum` does.
    pub(super) fn is_value_name(self) -> bool {
        self.text.starts_with('%')
    }
}

/// Whether a name can be written without quotes.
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
    /// The token that [`take`](Self::take) gives next.
    pub(super) next: Token<'t>,
    /// The version in the header, once that has been read.
    pub(super) version: Version,
}

impl<'t> Lexer<'t> {
    pub(super) fn new(source: &'t str) -> Self {
        const BYTE_ORDER_MARK: char = '\u{feff}';
        let source = source.strip_prefix(BYTE_ORDER_MARK).unwrap_or(source);
        let mut lexer =
            Self { source, next: Token { text: "", offset: 0 }, version: Version::FIRST };
        lexer.take();
        lexer
    }

    /// Returns the next token, and moves past it.
    pub(super) fn take(&mut self) -> Token<'t> {
        let end = self.next.offset + self.next.text.len();
        let rest = skip_space_and_comments(&self.source[end..]);
        let offset = self.source.len() - rest.len();
        let following = Token { text: &rest[..token_length(rest)], offset };
        core::mem::replace(&mut self.next, following)
    }

    /// The text of the token after the next.
    pub(super) fn second(&self) -> &'t str {
        let mut ahead = self.clone();
        ahead.take();
        ahead.next.text
    }

    /// Moves past the next token if it has this text, and says whether it did.
    pub(super) fn eat(&mut self, text: &str) -> bool {
        let is_next = self.next.text == text;
        if is_next {
            self.take();
        }
        is_next
    }

    /// Moves past the next token, which must have this text.
    pub(super) fn expect(&mut self, text: &'static str) -> Result<(), Error> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected(Expected::Token(text))) }
    }

    /// The error that the next token is not what was expected.
    pub(super) fn unexpected(&self, expected: Expected) -> Error {
        self.locate(self.next, TextError::Unexpected { expected, found: excerpt(self.next.text) })
    }

    /// The error that the next token is not what this phrase describes.
    pub(super) fn expected(&self, phrase: &'static str) -> Error {
        self.unexpected(Expected::Phrase(phrase))
    }

    /// Gives an error the position of a token.
    pub(super) fn locate(&self, token: Token<'_>, error: impl Into<Error>) -> Error {
        let before = &self.source[..token.offset];
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let position = Position {
            line: before.matches('\n').count() + 1,
            column: before[line_start..].chars().count() + 1,
            // A string without its closing quote takes in the end of its line.
            length: token.text.trim_ascii_end().chars().count(),
        };
        Error { position: Some(position), ..error.into() }
    }

    /// Takes a name. `phrase` says in an error what it was to be.
    pub(super) fn name(&mut self, phrase: &'static str) -> Result<Token<'t>, Error> {
        if is_name(self.next.text) { Ok(self.take()) } else { Err(self.expected(phrase)) }
    }

    /// Takes an integer that fits `T`. `phrase` says in an error what it was to be.
    pub(super) fn integer<T: TryFrom<i128>>(&mut self, phrase: &'static str) -> Result<T, Error> {
        let value = parse_integer(self.next.text).and_then(|value| T::try_from(value).ok());
        let value = value.ok_or_else(|| self.expected(phrase))?;
        self.take();
        Ok(value)
    }

    /// Takes a string, and returns the bytes that it stands for.
    pub(super) fn string(&mut self) -> Result<Vec<u8>, Error> {
        const PHRASE: &str = r#"a string on one line, with no escapes but \xHH, \n, \\ and \""#;
        let inside = self.next.text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        let bytes = inside.and_then(unescape).ok_or_else(|| self.expected(PHRASE))?;
        self.take();
        Ok(bytes)
    }

    /// Takes one or more items with commas between them.
    pub(super) fn list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T, Error>,
    ) -> Result<Vec<T>, Error> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }
}

fn skip_space_and_comments(text: &str) -> &str {
    let mut rest = text.trim_start();
    while rest.starts_with("//") {
        let line_end = rest.find(['\n', '\r']).unwrap_or(rest.len());
        rest = rest[line_end..].trim_start();
    }
    rest
}

/// The length in bytes of the token that `text` starts with.
fn token_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    match bytes {
        [b'-', b'>', ..] => "->".len(),
        [b'"', ..] => string_length(bytes),
        [b'n', b'a', b'n', b':', b'0', b'x', ..] => word_end(bytes, "nan:".len()),
        [b'-' | b'0'..=b'9', ..] => number_length(bytes),
        [first, ..] if is_word_byte(*first) || *first == b'%' => word_end(bytes, 1),
        _ => text.chars().next().map_or(0, char::len_utf8),
    }
}

/// The first position from `start` on that is not part of a word.
fn word_end(bytes: &[u8], start: usize) -> usize {
    start + bytes[start..].iter().take_while(|&&byte| is_word_byte(byte)).count()
}

/// A number is one word, or two if its exponent has a sign, as in `1.5e-3`.
fn number_length(bytes: &[u8]) -> usize {
    let end = word_end(bytes, 1);
    match bytes[end - 1..] {
        [b'e' | b'E', b'-' | b'+', ..] => word_end(bytes, end + 1),
        _ => end,
    }
}

/// A string runs to its closing quote or, if it lacks one, to the end of its line.
fn string_length(bytes: &[u8]) -> usize {
    let mut is_escaped = false;
    for (position, &byte) in bytes.iter().enumerate().skip(1) {
        if byte == b'\n' || (byte == b'"' && !is_escaped) {
            return position + 1;
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
    bytes.len()
}

/// The bytes that the inside of a string stands for, unless it has a wrong escape.
fn unescape(text: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut rest = text.bytes();
    while let Some(byte) = rest.next() {
        bytes.push(if byte == b'\\' { escaped_byte(&mut rest)? } else { byte });
    }
    Some(bytes)
}

/// Reads what follows a backslash.
fn escaped_byte(rest: &mut impl Iterator<Item = u8>) -> Option<u8> {
    match rest.next()? {
        b'n' => Some(b'\n'),
        quoted @ (b'\\' | b'"') => Some(quoted),
        b'x' => {
            let high = char::from(rest.next()?).to_digit(16)?;
            let low = char::from(rest.next()?).to_digit(16)?;
            u8::try_from(high * 16 + low).ok()
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tokens(text: &str) -> Vec<&str> {
        let mut lexer = Lexer::new(text);
        core::iter::repeat_with(|| lexer.take().text).take_while(|text| !text.is_empty()).collect()
    }

    #[test]
    fn a_number_is_one_token() {
        assert_eq!(tokens("-1.5e-3,0x1f->b"), ["-1.5e-3", ",", "0x1f", "->", "b"]);
        assert_eq!(tokens("nan:0x7fc00001 nan: x"), ["nan:0x7fc00001", "nan", ":", "x"]);
    }

    #[test]
    fn a_string_hides_escaped_quotes_and_comments() {
        assert_eq!(tokens(r#""a\"//" "\\" // "b""#), [r#""a\"//""#, r#""\\""#]);
        assert_eq!(tokens("\"open\nx"), ["\"open\n", "x"]);
    }
}
