//! Reading `#[..]`: the grammar's own attributes, and those of Rust.

use super::cfg::Conditions;
use super::input::{self, Parsed, enter, expected, fail};
use super::{Attributes, Name, Property};
use crate::diagnostic::{list, nearest};
use crate::{Diagnostic, Lint, Place};
use burg_core::tables::Storage;
use proc_macro2::{Delimiter, TokenStream};
use quote::{ToTokens, quote};
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Attribute, Meta, Token};

const PROPERTIES: [(Property, &str); 3] = [
    (Property::Complete, "complete"),
    (Property::DagOptimal, "dag_optimal"),
    (Property::Rtg, "rtg"),
];

/// What attributes can stand on.
#[derive(Clone, Copy)]
pub(super) enum Owner {
    Header,
    Operator,
    Nonterminal,
    Rule,
    Other,
}

impl Owner {
    fn describe(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::Header => ("a grammar", &["require", "allow", "extensible"]),
            Self::Operator => ("an operator", &["commutative"]),
            Self::Nonterminal => ("a nonterminal", &["register", "registers", "memory", "allow"]),
            Self::Rule => ("a rule", &["commutative", "clobbers", "replace", "allow"]),
            Self::Other => ("this item", &[]),
        }
    }
}

/// Takes the attributes, which [`interpret`] reads once their owner is known.
pub(super) fn take(input: ParseStream, errors: &mut Vec<Diagnostic>) -> Vec<Attribute> {
    let mut attributes = Vec::new();
    while input.peek(Token![#]) && input.peek2(syn::token::Bracket) {
        let start = input.cursor();
        let _ = (input.parse::<Token![#]>(), input.parse::<proc_macro2::TokenTree>());
        match Attribute::parse_outer.parse2(input::since(start, input)) {
            Ok(parsed) => attributes.extend(parsed),
            Err(error) => {
                errors.push(Diagnostic::error(Place::of(error.span()), error.to_string()))
            }
        }
    }
    attributes
}

/// `None` if a `cfg` leaves the owner out.
pub(super) fn interpret(
    written: Vec<Attribute>,
    owner: Owner,
    conditions: &mut Conditions,
    errors: &mut Vec<Diagnostic>,
) -> Option<Attributes> {
    let mut attributes = Attributes::default();
    let mut pending: Vec<Meta> = written.into_iter().rev().map(|it| it.meta).collect();
    while let Some(meta) = pending.pop() {
        match &meta {
            _ if meta.path().is_ident("doc") => attributes.docs.extend(quote!(#[#meta])),
            Meta::List(list) if list.path.is_ident("cfg") => {
                if !conditions.holds(list.tokens.clone()) {
                    return None;
                }
            }
            Meta::List(list)
                if list.path.is_ident("cfg_attr")
                    && let Ok(parts) =
                        list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated) =>
            {
                if conditions.holds(parts.first().to_token_stream()) {
                    pending.extend(parts.into_iter().skip(1).rev());
                }
            }
            _ => {
                let mut outcome = Ok(());
                let read = |input: ParseStream| {
                    outcome = read_one(input, owner, &mut attributes);
                    Ok(())
                };
                // What is left after an error is of no interest.
                let _ = read.parse2(meta.into_token_stream());
                errors.extend(outcome.err().map(|error| *error));
            }
        }
    }
    Some(attributes)
}

fn read_one(input: ParseStream, owner: Owner, attributes: &mut Attributes) -> Parsed<()> {
    let name = input::name(input, "an attribute")?;
    if matches!(name.text.as_str(), "allow" | "expect" | "warn" | "deny" | "forbid") {
        return read_lints(input, &name, attributes);
    }
    let (owner, known) = owner.describe();
    if !known.contains(&name.text.as_str()) {
        let message = format!("`{}` is not an attribute of {owner}", name.text);
        return fail(unknown(&name, message, known));
    }
    let names = || arguments(input, &name, |input| input::name(input, "a name"));
    match name.text.as_str() {
        "require" => {
            for name in names()? {
                attributes.required.push((look_up(&name, "property", &PROPERTIES)?, name.place));
            }
        }
        "extensible" => {
            let names = arguments(input, &name, |input| input::rust_name(input, "a name"))?;
            let Ok([only]) = <[Name; 1]>::try_from(names) else {
                return fail(Diagnostic::error(name.place, "`extensible` takes one name"));
            };
            attributes.extensible = Some(only);
        }
        "clobbers" => attributes.clobbers.extend(names()?),
        "commutative" => attributes.commutative = Some(name.place),
        "replace" => attributes.replace = Some(name.place),
        "register" => mark(attributes, Storage::Register, name.place)?,
        "registers" => mark(attributes, Storage::Registers, name.place)?,
        _ => mark(attributes, Storage::Memory, name.place)?,
    }
    if input.is_empty() { Ok(()) } else { fail(expected(input, "the end of the attribute")) }
}

fn arguments<T>(
    input: ParseStream,
    attribute: &Name,
    argument: impl FnMut(ParseStream) -> Parsed<T>,
) -> Parsed<Vec<T>> {
    match enter(input, Delimiter::Parenthesis) {
        Some(inside) if !inside.is_empty() => input::list(&inside, argument),
        _ => {
            fail(Diagnostic::error(attribute.place, format!("expected `{}(NAME)`", attribute.text)))
        }
    }
}

/// The grammar's own warnings can be allowed. Any other lint is passed on to rustc.
fn read_lints(input: ParseStream, level: &Name, attributes: &mut Attributes) -> Parsed<()> {
    let mut passed_on = Vec::<TokenStream>::new();
    for meta in arguments(input, level, |input| input::expect::<Meta>(input, "a lint"))? {
        let Meta::Path(path) = &meta else { continue };
        let ours = Lint::NAMES.iter().map(|(_, name)| *name);
        // Rust's `unreachable_code` is no slip of the pen, so only near lengths count.
        let text = path.get_ident().map(ToString::to_string).unwrap_or_default();
        if nearest(&text, ours.filter(|name| name.len().abs_diff(text.len()) <= 2)).is_none() {
            passed_on.push(path.to_token_stream());
            continue;
        }
        let name = Name {
            text,
            place: Place::of(path.segments[0].ident.span()),
            ident: None,
            owner: None,
        };
        let lint = look_up(&name, "warning", &Lint::NAMES)?;
        if !matches!(level.text.as_str(), "allow" | "expect") {
            let message = format!("`{}` can only be allowed", name.text);
            let help = "`#[require(..)]` makes an error of a property that does not hold";
            return fail(Diagnostic::error(name.place, message).help(help));
        }
        attributes.allowed.push(lint);
    }
    if !passed_on.is_empty() {
        // The attribute is copied to several items, and not each could meet an expectation.
        let level =
            if level.text == "expect" { quote!(allow) } else { level.ident.to_token_stream() };
        attributes.lints.extend(quote!(#[#level(#(#passed_on),*)]));
    }
    Ok(())
}

fn mark(attributes: &mut Attributes, storage: Storage, place: Place) -> Parsed<()> {
    match attributes.storage.replace(storage) {
        None => Ok(()),
        Some(_) => fail(
            Diagnostic::error(place, "a nonterminal is one kind of storage")
                .help("keep one of `register`, `registers` and `memory`"),
        ),
    }
}

fn look_up<T: Copy>(name: &Name, kind: &str, table: &[(T, &str)]) -> Parsed<T> {
    match table.iter().find(|entry| entry.1 == name.text) {
        Some(entry) => Ok(entry.0),
        None => {
            let known: Vec<_> = table.iter().map(|entry| entry.1).collect();
            fail(unknown(name, format!("unknown {kind} `{}`", name.text), &known))
        }
    }
}

fn unknown(name: &Name, message: String, known: &[&str]) -> Diagnostic {
    let otherwise = match known {
        [] => "remove it".to_owned(),
        _ => format!("the choices are {}", list(known.iter().map(|name| format!("`{name}`")))),
    };
    Diagnostic::error(name.place, message).suggest(&name.text, known.iter().copied(), otherwise)
}
