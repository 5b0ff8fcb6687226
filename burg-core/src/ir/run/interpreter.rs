//! The definition of what a module means.
//!
//! A block's nodes lie together in the arena, operands before users. So running a block is one pass
//! over its nodes, and the n-th of them leaves its value in the n-th cell for values. Calls are
//! kept on a stack of frames, so that a deep program does not use up the host's stack.
//!
//! Each active call has a run of cells, and every cell holds one packed value:
//!
//! ```text
//! | the callers' cells | variables | addresses of slots | values of the current block so far |
//!                      ^ variables ^ slots              ^ values
//! ```

use super::memory::{Mark, Memories};
use crate::ir::fault::{Fault, RunError};
use crate::ir::function::{Call, Function};
use crate::ir::kinds::Kind;
use crate::ir::module::{Definition, Module};
use crate::ir::number::Number;
use crate::ir::payload::{
    Block, CallSite, JumpTable, SlotOffset, Symbol, SymbolOffset, Targets, Variable,
};
use crate::ir::table::Op;
use crate::ir::types::Memory;
use crate::{Graph, NodeId, Operator, Payload};
use alloc::vec::Vec;
use core::ops::ControlFlow;

/// The most bytes that the slots, variables and values of all active calls may take.
const STACK_BYTES: usize = 1 << 28;

/// What a slot counts towards that limit beyond its own size.
const SLOT_OVERHEAD_BYTES: usize = 64;

/// What a statement leaves in its cell. It has one so that a node's position gives its cell.
const NO_VALUE: i64 = 0;

/// Runs a module's functions. Data keeps its contents from one call to the next.
pub struct Interpreter<'m> {
    module: &'m Module,
    memories: Memories<'m>,
    fuel: u64,
    max_depth: usize,
    /// The active calls but the running one, outermost first.
    callers: Vec<Frame<'m>>,
    /// For each active call: its variables, its slots' addresses, and its current block's values.
    cells: Vec<i64>,
    /// Arguments on their way in, or results on their way out.
    passed: Vec<i64>,
}

/// One active call.
#[derive(Clone, Copy)]
struct Frame<'m> {
    symbol: Symbol,
    function: &'m Function,
    /// Where its variables start in the cells.
    variables: usize,
    /// Where the addresses of its slots start in the cells.
    slots: usize,
    /// Where the values of its current block start in the cells.
    values: usize,
    /// The first node of its current block.
    block_start: NodeId,
    /// The next node to evaluate. In a caller, this is the node after the call.
    next: NodeId,
    /// The state of the memories before its slots were added.
    mark: Mark,
    /// The bytes that its slots and those of all its callers take.
    slot_bytes: usize,
}

impl Frame<'_> {
    fn variable_cell(&self, variable: Variable) -> usize {
        self.variables + variable.index()
    }

    fn value_cell(&self, node: NodeId) -> usize {
        self.values + (node.index() - self.block_start.index())
    }
}

impl<'m> Interpreter<'m> {
    /// An interpreter with the data in its initial state, fuel for 10⁹ nodes a call, and room for
    /// 100,000 nested calls.
    pub fn new(module: &'m Module) -> Self {
        Self {
            module,
            memories: Memories::new(module),
            fuel: 1_000_000_000,
            max_depth: 100_000,
            callers: Vec::new(),
            cells: Vec::new(),
            passed: Vec::new(),
        }
    }

    /// Sets how many nodes each [`call`](Self::call) may evaluate.
    #[must_use]
    pub fn with_fuel(self, fuel: u64) -> Self {
        Self { fuel, ..self }
    }

    /// Sets how many calls may be active at once.
    #[must_use]
    pub fn with_max_depth(self, max_depth: usize) -> Self {
        Self { max_depth, ..self }
    }

    /// The present contents of the data of this name. A word is two bytes, high first.
    pub fn data(&self, name: &str) -> Option<&[u8]> {
        self.memories.data(self.module.symbol(name)?)
    }

    /// Calls a function and returns its results.
    pub fn call(&mut self, name: &str, arguments: &[Number]) -> Result<Vec<Number>, RunError> {
        let refuse = |fault| RunError { fault, function: name.into() };
        let symbol = self.module.symbol(name).ok_or_else(|| refuse(Fault::UnknownFunction))?;
        let signature = self.module.definition(symbol).signature();
        let signature = signature.ok_or_else(|| refuse(Fault::UnknownFunction))?;
        let argument_types = arguments.iter().map(|argument| argument.ty());
        if !argument_types.eq(signature.parameters.iter().copied()) {
            return Err(refuse(Fault::Arguments(signature.clone())));
        }

        self.passed = arguments.iter().map(|argument| argument.bits()).collect();
        let mark = self.memories.mark();
        let outcome = self.run(symbol);
        // A fault leaves frames behind, which the next call must not find.
        self.memories.release(mark);
        self.callers.clear();
        self.cells.clear();
        outcome?;

        let results = signature.results.iter().zip(&self.passed);
        Ok(results.map(|(&ty, &bits)| Number::from_bits(ty, bits)).collect())
    }

    /// Runs a function until it returns. Its arguments are in `passed`, and its results go there.
    fn run(&mut self, symbol: Symbol) -> Result<(), RunError> {
        let module = self.module;
        let blame = |symbol, fault| RunError { fault, function: module.name(symbol).into() };
        let mut frame = self.enter(symbol).map_err(|fault| blame(symbol, fault))?;
        for _ in 0..self.fuel {
            match self.step(&mut frame) {
                Ok(ControlFlow::Continue(())) => {}
                Ok(ControlFlow::Break(())) => return Ok(()),
                Err(fault) => return Err(blame(frame.symbol, fault)),
            }
        }
        Err(blame(frame.symbol, Fault::OutOfFuel))
    }

    /// Evaluates the next node. It breaks when the outermost call returns.
    #[inline(always)]
    fn step(&mut self, frame: &mut Frame<'m>) -> Result<ControlFlow<()>, Fault> {
        let function = frame.function;
        let node = frame.next;
        frame.next = NodeId(node.0 + 1);
        let op = function.dag().op(node);
        let payload = function.dag().payload(node);
        let operands = self.operand_values(frame, node);
        let [left, right, third] = operands;

        match op.kind() {
            Kind::Const => self.cells.push(payload),
            Kind::Get => {
                self.cells.push(self.cells[frame.variable_cell(Variable::unpack(payload))])
            }
            Kind::Integer(_) | Kind::Float(_) | Kind::Convert(_) | Kind::Compare(_) => {
                self.cells.push(op.evaluate(left, right)?);
            }
            Kind::Select => self.cells.push(if left != 0 { right } else { third }),
            Kind::Load(format) => self.cells.push(self.memories.load(format, left)?),
            Kind::Symbol => {
                self.push_address(op, self.memories.address(SymbolOffset::unpack(payload)));
            }
            Kind::Slot => {
                let SlotOffset { slot, offset } = SlotOffset::unpack(payload);
                self.push_address(op, self.cells[frame.slots + slot.index()] + i64::from(offset));
            }

            Kind::Set => {
                self.cells[frame.variable_cell(Variable::unpack(payload))] = left;
                self.cells.push(NO_VALUE);
            }
            Kind::Store(format) => {
                self.memories.store(format, left, right)?;
                self.cells.push(NO_VALUE);
            }
            Kind::Arg => {
                self.passed.push(left);
                self.cells.push(NO_VALUE);
            }
            Kind::Call => {
                let callee = self.callee(function.call(CallSite::unpack(payload)), left)?;
                self.cells.push(NO_VALUE);
                self.callers.push(*frame);
                *frame = self.enter(callee)?;
            }

            Kind::Jump => self.go_to(frame, Block::unpack(payload)),
            Kind::Branch(relation) => {
                let Targets { then, otherwise } = Targets::unpack(payload);
                let holds = relation.holds(op.first_operand_type(), left, right);
                self.go_to(frame, if holds { then } else { otherwise });
            }
            Kind::Switch => {
                let cases = function.cases(JumpTable::unpack(payload));
                self.go_to(frame, cases.target(op.first_operand_type(), left));
            }
            Kind::Return => {
                self.passed.extend(&operands[..op.arity()]);
                let Some(caller) = self.callers.pop() else { return Ok(ControlFlow::Break(())) };
                self.leave(frame, &caller);
                *frame = caller;
            }
            Kind::Trap => return Err(Fault::Trap),
        }
        Ok(ControlFlow::Continue(()))
    }

    /// The values of a node's operands, and 0 for those that it lacks.
    #[inline(always)]
    fn operand_values(&self, frame: &Frame<'m>, node: NodeId) -> [i64; 3] {
        let mut values = [0; 3];
        for (value, operand) in values.iter_mut().zip(frame.function.dag().operands(node)) {
            *value = self.cells[frame.value_cell(operand)];
        }
        values
    }

    /// Pushes the value of an operator that gives an address.
    fn push_address(&mut self, op: Op, address: i64) {
        let ty = op.result_type().expect("an address has a type");
        self.cells.push(ty.wrap(address));
    }

    fn go_to(&mut self, frame: &mut Frame<'m>, block: Block) {
        frame.block_start = frame.function.first_node(block);
        frame.next = frame.block_start;
        self.cells.truncate(frame.values);
    }

    /// The function that a call goes to. Only an indirect call looks at `address`.
    fn callee(&self, call: &Call, address: i64) -> Result<Symbol, Fault> {
        if let Some(named) = call.callee {
            return Ok(named);
        }
        let address = self.memories.narrow(Memory::Bytes, address)?;
        let accepts_call = |&found: &Symbol| {
            let declared = self.module.definition(found).signature();
            declared.is_some_and(|declared| declared.accepts(&call.signature))
        };
        self.memories.function_at(address).filter(accepts_call).ok_or(Fault::BadCallee(address))
    }

    /// Makes the frame for a call. The arguments in `passed` become its first variables.
    fn enter(&mut self, symbol: Symbol) -> Result<Frame<'m>, Fault> {
        let Definition::Function(function) = self.module.definition(symbol) else {
            return Err(Fault::External(self.module.name(symbol).into()));
        };
        let mut slot_bytes = self.callers.last().map_or(0, |caller| caller.slot_bytes);
        for slot in function.slots() {
            slot_bytes += SLOT_OVERHEAD_BYTES + slot.memory.bytes_in(slot.size);
        }
        let stack_bytes = slot_bytes + size_of_val(self.cells.as_slice());
        if self.callers.len() >= self.max_depth || stack_bytes > STACK_BYTES {
            return Err(Fault::StackOverflow);
        }

        let variables = self.cells.len();
        let slots = variables + function.variables().len();
        self.cells.append(&mut self.passed);
        self.cells.resize(slots, 0);
        let mark = self.memories.mark();
        for slot in function.slots() {
            self.cells.push(self.memories.push_slot(slot)?);
        }
        let block_start = function.first_node(Block::ENTRY);
        Ok(Frame {
            symbol,
            function,
            variables,
            slots,
            values: self.cells.len(),
            block_start,
            next: block_start,
            mark,
            slot_bytes,
        })
    }

    /// Frees what a callee had, and assigns the results in `passed` to its caller's variables.
    fn leave(&mut self, callee: &Frame<'m>, caller: &Frame<'m>) {
        self.memories.release(callee.mark);
        self.cells.truncate(callee.variables);
        let call_node = NodeId(caller.next.0 - 1);
        let site = CallSite::unpack(caller.function.dag().payload(call_node));
        let results = &caller.function.call(site).results;
        for (&variable, bits) in results.iter().zip(self.passed.drain(..)) {
            self.cells[caller.variable_cell(variable)] = bits;
        }
    }
}
