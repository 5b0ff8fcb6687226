//! The value that a node carries, and which values an operator takes.

/// A value that a node carries beside its operands, packed into 64 bits.
pub trait Payload: Copy {
    /// Packs the value. Integers keep their numeric value, which is what ranges test.
    fn pack(self) -> i64;
    /// The inverse of [`pack`](Self::pack).
    fn unpack(bits: i64) -> Self;

    #[doc(hidden)]
    const TYPE: PayloadType = PayloadType::Other;
}

macro_rules! integer_payloads {
    ($($integer:ty: $kind:ident),*) => {$(
        impl Payload for $integer {
            const TYPE: PayloadType = PayloadType::$kind;

            #[inline]
            fn pack(self) -> i64 {
                self as i64
            }
            #[inline]
            fn unpack(bits: i64) -> Self {
                bits as Self
            }
        }
    )*};
}
integer_payloads!(i8: I8, i16: I16, i32: I32, i64: I64);
integer_payloads!(u8: U8, u16: U16, u32: U32, u64: U64, usize: U64);

impl Payload for bool {
    fn pack(self) -> i64 {
        self.into()
    }
    fn unpack(bits: i64) -> Self {
        bits != 0
    }
}

impl Payload for f32 {
    const TYPE: PayloadType = PayloadType::F32;

    fn pack(self) -> i64 {
        self.to_bits().into()
    }
    fn unpack(bits: i64) -> Self {
        Self::from_bits(bits as u32)
    }
}

impl Payload for f64 {
    const TYPE: PayloadType = PayloadType::F64;

    fn pack(self) -> i64 {
        self.to_bits() as i64
    }
    fn unpack(bits: i64) -> Self {
        Self::from_bits(bits as u64)
    }
}

/// What burg knows about a payload's Rust type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PayloadType {
    /// An `i8`.
    I8,
    /// An `i16`.
    I16,
    /// An `i32`.
    I32,
    /// An `i64`, which is also the type of packed payloads.
    I64,
    /// A `u8`.
    U8,
    /// A `u16`.
    U16,
    /// A `u32`.
    U32,
    /// A `u64` or a `usize`.
    U64,
    /// An `f32`.
    F32,
    /// An `f64`.
    F64,
    /// Any other type, or none.
    Other,
}

impl PayloadType {
    const NAMES: [(Self, &str); 11] = [
        (Self::I8, "i8"),
        (Self::I16, "i16"),
        (Self::I32, "i32"),
        (Self::I64, "i64"),
        (Self::U8, "u8"),
        (Self::U16, "u16"),
        (Self::U32, "u32"),
        (Self::U64, "u64"),
        (Self::F32, "f32"),
        (Self::F64, "f64"),
        (Self::U64, "usize"),
    ];

    /// The type that Rust spells so.
    pub fn named(name: &str) -> Self {
        Self::NAMES.iter().find(|known| known.1 == name).map_or(Self::Other, |known| known.0)
    }

    pub(crate) fn name(self) -> &'static str {
        Self::NAMES.iter().find(|known| known.0 == self).map_or("_", |known| known.1)
    }

    /// Its least and greatest value, if it is an integer.
    #[inline]
    pub const fn domain(self) -> Option<(i128, i128)> {
        Some(match self {
            Self::I8 => (i8::MIN as i128, i8::MAX as i128),
            Self::I16 => (i16::MIN as i128, i16::MAX as i128),
            Self::I32 => (i32::MIN as i128, i32::MAX as i128),
            Self::I64 => (i64::MIN as i128, i64::MAX as i128),
            Self::U8 => (0, u8::MAX as i128),
            Self::U16 => (0, u16::MAX as i128),
            Self::U32 => (0, u32::MAX as i128),
            Self::U64 => (0, u64::MAX as i128),
            Self::F32 | Self::F64 | Self::Other => return None,
        })
    }

    /// Whether unpacking `payload` as this type gives the value that was meant.
    #[inline]
    pub(crate) fn holds<P: Payload>(self, payload: P) -> bool {
        let bits = payload.pack();
        match (self, P::TYPE) {
            (Self::Other, _) | (Self::U64 | Self::F64, Self::I64) => true,
            (Self::F32, Self::I64) => u32::try_from(bits).is_ok(),
            (Self::F32 | Self::F64, _) | (_, Self::F32 | Self::F64) => self == P::TYPE,
            (_, given) => {
                let value = if given == Self::U64 { (bits as u64).into() } else { bits.into() };
                self.domain().is_some_and(|(least, most)| (least..=most).contains(&value))
            }
        }
    }
}
