//! Parses one expression.
//!
//! Expressions nest to any depth, so this does not recurse. It keeps a stack of the operators whose
//! closing parenthesis is still to come. In `Add(x, Neg(y))`, it pushes `Add`, gives it `x`, and
//! pushes `Neg`. The value `y` then closes `Neg`, and the result of that closes `Add`.

use super::error::TextError;
use super::lexer::Token;
use super::scope::BodyParser;
use super::version::Version;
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
    /// The operands that have been read, before its last.
    earlier: [Option<Value>; 2],
}

impl OpenOperator<'_> {
    fn next_position(&self) -> usize {
        self.earlier.iter().flatten().count()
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
            let layout = self.builder.module().layout();
            let operand_type =
                |open: &OpenOperator<'_>| open.op.operand_type(open.next_position(), layout);
            let next_type = stack.last().map(operand_type).or(expected);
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
            let OpenOperator { token, op, access, earlier } = *innermost;
            let position = innermost.next_position();
            if position + 1 < op.arity() {
                innermost.earlier[position] = Some(value);
                self.lexer.expect(",")?;
                return Ok(None);
            }
            value = match (earlier, op.kind()) {
                ([Some(test), Some(then)], _) => self.builder.select_with(op, [test, then, value]),
                ([Some(left), None], _) => self.builder.binary(op, left, value),
                (_, Kind::Load(_)) => self.builder.load_with(op, access, value),
                _ => self.builder.unary(op, value),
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
                let access = self.access(op)?;
                return Ok(Start::Open(OpenOperator { token, op, access, earlier: [None; 2] }));
            }
        };
        // The builder chooses the operator for an address by its memory, so it may not be `op`.
        // `Symbol` and `Slot` stand for byte addresses of either width.
        let is_byte_address = matches!(op, Op::Symbol | Op::Slot);
        let ty = if is_byte_address { self.builder.module().layout().address_type() } else { ty };
        self.check_type(payload_token, op, ty, self.builder.type_of(leaf))?;
        self.lexer.expect(")")?;
        Ok(Start::Leaf(leaf))
    }

    /// Takes `volatile,` or `trapping,` if it follows a load. Without the comma, the word names a
    /// variable.
    fn access(&mut self, op: Op) -> Result<Access, Error> {
        let access = match self.lexer.next.text {
            _ if !matches!(op.kind(), Kind::Load(_)) || self.lexer.second() != "," => Access::Plain,
            "volatile" => Access::Volatile,
            "trapping" => {
                self.lexer.require(Version::SECOND, "a trapping load")?;
                Access::Trapping
            }
            _ => Access::Plain,
        };
        if access != Access::Plain {
            self.lexer.take();
            self.lexer.expect(",")?;
        }
        Ok(access)
    }
}

/// The type of a bare number whose place asks for none.
fn default_type(number: Token<'_>) -> Type {
    if parse_integer(number.text).is_some() { Type::I32 } else { Type::F64 }
}
