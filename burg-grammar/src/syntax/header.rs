//! Reading `pub Name<Op, Generics>(context: &mut Type) -> Error where Bounds;`.

use super::input::{Parsed, after_word, attempt, enter, expect, expected, fail, rust_name, word};
use super::tree::{ContextSyntax, Header};
use proc_macro2::Delimiter;
use quote::ToTokens;
use syn::parse::ParseStream;
use syn::{Lifetime, Token, Type, Visibility, WhereClause};

const SHAPE: &str = "a grammar starts with a line such as `pub Toy(asm: &mut Asm);`";

/// Whether the grammar goes straight to its items.
pub(super) fn is_missing(input: ParseStream) -> bool {
    let is_keyword =
        matches!(word(input).as_deref(), Some("start" | "operators" | "family" | "use"));
    input.is_empty() || is_keyword || matches!(after_word(input), Some('=' | ':'))
}

/// Fills `header` as far as it can be read.
pub(super) fn parse(input: ParseStream, header: &mut Header) -> Parsed<()> {
    if is_missing(input) {
        return fail(expected(input, "the selector's name").help(SHAPE));
    }
    header.visibility = attempt::<Visibility>(input).to_token_stream();
    header.name = Some(rust_name(input, "the selector's name")?);
    if attempt::<Token![<]>(input).is_some() {
        parse_generics(input, header)?;
    }
    if let Some(inside) = enter(input, Delimiter::Parenthesis)
        && !inside.is_empty()
    {
        parse_context(&inside, header)?;
    }
    if attempt::<Token![->]>(input).is_some() {
        header.error = Some(expect::<Type>(input, "the actions' error type")?.into_token_stream());
    }
    if input.peek(Token![where]) {
        header.where_clause = Some(expect::<WhereClause>(input, "bounds")?);
    }
    expect::<Token![;]>(input, "`;` to end the header").map(drop)
}

fn parse_context(input: ParseStream, header: &mut Header) -> Parsed<()> {
    let name = rust_name(input, "the context's name")?;
    expect::<Token![:]>(input, "`:` and the context's type")?;
    if attempt::<Token![&]>(input).is_none() || attempt::<Token![mut]>(input).is_none() {
        return fail(expected(input, "`&mut` and the context's type").help(SHAPE));
    }
    header.context = Some(ContextSyntax { name, rust_type: expect(input, "the context's type")? });
    attempt::<Token![,]>(input);
    if !input.is_empty() {
        let help = "a grammar has one context: put what the actions need in a struct";
        return fail(expected(input, "`)`").help(help));
    }
    Ok(())
}

/// The first argument that is neither a lifetime nor has bounds names the operators.
fn parse_generics(input: ParseStream, header: &mut Header) -> Parsed<()> {
    let mut after_type = false;
    while attempt::<Token![>]>(input).is_none() {
        let is_lifetime = input.peek(Lifetime);
        let has_bounds = input.peek(Token![const]) || after_word(input) == Some(':');
        if is_lifetime || has_bounds || after_type {
            header.generics.push(expect(input, "a generic parameter or `>`")?);
        } else {
            header.operators = Some(expect::<Type>(input, "a type or `>`")?.into_token_stream());
        }
        after_type |= !is_lifetime;
        if !input.peek(Token![>]) {
            expect::<Token![,]>(input, "`,` or `>`")?;
        }
    }
    Ok(())
}
