//! Translates WebAssembly 1.0 to burg's IR, which the target crates compile.
//!
//! It is for trusted programs, and is no sandbox: memory accesses are not checked.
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

mod control;
mod error;
mod function;
mod instance;
mod memory;
mod numeric;
mod pair;
mod program;
mod runtime;
mod source;
mod stack;
mod value;

pub use error::Error;
pub use memory::Alignment;
pub use program::{Export, Program};
pub use value::{Type, Value};
