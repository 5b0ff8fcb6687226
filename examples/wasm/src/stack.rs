//! The operand stack.

use burg::ir::{Builder, Number, Type, Value, Variable};

/// An operand. A [`Value`] ends with its block; the others last.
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
    b.variable(b.type_of(value).unwrap_or(Type::I32))
}

#[derive(Default)]
pub(crate) struct Stack {
    items: Vec<Held>,
    /// Below this height, every item outlives the block.
    settled: usize,
}

impl Stack {
    pub(crate) fn height(&self) -> usize {
        self.items.len()
    }

    pub(crate) fn push(&mut self, item: Held) {
        self.items.push(item);
    }

    pub(crate) fn top(&self) -> Held {
        *self.items.last().expect("the module is valid")
    }

    /// The top so many, the lowest first.
    pub(crate) fn topmost(&self, count: usize) -> &[Held] {
        &self.items[self.items.len() - count..]
    }

    pub(crate) fn pop(&mut self) -> Held {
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
            if let Held::Value(value) = *item {
                *item = Held::lasting(b, value);
            }
        }
        self.settled = self.items.len();
    }
}
