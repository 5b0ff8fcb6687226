//! Arithmetic, comparisons and conversions.

use crate::function::Translator;
use crate::pair::{self, Pair};
use crate::stack::{Held, Parts};
use burg::ir::{Number, Op, Type, Value};
use wasmparser::Operator;

impl Translator<'_> {
    /// Returns whether the operator is a numeric one that is written in line.
    pub(crate) fn numeric(&mut self, operator: &Operator<'_>, next: Option<&Operator<'_>>) -> bool {
        use Operator::*;
        match *operator {
            I32Add | I64Add => self.arithmetic(Op::Add),
            I32Sub | I64Sub => self.arithmetic(Op::Sub),
            I32Mul | I64Mul => self.arithmetic(Op::Mul),
            I32And | I64And => self.arithmetic(Op::And),
            I32Or | I64Or => self.arithmetic(Op::Or),
            I32Xor | I64Xor => self.arithmetic(Op::Xor),
            I32Shl | I64Shl => self.arithmetic(Op::Shl),
            I32ShrS | I64ShrS => self.arithmetic(Op::Shr),
            I32ShrU | I64ShrU => self.arithmetic(Op::ShrU),
            I32Eq | I64Eq => self.compare(Op::Eq),
            I32Ne | I64Ne => self.compare(Op::Ne),
            I32LtS | I64LtS => self.compare(Op::Lt),
            I32LeS | I64LeS => self.compare(Op::Le),
            I32GtS | I64GtS => self.compare(Op::Gt),
            I32GeS | I64GeS => self.compare(Op::Ge),
            I32LtU | I64LtU => self.compare(Op::LtU),
            I32LeU | I64LeU => self.compare(Op::LeU),
            I32GtU | I64GtU => self.compare(Op::GtU),
            I32GeU | I64GeU => self.compare(Op::GeU),
            I32DivU => self.binary(Op::DivU),
            I32RemU => self.binary(Op::RemU),
            F32Eq => self.binary(Op::EqF32),
            F32Ne => self.binary(Op::NeF32),
            F32Lt => self.binary(Op::LtF32),
            F32Le => self.binary(Op::LeF32),
            F32Gt => self.binary(Op::GtF32),
            F32Ge => self.binary(Op::GeF32),
            F64Eq => self.binary(Op::EqF64),
            F64Ne => self.binary(Op::NeF64),
            F64Lt => self.binary(Op::LtF64),
            F64Le => self.binary(Op::LeF64),
            F64Gt => self.binary(Op::GtF64),
            F64Ge => self.binary(Op::GeF64),
            F32Neg => self.unary(Op::NegF32),
            F32Abs => self.unary(Op::AbsF32),
            F64Neg => self.unary(Op::NegF64),
            F64Abs => self.unary(Op::AbsF64),
            F32ConvertI32S => self.unary(Op::I32ToF32),
            F64ConvertI32S => self.unary(Op::I32ToF64),
            I32ReinterpretF32 => self.unary(Op::F32Bits),
            F32ReinterpretI32 => self.unary(Op::F32FromBits),
            I32Eqz | I64Eqz => {
                self.push_parts(self.stack.top().map(|_| self.b.constant(0)));
                self.compare(Op::Eq);
            }
            I32Rotl | I64Rotl => self.rotate(Op::Shl, Op::ShrU),
            I32Rotr | I64Rotr => self.rotate(Op::ShrU, Op::Shl),
            I32DivS => self.divide(Op::Div),
            I32RemS => self.divide(Op::Rem),
            I32WrapI64 => {
                let low = self.pop();
                self.push(low);
            }
            I64ExtendI32S => self.extend(true),
            I64ExtendI32U => self.extend(false),
            I32TruncF32S => {
                self.unary(Op::F32ToF64);
                self.truncate();
            }
            I32TruncF64S => self.truncate(),
            I64ReinterpretF64 => {
                let (x, b) = (self.pop(), &self.b);
                self.push_parts(Parts::Two(
                    b.unary(Op::F64HighBits, x),
                    b.unary(Op::F64LowBits, x),
                ));
            }
            F64ReinterpretI64 => {
                let Pair { high, low } = self.pop_pair();
                self.push(self.b.binary(Op::F64FromBits, high, low));
            }
            _ => {
                let Some(op) = rounding(operator) else { return false };
                if op.operand_types().len() == 1 {
                    self.unary(op)
                } else {
                    self.binary(op)
                }
                if next.and_then(rounding).is_none() {
                    self.make_nan_canonical(op);
                }
            }
        }
        true
    }

    pub(crate) fn pop_pair(&mut self) -> Pair {
        match self.pop_parts() {
            Parts::Two(high, low) => Pair { high, low },
            Parts::One(_) => unreachable!("the module is valid"),
        }
    }

    fn push_pair(&mut self, pair: Pair) {
        self.push_parts(Parts::Two(pair.high, pair.low));
    }

    fn has_pair_on_top(&self) -> bool {
        matches!(self.stack.top(), Parts::Two(..))
    }

    fn unary(&mut self, op: Op) {
        let x = self.pop();
        self.push(self.b.unary(op, x));
    }

    fn binary(&mut self, op: Op) {
        let (y, x) = (self.pop(), self.pop());
        self.push(self.b.binary(op, x, y));
    }

    fn arithmetic(&mut self, op: Op) {
        if !self.has_pair_on_top() {
            return self.binary(op);
        }
        let (y, x) = (self.pop_pair(), self.pop_pair());
        self.push_pair(pair::arithmetic(&self.b, op, x, y));
    }

    fn compare(&mut self, op: Op) {
        if !self.has_pair_on_top() {
            return self.binary(op);
        }
        let (y, x) = (self.pop_pair(), self.pop_pair());
        self.push(pair::compare(&self.b, op, x, y));
    }

    /// Counts are taken modulo the width, so the shift back is by the negated count.
    fn rotate(&mut self, along: Op, back: Op) {
        let (count, x) = (self.pop_parts(), self.stack.pop());
        for (op, count) in [(along, count), (back, count.map(|n| self.b.unary(Op::Neg, n)))] {
            self.stack.push(x);
            self.push_parts(count);
            self.arithmetic(op);
        }
        self.arithmetic(Op::Or);
    }

    pub(crate) fn extend(&mut self, is_signed: bool) {
        let low = self.pop();
        let high = if is_signed { self.with(Op::Shr, low, 31) } else { self.b.constant(0) };
        self.push_pair(Pair { high, low });
    }

    /// The IR leaves the lowest integer divided by -1 undefined. Here the quotient traps, and the
    /// remainder is 0, as it is for the divisor 1.
    fn divide(&mut self, op: Op) {
        let y = self.pop();
        if self.b.as_constant(y).is_some_and(|y| y != Number::I32(-1)) {
            self.push(y);
        } else if op == Op::Rem {
            self.push(y);
            self.replace_unless(self.with(Op::Ne, y, -1), Parts::One(Held::Constant(1.into())));
        } else {
            let x = self.pop();
            self.push(x);
            self.push(y);
            let (x, y) = (self.with(Op::Xor, x, i32::MIN), self.b.unary(Op::Not, y));
            self.trap_if(self.with(Op::Eq, self.b.binary(Op::Or, x, y), 0));
        }
        self.binary(op);
    }

    /// Converts an `f64` to an `i32`, and traps if it does not fit or is a NaN.
    fn truncate(&mut self) {
        for (within, limit) in [(Op::GtF64, -2_147_483_649.0), (Op::LtF64, 2_147_483_648.0)] {
            let holds = self.b.binary(within, self.top(), self.b.constant(Number::F64(limit)));
            self.trap_if(self.with(Op::Eq, holds, 0));
        }
        self.unary(Op::F64ToI32);
    }

    /// Neither machine makes the NaNs that WebAssembly asks for.
    fn make_nan_canonical(&mut self, op: Op) {
        let (equal, nan) = match op.result_type() {
            Some(Type::F32) => (Op::EqF32, f32::from_bits(0x7fc0 << 16).into()),
            _ => (Op::EqF64, f64::from_bits(0x7ff8 << 48).into()),
        };
        let is_number = self.b.binary(equal, self.top(), self.top());
        self.replace_unless(is_number, Parts::One(Held::Constant(nan)));
    }

    fn top(&self) -> Value {
        let (Parts::One(part) | Parts::Two(_, part)) = self.stack.top();
        part.value(&self.b)
    }
}

/// The IR's form of an operator that may make a NaN, and shows no bits of a NaN that it is given.
fn rounding(operator: &Operator<'_>) -> Option<Op> {
    Some(match operator {
        Operator::F32Add => Op::AddF32,
        Operator::F32Sub => Op::SubF32,
        Operator::F32Mul => Op::MulF32,
        Operator::F32Div => Op::DivF32,
        Operator::F32Sqrt => Op::SqrtF32,
        Operator::F64Add => Op::AddF64,
        Operator::F64Sub => Op::SubF64,
        Operator::F64Mul => Op::MulF64,
        Operator::F64Div => Op::DivF64,
        Operator::F64Sqrt => Op::SqrtF64,
        Operator::F32DemoteF64 => Op::F64ToF32,
        Operator::F64PromoteF32 => Op::F32ToF64,
        _ => return None,
    })
}
