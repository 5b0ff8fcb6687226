//! The run-time half of burg: the IR, covers, evaluation order, scheduling and block layout.
//!
//! Depend on the `burg` crate, which re-exports all of this.
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod dag;
mod graph;
pub mod ir;
pub mod layout;
pub mod registers;

pub use dag::{Dag, DagError};
pub use graph::{Graph, NodeId, Operator, Payload};
