//! Reading patterns.

use super::input::{self, Parsed, after_word, attempt, eat_word, enter, expect, expected, fail};
use super::{Form, Name, PatternSyntax, RangeSyntax};
use crate::model::integer_domain;
use crate::{Diagnostic, Place, limits};
use proc_macro2::Delimiter;
use syn::parse::ParseStream;
use syn::{Expr, Lit, Token};

pub(super) fn parse(input: ParseStream) -> Parsed<PatternSyntax> {
    nested(input, 1, &mut 0)
}

fn nested(input: ParseStream, depth: usize, size: &mut usize) -> Parsed<PatternSyntax> {
    let first = input::place(input);
    *size += 1;
    if let Some(error) = PatternSyntax::past_limits(first, depth, *size) {
        return fail(error);
    }
    let one_use = one_use(input)?;
    let mut binding = None;
    if matches!(after_word(input), Some(':' | '@')) {
        if !eat_word(input, "_") {
            binding = Some(input::rust_name(input, "a name")?);
        }
        attempt::<proc_macro2::Punct>(input);
    }
    let form = form(input, depth, size)?;
    let node_name =
        attempt::<Token![as]>(input).map(|_| input::rust_name(input, "a name for the node"));
    let node_name = node_name.transpose()?;
    Ok(PatternSyntax {
        binding,
        node_name,
        one_use,
        place: first.to(input::last_place(input)),
        form,
    })
}

/// `#[one_use]`, the only attribute inside a pattern.
fn one_use(input: ParseStream) -> Parsed<Option<Place>> {
    let Some(inside) = attempt::<Token![#]>(input).and_then(|_| enter(input, Delimiter::Bracket))
    else {
        return Ok(None);
    };
    let place = input::place(&inside);
    if eat_word(&inside, "one_use") && inside.is_empty() {
        return Ok(Some(place));
    }
    fail(Diagnostic::error(place, "the only attribute inside a pattern is `one_use`"))
}

fn form(input: ParseStream, depth: usize, size: &mut usize) -> Parsed<Form> {
    if eat_word(input, "_") {
        return Ok(Form::Any);
    }
    if is_open_ended_name(input) {
        let name = input::name(input, "a name")?;
        attempt::<Token![..]>(input);
        return Ok(Form::OpenEnded(name));
    }
    if starts_range(input) {
        return ranges(input).map(Form::Ranges);
    }
    let names = match enter(input, Delimiter::Parenthesis) {
        Some(inside) => {
            let form = match starts_range(&inside) {
                true => Form::Ranges(ranges(&inside)?),
                false => Form::Names(alternatives(&inside, "an operator")?, None),
            };
            match form {
                Form::Ranges(_) if !inside.is_empty() => {
                    return fail(expected(&inside, "`|` or `)`"));
                }
                _ if !inside.is_empty() => return fail(expected(&inside, "`|` between operators")),
                Form::Names(names, _) => names,
                _ => return Ok(form),
            }
        }
        // The values of a field need no parentheses: `Cond::Eq | Cond::Ne`.
        None if input.peek2(Token![::]) => alternatives(input, "a pattern")?,
        None => vec![input::path(input, "a pattern")?],
    };
    if input.peek(Token![|]) {
        let help = "put alternatives in parentheses, as in `(Add | Sub)(reg, reg)`";
        return fail(expected(input, "the end of the pattern").help(help));
    }
    let inside = enter(input, Delimiter::Parenthesis);
    let arguments = inside.map(|inside| input::list(&inside, |it| nested(it, depth + 1, size)));
    Ok(Form::Names(names, arguments.transpose()?))
}

impl PatternSyntax {
    /// The error for a part of a pattern at this depth that is its `size`th, if there is one.
    pub(crate) fn past_limits(place: Place, depth: usize, size: usize) -> Option<Diagnostic> {
        let message = if depth > limits::PATTERN_DEPTH {
            format!("this pattern passes the limit of {} levels", limits::PATTERN_DEPTH)
        } else if size > limits::PATTERN_SIZE {
            format!("this pattern passes the limit of {} parts", limits::PATTERN_SIZE)
        } else {
            return None;
        };
        Some(Diagnostic::error(place, message).help("give an inner part a nonterminal of its own"))
    }
}

pub(super) fn alternatives(input: ParseStream, what: &str) -> Parsed<Vec<Name>> {
    let mut names = vec![input::path(input, what)?];
    while attempt::<Token![|]>(input).is_some() {
        names.push(input::path(input, what)?);
    }
    Ok(names)
}

/// `reg..` or `LIMIT..`, with nothing after it.
fn is_open_ended_name(input: ParseStream) -> bool {
    let fork = input.fork();
    input.peek2(Token![..])
        && input::name(&fork, "").is_ok()
        && attempt::<Token![..]>(&fork).is_some()
        && (fork.is_empty() || fork.peek(Token![,]))
}

fn starts_range(input: ParseStream) -> bool {
    let is_limit = || {
        input.peek2(Token![::])
            && input::word(input).is_some_and(|it| integer_domain(&it).is_some())
    };
    input.cursor().literal().is_some()
        || input.peek(Token![-])
        || input.peek(Token![..])
        || input.peek2(Token![..])
        || is_limit()
}

fn ranges(input: ParseStream) -> Parsed<Vec<RangeSyntax>> {
    let mut ranges = Vec::new();
    loop {
        let first = input::place(input);
        let low = if input.peek(Token![..]) { None } else { Some(bound(input)?) };
        let is_over =
            |input: ParseStream| input.is_empty() || input.peek(Token![|]) || input.peek(Token![,]);
        let (high, includes_high) = if attempt::<Token![..=]>(input).is_some() {
            (Some(bound(input)?), true)
        } else if attempt::<Token![..]>(input).is_some() {
            (if is_over(input) { None } else { Some(bound(input)?) }, false)
        } else {
            (low.clone(), true)
        };
        ranges.push(RangeSyntax {
            low,
            high,
            includes_high,
            place: first.to(input::last_place(input)),
        });
        if ranges.len() > limits::RANGES {
            let message = format!("this passes the limit of {} ranges", limits::RANGES);
            return fail(Diagnostic::error(first, message).help("use a guard"));
        }
        if attempt::<Token![|]>(input).is_none() {
            return Ok(ranges);
        }
    }
}

/// A literal, a path or an expression in parentheses, perhaps negated. A full expression would
/// take the `..` and the `|` after it.
fn bound(input: ParseStream) -> Parsed<Expr> {
    if let Some((fragment, ..)) = input.cursor().group(Delimiter::None)
        && let Ok(expression) = syn::parse2::<Expr>(fragment.token_stream())
        && !matches!(
            &expression,
            Expr::Range(_) | Expr::Binary(syn::ExprBinary { op: syn::BinOp::BitOr(_), .. })
        )
    {
        attempt::<proc_macro2::TokenTree>(input);
        return Ok(expression);
    }
    let minus = attempt::<Token![-]>(input);
    let magnitude = match enter(input, Delimiter::Parenthesis) {
        Some(inside) => expect(&inside, "an integer")?,
        None if input.peek(Lit) => Expr::Lit(expect(input, "an integer")?),
        None => Expr::Path(expect(input, "an integer")?),
    };
    Ok(match minus {
        Some(minus) => syn::parse_quote!(#minus (#magnitude)),
        None => magnitude,
    })
}
