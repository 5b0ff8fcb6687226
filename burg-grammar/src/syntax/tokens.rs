//! Users' Rust tokens as text, for messages.

use proc_macro2::{Delimiter, Group, LineColumn, Span, TokenStream, TokenTree};

/// The most characters that are shown.
const LONGEST: usize = 60;

/// The tokens on one line, spaced as their author spaced them, and cut short if they are long.
pub(crate) fn source_text(tokens: &TokenStream) -> String {
    let mut line = Line::default();
    line.write_tokens(tokens.clone());
    let mut text = line.text;
    if let Some((cut, _)) = text.char_indices().nth(LONGEST) {
        text.replace_range(cut.., "..");
    }
    text
}

#[derive(Default)]
struct Line {
    text: String,
    /// Where the last piece ended in the source.
    end: Option<LineColumn>,
}

impl Line {
    /// Whether the text is surely too long. A character takes at most four bytes.
    fn is_full(&self) -> bool {
        self.text.len() > LONGEST * 4
    }

    /// This recurses into brackets, whose depth is limited before anything is parsed.
    fn write_tokens(&mut self, tokens: TokenStream) {
        for tree in tokens {
            if self.is_full() {
                return;
            }
            match tree {
                TokenTree::Group(group) => self.write_group(&group),
                token => self.write(&token.to_string(), token.span()),
            }
        }
    }

    fn write_group(&mut self, group: &Group) {
        let (open, close) = match group.delimiter() {
            Delimiter::Parenthesis => ("(", ")"),
            Delimiter::Bracket => ("[", "]"),
            Delimiter::Brace => ("{", "}"),
            Delimiter::None => ("", ""),
        };
        self.write(open, group.span_open());
        self.write_tokens(group.stream());
        self.write(close, group.span_close());
    }

    /// Any gap in the source becomes one space.
    fn write(&mut self, piece: &str, span: Span) {
        if self.end.is_some_and(|end| end != span.start()) {
            self.text.push(' ');
        }
        let on_one_line = |character: char| if character.is_control() { ' ' } else { character };
        self.text.extend(piece.chars().map(on_one_line));
        self.end = Some(span.end());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_spacing_is_the_authors() {
        let tokens = "fits(k,\n    12) && !cpu.old".parse().unwrap();
        assert_eq!(source_text(&tokens), "fits(k, 12) && !cpu.old");
    }

    #[test]
    fn long_code_is_cut_short() {
        let tokens = "é".repeat(200).parse().unwrap();
        assert_eq!(source_text(&tokens), "é".repeat(LONGEST) + "..");
    }
}
