//! Selection on DAGs, after Ertl (POPL 1999): label each node once, then reduce each
//! (node, nonterminal) *item* once. Every pass is a loop, and reuses the engine's buffers.

mod cover;
mod coverage;
pub(crate) mod engine;
mod error;
mod exact;
mod explain;
pub(crate) mod items;
mod label;
pub(crate) mod matches;
mod sample;
mod selection;
mod selector;
mod sharing;
mod sweep;
pub(crate) mod values;
mod walk;

pub use cover::{Cover, CoverStep};
pub use coverage::Coverage;
pub use error::{ActionError, CoverError, SelectError};
pub use explain::{Choice, Contender, Explanation};
pub use sample::Sample;
pub use selection::{Reduced, Selection};
pub use selector::{Actions, Root, Selector};
