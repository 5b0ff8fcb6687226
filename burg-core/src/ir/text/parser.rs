//! Parses a module in two passes, since a body may name a symbol that is declared after it.
//!
//! The first pass declares every symbol, and skips what is between braces. The second returns to
//! each opening brace, and reads the code or the data there.

use super::body::parse_body;
use super::error::{Expected, TextError};
use super::lexer::{Lexer, Token};
use super::terms::TypedName;
use super::version::Version;
use crate::ir::error::{Cause, Error};
use crate::ir::module::{Datum, Module};
use crate::ir::payload::{Symbol, SymbolOffset};
use crate::ir::signature::Signature;
use crate::ir::types::{MemoryLayout, Type};
use alloc::vec::Vec;

impl core::str::FromStr for Module {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        if text.len() > Self::MAX_TEXT_BYTES {
            return Err(TextError::TooLong.into());
        }
        let mut lexer = Lexer::new(text);
        header(&mut lexer)?;

        let mut module = Module::with_layout(layout(&mut lexer)?);
        let mut skipped_bodies = Vec::new();
        while !lexer.next.text.is_empty() {
            if let Some(body) = declaration(&mut lexer, &mut module)? {
                skipped_bodies.push(body);
            }
        }
        for body in skipped_bodies {
            define(body, &mut module)?;
        }
        Ok(module)
    }
}

/// A body that the first pass has left for the second.
struct SkippedBody<'t> {
    symbol: Symbol,
    name: Token<'t>,
    head: Head<'t>,
    /// It stands after the opening brace.
    lexer: Lexer<'t>,
}

/// What a body needs to know from the declaration before it.
enum Head<'t> {
    Function { parameters: Vec<TypedName<'t>> },
    Data { align: u32, is_read_only: bool },
}

fn header(lexer: &mut Lexer<'_>) -> Result<(), Error> {
    if !lexer.eat("burg_ir") {
        return Err(lexer.unexpected(Expected::Header));
    }
    let token = lexer.next;
    let number = lexer.integer("the format's version")?;
    lexer.version = Version(number);
    if !(Version::FIRST..=Version::LATEST).contains(&lexer.version) {
        return Err(lexer.locate(token, TextError::UnknownVersion(number)));
    }
    Ok(())
}

/// Takes `memory i64 little_endian` or the like, if that is next.
fn layout(lexer: &mut Lexer<'_>) -> Result<MemoryLayout, Error> {
    if lexer.next.text != "memory" {
        return Ok(MemoryLayout::default());
    }
    lexer.require(Version::SECOND, "`memory`")?;
    lexer.take();
    if !matches!(lexer.next.text, "i32" | "i64") {
        return Err(lexer.expected("the type of an address, `i32` or `i64`"));
    }
    let ty = lexer.ty()?;
    let mut layouts = MemoryLayout::ALL.into_iter().filter(|layout| layout.address_type() == ty);
    let layout = layouts.find(|layout| lexer.eat(layout.order_name()));
    layout.ok_or_else(|| lexer.expected("`big_endian` or `little_endian`"))
}

/// Declares one symbol. Unless that is external, it skips the body and returns it.
fn declaration<'t>(
    lexer: &mut Lexer<'t>,
    module: &mut Module,
) -> Result<Option<SkippedBody<'t>>, Error> {
    let is_private = lexer.eat("private");
    let is_external = lexer.eat("extern");
    let is_read_only = !is_external && lexer.next.text == "const";
    if is_read_only {
        lexer.require(Version::SECOND, "read-only data")?;
        lexer.take();
    }
    let is_function = !is_read_only && lexer.eat("function");
    if !is_function && !lexer.eat("data") {
        return Err(lexer.expected(if is_read_only { "`data`" } else { "`function` or `data`" }));
    }
    let name_token = lexer.next;
    let name = lexer.symbol_name()?;

    let mut head = None;
    let declared = if is_function {
        let mut signature = if is_external {
            external_parameters(lexer)?
        } else {
            let parameters = named_parameters(lexer)?;
            let types: Vec<Type> = parameters.iter().map(|parameter| parameter.ty).collect();
            head = Some(Head::Function { parameters });
            Signature::new(types, [])
        };
        signature.result_bytes = lexer.result_bytes()?;
        if lexer.eat("->") {
            signature.results = lexer.list(Lexer::ty)?;
        }
        module.declare_function(&name, signature)
    } else {
        lexer.expect(":")?;
        let memory = lexer.memory()?;
        if !is_external {
            head = Some(Head::Data { align: lexer.alignment()?, is_read_only });
        }
        module.declare_data(&name, memory)
    };
    let symbol = declared.map_err(|error| lexer.locate(name_token, error))?;
    if is_private {
        module.make_private(symbol);
    }

    let Some(head) = head else { return Ok(None) };
    Ok(Some(SkippedBody { symbol, name: name_token, head, lexer: skip_body(lexer)? }))
}

/// Takes `(i32, f64)` or `(i32, ...)`, and returns a signature without results.
fn external_parameters(lexer: &mut Lexer<'_>) -> Result<Signature, Error> {
    let mut signature = Signature::default();
    parenthesised(lexer, |lexer| {
        if signature.fixed_parameters.is_some() {
            return Err(lexer.locate(lexer.next, Cause::MisplacedEllipsis));
        }
        if lexer.ellipsis()? {
            signature.fixed_parameters = Some(signature.parameters.len());
        } else {
            signature.parameters.push(lexer.ty()?);
        }
        Ok(())
    })?;
    Ok(signature)
}

/// Takes `(a: i32, x: f64)`.
fn named_parameters<'t>(lexer: &mut Lexer<'t>) -> Result<Vec<TypedName<'t>>, Error> {
    parenthesised(lexer, |lexer| match lexer.next.text {
        "..." => Err(lexer.locate(lexer.next, Cause::VariadicDefinition)),
        _ => lexer.typed_name(),
    })
}

/// Takes any number of items in parentheses, with commas between them.
fn parenthesised<'t, T>(
    lexer: &mut Lexer<'t>,
    item: impl FnMut(&mut Lexer<'t>) -> Result<T, Error>,
) -> Result<Vec<T>, Error> {
    lexer.expect("(")?;
    let items = if lexer.next.text == ")" { Vec::new() } else { lexer.list(item)? };
    lexer.expect(")")?;
    Ok(items)
}

/// Moves past a pair of braces, and returns a lexer that stands after the opening one. The second
/// pass relies on finding the closing brace before the end of the text.
fn skip_body<'t>(lexer: &mut Lexer<'t>) -> Result<Lexer<'t>, Error> {
    lexer.expect("{")?;
    let inside = lexer.clone();
    while !matches!(lexer.next.text, "}" | "{" | "") {
        // A string without its closing quote may hide the brace, so it is reported first.
        if lexer.next.is_string() {
            lexer.string()?;
        } else {
            lexer.take();
        }
    }
    lexer.expect("}")?;
    Ok(inside)
}

fn define(body: SkippedBody<'_>, module: &mut Module) -> Result<(), Error> {
    let SkippedBody { symbol, name, head, mut lexer } = body;
    match head {
        Head::Function { parameters } => {
            parse_body(lexer, module.define_function(symbol), &parameters)
        }
        Head::Data { align, is_read_only } => {
            let mut contents = Vec::new();
            while !lexer.eat("}") {
                contents.push(datum(&mut lexer, module)?);
            }
            let define =
                if is_read_only { Module::define_read_only_data } else { Module::define_data };
            define(module, symbol, align, contents).map_err(|error| lexer.locate(name, error))
        }
    }
}

fn datum(lexer: &mut Lexer<'_>, module: &Module) -> Result<Datum, Error> {
    if lexer.next.is_string() {
        Ok(Datum::Bytes(lexer.string()?))
    } else if lexer.eat("zeros") {
        Ok(Datum::Zeros(lexer.size()?))
    } else if lexer.eat("address") {
        let symbol = lexer.symbol(module)?;
        Ok(Datum::Address(SymbolOffset { symbol, offset: lexer.offset()? }))
    } else if lexer.eat("words") {
        Ok(Datum::Words(words(lexer)?))
    } else if let Some(ty) = lexer.optional_type()? {
        Ok(Datum::Bytes(numbers_as_bytes(lexer, ty, module.layout())?))
    } else {
        Err(lexer.expected("a string, a type, `words`, `zeros`, `address` or `}`"))
    }
}

/// Takes any number of words. There may be none, since that is how an empty run is printed.
fn words(lexer: &mut Lexer<'_>) -> Result<Vec<i16>, Error> {
    if !lexer.next.is_number() {
        return Ok(Vec::new());
    }
    lexer.list(|lexer| Ok(lexer.number(Type::I16)?.bits() as i16))
}

/// Takes one or more numbers of a type, and returns their bytes.
fn numbers_as_bytes(
    lexer: &mut Lexer<'_>,
    ty: Type,
    layout: MemoryLayout,
) -> Result<Vec<u8>, Error> {
    let numbers = lexer.list(|lexer| lexer.number(ty))?;
    let size = ty.width() as usize / 8;
    let mut bytes = alloc::vec![0; size * numbers.len()];
    for (room, number) in bytes.chunks_exact_mut(size).zip(numbers) {
        layout.write(room, number.bits());
    }
    Ok(bytes)
}
