//! The front end's interface: it has every request checked, and then hands it to the draft.

use super::checks::CheckedValue;
use super::draft::Draft;
use super::finish::finish;
use super::node::{Node, Place, Value};
use crate::ids::Id;
use crate::ir::error::{Cause, Error};
use crate::ir::evaluate::Relation;
use crate::ir::function::{Call, Cases, Function, StackSlot};
use crate::ir::kinds::Family;
use crate::ir::module::{Definition, Module, check_alignment, check_declaration, check_signature};
use crate::ir::number::Number;
use crate::ir::payload::{Access, Block, Slot, Symbol, Targets, Variable};
use crate::ir::signature::Signature;
use crate::ir::table::Op;
use crate::ir::types::{Memory, MemoryLayout, Type};
use alloc::boxed::Box;
use core::cell::{Cell, OnceCell, RefCell};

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
    /// The bytes that the slots so far take, with padding.
    slot_bytes: Cell<u64>,
    /// The first wrong request.
    error: OnceCell<Error>,
}

impl Module {
    /// Starts the body of a declared function. [`Builder::finish`] adds it to the module.
    pub fn define_function(&mut self, function: Symbol) -> Builder<'_> {
        Builder::new(self, function)
    }
}

impl<'m> Builder<'m> {
    /// The most nodes that one function may be built from.
    pub const MAX_NODES: u32 = 1 << 28;

    fn new(module: &'m mut Module, symbol: Symbol) -> Self {
        let draft = RefCell::new(Draft::new(module.layout()));
        let builder = Self { module, symbol, draft, slot_bytes: 0.into(), error: OnceCell::new() };
        builder.attempt(|draft| {
            let signature = builder.declared_signature()?;
            if signature.fixed_parameters.is_some() {
                return Err(Cause::VariadicDefinition);
            }
            for &ty in &signature.parameters {
                draft.add_variable(ty);
            }
            draft.function.signature = signature.clone();
            Ok(())
        });
        builder
    }

    /// Pins effects, drops unreachable blocks, numbers the others in the order in which they were
    /// begun, and adds the function to the module.
    pub fn finish(self) -> Result<(), Error> {
        self.attempt(|draft| {
            // The function may have been defined in the meantime, through `module_mut`.
            self.declared_signature()?;
            draft.check_closed()
        });
        // Any other error names the function, which takes a symbol of this module.
        self.module.checked_definition(self.symbol)?;
        let outcome = match self.error.into_inner() {
            Some(error) => Err(error),
            None => finish(self.draft.into_inner()).map_err(Error::from),
        };
        let function = outcome.map_err(|error| Cause::InFunction {
            name: self.module.name(self.symbol).into(),
            error: error.into(),
        })?;
        self.module.define(self.symbol, Definition::Function(function));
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
            if position >= signature.parameters.len() {
                return Err(Cause::NoSuchParameter {
                    signature: signature.clone().into(),
                    position,
                });
            }
            Ok(())
        });
        Variable::new(position)
    }

    /// A new variable, which is 0 at the function's entry.
    pub fn variable(&self, ty: Type) -> Variable {
        self.draft.borrow_mut().add_variable(ty)
    }

    /// A new stack slot of `size` bytes or words, aligned to at most 8.
    pub fn slot(&self, memory: Memory, size: u32, align: u32) -> Slot {
        let slot = self.attempt(|draft| {
            check_alignment(align, StackSlot::MAX_ALIGN)?;
            let padded_size = u64::from(size).next_multiple_of(StackSlot::MAX_ALIGN.into());
            let total = self.slot_bytes.get() + padded_size * memory.unit_bytes() as u64;
            if total > Function::MAX_SLOT_BYTES.into() {
                return Err(Cause::TooManySlotBytes { limit: Function::MAX_SLOT_BYTES });
            }
            self.slot_bytes.set(total);
            Ok(draft.function.slots.push(StackSlot { memory, size, align }))
        });
        // After a wrong request any slot will do, since all further requests are ignored.
        slot.unwrap_or(Slot(0))
    }

    /// A new block, to be [begun](Self::begin) later.
    pub fn block(&self) -> Block {
        self.draft.borrow_mut().extents.push(None)
    }

    /// Continues in `block`. The block before must have been terminated.
    pub fn begin(&self, block: Block) {
        self.attempt(|draft| {
            draft.check_closed()?;
            draft.check_block(block)?;
            if draft.extents[block].is_some() {
                return Err(Cause::BegunTwice(block));
            }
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
        self.draft.borrow().type_of(value)
    }

    /// The number that a value has been folded to, if any.
    pub fn as_constant(&self, value: Value) -> Option<Number> {
        let ty = self.type_of(value)?;
        let bits = self.draft.borrow().constant_at(value.place()?)?;
        Some(Number::from_bits(ty, bits))
    }

    /// A constant.
    pub fn constant(&self, number: impl Into<Number>) -> Value {
        let number = number.into();
        self.value(|draft| Ok(draft.constant(number.ty(), number.bits())))
    }

    /// A variable's present value.
    pub fn get(&self, variable: Variable) -> Value {
        self.value(|draft| {
            let op = Op::get(draft.variable_type(variable)?);
            Ok(draft.share(Node::with_payload(op, variable, &[])))
        })
    }

    /// Assigns a variable.
    pub fn set(&self, variable: Variable, value: Value) {
        self.in_block(|draft| {
            let op = Op::set(draft.variable_type(variable)?);
            let operand = draft.check_operand(op, 0, value)?;
            draft.add_statement(Node::with_payload(op, variable, &[operand]));
            Ok(())
        });
    }

    /// Applies an arithmetic operator or a conversion to one operand.
    pub fn unary(&self, op: Op, a: Value) -> Value {
        self.value(|draft| {
            let [operand] = draft.check_application(op, Family::Arithmetic, [a])?;
            Ok(draft.unary(op, operand))
        })
    }

    /// Applies an arithmetic operator or a comparison to two operands.
    pub fn binary(&self, op: Op, a: Value, b: Value) -> Value {
        self.value(|draft| {
            let [left, right] = draft.check_application(op, Family::Arithmetic, [a, b])?;
            Ok(draft.binary(op, left, right))
        })
    }

    /// `then` unless `condition`, an `i32`, is zero, and else `otherwise`. The two have one type,
    /// which is not `i16`.
    pub fn select(&self, condition: Value, then: Value, otherwise: Value) -> Value {
        // An `i16` is refused as the operand of `Select`.
        let op = self.type_of(then).and_then(Op::select).unwrap_or(Op::Select);
        self.select_with(op, [condition, then, otherwise])
    }

    pub(in crate::ir) fn select_with(&self, op: Op, operands: [Value; 3]) -> Value {
        self.value(|draft| {
            let places = draft.check_operands(op, operands)?;
            Ok(draft.select(op, places))
        })
    }

    /// The address of a function or of data, plus an offset.
    pub fn symbol_address(&self, symbol: Symbol, offset: i32) -> Value {
        self.value(|draft| {
            let memory = self.module.checked_definition(symbol)?.memory();
            let op = Op::symbol_address(draft.layout.address_type_in(memory));
            Ok(draft.address(op, symbol.0, offset.into()))
        })
    }

    /// The address of a slot, plus an offset.
    pub fn slot_address(&self, slot: Slot, offset: i32) -> Value {
        self.value(|draft| {
            let memory = draft.function.slots.get(slot).ok_or(Cause::ForeignSlot(slot))?.memory;
            let op = Op::slot_address(draft.layout.address_type_in(memory));
            Ok(draft.address(op, slot.0, offset.into()))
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

    /// Reads memory with any kind of access.
    pub fn load_with(&self, op: Op, access: Access, address: Value) -> Value {
        self.value(|draft| {
            let operands = draft.check_application(op, Family::Load, [address])?;
            Ok(draft.share(Node::with_payload(op, access, &operands)))
        })
    }

    /// Writes memory with one of the store operators.
    pub fn store(&self, op: Op, address: Value, value: Value) {
        self.in_block(|draft| {
            let operands = draft.check_application(op, Family::Store, [address, value])?;
            draft.add_statement(Node::new(op, &operands));
            Ok(())
        });
    }

    /// Calls a function, and assigns each of its results to a variable.
    pub fn call(&self, callee: Symbol, arguments: &[Value], results: &[Variable]) {
        self.in_block(|draft| {
            let name = || self.module.name(callee).into();
            let Some(declared) = self.module.checked_definition(callee)?.signature() else {
                return Err(Cause::CallOfData { name: name() });
            };
            let used = draft.signature_of_call(arguments, results)?;
            let used = check_call(declared, used, draft.layout, |declared, used| {
                Cause::CallSignature { name: name(), declared, used }
            })?;
            let call = Call { callee: Some(callee), signature: used, results: results.into() };
            add_call(draft, call, arguments, None)
        });
    }

    /// Calls the function at an address. The arguments and results give its signature.
    pub fn call_indirect(&self, address: Value, arguments: &[Value], results: &[Variable]) {
        self.in_block(|draft| {
            let signature = draft.signature_of_call(arguments, results)?;
            check_signature(&signature, draft.layout)?;
            let call = Call { callee: None, signature, results: results.into() };
            add_call(draft, call, arguments, Some(address))
        });
    }

    /// Calls the function at an address, as if it were declared with this signature. Use it for a
    /// function that is variadic or returns through memory, which the arguments do not show.
    pub fn call_indirect_as(
        &self,
        declared: &Signature,
        address: Value,
        arguments: &[Value],
        results: &[Variable],
    ) {
        self.in_block(|draft| {
            check_declaration(declared, draft.layout)?;
            let used = draft.signature_of_call(arguments, results)?;
            let used = check_call(declared, used, draft.layout, |declared, used| {
                Cause::IndirectSignature { declared, used }
            })?;
            let call = Call { callee: None, signature: used, results: results.into() };
            add_call(draft, call, arguments, Some(address))
        });
    }

    /// Ends the block with a jump.
    pub fn jump(&self, to: Block) {
        self.in_block(|draft| {
            draft.check_block(to)?;
            draft.jump(to);
            Ok(())
        });
    }

    /// Ends the block with one of the branch operators.
    pub fn branch(&self, op: Op, a: Value, b: Value, then: Block, otherwise: Block) {
        self.in_block(|draft| {
            let operands = draft.check_application(op, Family::Branch, [a, b])?;
            draft.check_block(then.max(otherwise))?;
            draft.branch(op, operands, Targets { then, otherwise });
            Ok(())
        });
    }

    /// Ends the block with a branch to `then` unless `condition` is zero. A comparison becomes
    /// part of the branch.
    pub fn branch_if(&self, condition: Value, then: Block, otherwise: Block) {
        let ty = self.type_of(condition).unwrap_or(Type::I32);
        let zero = self.constant(Number::from_bits(ty, 0));
        self.branch(Op::branch(Relation::Ne, ty), condition, zero, then, otherwise);
    }

    /// Ends the block with a jump to `cases[index]`, or to `default` if the unsigned integer
    /// `index` is beyond them.
    pub fn switch(&self, index: Value, cases: &[Block], default: Block) {
        self.in_block(|draft| {
            let ty = draft.check_value(index)?.ty;
            // Any other type is refused as the operand of `Switch`.
            let op = if ty == Type::I16 { Op::SwitchI16 } else { Op::Switch };
            let index = draft.check_operand(op, 0, index)?;
            draft.check_block(cases.iter().copied().fold(default, Block::max))?;
            draft.switch(op, index, Cases { blocks: cases.into(), default });
            Ok(())
        });
    }

    /// Ends the block by returning the function's results.
    pub fn ret(&self, results: &[Value]) {
        self.in_block(|draft| {
            let expected = &draft.function.signature.results;
            if results.len() != expected.len() {
                return Err(Cause::ResultCount {
                    expected: expected.clone(),
                    found: results.len(),
                });
            }
            let op = Op::returning(expected);
            let mut operands = [Place::FIRST; 2];
            for (position, &result) in results.iter().enumerate() {
                operands[position] = draft.check_operand(op, position, result)?;
            }
            draft.add_statement(Node::new(op, &operands[..results.len()]));
            Ok(())
        });
    }

    /// Ends the block by stopping the program.
    pub fn trap(&self) {
        self.in_block(|draft| {
            draft.add_statement(Node::new(Op::Trap, &[]));
            Ok(())
        });
    }

    /// The signature of the function that is being built, if it still awaits its definition.
    fn declared_signature(&self) -> Result<&Signature, Cause> {
        match self.module.checked_definition(self.symbol)? {
            Definition::ExternalFunction(signature) => Ok(signature),
            _ => Err(Cause::NotUndefinedFunction),
        }
    }

    /// Carries out a request, unless an earlier one was wrong. If this one is, it keeps the error.
    fn attempt<T>(&self, request: impl FnOnce(&mut Draft) -> Result<T, Cause>) -> Option<T> {
        if self.error.get().is_some() {
            return None;
        }
        match request(&mut self.draft.borrow_mut()) {
            Ok(result) => Some(result),
            Err(cause) => {
                self.error.get_or_init(|| cause.into());
                None
            }
        }
    }

    /// Attempts a request that adds nodes to the open block.
    fn in_block<T>(&self, request: impl FnOnce(&mut Draft) -> Result<T, Cause>) -> Option<T> {
        self.attempt(|draft| {
            if draft.open_block().is_none() {
                return Err(Cause::BlockEnded);
            }
            if draft.nodes.next_id().number() >= Self::MAX_NODES {
                return Err(Cause::TooManyNodes { limit: Self::MAX_NODES });
            }
            request(draft)
        })
    }

    /// Attempts a request that gives a value.
    fn value(&self, request: impl FnOnce(&mut Draft) -> Result<Place, Cause>) -> Value {
        Value::new(self.in_block(request))
    }
}

/// Completes the signature of a call by what only the callee's declaration tells, and checks it.
/// `mismatch` gives the error for a declared and a used signature that do not agree.
fn check_call(
    declared: &Signature,
    used: Signature,
    layout: MemoryLayout,
    mismatch: impl FnOnce(Box<Signature>, Box<Signature>) -> Cause,
) -> Result<Signature, Cause> {
    let &Signature { fixed_parameters, result_bytes, .. } = declared;
    let used = Signature { fixed_parameters, result_bytes, ..used };
    if !declared.accepts(&used) {
        return Err(mismatch(declared.clone().into(), used.into()));
    }
    check_signature(&used, layout)?;
    Ok(used)
}

/// Adds an `Arg` for each argument, and then the call. An indirect call has an `address`.
fn add_call(
    draft: &mut Draft,
    call: Call,
    arguments: &[Value],
    address: Option<Value>,
) -> Result<(), Cause> {
    for &argument in arguments {
        let CheckedValue { place, ty } = draft.check_value(argument)?;
        draft.add_statement(Node::new(Op::argument(ty), &[place]));
    }
    let site = draft.function.calls.push(call);
    let node = match address {
        Some(address) => {
            let address = draft.check_operand(Op::CallIndirect, 0, address)?;
            Node::with_payload(Op::CallIndirect, site, &[address])
        }
        None => Node::with_payload(Op::Call, site, &[]),
    };
    draft.add_statement(node);
    Ok(())
}
