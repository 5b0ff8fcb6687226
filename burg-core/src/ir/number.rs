//! Constants, arguments and results.

use super::error::error;
use super::{Error, Type};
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
}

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
conversions!(I16 i16, I32 i32, F32 f32, F64 f64);

impl Number {
    /// Reads a literal of IR text: a decimal or `0x` integer in the signed or the unsigned range,
    /// or a decimal float, `inf`, `nan`, or `nan:0x` and all the bits.
    pub fn parse(ty: Type, text: &str) -> Result<Self, Error> {
        let nan = text.strip_prefix("nan:").and_then(integer);
        let fitting =
            |width: u32| integer(text).filter(|n| (-1 << (width - 1)..1 << width).contains(n));
        let number = match (ty, nan) {
            (_, Some(bits)) => Some(Self::from_bits(ty, bits as i64))
                .filter(|number| number.is_nan() && i128::from(number.bits() as u64) == bits),
            (Type::I16, _) => fitting(16).map(|n| Self::I16(n as i16)),
            (Type::I32, _) => fitting(32).map(|n| Self::I32(n as i32)),
            (Type::F32, _) => text.parse().ok().map(Self::F32),
            (Type::F64, _) => text.parse().ok().map(Self::F64),
        };
        number.ok_or_else(|| error!("`{}` is not an {ty}", text.escape_debug()))
    }

    fn is_nan(self) -> bool {
        match self {
            Self::F32(value) => value.is_nan(),
            Self::F64(value) => value.is_nan(),
            _ => false,
        }
    }
}

/// A decimal or hexadecimal integer with an optional minus sign.
pub(super) fn integer(text: &str) -> Option<i128> {
    let (sign, digits) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    let (radix, digits) = digits.strip_prefix("0x").map_or((10, digits), |rest| (16, rest));
    let magnitude = u64::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))?;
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
            Self::I16(_) | Self::I32(_) => write!(f, "{}", self.bits()),
            Self::F32(value) => write!(f, "{value:?}"),
            Self::F64(value) => write!(f, "{value:?}"),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
