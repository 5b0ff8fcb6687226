//! What generated code calls. It is not a public interface: `grammar!` is pinned to this crate's
//! exact version.

pub use crate::schedule::select_scheduled;
pub use crate::select::buffers::Buffers;
pub use crate::select::direct::{
    Derives, Direct, Inlining, Operands, Probe, Replay, reduce, select_directly,
};
pub use crate::select::values::Values;
