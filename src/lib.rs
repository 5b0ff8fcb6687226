//! Instruction selectors from tree grammars, proved optimal on DAGs at compile time.
//!
//! - [`grammar!`] generates a selector, and documents the language.
//! - [`Selector`] is what that selector can do, on a [`Dag`] or on a [`Graph`] of your own.
//! - [`view`] lets it work on a tree of boxes or a function in SSA form.
//! - [`ir`] is a ready IR, which the `burg-mips`, `burg-sparc` and `burg-tms320c25` crates compile.
//!
//! The `serde` feature serialises the IR and covers. The crate is `no_std`, and needs `alloc`.
#![no_std]
#![forbid(unsafe_code)]

pub use burg_core::*;
#[doc(hidden)]
pub use burg_macros::__grammar;

/// Generates an instruction selector from a tree grammar, after checking and proving it.
///
#[doc = include_str!("../docs/language.md")]
#[macro_export]
macro_rules! grammar {
    ($($grammar:tt)*) => {
        $crate::__grammar! { $crate [] $($grammar)* }
    };
}
