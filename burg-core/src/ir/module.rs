//! Modules: named functions and data.

use super::error::{Cause, Error};
use super::function::Function;
use super::payload::{Symbol, SymbolOffset};
use super::signature::Signature;
use super::types::{Memory, MemoryLayout, PerMemory, Type};
use crate::ids::IdVec;
use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;

/// A run of initial contents.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Datum {
    /// Bytes, in byte memory.
    Bytes(Vec<u8>),
    /// Words, in word memory.
    Words(Vec<i16>),
    /// This many bytes or words of zero.
    Zeros(u32),
    /// An address in the same memory: four bytes, aligned, or one word.
    Address(SymbolOffset),
    /// An address of eight bytes, aligned. A module whose addresses are that wide turns each
    /// `Address` in byte memory into this.
    WideAddress(SymbolOffset),
}

impl Datum {
    /// Its size in the units of `memory`.
    pub fn size(&self, memory: Memory) -> u64 {
        match self {
            Self::Bytes(bytes) => bytes.len() as u64,
            Self::Words(words) => words.len() as u64,
            Self::Zeros(count) => (*count).into(),
            Self::Address(_) if memory == Memory::Bytes => 4,
            Self::Address(_) => 1,
            Self::WideAddress(_) => 8,
        }
    }
}

/// Memory that lives as long as the program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Data {
    /// The memory that it is in.
    pub memory: Memory,
    /// A power of two that divides its address.
    pub align: u32,
    /// Its size in bytes or words.
    pub size: u32,
    /// Its initial contents, without padding.
    pub contents: Vec<Datum>,
    /// Whether it keeps those contents. To write to it is then undefined.
    pub is_read_only: bool,
}

impl Data {
    /// The greatest alignment.
    pub const MAX_ALIGN: u32 = 4096;
}

/// What a symbol stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(clippy::large_enum_variant, reason = "most symbols are functions")]
pub enum Definition {
    /// A function of this module.
    Function(Function),
    /// Data of this module.
    Data(Data),
    /// A function that is declared but not defined.
    ExternalFunction(Signature),
    /// Data that is declared but not defined.
    ExternalData(Memory),
}

impl Definition {
    /// The signature, if this is a function.
    pub fn signature(&self) -> Option<&Signature> {
        match self {
            Self::Function(function) => Some(function.signature()),
            Self::ExternalFunction(signature) => Some(signature),
            _ => None,
        }
    }

    /// The memory that its address is in. For a function that is byte memory.
    pub fn memory(&self) -> Memory {
        match self {
            Self::Data(Data { memory, .. }) | Self::ExternalData(memory) => *memory,
            _ => Memory::Bytes,
        }
    }
}

/// What a module knows about one symbol.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Entry {
    name: String,
    private: bool,
    definition: Definition,
}

/// Named functions and data. A symbol is declared first, and is external until it is defined.
///
/// `Display` and `FromStr` print and parse the text form. Methods that read a [`Symbol`] panic
/// if it is not this module's.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Module {
    entries: IdVec<Symbol, Entry>,
    by_name: BTreeMap<String, Symbol>,
    /// The units that the data takes, with the most padding that its alignments can need.
    data_sizes: PerMemory<u64>,
    layout: MemoryLayout,
}

impl Module {
    /// The longest text that is parsed.
    pub const MAX_TEXT_BYTES: usize = 1 << 28;

    /// An empty module.
    pub fn new() -> Self {
        Self::default()
    }

    /// An empty module whose byte memory has this layout.
    pub fn with_layout(layout: MemoryLayout) -> Self {
        Self { layout, ..Self::default() }
    }

    /// The layout of its byte memory.
    pub fn layout(&self) -> MemoryLayout {
        self.layout
    }

    /// Declares a function.
    pub fn declare_function(&mut self, name: &str, signature: Signature) -> Result<Symbol, Error> {
        check_declaration(&signature, self.layout)?;
        self.declare(name, Definition::ExternalFunction(signature))
    }

    /// Declares data.
    pub fn declare_data(&mut self, name: &str, memory: Memory) -> Result<Symbol, Error> {
        self.declare(name, Definition::ExternalData(memory))
    }

    fn declare(&mut self, name: &str, definition: Definition) -> Result<Symbol, Error> {
        if name.is_empty() {
            return Err(Cause::EmptyName.into());
        }
        if self.by_name.contains_key(name) {
            return Err(Cause::DeclaredTwice { name: name.into() }.into());
        }
        let symbol = self.entries.push(Entry { name: name.into(), private: false, definition });
        self.by_name.insert(name.into(), symbol);
        Ok(symbol)
    }

    /// Gives declared data its alignment and contents.
    pub fn define_data(
        &mut self,
        data: Symbol,
        align: u32,
        contents: impl Into<Vec<Datum>>,
    ) -> Result<(), Error> {
        self.fill(data, align, contents.into(), false)
    }

    /// Like [`define_data`](Self::define_data), for data that the program only reads.
    pub fn define_read_only_data(
        &mut self,
        data: Symbol,
        align: u32,
        contents: impl Into<Vec<Datum>>,
    ) -> Result<(), Error> {
        self.fill(data, align, contents.into(), true)
    }

    fn fill(
        &mut self,
        data: Symbol,
        align: u32,
        mut contents: Vec<Datum>,
        is_read_only: bool,
    ) -> Result<(), Error> {
        let &Definition::ExternalData(memory) = self.checked_definition(data)? else {
            return Err(Cause::NotUndefinedData { name: self.name(data).into() }.into());
        };
        check_alignment(align, Data::MAX_ALIGN)?;
        let is_wide = self.layout.address_type_in(memory) == Type::I64;
        for datum in &mut contents {
            if let Datum::Address(address) | Datum::WideAddress(address) = *datum {
                *datum =
                    if is_wide { Datum::WideAddress(address) } else { Datum::Address(address) };
            }
        }
        let size = self.checked_size(memory, align, &contents)?;

        let most_padding = u64::from(align) - 1;
        let total = self.data_sizes[memory] + most_padding + size;
        if total > memory.capacity().into() {
            return Err(Cause::TooMuchData(memory).into());
        }
        self.data_sizes[memory] = total;
        self.define(
            data,
            Definition::Data(Data { memory, align, size: size as u32, contents, is_read_only }),
        );
        Ok(())
    }

    /// The size of these contents, if data of this memory and this alignment can hold them.
    fn checked_size(&self, memory: Memory, align: u32, contents: &[Datum]) -> Result<u64, Cause> {
        let mut offset: u64 = 0;
        for datum in contents {
            let size = datum.size(memory);
            let held = match datum {
                Datum::Bytes(_) => Memory::Bytes,
                Datum::Words(_) => Memory::Words,
                Datum::Zeros(_) => memory,
                Datum::Address(address) | Datum::WideAddress(address) => {
                    if !offset.is_multiple_of(size) || !u64::from(align).is_multiple_of(size) {
                        return Err(Cause::MisalignedAddress { size });
                    }
                    self.checked_definition(address.symbol)?.memory()
                }
            };
            if held != memory {
                return Err(Cause::WrongMemory { holder: memory, held });
            }
            offset += size;
        }
        Ok(offset)
    }

    /// Hides a symbol's definition from the linker.
    pub fn make_private(&mut self, symbol: Symbol) {
        self.entries[symbol].private = true;
    }

    /// Whether a symbol's definition is hidden from the linker.
    pub fn is_private(&self, symbol: Symbol) -> bool {
        self.entries[symbol].private
    }

    /// Every symbol, in the order of declaration.
    pub fn symbols(&self) -> impl ExactSizeIterator<Item = Symbol> + use<> {
        self.entries.ids()
    }

    /// The symbol of this name.
    pub fn symbol(&self, name: &str) -> Option<Symbol> {
        self.by_name.get(name).copied()
    }

    /// A symbol's name.
    pub fn name(&self, symbol: Symbol) -> &str {
        &self.entries[symbol].name
    }

    /// What a symbol stands for.
    pub fn definition(&self, symbol: Symbol) -> &Definition {
        &self.entries[symbol].definition
    }

    /// The defined function of this name.
    pub fn function(&self, name: &str) -> Option<&Function> {
        match self.definition(self.symbol(name)?) {
            Definition::Function(function) => Some(function),
            _ => None,
        }
    }

    /// Every defined function.
    pub fn functions(&self) -> impl Iterator<Item = (Symbol, &Function)> {
        self.symbols().filter_map(|symbol| match self.definition(symbol) {
            Definition::Function(function) => Some((symbol, function)),
            _ => None,
        })
    }

    /// All defined data.
    pub fn data(&self) -> impl Iterator<Item = (Symbol, &Data)> {
        self.symbols().filter_map(|symbol| match self.definition(symbol) {
            Definition::Data(data) => Some((symbol, data)),
            _ => None,
        })
    }

    /// Like [`definition`](Self::definition), for a symbol that may not be this module's.
    pub(super) fn checked_definition(&self, symbol: Symbol) -> Result<&Definition, Cause> {
        match self.entries.get(symbol) {
            Some(entry) => Ok(&entry.definition),
            None => Err(Cause::ForeignSymbol(symbol)),
        }
    }

    /// Replaces a symbol's declaration by a definition that has been checked.
    pub(super) fn define(&mut self, symbol: Symbol, definition: Definition) {
        self.entries[symbol].definition = definition;
    }
}

/// Checks the signature of a function.
pub(super) fn check_declaration(signature: &Signature, layout: MemoryLayout) -> Result<(), Cause> {
    if signature.fixed_parameters.is_some_and(|fixed| fixed != signature.parameters.len()) {
        return Err(Cause::MisplacedEllipsis);
    }
    check_signature(signature, layout)
}

/// Checks the signature of a function or of a call.
pub(super) fn check_signature(signature: &Signature, layout: MemoryLayout) -> Result<(), Cause> {
    if !matches!(signature.results[..], [] | [_] | [Type::I32, Type::I32] | [Type::I64, Type::I64])
    {
        return Err(Cause::BadResults(signature.clone().into()));
    }
    if signature.parameters.len() > Signature::MAX_PARAMETERS {
        return Err(Cause::TooManyParameters);
    }
    if let Some(size) = signature.result_bytes {
        let has_address = signature.parameters.first() == Some(&layout.address_type());
        if size == 0 || !has_address || !signature.results.is_empty() {
            return Err(Cause::BadMemoryResult(signature.clone().into()));
        }
    }
    let fixed = signature.fixed_parameters.unwrap_or(signature.parameters.len());
    if signature.parameters.iter().skip(fixed).any(|&ty| ty == Type::F32) {
        return Err(Cause::UnpromotedArgument);
    }
    Ok(())
}

pub(super) fn check_alignment(align: u32, limit: u32) -> Result<(), Cause> {
    if !align.is_power_of_two() || align > limit {
        return Err(Cause::BadAlignment { align, limit });
    }
    Ok(())
}
