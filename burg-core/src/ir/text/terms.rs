//! Reads the small pieces that both declarations and function bodies are made of.

use super::error::TextError;
use super::lexer::{Lexer, Token};
use super::version::Version;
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
    pub(super) fn optional_type(&mut self) -> Result<Option<Type>, Error> {
        if self.next.text == Type::I64.name() {
            self.require(Version::SECOND, "`i64`")?;
        }
        Ok(Type::ALL.into_iter().find(|ty| self.eat(ty.name())))
    }

    pub(super) fn ty(&mut self) -> Result<Type, Error> {
        self.optional_type()?.ok_or_else(|| self.expected("`i16`, `i32`, `i64`, `f32` or `f64`"))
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

    /// Takes `...` if it is next, and says whether it was.
    pub(super) fn ellipsis(&mut self) -> Result<bool, Error> {
        if self.next.text == "..." {
            self.require(Version::SECOND, "`...`")?;
        }
        Ok(self.eat("..."))
    }

    /// Takes an arrow and the size of a result in memory, as in `-> 8 bytes`, if they are next.
    pub(super) fn result_bytes(&mut self) -> Result<Option<u32>, Error> {
        let is_size = |text: &str| text.starts_with(|first: char| first.is_ascii_digit());
        if self.next.text != "->" || !is_size(self.second()) {
            return Ok(None);
        }
        self.take();
        self.require(Version::SECOND, "a result in memory")?;
        let size = self.size()?;
        self.expect("bytes")?;
        Ok(Some(size))
    }

    /// Refuses the next token, which starts a feature, unless the text has at least this version.
    pub(super) fn require(&self, version: Version, feature: &'static str) -> Result<(), Error> {
        if self.version < version {
            return Err(self.locate(self.next, TextError::NeedsVersion { feature, version }));
        }
        Ok(())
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
        self.require(Version(op.version()), "this operator")?;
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
