//! What nodes carry beside their operands.

use crate::Payload;
use crate::ids::Id;

/// Declares public ids, each of which is packed as its number.
macro_rules! identifiers {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            /// The position, for indexing.
            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl Id for $name {
            #[inline]
            fn new(index: usize) -> Self {
                Self(index as u32)
            }
            #[inline]
            fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl Payload for $name {
            #[inline]
            fn pack(self) -> i64 {
                self.0.into()
            }
            #[inline]
            fn unpack(bits: i64) -> Self {
                Self(bits as u32)
            }
        }
    )*};
}

identifiers! {
    /// A function's mutable variable. The parameters come first.
    Variable;
    /// A basic block. The entry is block 0.
    Block;
    /// Names the [`Cases`](super::Cases) of a switch: see [`Function::cases`](super::Function::cases).
    JumpTable;
    /// Names the details of a call: see [`Function::call`](super::Function::call).
    CallSite;
    /// A module's function or data.
    Symbol;
    /// A piece of memory that lives as long as one call of its function.
    Slot;
}

impl Block {
    /// The block in which a function starts.
    pub(super) const ENTRY: Self = Self(0);

    /// The block that is numbered just before this one.
    pub(super) fn previous(self) -> Option<Self> {
        self.0.checked_sub(1).map(Self)
    }
}

/// Declares payloads of two 32-bit fields. The first is packed into the high half.
macro_rules! pairs {
    ($($(#[$doc:meta])* $name:ident {
        $(#[$high_doc:meta])* $high:ident: $High:ty,
        $(#[$low_doc:meta])* $low:ident: $Low:ty,
    })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub struct $name {
            $(#[$high_doc])*
            pub $high: $High,
            $(#[$low_doc])*
            pub $low: $Low,
        }

        impl Payload for $name {
            #[inline]
            fn pack(self) -> i64 {
                self.$high.pack() << 32 | self.$low.pack() & 0xffff_ffff
            }
            #[inline]
            fn unpack(bits: i64) -> Self {
                Self { $high: Payload::unpack(bits >> 32), $low: Payload::unpack(bits) }
            }
        }
    )*};
}

pairs! {
    /// Where a conditional branch goes. The two blocks differ.
    Targets {
        /// The block for when the condition holds.
        then: Block,
        /// The block for when it does not.
        otherwise: Block,
    }
    /// An address relative to a symbol.
    SymbolOffset {
        /// The function or data.
        symbol: Symbol,
        /// The distance, in the units of the symbol's memory.
        offset: i32,
    }
    /// An address relative to a stack slot.
    SlotOffset {
        /// The slot.
        slot: Slot,
        /// The distance, in the units of the slot's memory.
        offset: i32,
    }
}

impl Targets {
    /// The targets for the opposite condition.
    pub(super) fn swapped(self) -> Self {
        Self { then: self.otherwise, otherwise: self.then }
    }
}

/// Whether a load is an effect. Every store is one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Access {
    /// The load may be shared, repeated, delayed or dropped.
    Plain,
    /// The load happens exactly once, in order with other effects.
    Volatile,
    /// The load may be shared or repeated, but is neither dropped nor moved past a store or a call.
    /// So an address that the machine refuses stops the program, even if the value is not used.
    Trapping,
}

impl Payload for Access {
    #[inline]
    fn pack(self) -> i64 {
        match self {
            Self::Plain => 0,
            Self::Volatile => 1,
            Self::Trapping => 2,
        }
    }
    #[inline]
    fn unpack(bits: i64) -> Self {
        match bits {
            0 => Self::Plain,
            2 => Self::Trapping,
            _ => Self::Volatile,
        }
    }
}
