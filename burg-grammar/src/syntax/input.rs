//! What the parsers add to syn's stream: names with places, and errors in the grammar's own terms.

use super::name::{Name, is_keyword};
use crate::diagnostic::{Diagnostic, Place};
use proc_macro2::{Delimiter, Ident, Spacing, TokenStream, TokenTree};
use syn::buffer::Cursor;
use syn::ext::IdentExt;
use syn::parse::discouraged::Speculative;
use syn::parse::{Parse, ParseBuffer, ParseStream, Parser};
use syn::{Token, braced, bracketed, parenthesized};

/// The error is boxed, so that a result stays small.
pub(super) type Parsed<T> = Result<T, Box<Diagnostic>>;

pub(super) fn fail<T>(diagnostic: Diagnostic) -> Parsed<T> {
    Err(Box::new(diagnostic))
}

/// Runs a parser that reports its own errors, and may leave tokens unread after one.
pub(super) fn parse_leniently(tokens: TokenStream, parse: impl FnOnce(ParseStream)) {
    let parser = |input: ParseStream| {
        parse(input);
        Ok(())
    };
    // The only error left is that of syn about the unread tokens.
    let _ = parser.parse2(tokens);
}

pub(super) fn is_punct(tree: Option<&TokenTree>, wanted: char) -> bool {
    matches!(tree, Some(TokenTree::Punct(punct)) if punct.as_char() == wanted)
}

/// The next token, or the last if there is no next.
pub(super) fn place(input: ParseStream) -> Place {
    if input.is_empty() { last_place(input) } else { Place::of(input.span()) }
}

/// The token before the next.
pub(super) fn last_place(input: ParseStream) -> Place {
    Place::of(input.cursor().prev_span())
}

/// The error for a next token that is not `what` was expected.
pub(super) fn expected(input: ParseStream, what: &str) -> Diagnostic {
    let found = match input.cursor().token_tree().map(|(tree, _)| tree) {
        None => " after this".to_owned(),
        Some(TokenTree::Group(group)) => match group.delimiter() {
            Delimiter::Parenthesis => ", found `(`".to_owned(),
            Delimiter::Bracket => ", found `[`".to_owned(),
            Delimiter::Brace => ", found `{`".to_owned(),
            Delimiter::None => ", found a macro's fragment".to_owned(),
        },
        Some(TokenTree::Literal(_)) => ", found a literal".to_owned(),
        Some(_) if input.peek(Token![=>]) => ", found `=>`".to_owned(),
        Some(tree) => format!(", found `{tree}`"),
    };
    Diagnostic::error(place(input), format!("expected {what}{found}"))
}

/// Takes a `T` if one comes next, and otherwise nothing.
pub(super) fn attempt<T: Parse>(input: ParseStream) -> Option<T> {
    let fork = input.fork();
    let parsed = fork.parse().ok()?;
    input.advance_to(&fork);
    Some(parsed)
}

/// Takes a `T`, which `what` describes.
pub(super) fn expect<T: Parse>(input: ParseStream, what: &str) -> Parsed<T> {
    attempt(input).ok_or_else(|| expected(input, what).into())
}

/// The next token's text, if it is a word.
pub(super) fn word(input: ParseStream) -> Option<String> {
    input.cursor().ident().map(|(ident, _)| ident.to_string())
}

/// Takes this word if it comes next, and says whether it did.
pub(super) fn eat_word(input: ParseStream, wanted: &str) -> bool {
    word(input).is_some_and(|word| word == wanted) && input.call(Ident::parse_any).is_ok()
}

/// If a word comes next, the first character of the punctuation after it. `::`, `==` and `=>` do
/// not count, so `:` and `=` always stand alone.
pub(super) fn after_word(input: ParseStream) -> Option<char> {
    let (_, after) = input.cursor().ident()?;
    let (first, rest) = after.punct()?;
    if first.spacing() == Spacing::Joint
        && let Some((second, _)) = rest.punct()
        && matches!([first.as_char(), second.as_char()], [':', ':'] | ['=', '=' | '>'])
    {
        return None;
    }
    Some(first.as_char())
}

/// Takes any word that can be a name, even one of Rust's keywords.
pub(super) fn name(input: ParseStream, what: &str) -> Parsed<Name> {
    match word(input) {
        Some(word) if word != "_" && word != "$crate" => {
            let ident = input.call(Ident::parse_any).map_err(|_| expected(input, what))?;
            let text = word.strip_prefix("r#").unwrap_or(&word).to_owned();
            Ok(Name { text, place: Place::of(ident.span()), ident: Some(ident), owner: None })
        }
        _ => fail(expected(input, what)),
    }
}

/// A name that generated code will spell, and so must be no keyword.
pub(super) fn rust_name(input: ParseStream, what: &str) -> Parsed<Name> {
    let name = name(input, what)?;
    let is_raw = || name.ident.as_ref().is_some_and(|ident| *ident != name.text);
    if is_keyword(&name.text) && !is_raw() {
        let message = format!("`{}` is a Rust keyword", name.text);
        return fail(Diagnostic::error(name.place, message).help("choose another name"));
    }
    Ok(name)
}

/// A name, perhaps at the end of a path such as `Op::Add`.
pub(super) fn path(input: ParseStream, what: &str) -> Parsed<Name> {
    if eat_word(input, "$crate") || input.peek(Token![::]) {
        expect::<Token![::]>(input, "`::`")?;
    }
    let mut last = name(input, what)?;
    while input.peek(Token![::]) {
        expect::<Token![::]>(input, "`::`")?;
        let owner = Some(Box::new(Name { owner: None, ..last }));
        last = Name { owner, ..name(input, what)? };
    }
    Ok(last)
}

/// Steps over a group with this delimiter, and returns its contents.
pub(super) fn enter<'a>(input: &ParseBuffer<'a>, delimiter: Delimiter) -> Option<ParseBuffer<'a>> {
    input.cursor().group(delimiter)?;
    let contents = || {
        let inside;
        match delimiter {
            Delimiter::Bracket => _ = bracketed!(inside in input),
            Delimiter::Brace => _ = braced!(inside in input),
            _ => _ = parenthesized!(inside in input),
        }
        syn::Result::Ok(inside)
    };
    contents().ok()
}

/// Reads the rest as items between commas; a last comma is allowed.
pub(super) fn list<T>(
    input: ParseStream,
    mut item: impl FnMut(ParseStream) -> Parsed<T>,
) -> Parsed<Vec<T>> {
    let mut items = Vec::new();
    while !input.is_empty() {
        items.push(item(input)?);
        if !input.is_empty() {
            expect::<Token![,]>(input, "`,` or the end of the list")?;
        }
    }
    Ok(items)
}

/// Steps over tokens until `stop` holds, or there are none left.
pub(super) fn skip_until(input: ParseStream, stop: impl Fn(ParseStream) -> bool) {
    while !stop(input) && input.parse::<TokenTree>().is_ok() {}
}

/// Steps to just after the next `;`.
pub(super) fn skip_item(input: ParseStream) {
    skip_until(input, |input| input.peek(Token![;]));
    attempt::<Token![;]>(input);
}

/// The tokens from `start` up to the next one, as they were written.
pub(super) fn since(mut start: Cursor, input: ParseStream) -> TokenStream {
    let mut trees = Vec::new();
    while start < input.cursor()
        && let Some((tree, next)) = start.token_tree()
    {
        trees.push(tree);
        start = next;
    }
    trees.into_iter().collect()
}
