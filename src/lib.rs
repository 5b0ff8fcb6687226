//! Instruction selectors from tree grammars, proved optimal on DAGs at compile time.
//!
//! - The [`manual`] starts with a [tutorial](manual::tutorial) and a [glossary](manual::glossary).
//! - [`grammar!`] generates a selector. Its page describes the grammar language.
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
#[doc = include_str!("manual_links.txt")]
#[doc = include_str!("../docs/language.md")]
#[macro_export]
macro_rules! grammar {
    ($($grammar:tt)*) => {
        $crate::__grammar! { $crate [] $($grammar)* }
    };
}

/// The manual, with an empty module for each page. These modules exist only in the documentation.
///
/// Start with the [tutorial](manual::tutorial). The page on the grammar language is the
/// documentation of [`grammar!`].
///
/// # Pages in the repository
///
/// The other pages are files in burg's repository:
///
/// | file | topic |
/// |---|---|
/// | `docs/cookbook.md` | short recipes, such as immediates, addressing modes and calls |
/// | `docs/command.md` | the `burg` command |
/// | `docs/targets.md`, `docs/tms320c25.md` | the back ends |
/// | `docs/performance.md` | the figures, and how they were measured |
/// | `docs/architecture.md`, `CONTRIBUTING.md` | how burg works inside, and how to change it |
/// | `examples/clif/README.md` | a selector on Cranelift's IR |
/// | `examples/wasm/README.md` | a WebAssembly compiler |
// The examples on these pages are doctests of tests/kit, so they are left out of this crate's.
#[cfg(all(doc, not(doctest)))]
pub mod manual {
    /// From an empty crate to a proved selector.
    ///
    #[doc = include_str!("manual_links.txt")]
    #[doc = include_str!("../docs/tutorial.md")]
    pub mod tutorial {}

    /// The words that the manual uses.
    ///
    #[doc = include_str!("manual_links.txt")]
    #[doc = include_str!("../docs/glossary.md")]
    pub mod glossary {}

    /// Calling a selector, asking why a rule won, and testing actions.
    ///
    #[doc = include_str!("manual_links.txt")]
    #[doc = include_str!("../docs/selectors.md")]
    pub mod selectors {}

    /// Selecting on a tree of boxes or a function in SSA form.
    ///
    #[doc = include_str!("manual_links.txt")]
    #[doc = include_str!("../docs/views.md")]
    pub mod views {}

    /// Each error and warning, and what to do about it.
    ///
    #[doc = include_str!("manual_links.txt")]
    #[doc = include_str!("../docs/checks.md")]
    pub mod checks {}

    /// What is proved, and why it holds.
    ///
    #[doc = include_str!("manual_links.txt")]
    #[doc = include_str!("../docs/proofs.md")]
    pub mod proofs {}

    /// burg's own IR, with its builder and its text form.
    ///
    #[doc = include_str!("manual_links.txt")]
    #[doc = include_str!("../docs/ir.md")]
    pub mod ir {}

    /// Evaluation order and register allocation for expressions.
    ///
    #[doc = include_str!("manual_links.txt")]
    #[doc = include_str!("../docs/registers.md")]
    pub mod registers {}

    /// Avoiding spills on machines with special-purpose registers.
    ///
    #[doc = include_str!("manual_links.txt")]
    #[doc = include_str!("../docs/scheduling.md")]
    pub mod scheduling {}

    /// Ordering basic blocks for the fewest jumps.
    ///
    #[doc = include_str!("manual_links.txt")]
    #[doc = include_str!("../docs/layout.md")]
    pub mod layout {}
}
