//! Arithmetic, comparisons and conversions.

use crate::function::Translator;
use burg::ir::{Number, Op, Type, Value};
use wasmparser::Operator;

impl Translator<'_> {
    /// Returns whether the operator is a numeric one.
    pub(crate) fn numeric(&mut self, operator: &Operator<'_>, next: Option<&Operator<'_>>) -> bool {
        use Operator::*;
        match *operator {
            _ if let Some(op) = plain(operator) => self.apply(op),
            _ if let Some(op) = rounding(operator) => {
                self.apply(op);
                if !self.instance.machine().has_canonical_nans()
                    && next.and_then(rounding).is_none()
                {
                    self.make_nan_canonical(op);
                }
            }
            I32Eqz => self.apply_with(Op::Eq, 0),
            I64Eqz => self.apply_with(Op::EqI64, 0),
            I32DivS => self.divide(Op::Div, Op::Ne),
            I64DivS => self.divide(Op::DivI64, Op::NeI64),
            I32RemS => self.remainder(Op::Rem, Op::Ne),
            I64RemS => self.remainder(Op::RemI64, Op::NeI64),
            I32Extend8S => self.extend_sign(Op::Shl, Op::Shr, 24),
            I32Extend16S => self.extend_sign(Op::Shl, Op::Shr, 16),
            I64Extend8S => self.extend_sign(Op::ShlI64, Op::ShrI64, 56),
            I64Extend16S => self.extend_sign(Op::ShlI64, Op::ShrI64, 48),
            I64Extend32S => [Op::I64ToI32, Op::I32ToI64].into_iter().for_each(|op| self.apply(op)),
            I32TruncF32S => self.truncate(Op::F32ToI32),
            I32TruncF32U => self.truncate(Op::F32ToU32),
            I32TruncF64S => self.truncate(Op::F64ToI32),
            I32TruncF64U => self.truncate(Op::F64ToU32),
            I64TruncF32S => self.truncate(Op::F32ToI64),
            I64TruncF32U => self.truncate(Op::F32ToU64),
            I64TruncF64S => self.truncate(Op::F64ToI64),
            I64TruncF64U => self.truncate(Op::F64ToU64),
            I32TruncSatF32S => self.saturate(Op::F32ToI32),
            I32TruncSatF32U => self.saturate(Op::F32ToU32),
            I32TruncSatF64S => self.saturate(Op::F64ToI32),
            I32TruncSatF64U => self.saturate(Op::F64ToU32),
            I64TruncSatF32S => self.saturate(Op::F32ToI64),
            I64TruncSatF32U => self.saturate(Op::F32ToU64),
            I64TruncSatF64S => self.saturate(Op::F64ToI64),
            I64TruncSatF64U => self.saturate(Op::F64ToU64),
            _ => return false,
        }
        true
    }

    fn apply(&mut self, op: Op) {
        let y = self.pop();
        if op.operand_types().len() == 1 {
            return self.push(self.b.unary(op, y));
        }
        let x = self.pop();
        let result = self.b.binary(op, x, y);
        if let (Op::Add | Op::Sub, Some(pointers)) = (op, &mut self.pointers) {
            match [x, y].map(|value| self.b.as_constant(value)) {
                [None, Some(Number::I32(k))] => {
                    pointers.add(result, x, if op == Op::Add { k } else { k.wrapping_neg() })
                }
                [Some(Number::I32(k)), None] if op == Op::Add => pointers.add(result, y, k),
                _ => {}
            }
        }
        self.push(result);
    }

    fn apply_with(&mut self, op: Op, k: i64) {
        let x = self.pop();
        self.push(self.with(op, x, k));
    }

    fn extend_sign(&mut self, left: Op, right: Op, distance: i64) {
        self.apply_with(left, distance);
        self.apply_with(right, distance);
    }

    fn may_be_minus_one(&self) -> bool {
        self.b.as_constant(self.top()).is_none_or(|divisor| divisor.bits() == -1)
    }

    /// The IR leaves the lowest integer divided by -1 undefined. Here that traps.
    fn divide(&mut self, op: Op, differs: Op) {
        if self.may_be_minus_one() {
            let lowest = -1 << (op.operand_types()[0].width() - 1);
            self.unless(self.with(differs, self.top(), -1), |it| {
                let is_other = it.with(differs, it.stack.topmost(2)[0].value(&it.b), lowest);
                it.trap_if(it.with(Op::Eq, is_other, 0));
            });
        }
        self.apply(op);
    }

    /// By -1 the remainder is 0, as it is by 1.
    fn remainder(&mut self, op: Op, differs: Op) {
        if self.may_be_minus_one() {
            let (divisor, one) = (self.pop(), Number::from_bits(op.operand_types()[1], 1));
            self.push(self.b.select(
                self.with(differs, divisor, -1),
                divisor,
                self.b.constant(one),
            ));
        }
        self.apply(op);
    }

    /// Whether a float is high enough for a conversion, and whether it is low enough. A NaN is neither.
    fn bounds(&self, conversion: Op, x: Value) -> [Value; 2] {
        let (from, width) =
            (conversion.operand_types()[0], integer_type(conversion).width() as i32);
        let (above, at_least, below) = if from == Type::F32 {
            (Op::GtF32, Op::GeF32, Op::LtF32)
        } else {
            (Op::GtF64, Op::GeF64, Op::LtF64)
        };
        let test = |op, limit: f64| {
            self.b.binary(
                op,
                x,
                self.b.constant(if from == Type::F32 {
                    Number::F32(limit as f32)
                } else {
                    Number::F64(limit)
                }),
            )
        };
        let half = 2_f64.powi(width - 1);
        match (is_unsigned(conversion), from, width) {
            (true, ..) => [test(above, -1.0), test(below, 2.0 * half)],
            // Only here can the float tell the lowest integer from the one below it.
            (false, Type::F64, 32) => [test(above, -half - 1.0), test(below, half)],
            _ => [test(at_least, -half), test(below, half)],
        }
    }

    /// Converts a float to an integer, and traps if it does not fit or is a NaN.
    fn truncate(&mut self, conversion: Op) {
        for side in 0..2 {
            self.trap_if(self.with(Op::Eq, self.bounds(conversion, self.top())[side], 0));
        }
        self.apply(conversion);
    }

    /// Converts a float to the nearest integer if it does not fit, and a NaN to 0.
    fn saturate(&mut self, conversion: Op) {
        let (x, ty) = (self.pop(), integer_type(conversion));
        let (b, [is_high_enough, is_low_enough]) = (&self.b, self.bounds(conversion, x));
        let lowest = if is_unsigned(conversion) { 0 } else { -1 << (ty.width() - 1) };
        let [zero, lowest, highest] =
            [0, lowest, !lowest].map(|bits| b.constant(Number::from_bits(ty, bits)));
        let fits = b.binary(Op::And, is_high_enough, is_low_enough);
        let harmless =
            b.select(fits, x, b.constant(Number::from_bits(conversion.operand_types()[0], 0)));
        let beyond = b.select(is_high_enough, highest, b.select(is_low_enough, lowest, zero));
        self.push(b.select(fits, b.unary(conversion, harmless), beyond));
    }

    fn make_nan_canonical(&mut self, op: Op) {
        let (equal, nan): (Op, Number) = match op.result_type() {
            Some(Type::F32) => (Op::EqF32, f32::from_bits(0x7fc0 << 16).into()),
            _ => (Op::EqF64, f64::from_bits(0x7ff8 << 48).into()),
        };
        let result = self.top_in_variable();
        let is_number = self.b.binary(equal, self.top(), self.top());
        self.unless(is_number, |it| it.b.set(result, it.b.constant(nan)));
    }
}

fn integer_type(conversion: Op) -> Type {
    conversion.result_type().expect("a conversion has a value")
}

fn is_unsigned(conversion: Op) -> bool {
    matches!(conversion, Op::F32ToU32 | Op::F64ToU32 | Op::F32ToU64 | Op::F64ToU64)
}

/// The IR's form of an operator that means just the same there.
#[rustfmt::skip]
fn plain(operator: &Operator<'_>) -> Option<Op> {
    use Operator::*;
    Some(match operator {
        I32Add => Op::Add, I64Add => Op::AddI64,
        I32Sub => Op::Sub, I64Sub => Op::SubI64,
        I32Mul => Op::Mul, I64Mul => Op::MulI64,
        I32DivU => Op::DivU, I64DivU => Op::DivUI64,
        I32RemU => Op::RemU, I64RemU => Op::RemUI64,
        I32And => Op::And, I64And => Op::AndI64,
        I32Or => Op::Or, I64Or => Op::OrI64,
        I32Xor => Op::Xor, I64Xor => Op::XorI64,
        I32Shl => Op::Shl, I64Shl => Op::ShlI64,
        I32ShrS => Op::Shr, I64ShrS => Op::ShrI64,
        I32ShrU => Op::ShrU, I64ShrU => Op::ShrUI64,
        I32Rotl => Op::Rotl, I64Rotl => Op::RotlI64,
        I32Rotr => Op::Rotr, I64Rotr => Op::RotrI64,
        I32Clz => Op::Clz, I64Clz => Op::ClzI64,
        I32Ctz => Op::Ctz, I64Ctz => Op::CtzI64,
        I32Popcnt => Op::Popcnt, I64Popcnt => Op::PopcntI64,
        I32Eq => Op::Eq, I64Eq => Op::EqI64,
        I32Ne => Op::Ne, I64Ne => Op::NeI64,
        I32LtS => Op::Lt, I64LtS => Op::LtI64,
        I32LeS => Op::Le, I64LeS => Op::LeI64,
        I32GtS => Op::Gt, I64GtS => Op::GtI64,
        I32GeS => Op::Ge, I64GeS => Op::GeI64,
        I32LtU => Op::LtU, I64LtU => Op::LtUI64,
        I32LeU => Op::LeU, I64LeU => Op::LeUI64,
        I32GtU => Op::GtU, I64GtU => Op::GtUI64,
        I32GeU => Op::GeU, I64GeU => Op::GeUI64,
        F32Eq => Op::EqF32, F64Eq => Op::EqF64,
        F32Ne => Op::NeF32, F64Ne => Op::NeF64,
        F32Lt => Op::LtF32, F64Lt => Op::LtF64,
        F32Le => Op::LeF32, F64Le => Op::LeF64,
        F32Gt => Op::GtF32, F64Gt => Op::GtF64,
        F32Ge => Op::GeF32, F64Ge => Op::GeF64,
        F32Neg => Op::NegF32, F64Neg => Op::NegF64,
        F32Abs => Op::AbsF32, F64Abs => Op::AbsF64,
        F32Copysign => Op::CopySignF32, F64Copysign => Op::CopySignF64,
        F32ConvertI32S => Op::I32ToF32, F32ConvertI32U => Op::U32ToF32,
        F32ConvertI64S => Op::I64ToF32, F32ConvertI64U => Op::U64ToF32,
        F64ConvertI32S => Op::I32ToF64, F64ConvertI32U => Op::U32ToF64,
        F64ConvertI64S => Op::I64ToF64, F64ConvertI64U => Op::U64ToF64,
        I32ReinterpretF32 => Op::F32Bits, F32ReinterpretI32 => Op::F32FromBits,
        I64ReinterpretF64 => Op::F64Bits, F64ReinterpretI64 => Op::F64FromI64Bits,
        I64ExtendI32S => Op::I32ToI64, I64ExtendI32U => Op::U32ToI64,
        I32WrapI64 => Op::I64ToI32,
        _ => return None,
    })
}

/// The IR's form of an operator that may make a NaN, and shows no bits of a NaN that it is given.
#[rustfmt::skip]
fn rounding(operator: &Operator<'_>) -> Option<Op> {
    use Operator::*;
    Some(match operator {
        F32Add => Op::AddF32, F64Add => Op::AddF64,
        F32Sub => Op::SubF32, F64Sub => Op::SubF64,
        F32Mul => Op::MulF32, F64Mul => Op::MulF64,
        F32Div => Op::DivF32, F64Div => Op::DivF64,
        F32Sqrt => Op::SqrtF32, F64Sqrt => Op::SqrtF64,
        F32Min => Op::MinF32, F64Min => Op::MinF64,
        F32Max => Op::MaxF32, F64Max => Op::MaxF64,
        F32Floor => Op::FloorF32, F64Floor => Op::FloorF64,
        F32Ceil => Op::CeilF32, F64Ceil => Op::CeilF64,
        F32Trunc => Op::TruncF32, F64Trunc => Op::TruncF64,
        F32Nearest => Op::NearestF32, F64Nearest => Op::NearestF64,
        F32DemoteF64 => Op::F64ToF32, F64PromoteF32 => Op::F32ToF64,
        _ => return None,
    })
}
