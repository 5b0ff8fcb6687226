//! Instruction selectors from tree grammars.
#![no_std]

pub use burg_core::*;
