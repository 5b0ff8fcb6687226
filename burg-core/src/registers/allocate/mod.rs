//! Rules, order, registers and spills chosen together, after Aho and Johnson, *Optimal Code
//! Generation for Expression Trees* (1976).
//!
//! The problem is to find the cheapest program for a tree on a machine with n alike registers.
//! Aho and Johnson prove that some cheapest program is in *strong normal form*. It first computes
//! some subtrees into memory, each with all n registers. In what remains, it finishes one operand
//! before it starts the next. So the cost of a subtree depends only on how many registers are free
//! when it starts, and dynamic programming applies.
//!
//! Each node gets a *cost vector*. c₀ is the least cost of computing the node into memory, and cⱼ
//! is that of computing it into a register while only j are free. An instruction's first register
//! operand then has j registers, the second has j − 1, and so on.
//!
//! Take a machine with two registers, and these instructions at a cost of 1 each: a load, a store,
//! `reg = Sub(reg, reg)` and `reg = Sub(reg, mem)`. The vectors for `a - (b - c)` are:
//!
//! | node | c₀ | c₁ | c₂ | why |
//! |---|---|---|---|---|
//! | `a`, `b`, `c` | 0 | 1 | 1 | A leaf is in memory, and takes one load. |
//! | `b - c` | 3 | 2 | 2 | Load `b` and subtract `c` from memory. c₀ is c₂ and a store. |
//! | `a - (b - c)` | 5 | 5 | 4 | c₂ is c₂(`b - c`) + c₁(`a`) + 1, with both in registers. |
//!
//! With one register free, `Sub(reg, reg)` is out of reach. So c₁ of the root is c₁(`a`) +
//! c₀(`b - c`) + 1, and that choice is a spill.
//!
//! The work is done in these steps:
//!
//! 1. [`forest`] cuts the DAG into trees.
//! 2. [`label`] fills a [`table`] with cost vectors, from the leaves up. It leaves the order of an
//!    instruction's operands to [`turns`], and addressing modes to [`unmarked`].
//! 3. [`program`] follows the cheapest choices from each root down, and lists the steps.
//! 4. [`places`] gives each step a register or a temporary.
//!
//! If some tree has no program, [`failure`] finds out why.

mod allocation;
mod failure;
mod forest;
mod hungarian;
mod label;
mod places;
mod problem;
mod program;
mod table;
mod turns;
mod unmarked;

pub use allocation::Allocation;
