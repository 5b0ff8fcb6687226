//! Builds a function from a front end's requests.
//!
//! The [`Builder`] has each request checked (`checks`) and simplified (`fold`), and records it as a
//! `node` of the `draft`, unless an equal one is there already (`sharing`). At the end, `pin` finds
//! the nodes that must not be evaluated late, and `finish` turns the draft into a function.

mod builder;
mod checks;
pub(super) mod draft;
pub(super) mod finish;
mod fold;
pub(super) mod node;
mod pin;
mod sharing;

pub use builder::Builder;
pub use node::Value;
