//! The operations that the IR's arithmetic operators perform, and their meanings.
//!
//! The folder and the interpreter both compute with this file, so they cannot disagree. An
//! operation is generic over types: the operator table says that `Add` and `AddI16` both perform
//! [`IntegerOp::Add`]. Operands and results are packed as `types.rs` describes. An operation with
//! one operand ignores `right`.

use super::fault::Fault;
use super::types::Type;
use crate::Payload;
use core::cmp::Ordering;

/// An operation on integers of one type. `U` means unsigned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum IntegerOp {
    Add,
    Sub,
    Mul,
    Div,
    DivU,
    Rem,
    RemU,
    And,
    Or,
    Xor,
    Shl,
    Shr,
    ShrU,
    Neg,
    Not,
    MulHigh,
    MulHighU,
}

impl IntegerOp {
    /// Whether it traps when its right operand is zero. The builder treats that as an effect.
    pub(super) fn is_division(self) -> bool {
        matches!(self, Self::Div | Self::DivU | Self::Rem | Self::RemU)
    }

    /// Computes in 64 bits, where operands of at most 32 have room, and wraps the result.
    pub(super) fn apply(self, ty: Type, left: i64, right: i64) -> Result<i64, Fault> {
        if self.is_division() && right == 0 {
            return Err(Fault::DivisionByZero);
        }
        let lowest = -1 << (ty.width() - 1);
        let exact = match self {
            Self::Div | Self::Rem if left == lowest && right == -1 => {
                return Err(Fault::DivisionOverflow);
            }
            Self::Add => left + right,
            Self::Sub => left - right,
            Self::Mul => left * right,
            Self::Div => left / right,
            Self::DivU => ty.unsigned(left) / ty.unsigned(right),
            Self::Rem => left % right,
            Self::RemU => ty.unsigned(left) % ty.unsigned(right),
            Self::And => left & right,
            Self::Or => left | right,
            Self::Xor => left ^ right,
            Self::Shl => left << ty.shift_distance(right),
            Self::Shr => left >> ty.shift_distance(right),
            Self::ShrU => ty.unsigned(left) >> ty.shift_distance(right),
            Self::Neg => -left,
            Self::Not => !left,
            Self::MulHigh => (left * right) >> ty.width(),
            // This product may need the sign bit too, but none of its bits is lost.
            Self::MulHighU => ty.unsigned(left).wrapping_mul(ty.unsigned(right)) >> ty.width(),
        };
        Ok(ty.wrap(exact))
    }
}

/// An operation on floats of one type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FloatOp {
    Add,
    Sub,
    Mul,
    Div,
    Neg,
    Abs,
    Sqrt,
}

impl FloatOp {
    /// Computes in doubles and then rounds to `ty`. A double has over twice the precision of a
    /// single, so for these operations rounding twice gives the same result as rounding once.
    pub(super) fn apply(self, ty: Type, left: i64, right: i64) -> i64 {
        let x = unpack_float(ty, left);
        let y = unpack_float(ty, right);
        let sign_bit = 1 << (ty.width() - 1);
        match self {
            Self::Add => pack_float(ty, x + y),
            Self::Sub => pack_float(ty, x - y),
            Self::Mul => pack_float(ty, x * y),
            Self::Div => pack_float(ty, x / y),
            Self::Sqrt => pack_float(ty, square_root(x)),
            // These two change the sign alone, even of a NaN.
            Self::Neg => left ^ sign_bit,
            Self::Abs => left & !sign_bit,
        }
    }
}

/// An operation whose result has another type than its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Conversion {
    SignExtend,
    ZeroExtend,
    Truncate,
    IntegerToFloat,
    FloatToInteger,
    FloatToFloat,
    /// The low 32 bits of a float, which are all the bits of a single.
    LowBits,
    /// The high 32 bits of a double.
    HighBits,
    /// The single that has an integer's bits.
    FromBits,
    /// The double that has `left` as its high word and `right` as its low word.
    FromWords,
}

impl Conversion {
    pub(super) fn apply(self, from: Type, to: Type, left: i64, right: i64) -> Result<i64, Fault> {
        Ok(match self {
            Self::SignExtend | Self::Truncate | Self::LowBits | Self::FromBits => to.wrap(left),
            Self::ZeroExtend => from.unsigned(left),
            Self::IntegerToFloat => pack_float(to, left as f64),
            Self::FloatToInteger => round_towards_zero(to, unpack_float(from, left))?,
            Self::FloatToFloat => pack_float(to, unpack_float(from, left)),
            Self::HighBits => left >> 32,
            Self::FromWords => left << 32 | from.unsigned(right),
        })
    }
}

/// What a comparison or a branch tests. `U` means unsigned, and is for integers only.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    LtU,
    LeU,
    GtU,
    GeU,
}

impl Relation {
    pub(super) fn holds(self, ty: Type, left: i64, right: i64) -> bool {
        // A NaN is in no order with any float, so of all relations only `Ne` holds of it.
        let order = if ty.is_integer() {
            Some(left.cmp(&right))
        } else {
            unpack_float(ty, left).partial_cmp(&unpack_float(ty, right))
        };
        // Sign extension keeps the unsigned order.
        let unsigned_order = left.cast_unsigned().cmp(&right.cast_unsigned());
        match self {
            Self::Eq => order == Some(Ordering::Equal),
            Self::Ne => order != Some(Ordering::Equal),
            Self::Lt => order.is_some_and(Ordering::is_lt),
            Self::Le => order.is_some_and(Ordering::is_le),
            Self::Gt => order.is_some_and(Ordering::is_gt),
            Self::Ge => order.is_some_and(Ordering::is_ge),
            Self::LtU => unsigned_order.is_lt(),
            Self::LeU => unsigned_order.is_le(),
            Self::GtU => unsigned_order.is_gt(),
            Self::GeU => unsigned_order.is_ge(),
        }
    }

    /// The relation that holds of the same operands in the other order.
    pub(super) fn mirrored(self) -> Self {
        match self {
            Self::Eq => Self::Eq,
            Self::Ne => Self::Ne,
            Self::Lt => Self::Gt,
            Self::Le => Self::Ge,
            Self::Gt => Self::Lt,
            Self::Ge => Self::Le,
            Self::LtU => Self::GtU,
            Self::LeU => Self::GeU,
            Self::GtU => Self::LtU,
            Self::GeU => Self::LeU,
        }
    }

    /// The relation that holds of two integers when this one does not.
    pub(super) fn negated(self) -> Self {
        match self {
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
            Self::LtU => Self::GeU,
            Self::LeU => Self::GtU,
            Self::GtU => Self::LeU,
            Self::GeU => Self::LtU,
        }
    }
}

fn unpack_float(ty: Type, bits: i64) -> f64 {
    if ty == Type::F32 { f32::unpack(bits).into() } else { f64::unpack(bits) }
}

/// Rounds a number to `ty` and packs it. Hosts differ in the NaNs that they make, and a module must
/// not depend on its host, so every NaN becomes the same one.
fn pack_float(ty: Type, number: f64) -> i64 {
    match ty {
        Type::F32 if number.is_nan() => f32::NAN.pack(),
        Type::F32 => (number as f32).pack(),
        _ if number.is_nan() => f64::NAN.pack(),
        _ => number.pack(),
    }
}

/// The whole part of a number, if the integer type `ty` can hold it.
fn round_towards_zero(ty: Type, number: f64) -> Result<i64, Fault> {
    // The cast saturates, so a number beyond an `i64` stays beyond `ty`. It turns a NaN into 0.
    let whole = number as i64;
    if number.is_nan() || ty.wrap(whole) != whole {
        return Err(Fault::ConversionOverflow);
    }
    Ok(whole)
}

/// The correctly rounded square root, which `core` lacks.
///
/// It writes `x` as `m * 2^e` with a large integer `m` and an even `e`. The root is then
/// `sqrt(m) * 2^(e / 2)`, and `core` does have the square root of an integer.
fn square_root(x: f64) -> f64 {
    const FRACTION_BITS: i32 = 52;
    const EXPONENT_BIAS: i32 = 1023;

    if x < 0.0 {
        return f64::NAN;
    }
    if x == 0.0 || !x.is_finite() {
        return x;
    }

    let biased_exponent = (x.to_bits() >> FRACTION_BITS) as i32;
    let fraction = u128::from(x.to_bits()) & ((1 << FRACTION_BITS) - 1);
    let is_subnormal = biased_exponent == 0;
    let significand = if is_subnormal { fraction } else { fraction | 1 << FRACTION_BITS };
    let exponent = biased_exponent.max(1) - EXPONENT_BIAS - FRACTION_BITS;

    // Scale the significand to 126 bits, or to 127 if that is what makes the exponent even.
    let mut shift = significand.leading_zeros() as i32 - 2;
    if (exponent - shift) % 2 != 0 {
        shift += 1;
    }
    let scaled = significand << shift;
    let root_exponent = (exponent - shift) / 2;

    // The root has ten bits more than a double keeps. The lowest records that the root is inexact,
    // so that the cast does not take it for a tie.
    let root = scaled.isqrt();
    let is_inexact = root * root != scaled;
    let rounded = (root | u128::from(is_inexact)) as f64;
    let power_of_two = f64::from_bits(((root_exponent + EXPONENT_BIAS) as u64) << FRACTION_BITS);
    rounded * power_of_two
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_wrap_at_the_width_of_their_type() {
        assert_eq!(IntegerOp::Add.apply(Type::I16, 32767, 1), Ok(-32768));
        assert_eq!(IntegerOp::Add.apply(Type::I32, 32767, 1), Ok(32768));
        assert_eq!(IntegerOp::ShrU.apply(Type::I16, -1, 17), Ok(0x7fff));
        assert_eq!(IntegerOp::MulHighU.apply(Type::I32, -1, -1), Ok(-2));
        assert_eq!(IntegerOp::Rem.apply(Type::I16, -32768, -1), Err(Fault::DivisionOverflow));
    }

    #[test]
    fn a_float_converts_while_its_whole_part_fits() {
        assert_eq!(round_towards_zero(Type::I32, 2147483647.9), Ok(i32::MAX.into()));
        assert_eq!(round_towards_zero(Type::I32, -2147483648.9), Ok(i32::MIN.into()));
        for number in [2147483648.0, -2147483649.0, 1e300, f64::NEG_INFINITY, f64::NAN] {
            assert_eq!(round_towards_zero(Type::I32, number), Err(Fault::ConversionOverflow));
        }
    }

    #[test]
    fn negation_keeps_the_bits_of_a_nan_and_arithmetic_does_not() {
        let nan = 0x7fc0_0123;
        assert_eq!(FloatOp::Neg.apply(Type::F32, nan, 0), 0xffc0_0123);
        assert_eq!(FloatOp::Add.apply(Type::F32, nan, 0), f32::NAN.pack());
    }
}
