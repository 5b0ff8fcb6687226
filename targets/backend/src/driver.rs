//! The code that calls a module's functions for the [runner](crate::Runner), and reports their results.
//!
//! It writes a *record* of two words for each result, and one for a call that has none. The first
//! record of all is 1 and 0, which shows the machine's byte order.

use crate::RunError;
use burg::ir::{Builder, Memory, Module, Number, Op, Signature, Symbol, Type, Value};
use std::format;
use std::vec::Vec;

/// How many calls one function of the driver makes, which keeps it quick to compile.
const CALLS_PER_PART: usize = 64;

/// Adds `__burg_main`. Also returns the result types of each call.
pub(crate) fn add(
    module: &Module,
    calls: &[(&str, &[Number])],
    startup: &str,
) -> Result<(Module, Vec<Vec<Type>>), RunError> {
    let (mut module, mut results, mut parts) = (module.clone(), Vec::new(), Vec::new());
    let put = module.declare_function("__burg_put", Signature::new([Type::I32; 2], []))?;
    if !startup.contains("__burg_put") {
        define_by_write(&mut module, put)?;
    }
    for (number, calls) in calls.chunks(CALLS_PER_PART).enumerate() {
        let part =
            module.declare_function(&format!("__burg_part{number}"), Signature::default())?;
        let b = module.define_function(part);
        for &(name, arguments) in calls {
            results.push(call(&b, name, arguments, put)?);
        }
        b.ret(&[]);
        b.finish()?;
        parts.push(part);
    }
    let main = module.declare_function("__burg_main", Signature::default())?;
    let b = module.define_function(main);
    b.call(put, &[b.constant(1), b.constant(0)], &[]);
    parts.into_iter().for_each(|part| b.call(part, &[], &[]));
    b.ret(&[]);
    b.finish()?;
    Ok((module, results))
}

/// Defines `__burg_put` for a toolchain that has `__burg_write`.
fn define_by_write(module: &mut Module, put: Symbol) -> Result<(), RunError> {
    let write = module
        .declare_function("__burg_write", Signature::new([module.layout().address_type()], []))?;
    let b = module.define_function(put);
    let record = b.slot(Memory::Bytes, 8, 8);
    for (position, offset) in [0, 4].into_iter().enumerate() {
        b.store(Op::Store, b.slot_address(record, offset), b.get(b.parameter(position)));
    }
    b.call(write, &[b.slot_address(record, 0)], &[]);
    b.ret(&[]);
    Ok(b.finish()?)
}

fn call(
    b: &Builder<'_>,
    name: &str,
    arguments: &[Number],
    put: Symbol,
) -> Result<Vec<Type>, RunError> {
    let callee = b.module().symbol(name);
    let signature = callee.and_then(|callee| b.module().definition(callee).signature());
    let (callee, signature) = callee
        .zip(signature)
        .ok_or_else(|| RunError::Call(format!("the module has no function {name:?}")))?;
    if !arguments.iter().map(|number| number.ty()).eq(signature.parameters.iter().copied()) {
        return Err(RunError::Call(format!("the arguments of {name:?} do not match {signature}")));
    }
    let variables: Vec<_> = signature.results.iter().map(|&ty| b.variable(ty)).collect();
    b.call(
        callee,
        &arguments.iter().map(|&number| b.constant(number)).collect::<Vec<_>>(),
        &variables,
    );
    for (&variable, &ty) in variables.iter().zip(&signature.results) {
        b.call(put, &words(b, b.get(variable), ty), &[]);
    }
    if variables.is_empty() {
        b.call(put, &[b.constant(0); 2], &[]);
    }
    Ok(signature.results.clone())
}

/// The high and the low word of a value's bits.
fn words(b: &Builder<'_>, value: Value, ty: Type) -> [Value; 2] {
    match ty {
        Type::I16 => [b.constant(0), b.unary(Op::Widen, value)],
        Type::F32 => [b.constant(0), b.unary(Op::F32Bits, value)],
        Type::F64 => [Op::F64HighBits, Op::F64LowBits].map(|op| b.unary(op, value)),
        Type::I64 => [b.binary(Op::ShrI64, value, b.constant(32_i64)), value]
            .map(|part| b.unary(Op::I64ToI32, part)),
        _ => [b.constant(0), value],
    }
}

/// The results of the calls whose records are all there.
pub(crate) fn read(output: &[u8], types: &[Vec<Type>]) -> Vec<Vec<Number>> {
    let word = if output.first() == Some(&1) { u32::from_le_bytes } else { u32::from_be_bytes };
    let words = output.as_chunks::<4>().0.as_chunks::<2>().0.iter().skip(1);
    let mut records = words.map(|&[high, low]| i64::from(word(high)) << 32 | i64::from(word(low)));
    let mut results_of = |types: &Vec<Type>| match types[..] {
        [] => records.next().map(|_| Vec::new()),
        _ => types.iter().map(|&ty| Some(Number::from_bits(ty, records.next()?))).collect(),
    };
    types.iter().map_while(&mut results_of).collect()
}
