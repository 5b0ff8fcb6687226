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

mod allocate;
mod by_need;
mod demand;
mod error;
mod ershov;
mod order;
mod pool;

pub use allocate::Allocation;
pub use by_need::ByNeed;
pub use error::RegisterError;
pub use ershov::{Code, Ershov, Form, Instruction, Place};
