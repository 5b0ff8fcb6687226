//! WebAssembly's types and values, and the IR's that stand for them.

use crate::Error;
use burg::ir::{self, Number};
use std::fmt;
use wasmparser::ValType;

/// A type of WebAssembly 1.0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Type {
    /// `i32`.
    I32,
    /// `i64`, which is two `i32` in the IR, the high word first.
    I64,
    /// `f32`.
    F32,
    /// `f64`.
    F64,
}

impl Type {
    pub(crate) fn new(ty: ValType) -> Result<Self, Error> {
        match ty {
            ValType::I32 => Ok(Self::I32),
            ValType::I64 => Ok(Self::I64),
            ValType::F32 => Ok(Self::F32),
            ValType::F64 => Ok(Self::F64),
            _ => Err(Error::unsupported(format!("the type `{ty}`"))),
        }
    }

    pub(crate) fn parts(self) -> &'static [ir::Type] {
        match self {
            Self::I32 => &[ir::Type::I32],
            Self::I64 => &[ir::Type::I32; 2],
            Self::F32 => &[ir::Type::F32],
            Self::F64 => &[ir::Type::F64],
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::I64 { "i64" } else { self.parts()[0].name() })
    }
}

/// A value of WebAssembly 1.0. An integer displays as a signed decimal.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// An `i32`.
    I32(i32),
    /// An `i64`.
    I64(i64),
    /// An `f32`.
    F32(f32),
    /// An `f64`.
    F64(f64),
}

impl Value {
    /// Reads a decimal or `0x` integer in the signed or the unsigned range, or a decimal float.
    pub fn parse(ty: Type, text: &str) -> Result<Self, Error> {
        let value = match ty {
            Type::I64 => parse_i64(text).map(Self::I64),
            _ => Number::parse(ty.parts()[0], text).ok().and_then(|n| Self::from_numbers(&[n])),
        };
        value.ok_or_else(|| Error::Invalid(format!("`{}` is not an {ty}", text.escape_debug())))
    }

    /// The value's type.
    pub fn ty(self) -> Type {
        match self {
            Self::I32(_) => Type::I32,
            Self::I64(_) => Type::I64,
            Self::F32(_) => Type::F32,
            Self::F64(_) => Type::F64,
        }
    }

    /// The numbers that pass it to a function of the IR.
    pub fn numbers(self) -> impl Iterator<Item = Number> {
        let (high, low) = match self {
            Self::I32(value) => (None, value.into()),
            Self::I64(value) => (Some(Number::I32((value >> 32) as i32)), (value as i32).into()),
            Self::F32(value) => (None, value.into()),
            Self::F64(value) => (None, value.into()),
        };
        high.into_iter().chain([low])
    }

    /// The value that a function of the IR returned as these numbers, if it returned one.
    pub fn from_numbers(numbers: &[Number]) -> Option<Self> {
        match *numbers {
            [Number::I32(value)] => Some(Self::I32(value)),
            [Number::I32(high), Number::I32(low)] => {
                Some(Self::I64(i64::from(high) << 32 | i64::from(low as u32)))
            }
            [Number::F32(value)] => Some(Self::F32(value)),
            [Number::F64(value)] => Some(Self::F64(value)),
            _ => None,
        }
    }
}

fn parse_i64(text: &str) -> Option<i64> {
    let (sign, digits) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    let (radix, digits) = digits.strip_prefix("0x").map_or((10, digits), |rest| (16, rest));
    let magnitude = u64::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))?;
    let value = sign * i128::from(magnitude);
    (value >= i64::MIN.into()).then_some(value as i64)
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::I64(value) => value.fmt(f),
            _ => self.numbers().try_for_each(|number| number.fmt(f)),
        }
    }
}
