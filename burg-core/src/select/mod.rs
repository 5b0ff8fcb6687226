//! Selection on DAGs, after Ertl (POPL 1999): label each node once, then reduce each
//! (node, nonterminal) *item* once. Every pass is a loop, and reuses the engine's buffers.

pub(crate) mod buffers;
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
pub(crate) mod scratch;
mod selection;
mod selector;
mod sharing;
mod sweep;
pub(crate) mod values;
mod walk;

pub use cover::{Cover, CoverStep};
pub use coverage::Coverage;
pub use error::{ActionError, CoverError, ScheduleError, SelectError};
pub use explain::{Choice, Contender, Explanation};
pub use sample::Sample;
pub use selection::{Reduced, Selection};
pub use selector::{Actions, Root, Selector};
