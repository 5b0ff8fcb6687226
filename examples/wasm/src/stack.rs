//! The operand stack. An `i64` is one item of two parts.

use crate::Type;
use burg::ir::{Builder, Number, Value, Variable};

/// One part, or the high and the low word of an `i64`.
#[derive(Clone, Copy)]
pub(crate) enum Parts<T> {
    One(T),
    Two(T, T),
}

impl<T: Copy> Parts<T> {
    /// A part for each of the IR's types that stand for `ty`.
    pub(crate) fn of(ty: Type, mut part: impl FnMut(burg::ir::Type) -> T) -> Self {
        match *ty.parts() {
            [high, low] => Self::Two(part(high), part(low)),
            _ => Self::One(part(ty.parts()[0])),
        }
    }

    pub(crate) fn map<U>(self, mut change: impl FnMut(T) -> U) -> Parts<U> {
        match self {
            Self::One(part) => Parts::One(change(part)),
            Self::Two(high, low) => Parts::Two(change(high), change(low)),
        }
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = T> {
        match self {
            Self::One(part) => Some(part).into_iter().chain(None),
            Self::Two(high, low) => Some(high).into_iter().chain(Some(low)),
        }
    }
}

/// A part of an operand. A [`Value`] ends with its block; the others last.
#[derive(Clone, Copy)]
pub(crate) enum Held {
    Value(Value),
    Constant(Number),
    Variable(Variable),
}

impl Held {
    /// A form of the value that outlives the block.
    pub(crate) fn lasting(b: &Builder<'_>, value: Value) -> Self {
        b.as_constant(value).map(Self::Constant).unwrap_or_else(|| {
            let variable = variable_like(b, value);
            b.set(variable, value);
            Self::Variable(variable)
        })
    }

    pub(crate) fn value(self, b: &Builder<'_>) -> Value {
        match self {
            Self::Value(value) => value,
            Self::Constant(number) => b.constant(number),
            Self::Variable(variable) => b.get(variable),
        }
    }
}

/// A new variable that can hold the value.
pub(crate) fn variable_like(b: &Builder<'_>, value: Value) -> Variable {
    b.variable(b.type_of(value).unwrap_or(burg::ir::Type::I32))
}

#[derive(Default)]
pub(crate) struct Stack {
    items: Vec<Parts<Held>>,
    /// Below this height, every item outlives the block.
    settled: usize,
}

impl Stack {
    pub(crate) fn height(&self) -> usize {
        self.items.len()
    }

    pub(crate) fn push(&mut self, item: Parts<Held>) {
        self.items.push(item);
    }

    pub(crate) fn top(&self) -> Parts<Held> {
        *self.items.last().expect("the module is valid")
    }

    pub(crate) fn pop(&mut self) -> Parts<Held> {
        let top = self.top();
        self.truncate(self.height() - 1);
        top
    }

    pub(crate) fn truncate(&mut self, height: usize) {
        self.items.truncate(height);
        self.settled = self.settled.min(height);
    }

    /// Makes every item outlive the block.
    pub(crate) fn settle(&mut self, b: &Builder<'_>) {
        for item in &mut self.items[self.settled..] {
            *item = item.map(|part| match part {
                Held::Value(value) => Held::lasting(b, value),
                _ => part,
            });
        }
        self.settled = self.items.len();
    }
}
