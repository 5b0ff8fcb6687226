//! Reading patterns and numbers.

use super::cursor::{Cursor, Kind, Parsed, fail};
use super::{Form, Name, PatternSyntax, RangeSyntax, is_keyword};
use crate::model::integer_domain;
use crate::{Diagnostic, Place, limits};
use proc_macro2::Delimiter;

pub(super) fn parse(cursor: &mut Cursor) -> Parsed<PatternSyntax> {
    nested(cursor, 1, &mut 0)
}

/// Refuses a name that generated code could not spell.
pub(super) fn rust_name(name: Name) -> Parsed<Name> {
    let is_raw = || name.ident.as_ref().is_some_and(|ident| *ident != name.text);
    if is_keyword(&name.text) && !is_raw() {
        let message = format!("`{}` is a Rust keyword", name.text);
        return fail(Diagnostic::error(name.place, message).help("choose another name"));
    }
    Ok(name)
}

fn nested(cursor: &mut Cursor, depth: usize, size: &mut usize) -> Parsed<PatternSyntax> {
    let first = cursor.place();
    *size += 1;
    if let Some(error) = PatternSyntax::past_limits(first, depth, *size) {
        return fail(error);
    }
    let mut binding = None;
    if cursor.word(0).is_some() && (cursor.is(1, ":") || cursor.is(1, "@")) {
        if !cursor.eat_word("_") {
            binding = Some(rust_name(cursor.name("a name")?)?);
        }
        cursor.at += 1;
    }
    let form = if cursor.eat_word("_") {
        Form::Any
    } else if starts_range(cursor) {
        Form::Ranges(ranges(cursor)?)
    } else {
        match cursor.enter(Delimiter::Parenthesis) {
            Some(mut inside) if starts_range(&inside) => {
                let ranges = ranges(&mut inside)?;
                if !inside.is_empty() {
                    return fail(inside.expected("`|` or `)`"));
                }
                Form::Ranges(ranges)
            }
            Some(inside) => Form::Names(alternatives(inside)?, arguments(cursor, depth, size)?),
            None => Form::Names(vec![cursor.name("a pattern")?], arguments(cursor, depth, size)?),
        }
    };
    Ok(PatternSyntax { binding, place: first.to(cursor.last_place()), form })
}

fn arguments(
    cursor: &mut Cursor,
    depth: usize,
    size: &mut usize,
) -> Parsed<Option<Vec<PatternSyntax>>> {
    if cursor.is(0, "|") {
        let help = "put alternatives in parentheses, as in `(Add | Sub)(reg, reg)`";
        return fail(cursor.expected("the end of the pattern").help(help));
    }
    let inside = cursor.enter(Delimiter::Parenthesis);
    inside.map(|inside| inside.list(|cursor| nested(cursor, depth + 1, size))).transpose()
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

fn alternatives(mut cursor: Cursor) -> Parsed<Vec<Name>> {
    let mut names = vec![cursor.name("an operator")?];
    while !cursor.is_empty() {
        cursor.expect("|", "between operators")?;
        names.push(cursor.name("an operator")?);
    }
    Ok(names)
}

fn starts_number(cursor: &Cursor) -> bool {
    matches!(cursor.kind(0), Some(Kind::Literal | Kind::Punct('-', _)))
        || (cursor.is(1, "::") && cursor.word(0).and_then(integer_domain).is_some())
}

fn starts_range(cursor: &Cursor) -> bool {
    let named_bound = cursor.word(0).is_some() && (cursor.is(1, "..") || cursor.is(1, "..="));
    starts_number(cursor) || named_bound || cursor.is(0, "..") || cursor.is(0, "..=")
}

fn ranges(cursor: &mut Cursor) -> Parsed<Vec<RangeSyntax>> {
    let mut ranges = Vec::new();
    loop {
        let first = cursor.place();
        let is_open = cursor.is(0, "..") || cursor.is(0, "..=");
        let low = if is_open { None } else { Some(bound(cursor)?) };
        let high = if cursor.eat("..=") {
            Some(bound(cursor)?)
        } else if cursor.eat("..") {
            let has_end = starts_number(cursor) || cursor.word(0).is_some();
            if has_end { Some(bound(cursor)? - 1) } else { None }
        } else {
            low
        };
        ranges.push((low, high, first.to(cursor.last_place())));
        if ranges.len() > limits::RANGES {
            let message = format!("this passes the limit of {} ranges", limits::RANGES);
            return fail(Diagnostic::error(first, message).help("use a guard"));
        }
        if !cursor.eat("|") {
            return Ok(ranges);
        }
    }
}

fn bound(cursor: &mut Cursor) -> Parsed<i128> {
    if let Some((least, most)) = cursor.word(0).and_then(integer_domain)
        && cursor.is(1, "::")
        && let Some(end @ ("MIN" | "MAX")) = cursor.word(3)
    {
        let bound = if end == "MIN" { least } else { most };
        cursor.at += 4;
        return Ok(bound);
    }
    let sign = if cursor.eat("-") { -1 } else { 1 };
    let help = "a range is made of integer literals and the likes of `i16::MAX`, so that \
                the proofs can read it; for anything else, use a guard";
    let place = cursor.place();
    match cursor.literal().map(|text| integer(&text)) {
        Some(Some(value)) => Ok(sign * value),
        Some(None) => fail(Diagnostic::error(place, "expected an integer").help(help)),
        None => fail(cursor.expected("an integer").help(help)),
    }
}

/// The value of an integer literal. One too large for any payload comes out as 2¹⁰⁰.
pub(super) fn integer(literal: &str) -> Option<i128> {
    let (radix, rest) = match literal.split_at_checked(2) {
        Some(("0x", rest)) => (16, rest),
        Some(("0o", rest)) => (8, rest),
        Some(("0b", rest)) => (2, rest),
        _ => (10, literal),
    };
    let (digits, suffix) = rest.split_at(rest.find(['i', 'u']).unwrap_or(rest.len()));
    if digits.is_empty() || !(suffix.is_empty() || integer_domain(suffix).is_some()) {
        return None;
    }
    digits.chars().filter(|&digit| digit != '_').try_fold(0, |value: i128, digit| {
        Some((value * i128::from(radix) + i128::from(digit.to_digit(radix)?)).min(1 << 100))
    })
}
