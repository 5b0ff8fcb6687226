//! The checks on a well-formed grammar, apart from DAG-optimality and the RTG criterion.
//!
//! [`rules`] has the warnings that need no automaton. [`complete`] gives the verdict on
//! completeness from what [`gaps`] finds. [`unused`] warns of rules that always lose, unless
//! [`spills`] has a use for them. [`fallback`] says why a selector has no tables.

mod complete;
mod fallback;
mod gaps;
mod rules;
mod spills;
mod unused;

pub(crate) use complete::completeness;
pub(crate) use fallback::Fallback;
pub(crate) use rules::lint_rules;
pub(crate) use unused::{Usage, never_chosen, samples};
