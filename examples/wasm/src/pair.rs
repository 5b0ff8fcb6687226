//! `i64` arithmetic on pairs of words, without branches. The builder folds what constants decide.

use burg::ir::{Builder, Op, Value};

#[derive(Clone, Copy)]
pub(crate) struct Pair {
    pub(crate) high: Value,
    pub(crate) low: Value,
}

/// `x op y`, where `op` is the operator for `i32`.
pub(crate) fn arithmetic(b: &Builder<'_>, op: Op, x: Pair, y: Pair) -> Pair {
    let low = || b.binary(op, x.low, y.low);
    let high = match op {
        Op::Shl | Op::Shr | Op::ShrU => return shift(b, op, x, y.low),
        Op::Add => {
            let carry = b.binary(Op::LtU, low(), y.low);
            b.binary(Op::Add, b.binary(Op::Add, x.high, y.high), carry)
        }
        Op::Sub => {
            let borrow = b.binary(Op::LtU, x.low, y.low);
            b.binary(Op::Sub, b.binary(Op::Sub, x.high, y.high), borrow)
        }
        Op::Mul => {
            let (left, right) =
                (b.binary(Op::Mul, x.high, y.low), b.binary(Op::Mul, x.low, y.high));
            b.binary(Op::Add, b.binary(Op::MulHighU, x.low, y.low), b.binary(Op::Add, left, right))
        }
        _ => b.binary(op, x.high, y.high),
    };
    Pair { high, low: low() }
}

pub(crate) fn shift(b: &Builder<'_>, op: Op, x: Pair, count: Value) -> Pair {
    // Bits leave the word `from` and enter the word `into`.
    let (from, into, along, back) = match op {
        Op::Shl => (x.low, x.high, Op::Shl, Op::ShrU),
        _ => (x.high, x.low, Op::ShrU, Op::Shl),
    };
    // Two shifts make 32 - count, even if that is 32.
    let crossing = b.binary(back, b.binary(back, from, b.constant(1)), b.unary(Op::Not, count));
    let into = b.binary(Op::Or, b.binary(along, into, count), crossing);
    let fill = if op == Op::Shr { b.binary(op, from, b.constant(31)) } else { b.constant(0) };
    let from = b.binary(op, from, count);
    // All ones if the count has its bit for 32, which moves whole words.
    let far = b.binary(Op::Shr, b.binary(Op::Shl, count, b.constant(26)), b.constant(31));
    let choose = |if_far, if_near| {
        let near = b.binary(Op::And, if_near, b.unary(Op::Not, far));
        b.binary(Op::Or, b.binary(Op::And, if_far, far), near)
    };
    let (from, into) = (choose(fill, from), choose(from, into));
    if op == Op::Shl { Pair { high: into, low: from } } else { Pair { high: from, low: into } }
}

/// 1 if `x op y`, where `op` is the comparison for `i32`, else 0.
pub(crate) fn compare(b: &Builder<'_>, op: Op, x: Pair, y: Pair) -> Value {
    let (strict, unsigned) = match op {
        Op::Eq | Op::Ne => {
            let Pair { high, low } = arithmetic(b, Op::Xor, x, y);
            return b.binary(op, b.binary(Op::Or, high, low), b.constant(0));
        }
        Op::Lt => (Op::Lt, Op::LtU),
        Op::Le => (Op::Lt, Op::LeU),
        Op::Gt => (Op::Gt, Op::GtU),
        Op::Ge => (Op::Gt, Op::GeU),
        Op::LtU | Op::LeU => (Op::LtU, op),
        _ => (Op::GtU, op),
    };
    // The low words decide only if the high ones differ by less than 1.
    let difference = b.binary(Op::Xor, x.high, y.high);
    let by_low = b.binary(Op::LtU, difference, b.binary(unsigned, x.low, y.low));
    b.binary(Op::Or, b.binary(strict, x.high, y.high), by_low)
}
