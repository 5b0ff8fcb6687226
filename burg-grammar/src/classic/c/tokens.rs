//! C's tokens, as pieces of the text.

/// The operators of more than one character that an expression or a simple function can have.
const LONG_OPERATORS: [&str; 12] =
    ["->", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "##"];

/// Splits C text into tokens, without comments. Each line break is a token, since it ends a
/// directive. Any text will do, so that a prologue in another language does no harm.
pub(super) fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let (length, is_token) = match text.as_bytes() {
            [b'/', b'*', ..] => (text[2..].find("*/").map_or(text.len(), |end| end + 4), false),
            [b'/', b'/', ..] => (text.find('\n').unwrap_or(text.len()), false),
            [b'\\', b'\n', ..] => (2, false),
            [b'\\', b'\r', b'\n', ..] => (3, false),
            [b'"' | b'\'', ..] => (quoted_length(text, first), true),
            _ if is_word(first) => (text.find(|next| !is_word(next)).unwrap_or(text.len()), true),
            _ if LONG_OPERATORS.iter().any(|operator| text.starts_with(operator)) => (2, true),
            _ => (first.len_utf8(), first == '\n' || !first.is_whitespace()),
        };
        tokens.extend(is_token.then_some(&text[..length]));
        text = &text[length..];
    }
    tokens
}

fn is_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// Up to the closing quote, or else to the end of the line.
fn quoted_length(text: &str, quote: char) -> usize {
    let mut is_escaped = true;
    for (position, character) in text.char_indices() {
        match character {
            '\n' if !is_escaped => return position,
            _ if character == quote && !is_escaped => return position + 1,
            _ => is_escaped = character == '\\' && !is_escaped,
        }
    }
    text.len()
}

pub(super) fn is_name(token: &str) -> bool {
    token.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
}

/// The value of an integer or of a plain character constant.
pub(super) fn number(token: &str) -> Option<i64> {
    let digits = token.trim_end_matches(['u', 'U', 'l', 'L']);
    match digits.as_bytes() {
        [b'\'', character, b'\''] => Some(i64::from(*character)),
        [b'0', b'x' | b'X', ..] => i64::from_str_radix(&digits[2..], 16).ok(),
        [b'0', ..] => i64::from_str_radix(digits, 8).ok(),
        _ => digits.parse().ok(),
    }
}

/// The position of the bracket that closes the one at the start of `tokens`. It is 0 if the
/// first token opens no bracket.
pub(super) fn closing(tokens: &[&str]) -> Option<usize> {
    let mut depth = 0_usize;
    tokens.iter().position(|&token| {
        match token {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth == 0
    })
}

/// The pieces between the separators that are outside all brackets. No tokens give no pieces.
pub(super) fn split<'t, 'a>(mut tokens: &'t [&'a str], separator: &str) -> Vec<&'t [&'a str]> {
    let (mut pieces, mut position) = (Vec::new(), 0);
    while let Some(&token) = tokens.get(position) {
        if token == separator {
            pieces.push(&tokens[..position]);
            (tokens, position) = (&tokens[position + 1..], 0);
        } else {
            position += closing(&tokens[position..]).unwrap_or(tokens.len()) + 1;
        }
    }
    pieces.extend((!tokens.is_empty()).then_some(tokens));
    pieces
}

/// The tokens as C, without brackets around the whole or around a single token.
pub(super) fn text(mut tokens: &[&str]) -> String {
    while tokens.first() == Some(&"(") && closing(tokens) == Some(tokens.len() - 1) {
        tokens = &tokens[1..tokens.len() - 1];
    }
    let (mut text, mut previous) = (String::new(), "(");
    while let [first, rest @ ..] = tokens {
        let (token, rest) = match rest {
            [inner, ")", rest @ ..] if *first == "(" && !is_name(previous) => (*inner, rest),
            _ => (*first, rest),
        };
        let is_tight = matches!(previous, "(" | "[" | "->" | "." | "!" | "~")
            || matches!(token, ")" | "[" | "]" | "->" | "." | ",")
            || (token == "(" && is_name(previous));
        text.extend((!is_tight).then_some(' '));
        text += token;
        (tokens, previous) = (rest, token);
    }
    text
}
