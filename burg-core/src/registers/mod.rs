//! Evaluation order and registers for expression trees.

pub(crate) mod order;
