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
}

impl Type {
    pub(super) const ALL: [Self; 4] = [Self::I16, Self::I32, Self::F32, Self::F64];

    /// The name in IR text, such as `i32`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::I16 => "i16",
            Self::I32 => "i32",
            Self::F32 => "f32",
            Self::F64 => "f64",
        }
    }

    pub(super) fn is_integer(self) -> bool {
        matches!(self, Self::I16 | Self::I32)
    }

    /// The number of bits in a value.
    pub(super) fn width(self) -> u32 {
        match self {
            Self::I16 => 16,
            Self::I32 | Self::F32 => 32,
            Self::F64 => 64,
        }
    }

    /// The packed value of this type that the low end of `bits` holds.
    pub(super) fn wrap(self, bits: i64) -> i64 {
        match self {
            Self::I16 => (bits as i16).into(),
            Self::I32 => (bits as i32).into(),
            Self::F32 => (bits as u32).into(),
            Self::F64 => bits,
        }
    }

    /// A packed integer of this type, read as unsigned.
    pub(super) fn unsigned(self, bits: i64) -> i64 {
        debug_assert!(self.is_integer());
        bits & ((1 << self.width()) - 1)
    }

    /// The distance by which a shift of this type moves: its count modulo the width.
    pub(super) fn shift_distance(self, count: i64) -> i64 {
        count & i64::from(self.width() - 1)
    }

    /// The type of the 1 or 0 that a comparison of two values of this type gives.
    pub(super) fn truth_type(self) -> Self {
        match self {
            Self::I16 => Self::I16,
            Self::I32 | Self::F32 | Self::F64 => Self::I32,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// One of the two address spaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Memory {
    /// Big-endian bytes at `i32` addresses.
    Bytes,
    /// 16-bit words at `i16` addresses.
    Words,
}

impl Memory {
    pub(super) const ALL: [Self; 2] = [Self::Bytes, Self::Words];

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
