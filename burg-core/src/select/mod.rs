//! Selection on DAGs, after Ertl (POPL 1999): label each node once, then reduce each
//! (node, nonterminal) *item* once.
//!
//! There are two ways through. `cover` labels every node and lists the steps, which other passes
//! can improve or reorder before their actions run. `select` has no use for that list, and goes
//! [`direct`]ly from the roots to the actions. Both choose the same rules.

pub(crate) mod buffers;
mod conditions;
mod cover;
mod coverage;
mod derivation;
pub(crate) mod direct;
pub(crate) mod engine;
mod error;
mod exact;
mod explain;
pub(crate) mod items;
mod label;
pub(crate) mod matches;
mod on_demand;
mod reduced;
mod sample;
pub(crate) mod scratch;
mod selection;
mod selector;
mod sharing;
mod sweep;
mod tree_sweep;
pub(crate) mod values;
mod walk;

pub use cover::{Cover, CoverStep};
pub use coverage::Coverage;
pub use error::{ActionError, CoverError, ScheduleError, SelectError};
pub use explain::{Choice, Contender, Explanation};
pub use reduced::Reduced;
pub use sample::Sample;
pub use selection::Selection;
pub use selector::{Actions, Root, Selector};
