//! Translates one function: locals, globals and calls here, the other operators in their modules.

use crate::control::{Frame, Unreachable};
use crate::instance::{ENTRY_BYTES, Instance, access, global_offset, read_global};
use crate::runtime::Runtime;
use crate::source::{Signature, Source, pushed_constant};
use crate::stack::{Held, Parts, Stack};
use crate::{Error, Type};
use burg::ir::{self, Block, Builder, Op, Symbol, Value, Variable};
use wasmparser::Operator;

pub(crate) struct Translator<'a> {
    pub(crate) b: Builder<'a>,
    pub(crate) source: &'a Source<'a>,
    pub(crate) instance: &'a Instance,
    runtime: &'a mut Runtime,
    pub(crate) stack: Stack,
    pub(crate) frames: Vec<Frame>,
    locals: Vec<Parts<Variable>>,
    /// Holds the address of the instance's origin.
    pub(crate) origin: Variable,
    /// The block that traps, once it is needed.
    pub(crate) trap: Option<Block>,
}

enum Callee {
    Named(Symbol),
    At(Value),
}

pub(crate) fn translate(
    source: &Source<'_>,
    index: u32,
    b: Builder<'_>,
    instance: &Instance,
    runtime: &mut Runtime,
) -> Result<(), Error> {
    let (signature, body) = (&source.type_of(index).0, &source.bodies[index as usize]);
    let place = |offset| match source.names.get(&index) {
        Some(name) => format!("function {index} {name:?}, at byte {offset:#x}"),
        None => format!("function {index}, at byte {offset:#x}"),
    };
    let mut parameters = (0..).map(|position| b.parameter(position));
    let mut parameter = |_| parameters.next().expect("the positions never end");
    let mut locals: Vec<_> =
        signature.parameters.iter().map(|&ty| Parts::of(ty, &mut parameter)).collect();
    for declaration in body.get_locals_reader()? {
        let (count, ty) = declaration?;
        let ty = Type::new(ty).map_err(|error| error.at(place(body.range().start)))?;
        locals.extend((0..count).map(|_| Parts::of(ty, |part| b.variable(part))));
    }
    let origin = b.variable(ir::Type::I32);
    b.set(origin, instance.address(&b, 0));

    let (stack, frames) = Default::default();
    let mut it =
        Translator { b, source, instance, runtime, stack, frames, locals, origin, trap: None };
    let mut operators = body.get_operators_reader()?.into_iter_with_offsets().peekable();
    let mut unreachable = Unreachable::default();
    it.enter_function(signature.result);
    while let Some((operator, offset)) = operators.next().transpose()? {
        if it.b.is_open() || unreachable.ends_at(&operator) {
            let next = operators.peek().and_then(|next| Some(&next.as_ref().ok()?.0));
            it.operator(&operator, next).map_err(|error| error.at(place(offset)))?;
        }
        if let Some(error) = it.b.error() {
            return Err(Error::from(error.clone()).at(place(offset)));
        }
    }
    it.leave_function();
    Ok(it.b.finish()?)
}

impl Translator<'_> {
    fn operator(
        &mut self,
        operator: &Operator<'_>,
        next: Option<&Operator<'_>>,
    ) -> Result<(), Error> {
        match *operator {
            Operator::Nop => {}
            Operator::Drop => _ = self.stack.pop(),
            Operator::LocalGet { local_index } => {
                self.push_parts(self.locals[local_index as usize].map(|part| self.b.get(part)));
            }
            Operator::LocalSet { local_index } => {
                self.assign_top(self.locals[local_index as usize]);
                self.stack.pop();
            }
            Operator::LocalTee { local_index } => {
                self.assign_top(self.locals[local_index as usize])
            }
            Operator::GlobalGet { global_index } => {
                self.push_parts(read_global(
                    &self.b,
                    self.b.get(self.origin),
                    self.source,
                    global_index,
                ));
            }
            Operator::GlobalSet { global_index } => self.global_set(global_index),
            Operator::Call { function_index } => {
                let callee = Callee::Named(self.instance.functions[function_index as usize]);
                self.call(callee, &self.source.type_of(function_index).0);
            }
            Operator::CallIndirect { type_index, .. } => self.call_indirect(type_index),
            _ if let Some(value) = pushed_constant(operator) => self.push_constant(value),
            _ if self.numeric(operator, next) || self.memory(operator) => {}
            _ if self.control(operator)? => {}
            _ => {
                let (symbol, signature) = self.runtime.function(operator, self.b.module_mut())?;
                self.call(Callee::Named(symbol), signature);
            }
        }
        Ok(())
    }

    pub(crate) fn push(&mut self, value: Value) {
        self.push_parts(Parts::One(value));
    }

    pub(crate) fn push_parts(&mut self, parts: Parts<Value>) {
        self.stack.push(parts.map(Held::Value));
    }

    fn push_constant(&mut self, value: crate::Value) {
        let mut numbers = value.numbers().map(Held::Constant);
        self.stack.push(Parts::of(value.ty(), |_| numbers.next().expect("each part has a number")));
    }

    /// The top operand, or its low word if it is an `i64`.
    pub(crate) fn pop(&mut self) -> Value {
        let (Parts::One(part) | Parts::Two(_, part)) = self.stack.pop();
        part.value(&self.b)
    }

    pub(crate) fn pop_parts(&mut self) -> Parts<Value> {
        self.stack.pop().map(|part| part.value(&self.b))
    }

    /// Assigns the top operand, which stays.
    pub(crate) fn assign_top(&mut self, variables: Parts<Variable>) {
        let values = self.stack.top().map(|part| part.value(&self.b));
        variables.iter().zip(values.iter()).for_each(|(to, value)| self.b.set(to, value));
    }

    /// `op(a, k)`.
    pub(crate) fn with(&self, op: Op, a: Value, k: i32) -> Value {
        self.b.binary(op, a, self.b.constant(k))
    }

    fn global_set(&mut self, index: u32) {
        let ty = self.source.globals[index as usize].initial.ty().parts()[0];
        for (offset, value) in (global_offset(index)..).step_by(4).zip(self.pop_parts().iter()) {
            self.b.store(access(ty).1, self.with(Op::Add, self.b.get(self.origin), offset), value);
        }
    }

    fn call(&mut self, callee: Callee, signature: &Signature) {
        let operands: Vec<_> = signature.parameters.iter().map(|_| self.pop_parts()).collect();
        let arguments: Vec<_> = operands.iter().rev().flat_map(|parts| parts.iter()).collect();
        let result = signature.result.map(|ty| Parts::of(ty, |part| self.b.variable(part)));
        let results: Vec<_> = result.into_iter().flat_map(Parts::iter).collect();
        match callee {
            Callee::Named(symbol) => self.b.call(symbol, &arguments, &results),
            Callee::At(address) => self.b.call_indirect(address, &arguments, &results),
        }
        result.into_iter().for_each(|parts| self.stack.push(parts.map(Held::Variable)));
    }

    fn call_indirect(&mut self, type_index: u32) {
        let (signature, number) = &self.source.types[type_index as usize];
        let index = self.pop();
        let offset = self.with(Op::Mul, index, ENTRY_BYTES as i32);
        let entry = self.b.binary(Op::Add, offset, self.b.symbol_address(self.instance.table, 0));
        let entry = Held::lasting(&self.b, entry);
        self.trap_if(self.with(Op::GeU, index, self.source.table_size.unwrap_or(0) as i32));
        self.trap_if(self.with(Op::Ne, self.b.load(Op::Load, entry.value(&self.b)), *number));
        let address = self.b.load(Op::Load, self.with(Op::Add, entry.value(&self.b), 4));
        self.call(Callee::At(address), signature);
    }
}
