//! Parses one statement. The comment on each step shows what it reads after `Operator(`.

use super::error::TextError;
use super::scope::{BodyParser, TypedVariable};
use crate::ir::build::Value;
use crate::ir::error::Error;
use crate::ir::kinds::Kind;
use crate::ir::payload::Variable;
use crate::ir::signature::Signature;
use crate::ir::table::Op;
use crate::ir::types::Type;
use alloc::vec::Vec;

impl BodyParser<'_, '_> {
    pub(super) fn statement(&mut self) -> Result<(), Error> {
        let token = self.lexer.next;
        if token.is_value_name() {
            return self.named_value();
        }
        let op = self.lexer.operator()?;
        match op.kind() {
            Kind::Set => self.assignment(op)?,
            Kind::Store(_) => {
                let operands = self.operands(op)?;
                self.builder.store(op, operands[0], operands[1]);
            }
            Kind::Call if op == Op::Call => self.direct_call()?,
            Kind::Call => self.indirect_call()?,
            Kind::Jump => self.jump()?,
            Kind::Branch(_) => self.branch(op)?,
            Kind::Switch => self.switch(op)?,
            Kind::Return => {
                let results = self.operands(op)?;
                self.builder.ret(&results);
            }
            Kind::Trap => {
                self.lexer.expect(")")?;
                self.builder.trap();
            }
            Kind::Arg => return Err(self.lexer.locate(token, TextError::LooseArgument)),
            Kind::Const
            | Kind::Get
            | Kind::Symbol
            | Kind::Slot
            | Kind::Load(_)
            | Kind::Integer(_)
            | Kind::Float(_)
            | Kind::Convert(_)
            | Kind::Select
            | Kind::Compare(_) => return Err(self.lexer.locate(token, TextError::UnusedValue(op))),
        }
        self.check_builder(token)
    }

    /// Reads the whole of `%name = expression`, which has no operator of its own.
    fn named_value(&mut self) -> Result<(), Error> {
        let name = self.lexer.take();
        self.lexer.expect("=")?;
        let value = self.expression(None)?;
        self.values.define(&self.lexer, name, value)
    }

    /// `variable, value)`
    fn assignment(&mut self, op: Op) -> Result<(), Error> {
        let variable = self.variable_for(op, op.first_operand_type())?;
        self.lexer.expect(",")?;
        let value = self.operands(op)?[0];
        self.builder.set(variable, value);
        Ok(())
    }

    /// `label)`
    fn jump(&mut self) -> Result<(), Error> {
        let to = self.block()?;
        self.builder.jump(to);
        self.lexer.expect(")")
    }

    /// `left, right) -> label else label`
    fn branch(&mut self, op: Op) -> Result<(), Error> {
        let operands = self.operands(op)?;
        self.lexer.expect("->")?;
        let then = self.block()?;
        self.lexer.expect("else")?;
        let otherwise = self.block()?;
        self.builder.branch(op, operands[0], operands[1], then, otherwise);
        Ok(())
    }

    /// `index) -> label, label else label`
    fn switch(&mut self, op: Op) -> Result<(), Error> {
        let index = self.operands(op)?[0];
        self.lexer.expect("->")?;
        let cases = self.lexer.list(|lexer| self.blocks.take(lexer))?;
        self.lexer.expect("else")?;
        let default = self.block()?;
        self.builder.switch(index, &cases, default);
        Ok(())
    }

    /// `function, arguments) -> results`
    fn direct_call(&mut self) -> Result<(), Error> {
        let module = self.builder.module();
        let callee = self.lexer.symbol(module)?;
        // The builder refuses a call of data, which has no signature.
        let signature = module.definition(callee).signature();
        let parameters = signature.map_or(Vec::new(), |signature| signature.parameters.clone());
        let arguments = self.arguments(&parameters)?;
        self.lexer.expect(")")?;
        let results = self.results()?;
        self.builder.call(callee, &arguments, &variables(&results));
        Ok(())
    }

    /// `address, arguments) -> results`. A `...` may stand among the arguments, and a size in place
    /// of the results.
    fn indirect_call(&mut self) -> Result<(), Error> {
        let address = self.expression(Some(self.builder.module().layout().address_type()))?;
        let mut arguments = self.arguments(&[])?;
        let fixed_types = arguments.iter().filter_map(|&argument| self.builder.type_of(argument));
        let mut declared = Signature::new(fixed_types.collect::<Vec<Type>>(), []);
        if self.lexer.eat(",") && self.lexer.ellipsis()? {
            declared = declared.variadic();
            arguments.extend(self.arguments(&[])?);
        }
        self.lexer.expect(")")?;
        declared.result_bytes = self.lexer.result_bytes()?;
        let results = self.results()?;
        declared.results = results.iter().map(|result| result.ty).collect();
        self.builder.call_indirect_as(&declared, address, &arguments, &variables(&results));
        Ok(())
    }

    /// Reads a call's arguments, each after a comma, up to a `...` or the closing parenthesis. A
    /// bare number gets the type of its parameter, if that is known.
    fn arguments(&mut self, parameters: &[Type]) -> Result<Vec<Value>, Error> {
        let mut arguments = Vec::new();
        while self.lexer.next.text == "," && self.lexer.second() != "..." {
            self.lexer.take();
            let expected = parameters.get(arguments.len()).copied();
            arguments.push(self.expression(expected)?);
        }
        Ok(arguments)
    }

    /// Reads the variables that a call assigns, if it has an arrow.
    fn results(&mut self) -> Result<Vec<TypedVariable>, Error> {
        if !self.lexer.eat("->") {
            return Ok(Vec::new());
        }
        self.lexer.list(|lexer| self.variables.take(lexer))
    }

    /// Reads as many operands as the operator takes, and the closing parenthesis.
    fn operands(&mut self, op: Op) -> Result<Vec<Value>, Error> {
        let mut operands = Vec::new();
        for position in 0..op.operand_types().len() {
            let expected = op.operand_type(position, self.builder.module().layout());
            if !operands.is_empty() {
                self.lexer.expect(",")?;
            }
            let token = self.lexer.next;
            let value = self.expression(Some(expected))?;
            self.check_type(token, op, expected, self.builder.type_of(value))?;
            operands.push(value);
        }
        self.lexer.expect(")")?;
        Ok(operands)
    }
}

fn variables(typed: &[TypedVariable]) -> Vec<Variable> {
    typed.iter().map(|typed| typed.variable).collect()
}
