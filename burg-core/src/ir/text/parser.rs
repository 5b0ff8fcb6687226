//! Parses a module: first every declaration, then the bodies, which may refer forwards.

use super::lexer::{Lexer, Token};
use super::{VERSION, body};
use crate::ir::error::{error, require};
use crate::ir::{Datum, Error, Memory, Module, Number, Signature, Symbol, SymbolOffset, Type};
use alloc::vec::Vec;

impl core::str::FromStr for Module {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let most = Self::MAX_TEXT_BYTES;
        require!(text.len() <= most, "a module's text has at most {most} bytes");
        let (mut module, mut lexer) = (Module::new(), Lexer::new(text));
        header(&mut lexer)?;
        let mut bodies = Vec::new();
        while !lexer.next.text.is_empty() {
            bodies.extend(declaration(&mut lexer, &mut module)?);
        }
        for Body { symbol, mut lexer, contents } in bodies {
            match contents {
                Contents::Code(parameters) => {
                    body::parse(lexer, module.define_function(symbol), &parameters)?;
                }
                Contents::Data { align, start } => {
                    let contents = data(&mut lexer, &module)?;
                    let defined = module.define_data(symbol, align, contents);
                    defined.map_err(|cause| lexer.locate(start, cause))?;
                }
            }
        }
        Ok(module)
    }
}

struct Body<'t> {
    symbol: Symbol,
    /// Stands after the opening brace.
    lexer: Lexer<'t>,
    contents: Contents<'t>,
}

enum Contents<'t> {
    Code(Vec<(Token<'t>, Type)>),
    Data { align: u32, start: Token<'t> },
}

fn header(lexer: &mut Lexer<'_>) -> Result<(), Error> {
    if !lexer.eat("burg_ir") {
        return Err(lexer.expected(&alloc::format!("the header `burg_ir {VERSION}`")));
    }
    let token = lexer.next;
    match lexer.integer::<u32>("the format's version")? {
        VERSION => Ok(()),
        other => {
            Err(lexer.locate(token, error!("this is format {other}; only {VERSION} is known")))
        }
    }
}

fn declaration<'t>(lexer: &mut Lexer<'t>, module: &mut Module) -> Result<Option<Body<'t>>, Error> {
    let (private, external) = (lexer.eat("private"), lexer.eat("extern"));
    let is_function = lexer.eat("function");
    if !is_function && !lexer.eat("data") {
        return Err(lexer.expected("`function` or `data`"));
    }
    let (start, name) = (lexer.next, lexer.symbol_name()?);
    let (declared, contents) = if is_function {
        let mut parameters = Vec::new();
        lexer.expect("(")?;
        if lexer.next.text != ")" {
            let unnamed = |lexer: &mut Lexer<'t>| Ok((lexer.next, ty(lexer)?));
            parameters = if external { lexer.list(unnamed)? } else { lexer.list(typed_name)? };
        }
        lexer.expect(")")?;
        let results = if lexer.eat("->") { lexer.list(ty)? } else { Vec::new() };
        let types: Vec<Type> = parameters.iter().map(|&(_, ty)| ty).collect();
        (module.declare_function(&name, Signature::new(types, results)), Contents::Code(parameters))
    } else {
        lexer.expect(":")?;
        let memory = memory(lexer)?;
        let align = if external { 1 } else { alignment(lexer)? };
        (module.declare_data(&name, memory), Contents::Data { align, start })
    };
    let symbol = declared.map_err(|cause| lexer.locate(start, cause))?;
    if private {
        module.make_private(symbol);
    }
    if external {
        return Ok(None);
    }
    lexer.expect("{")?;
    let body = Body { symbol, lexer: lexer.clone(), contents };
    while !matches!(lexer.next.text, "}" | "{" | "") {
        if lexer.next.text.starts_with('"') {
            lexer.string()?;
        } else {
            lexer.take();
        }
    }
    lexer.expect("}")?;
    Ok(Some(body))
}

fn data(lexer: &mut Lexer<'_>, module: &Module) -> Result<Vec<Datum>, Error> {
    let mut contents = Vec::new();
    while !lexer.eat("}") {
        contents.push(if lexer.next.text.starts_with('"') {
            Datum::Bytes(lexer.string()?)
        } else if lexer.eat("zeros") {
            Datum::Zeros(lexer.integer("a size of 32 bits")?)
        } else if lexer.eat("address") {
            Datum::Address(SymbolOffset { symbol: symbol(lexer, module)?, offset: lexer.offset()? })
        } else if lexer.eat("words") {
            let word = |lexer: &mut Lexer<'_>| Ok(number(lexer, Type::I16)?.bits() as i16);
            Datum::Words(if lexer.next.is_number() { lexer.list(word)? } else { Vec::new() })
        } else {
            let what = "a string, a type, `words`, `zeros`, `address` or `}`";
            let ty = ty(lexer).map_err(|_| lexer.expected(what))?;
            let unused = [6, 4, 4, 0][ty as usize];
            let numbers = lexer.list(|lexer| number(lexer, ty))?.into_iter();
            Datum::Bytes(
                numbers.flat_map(|n| n.bits().to_be_bytes().into_iter().skip(unused)).collect(),
            )
        });
    }
    Ok(contents)
}

fn ty(lexer: &mut Lexer<'_>) -> Result<Type, Error> {
    let found = Type::ALL.into_iter().find(|ty| lexer.eat(ty.name()));
    found.ok_or_else(|| lexer.expected("`i16`, `i32`, `f32` or `f64`"))
}

pub(super) fn typed_name<'t>(lexer: &mut Lexer<'t>) -> Result<(Token<'t>, Type), Error> {
    let name = lexer.name("a variable's name")?;
    lexer.expect(":")?;
    Ok((name, ty(lexer)?))
}

pub(super) fn memory(lexer: &mut Lexer<'_>) -> Result<Memory, Error> {
    let found = [Memory::Bytes, Memory::Words].into_iter().find(|m| lexer.eat(m.unit_name()));
    found.ok_or_else(|| lexer.expected("`bytes` or `words`"))
}

pub(super) fn alignment(lexer: &mut Lexer<'_>) -> Result<u32, Error> {
    lexer.expect("align")?;
    lexer.integer("an alignment")
}

pub(super) fn number(lexer: &mut Lexer<'_>, ty: Type) -> Result<Number, Error> {
    if !lexer.next.is_number() {
        return Err(lexer.expected("a number"));
    }
    let token = lexer.take();
    Number::parse(ty, token.text).map_err(|cause| lexer.locate(token, cause))
}

pub(super) fn symbol(lexer: &mut Lexer<'_>, module: &Module) -> Result<Symbol, Error> {
    let (token, name) = (lexer.next, lexer.symbol_name()?);
    module.symbol(&name).ok_or_else(|| lexer.locate(token, error!("{name:?} is not declared")))
}
