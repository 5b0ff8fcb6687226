//! The symbols of a module's functions, and what it exports.

use crate::instance::{Global, Instance, Memory, Table, access};
use crate::runtime::results_buffer;
use crate::source::{Signature, Source};
use crate::{Error, Type, Value};
use burg::ir::{self, Builder, Module, Number, Op, Symbol};
use std::collections::BTreeMap;
use std::fmt::Write;
use wasmparser::ExternalKind;

/// An exported function, or a function that returns the value of an exported global.
#[derive(Clone, Debug)]
pub struct Export {
    symbol: String,
    signature: Signature,
    /// Whether an `i64` passes as its high and its low word.
    splits: bool,
}

impl Export {
    fn new(instance: &Instance<'_>, name: &str, signature: Signature) -> Self {
        let has_i64 =
            signature.parameters.iter().chain(signature.results.first()).any(|&ty| ty == Type::I64);
        let symbol = format!("{}_{}", instance.settings.name, escaped(name));
        Self { symbol, signature, splits: has_i64 && instance.address_type() == ir::Type::I32 }
    }

    /// Its name in the IR and for the linker: `wasm_`, then the export's name, in which each byte
    /// but a letter, a digit and `_` is written as `$` and two hexadecimal digits.
    pub fn symbol(&self) -> &str {
        &self.symbol
    }

    /// The types of its parameters.
    pub fn parameters(&self) -> &[Type] {
        &self.signature.parameters
    }

    /// The numbers that pass these values to it.
    pub fn arguments(&self, values: &[Value]) -> Vec<Number> {
        if self.splits {
            values.iter().flat_map(|value| value.numbers()).collect()
        } else {
            values.iter().map(|value| value.number()).collect()
        }
    }

    /// It returns its first result. These functions, if they are called next, return the others.
    pub fn further_results(&self) -> impl Iterator<Item = String> {
        (1..self.signature.results.len()).map(|position| format!("{}.{position}", self.symbol))
    }

    fn lowered(&self) -> ir::Signature {
        let ir::Signature { parameters, results, .. } = self.signature.lowered();
        let split = |types: Vec<ir::Type>| {
            let parts = |ty| {
                if self.splits && ty == ir::Type::I64 { vec![ir::Type::I32; 2] } else { vec![ty] }
            };
            Vec::from_iter(types.into_iter().flat_map(parts))
        };
        ir::Signature::new(split(parameters), split(results))
    }

    /// Defines it by a body, which is given the arguments and gives the first result.
    fn define(
        &self,
        module: &mut Module,
        body: impl FnOnce(&Builder<'_>, &[ir::Value]) -> Option<ir::Value>,
    ) -> Result<(), Error> {
        let symbol = module.declare_function(&self.symbol, self.lowered())?;
        let b = module.define_function(symbol);
        let mut parameters = (0..).map(|position| b.get(b.parameter(position)));
        let mut next = || parameters.next().expect("the positions never end");
        let arguments = self.signature.parameters.iter().map(|&ty| {
            if !(self.splits && ty == Type::I64) {
                return next();
            }
            let [high, low] = [next(), next()].map(|word| b.unary(Op::U32ToI64, word));
            b.binary(Op::OrI64, b.binary(Op::ShlI64, high, b.constant(32_i64)), low)
        });
        match body(&b, &arguments.collect::<Vec<_>>()) {
            Some(whole) if self.splits && b.type_of(whole) == Some(ir::Type::I64) => {
                b.ret(
                    &[b.binary(Op::ShrUI64, whole, b.constant(32_i64)), whole]
                        .map(|part| b.unary(Op::I64ToI32, part)),
                );
            }
            result => b.ret(result.as_slice()),
        }
        Ok(b.finish()?)
    }
}

/// What another instance gets that imports an export.
#[derive(Clone, Debug)]
pub(crate) enum Item {
    Function(Symbol, Signature),
    Global(Global),
    Memory(Memory),
    Table(Table),
}

/// Declares the functions that have bodies. One takes the name of its first export, if that needs
/// nothing of its own.
pub(crate) fn declare_functions(
    source: &Source<'_>,
    instance: &mut Instance<'_>,
    module: &mut Module,
) -> Result<(), Error> {
    let mut public = vec![None; source.functions.len()];
    for export in source.exports.iter().filter(|export| export.kind == ExternalKind::Func).rev() {
        let Export { symbol, splits, .. } =
            Export::new(instance, export.name, source.type_of(export.index).clone());
        public[export.index as usize] = (!splits).then_some(symbol);
    }
    for (index, public) in (0..).zip(public).skip(source.first_defined() as usize) {
        let private = || {
            instance.private_name(&format!(
                "f{index}_{}",
                escaped(source.names.get(&index).unwrap_or(&""))
            ))
        };
        let symbol = module.declare_function(
            &public.clone().unwrap_or_else(private),
            source.type_of(index).lowered(),
        )?;
        if public.is_none() {
            module.make_private(symbol);
        }
        instance.functions.push(symbol);
    }
    Ok(())
}

/// What a module exports: for calls from outside, and for later instances.
#[derive(Default)]
pub(crate) struct Exports {
    pub(crate) callable: BTreeMap<String, Export>,
    pub(crate) items: BTreeMap<String, Item>,
}

pub(crate) fn define(
    source: &Source<'_>,
    instance: &Instance<'_>,
    module: &mut Module,
) -> Result<Exports, Error> {
    let mut exports = Exports::default();
    for &wasmparser::Export { name, kind, index } in &source.exports {
        let item = match kind {
            ExternalKind::Func => {
                let (symbol, signature) =
                    (instance.functions[index as usize], source.type_of(index));
                exports
                    .callable
                    .insert(name.into(), function(instance, name, symbol, signature, module)?);
                Item::Function(symbol, signature.clone())
            }
            ExternalKind::Global => {
                let global = instance.globals[index as usize];
                let ty = global.initial().ty();
                let export = Export::new(
                    instance,
                    name,
                    Signature { parameters: Vec::new(), results: vec![ty] },
                );
                export.define(module, |b, _| {
                    Some(match global {
                        Global::Constant(value) => b.constant(value.number()),
                        Global::Mutable { address, .. } => b.load(
                            access(ty.ir()).0,
                            b.symbol_address(address.symbol, address.offset),
                        ),
                    })
                })?;
                exports.callable.insert(name.into(), export);
                Item::Global(global)
            }
            ExternalKind::Memory => Item::Memory(instance.memory.expect("the module is valid")),
            _ => Item::Table(instance.table.expect("tags have been refused")),
        };
        exports.items.insert(name.into(), item);
    }
    Ok(exports)
}

fn function(
    instance: &Instance<'_>,
    name: &str,
    callee: Symbol,
    signature: &Signature,
    module: &mut Module,
) -> Result<Export, Error> {
    let export = Export::new(instance, name, signature.clone());
    if module.name(callee) != export.symbol {
        export.define(module, |b, arguments| {
            let result = signature.results.first().map(|ty| b.variable(ty.ir()));
            b.call(callee, arguments, result.as_slice());
            result.map(|result| b.get(result))
        })?;
    }
    for ((symbol, &ty), offset) in
        export.further_results().zip(signature.results.iter().skip(1)).zip((0..).step_by(8))
    {
        let buffer = results_buffer(module)?;
        let getter = Export {
            symbol,
            ..Export::new(instance, name, Signature { parameters: Vec::new(), results: vec![ty] })
        };
        getter.define(module, |b, _| {
            Some(b.load(access(ty.ir()).0, b.symbol_address(buffer, offset)))
        })?;
    }
    Ok(export)
}

pub(crate) fn escaped(name: &str) -> String {
    name.bytes().fold(String::new(), |mut text, byte| {
        match byte.is_ascii_alphanumeric() || byte == b'_' {
            true => text.push(byte.into()),
            false => write!(text, "${byte:02x}").expect("a string takes any text"),
        }
        text
    })
}
