//! The interpreter's two memories.
//!
//! An access outside one piece of data or one slot is undefined, and must be reported. So a memory
//! is not one array, but a list of *objects* in order of address, with a gap before each. Data
//! comes first. Slots are added after it when a function is entered, and removed when it returns.

use crate::ids::IdVec;
use crate::ir::fault::Fault;
use crate::ir::function::StackSlot;
use crate::ir::kinds::Format;
use crate::ir::module::{Data, Datum, Definition, Module};
use crate::ir::payload::{Symbol, SymbolOffset};
use crate::ir::types::{Memory, MemoryLayout, PerMemory};
use alloc::vec;
use alloc::vec::Vec;

/// The address of symbol 0, if that is a function. It is clear of all data.
const CODE_START: u64 = 0xf000_0000;

/// The distance between the addresses of functions whose symbols follow each other.
const CODE_STRIDE: u64 = 4;

/// The units left free before each object, so that running off the one before it is noticed.
const GAP: PerMemory<u64> = PerMemory { bytes: 64, words: 1 };

/// The address at which slots must end.
const SLOT_LIMIT: PerMemory<u64> = PerMemory { bytes: CODE_START, words: 1 << 16 };

/// What a new slot is filled with. A program is unlikely to rely on it, as it might on zero.
const SLOT_FILLER: u8 = 0xa5;

/// The alignment of external data, which suits every access.
const EXTERNAL_ALIGN: u32 = 8;

/// A piece of data or a slot.
struct Object {
    address: u64,
    bytes: Vec<u8>,
    /// Its symbol, if it is data that the module only declares. It then has no bytes.
    external: Option<Symbol>,
    is_read_only: bool,
}

/// The number of objects that each memory had at some time.
#[derive(Clone, Copy)]
pub(super) struct Mark(PerMemory<usize>);

pub(super) struct Memories<'m> {
    module: &'m Module,
    objects: PerMemory<Vec<Object>>,
    addresses: IdVec<Symbol, u64>,
}

impl<'m> Memories<'m> {
    pub(super) fn new(module: &'m Module) -> Self {
        let mut memories = Self { module, objects: PerMemory::default(), addresses: IdVec::new() };
        // Data may hold the address of a later symbol, so all are placed before any is filled.
        for symbol in module.symbols() {
            let address = memories.place(symbol);
            memories.addresses.push(address);
        }
        for (symbol, data) in module.data() {
            memories.fill(symbol, data);
        }
        memories
    }

    /// Chooses a symbol's address. If it is data, it gets an object full of zeros.
    fn place(&mut self, symbol: Symbol) -> u64 {
        match self.module.definition(symbol) {
            Definition::Data(data) => {
                let bytes = vec![0; data.memory.bytes_in(data.size)];
                self.add_object(data.memory, data.align, bytes, None)
            }
            &Definition::ExternalData(memory) => {
                self.add_object(memory, EXTERNAL_ALIGN, Vec::new(), Some(symbol))
            }
            Definition::Function(_) | Definition::ExternalFunction(_) => {
                CODE_START + CODE_STRIDE * u64::from(symbol.0)
            }
        }
    }

    /// Gives data its initial contents.
    fn fill(&mut self, symbol: Symbol, data: &Data) {
        let position = self.position_of_data(symbol, data.memory);
        let order = self.byte_order(data.memory);
        let object = &mut self.objects[data.memory][position];
        object.is_read_only = data.is_read_only;
        let mut unfilled = object.bytes.as_mut_slice();
        for datum in &data.contents {
            let length = data.memory.bytes_in(datum.size(data.memory) as u32);
            let (target, rest) = unfilled.split_at_mut(length);
            unfilled = rest;
            match datum {
                Datum::Bytes(bytes) => target.copy_from_slice(bytes),
                Datum::Words(words) => {
                    for (pair, word) in target.chunks_exact_mut(2).zip(words) {
                        pair.copy_from_slice(&word.to_be_bytes());
                    }
                }
                Datum::Address(to) | Datum::WideAddress(to) => {
                    order.write(target, resolve(&self.addresses, *to))
                }
                Datum::Zeros(_) => {}
            }
        }
    }

    /// Adds an object after all others of its memory, and returns its address.
    fn add_object(
        &mut self,
        memory: Memory,
        align: u32,
        bytes: Vec<u8>,
        external: Option<Symbol>,
    ) -> u64 {
        let objects = &mut self.objects[memory];
        let end = match objects.last() {
            Some(last) => last.address + (last.bytes.len() / memory.unit_bytes()) as u64,
            None => 0,
        };
        let address = (end + GAP[memory]).next_multiple_of(align.into());
        objects.push(Object { address, bytes, external, is_read_only: false });
        address
    }

    /// Adds a slot, and returns its address.
    pub(super) fn push_slot(&mut self, slot: &StackSlot) -> Result<i64, Fault> {
        let bytes = vec![SLOT_FILLER; slot.memory.bytes_in(slot.size)];
        let address = self.add_object(slot.memory, slot.align, bytes, None);
        if address + u64::from(slot.size) > SLOT_LIMIT[slot.memory] {
            return Err(Fault::StackOverflow);
        }
        Ok(address.cast_signed())
    }

    pub(super) fn mark(&self) -> Mark {
        Mark(PerMemory { bytes: self.objects.bytes.len(), words: self.objects.words.len() })
    }

    /// Removes the slots that were pushed since a mark was taken.
    pub(super) fn release(&mut self, Mark(counts): Mark) {
        for memory in Memory::ALL {
            self.objects[memory].truncate(counts[memory]);
        }
    }

    /// An address relative to a symbol. It is not yet wrapped to the type of addresses.
    pub(super) fn address(&self, target: SymbolOffset) -> i64 {
        resolve(&self.addresses, target)
    }

    /// The function at exactly this address.
    pub(super) fn function_at(&self, address: u32) -> Option<Symbol> {
        let address = u64::from(address);
        let symbol = Symbol((address.checked_sub(CODE_START)? / CODE_STRIDE) as u32);
        (self.addresses.get(symbol) == Some(&address)).then_some(symbol)
    }

    /// The present contents of a symbol, if it is data of the module.
    pub(super) fn data(&self, symbol: Symbol) -> Option<&[u8]> {
        let Definition::Data(data) = self.module.definition(symbol) else { return None };
        let position = self.position_of_data(symbol, data.memory);
        Some(&self.objects[data.memory][position].bytes)
    }

    /// The position of a piece of data among the objects of its memory.
    fn position_of_data(&self, symbol: Symbol, memory: Memory) -> usize {
        self.objects[memory].partition_point(|object| object.address < self.addresses[symbol])
    }

    /// A layout with the byte order of this memory. A word is always kept with its high byte first.
    fn byte_order(&self, memory: Memory) -> MemoryLayout {
        if memory == Memory::Bytes { self.module.layout() } else { MemoryLayout::Big32 }
    }

    /// A packed address as 32 bits, which are all that the interpreter's memories use.
    pub(super) fn narrow(&self, memory: Memory, address: i64) -> Result<u32, Fault> {
        let address = self.module.layout().address_type_in(memory).unsigned(address);
        u32::try_from(address).map_err(|_| Fault::WildAddress(address))
    }

    pub(super) fn load(&mut self, format: Format, address: i64) -> Result<i64, Fault> {
        let order = self.byte_order(format.memory);
        Ok(format.extend(order.read(self.access(format, address, Purpose::Read)?)))
    }

    pub(super) fn store(&mut self, format: Format, address: i64, bits: i64) -> Result<(), Fault> {
        self.byte_order(format.memory).write(self.access(format, address, Purpose::Write)?, bits);
        Ok(())
    }

    /// The bytes that a load or a store touches, if it is aligned and lies within one object.
    fn access(
        &mut self,
        format: Format,
        address: i64,
        purpose: Purpose,
    ) -> Result<&mut [u8], Fault> {
        let memory = format.memory;
        let address = self.narrow(memory, address)?;

        // Only the last object that starts at or before the address can hold it.
        let objects = &mut self.objects[memory];
        let started = objects.partition_point(|object| object.address <= address.into());
        let object = objects[..started].last_mut().ok_or(Fault::OutOfBounds(address))?;
        if let Some(symbol) = object.external {
            return Err(Fault::External(self.module.name(symbol).into()));
        }
        if format.is_aligned && !address.is_multiple_of(format.units) {
            return Err(Fault::Misaligned(address));
        }
        if object.is_read_only && purpose == Purpose::Write {
            return Err(Fault::ReadOnly(address));
        }

        let start = memory.bytes_in(address - object.address as u32);
        let length = memory.bytes_in(format.units);
        let bytes = object.bytes.get_mut(start..).and_then(|rest| rest.get_mut(..length));
        bytes.ok_or(Fault::OutOfBounds(address))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Read,
    Write,
}

fn resolve(addresses: &IdVec<Symbol, u64>, target: SymbolOffset) -> i64 {
    addresses[target.symbol].cast_signed() + i64::from(target.offset)
}
