//! Users' Rust tokens as text.

use proc_macro2::{Delimiter, LineColumn, Span, TokenStream, TokenTree};

/// The tokens on one line, spaced as their author spaced them, and cut short if they are long.
pub(crate) fn source_text(tokens: &TokenStream) -> String {
    const LONGEST: usize = 60;
    let (mut text, mut end) = (String::new(), None::<LineColumn>);
    let mut write = |piece: &str, span: Span| {
        if end.is_some_and(|end| end != span.start()) {
            text.push(' ');
        }
        text.extend(piece.chars().map(|c| if c.is_control() { ' ' } else { c }));
        end = Some(span.end());
        text.len() <= LONGEST * 4
    };
    let mut levels = vec![(tokens.clone().into_iter(), None)];
    while let Some((level, close)) = levels.last_mut() {
        let has_room = match level.next() {
            Some(TokenTree::Group(group)) => {
                let (open, close) = match group.delimiter() {
                    Delimiter::Parenthesis => ("(", ")"),
                    Delimiter::Bracket => ("[", "]"),
                    Delimiter::Brace => ("{", "}"),
                    Delimiter::None => ("", ""),
                };
                levels.push((group.stream().into_iter(), Some((close, group.span_close()))));
                write(open, group.span_open())
            }
            Some(tree) => write(&tree.to_string(), tree.span()),
            None => {
                let close = *close;
                levels.pop();
                close.is_none_or(|(close, span)| write(close, span))
            }
        };
        if !has_room {
            break;
        }
    }
    if let Some((cut, _)) = text.char_indices().nth(LONGEST) {
        text.replace_range(cut.., "..");
    }
    text
}

/// Whether Rust reserves the word.
pub(crate) fn is_keyword(word: &str) -> bool {
    matches!(word, "Self" | "abstract" | "as" | "async" | "await" | "become" | "box" | "break")
        || matches!(word, "const" | "continue" | "crate" | "do" | "dyn" | "else" | "enum" | "fn")
        || matches!(word, "extern" | "false" | "final" | "for" | "gen" | "if" | "impl" | "in")
        || matches!(word, "let" | "loop" | "macro" | "match" | "mod" | "move" | "mut" | "override")
        || matches!(word, "priv" | "pub" | "ref" | "return" | "self" | "static" | "struct")
        || matches!(word, "super" | "trait" | "true" | "try" | "type" | "typeof" | "unsafe")
        || matches!(word, "unsized" | "use" | "virtual" | "where" | "while" | "yield" | "_")
}
