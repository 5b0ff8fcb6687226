//! The front end's interface: checks every request, then hands it to the draft.

use super::draft::{Draft, Node, Place};
use super::error::{error, require};
use super::evaluate::{unsigned, wrap};
use super::function::List;
use super::kinds::{Kind, Relation};
use super::module::check_alignment;
use super::{
    Access, Block, Call, Cases, Definition, Error, Function, Memory, Module, Number, Op, Signature,
    Slot, SlotOffset, StackSlot, Symbol, SymbolOffset, Targets, Type, Variable, pin,
};
use alloc::vec::Vec;
use core::cell::{Cell, OnceCell, RefCell};

/// The result of an expression, as it was when the expression was built. It is valid in its own
/// block only: a [`Variable`] carries values between blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value(Place);

/// Builds one function, a block at a time, starting in the entry block.
///
/// It checks types, shares equal nodes, folds constants and moves a constant operand to the right.
/// Methods take `&self`, so that calls nest. After a wrong request it ignores all others, and
/// [`finish`](Self::finish) returns the error.
///
/// Values, variables, blocks and slots are numbers within their function. One from another function
/// is an error only if this function has nothing suitable of that number.
#[must_use = "the function is added to its module by `finish`"]
pub struct Builder<'m> {
    module: &'m mut Module,
    symbol: Symbol,
    draft: RefCell<Draft>,
    slot_bytes: Cell<u64>,
    error: OnceCell<Error>,
}

impl<'m> Builder<'m> {
    /// The most nodes that one function may be built from.
    pub const MAX_NODES: u32 = 1 << 28;

    pub(super) fn new(module: &'m mut Module, symbol: Symbol) -> Self {
        let draft = RefCell::new(Draft::new());
        let builder = Self { module, symbol, draft, slot_bytes: 0.into(), error: OnceCell::new() };
        builder.attempt(|draft| {
            let signature = builder.undefined_signature()?;
            draft.function.variables.clone_from(&signature.parameters);
            draft.assigned.resize(signature.parameters.len(), 0);
            draft.function.signature = signature.clone();
            Ok(())
        });
        builder
    }

    /// Pins effects, drops unreachable blocks, numbers the others in the order in which they were
    /// begun, and adds the function to the module.
    pub fn finish(self) -> Result<(), Error> {
        self.attempt(|draft| self.undefined_signature().and_then(|_| draft.check_closed()));
        self.module.checked(self.symbol)?;
        let function = match self.error.into_inner() {
            Some(error) => Err(error),
            None => pin::finish(self.draft.into_inner()),
        };
        let name = self.module.name(self.symbol);
        let function = function.map_err(|cause| error!("function {name:?}: {cause}"))?;
        self.module.set(self.symbol, Definition::Function(function));
        Ok(())
    }

    /// The first wrong request so far.
    pub fn error(&self) -> Option<&Error> {
        self.error.get()
    }

    /// The module.
    pub fn module(&self) -> &Module {
        self.module
    }

    /// The module, to declare symbols that the function turns out to need.
    pub fn module_mut(&mut self) -> &mut Module {
        self.module
    }

    /// The variable that holds a parameter.
    pub fn parameter(&self, position: usize) -> Variable {
        self.attempt(|draft| {
            let signature = &draft.function.signature;
            require!(
                position < signature.parameters.len(),
                "{signature} has no parameter {position}"
            );
            Ok(())
        });
        Variable(position as u32)
    }

    /// A new variable, which is 0 at the function's entry.
    pub fn variable(&self, ty: Type) -> Variable {
        let draft = &mut *self.draft.borrow_mut();
        draft.assigned.push(0);
        draft.function.variables.push(ty);
        Variable(draft.assigned.len() as u32 - 1)
    }

    /// A new stack slot of `size` bytes or words, aligned to at most 8.
    pub fn slot(&self, memory: Memory, size: u32, align: u32) -> Slot {
        let slot = self.attempt(|draft| {
            check_alignment(align, 8)?;
            let bytes = u64::from(size).next_multiple_of(8) * memory.unit_bytes() as u64;
            self.slot_bytes.set(self.slot_bytes.get() + bytes);
            let most = Function::MAX_SLOT_BYTES;
            let fits = self.slot_bytes.get() <= most.into();
            require!(fits, "a function's slots take at most {most} bytes");
            draft.function.slots.push(StackSlot { memory, size, align });
            Ok(draft.function.slots.len() as u32 - 1)
        });
        Slot(slot.unwrap_or(0))
    }

    /// A new block, to be [begun](Self::begin) later.
    pub fn block(&self) -> Block {
        let blocks = &mut self.draft.borrow_mut().blocks;
        blocks.push(0..0);
        Block(blocks.len() as u32 - 1)
    }

    /// Continues in `block`. The block before must have been terminated.
    pub fn begin(&self, block: Block) {
        self.attempt(|draft| {
            draft.check_closed()?;
            draft.check_block(block)?;
            require!(draft.blocks[block.index()].is_empty(), "block {} is begun twice", block.0);
            draft.begun.push(block);
            Ok(())
        });
    }

    /// Whether the latest block still lacks its terminator.
    pub fn is_open(&self) -> bool {
        self.draft.borrow().open_block().is_some()
    }

    /// The type of a value, unless it came from a wrong request.
    pub fn type_of(&self, value: Value) -> Option<Type> {
        self.draft.borrow().nodes.get(value.0 as usize)?.op.result_type()
    }

    /// The number that a value has been folded to, if any.
    pub fn as_constant(&self, value: Value) -> Option<Number> {
        let ty = self.type_of(value)?;
        Some(Number::from_bits(ty, self.draft.borrow().constant_at(value.0)?))
    }

    /// A constant.
    pub fn constant(&self, number: impl Into<Number>) -> Value {
        let number = number.into();
        self.value(|draft| Ok(draft.constant(number.ty(), number.bits())))
    }

    /// A variable's present value.
    pub fn get(&self, variable: Variable) -> Value {
        self.value(|draft| {
            let op = draft.variable_type(variable)?.version_of(Op::Get);
            Ok(draft.share(Node::new(op, variable, &[])))
        })
    }

    /// Assigns a variable.
    pub fn set(&self, variable: Variable, value: Value) {
        self.in_block(|draft| {
            let op = draft.variable_type(variable)?.version_of(Op::Set);
            draft.checked_statement(op, variable.0, &[value])
        });
    }

    /// Applies an arithmetic operator or a conversion to one operand.
    pub fn unary(&self, op: Op, a: Value) -> Value {
        self.value(|draft| {
            draft.check(op, Kind::Arithmetic, &[a])?;
            Ok(draft.unary(op, a.0))
        })
    }

    /// Applies an arithmetic operator or a comparison to two operands.
    pub fn binary(&self, op: Op, a: Value, b: Value) -> Value {
        self.value(|draft| {
            draft.check(op, Kind::Arithmetic, &[a, b])?;
            Ok(draft.binary(op, a.0, b.0))
        })
    }

    /// The address of a function or of data, plus an offset.
    pub fn symbol_address(&self, symbol: Symbol, offset: i32) -> Value {
        self.value(|draft| {
            let ty = self.module.checked(symbol)?.memory().address_type();
            let op = if ty == Type::I32 { Op::Symbol } else { Op::SymbolWord };
            let offset = wrap(ty, offset.into()) as i32;
            Ok(draft.share(Node::new(op, SymbolOffset { symbol, offset }, &[])))
        })
    }

    /// The address of a slot, plus an offset.
    pub fn slot_address(&self, slot: Slot, offset: i32) -> Value {
        self.value(|draft| {
            let found = draft.function.slots.get(slot.index());
            let found = found.ok_or_else(|| error!("slot {} is not of this function", slot.0))?;
            let ty = found.memory.address_type();
            let op = if ty == Type::I32 { Op::Slot } else { Op::SlotWord };
            let offset = wrap(ty, offset.into()) as i32;
            Ok(draft.share(Node::new(op, SlotOffset { slot, offset }, &[])))
        })
    }

    /// Reads memory with one of the load operators.
    pub fn load(&self, op: Op, address: Value) -> Value {
        self.load_with(op, Access::Plain, address)
    }

    /// Reads memory exactly once, in order with other effects.
    pub fn load_volatile(&self, op: Op, address: Value) -> Value {
        self.load_with(op, Access::Volatile, address)
    }

    pub(super) fn load_with(&self, op: Op, access: Access, address: Value) -> Value {
        self.value(|draft| {
            draft.check(op, Kind::Load, &[address])?;
            Ok(draft.share(Node::new(op, access, &[address.0])))
        })
    }

    /// Writes memory with one of the store operators.
    pub fn store(&self, op: Op, address: Value, value: Value) {
        self.in_block(|draft| {
            draft.check(op, Kind::Store, &[address, value])?;
            draft.statement(Node::new(op, 0, &[address.0, value.0]));
            Ok(())
        });
    }

    /// Calls a function, and assigns each of its results to a variable.
    pub fn call(&self, callee: Symbol, arguments: &[Value], results: &[Variable]) {
        self.in_block(|draft| {
            let declared = self.module.checked(callee)?.signature();
            let name = self.module.name(callee);
            let declared = declared.ok_or_else(|| error!("{name:?} is data, not a function"))?;
            let used = draft.signature_of(arguments, results)?;
            require!(*declared == used, "{name:?} is {declared}, but is called as {used}");
            let call = Call { callee: Some(callee), signature: used, results: results.into() };
            draft.call(Op::Call, call, arguments, &[])
        });
    }

    /// Calls the function at an address. The arguments and results give its signature.
    pub fn call_indirect(&self, address: Value, arguments: &[Value], results: &[Variable]) {
        self.in_block(|draft| {
            let signature = draft.signature_of(arguments, results)?;
            signature.check()?;
            let call = Call { callee: None, signature, results: results.into() };
            draft.call(Op::CallIndirect, call, arguments, &[address])
        });
    }

    /// Ends the block with a jump.
    pub fn jump(&self, to: Block) {
        self.in_block(|draft| {
            draft.check_block(to)?;
            draft.checked_statement(Op::Jump, to.0, &[])
        });
    }

    /// Ends the block with one of the branch operators.
    pub fn branch(&self, op: Op, a: Value, b: Value, then: Block, otherwise: Block) {
        self.in_block(|draft| {
            draft.check(op, Kind::Branch, &[a, b])?;
            draft.check_block(then.max(otherwise))?;
            draft.branch(op, [a.0, b.0], Targets { then, otherwise });
            Ok(())
        });
    }

    /// Ends the block with a branch to `then` unless `condition` is zero. A comparison becomes
    /// part of the branch.
    pub fn branch_if(&self, condition: Value, then: Block, otherwise: Block) {
        let ty = self.type_of(condition).unwrap_or(Type::I32);
        let zero = self.constant(Number::from_bits(ty, 0));
        self.branch(Relation::Ne.branch(ty), condition, zero, then, otherwise);
    }

    /// Ends the block with a jump to `cases[index]`, or to `default` if the unsigned integer
    /// `index` is beyond them.
    pub fn switch(&self, index: Value, cases: &[Block], default: Block) {
        self.in_block(|draft| {
            let ty = draft.value_type(index)?;
            let op = if ty == Type::I16 { Op::SwitchI16 } else { Op::Switch };
            draft.check(op, Kind::Switch, &[index])?;
            draft.check_block(cases.iter().copied().fold(default, Block::max))?;
            let chosen = match draft.constant_at(index.0) {
                Some(k) => cases.get(unsigned(ty, k) as usize).unwrap_or(&default),
                None if cases.iter().all(|&case| case == default) => &default,
                None => {
                    let table = draft.function.tables.len() as u32;
                    draft.function.tables.push(Cases { blocks: cases.into(), default });
                    return draft.checked_statement(op, table, &[index]);
                }
            };
            draft.checked_statement(Op::Jump, chosen.0, &[])
        });
    }

    /// Ends the block by returning the function's results.
    pub fn ret(&self, results: &[Value]) {
        self.in_block(|draft| {
            let expected = &draft.function.signature.results;
            let (types, count) = (List(expected.iter()), results.len());
            require!(expected.len() == count, "the function returns ({types}), not {count} values");
            let op = match expected[..] {
                [] => Op::ReturnVoid,
                [ty] => ty.version_of(Op::Return),
                _ => Op::ReturnPair,
            };
            draft.checked_statement(op, 0, results)
        });
    }

    /// Ends the block by stopping the program.
    pub fn trap(&self) {
        self.in_block(|draft| draft.checked_statement(Op::Trap, 0, &[]));
    }

    fn undefined_signature(&self) -> Result<&Signature, Error> {
        match self.module.checked(self.symbol)? {
            Definition::ExternalFunction(signature) => Ok(signature),
            _ => Err(error!("it is not a function that awaits its definition")),
        }
    }

    fn attempt<T>(&self, request: impl FnOnce(&mut Draft) -> Result<T, Error>) -> Option<T> {
        if self.error.get().is_some() {
            return None;
        }
        request(&mut self.draft.borrow_mut()).map_err(|error| self.error.set(error)).ok()
    }

    fn in_block<T>(&self, request: impl FnOnce(&mut Draft) -> Result<T, Error>) -> Option<T> {
        self.attempt(|draft| {
            require!(draft.open_block().is_some(), "the block has ended; begin another");
            let most = Self::MAX_NODES;
            require!(draft.end() < most, "a function has at most {most} nodes");
            request(draft)
        })
    }

    fn value(&self, request: impl FnOnce(&mut Draft) -> Result<Place, Error>) -> Value {
        Value(self.in_block(request).unwrap_or(0))
    }
}

impl Draft {
    fn open_block(&self) -> Option<Block> {
        self.begun.last().copied().filter(|block| self.blocks[block.index()].is_empty())
    }

    fn check_closed(&self) -> Result<(), Error> {
        self.open_block().map_or(Ok(()), |block| Err(error!("block {} has no terminator", block.0)))
    }

    fn check_block(&self, block: Block) -> Result<(), Error> {
        require!(block.index() < self.blocks.len(), "block {} is not of this function", block.0);
        Ok(())
    }

    fn variable_type(&self, variable: Variable) -> Result<Type, Error> {
        let ty = self.function.variables.get(variable.index()).copied();
        ty.ok_or_else(|| error!("variable {} is not of this function", variable.0))
    }

    fn value_type(&self, value: Value) -> Result<Type, Error> {
        let ty = self.nodes.get(value.0 as usize).and_then(|node| node.op.result_type());
        let ty = ty.ok_or_else(|| error!("a value is not of this function"))?;
        require!(
            value.0 >= self.start,
            "a value is used outside its block; assign it to a variable"
        );
        Ok(ty)
    }

    fn check(&self, op: Op, kind: Kind, operands: &[Value]) -> Result<(), Error> {
        let (expected, count) = (op.operand_types(), operands.len());
        require!(op.kind() == kind, "{op:?} is not an operator of the kind {kind:?}");
        require!(expected.len() == count, "{op:?} takes ({}), not {count}", List(expected.iter()));
        for (position, (&operand, &expected)) in (1..).zip(operands.iter().zip(expected)) {
            let found = self.value_type(operand)?;
            require!(
                found == expected,
                "operand {position} of {op:?} must be {expected}, not {found}"
            );
        }
        Ok(())
    }

    fn checked_statement(&mut self, op: Op, payload: u32, operands: &[Value]) -> Result<(), Error> {
        self.check(op, op.kind(), operands)?;
        let places = [0, 1].map(|at| operands.get(at).map_or(0, |value| value.0));
        self.statement(Node::new(op, payload, &places));
        Ok(())
    }

    fn signature_of(&self, arguments: &[Value], results: &[Variable]) -> Result<Signature, Error> {
        let parameters: Result<Vec<_>, _> = arguments.iter().map(|&a| self.value_type(a)).collect();
        let results: Result<Vec<_>, _> = results.iter().map(|&r| self.variable_type(r)).collect();
        Ok(Signature::new(parameters?, results?))
    }

    fn call(
        &mut self,
        op: Op,
        call: Call,
        arguments: &[Value],
        address: &[Value],
    ) -> Result<(), Error> {
        for (&argument, ty) in arguments.iter().zip(&call.signature.parameters) {
            self.checked_statement(ty.version_of(Op::Arg), 0, &[argument])?;
        }
        self.function.calls.push(call);
        self.checked_statement(op, self.function.calls.len() as u32 - 1, address)
    }
}
