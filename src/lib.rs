//! Instruction selectors from tree grammars.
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
