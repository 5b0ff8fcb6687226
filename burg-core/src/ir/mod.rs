//! burg's own IR.

mod op;

pub use op::{Op, Type};
