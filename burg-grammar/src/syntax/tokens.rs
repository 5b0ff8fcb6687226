//! The little that is ever asked of users' Rust tokens.

use proc_macro2::{Delimiter, Ident, LineColumn, Span, TokenStream, TokenTree};

/// The first use of `name` in `tokens`, other than as a field, a method or part of a path.
pub fn mention(tokens: &TokenStream, name: &str) -> Option<Ident> {
    let mut levels = vec![tokens.clone()];
    while let Some(level) = levels.pop() {
        let mut before = [' '; 2];
        for tree in level {
            let mut punct = ' ';
            match tree {
                TokenTree::Group(group) => levels.push(group.stream()),
                TokenTree::Punct(found) => punct = found.as_char(),
                TokenTree::Ident(ident) => {
                    let is_member = before == [':', ':'] || (before[1] == '.' && before[0] != '.');
                    if !is_member && ident == name {
                        return Some(ident);
                    }
                }
                TokenTree::Literal(_) => {}
            }
            before = [before[1], punct];
        }
    }
    None
}

/// Whether the tokens can use the variable `name`. They can if they spell it, and also if they
/// call a macro, which may find it in a format string or make it up. `matches!` does neither.
pub(crate) fn may_use(tokens: &TokenStream, name: &str) -> bool {
    let mut levels = vec![tokens.clone()];
    while let Some(level) = levels.pop() {
        let level: Vec<TokenTree> = level.into_iter().collect();
        for (at, tree) in level.iter().enumerate() {
            match (tree, &level[at + 1..]) {
                (TokenTree::Group(group), _) => levels.push(group.stream()),
                (TokenTree::Ident(word), [TokenTree::Punct(bang), TokenTree::Group(_), ..])
                    if bang.as_char() == '!' && word != "matches" =>
                {
                    return true;
                }
                (TokenTree::Ident(word), _)
                    if word.to_string().trim_start_matches("r#") == name =>
                {
                    return true;
                }
                _ => {}
            }
        }
    }
    false
}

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
