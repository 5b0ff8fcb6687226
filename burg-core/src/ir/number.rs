//! Constants, arguments and results.

use super::error::{Cause, Error};
use super::types::Type;
use crate::Payload;
use core::fmt;

/// A number of one of the IR's types.
///
/// Numbers are equal if they have the same type and bits, or are NaNs of the same type: which NaN
/// an operator gives is not specified.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Number {
    /// An `i16`.
    I16(i16),
    /// An `i32`.
    I32(i32),
    /// An `f32`.
    F32(f32),
    /// An `f64`.
    F64(f64),
    /// An `i64`.
    I64(i64),
}

/// Writes what is the same for each variant, given its name and its Rust type.
macro_rules! conversions {
    ($($variant:ident $primitive:ty),*) => {
        $(impl From<$primitive> for Number {
            fn from(value: $primitive) -> Self {
                Self::$variant(value)
            }
        })*

        impl Number {
            /// The number's type.
            pub fn ty(self) -> Type {
                match self {
                    $(Self::$variant(_) => Type::$variant,)*
                }
            }

            /// The number as a [packed](Payload::pack) payload.
            pub fn bits(self) -> i64 {
                match self {
                    $(Self::$variant(value) => value.pack(),)*
                }
            }

            /// The number of this type that the low end of `bits` holds.
            pub fn from_bits(ty: Type, bits: i64) -> Self {
                match ty {
                    $(Type::$variant => Self::$variant(Payload::unpack(bits)),)*
                }
            }
        }
    };
}
conversions!(I16 i16, I32 i32, F32 f32, F64 f64, I64 i64);

impl Number {
    /// Reads a literal of IR text: a decimal or `0x` integer in the signed or the unsigned range,
    /// or a decimal float, `inf`, `nan`, or `nan:0x` and all the bits.
    pub fn parse(ty: Type, text: &str) -> Result<Self, Error> {
        let number = match (text.strip_prefix("nan:"), ty) {
            (Some(bits), _) => Self::parse_nan(ty, bits),
            (None, Type::I16 | Type::I32 | Type::I64) => Self::parse_wrapping(ty, text),
            (None, Type::F32) => text.parse().ok().map(Self::F32),
            (None, Type::F64) => text.parse().ok().map(Self::F64),
        };
        number.ok_or_else(|| Cause::BadLiteral { text: text.into(), ty }.into())
    }

    /// The NaN that has exactly the bits that `text` gives.
    fn parse_nan(ty: Type, text: &str) -> Option<Self> {
        let bits = u64::try_from(parse_integer(text)?).ok()?.cast_signed();
        let number = Self::from_bits(ty, bits);
        (number.is_nan() && number.bits() == bits).then_some(number)
    }

    /// An integer in the signed or the unsigned range of `ty`.
    fn parse_wrapping(ty: Type, text: &str) -> Option<Self> {
        let value = parse_integer(text)?;
        let lowest_signed = -1 << (ty.width() - 1);
        let highest_unsigned = (1 << ty.width()) - 1;
        let fits = (lowest_signed..=highest_unsigned).contains(&value);
        fits.then(|| Self::from_bits(ty, value as i64))
    }

    pub(super) fn is_nan(self) -> bool {
        match self {
            Self::F32(value) => value.is_nan(),
            Self::F64(value) => value.is_nan(),
            Self::I16(_) | Self::I32(_) | Self::I64(_) => false,
        }
    }
}

/// A decimal or hexadecimal integer with an optional minus sign.
pub(super) fn parse_integer(text: &str) -> Option<i128> {
    let (sign, unsigned) = match text.strip_prefix('-') {
        Some(rest) => (-1, rest),
        None => (1, text),
    };
    let (radix, digits) = match unsigned.strip_prefix("0x") {
        Some(rest) => (16, rest),
        None => (10, unsigned),
    };
    // `from_str_radix` would accept a plus sign, even after `-` or `0x`.
    if digits.starts_with('+') {
        return None;
    }
    let magnitude = u64::from_str_radix(digits, radix).ok()?;
    Some(sign * i128::from(magnitude))
}

impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        self.ty() == other.ty() && (self.bits() == other.bits() || self.is_nan() && other.is_nan())
    }
}

impl Eq for Number {}

/// Signed decimal, in a form that [`Number::parse`] reads.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            _ if self.is_nan() => f.write_str("nan"),
            Self::I16(_) | Self::I32(_) | Self::I64(_) => write!(f, "{}", self.bits()),
            Self::F32(value) => write!(f, "{value:?}"),
            Self::F64(value) => write!(f, "{value:?}"),
        }
    }
}
