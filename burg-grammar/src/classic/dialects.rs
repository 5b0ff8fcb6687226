//! Other generators' files, which are refused by name.

use crate::diagnostic::{Diagnostic, Place};

/// A feature of another generator, which shows that the whole file is in its dialect.
pub(super) struct Foreign {
    place: Place,
    feature: String,
    dialect: &'static str,
}

impl Foreign {
    pub(super) fn new(place: Place, feature: &str, dialect: &'static str) -> Self {
        Self { place, feature: feature.to_owned(), dialect }
    }

    /// The error that refuses the file.
    pub(super) fn diagnostic(&self) -> Diagnostic {
        let Self { place, feature, dialect } = self;
        let message = format!("{feature} belongs to {dialect}, a dialect that burg does not read");
        Diagnostic::error(*place, message)
            .help("burg reads the files of burg, iburg, lburg and rafts")
    }
}

/// Recognises the dialects that differ from their first line on, by a line that only they have.
pub(super) fn recognise(text: &str) -> Option<Foreign> {
    let mut has_declarations = false;
    let mut sections = 0;
    for (line, number) in text.lines().zip(1..) {
        let is_separator = |character: char| character.is_whitespace() || character == '|';
        let mut words = line.split(is_separator).filter(|word| !word.is_empty());
        let Some(first) = words.next() else { continue };
        let is_declaration = matches!(first, "%term" | "%termprefix" | "%start");
        let (feature, dialect) = match first {
            // monoburg's files start with C, and have their declarations after the first `%%`.
            _ if is_declaration && sections == 1 && !has_declarations => {
                (format!("`{first}` after `%%`"), "monoburg, as used by Mono and Jato")
            }
            "EMIT_INSTRUCTION" | "NOFLAGS" if sections == 0 && !has_declarations => {
                (format!("`{first}`"), "Jikes RVM's `.rules` files (JikesRVM's jburg)")
            }
            "REGISTERS" | "PATTERNS" if !has_declarations && words.next().is_none() => {
                (format!("the section `{first}`"), "the tables of ACK's mcg")
            }
            _ => {
                has_declarations |= is_declaration;
                sections += usize::from(first.starts_with("%%"));
                continue;
            }
        };
        let column = line.chars().take_while(|character| character.is_whitespace()).count();
        let place = Place::Text { line: number, column, length: first.len() };
        return Some(Foreign { place, feature, dialect });
    }
    None
}
