//! The interpreter's memories, which know where each piece of data and each slot ends.

use super::evaluate::{unsigned, wrap};
use super::{Datum, Definition, Fault, Memory, Module, Op, Symbol, SymbolOffset};
use alloc::vec;
use alloc::vec::Vec;

/// Functions lie 4 bytes apart from here, clear of all data.
const CODE: u64 = 0xf000_0000;

struct Object {
    address: u64,
    bytes: Vec<u8>,
    external: Option<Symbol>,
}

/// Both memories: for each, its objects in order of address, slots after data.
pub(super) struct Memories<'m> {
    module: &'m Module,
    objects: [Vec<Object>; 2],
    symbols: Vec<u64>,
}

impl<'m> Memories<'m> {
    pub(super) fn new(module: &'m Module) -> Self {
        let mut this = Self { module, objects: Default::default(), symbols: Vec::new() };
        for symbol in module.symbols() {
            let address = match module.definition(symbol) {
                Definition::Data(data) => {
                    let bytes = vec![0; data.size as usize * data.memory.unit_bytes()];
                    this.add(data.memory, data.align, bytes, None)
                }
                &Definition::ExternalData(memory) => this.add(memory, 8, Vec::new(), Some(symbol)),
                _ => CODE + 4 * u64::from(symbol.0),
            };
            this.symbols.push(address);
        }
        for (symbol, data) in module.data() {
            let (object, mut at) = (this.data_position(symbol), 0);
            for datum in &data.contents {
                let size = datum.size(data.memory) as usize * data.memory.unit_bytes();
                let bytes = match datum {
                    Datum::Bytes(bytes) => bytes.clone(),
                    Datum::Words(words) => words.iter().flat_map(|w| w.to_be_bytes()).collect(),
                    Datum::Address(to) => this.address(*to).to_be_bytes()[8 - size..].into(),
                    Datum::Zeros(_) => Vec::new(),
                };
                let target = &mut this.objects[data.memory as usize][object].bytes;
                target[at..at + bytes.len()].copy_from_slice(&bytes);
                at += size;
            }
        }
        this
    }

    /// Leaves a gap before the object, so that running off the one before is noticed.
    fn add(&mut self, memory: Memory, align: u32, bytes: Vec<u8>, external: Option<Symbol>) -> u64 {
        let objects = &mut self.objects[memory as usize];
        let units = |object: &Object| (object.bytes.len() / memory.unit_bytes()) as u64;
        let end = objects.last().map_or(0, |last| last.address + units(last));
        let gap = if memory == Memory::Bytes { 64 } else { 1 };
        let address = (end + gap).next_multiple_of(align.into());
        objects.push(Object { address, bytes, external });
        address
    }

    /// Adds a slot, filled with a pattern that a program is unlikely to rely on.
    pub(super) fn push_slot(&mut self, slot: &super::StackSlot) -> Result<i64, Fault> {
        let bytes = vec![0xa5; slot.size as usize * slot.memory.unit_bytes()];
        let address = self.add(slot.memory, slot.align, bytes, None);
        let limit = if slot.memory == Memory::Bytes { CODE } else { 1 << 16 };
        let fits = address + u64::from(slot.size) <= limit;
        if fits { Ok(address as i64) } else { Err(Fault::StackOverflow) }
    }

    pub(super) fn mark(&self) -> [usize; 2] {
        [self.objects[0].len(), self.objects[1].len()]
    }

    /// Removes the slots that were pushed since `mark`.
    pub(super) fn release(&mut self, mark: [usize; 2]) {
        self.objects.iter_mut().zip(mark).for_each(|(objects, count)| objects.truncate(count));
    }

    pub(super) fn address(&self, at: SymbolOffset) -> i64 {
        self.symbols[at.symbol.index()] as i64 + i64::from(at.offset)
    }

    pub(super) fn function_at(&self, address: u32) -> Option<Symbol> {
        let index = (u64::from(address).checked_sub(CODE)? / 4) as u32;
        (self.symbols.get(index as usize) == Some(&address.into())).then_some(Symbol(index))
    }

    fn data_position(&self, symbol: Symbol) -> usize {
        let objects = &self.objects[self.module.definition(symbol).memory() as usize];
        objects.partition_point(|object| object.address < self.symbols[symbol.index()])
    }

    pub(super) fn data(&self, symbol: Symbol) -> Option<&[u8]> {
        let Definition::Data(data) = self.module.definition(symbol) else { return None };
        Some(&self.objects[data.memory as usize][self.data_position(symbol)].bytes)
    }

    pub(super) fn load(&mut self, op: Op, address: i64) -> Result<i64, Fault> {
        let bytes = self.access(op, address)?;
        let bits = bytes.iter().fold(0, |bits, &byte| bits << 8 | i64::from(byte));
        Ok(match op {
            Op::Load8 => (bits as i8).into(),
            Op::Load16 | Op::LoadI16 | Op::LoadWord => wrap(super::Type::I16, bits),
            Op::Load => wrap(super::Type::I32, bits),
            _ => bits,
        })
    }

    pub(super) fn store(&mut self, op: Op, address: i64, bits: i64) -> Result<(), Fault> {
        let bytes = self.access(op, address)?;
        bytes.copy_from_slice(&bits.to_be_bytes()[8 - bytes.len()..]);
        Ok(())
    }

    fn access(&mut self, op: Op, address: i64) -> Result<&mut [u8], Fault> {
        use Op::*;
        let (memory, units) = match op {
            LoadWord | StoreWord => (Memory::Words, 1),
            Load8 | Load8U | Store8 => (Memory::Bytes, 1),
            Load16 | Load16U | LoadI16 | Store16 | StoreI16 => (Memory::Bytes, 2),
            LoadF64 | StoreF64 => (Memory::Bytes, 8),
            _ => (Memory::Bytes, 4),
        };
        let address = unsigned(memory.address_type(), address) as u32;
        let objects = &mut self.objects[memory as usize];
        let after = objects.partition_point(|object| object.address <= address.into());
        let object = &mut objects[after.checked_sub(1).ok_or(Fault::OutOfBounds(address))?];
        if let Some(symbol) = object.external {
            return Err(Fault::External(self.module.name(symbol).into()));
        }
        if !(address as usize).is_multiple_of(units) {
            return Err(Fault::Misaligned(address));
        }
        let start = (u64::from(address) - object.address) as usize * memory.unit_bytes();
        let rest = object.bytes.get_mut(start..);
        let bytes = rest.and_then(|rest| rest.get_mut(..units * memory.unit_bytes()));
        bytes.ok_or(Fault::OutOfBounds(address))
    }
}
