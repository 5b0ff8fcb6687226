//! Translates WebAssembly to burg's IR, which the target crates compile.
//!
//! On MIPS and SPARC it is no sandbox: memory accesses are not checked there.
//!
//! ```
//! use burg_wasm::{Alignment, Program};
//!
//! let text = r#"(module (func (export "next") (param i32) (result i32)
//!                 (i32.add (local.get 0) (i32.const 1))))"#;
//! let program = Program::new(text.as_bytes(), Alignment::Hinted)?;
//! assert!(burg_mips::compile(program.module())?.text().contains("wasm_next:"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod address;
mod control;
mod error;
mod exports;
mod function;
mod imports;
mod initialize;
mod instance;
mod machine;
mod memory;
mod numeric;
mod program;
mod runtime;
mod source;
mod stack;
mod value;

pub use error::Error;
pub use exports::Export;
pub use machine::Machine;
pub use memory::Alignment;
pub use program::{Program, Settings};
pub use value::{Type, Value};
