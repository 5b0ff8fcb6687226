//! Structured control flow, as basic blocks.

use crate::function::Translator;
use crate::stack::{Held, Parts, variable_like};
use crate::{Error, Type};
use burg::ir::{Block, Value, Variable};
use wasmparser::{BlockType, BrTable, Operator};

/// A `block`, a `loop`, an `if` or the function's body.
pub(crate) struct Frame {
    /// Where a branch to it goes, once there is one. For a loop that is its start.
    label: Option<Block>,
    is_loop: bool,
    /// The variables in which branches leave its result.
    result: Option<Parts<Variable>>,
    /// Where an `if` goes when its condition fails, until its `else`.
    otherwise: Option<Block>,
    height: usize,
}

impl Translator<'_> {
    /// Returns whether the operator is one of control.
    pub(crate) fn control(&mut self, operator: &Operator<'_>) -> Result<bool, Error> {
        match *operator {
            Operator::Block { blockty } => self.enter(self.result_type(blockty)?, None),
            Operator::Loop { blockty } => {
                self.result_type(blockty)?;
                let start = self.b.block();
                self.stack.settle(&self.b);
                self.b.jump(start);
                self.b.begin(start);
                let (label, height) = (Some(start), self.stack.height());
                self.frames.push(Frame {
                    label,
                    is_loop: true,
                    result: None,
                    otherwise: None,
                    height,
                });
            }
            Operator::If { blockty } => {
                let (condition, then, otherwise) = (self.pop(), self.b.block(), self.b.block());
                self.branch(condition, then, otherwise);
                self.b.begin(then);
                self.enter(self.result_type(blockty)?, Some(otherwise));
            }
            Operator::Else => self.begin_else(),
            Operator::End => self.end(),
            Operator::Br { relative_depth } => self.jump(relative_depth),
            Operator::BrIf { relative_depth } => {
                let condition = self.pop();
                let label = self.label(relative_depth);
                self.leave_if(condition, label);
            }
            Operator::BrTable { ref targets } => self.switch(targets)?,
            Operator::Return => self.ret(self.frames[0].result.is_some()),
            Operator::Unreachable => self.b.trap(),
            Operator::Select => {
                let (condition, otherwise) = (self.pop(), self.stack.pop());
                self.replace_unless(condition, otherwise);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub(crate) fn enter_function(&mut self, result: Option<Type>) {
        self.enter(result, None);
    }

    pub(crate) fn leave_function(&mut self) {
        if self.b.is_open() {
            self.ret(self.stack.height() > 0);
        }
        if let Some(trap) = self.trap {
            self.b.begin(trap);
            self.b.trap();
        }
    }

    fn result_type(&self, ty: BlockType) -> Result<Option<Type>, Error> {
        match ty {
            BlockType::Empty => Ok(None),
            BlockType::Type(ty) => Type::new(ty).map(Some),
            BlockType::FuncType(index) => match &self.source.types[index as usize].0 {
                signature if signature.parameters.is_empty() => Ok(signature.result),
                _ => Err(Error::unsupported("a block with parameters (multi-value)")),
            },
        }
    }

    fn enter(&mut self, result: Option<Type>, otherwise: Option<Block>) {
        let result = result.map(|ty| Parts::of(ty, |part| self.b.variable(part)));
        let height = self.stack.height();
        self.frames.push(Frame { label: None, is_loop: false, result, otherwise, height });
    }

    fn begin_else(&mut self) {
        if self.b.is_open() {
            self.jump(0);
        }
        let frame = self.frames.last_mut().expect("the module is valid");
        self.stack.truncate(frame.height);
        self.b.begin(frame.otherwise.take().expect("the module is valid"));
    }

    fn end(&mut self) {
        if self.frames.last().is_some_and(|frame| frame.otherwise.is_some()) {
            self.begin_else();
        }
        let joins = self.frames.last().and_then(|frame| frame.label.filter(|_| !frame.is_loop));
        if joins.is_some() && self.b.is_open() {
            self.jump(0);
        }
        let frame = self.frames.pop().expect("the module is valid");
        if let Some(label) = joins {
            self.b.begin(label);
            self.stack.truncate(frame.height);
            frame.result.into_iter().for_each(|parts| self.stack.push(parts.map(Held::Variable)));
        }
    }

    /// Where a branch of this depth goes. Its result is put in place, which does no harm if the
    /// branch is not taken.
    fn label(&mut self, depth: u32) -> Block {
        let position = self.frames.len() - 1 - depth as usize;
        if let Some(result) = self.frames[position].result {
            self.assign_top(result);
        }
        *self.frames[position].label.get_or_insert_with(|| self.b.block())
    }

    fn jump(&mut self, depth: u32) {
        let label = self.label(depth);
        self.stack.truncate(self.frames[self.frames.len() - 1].height);
        self.stack.settle(&self.b);
        self.b.jump(label);
    }

    fn switch(&mut self, targets: &BrTable<'_>) -> Result<(), Error> {
        let index = self.pop();
        let cases = targets.targets().map(|depth| Ok(self.label(depth?)));
        let cases = cases.collect::<Result<Vec<_>, Error>>()?;
        let default = self.label(targets.default());
        self.stack.settle(&self.b);
        self.b.switch(index, &cases, default);
        Ok(())
    }

    fn ret(&mut self, has_result: bool) {
        let results = has_result.then(|| self.pop_parts());
        self.b.ret(&results.into_iter().flat_map(Parts::iter).collect::<Vec<_>>());
    }

    fn branch(&mut self, condition: Value, then: Block, otherwise: Block) {
        self.stack.settle(&self.b);
        self.b.branch_if(condition, then, otherwise);
    }

    /// Goes to `label` unless the condition is zero, and otherwise on in a new block.
    pub(crate) fn leave_if(&mut self, condition: Value, label: Block) {
        let next = self.b.block();
        self.branch(condition, label, next);
        self.b.begin(next);
    }

    pub(crate) fn trap_if(&mut self, condition: Value) {
        let trap = *self.trap.get_or_insert_with(|| self.b.block());
        self.leave_if(condition, trap);
    }

    /// Replaces the top operand with `other` if the condition is zero.
    pub(crate) fn replace_unless(&mut self, condition: Value, other: Parts<Held>) {
        let first = self.pop_parts();
        let (result, done) = (first.map(|part| variable_like(&self.b, part)), self.b.block());
        result.iter().zip(first.iter()).for_each(|(to, value)| self.b.set(to, value));
        self.stack.push(other);
        self.leave_if(condition, done);
        self.assign_top(result);
        self.b.jump(done);
        self.b.begin(done);
        self.stack.pop();
        self.stack.push(result.map(Held::Variable));
    }
}

/// How many frames have been entered in code that cannot be reached.
#[derive(Default)]
pub(crate) struct Unreachable(usize);

impl Unreachable {
    /// Whether the operator is the `else` or the `end` of a frame whose start was reached.
    pub(crate) fn ends_at(&mut self, operator: &Operator<'_>) -> bool {
        use Operator::{Block, Delegate, Else, End, If, Loop, Try, TryTable};
        match operator {
            Else | End if self.0 == 0 => return true,
            Block { .. } | Loop { .. } | If { .. } | Try { .. } | TryTable { .. } => self.0 += 1,
            End | Delegate { .. } => self.0 -= 1,
            _ => {}
        }
        false
    }
}
