//! Reading `#[..]`.

use super::cursor::{Cursor, Parsed, fail};
use super::{Attributes, Name, Property};
use crate::diagnostic::list;
use crate::{Diagnostic, Lint, Place};
use burg_core::tables::Storage;
use proc_macro2::Delimiter;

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
            Self::Rule => ("a rule", &["commutative", "clobbers", "allow"]),
            Self::Other => ("this item", &[]),
        }
    }
}

/// Steps over the attributes, which [`read`] can interpret once their owner is known.
pub(super) fn skip(cursor: &mut Cursor) {
    while cursor.is(0, "#") && cursor.is_group(1, Delimiter::Bracket) {
        cursor.at += 2;
    }
}

pub(super) fn read(cursor: &mut Cursor, owner: Owner, errors: &mut Vec<Diagnostic>) -> Attributes {
    let mut attributes = Attributes::default();
    while cursor.is(0, "#") && cursor.is_group(1, Delimiter::Bracket) {
        cursor.at += 1;
        let Some(mut inside) = cursor.enter(Delimiter::Bracket) else { break };
        if inside.word(0) == Some("doc") {
            attributes.docs.extend(cursor.since(cursor.at - 2));
        } else if let Err(error) = read_one(&mut inside, owner, &mut attributes) {
            errors.push(*error);
        }
    }
    attributes
}

fn read_one(cursor: &mut Cursor, owner: Owner, attributes: &mut Attributes) -> Parsed<()> {
    let name = cursor.name("an attribute")?;
    let (owner, known) = owner.describe();
    if !known.contains(&name.text.as_str()) {
        let message = format!("`{}` is not an attribute of {owner}", name.text);
        return fail(unknown(&name, message, known));
    }
    let mut arguments = || match cursor.enter(Delimiter::Parenthesis) {
        Some(inside) if !inside.is_empty() => inside.list(|cursor| cursor.name("a name")),
        _ => fail(Diagnostic::error(name.place, format!("expected `{}(NAME)`", name.text))),
    };
    match name.text.as_str() {
        "require" => {
            for name in arguments()? {
                attributes.required.push((look_up(&name, "property", &PROPERTIES)?, name.place));
            }
        }
        "allow" => {
            for name in arguments()? {
                attributes.allowed.push(look_up(&name, "warning", &Lint::NAMES)?);
            }
        }
        "extensible" => match <[Name; 1]>::try_from(arguments()?) {
            Ok([name]) => attributes.extensible = Some(super::pattern::rust_name(name)?),
            Err(_) => return fail(Diagnostic::error(name.place, "`extensible` takes one name")),
        },
        "clobbers" => attributes.clobbers.extend(arguments()?),
        "commutative" => attributes.commutative = Some(name.place),
        "register" => mark(attributes, Storage::Register, name.place)?,
        "registers" => mark(attributes, Storage::Registers, name.place)?,
        _ => mark(attributes, Storage::Memory, name.place)?,
    }
    if cursor.is_empty() { Ok(()) } else { fail(cursor.expected("the end of the attribute")) }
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
