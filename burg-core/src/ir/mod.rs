//! burg's own IR: functions of basic blocks, each block a DAG with ordered roots.
//!
//! A [`Module`] comes from a [`Builder`] or from text, and an [`Interpreter`] gives its meaning.
//!
//! ```
//! use burg_core::ir::{Interpreter, Module, Number, Op, Signature, Type};
//!
//! let mut module = Module::new();
//! let next = module.declare_function("next", Signature::new([Type::I32], [Type::I32]))?;
//! let b = module.define_function(next);
//! b.ret(&[b.binary(Op::Add, b.get(b.parameter(0)), b.constant(1))]);
//! b.finish()?;
//!
//! assert_eq!(Interpreter::new(&module).call("next", &[41.into()])?, [Number::I32(42)]);
//! assert_eq!(module.to_string().parse::<Module>()?, module);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod builder;
mod draft;
mod error;
mod evaluate;
mod fold;
mod function;
mod interpreter;
mod kinds;
mod memory;
mod module;
mod number;
mod op;
mod payload;
mod pin;
mod text;

pub use builder::{Builder, Value};
pub use error::{Error, Fault, Position, RunError};
pub use function::{Call, Cases, Function, Signature, StackSlot};
pub use interpreter::Interpreter;
pub use module::{Data, Datum, Definition, Memory, Module};
pub use number::Number;
pub use op::{Op, Type};
pub use payload::{
    Access, Block, CallSite, JumpTable, Slot, SlotOffset, Symbol, SymbolOffset, Targets, Variable,
};
