//! What a module's functions share: memory, globals and the table.
//!
//! Memory lies backwards, so that a little-endian value is read by one big-endian load: the `n`
//! bytes at the address `a` start at `origin - a - n`. From the origin upwards lie the number of
//! pages in use and the globals, so one register reaches them all.

use crate::source::{PAGE_BYTES, Source};
use crate::stack::Parts;
use crate::{Alignment, Error, Program, Value};
use burg::ir::{self, Builder, Datum, Memory, Module, Number, Op, Signature, Symbol, SymbolOffset};
use wasmparser::Operator;

/// A table's entry is the number of the function's type, or 0 for none, and the function.
pub(crate) const ENTRY_BYTES: u32 = 8;

pub(crate) struct Instance {
    pub(crate) functions: Vec<Symbol>,
    pub(crate) alignment: Alignment,
    pub(crate) origin: SymbolOffset,
    /// The pages that memory has room for.
    pub(crate) pages: u32,
    pub(crate) table: Symbol,
}

/// A global's distance from the origin.
pub(crate) fn global_offset(index: u32) -> i32 {
    8 + 8 * index as i32
}

pub(crate) fn read_global(
    b: &Builder<'_>,
    origin: ir::Value,
    source: &Source<'_>,
    index: u32,
) -> Parts<ir::Value> {
    let global = &source.globals[index as usize];
    let mut parts = (global_offset(index)..).step_by(4).zip(global.initial.numbers());
    Parts::of(global.initial.ty(), |ty| match parts.next().expect("each part has a number") {
        (_, initial) if !global.is_mutable => b.constant(initial),
        (offset, _) => b.load(access(ty).0, b.binary(Op::Add, origin, b.constant(offset))),
    })
}

impl Instance {
    pub(crate) fn define(
        source: &Source<'_>,
        functions: Vec<Symbol>,
        alignment: Alignment,
        module: &mut Module,
    ) -> Result<Self, Error> {
        let pages = source.pages.clone().unwrap_or(0..0);
        let pages = if pages.is_empty() || !may_grow(source) { pages.start } else { pages.end };
        let (below, above) = (pages * PAGE_BYTES, global_offset(source.globals.len() as u32));
        let memory = private_data("memory", vec![Datum::Zeros(below + above as u32)], module)?;
        let table = private_data("table", table(source, &functions), module)?;
        let origin = SymbolOffset { symbol: memory, offset: below as i32 };
        let instance = Self { functions, alignment, origin, pages, table };
        instance.define_initializer(source, module)?;
        Ok(instance)
    }

    /// Memory starts as zeros and is filled by code, so that it takes no room in a file.
    fn define_initializer(&self, source: &Source<'_>, module: &mut Module) -> Result<(), Error> {
        let symbol = module.declare_function(Program::INITIALIZE, Signature::default())?;
        let mut b = module.define_function(symbol);
        for (start, mut bytes) in runs(&source.segments) {
            bytes.reverse();
            let (name, size) = (format!("data{start}"), bytes.len() as i32);
            let data = private_data(&name, vec![Datum::Bytes(bytes)], b.module_mut())?;
            copy(&b, self.address(&b, -(start as i32) - size), data, size);
        }
        let pages = source.pages.as_ref().map_or(0, |pages| pages.start as i32);
        let globals = (0..).zip(&source.globals).filter(|(_, global)| global.is_mutable);
        let globals = globals.map(|(index, global)| (global_offset(index), global.initial));
        for (offset, value) in globals.chain([(0, Value::I32(pages))]) {
            for (offset, number) in (offset..).step_by(4).zip(value.numbers()) {
                b.store(access(number.ty()).1, self.address(&b, offset), b.constant(number));
            }
        }
        if let Some(start) = source.start {
            b.call(self.functions[start as usize], &[], &[]);
        }
        b.ret(&[]);
        Ok(b.finish()?)
    }

    /// The address at this distance from the origin.
    pub(crate) fn address(&self, b: &Builder<'_>, offset: i32) -> ir::Value {
        b.symbol_address(self.origin.symbol, self.origin.offset + offset)
    }
}

/// The load and the store of a whole value.
pub(crate) fn access(ty: ir::Type) -> (Op, Op) {
    match ty {
        ir::Type::F32 => (Op::LoadF32, Op::StoreF32),
        ir::Type::F64 => (Op::LoadF64, Op::StoreF64),
        _ => (Op::Load, Op::Store),
    }
}

fn may_grow(source: &Source<'_>) -> bool {
    // Few bodies hold the operator's two bytes, and only those need decoding.
    let suspects =
        source.bodies.iter().filter(|body| body.as_bytes().windows(2).any(|it| it == [0x40, 0]));
    let bodies = suspects.filter_map(|body| body.get_operators_reader().ok());
    bodies.flatten().any(|operator| matches!(operator, Ok(Operator::MemoryGrow { .. })))
}

fn private_data(name: &str, contents: Vec<Datum>, module: &mut Module) -> Result<Symbol, Error> {
    let symbol = module.declare_data(name, Memory::Bytes)?;
    module.define_data(symbol, 8, contents)?;
    module.make_private(symbol);
    Ok(symbol)
}

fn table(source: &Source<'_>, functions: &[Symbol]) -> Vec<Datum> {
    let (mut contents, mut next) = (Vec::new(), 0);
    for (&position, &function) in &source.elements {
        contents.extend([
            Datum::Zeros((position - next) * ENTRY_BYTES),
            Datum::Bytes(source.type_of(function).1.to_be_bytes().into()),
            Datum::Address(SymbolOffset { symbol: functions[function as usize], offset: 0 }),
        ]);
        next = position + 1;
    }
    contents.push(Datum::Zeros((source.table_size.unwrap_or(0) - next) * ENTRY_BYTES));
    contents
}

/// The segments as disjoint runs of whole words, each with its address. Later segments win.
fn runs(segments: &[(u32, &[u8])]) -> Vec<(u32, Vec<u8>)> {
    let segments: Vec<_> = segments.iter().filter(|(_, bytes)| !bytes.is_empty()).collect();
    let mut sorted = segments.clone();
    sorted.sort_unstable_by_key(|(start, _)| *start);
    let mut runs: Vec<(u32, Vec<u8>)> = Vec::new();
    for &&(start, bytes) in &sorted {
        if runs.last().is_none_or(|(first, run)| first + (run.len() as u32) < start & !3) {
            runs.push((start & !3, Vec::new()));
        }
        let (first, run) = runs.last_mut().expect("there is a run by now");
        let end = (start - *first) as usize + bytes.len();
        run.resize(run.len().max(end.next_multiple_of(4)), 0);
    }
    for &&(start, bytes) in &segments {
        let position = runs.partition_point(|&(first, _)| first <= start) - 1;
        let (first, run) = &mut runs[position];
        run[(start - *first) as usize..][..bytes.len()].copy_from_slice(bytes);
    }
    runs
}

/// Emits a loop that copies `size` bytes, which are one or more words.
fn copy(b: &Builder<'_>, destination: ir::Value, data: Symbol, size: i32) {
    let (to, from) = (b.variable(ir::Type::I32), b.variable(ir::Type::I32));
    let (again, done) = (b.block(), b.block());
    b.set(to, destination);
    b.set(from, b.symbol_address(data, 0));
    b.jump(again);
    b.begin(again);
    b.store(Op::Store, b.get(to), b.load(Op::Load, b.get(from)));
    for pointer in [to, from] {
        b.set(pointer, b.binary(Op::Add, b.get(pointer), b.constant(Number::I32(4))));
    }
    b.branch(Op::BranchNe, b.get(from), b.symbol_address(data, size), again, done);
    b.begin(done);
}
