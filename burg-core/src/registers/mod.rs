//! Evaluation order, registers and spills for expression trees.
//!
//! | to | use |
//! |---|---|
//! | hand a register allocator code with few values alive | [`Selection::order_by_need`] |
//! | choose rules, order, registers and spills together | [`Selection::allocate`] |
//! | get the fewest stores on a plain machine, with no grammar | [`Ershov`] |
//!
//! [`Selection::order_by_need`]: crate::Selection::order_by_need
//! [`Selection::allocate`]: crate::Selection::allocate

mod allocation;
mod assignment;
mod by_need;
mod code;
mod costs;
mod emit;
mod error;
mod ershov;
mod forest;
mod order;
mod pool;

pub use allocation::Allocation;
pub use by_need::ByNeed;
pub use code::{Code, Instruction, Place};
pub use error::RegisterError;
pub use ershov::{Ershov, Form};
