//! The function that sets an instance up: it fills memory, globals and the table, and runs the start
//! function. Memory starts as zeros and is filled by code, so that it takes no room in a file.

use crate::address::{GUARD_ABOVE, GUARD_BELOW, Words};
use crate::instance::{Global, Instance, MAPPING, Memory, PAGE_COUNT, Table, access};
use crate::runtime::c_function;
use crate::source::{Constant, Limits, PAGE_BYTES, Source};
use crate::{Error, Value};
use burg::ir::{self, Builder, Datum, Module, Op, Signature, Symbol, SymbolOffset, Type};
use std::collections::BTreeMap;

/// `PROT_READ | PROT_WRITE`.
pub(crate) const READ_AND_WRITE: i32 = 3;
/// `MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE`.
const ANONYMOUS: i32 = 0x4022;

/// What an instance makes for itself, and does not take from another.
#[derive(Clone, Copy)]
pub(crate) struct Own {
    pub(crate) memory: Option<Limits>,
    pub(crate) table: Option<Limits>,
}

pub(crate) fn define(
    source: &Source<'_>,
    instance: &mut Instance<'_>,
    own: Own,
    module: &mut Module,
) -> Result<Symbol, Error> {
    let size =
        own.table.or(instance.table.map(|table| table.limits)).map_or(0, |limits| limits.initial);
    let mut entries = BTreeMap::new();
    for segment in &source.elements {
        let Some(start) = segment.start else { continue };
        entries.extend(
            (place(instance, start, segment.contents.len(), size, "table")?..)
                .zip(segment.contents.iter().copied()),
        );
    }
    if let Some(limits) = own.table {
        let contents = table_contents(source, instance, std::mem::take(&mut entries), size);
        instance.table =
            Some(Table { symbol: instance.private_data("table", contents, module)?, limits });
    }

    let symbol = module.declare_function(
        &format!("initialize_{}", instance.settings.name),
        Signature::default(),
    )?;
    let mut b = module.define_function(symbol);
    if let Some(table) = instance.table {
        entries.into_iter().for_each(|(position, function)| {
            set_entry(&b, source, instance, table, position, function)
        });
    }
    if let Some(memory) = instance.memory {
        if own.memory.is_some() {
            make_memory(&mut b, instance, memory)?;
        }
        fill_memory(&mut b, source, instance, memory)?;
    }
    let at = |address: SymbolOffset| b.symbol_address(address.symbol, address.offset);
    for global in &instance.globals[instance.globals.len() - source.globals.len()..] {
        if let Global::Mutable { initial, address } = *global {
            b.store(access(initial.ty().ir()).1, at(address), b.constant(initial.number()));
        }
    }
    for (&(_, size), segment) in
        instance.segments.iter().zip(&source.data).filter(|(_, segment)| segment.start.is_none())
    {
        b.store(Op::Store, at(size), b.constant(segment.contents.len() as i32));
    }
    if let Some(start) = source.start {
        b.call(instance.functions[start as usize], &[], &[]);
    }
    b.ret(&[]);
    b.finish()?;
    Ok(symbol)
}

/// Where a segment of this length starts, in a memory or a table of this size.
fn place(
    instance: &Instance<'_>,
    start: Constant,
    length: usize,
    size: u32,
    within: &str,
) -> Result<u32, Error> {
    let Value::I32(start) = instance.evaluate(start) else { unreachable!("the module is valid") };
    let (start, end) = (start as u32, u64::from(start as u32) + length as u64);
    if end > size.into() {
        return Err(Error::Invalid(format!(
            "the segment at {start}..{end} does not fit a {within} of size {size}"
        )));
    }
    Ok(start)
}

fn type_number(source: &Source<'_>, instance: &Instance<'_>, function: u32) -> i32 {
    instance.type_numbers[source.functions[function as usize] as usize]
}

fn table_contents(
    source: &Source<'_>,
    instance: &Instance<'_>,
    entries: BTreeMap<u32, Option<u32>>,
    size: u32,
) -> Vec<Datum> {
    let (mut contents, mut next, word) = (Vec::new(), 0, instance.word_bytes() as u32);
    for (position, function) in
        entries.into_iter().filter_map(|(position, entry)| Some((position, entry?)))
    {
        let number = type_number(source, instance, function);
        let is_little_endian = instance.machine().layout().is_little_endian();
        contents.extend([
            Datum::Zeros((position - next) * 2 * word),
            Datum::Bytes(
                if is_little_endian { number.to_le_bytes() } else { number.to_be_bytes() }.into(),
            ),
            Datum::Zeros(word - 4),
            Datum::Address(SymbolOffset {
                symbol: instance.functions[function as usize],
                offset: 0,
            }),
        ]);
        next = position + 1;
    }
    contents.push(Datum::Zeros((size - next) * 2 * word));
    contents
}

/// Writes an entry of another instance's table.
fn set_entry(
    b: &Builder<'_>,
    source: &Source<'_>,
    instance: &Instance<'_>,
    table: Table,
    position: u32,
    function: Option<u32>,
) {
    let field = |index: i32| {
        b.symbol_address(table.symbol, (2 * position as i32 + index) * instance.word_bytes())
    };
    b.store(
        Op::Store,
        field(0),
        b.constant(function.map_or(0, |function| type_number(source, instance, function))),
    );
    if let Some(function) = function {
        b.store(
            access(instance.address_type()).1,
            field(1),
            b.symbol_address(instance.functions[function as usize], 0),
        );
    }
}

fn make_memory(b: &mut Builder<'_>, instance: &Instance<'_>, memory: Memory) -> Result<(), Error> {
    let SymbolOffset { symbol, offset } = memory.origin;
    b.store(
        Op::Store,
        b.symbol_address(symbol, offset + PAGE_COUNT),
        b.constant(memory.limits.initial as i32),
    );
    if !instance.machine().is_guarded() {
        return Ok(());
    }
    let (int, long) = (Type::I32, Type::I64);
    let mmap = c_function(
        b.module_mut(),
        "mmap",
        Signature::new([long, long, int, int, int, long], [long]),
    )?;
    let mprotect = mprotect(b.module_mut())?;
    let (mapping, failure) = (b.variable(long), b.variable(int));
    let arguments = [
        0_i64.into(),
        (GUARD_BELOW + GUARD_ABOVE).into(),
        0.into(),
        ANONYMOUS.into(),
        (-1).into(),
        0_i64.into(),
    ];
    b.call(mmap, &arguments.map(|number: ir::Number| b.constant(number)), &[mapping]);
    let (mapped, ready, stop) = (b.block(), b.block(), b.block());
    b.branch(Op::BranchLtI64, b.get(mapping), b.constant(0_i64), stop, mapped);
    b.begin(mapped);
    let start = b.binary(Op::AddI64, b.get(mapping), b.constant(GUARD_BELOW));
    b.store(Op::StoreI64, b.symbol_address(symbol, offset + MAPPING), start);
    let size = i64::from(memory.limits.initial * PAGE_BYTES);
    // qemu takes an empty range for a failure.
    if size > 0 {
        b.call(mprotect, &[start, b.constant(size), b.constant(READ_AND_WRITE)], &[failure]);
    }
    b.branch_if(b.get(failure), stop, ready);
    b.begin(stop);
    b.trap();
    b.begin(ready);
    Ok(())
}

pub(crate) fn mprotect(module: &mut Module) -> Result<Symbol, Error> {
    c_function(module, "mprotect", Signature::new([Type::I64, Type::I64, Type::I32], [Type::I32]))
}

fn fill_memory(
    b: &mut Builder<'_>,
    source: &Source<'_>,
    instance: &Instance<'_>,
    memory: Memory,
) -> Result<(), Error> {
    let words = Words(instance.address_type());
    for (number, segment) in source.data.iter().enumerate() {
        let (Some(start), mut bytes) = (segment.start, segment.contents.to_vec()) else { continue };
        let size = bytes.len() as i32;
        let start =
            place(instance, start, bytes.len(), memory.limits.initial * PAGE_BYTES, "memory")?
                as i32;
        let SymbolOffset { symbol, offset } = memory.origin;
        // The origin, and mapped memory, start at a multiple of 8.
        let (base, distance) = if instance.machine().is_guarded() {
            (None, start)
        } else {
            bytes.reverse();
            (Some(symbol), -start - size)
        };
        let skew = distance.rem_euclid(8);
        let data = instance.private_data(
            &format!("data{number}"),
            vec![Datum::Zeros(skew as u32), Datum::Bytes(bytes)],
            b.module_mut(),
        )?;
        let origin = match base {
            Some(symbol) => b.symbol_address(symbol, offset),
            None => b.load(Op::LoadI64, b.symbol_address(symbol, offset + MAPPING)),
        };
        let copy = Copier { b, words, data, to: b.variable(words.0), from: b.variable(words.0) };
        b.set(copy.to, words.offset(b, origin, distance));
        b.set(copy.from, b.symbol_address(data, skew));
        let (end, word) = (skew + size, instance.word_bytes());
        let (first_word, last_word) = (((skew + word - 1) & -word).min(end), end & -word);
        copy.range(skew..first_word, 1, (Op::Load8U, Op::Store8));
        copy.range(first_word..last_word, word, access(words.0));
        copy.range(first_word.max(last_word)..end, 1, (Op::Load8U, Op::Store8));
    }
    Ok(())
}

/// Copies from static data to an address that is aligned alike.
struct Copier<'a> {
    b: &'a Builder<'a>,
    words: Words,
    data: Symbol,
    to: ir::Variable,
    from: ir::Variable,
}

impl Copier<'_> {
    /// Emits a loop that copies this part of the data, so many bytes at a time.
    fn range(&self, part: std::ops::Range<i32>, step: i32, (load, store): (Op, Op)) {
        let Self { b, words, data, to, from } = *self;
        if part.is_empty() {
            return;
        }
        let (again, done) = (b.block(), b.block());
        b.jump(again);
        b.begin(again);
        b.store(store, b.get(to), b.load(load, b.get(from)));
        for pointer in [to, from] {
            b.set(pointer, words.offset(b, b.get(pointer), step));
        }
        let differs = if words.0 == Type::I64 { Op::BranchNeI64 } else { Op::BranchNe };
        b.branch(differs, b.get(from), b.symbol_address(data, part.end), again, done);
        b.begin(done);
    }
}
