//! What generated code calls. It is not a public interface: `grammar!` is pinned to this crate's
//! exact version.

pub use crate::graph::reference;
pub use crate::ids::{Id, IdVec, define_id};
pub use crate::ids::{NonterminalId, OperatorId, ProductionId, RuleId, SortId};
pub use crate::schedule::select_scheduled;
pub use crate::select::buffers::Buffers;
pub use crate::select::direct::{
    Derives, Direct, Inlining, Operands, Probe, Replay, list, reduce, select_directly,
};
pub use crate::select::values::Values;

/// Whether two operators have the same name, in a constant.
pub const fn is_same_name(one: &str, other: &str) -> bool {
    let (one, other, mut at) = (one.as_bytes(), other.as_bytes(), 0);
    while at < one.len() && at < other.len() && one[at] == other[at] {
        at += 1;
    }
    at == one.len() && at == other.len()
}
