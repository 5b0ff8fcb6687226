//! The run-time half of burg: the IR, covers, evaluation order, scheduling and block layout.
//!
//! Depend on the `burg` crate, which re-exports all of this.
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

#[doc(hidden)]
pub mod __private;
mod dag;
mod graph;
mod ids;
pub mod ir;
pub mod layout;
mod operator;
mod payload;
pub mod registers;
pub mod schedule;
mod select;
mod survey;
mod tables;
mod union_find;
pub mod view;

pub use dag::{Dag, DagError};
pub use graph::{Graph, NodeId};
pub use operator::Operator;
pub use payload::Payload;
pub use select::{ActionError, CoverError, SelectError};
pub use select::{Actions, Cover, CoverStep, Reduced, Root, Selection, Selector};
pub use select::{Choice, Contender, Coverage, Explanation, Sample};
pub use tables::Rule;
