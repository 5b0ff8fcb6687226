//! Parses one expression.
//!
//! Expressions nest to any depth, so this does not recurse. It keeps a stack of the operators whose
//! closing parenthesis is still to come. In `Add(x, Neg(y))`, it pushes `Add`, gives it `x`, and
//! pushes `Neg`. The value `y` then closes `Neg`, and the result of that closes `Add`.

use super::error::TextError;
use super::lexer::Token;
use super::scope::BodyParser;
use crate::Operator;
use crate::ir::build::Value;
use crate::ir::error::Error;
use crate::ir::kinds::Kind;
use crate::ir::number::parse_integer;
use crate::ir::payload::Access;
use crate::ir::table::Op;
use crate::ir::types::Type;
use alloc::vec::Vec;

/// An operator whose closing parenthesis is still to come.
struct OpenOperator<'t> {
    token: Token<'t>,
    op: Op,
    /// It matters to loads only.
    access: Access,
    /// The first of its two operands, once that has been read.
    left: Option<Value>,
}

impl OpenOperator<'_> {
    fn next_operand_type(&self) -> Type {
        let position = if self.left.is_some() { 1 } else { 0 };
        self.op.operand_types()[position]
    }
}

/// What an expression starts with.
enum Start<'t> {
    /// A whole expression that has no operands.
    Leaf(Value),
    Open(OpenOperator<'t>),
}

impl<'t> BodyParser<'t, '_> {
    /// Reads an expression. If all of it is a bare number, that gets the type `expected`.
    pub(super) fn expression(&mut self, expected: Option<Type>) -> Result<Value, Error> {
        let mut stack: Vec<OpenOperator<'t>> = Vec::new();
        loop {
            let next_type = stack.last().map(OpenOperator::next_operand_type).or(expected);
            match self.start(next_type)? {
                Start::Open(operator) => stack.push(operator),
                Start::Leaf(leaf) => {
                    if let Some(whole) = self.close_operators(&mut stack, leaf)? {
                        return Ok(whole);
                    }
                }
            }
        }
    }

    /// Gives `value` to the innermost operator, and closes every operator that this completes. If
    /// that is all of them, it returns the value of the whole expression.
    fn close_operators(
        &mut self,
        stack: &mut Vec<OpenOperator<'t>>,
        mut value: Value,
    ) -> Result<Option<Value>, Error> {
        while let Some(innermost) = stack.last_mut() {
            let OpenOperator { token, op, access, left } = *innermost;
            if op.arity() == 2 && left.is_none() {
                innermost.left = Some(value);
                self.lexer.expect(",")?;
                return Ok(None);
            }
            value = match (left, op.kind()) {
                (Some(left), _) => self.builder.binary(op, left, value),
                (None, Kind::Load(_)) => self.builder.load_with(op, access, value),
                (None, _) => self.builder.unary(op, value),
            };
            self.check_builder(token)?;
            self.lexer.expect(")")?;
            stack.pop();
        }
        Ok(Some(value))
    }

    fn start(&mut self, expected: Option<Type>) -> Result<Start<'t>, Error> {
        let token = self.lexer.next;
        let leaf = if token.is_number() {
            let ty = expected.unwrap_or_else(|| default_type(token));
            self.builder.constant(self.lexer.number(ty)?)
        } else if token.is_value_name() {
            self.values.take(&mut self.lexer)?
        } else if self.lexer.second() == "(" {
            return self.start_with_operator();
        } else {
            self.builder.get(self.variables.take(&mut self.lexer)?.variable)
        };
        Ok(Start::Leaf(leaf))
    }

    fn start_with_operator(&mut self) -> Result<Start<'t>, Error> {
        let token = self.lexer.next;
        let op = self.lexer.operator()?;
        let Some(ty) = op.result_type() else {
            return Err(self.lexer.locate(token, TextError::StatementAsValue(op)));
        };
        let payload_token = self.lexer.next;
        let leaf = match op.kind() {
            Kind::Const => self.builder.constant(self.lexer.number(ty)?),
            Kind::Get => {
                let variable = self.variable_for(op, ty)?;
                self.builder.get(variable)
            }
            Kind::Symbol => {
                let symbol = self.lexer.symbol(self.builder.module())?;
                self.builder.symbol_address(symbol, self.lexer.offset()?)
            }
            Kind::Slot => {
                let slot = self.slots.take(&mut self.lexer)?;
                self.builder.slot_address(slot, self.lexer.offset()?)
            }
            _ => {
                let access = self.access(op);
                return Ok(Start::Open(OpenOperator { token, op, access, left: None }));
            }
        };
        // The builder chooses the operator for an address by its memory, so it may not be `op`.
        self.check_type(payload_token, op, ty, self.builder.type_of(leaf))?;
        self.lexer.expect(")")?;
        Ok(Start::Leaf(leaf))
    }

    /// Takes `volatile,` if it follows a load. Without the comma, the word names a variable.
    fn access(&mut self, op: Op) -> Access {
        let is_load = matches!(op.kind(), Kind::Load(_));
        if is_load && self.lexer.second() == "," && self.lexer.eat("volatile") {
            self.lexer.eat(",");
            return Access::Volatile;
        }
        Access::Plain
    }
}

/// The type of a bare number whose place asks for none.
fn default_type(number: Token<'_>) -> Type {
    if parse_integer(number.text).is_some() { Type::I32 } else { Type::F64 }
}
