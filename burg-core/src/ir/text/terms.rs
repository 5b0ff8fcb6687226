//! Reads the small pieces that both declarations and function bodies are made of.

use super::error::TextError;
use super::lexer::{Lexer, Token};
use crate::ir::error::Error;
use crate::ir::module::Module;
use crate::ir::number::Number;
use crate::ir::payload::Symbol;
use crate::ir::table::Op;
use crate::ir::types::{Memory, Type};
use alloc::borrow::Cow;
use alloc::string::String;

/// The declaration of a parameter or a variable, as in `x: i32`.
#[derive(Clone, Copy)]
pub(super) struct TypedName<'t> {
    pub(super) name: Token<'t>,
    pub(super) ty: Type,
}

impl<'t> Lexer<'t> {
    /// Takes the name of a type, if one is next.
    pub(super) fn optional_type(&mut self) -> Option<Type> {
        Type::ALL.into_iter().find(|ty| self.eat(ty.name()))
    }

    pub(super) fn ty(&mut self) -> Result<Type, Error> {
        self.optional_type().ok_or_else(|| self.expected("`i16`, `i32`, `f32` or `f64`"))
    }

    pub(super) fn typed_name(&mut self) -> Result<TypedName<'t>, Error> {
        let name = self.name("a variable's name")?;
        self.expect(":")?;
        Ok(TypedName { name, ty: self.ty()? })
    }

    pub(super) fn memory(&mut self) -> Result<Memory, Error> {
        let memory = Memory::ALL.into_iter().find(|memory| self.eat(memory.unit_name()));
        memory.ok_or_else(|| self.expected("`bytes` or `words`"))
    }

    pub(super) fn size(&mut self) -> Result<u32, Error> {
        self.integer("a size of 32 bits")
    }

    /// Takes `align` and a number.
    pub(super) fn alignment(&mut self) -> Result<u32, Error> {
        self.expect("align")?;
        self.integer("an alignment")
    }

    /// Takes a comma and an offset. Without a comma, the offset is 0.
    pub(super) fn offset(&mut self) -> Result<i32, Error> {
        if self.eat(",") { self.integer("an offset of 32 bits") } else { Ok(0) }
    }

    pub(super) fn number(&mut self, ty: Type) -> Result<Number, Error> {
        if !self.next.is_number() {
            return Err(self.expected("a number"));
        }
        let token = self.take();
        Number::parse(ty, token.text).map_err(|error| self.locate(token, error))
    }

    /// Takes the name of an operator and its opening parenthesis.
    pub(super) fn operator(&mut self) -> Result<Op, Error> {
        let Some(&op) = Op::ALL.iter().find(|op| op.name() == self.next.text) else {
            return Err(self.expected("an operator"));
        };
        self.take();
        self.expect("(")?;
        Ok(op)
    }

    /// Takes a name, or a string that holds one.
    pub(super) fn symbol_name(&mut self) -> Result<Cow<'t, str>, Error> {
        let token = self.next;
        if !token.is_string() {
            return Ok(self.name("a symbol's name")?.text.into());
        }
        match String::from_utf8(self.string()?) {
            Ok(name) => Ok(name.into()),
            Err(_) => Err(self.locate(token, TextError::NameNotUtf8)),
        }
    }

    /// Takes the name of one of the module's symbols.
    pub(super) fn symbol(&mut self, module: &Module) -> Result<Symbol, Error> {
        let token = self.next;
        let name = self.symbol_name()?;
        let symbol = module.symbol(&name);
        symbol.ok_or_else(|| self.locate(token, TextError::UndeclaredSymbol { name: name.into() }))
    }
}
