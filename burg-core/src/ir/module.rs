//! Modules: named functions and data.

use super::error::{error, require};
use super::{Builder, Error, Function, Signature, Symbol, SymbolOffset, Type};
use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec::Vec;

/// One of the two address spaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Memory {
    /// Big-endian bytes at `i32` addresses.
    Bytes,
    /// 16-bit words at `i16` addresses.
    Words,
}

impl Memory {
    /// The type of its addresses.
    pub fn address_type(self) -> Type {
        match self {
            Self::Bytes => Type::I32,
            Self::Words => Type::I16,
        }
    }

    /// The most bytes or words that a module's data may take together.
    pub fn capacity(self) -> u32 {
        match self {
            Self::Bytes => 1 << 30,
            Self::Words => 1 << 15,
        }
    }

    pub(super) fn unit_name(self) -> &'static str {
        match self {
            Self::Bytes => "bytes",
            Self::Words => "words",
        }
    }

    pub(super) fn unit_bytes(self) -> usize {
        match self {
            Self::Bytes => 1,
            Self::Words => 2,
        }
    }
}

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
        }
    }
}

/// Writable memory that lives as long as the program.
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
    entries: Vec<Entry>,
    by_name: BTreeMap<String, Symbol>,
    data_sizes: [u64; 2],
}

impl Module {
    /// The longest text that is parsed.
    pub const MAX_TEXT_BYTES: usize = 1 << 28;

    /// An empty module.
    pub fn new() -> Self {
        Self::default()
    }

    /// Declares a function.
    pub fn declare_function(&mut self, name: &str, signature: Signature) -> Result<Symbol, Error> {
        signature.check()?;
        self.declare(name, Definition::ExternalFunction(signature))
    }

    /// Declares data.
    pub fn declare_data(&mut self, name: &str, memory: Memory) -> Result<Symbol, Error> {
        self.declare(name, Definition::ExternalData(memory))
    }

    fn declare(&mut self, name: &str, definition: Definition) -> Result<Symbol, Error> {
        require!(!name.is_empty(), "a symbol needs a name");
        require!(!self.by_name.contains_key(name), "{name:?} is declared twice");
        let symbol = Symbol(self.entries.len() as u32);
        self.by_name.insert(name.into(), symbol);
        self.entries.push(Entry { name: name.into(), private: false, definition });
        Ok(symbol)
    }

    /// Starts the body of a declared function. [`Builder::finish`] adds it to the module.
    pub fn define_function(&mut self, function: Symbol) -> Builder<'_> {
        Builder::new(self, function)
    }

    /// Gives declared data its alignment and contents.
    pub fn define_data(
        &mut self,
        data: Symbol,
        align: u32,
        contents: impl Into<Vec<Datum>>,
    ) -> Result<(), Error> {
        let &Definition::ExternalData(memory) = self.checked(data)? else {
            return Err(error!("{:?} is not data that awaits its definition", self.name(data)));
        };
        check_alignment(align, Data::MAX_ALIGN)?;
        let (contents, units, mut size) = (contents.into(), memory.unit_name(), 0);
        for datum in &contents {
            let belongs = match datum {
                Datum::Bytes(_) => Memory::Bytes,
                Datum::Words(_) => Memory::Words,
                Datum::Zeros(_) => memory,
                Datum::Address(address) => {
                    let aligned = (size | u64::from(align)) % datum.size(memory) == 0;
                    require!(aligned, "an address in byte data must be aligned to 4");
                    self.checked(address.symbol)?.memory()
                }
            };
            let other = belongs.unit_name();
            require!(belongs == memory, "data of {units} cannot hold or point to {other}");
            size += datum.size(memory);
        }
        let total = self.data_sizes[memory as usize] + size + u64::from(align) - 1;
        let most = memory.capacity();
        require!(total <= most.into(), "a module holds at most {most} {units} of data");
        self.data_sizes[memory as usize] = total;
        self.set(data, Definition::Data(Data { memory, align, size: size as u32, contents }));
        Ok(())
    }

    /// Hides a symbol's definition from the linker.
    pub fn make_private(&mut self, symbol: Symbol) {
        self.entries[symbol.index()].private = true;
    }

    /// Whether a symbol's definition is hidden from the linker.
    pub fn is_private(&self, symbol: Symbol) -> bool {
        self.entries[symbol.index()].private
    }

    /// Every symbol, in the order of declaration.
    pub fn symbols(&self) -> impl ExactSizeIterator<Item = Symbol> + use<> {
        (0..self.entries.len() as u32).map(Symbol)
    }

    /// The symbol of this name.
    pub fn symbol(&self, name: &str) -> Option<Symbol> {
        self.by_name.get(name).copied()
    }

    /// A symbol's name.
    pub fn name(&self, symbol: Symbol) -> &str {
        &self.entries[symbol.index()].name
    }

    /// What a symbol stands for.
    pub fn definition(&self, symbol: Symbol) -> &Definition {
        &self.entries[symbol.index()].definition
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

    pub(super) fn checked(&self, symbol: Symbol) -> Result<&Definition, Error> {
        let entry = self.entries.get(symbol.index());
        Ok(&entry.ok_or_else(|| error!("symbol {} is not of this module", symbol.0))?.definition)
    }

    pub(super) fn set(&mut self, symbol: Symbol, definition: Definition) {
        self.entries[symbol.index()].definition = definition;
    }
}

pub(super) fn check_alignment(align: u32, most: u32) -> Result<(), Error> {
    let valid = align.is_power_of_two() && align <= most;
    require!(valid, "the alignment must be a power of two up to {most}, not {align}");
    Ok(())
}
