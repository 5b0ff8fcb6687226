//! Code with the fewest stores for a plain register machine, from Ershov numbers.
//!
//! A node's *Ershov number* is how many registers it takes to compute if nothing is stored. A leaf
//! takes one. A binary node computes its needier operand first, and holds the result in one
//! register while it computes the other. So it takes as many as the needier operand, or one more
//! if the two tie. Sethi and Ullman (1970) showed how to get the shortest code from such numbers.
//!
//! ```text
//!         * 3            with three registers      with two registers
//!       /     \          r0 = a                    r0 = a
//!     + 2     - 2        r1 = b                    r1 = b
//!    /  \     /  \       r0 = r0 + r1              r0 = r0 + r1
//!  a 1  b 1  c 1  d 1                              t0 = r0
//!                        r1 = c                    r0 = c
//!                        r2 = d                    r1 = d
//!                        r1 = r1 - r2              r0 = r0 - r1
//!                                                  r1 = t0
//!                        r0 = r0 * r1              r0 = r1 * r0
//! ```
//!
//! With two registers the product does not fit, so the sum is computed beforehand and stored. The
//! product then *needs* only two registers, although its number is three. The invariant is that no
//! node's need exceeds the machine's registers, and that a node stores as few operands as that
//! allows.
//!
//! [`tree`] finds the needs from the leaves up, and asks [`route`] which operands each node must
//! store. [`writer`] then goes from the root down, and writes the [`code`].

mod code;
mod form;
mod route;
mod tree;
mod writer;

pub use code::{Code, Instruction, Place};
pub use form::Form;
pub use tree::Ershov;
