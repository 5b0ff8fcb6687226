//! The types of values, and the two memories.
//!
//! Inside the IR, a value of any type is *packed* into an `i64`. An integer is sign-extended, and a
//! float is its bits, zero-extended. So the `i16` 0xffff is -1, and the `f32` 1.0 is 0x3f80_0000.

use core::fmt;
use core::ops::{Index, IndexMut};

/// The type of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Type {
    /// A 16-bit integer, or an address in word memory.
    I16,
    /// A 32-bit integer, or an address in byte memory.
    I32,
    /// An IEEE 754 single.
    F32,
    /// An IEEE 754 double.
    F64,
    /// A 64-bit integer, or an address in a module whose [`MemoryLayout`] has such addresses.
    I64,
}

impl Type {
    pub(super) const ALL: [Self; 5] = [Self::I16, Self::I32, Self::F32, Self::F64, Self::I64];

    /// The name in IR text, such as `i32`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::I16 => "i16",
            Self::I32 => "i32",
            Self::F32 => "f32",
            Self::F64 => "f64",
            Self::I64 => "i64",
        }
    }

    /// Whether it is an integer, and not a float.
    pub const fn is_integer(self) -> bool {
        matches!(self, Self::I16 | Self::I32 | Self::I64)
    }

    /// The number of bits in a value.
    pub const fn width(self) -> u32 {
        match self {
            Self::I16 => 16,
            Self::I32 | Self::F32 => 32,
            Self::F64 | Self::I64 => 64,
        }
    }

    /// The packed value of this type that the low end of `bits` holds.
    pub(super) fn wrap(self, bits: i64) -> i64 {
        match self {
            Self::I16 => (bits as i16).into(),
            Self::I32 => (bits as i32).into(),
            Self::F32 => (bits as u32).into(),
            Self::F64 | Self::I64 => bits,
        }
    }

    /// A packed integer of this type, read as unsigned.
    pub(super) fn unsigned(self, bits: i64) -> u64 {
        debug_assert!(self.is_integer());
        bits.cast_unsigned() & (u64::MAX >> (64 - self.width()))
    }

    /// The distance by which a shift of this type moves: its count modulo the width.
    pub(super) fn shift_distance(self, count: i64) -> i64 {
        count & i64::from(self.width() - 1)
    }

    /// The type of the 1 or 0 that a comparison of two values of this type gives.
    pub(super) fn truth_type(self) -> Self {
        match self {
            Self::I16 => Self::I16,
            Self::I32 | Self::I64 | Self::F32 | Self::F64 => Self::I32,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// The width of byte memory's addresses, and the order of a number's bytes there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MemoryLayout {
    /// `i32` addresses, and the highest byte first.
    #[default]
    Big32,
    /// `i32` addresses, and the lowest byte first.
    Little32,
    /// `i64` addresses, and the highest byte first.
    Big64,
    /// `i64` addresses, and the lowest byte first.
    Little64,
}

impl MemoryLayout {
    pub(super) const ALL: [Self; 4] = [Self::Big32, Self::Little32, Self::Big64, Self::Little64];

    /// The type of an address.
    pub const fn address_type(self) -> Type {
        match self {
            Self::Big32 | Self::Little32 => Type::I32,
            Self::Big64 | Self::Little64 => Type::I64,
        }
    }

    /// Whether a number's lowest byte comes first.
    pub const fn is_little_endian(self) -> bool {
        matches!(self, Self::Little32 | Self::Little64)
    }

    /// The type of an address in either memory.
    pub(super) fn address_type_in(self, memory: Memory) -> Type {
        if memory == Memory::Bytes { self.address_type() } else { Type::I16 }
    }

    /// The word for its byte order in IR text.
    pub(super) fn order_name(self) -> &'static str {
        if self.is_little_endian() { "little_endian" } else { "big_endian" }
    }

    /// Fills `bytes` with the low end of `bits`.
    pub(super) fn write(self, bytes: &mut [u8], bits: i64) {
        bytes.copy_from_slice(&bits.to_le_bytes()[..bytes.len()]);
        if !self.is_little_endian() {
            bytes.reverse();
        }
    }

    /// The number in `bytes`, extended with zeros.
    pub(super) fn read(self, bytes: &[u8]) -> i64 {
        let append = |bits: i64, &byte: &u8| bits << 8 | i64::from(byte);
        if self.is_little_endian() {
            bytes.iter().rfold(0, append)
        } else {
            bytes.iter().fold(0, append)
        }
    }
}

/// Its declaration in IR text, such as `memory i64 little_endian`.
impl fmt::Display for MemoryLayout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "memory {} {}", self.address_type(), self.order_name())
    }
}

/// One of the two address spaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Memory {
    /// Bytes. They are big-endian and have `i32` addresses, unless the module has another
    /// [`MemoryLayout`].
    Bytes,
    /// 16-bit words at `i16` addresses.
    Words,
}

impl Memory {
    pub(super) const ALL: [Self; 2] = [Self::Bytes, Self::Words];

    /// The type of its addresses, under the default [`MemoryLayout`].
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

    /// What its *units*, the things that have addresses, are called in text and in messages.
    pub(super) fn unit_name(self) -> &'static str {
        match self {
            Self::Bytes => "bytes",
            Self::Words => "words",
        }
    }

    /// The number of bytes in so many units.
    pub(super) fn bytes_in(self, units: u32) -> usize {
        units as usize * self.unit_bytes()
    }

    /// The number of bytes in one unit.
    pub(super) fn unit_bytes(self) -> usize {
        match self {
            Self::Bytes => 1,
            Self::Words => 2,
        }
    }
}

/// One value for each memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct PerMemory<T> {
    pub(super) bytes: T,
    pub(super) words: T,
}

impl<T> Index<Memory> for PerMemory<T> {
    type Output = T;

    fn index(&self, memory: Memory) -> &T {
        match memory {
            Memory::Bytes => &self.bytes,
            Memory::Words => &self.words,
        }
    }
}

impl<T> IndexMut<Memory> for PerMemory<T> {
    fn index_mut(&mut self, memory: Memory) -> &mut T {
        match memory {
            Memory::Bytes => &mut self.bytes,
            Memory::Words => &mut self.words,
        }
    }
}
