//! The state of parsing one function's body, and the names that are in scope there.

use super::error::{Expected, Namespace, TextError, excerpt};
use super::lexer::{Lexer, Token, is_name};
use crate::ir::build::{Builder, Value};
use crate::ir::error::Error;
use crate::ir::payload::{Block, Slot, Variable};
use crate::ir::table::Op;
use crate::ir::types::Type;
use alloc::collections::BTreeMap;

/// What the names of one namespace stand for.
pub(super) struct Names<'t, T> {
    namespace: Namespace,
    meanings: BTreeMap<&'t str, T>,
}

impl<'t, T: Copy> Names<'t, T> {
    fn new(namespace: Namespace) -> Self {
        Self { namespace, meanings: BTreeMap::new() }
    }

    /// Gives a new name its meaning.
    pub(super) fn define(
        &mut self,
        lexer: &Lexer<'t>,
        name: Token<'t>,
        meaning: T,
    ) -> Result<(), Error> {
        if self.meanings.insert(name.text, meaning).is_some() {
            let error =
                TextError::DefinedTwice { namespace: self.namespace, name: name.text.into() };
            return Err(lexer.locate(name, error));
        }
        Ok(())
    }

    /// Takes a name from the lexer, and returns its meaning.
    pub(super) fn take(&self, lexer: &mut Lexer<'t>) -> Result<T, Error> {
        let name = lexer.next;
        if let Some(&meaning) = self.meanings.get(name.text) {
            lexer.take();
            return Ok(meaning);
        }
        if !is_name(name.text.trim_start_matches('%')) {
            return Err(lexer.unexpected(Expected::Name(self.namespace)));
        }
        let error = TextError::UnknownName { namespace: self.namespace, name: excerpt(name.text) };
        Err(lexer.locate(name, error))
    }

    pub(super) fn clear(&mut self) {
        self.meanings.clear();
    }
}

#[derive(Clone, Copy)]
pub(super) struct TypedVariable {
    pub(super) variable: Variable,
    pub(super) ty: Type,
}

/// Turns the text of one function's body into requests to its builder.
pub(super) struct BodyParser<'t, 'm> {
    pub(super) lexer: Lexer<'t>,
    pub(super) builder: Builder<'m>,
    pub(super) variables: Names<'t, TypedVariable>,
    pub(super) slots: Names<'t, Slot>,
    pub(super) blocks: Names<'t, Block>,
    /// The values of the current block.
    pub(super) values: Names<'t, Value>,
}

impl<'t, 'm> BodyParser<'t, 'm> {
    pub(super) fn new(lexer: Lexer<'t>, builder: Builder<'m>) -> Self {
        Self {
            lexer,
            builder,
            variables: Names::new(Namespace::Variable),
            slots: Names::new(Namespace::Slot),
            blocks: Names::new(Namespace::Block),
            values: Names::new(Namespace::Value),
        }
    }

    /// If the builder has refused a request, reports that at `token`.
    pub(super) fn check_builder(&self, token: Token<'t>) -> Result<(), Error> {
        match self.builder.error() {
            Some(error) => Err(self.lexer.locate(token, error.clone())),
            None => Ok(()),
        }
    }

    /// Checks the type of what stands at `token`. It has none if the builder has refused it, and
    /// that error is then the one to report.
    pub(super) fn check_type(
        &self,
        token: Token<'t>,
        op: Op,
        expected: Type,
        found: Option<Type>,
    ) -> Result<(), Error> {
        match found {
            Some(found) if found != expected => {
                Err(self.lexer.locate(token, TextError::WrongType { op, expected, found }))
            }
            _ => Ok(()),
        }
    }

    /// Takes the name of a block.
    pub(super) fn block(&mut self) -> Result<Block, Error> {
        self.blocks.take(&mut self.lexer)
    }

    /// Takes the name of a variable, which `op` needs to be of this type.
    pub(super) fn variable_for(&mut self, op: Op, expected: Type) -> Result<Variable, Error> {
        let token = self.lexer.next;
        let TypedVariable { variable, ty } = self.variables.take(&mut self.lexer)?;
        self.check_type(token, op, expected, Some(ty))?;
        Ok(variable)
    }
}
