//! WebAssembly's types and values, and the IR's that stand for them.

use crate::Error;
use burg::ir::{self, Number};
use std::fmt;
use wasmparser::ValType;

/// A numeric type of WebAssembly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Type {
    /// `i32`.
    I32,
    /// `i64`.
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

    pub(crate) fn ir(self) -> ir::Type {
        match self {
            Self::I32 => ir::Type::I32,
            Self::I64 => ir::Type::I64,
            Self::F32 => ir::Type::F32,
            Self::F64 => ir::Type::F64,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.ir().fmt(f)
    }
}

/// A value of WebAssembly. An integer displays as a signed decimal.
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
        let value = Number::parse(ty.ir(), text).ok().and_then(|n| Self::from_numbers(&[n]));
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

    pub(crate) fn number(self) -> Number {
        match self {
            Self::I32(value) => value.into(),
            Self::I64(value) => value.into(),
            Self::F32(value) => value.into(),
            Self::F64(value) => value.into(),
        }
    }

    /// The numbers that pass it to an export on MIPS or SPARC, where an `i64` is its high and its low
    /// word. [`Export::arguments`](crate::Export::arguments) serves every machine.
    pub fn numbers(self) -> impl Iterator<Item = Number> {
        let (high, low) = match self {
            Self::I64(value) => (Some(Number::I32((value >> 32) as i32)), (value as i32).into()),
            _ => (None, self.number()),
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
            [Number::I64(value)] => Some(Self::I64(value)),
            [Number::F32(value)] => Some(Self::F32(value)),
            [Number::F64(value)] => Some(Self::F64(value)),
            _ => None,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.number().fmt(f)
    }
}
