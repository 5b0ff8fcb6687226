//! From a module to a program.

use crate::assembler::Assembler;
use crate::frame::Frames;
use crate::link::{self, Program};
use crate::rules::C25;
use crate::{Error, calls};
use alloc::{boxed::Box, format, string::String, vec::Vec};
use burg::ir::{Datum, Definition, Function, Memory, Module, Op, Symbol, SymbolOffset, Type};
use burg::{Dag, Graph, Payload, Selection, Selector};
use core::fmt;

/// Compiles a whole module to machine words.
///
/// # Errors
///
/// If the module uses a type other than `i16`, byte memory or a symbol that it does not define,
/// if its calls recurse or nest more than 8 deep, or if its code or data does not fit 65,536 words.
pub fn compile(module: &Module) -> Result<Program, Error> {
    compile_with(module, |cover, asm| Ok(cover.schedule(asm)?))
}

type Cover<'a> = Selection<'a, C25, Dag<Op>>;
type Failure = Box<dyn core::error::Error>;

/// `schedule` gets each function's cheapest cover, which lets tests change it.
pub(crate) fn compile_with(
    module: &Module,
    mut schedule: impl for<'a> FnMut(Cover<'a>, &Assembler) -> Result<Cover<'a>, Failure>,
) -> Result<Program, Error> {
    for symbol in module.symbols() {
        check(module, symbol).map_err(|cause| Error::at(module, symbol, cause))?;
    }
    let (mut selector, mut frames, mut code) = (C25::default(), Frames::new(), Vec::new());
    for (symbol, function) in calls::callees_first(module)? {
        let mut asm = Assembler::new(symbol, function, &frames);
        let refuse = |cause: &dyn fmt::Display| Error::at(module, symbol, cause);
        asm.enter();
        let cover = selector.cover(function.dag(), function.roots(), &asm);
        let cover = schedule(cover.map_err(|e| refuse(&e))?, &asm).map_err(|e| refuse(&e))?;
        cover.reduce(&mut asm).map_err(|e| refuse(&e))?;
        let (frame, lines) = (asm.frame, asm.lines);
        frames.insert(symbol, frame);
        code.push((symbol, lines));
    }
    link::link(module, frames, code)
}

/// Refuses what no rule could cover, in the user's terms.
fn check(module: &Module, symbol: Symbol) -> Result<(), String> {
    match module.definition(symbol) {
        Definition::Function(function) => check_function(module, function),
        Definition::Data(data) if data.memory != Memory::Words => Err(NO_BYTES.into()),
        Definition::Data(data) => data.contents.iter().try_for_each(|datum| match datum {
            Datum::Address(address) => check_defined(module, address.symbol),
            _ => Ok(()),
        }),
        _ => Ok(()),
    }
}

const NO_BYTES: &str = "it is in byte memory, and the TMS320C25 addresses only words";

fn check_function(module: &Module, function: &Function) -> Result<(), String> {
    let dag = function.dag();
    let declared = function.variables().iter().chain(&function.signature().results);
    declared.copied().try_for_each(|ty| check_type(ty, "it declares"))?;
    if function.slots().iter().any(|slot| slot.memory != Memory::Words) {
        return Err(format!("it has a slot that the chip cannot hold: {NO_BYTES}"));
    }
    dag.nodes().try_for_each(|node| {
        let op = dag.op(node);
        let mut types = op.operand_types().iter().copied().chain(op.result_type());
        if let Some(ty) = types.find(|&ty| ty != Type::I16) {
            return check_type(ty, &format!("`{}` works on", op.name()));
        }
        match op {
            Op::SymbolWord => check_defined(module, SymbolOffset::unpack(dag.payload(node)).symbol),
            _ => Ok(()),
        }
    })?;
    calls::callees(function).try_for_each(|callee| check_defined(module, callee))
}

fn check_type(ty: Type, user: &str) -> Result<(), String> {
    let reason = match ty {
        Type::I16 => return Ok(()),
        Type::F32 | Type::F64 => "the TMS320C25 has no floating point",
        _ => "the TMS320C25 target computes only with i16",
    };
    Err(format!("{user} {}, and {reason}", ty.name()))
}

fn check_defined(module: &Module, symbol: Symbol) -> Result<(), String> {
    match module.definition(symbol) {
        Definition::Function(_) | Definition::Data(_) => Ok(()),
        _ => Err(format!(
            "{:?} is declared but not defined, and a TMS320C25 program is compiled whole",
            module.name(symbol)
        )),
    }
}
