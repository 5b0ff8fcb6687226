//! Turns a division by a constant into shifts, or into a multiplication by its reciprocal.
//!
//! The method is that of Granlund and Montgomery, *Division by Invariant Integers using
//! Multiplication* (1994). For a width of `w` bits, take `m = ceil(2^(w + s) / d)`. The high half of
//! `n * m`, shifted right by `s`, is `n / d` for every `n` below `2^p`, provided that `m * d` exceeds
//! `2^(w + s)` by at most `2^(w + s - p)`.

use super::Lacks;
use super::writer::{Parts, Writer};
use crate::ir::evaluate::IntegerOp::{self, *};
use crate::ir::evaluate::Relation;
use crate::ir::{Op, Type};

struct Reciprocal {
    /// It may have one bit more than the type.
    factor: u128,
    shift: u32,
}

impl Reciprocal {
    /// The one with the least shift, for dividends of `precision` bits. The divisor is no power of
    /// two, and is below `2^(width - 1)`.
    fn of(divisor: u64, width: u32, precision: u32) -> Self {
        let divisor = u128::from(divisor);
        let candidates = (0..width)
            .map(|shift| Self { factor: (1_u128 << (width + shift)).div_ceil(divisor), shift });
        let is_exact = |it: &Self| {
            it.factor * divisor - (1 << (width + it.shift)) <= 1 << (width + it.shift - precision)
        };
        candidates.into_iter().find(is_exact).expect("a shift by the divisor's length is enough")
    }
}

impl Writer<'_> {
    /// A quotient or a remainder, for a divisor that is neither 0 nor, if signed, -1. `None` if the
    /// division should stay.
    pub(super) fn divide(
        &mut self,
        operation: IntegerOp,
        ty: Type,
        n: Parts,
        divisor: i64,
    ) -> Result<Option<Parts>, Lacks> {
        let is_signed = matches!(operation, Div | Rem);
        let size = if is_signed { divisor.unsigned_abs() } else { ty.unsigned(divisor) };
        let can_multiply = ty != Type::I16 && self.machine.has(Op::Mul);
        let quotient = match (operation, size.is_power_of_two()) {
            (RemU, true) => return self.with(And, ty, n, (size - 1).cast_signed()).map(Some),
            (DivU, true) => self.with(ShrU, ty, n, size.ilog2().into())?,
            (_, true) => self.signed_by_power(ty, n, size.ilog2())?,
            _ if !can_multiply => return Ok(None),
            // A divisor with its highest bit set goes in at most once.
            _ if size >> (ty.width() - 1) != 0 => {
                let divisor = self.constant(ty, divisor);
                let fits = self.apply(Op::comparison(Relation::GeU, ty), &[n, divisor])?;
                if ty == Type::I64 { self.apply(Op::U32ToI64, &[fits])? } else { fits }
            }
            _ if is_signed => self.signed_by_reciprocal(ty, n, size)?,
            _ => self.unsigned_by_reciprocal(ty, n, size)?,
        };
        Ok(Some(match operation {
            Div if divisor < 0 => self.apply(Op::unary_integer(Neg, ty), &[quotient])?,
            Div | DivU => quotient,
            _ => {
                let multiple = self.with(Mul, ty, quotient, size.cast_signed())?;
                self.integer(Sub, ty, n, multiple)?
            }
        }))
    }

    /// A shift rounds down, so a negative dividend first gets the divisor less one.
    fn signed_by_power(&mut self, ty: Type, n: Parts, power: u32) -> Result<Parts, Lacks> {
        if power == 0 {
            return Ok(n);
        }
        let signs = self.with(Shr, ty, n, (power - 1).into())?;
        let bias = self.with(ShrU, ty, signs, (ty.width() - power).into())?;
        let biased = self.integer(Add, ty, n, bias)?;
        self.with(Shr, ty, biased, power.into())
    }

    fn signed_by_reciprocal(&mut self, ty: Type, n: Parts, divisor: u64) -> Result<Parts, Lacks> {
        let Reciprocal { factor, shift } = Reciprocal::of(divisor, ty.width(), ty.width() - 1);
        let mut high = self.with(MulHigh, ty, n, factor as i64)?;
        // A factor with its highest bit set was read as 2^width too small.
        if factor >> (ty.width() - 1) != 0 {
            high = self.integer(Add, ty, high, n)?;
        }
        let rounded_down = self.with(Shr, ty, high, shift.into())?;
        let sign = self.with(Shr, ty, n, (ty.width() - 1).into())?;
        self.integer(Sub, ty, rounded_down, sign)
    }

    fn unsigned_by_reciprocal(&mut self, ty: Type, n: Parts, divisor: u64) -> Result<Parts, Lacks> {
        let Reciprocal { factor, shift } = Reciprocal::of(divisor, ty.width(), ty.width());
        let high = self.with(MulHighU, ty, n, factor as i64)?;
        if factor >> ty.width() == 0 {
            return self.with(ShrU, ty, high, shift.into());
        }
        // The factor's extra bit adds `n`. Halving the difference first keeps that sum in the type.
        let difference = self.integer(Sub, ty, n, high)?;
        let half = self.with(ShrU, ty, difference, 1)?;
        let sum = self.integer(Add, ty, half, high)?;
        self.with(ShrU, ty, sum, (shift - 1).into())
    }
}
