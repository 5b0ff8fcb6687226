//! What a module's functions share: memory, globals and the table.
//!
//! On a big-endian machine, memory lies backwards in static data, so that one load reads a
//! little-endian value: the `n` bytes at the address `a` start at `origin - a - n`. From the origin
//! upwards lie the number of pages in use and the globals, so one register reaches them all.
//!
//! On a guarded machine, memory is mapped when the program starts, between gigabytes that cannot be
//! touched. The static data then holds its address, in place of the memory itself.

use crate::source::{Constant, GlobalKind, Limits, MAX_PAGES, PAGE_BYTES, Signature, Source};
use crate::{Error, Machine, Settings, Value};
use burg::ir::{self, Datum, Module, Op, Symbol, SymbolOffset};
use std::collections::HashMap;
use wasmparser::Operator;

/// The distances from an origin to the number of pages, to the address of mapped memory, and to the
/// first global.
pub(crate) const PAGE_COUNT: i32 = 0;
pub(crate) const MAPPING: i32 = 8;
const GLOBALS: i32 = 16;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Memory {
    pub(crate) origin: SymbolOffset,
    pub(crate) limits: Limits,
    /// The pages that it has room for.
    pub(crate) room: u32,
}

/// An entry is two words: the number of the function's type, or 0 for none, and the function.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Table {
    pub(crate) symbol: Symbol,
    pub(crate) limits: Limits,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Global {
    Constant(Value),
    Mutable { initial: Value, address: SymbolOffset },
}

impl Global {
    pub(crate) fn initial(self) -> Value {
        let (Self::Constant(initial) | Self::Mutable { initial, .. }) = self;
        initial
    }
}

/// A number from 1 for each type of function. All instances in one program share them.
#[derive(Clone, Debug, Default)]
pub(crate) struct TypeNumbers(HashMap<Signature, i32>);

impl TypeNumbers {
    pub(crate) fn of(&mut self, signature: &Signature) -> i32 {
        let next = self.0.len() as i32 + 1;
        *self.0.entry(signature.clone()).or_insert(next)
    }
}

pub(crate) struct Instance<'s> {
    pub(crate) settings: &'s Settings,
    pub(crate) type_numbers: Vec<i32>,
    /// These start with what is imported.
    pub(crate) functions: Vec<Symbol>,
    pub(crate) globals: Vec<Global>,
    pub(crate) memory: Option<Memory>,
    pub(crate) table: Option<Table>,
    /// If code names data segments, each one's bytes, and the word that holds its present size.
    pub(crate) segments: Vec<(Symbol, SymbolOffset)>,
}

impl<'s> Instance<'s> {
    pub(crate) fn new(
        source: &Source<'_>,
        settings: &'s Settings,
        numbers: &mut TypeNumbers,
    ) -> Self {
        let type_numbers = source.types.iter().map(|ty| numbers.of(ty)).collect();
        let (functions, globals, segments) = Default::default();
        Self { settings, type_numbers, functions, globals, memory: None, table: None, segments }
    }

    pub(crate) fn machine(&self) -> Machine {
        self.settings.machine
    }

    pub(crate) fn address_type(&self) -> ir::Type {
        self.machine().layout().address_type()
    }

    pub(crate) fn word_bytes(&self) -> i32 {
        self.address_type().width() as i32 / 8
    }

    /// The name of one of its private symbols. Those of the only or last instance have no prefix.
    pub(crate) fn private_name(&self, name: &str) -> String {
        if self.settings.name == Settings::DEFAULT_NAME {
            name.into()
        } else {
            format!("{}.{name}", self.settings.name)
        }
    }

    pub(crate) fn private_data(
        &self,
        name: &str,
        contents: Vec<Datum>,
        module: &mut Module,
    ) -> Result<Symbol, Error> {
        let symbol = module.declare_data(&self.private_name(name), ir::Memory::Bytes)?;
        module.define_data(symbol, 8, contents)?;
        module.make_private(symbol);
        Ok(symbol)
    }

    pub(crate) fn evaluate(&self, constant: Constant) -> Value {
        match constant {
            Constant::Value(value) => value,
            Constant::Global(index) => self.globals[index as usize].initial(),
        }
    }

    /// Gives room to the globals, and to the memory if it is to have one of its own.
    pub(crate) fn define_state(
        &mut self,
        source: &Source<'_>,
        own_memory: Option<Limits>,
        module: &mut Module,
    ) -> Result<(), Error> {
        let room = own_memory.map_or(0, |limits| match limits.maximum {
            Some(maximum) => maximum.min(MAX_PAGES.into()) as u32,
            None if self.machine().is_guarded() || may_grow(source) => MAX_PAGES,
            None => limits.initial,
        });
        let below = if self.machine().is_guarded() { 0 } else { room * PAGE_BYTES };
        let segments = if source.counts_data { &source.data[..] } else { &[] };
        let above = GLOBALS as u32 + 8 * (source.globals.len() + segments.len()) as u32;
        let symbol = self.private_data("memory", vec![Datum::Zeros(below + above)], module)?;
        let origin = SymbolOffset { symbol, offset: below as i32 };
        self.memory = self.memory.or(own_memory.map(|limits| Memory { origin, limits, room }));

        let mut places =
            (origin.offset + GLOBALS..).step_by(8).map(|offset| SymbolOffset { symbol, offset });
        for (&(GlobalKind { is_mutable, .. }, initial), address) in
            source.globals.iter().zip(&mut places)
        {
            let initial = self.evaluate(initial);
            self.globals.push(if is_mutable {
                Global::Mutable { initial, address }
            } else {
                Global::Constant(initial)
            });
        }
        for ((number, segment), size) in segments.iter().enumerate().zip(places) {
            // An active segment has been dropped by the time that any code runs.
            let bytes = if segment.start.is_none() { segment.contents } else { &[] };
            let bytes = self.private_data(
                &format!("segment{number}"),
                vec![Datum::Bytes(bytes.into())],
                module,
            )?;
            self.segments.push((bytes, size));
        }
        Ok(())
    }
}

/// The load and the store of a whole value.
pub(crate) fn access(ty: ir::Type) -> (Op, Op) {
    match ty {
        ir::Type::F32 => (Op::LoadF32, Op::StoreF32),
        ir::Type::F64 => (Op::LoadF64, Op::StoreF64),
        ir::Type::I64 => (Op::LoadI64, Op::StoreI64),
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
