//! The arithmetic of the IR, on packed numbers. Folding and the interpreter share it.

use super::kinds::Relation;
use super::{Fault, Op, Type};
use crate::Payload;

/// The result of an arithmetic operator, or 1 or 0 for a branch. A unary operator ignores `b`.
pub(super) fn evaluate(op: Op, a: i64, b: i64) -> Result<i64, Fault> {
    let ty = op.operand_types()[0];
    if let Some(relation) = op.relation() {
        return Ok(holds(relation, ty, a, b).into());
    }
    // A double has over twice the precision of a single, so rounding twice changes no result.
    let (x, y) = (float(ty, a), float(ty, b));
    let real = match op {
        Op::AddF32 | Op::AddF64 => x + y,
        Op::SubF32 | Op::SubF64 => x - y,
        Op::MulF32 | Op::MulF64 => x * y,
        Op::DivF32 | Op::DivF64 => x / y,
        Op::SqrtF32 | Op::SqrtF64 => square_root(x),
        Op::F32ToF64 | Op::F64ToF32 => x,
        Op::I32ToF32 | Op::I32ToF64 => a as f64,
        Op::F32ToI32 | Op::F64ToI32 => {
            let fits = x > -2147483649.0 && x < 2147483648.0;
            return if fits { Ok(x as i64) } else { Err(Fault::ConversionOverflow) };
        }
        Op::NegF32 => return Ok(a ^ 1 << 31),
        Op::NegF64 => return Ok(a ^ i64::MIN),
        Op::AbsF32 => return Ok(a & 0x7fff_ffff),
        Op::AbsF64 => return Ok(a & i64::MAX),
        Op::F32FromBits => return Ok(unsigned(ty, a)),
        Op::F64FromBits => return Ok(a << 32 | unsigned(ty, b)),
        _ => return Ok(wrap(op.result_type().unwrap_or(ty), integer(op.widened(), ty, a, b)?)),
    };
    // Hosts differ in the NaNs that they make; a module must not depend on its host.
    Ok(match op.result_type() {
        Some(Type::F32) => if real.is_nan() { f32::NAN } else { real as f32 }.pack(),
        _ => if real.is_nan() { f64::NAN } else { real }.pack(),
    })
}

fn integer(op: Op, ty: Type, a: i64, b: i64) -> Result<i64, Fault> {
    let count = b & (width(ty) - 1);
    let (ua, ub) = (unsigned(ty, a), unsigned(ty, b));
    Ok(match op {
        Op::Div | Op::DivU | Op::Rem | Op::RemU if b == 0 => return Err(Fault::DivisionByZero),
        Op::Div | Op::Rem if b == -1 && a == -1 << (width(ty) - 1) => {
            return Err(Fault::DivisionOverflow);
        }
        Op::Add => a + b,
        Op::Sub => a - b,
        Op::Mul => a * b,
        Op::Div => a / b,
        Op::DivU => ua / ub,
        Op::Rem => a % b,
        Op::RemU => ua % ub,
        Op::And => a & b,
        Op::Or => a | b,
        Op::Xor => a ^ b,
        Op::Shl => a << count,
        Op::Shr => a >> count,
        Op::ShrU => ua >> count,
        Op::Neg => -a,
        Op::Not => !a,
        Op::MulHigh => (a * b) >> 32,
        Op::MulHighU => ua.wrapping_mul(ub) >> 32,
        Op::WidenU => ua,
        Op::F64HighBits => a >> 32,
        Op::Widen | Op::Narrow | Op::F32Bits | Op::F64LowBits => a,
        _ => unreachable!("{op:?} is not arithmetic"),
    })
}

fn holds(relation: Relation, ty: Type, a: i64, b: i64) -> bool {
    let (x, y) = match ty.is_integer() {
        true => (a as f64, b as f64),
        false => (float(ty, a), float(ty, b)),
    };
    match relation {
        Relation::Eq => x == y,
        Relation::Ne => x != y,
        Relation::Lt => x < y,
        Relation::Le => x <= y,
        Relation::Gt => x > y,
        Relation::Ge => x >= y,
        // Sign extension keeps the unsigned order.
        Relation::LtU => (a as u64) < b as u64,
        Relation::LeU => a as u64 <= b as u64,
        Relation::GtU => a as u64 > b as u64,
        Relation::GeU => a as u64 >= b as u64,
    }
}

fn float(ty: Type, bits: i64) -> f64 {
    if ty == Type::F32 { f32::unpack(bits).into() } else { f64::unpack(bits) }
}

pub(super) fn width(integer: Type) -> i64 {
    if integer == Type::I16 { 16 } else { 32 }
}

pub(super) fn unsigned(integer: Type, bits: i64) -> i64 {
    bits & ((1 << width(integer)) - 1)
}

pub(super) fn wrap(integer: Type, bits: i64) -> i64 {
    if integer == Type::I16 { (bits as i16).into() } else { (bits as i32).into() }
}

/// Correctly rounded. `core` has no square root of floats.
fn square_root(x: f64) -> f64 {
    if x < 0.0 {
        return f64::NAN;
    }
    if x == 0.0 || !x.is_finite() {
        return x;
    }
    let (biased, fraction) = ((x.to_bits() >> 52) as i32, x.to_bits() & ((1 << 52) - 1));
    let significand = u128::from(if biased == 0 { fraction } else { fraction | 1 << 52 });
    let exponent = biased.max(1) - 1075;
    let shift = significand.leading_zeros() as i32 - 2;
    let shift = shift + ((exponent - shift) & 1);
    let scaled = significand << shift;
    let root = scaled.isqrt();
    // The root has ten bits to spare; the lowest records that it is inexact, to break ties.
    let rounded = (root | u128::from(root * root != scaled)) as f64;
    rounded * f64::from_bits((((exponent - shift) / 2 + 1023) as u64) << 52)
}
