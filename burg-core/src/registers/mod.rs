//! Optimal use of registers in expression trees.
