//! An RV64GC back end: burg's IR in, assembly that links with C out.
//!
//! ```
//! let module = "burg_ir 1  function next(n: i32) -> i32 { Return(Add(n, 1)) }".parse()?;
//! assert!(burg_riscv::compile(&module)?.text().contains("addiw a0, a0, 1"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

pub mod actions;
mod grammar;
mod machine;
mod opcodes;

pub use burg_backend::{Address, Assembly, Error, Operand, Options, Reg};
pub use grammar::{Selector, extend};
pub use machine::{RiscV, TOOLCHAIN};
pub use opcodes::Opcode;

use burg::ir::{Module, Symbol};

/// The context of the grammar's actions.
pub type Emitter<'f> = burg_backend::Emitter<'f, RiscV>;

/// Compiles a module to assembly for GNU as.
pub fn compile(module: &Module) -> Result<Assembly, Error> {
    compile_with(module, &Options::default())
}

/// [`compile`] with other options, such as position-independent code.
pub fn compile_with(module: &Module, options: &Options) -> Result<Assembly, Error> {
    burg_backend::compile::<RiscV>(&mut Selector::default(), module, options)
}

/// Selects one function's instructions, over virtual registers.
pub fn select(module: &Module, function: Symbol) -> Result<burg_backend::Code<Opcode>, Error> {
    burg_backend::select::<RiscV>(&mut Selector::default(), module, function, &Options::default())
}
