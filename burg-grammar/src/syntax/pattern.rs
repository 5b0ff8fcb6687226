//! Reading patterns, by recursive descent.
//!
//! ```text
//! part  = [ "#[one_use]" ] [ NAME ( ":" | "@" ) ] form [ "as" NAME ]
//! form  = "_" | NAME ".." | ranges | "(" ranges ")" | names [ "(" part "," .. ")" ]
//! names = PATH | "(" PATH "|" .. ")"
//! ```
//!
//! Fields, payloads and operands are all read as parts. Only the operator can tell them apart, and
//! it is not known until names are resolved.

use super::input::{self, Parsed, after_word, attempt, eat_word, enter, expect, expected, fail};
use super::name::Name;
use super::tree::{Form, PatternSyntax, RangeSyntax};
use super::types::integer_domain;
use crate::diagnostic::{Diagnostic, Place};
use crate::limits;
use proc_macro2::{Delimiter, Punct, TokenTree};
use syn::parse::ParseStream;
use syn::{BinOp, Expr, ExprBinary, Lit, Token};

/// How large a pattern is, or has become so far.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    /// Its levels.
    pub(crate) depth: usize,
    /// Its parts.
    pub(crate) size: usize,
}

impl Extent {
    /// The error for a pattern this large, if there is one.
    pub(crate) fn past_limits(self, place: Place) -> Option<Diagnostic> {
        let message = if self.depth > limits::PATTERN_DEPTH {
            format!("this pattern passes the limit of {} levels", limits::PATTERN_DEPTH)
        } else if self.size > limits::PATTERN_SIZE {
            format!("this pattern passes the limit of {} parts", limits::PATTERN_SIZE)
        } else {
            return None;
        };
        Some(Diagnostic::error(place, message).help("give an inner part a nonterminal of its own"))
    }
}

pub(super) fn parse(input: ParseStream) -> Parsed<PatternSyntax> {
    part(input, &mut Extent { depth: 0, size: 0 })
}

/// `extent` counts the levels above this part, and all parts before it.
fn part(input: ParseStream, extent: &mut Extent) -> Parsed<PatternSyntax> {
    let first = input::place(input);
    extent.size += 1;
    extent.depth += 1;
    if let Some(error) = extent.past_limits(first) {
        return fail(error);
    }
    let one_use = one_use(input)?;
    let binding = binding(input)?;
    let form = form(input, extent)?;
    let mut node_name = None;
    if attempt::<Token![as]>(input).is_some() {
        node_name = Some(input::rust_name(input, "a name for the node")?);
    }
    extent.depth -= 1;
    let place = first.to(input::last_place(input));
    Ok(PatternSyntax { binding, node_name, one_use, place, form })
}

/// `name:` or `name @`. A `_` in place of the name binds nothing.
fn binding(input: ParseStream) -> Parsed<Option<Name>> {
    if !matches!(after_word(input), Some(':' | '@')) {
        return Ok(None);
    }
    let name = if eat_word(input, "_") { None } else { Some(input::rust_name(input, "a name")?) };
    attempt::<Punct>(input);
    Ok(name)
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

fn form(input: ParseStream, extent: &mut Extent) -> Parsed<Form> {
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
        Some(inside) if starts_range(&inside) => {
            let ranges = ranges(&inside)?;
            expect_end(&inside, "`|` or `)`")?;
            return Ok(Form::Ranges(ranges));
        }
        Some(inside) => {
            let names = alternatives(&inside, "an operator")?;
            expect_end(&inside, "`|` between operators")?;
            names
        }
        // The values of a field need no parentheses: `Cond::Eq | Cond::Ne`.
        None if input.peek2(Token![::]) => alternatives(input, "a pattern")?,
        None => vec![input::path(input, "a pattern")?],
    };
    if input.peek(Token![|]) {
        let help = "put alternatives in parentheses, as in `(Add | Sub)(reg, reg)`";
        return fail(expected(input, "the end of the pattern").help(help));
    }
    let mut arguments = None;
    if let Some(inside) = enter(input, Delimiter::Parenthesis) {
        arguments = Some(input::list(&inside, |input| part(input, extent))?);
    }
    Ok(Form::Names { names, arguments })
}

/// Checks that nothing is left in parentheses. `what` describes how they could have gone on.
fn expect_end(inside: ParseStream, what: &str) -> Parsed<()> {
    if inside.is_empty() { Ok(()) } else { fail(expected(inside, what)) }
}

/// One or more paths between `|`. `what` describes one of them.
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

/// Whether what comes next can only be a range. A lone constant is read as a name.
fn starts_range(input: ParseStream) -> bool {
    let is_integer_limit = || {
        input.peek2(Token![::])
            && input::word(input).is_some_and(|word| integer_domain(&word).is_some())
    };
    input.cursor().literal().is_some()
        || input.peek(Token![-])
        || input.peek(Token![..])
        || input.peek2(Token![..])
        || is_integer_limit()
}

fn ranges(input: ParseStream) -> Parsed<Vec<RangeSyntax>> {
    let mut ranges = Vec::new();
    loop {
        let first = input::place(input);
        ranges.push(range(input)?);
        if ranges.len() > limits::RANGES {
            return fail(
                Diagnostic::past_limit(first, limits::RANGES, "ranges").help("use a guard"),
            );
        }
        if attempt::<Token![|]>(input).is_none() {
            return Ok(ranges);
        }
    }
}

/// `a`, `a..b`, `a..=b`, `a..`, `..b`, `..=b` or `..`.
fn range(input: ParseStream) -> Parsed<RangeSyntax> {
    let first = input::place(input);
    let low = if input.peek(Token![..]) { None } else { Some(bound(input)?) };
    let mut includes_high = true;
    let high = if attempt::<Token![..=]>(input).is_some() {
        Some(bound(input)?)
    } else if attempt::<Token![..]>(input).is_some() {
        includes_high = false;
        let is_open = input.is_empty() || input.peek(Token![|]) || input.peek(Token![,]);
        if is_open { None } else { Some(bound(input)?) }
    } else {
        low.clone()
    };
    Ok(RangeSyntax { low, high, includes_high, place: first.to(input::last_place(input)) })
}

/// A literal, a path or an expression in parentheses, perhaps negated. A full expression would
/// take the `..` and the `|` after it.
fn bound(input: ParseStream) -> Parsed<Expr> {
    if let Some(fragment) = fragment_as_bound(input) {
        return Ok(fragment);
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

/// Takes an expression that `macro_rules` has substituted, unless it holds whole ranges.
fn fragment_as_bound(input: ParseStream) -> Option<Expr> {
    let (fragment, ..) = input.cursor().group(Delimiter::None)?;
    match syn::parse2(fragment.token_stream()).ok()? {
        Expr::Range(_) | Expr::Binary(ExprBinary { op: BinOp::BitOr(_), .. }) => None,
        bound => attempt::<TokenTree>(input).map(|_| bound),
    }
}
