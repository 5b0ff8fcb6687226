//! Translates one function: locals, globals and calls here, the other operators in their modules.

use crate::address::{Pointers, Words};
use crate::control::{Frame, Unreachable};
use crate::instance::{Global, Instance, access};
use crate::runtime::{self, Runtime, results_buffer};
use crate::source::{Signature, Source, pushed_constant};
use crate::stack::{Held, Stack};
use crate::{Error, Machine, Type};
use burg::ir::{Block, Builder, Op, Symbol, SymbolOffset, Value, Variable};
use wasmparser::Operator;

/// Whose function is being translated.
#[derive(Clone, Copy)]
pub(crate) enum Code<'a> {
    Module(&'a Source<'a>),
    /// It is one of the run-time system's, and works on the module's memory.
    Runtime,
}

impl<'a> Code<'a> {
    pub(crate) fn source(self) -> &'a Source<'a> {
        match self {
            Self::Module(source) => source,
            Self::Runtime => &runtime::SOURCE,
        }
    }
}

pub(crate) struct Translator<'a> {
    pub(crate) b: Builder<'a>,
    pub(crate) code: Code<'a>,
    pub(crate) instance: &'a Instance<'a>,
    pub(crate) runtime: &'a mut Runtime,
    pub(crate) stack: Stack,
    pub(crate) frames: Vec<Frame>,
    locals: Vec<Variable>,
    /// Holds the address from which memory is reached.
    pub(crate) origin: Variable,
    /// What is known of pointers, on a machine that needs to know.
    pub(crate) pointers: Option<Pointers>,
    /// The block that traps, once it is needed.
    pub(crate) trap: Option<Block>,
}

pub(crate) fn translate(
    code: Code<'_>,
    index: u32,
    b: Builder<'_>,
    instance: &Instance<'_>,
    runtime: &mut Runtime,
) -> Result<(), Error> {
    let source = code.source();
    let (signature, body) = (source.type_of(index), source.body(index));
    let place = |offset| match source.names.get(&index) {
        Some(name) => format!("function {index} {name:?}, at byte {offset:#x}"),
        None => format!("function {index}, at byte {offset:#x}"),
    };
    let mut locals: Vec<_> =
        (0..signature.parameters.len()).map(|position| b.parameter(position)).collect();
    for declaration in body.get_locals_reader()? {
        let (count, ty) = declaration?;
        let ty = Type::new(ty).map_err(|error| error.at(place(body.range().start)))?;
        locals.extend((0..count).map(|_| b.variable(ty.ir())));
    }
    let pointers = (instance.machine() == Machine::Riscv64)
        .then(|| Pointers::new(body, locals.len()))
        .transpose()?;
    let origin = b.variable(instance.address_type());
    let (stack, frames) = Default::default();
    let mut it = Translator {
        b,
        code,
        instance,
        runtime,
        stack,
        frames,
        locals,
        origin,
        pointers,
        trap: None,
    };
    it.find_origin();

    let mut operators = body.get_operators_reader()?.into_iter_with_offsets().peekable();
    let mut unreachable = Unreachable::default();
    it.enter_function(signature);
    while let Some((operator, offset)) = operators.next().transpose()? {
        if it.b.is_open() || unreachable.ends_at(&operator) {
            let next = operators.peek().and_then(|next| Some(&next.as_ref().ok()?.0));
            it.operator(&operator, next, offset as usize)
                .map_err(|error| error.at(place(offset)))?;
        }
        if let Some(error) = it.b.error() {
            return Err(Error::from(error.clone()).at(place(offset)));
        }
    }
    it.leave_function(signature.results.len())?;
    Ok(it.b.finish()?)
}

impl Translator<'_> {
    fn operator(
        &mut self,
        operator: &Operator<'_>,
        next: Option<&Operator<'_>>,
        position: usize,
    ) -> Result<(), Error> {
        match *operator {
            Operator::Nop => {}
            Operator::Drop => _ = self.stack.pop(),
            Operator::LocalGet { local_index } => {
                let value = self.b.get(self.locals[local_index as usize]);
                self.pointers.iter_mut().for_each(|pointers| pointers.read(local_index, value));
                self.push(value);
            }
            Operator::LocalSet { local_index } | Operator::LocalTee { local_index } => {
                let value = self.top();
                self.b.set(self.locals[local_index as usize], value);
                self.pointers.iter_mut().for_each(|pointers| pointers.assign(local_index, value));
                if matches!(operator, Operator::LocalSet { .. }) {
                    self.stack.pop();
                }
            }
            Operator::GlobalGet { global_index } => {
                self.push(match self.instance.globals[global_index as usize] {
                    Global::Constant(value) => self.b.constant(value.number()),
                    Global::Mutable { initial, address } => {
                        self.b.load(access(initial.ty().ir()).0, self.state(address))
                    }
                })
            }
            Operator::GlobalSet { global_index } => {
                let Global::Mutable { initial, address } =
                    self.instance.globals[global_index as usize]
                else {
                    unreachable!("the module is valid")
                };
                let value = self.pop();
                self.before_effect();
                self.b.store(access(initial.ty().ir()).1, self.state(address), value);
            }
            Operator::Call { function_index } => match self.code {
                Code::Module(source) => self.call_symbol(
                    self.instance.functions[function_index as usize],
                    source.type_of(function_index),
                )?,
                Code::Runtime => self.call_within_runtime(function_index)?,
            },
            Operator::CallIndirect { type_index, .. } => self.call_indirect(type_index)?,
            _ if let Some(value) = pushed_constant(operator) => {
                self.stack.push(Held::Constant(value.number()))
            }
            _ if self.numeric(operator, next)
                || self.memory(operator)?
                || self.control(operator, position)? => {}
            _ => return Err(Error::unsupported(format!("`{}`", runtime::name(operator)))),
        }
        Ok(())
    }

    pub(crate) fn push(&mut self, value: Value) {
        self.stack.push(Held::Value(value));
    }

    pub(crate) fn pop(&mut self) -> Value {
        self.stack.pop().value(&self.b)
    }

    pub(crate) fn top(&self) -> Value {
        self.stack.top().value(&self.b)
    }

    /// The top so many operands, the lowest first.
    pub(crate) fn pop_many(&mut self, count: usize) -> Vec<Value> {
        let values = self.stack.topmost(count).iter().map(|held| held.value(&self.b)).collect();
        self.stack.truncate(self.stack.height() - count);
        values
    }

    /// `op(a, k)`, with the constant of the type of `a`.
    pub(crate) fn with(&self, op: Op, a: Value, k: i64) -> Value {
        self.b.binary(op, a, self.b.constant(burg::ir::Number::from_bits(op.operand_types()[1], k)))
    }

    /// The address of a global or the like. Where it lies beside memory, that is the nearer way to it.
    pub(crate) fn state(&self, address: SymbolOffset) -> Value {
        match self.instance.memory {
            Some(memory)
                if memory.origin.symbol == address.symbol
                    && !self.instance.machine().is_guarded() =>
            {
                self.with(
                    Op::Add,
                    self.b.get(self.origin),
                    (address.offset - memory.origin.offset).into(),
                )
            }
            _ => self.b.symbol_address(address.symbol, address.offset),
        }
    }

    pub(crate) fn call_symbol(
        &mut self,
        callee: Symbol,
        signature: &Signature,
    ) -> Result<(), Error> {
        self.call(signature, |b, arguments, results| b.call(callee, arguments, results))
    }

    fn call(
        &mut self,
        signature: &Signature,
        emit: impl FnOnce(&Builder<'_>, &[Value], &[Variable]),
    ) -> Result<(), Error> {
        let arguments = self.pop_many(signature.parameters.len());
        let first = signature.results.first().map(|ty| self.b.variable(ty.ir()));
        self.before_effect();
        emit(&self.b, &arguments, first.as_slice());
        first.into_iter().for_each(|variable| self.stack.push(Held::Variable(variable)));
        for (ty, offset) in signature.results.iter().skip(1).zip((0..).step_by(8)) {
            let buffer = results_buffer(self.b.module_mut())?;
            self.push(self.b.load(access(ty.ir()).0, self.b.symbol_address(buffer, offset)));
        }
        Ok(())
    }

    fn call_indirect(&mut self, type_index: u32) -> Result<(), Error> {
        let (table, word) =
            (self.instance.table.expect("the module is valid"), self.instance.word_bytes());
        let (index, words) = (self.pop(), Words(self.instance.address_type()));
        let offset = self.with(Op::Mul, index, 2 * i64::from(word));
        let entry = Held::lasting(
            &self.b,
            words.index(&self.b, self.b.symbol_address(table.symbol, 0), offset),
        );
        self.trap_if(self.with(Op::GeU, index, table.limits.initial.into()));
        let number = self.instance.type_numbers[type_index as usize];
        self.trap_if(self.with(Op::Ne, self.b.load(Op::Load, entry.value(&self.b)), number.into()));
        let address =
            self.b.load(access(words.0).0, words.offset(&self.b, entry.value(&self.b), word));
        self.call(&self.code.source().types[type_index as usize], |b, arguments, results| {
            b.call_indirect(address, arguments, results)
        })
    }
}
