//! Reading `pub Name<Op, Generics>(context: &mut Type) -> Error where Bounds;`.

use super::Header;
use super::cursor::{Cursor, Parsed, fail};
use super::pattern::rust_name;
use proc_macro2::Delimiter;

const SHAPE: &str = "a grammar starts with a line such as `pub Toy(asm: &mut Asm);`";

/// Whether the grammar goes straight to its items.
pub(super) fn is_missing(cursor: &Cursor) -> bool {
    let is_keyword = matches!(cursor.word(0), Some("start" | "operators" | "family" | "use"));
    cursor.is_empty() || is_keyword || cursor.is(1, "=") || cursor.is(1, ":")
}

/// Fills `header` as far as it can be read.
pub(super) fn parse(cursor: &mut Cursor, header: &mut Header) -> Parsed<()> {
    if is_missing(cursor) {
        return fail(cursor.expected("the selector's name").help(SHAPE));
    }
    let start = cursor.at;
    if cursor.eat_word("pub") {
        cursor.enter(Delimiter::Parenthesis);
    } else if cursor.is_group(0, Delimiter::None) {
        cursor.at += 1;
    }
    header.visibility = cursor.since(start);
    header.name = Some(rust_name(cursor.name("the selector's name")?)?);
    if cursor.eat("<") {
        parse_generics(cursor, header)?;
    }
    if let Some(mut inside) = cursor.enter(Delimiter::Parenthesis).filter(|it| !it.is_empty()) {
        let name = rust_name(inside.name("the context's name")?)?;
        inside.expect(":", "and the context's type")?;
        if !(inside.eat("&") && inside.eat_word("mut")) {
            return fail(inside.expected("`&mut` and the context's type").help(SHAPE));
        }
        let rust_type = inside.until_outside_angles("the context's type", |it| it.is(0, ","))?;
        header.context = Some((name, rust_type));
        inside.eat(",");
        if !inside.is_empty() {
            let help = "a grammar has one context: put what the actions need in a struct";
            return fail(inside.expected("`)`").help(help));
        }
    }
    if cursor.eat("->") {
        let ends = |cursor: &Cursor| cursor.word(0) == Some("where");
        header.error = Some(cursor.until_outside_angles("the actions' error type", ends)?);
    }
    if cursor.eat_word("where") {
        while !cursor.is(0, ";") {
            header.bounds.push(cursor.until_outside_angles("a bound", |it| it.is(0, ","))?);
            cursor.eat(",");
        }
    }
    cursor.expect(";", "to end the header")
}

/// The first argument that is neither a lifetime nor has bounds names the operators.
fn parse_generics(cursor: &mut Cursor, header: &mut Header) -> Parsed<()> {
    let mut after_type = false;
    while !cursor.eat(">") {
        let is_lifetime = cursor.is(0, "'");
        let is_parameter = is_lifetime || cursor.is(1, ":") || cursor.word(0) == Some("const");
        let ends = |cursor: &Cursor| cursor.is(0, ",") || cursor.is(0, ">");
        let tokens = cursor.until_outside_angles("a type or `>`", ends)?;
        if is_parameter || after_type {
            header.generics.push(tokens);
        } else {
            header.operators = Some(tokens);
        }
        after_type |= !is_lifetime;
        cursor.eat(",");
    }
    Ok(())
}
