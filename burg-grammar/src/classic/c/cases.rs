//! What a C expression can come to, case by case.

use super::REFUSAL;
use std::ops::RangeInclusive;

/// The most cases of one expression. With more, nothing is known about it.
const MOST_CASES: usize = 32;

/// Something about a node or the compiler that the grammar cannot decide.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::classic) enum Test {
    /// The payload of the rule's root lies in this range.
    InRange(RangeInclusive<i64>),
    /// This C expression is not zero.
    Holds(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::classic) enum Value {
    Known(i64),
    Unknown {
        /// The greatest cost that it looks like, if anything hints at one.
        guess: Option<i64>,
        /// Whether it could be [`REFUSAL`].
        may_refuse: bool,
    },
}

impl Value {
    pub(super) const ANYTHING: Self = Self::Unknown { guess: None, may_refuse: true };

    pub(in crate::classic) fn refuses(self) -> bool {
        matches!(self, Self::Known(cost) if cost >= REFUSAL)
    }

    pub(in crate::classic) fn may_refuse(self) -> bool {
        self.refuses() || matches!(self, Self::Unknown { may_refuse: true, .. })
    }

    pub(in crate::classic) fn guess(self) -> Option<i64> {
        match self {
            Self::Known(cost) => Some(cost).filter(|_| !self.refuses()),
            Self::Unknown { guess, .. } => guess,
        }
    }

    /// The result of one of C's binary operators.
    pub(super) fn combine(self, operator: &str, other: Self) -> Self {
        if let (Self::Known(left), Self::Known(right)) = (self, other) {
            return calculate(left, operator, right).map_or(Self::ANYTHING, Self::Known);
        }
        // Ports add costs up with either of these, and no part of a cost is negative.
        let is_sum = matches!(operator, "+" | "|");
        if is_sum && (self.refuses() || other.refuses()) {
            return Self::Known(REFUSAL);
        }
        let guess = match (self.guess(), other.guess()) {
            (Some(left), Some(right)) => calculate(left, operator, right),
            (left, right) => left.or(right).filter(|_| is_sum),
        };
        Self::Unknown { guess, may_refuse: self.may_refuse() || other.may_refuse() }
    }
}

/// `None` where C's result is undefined, or too large to be sure of.
fn calculate(left: i64, operator: &str, right: i64) -> Option<i64> {
    let power = || 2_i64.checked_pow(right.try_into().ok()?);
    match operator {
        "+" => left.checked_add(right),
        "-" => left.checked_sub(right),
        "*" => left.checked_mul(right),
        "/" => left.checked_div(right),
        "%" => left.checked_rem(right),
        "<<" => left.checked_mul(power()?),
        ">>" => left.checked_div_euclid(power()?),
        "&" => Some(left & right),
        "|" => Some(left | right),
        "^" => Some(left ^ right),
        "<" => Some((left < right).into()),
        "<=" => Some((left <= right).into()),
        ">" => Some((left > right).into()),
        ">=" => Some((left >= right).into()),
        "==" => Some((left == right).into()),
        "!=" => Some((left != right).into()),
        "&&" => Some((left != 0 && right != 0).into()),
        "||" => Some((left != 0 || right != 0).into()),
        _ => None,
    }
}

/// How a test came out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::classic) struct Answer {
    pub(in crate::classic) test: Test,
    pub(in crate::classic) holds: bool,
}

/// A value, and the answers that lead to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::classic) struct Case {
    pub(in crate::classic) answers: Vec<Answer>,
    pub(in crate::classic) value: Value,
}

/// All the cases of an expression. Exactly one of them applies at any node.
#[derive(Clone, Debug)]
pub(super) struct Cases(pub(super) Vec<Case>);

impl Cases {
    pub(super) fn always(value: Value) -> Self {
        Self(vec![Case { answers: Vec::new(), value }])
    }

    pub(super) fn by_test(test: Test, if_true: i64, if_false: i64) -> Self {
        let case = |holds: bool, value: i64| Case {
            answers: vec![Answer { test: test.clone(), holds }],
            value: Value::Known(value),
        };
        Self(vec![case(true, if_true), case(false, if_false)])
    }

    /// The value, if it is a constant.
    pub(super) fn constant(&self) -> Option<i64> {
        match self.0[..] {
            [Case { value: Value::Known(value), .. }] => Some(value),
            _ => None,
        }
    }

    /// Whether each case has a known value. Which case applies may still be unknown.
    pub(super) fn is_known(&self) -> bool {
        self.0.iter().all(|case| matches!(case.value, Value::Known(_)))
    }

    /// Splits each case further, into the cases that its value leads to.
    pub(super) fn then(&self, next: impl Fn(Value) -> Self) -> Self {
        let mut all = Vec::new();
        for first in &self.0 {
            for Case { mut answers, value } in next(first.value).0 {
                let contradicts = |Answer { test, holds }: &Answer| {
                    first.answers.contains(&Answer { test: test.clone(), holds: !holds })
                };
                if !answers.iter().any(contradicts) {
                    answers.retain(|answer| !first.answers.contains(answer));
                    all.push(Case { answers: [&first.answers[..], &answers].concat(), value });
                }
            }
        }
        if all.len() > MOST_CASES { Self::always(Value::ANYTHING) } else { Self(all) }
    }
}
