//! Structured control flow, as basic blocks.

use crate::address::Time;
use crate::function::Translator;
use crate::instance::access;
use crate::runtime::results_buffer;
use crate::source::Signature;
use crate::stack::{Held, variable_like};
use crate::{Error, Type};
use burg::ir::{Block, Op, Value, Variable};
use wasmparser::{BlockType, BrTable, Operator};

/// A `br_table` with no more cases than this, beside its default, is quicker without a table.
const MOST_COMPARISONS: usize = 3;

/// A `block`, a `loop`, an `if` or the function's body.
pub(crate) struct Frame {
    /// Where a branch to it goes, once there is one. For a loop that is its start.
    label: Option<Block>,
    /// When the first branch to it was taken.
    first_branch: Time,
    is_loop: bool,
    /// The variables in which branches leave their operands.
    carried: Vec<Variable>,
    otherwise: Option<Otherwise>,
    /// The height of the stack below its parameters.
    height: usize,
}

/// What an `if` needs for its `else`, until that comes.
struct Otherwise {
    block: Block,
    parameters: Vec<Held>,
    start: Time,
}

impl Translator<'_> {
    /// Returns whether the operator is one of control. It stands at this position of the module.
    pub(crate) fn control(
        &mut self,
        operator: &Operator<'_>,
        position: usize,
    ) -> Result<bool, Error> {
        match *operator {
            Operator::Block { blockty } => {
                let signature = self.block_type(blockty)?;
                self.enter(&signature.results, signature.parameters.len());
            }
            Operator::Loop { blockty } => self.begin_loop(&self.block_type(blockty)?, position),
            Operator::If { blockty } => self.begin_if(&self.block_type(blockty)?),
            Operator::Else => self.begin_else(),
            Operator::End => self.end(),
            Operator::Br { relative_depth } => self.jump(relative_depth),
            Operator::BrIf { relative_depth } => self.branch_out(relative_depth),
            Operator::BrTable { ref targets } => self.switch(targets)?,
            Operator::Return => self.ret(self.frames[0].carried.len())?,
            Operator::Unreachable => {
                self.end_block();
                self.b.trap();
            }
            Operator::Select | Operator::TypedSelect { .. } => {
                let (condition, otherwise, then) = (self.pop(), self.pop(), self.pop());
                self.push(self.b.select(condition, then, otherwise));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub(crate) fn enter_function(&mut self, signature: &Signature) {
        self.enter(&signature.results, 0);
    }

    pub(crate) fn leave_function(&mut self, results: usize) -> Result<(), Error> {
        if self.b.is_open() {
            self.ret(results)?;
        }
        if let Some(trap) = self.trap {
            self.b.begin(trap);
            self.b.trap();
        }
        Ok(())
    }

    fn block_type(&self, ty: BlockType) -> Result<Signature, Error> {
        Ok(match ty {
            BlockType::Empty => Signature::default(),
            BlockType::Type(ty) => {
                Signature { parameters: Vec::new(), results: vec![Type::new(ty)?] }
            }
            BlockType::FuncType(index) => self.code.source().types[index as usize].clone(),
        })
    }

    fn enter(&mut self, carried: &[Type], parameters: usize) -> &mut Frame {
        let carried = carried.iter().map(|ty| self.b.variable(ty.ir())).collect();
        let height = self.stack.height() - parameters;
        self.frames.push_mut(Frame {
            label: None,
            first_branch: Time::NEVER,
            is_loop: false,
            carried,
            otherwise: None,
            height,
        })
    }

    fn begin_loop(&mut self, signature: &Signature, position: usize) {
        self.enter(&signature.parameters, signature.parameters.len()).is_loop = true;
        self.jump(0);
        let frame = self.frames.last().expect("it was just entered");
        self.b.begin(frame.label.expect("it was just jumped to"));
        // Their values are read now, since a branch that is not taken still assigns the variables.
        frame
            .carried
            .iter()
            .for_each(|&variable| self.stack.push(Held::Value(self.b.get(variable))));
        self.pointers.iter_mut().for_each(|pointers| pointers.enter_loop(position));
    }

    fn begin_if(&mut self, signature: &Signature) {
        let (condition, then, block) = (self.pop(), self.b.block(), self.b.block());
        self.branch(condition, then, block);
        self.b.begin(then);
        let otherwise = Otherwise {
            block,
            parameters: self.stack.topmost(signature.parameters.len()).into(),
            start: self.now(),
        };
        self.enter(&signature.results, signature.parameters.len()).otherwise = Some(otherwise);
    }

    fn begin_else(&mut self) {
        if self.b.is_open() {
            self.jump(0);
        }
        let frame = self.frames.last_mut().expect("the module is valid");
        let Otherwise { block, parameters, start } =
            frame.otherwise.take().expect("the module is valid");
        self.stack.truncate(frame.height);
        parameters.into_iter().for_each(|parameter| self.stack.push(parameter));
        self.b.begin(block);
        self.pointers.iter_mut().for_each(|pointers| pointers.forget_since(start));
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
            frame
                .carried
                .into_iter()
                .for_each(|variable| self.stack.push(Held::Variable(variable)));
            self.pointers.iter_mut().for_each(|pointers| pointers.forget_since(frame.first_branch));
        }
    }

    /// Where a branch of this depth goes. Its operands are put in place, which does no harm if the
    /// branch is not taken.
    fn label(&mut self, depth: u32) -> Block {
        self.before_effect();
        let (position, now) = (self.frames.len() - 1 - depth as usize, self.now());
        let frame = &mut self.frames[position];
        let values: Vec<_> = self
            .stack
            .topmost(frame.carried.len())
            .iter()
            .map(|held| held.value(&self.b))
            .collect();
        frame.carried.iter().zip(values).for_each(|(&variable, value)| self.b.set(variable, value));
        frame.first_branch = frame.first_branch.min(now);
        *frame.label.get_or_insert_with(|| self.b.block())
    }

    /// Does what must come before any terminator.
    fn end_block(&mut self) {
        self.before_effect();
        self.stack.settle(&self.b);
        self.pointers.iter_mut().for_each(|pointers| pointers.end_block());
    }

    fn jump(&mut self, depth: u32) {
        let label = self.label(depth);
        self.stack.truncate(self.frames[self.frames.len() - 1].height);
        self.end_block();
        self.b.jump(label);
    }

    fn branch_out(&mut self, depth: u32) {
        let condition = self.pop();
        let label = self.label(depth);
        self.leave_if(condition, label);
    }

    fn switch(&mut self, targets: &BrTable<'_>) -> Result<(), Error> {
        let index = self.pop();
        let cases = targets.targets().map(|depth| Ok(self.label(depth?)));
        let cases = cases.collect::<Result<Vec<_>, Error>>()?;
        let default = self.label(targets.default());
        let others = (0..).zip(&cases).filter(|(_, case)| **case != default);
        let others: Vec<(i32, &Block)> = others.take(MOST_COMPARISONS + 1).collect();
        self.end_block();
        if others.len() > MOST_COMPARISONS {
            self.b.switch(index, &cases, default);
            return Ok(());
        }
        let variable = self.b.variable(burg::ir::Type::I32);
        self.b.set(variable, index);
        for (number, &case) in others {
            let next = self.b.block();
            self.b.branch(Op::BranchEq, self.b.get(variable), self.b.constant(number), case, next);
            self.b.begin(next);
        }
        self.b.jump(default);
        Ok(())
    }

    fn ret(&mut self, count: usize) -> Result<(), Error> {
        let results = self.pop_many(count);
        self.end_block();
        for (&value, offset) in results.iter().skip(1).zip((0..).step_by(8)) {
            let buffer = results_buffer(self.b.module_mut())?;
            let ty = self.b.type_of(value).unwrap_or(burg::ir::Type::I32);
            self.b.store(access(ty).1, self.b.symbol_address(buffer, offset), value);
        }
        self.b.ret(&results[..count.min(1)]);
        Ok(())
    }

    fn branch(&mut self, condition: Value, then: Block, otherwise: Block) {
        self.end_block();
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

    /// Runs some code only if the condition is zero. It must leave the stack as it finds it.
    pub(crate) fn unless(&mut self, condition: Value, code: impl FnOnce(&mut Self)) {
        let done = self.b.block();
        self.leave_if(condition, done);
        code(self);
        self.end_block();
        self.b.jump(done);
        self.b.begin(done);
    }

    /// Moves the top operand to a new variable, and returns that.
    pub(crate) fn top_in_variable(&mut self) -> Variable {
        let value = self.pop();
        let variable = variable_like(&self.b, value);
        self.b.set(variable, value);
        self.stack.push(Held::Variable(variable));
        variable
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
