//! The versions of the format. A file gives its own in its first line.
//!
//! Each version reads all that the one before it does. A module is printed in the oldest version
//! that can express it, so that older releases can read it too.

use crate::ir::module::Module;
use crate::ir::signature::Signature;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Version(pub(super) u32);

impl Version {
    pub(super) const FIRST: Self = Self(1);
    /// It adds variadic functions, and results that are returned through memory.
    pub(super) const SECOND: Self = Self(2);
    pub(super) const LATEST: Self = Self::SECOND;

    /// The oldest version that can express the module.
    pub(super) fn of(module: &Module) -> Self {
        let declared = module.symbols().filter_map(|symbol| module.definition(symbol).signature());
        let calls = module.functions().flat_map(|(_, function)| function.calls.iter());
        let is_new = |signature: &Signature| {
            signature.fixed_parameters.is_some() || signature.result_bytes.is_some()
        };
        let mut signatures = declared.chain(calls.map(|call| &call.signature));
        if signatures.any(is_new) { Self::SECOND } else { Self::FIRST }
    }
}
