//! Parses a function's body into calls of the builder.

use super::lexer::{Lexer, Token};
use super::parser::{alignment, memory, number, symbol, typed_name};
use crate::Operator;
use crate::ir::error::error;
use crate::ir::kinds::Kind;
use crate::ir::{Access, Block, Builder, Error, Op, Slot, Type, Value, Variable};
use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;

pub(super) fn parse<'t>(
    lexer: Lexer<'t>,
    builder: Builder<'_>,
    parameters: &[(Token<'t>, Type)],
) -> Result<(), Error> {
    let mut parser = Parser {
        lexer,
        builder,
        variables: Names::new("variable"),
        slots: Names::new("slot"),
        blocks: Names::new("block"),
        values: Names::new("value of this block"),
    };
    for (position, &(name, ty)) in parameters.iter().enumerate() {
        parser.variables.define(&parser.lexer, name, (parser.builder.parameter(position), ty))?;
    }
    parser.declarations()?;
    parser.labels()?;
    parser.blocks()?;
    let Parser { lexer, builder, .. } = parser;
    builder.finish().map_err(|cause| lexer.locate(lexer.next, cause))
}

struct Names<'t, T> {
    what: &'static str,
    known: BTreeMap<&'t str, T>,
}

impl<'t, T: Copy> Names<'t, T> {
    fn new(what: &'static str) -> Self {
        Self { what, known: BTreeMap::new() }
    }

    fn define(&mut self, lexer: &Lexer<'t>, name: Token<'t>, meaning: T) -> Result<(), Error> {
        match self.known.insert(name.text, meaning) {
            None => Ok(()),
            Some(_) => {
                Err(lexer.locate(name, error!("`{}` is already a {}", name.text, self.what)))
            }
        }
    }

    fn take(&self, lexer: &mut Lexer<'t>) -> Result<T, Error> {
        let found = self.known.get(lexer.next.text).copied();
        let found = found.ok_or_else(|| {
            let name = lexer.next.text;
            if !super::lexer::is_name(name.trim_start_matches('%')) {
                return lexer.expected(&alloc::format!("a {}", self.what));
            }
            let name: String = name.chars().take(40).collect();
            lexer.locate(lexer.next, error!("no {} is named `{name}`", self.what))
        })?;
        lexer.take();
        Ok(found)
    }
}

struct Parser<'t, 'm> {
    lexer: Lexer<'t>,
    builder: Builder<'m>,
    variables: Names<'t, (Variable, Type)>,
    slots: Names<'t, Slot>,
    blocks: Names<'t, Block>,
    values: Names<'t, Value>,
}

/// An operator whose closing parenthesis is still to come.
struct Open<'t> {
    token: Token<'t>,
    op: Op,
    access: Access,
    first_operand: Option<Value>,
}

impl<'t> Parser<'t, '_> {
    /// Reports the builder's error, if any, at `token`.
    fn check(&self, token: Token<'t>) -> Result<(), Error> {
        self.builder.error().map_or(Ok(()), |cause| Err(self.lexer.locate(token, cause.clone())))
    }

    fn declarations(&mut self) -> Result<(), Error> {
        while self.lexer.second() != ":" {
            if self.lexer.eat("var") {
                for (name, ty) in self.lexer.list(typed_name)? {
                    self.variables.define(&self.lexer, name, (self.builder.variable(ty), ty))?;
                }
            } else if self.lexer.eat("slot") {
                let name = self.lexer.name("a slot's name")?;
                self.lexer.expect(":")?;
                let size = self.lexer.integer("a size of 32 bits")?;
                let slot =
                    self.builder.slot(memory(&mut self.lexer)?, size, alignment(&mut self.lexer)?);
                self.check(name)?;
                self.slots.define(&self.lexer, name, slot)?;
            } else {
                break;
            }
        }
        Ok(())
    }

    /// Looks ahead for every label, since a jump may go forwards.
    fn labels(&mut self) -> Result<(), Error> {
        let (mut ahead, mut at_entry) = (self.lexer.clone(), true);
        while ahead.next.text != "}" {
            let token = ahead.take();
            if ahead.next.text == ":" {
                let block = if at_entry { Block(0) } else { self.builder.block() };
                self.blocks.define(&ahead, token, block)?;
            }
            at_entry = false;
        }
        Ok(())
    }

    fn blocks(&mut self) -> Result<(), Error> {
        if self.lexer.second() == ":" {
            self.label()?;
        }
        loop {
            while self.builder.is_open() {
                if self.lexer.next.text == "}" || self.lexer.second() == ":" {
                    return Err(self.lexer.expected("a jump, branch, switch, return or trap"));
                }
                self.statement()?;
            }
            if self.lexer.next.text == "}" {
                return Ok(());
            }
            let block = self.label()?;
            self.builder.begin(block);
            self.values.known.clear();
        }
    }

    fn label(&mut self) -> Result<Block, Error> {
        if self.lexer.second() != ":" || !super::lexer::is_name(self.lexer.next.text) {
            return Err(self.lexer.expected("a label or `}` after the end of a block"));
        }
        let block = self.blocks.take(&mut self.lexer)?;
        self.lexer.expect(":")?;
        Ok(block)
    }

    fn operator(&mut self) -> Result<Op, Error> {
        let op = Op::ALL.iter().find(|op| op.name() == self.lexer.next.text);
        let op = *op.ok_or_else(|| self.lexer.expected("an operator"))?;
        self.lexer.take();
        self.lexer.expect("(")?;
        Ok(op)
    }

    fn statement(&mut self) -> Result<(), Error> {
        let token = self.lexer.next;
        if token.text.starts_with('%') {
            self.lexer.take();
            self.lexer.expect("=")?;
            let value = self.expression(None)?;
            return self.values.define(&self.lexer, token, value);
        }
        let op = self.operator()?;
        match op.kind() {
            Kind::Set => {
                let variable = self.variable_for(op, op.operand_types()[0])?;
                self.lexer.expect(",")?;
                let value = self.operands(op)?[0];
                self.builder.set(variable, value);
            }
            Kind::Store => {
                let operands = self.operands(op)?;
                self.builder.store(op, operands[0], operands[1]);
            }
            Kind::Return => {
                let results = self.operands(op)?;
                self.builder.ret(&results);
            }
            Kind::Trap => self.operands(op).map(|_| self.builder.trap())?,
            Kind::Jump => {
                self.builder.jump(self.blocks.take(&mut self.lexer)?);
                self.lexer.expect(")")?;
            }
            Kind::Branch => {
                let operands = self.operands(op)?;
                self.lexer.expect("->")?;
                let then = self.blocks.take(&mut self.lexer)?;
                self.lexer.expect("else")?;
                let otherwise = self.blocks.take(&mut self.lexer)?;
                self.builder.branch(op, operands[0], operands[1], then, otherwise);
            }
            Kind::Switch => {
                let index = self.operands(op)?[0];
                self.lexer.expect("->")?;
                let cases = self.lexer.list(|lexer| self.blocks.take(lexer))?;
                self.lexer.expect("else")?;
                self.builder.switch(index, &cases, self.blocks.take(&mut self.lexer)?);
            }
            Kind::Call => self.call(op)?,
            Kind::Arg => {
                return Err(self.lexer.locate(token, error!("arguments go inside `Call`")));
            }
            _ => return Err(self.lexer.locate(token, error!("the value of {op:?} is not used"))),
        }
        self.check(token)
    }

    fn call(&mut self, op: Op) -> Result<(), Error> {
        enum Callee {
            Named(crate::ir::Symbol),
            At(Value),
        }
        let (callee, types) = if op == Op::Call {
            let callee = symbol(&mut self.lexer, self.builder.module())?;
            let signature = self.builder.module().definition(callee).signature();
            (Callee::Named(callee), signature.map_or(Vec::new(), |s| s.parameters.clone()))
        } else {
            (Callee::At(self.expression(Some(Type::I32))?), Vec::new())
        };
        let (mut arguments, mut results) = (Vec::new(), Vec::new());
        while self.lexer.eat(",") {
            arguments.push(self.expression(types.get(arguments.len()).copied())?);
        }
        self.lexer.expect(")")?;
        if self.lexer.eat("->") {
            results = self.lexer.list(|lexer| Ok(self.variables.take(lexer)?.0))?;
        }
        match callee {
            Callee::Named(callee) => self.builder.call(callee, &arguments, &results),
            Callee::At(address) => self.builder.call_indirect(address, &arguments, &results),
        }
        Ok(())
    }

    fn variable_for(&mut self, op: Op, expected: Type) -> Result<Variable, Error> {
        let token = self.lexer.next;
        match self.variables.take(&mut self.lexer)? {
            (variable, ty) if ty == expected => Ok(variable),
            (_, ty) => Err(self.mismatch(token, op, expected, ty)),
        }
    }

    fn mismatch(&self, token: Token<'t>, op: Op, expected: Type, found: Type) -> Error {
        self.lexer.locate(token, error!("{op:?} needs an {expected} here, not an {found}"))
    }

    /// A statement's operands and its closing parenthesis.
    fn operands(&mut self, op: Op) -> Result<Vec<Value>, Error> {
        let mut operands = Vec::new();
        for &expected in op.operand_types() {
            if !operands.is_empty() {
                self.lexer.expect(",")?;
            }
            let (token, value) = (self.lexer.next, self.expression(Some(expected))?);
            if let Some(found) = self.builder.type_of(value).filter(|&found| found != expected) {
                return Err(self.mismatch(token, op, expected, found));
            }
            operands.push(value);
        }
        self.lexer.expect(")")?;
        Ok(operands)
    }

    /// Keeps its own stack, since expressions nest to any depth. `outer` is the type that a bare
    /// number has.
    fn expression(&mut self, outer: Option<Type>) -> Result<Value, Error> {
        let mut open: Vec<Open<'t>> = Vec::new();
        loop {
            let position = |top: &Open<'_>| usize::from(top.first_operand.is_some());
            let expected = open.last().map(|top| top.op.operand_types()[position(top)]).or(outer);
            let Some(mut value) = self.leaf_or_opening(expected, &mut open)? else { continue };
            loop {
                let Some(top) = open.last_mut() else { return Ok(value) };
                value = match top.first_operand {
                    None if top.op.arity() == 2 => {
                        top.first_operand = Some(value);
                        break self.lexer.expect(",")?;
                    }
                    Some(first) => self.builder.binary(top.op, first, value),
                    None if top.op.kind() == Kind::Load => {
                        self.builder.load_with(top.op, top.access, value)
                    }
                    None => self.builder.unary(top.op, value),
                };
                self.check(top.token)?;
                self.lexer.expect(")")?;
                open.pop();
            }
        }
    }

    fn leaf_or_opening(
        &mut self,
        expected: Option<Type>,
        open: &mut Vec<Open<'t>>,
    ) -> Result<Option<Value>, Error> {
        let token = self.lexer.next;
        if token.is_number() {
            let integral = crate::ir::number::integer(token.text).is_some();
            let ty = expected.unwrap_or(if integral { Type::I32 } else { Type::F64 });
            return Ok(Some(self.builder.constant(number(&mut self.lexer, ty)?)));
        } else if token.text.starts_with('%') {
            return self.values.take(&mut self.lexer).map(Some);
        } else if self.lexer.second() != "(" {
            return Ok(Some(self.builder.get(self.variables.take(&mut self.lexer)?.0)));
        }
        let op = self.operator()?;
        let Some(ty) = op.result_type() else {
            return Err(self.lexer.locate(token, error!("{op:?} is a statement and has no value")));
        };
        let (payload, b) = (self.lexer.next, &self.builder);
        let value = match op.kind() {
            Kind::Const => b.constant(number(&mut self.lexer, ty)?),
            Kind::Symbol => {
                b.symbol_address(symbol(&mut self.lexer, b.module())?, self.lexer.offset()?)
            }
            Kind::Slot => b.slot_address(self.slots.take(&mut self.lexer)?, self.lexer.offset()?),
            Kind::Get => self.variable_for(op, ty).map(|variable| self.builder.get(variable))?,
            kind => {
                let mut access = Access::Plain;
                if kind == Kind::Load && self.lexer.second() == "," && self.lexer.eat("volatile") {
                    self.lexer.take();
                    access = Access::Volatile;
                }
                open.push(Open { token, op, access, first_operand: None });
                return Ok(None);
            }
        };
        if let Some(found) = self.builder.type_of(value).filter(|&found| found != ty) {
            return Err(self.mismatch(payload, op, ty, found));
        }
        self.lexer.expect(")")?;
        Ok(Some(value))
    }
}
