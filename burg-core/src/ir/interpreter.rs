//! The definition of what a module means.

use super::evaluate::{evaluate, unsigned, wrap};
use super::kinds::Kind;
use super::memory::Memories;
use super::{
    Block, Definition, Fault, Function, Module, Number, RunError, SlotOffset, Symbol, Targets,
};
use crate::{Graph, NodeId, Operator, Payload};
use alloc::vec::Vec;

/// The most bytes that the slots, variables and values of all active calls may take.
const STACK_BYTES: usize = 1 << 28;

/// Runs a module's functions. Data keeps its contents from one call to the next.
pub struct Interpreter<'m> {
    module: &'m Module,
    memories: Memories<'m>,
    fuel: u64,
    max_depth: usize,
    callers: Vec<Frame<'m>>,
    /// For each active call: its variables, its slots' addresses, and its current block's values.
    cells: Vec<i64>,
    /// Arguments on their way in, or results on their way out.
    passed: Vec<i64>,
}

#[derive(Clone, Copy)]
struct Frame<'m> {
    symbol: Symbol,
    function: &'m Function,
    /// Where its variables and its values start in `cells`.
    variables: usize,
    values: usize,
    /// The first node of the current block, and the next node to evaluate.
    first: usize,
    next: usize,
    slots: [usize; 2],
    slot_bytes: usize,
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
        if !arguments.iter().map(|a| a.ty()).eq(signature.parameters.iter().copied()) {
            return Err(refuse(Fault::Arguments(signature.clone())));
        }
        self.passed = arguments.iter().map(|argument| argument.bits()).collect();
        let mark = self.memories.mark();
        let outcome = self.enter(symbol).map_err(refuse).and_then(|mut frame| {
            let outcome = self.run(&mut frame);
            outcome.map_err(|fault| RunError {
                fault,
                function: self.module.name(frame.symbol).into(),
            })
        });
        self.memories.release(mark);
        self.callers.clear();
        self.cells.clear();
        outcome?;
        let results = signature.results.iter().zip(&self.passed);
        Ok(results.map(|(&ty, &bits)| Number::from_bits(ty, bits)).collect())
    }

    fn enter(&mut self, symbol: Symbol) -> Result<Frame<'m>, Fault> {
        let Definition::Function(function) = self.module.definition(symbol) else {
            return Err(Fault::External(self.module.name(symbol).into()));
        };
        let own = function.slots().iter().map(|s| 64 + s.size as usize * s.memory.unit_bytes());
        let slot_bytes = own.sum::<usize>() + self.callers.last().map_or(0, |c| c.slot_bytes);
        if self.callers.len() >= self.max_depth || slot_bytes + 8 * self.cells.len() > STACK_BYTES {
            return Err(Fault::StackOverflow);
        }
        let (variables, slots) = (self.cells.len(), self.memories.mark());
        self.cells.append(&mut self.passed);
        self.cells.resize(variables + function.variables().len(), 0);
        for slot in function.slots() {
            self.cells.push(self.memories.push_slot(slot)?);
        }
        let values = self.cells.len();
        Ok(Frame { symbol, function, variables, values, first: 0, next: 0, slots, slot_bytes })
    }

    /// The arena is in postorder, so running a block is one pass over its nodes.
    fn run(&mut self, frame: &mut Frame<'m>) -> Result<(), Fault> {
        for _ in 0..self.fuel {
            let (function, node) = (frame.function, NodeId(frame.next as u32));
            let (op, payload) = (function.dag().op(node), function.dag().payload(node));
            let mut operands = [0; 2];
            for (value, operand) in operands.iter_mut().zip(function.dag().operands(node)) {
                *value = self.cells[frame.values + operand.index() - frame.first];
            }
            let [a, b] = operands;
            let address = |bits| op.result_type().map_or(bits, |ty| wrap(ty, bits));
            frame.next += 1;
            self.cells.push(0);
            let result = self.cells.len() - 1;
            match op.kind() {
                Kind::Const => self.cells[result] = payload,
                Kind::Get => self.cells[result] = self.cells[frame.variables + payload as usize],
                Kind::Arithmetic => self.cells[result] = evaluate(op, a, b)?,
                Kind::Load => self.cells[result] = self.memories.load(op, a)?,
                Kind::Symbol => {
                    self.cells[result] = address(self.memories.address(Payload::unpack(payload)));
                }
                Kind::Slot => {
                    let SlotOffset { slot, offset } = Payload::unpack(payload);
                    let base = self.cells[frame.values - function.slots().len() + slot.index()];
                    self.cells[result] = address(base + i64::from(offset));
                }
                Kind::Set => self.cells[frame.variables + payload as usize] = a,
                Kind::Store => self.memories.store(op, a, b)?,
                Kind::Arg => self.passed.push(a),
                Kind::Call => {
                    let callee = self.callee(function.call(Payload::unpack(payload)), a as u32)?;
                    self.callers.push(*frame);
                    *frame = self.enter(callee)?;
                }
                Kind::Return => {
                    self.passed.extend(&operands[..op.arity()]);
                    let Some(caller) = self.callers.pop() else { return Ok(()) };
                    self.leave(core::mem::replace(frame, caller), caller);
                }
                Kind::Jump => self.go(frame, Block::unpack(payload)),
                Kind::Branch => {
                    let Targets { then, otherwise } = Targets::unpack(payload);
                    self.go(frame, if evaluate(op, a, b)? != 0 { then } else { otherwise });
                }
                Kind::Switch => {
                    let cases = function.cases(Payload::unpack(payload));
                    let case = cases.blocks.get(unsigned(op.operand_types()[0], a) as usize);
                    self.go(frame, *case.unwrap_or(&cases.default));
                }
                Kind::Trap => return Err(Fault::Trap),
            }
        }
        Err(Fault::OutOfFuel)
    }

    fn callee(&self, call: &super::Call, address: u32) -> Result<Symbol, Fault> {
        let fits = |&at: &Symbol| self.module.definition(at).signature() == Some(&call.signature);
        let found = call.callee.or_else(|| self.memories.function_at(address).filter(fits));
        found.ok_or(Fault::BadCallee(address))
    }

    fn leave(&mut self, callee: Frame<'m>, caller: Frame<'m>) {
        self.memories.release(callee.slots);
        self.cells.truncate(callee.variables);
        let site = caller.function.dag().payload(NodeId(caller.next as u32 - 1));
        let results = &caller.function.call(Payload::unpack(site)).results;
        for (variable, bits) in results.iter().zip(self.passed.drain(..)) {
            self.cells[caller.variables + variable.index()] = bits;
        }
    }

    fn go(&mut self, frame: &mut Frame<'m>, block: Block) {
        frame.first = frame.function.first_node(block);
        frame.next = frame.first;
        self.cells.truncate(frame.values);
    }
}
