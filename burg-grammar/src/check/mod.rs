//! The checks on a well-formed grammar, apart from DAG-optimality and the RTG criterion.

mod complete;
mod fallback;
mod rules;
mod spills;
mod unused;

pub(crate) use complete::completeness;
pub(crate) use fallback::Fallback;
pub(crate) use rules::lint_rules;
pub(crate) use unused::{never_chosen, samples};
