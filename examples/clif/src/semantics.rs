//! What the machine's operations compute.

use crate::grammar::{Alu, Checked, Fill, Shift, Single, Ty};
use cranelift_codegen::ir::condcodes::IntCC;

impl Ty {
    pub(crate) fn bits(self) -> u32 {
        match self {
            Self::I8 => 8,
            Self::I16 => 16,
            Self::I32 => 32,
            Self::I64 => 64,
        }
    }

    /// The low bits of a value, with zeros above them.
    pub(crate) fn unsigned(self, value: u64) -> u64 {
        value & u64::MAX >> (64 - self.bits())
    }

    /// The low bits of a value, with their sign above them.
    pub(crate) fn signed(self, value: u64) -> i64 {
        ((value << (64 - self.bits())) as i64) >> (64 - self.bits())
    }
}

impl Fill {
    pub(crate) fn extend(self, from: Ty, value: u64) -> u64 {
        match self {
            Self::Zeros => from.unsigned(value),
            Self::Sign => from.signed(value) as u64,
        }
    }
}

/// `None` if it traps.
pub(crate) fn binary(alu: Alu, ty: Ty, a: u64, b: u64) -> Option<u64> {
    let (x, y) = (i128::from(ty.signed(a)), i128::from(ty.signed(b)));
    Some(match alu {
        Alu::Add => a.wrapping_add(b),
        Alu::Sub => a.wrapping_sub(b),
        Alu::Mul => a.wrapping_mul(b),
        Alu::MulHigh => ((u128::from(a) * u128::from(b)) >> ty.bits()) as u64,
        Alu::MulHighSigned => ((x * y) >> ty.bits()) as u64,
        Alu::And => a & b,
        Alu::Or => a | b,
        Alu::Xor => a ^ b,
        Alu::Min => a.min(b),
        Alu::MinSigned => x.min(y) as u64,
        Alu::Max => a.max(b),
        Alu::MaxSigned => x.max(y) as u64,
        Alu::Div => a.checked_div(b)?,
        Alu::DivSigned => x.checked_div(y).filter(|&it| it == ty.signed(it as u64).into())? as u64,
        Alu::Rem => a.checked_rem(b)?,
        Alu::RemSigned => x.checked_rem(y)? as u64,
    })
}

pub(crate) fn shift(shift: Shift, ty: Ty, a: u64, by: u64) -> u64 {
    let by = by as u32 % ty.bits();
    let back = (ty.bits() - by) % ty.bits();
    match shift {
        Shift::Left => a << by,
        Shift::Right => a >> by,
        Shift::RightSigned => (ty.signed(a) >> by) as u64,
        Shift::RotateLeft => a << by | a >> back,
        Shift::RotateRight => a >> by | a << back,
    }
}

pub(crate) fn unary(single: Single, ty: Ty, a: u64) -> u64 {
    let (above, signed) = (64 - ty.bits(), ty.signed(a));
    match single {
        Single::Neg => a.wrapping_neg(),
        Single::Not => !a,
        Single::Abs => signed.unsigned_abs(),
        Single::LeadingZeros => (a.leading_zeros() - above).into(),
        Single::LeadingSigns => ((signed ^ signed >> 63).leading_zeros() - above - 1).into(),
        Single::TrailingZeros => a.trailing_zeros().min(ty.bits()).into(),
        Single::Ones => a.count_ones().into(),
        Single::Reverse => a.reverse_bits() >> above,
        Single::SwapBytes => a.swap_bytes() >> above,
    }
}

/// The result, and whether the exact one differs from it.
pub(crate) fn checked(checked: Checked, ty: Ty, a: u64, b: u64) -> (u64, bool) {
    let is_signed = matches!(checked, Checked::AddSigned | Checked::SubSigned | Checked::MulSigned);
    let widen = |value: u64| {
        if is_signed { i128::from(ty.signed(value)) } else { ty.unsigned(value).into() }
    };
    let exact = match checked {
        Checked::Add | Checked::AddSigned => widen(a) + widen(b),
        Checked::Sub | Checked::SubSigned => widen(a) - widen(b),
        // A product that wraps even here is negative, and so still differs.
        Checked::Mul | Checked::MulSigned => widen(a).wrapping_mul(widen(b)),
    };
    (exact as u64, exact != widen(exact as u64))
}

pub(crate) fn compare(cond: IntCC, ty: Ty, a: u64, b: u64) -> bool {
    let (x, y) = (ty.signed(a), ty.signed(b));
    match cond {
        IntCC::Equal => a == b,
        IntCC::NotEqual => a != b,
        IntCC::SignedLessThan => x < y,
        IntCC::SignedGreaterThanOrEqual => x >= y,
        IntCC::SignedGreaterThan => x > y,
        IntCC::SignedLessThanOrEqual => x <= y,
        IntCC::UnsignedLessThan => a < b,
        IntCC::UnsignedGreaterThanOrEqual => a >= b,
        IntCC::UnsignedGreaterThan => a > b,
        IntCC::UnsignedLessThanOrEqual => a <= b,
    }
}
