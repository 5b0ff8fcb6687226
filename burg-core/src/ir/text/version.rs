//! The versions of the format. A file gives its own in its first line.
//!
//! Each version reads all that the one before it does. A module is printed in the oldest version
//! that can express it, so that older releases can read it too.

use crate::ir::function::Function;
use crate::ir::kinds::Kind;
use crate::ir::module::{Definition, Module};
use crate::ir::payload::Access;
use crate::ir::signature::Signature;
use crate::ir::types::{MemoryLayout, Type};
use crate::{Graph, Payload};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Version(pub(super) u32);

impl Version {
    pub(super) const FIRST: Self = Self(1);
    /// It adds `i64`, the operators after `Trap`, memory layouts, read-only data, trapping loads,
    /// variadic functions, and results that are returned through memory.
    pub(super) const SECOND: Self = Self(2);
    pub(super) const LATEST: Self = Self::SECOND;

    /// The oldest version that can express the module.
    pub(super) fn of(module: &Module) -> Self {
        let is_new = |symbol| match module.definition(symbol) {
            Definition::Function(function) => is_new_function(function),
            Definition::ExternalFunction(signature) => is_new_signature(signature),
            Definition::Data(data) => data.is_read_only,
            Definition::ExternalData(_) => false,
        };
        let has_layout = module.layout() != MemoryLayout::default();
        if has_layout || module.symbols().any(is_new) { Self::SECOND } else { Self::FIRST }
    }
}

fn is_new_function(function: &Function) -> bool {
    let dag = function.dag();
    let is_new_node = |node| {
        let is_load = matches!(dag.op(node).kind(), Kind::Load(_));
        dag.op(node).version() > 1
            || is_load && Access::unpack(dag.payload(node)) == Access::Trapping
    };
    is_new_signature(function.signature())
        || function.variables().contains(&Type::I64)
        || function.calls.iter().any(|call| is_new_signature(&call.signature))
        || dag.nodes().any(is_new_node)
}

fn is_new_signature(signature: &Signature) -> bool {
    signature.fixed_parameters.is_some()
        || signature.result_bytes.is_some()
        || signature.parameters.iter().chain(&signature.results).any(|&ty| ty == Type::I64)
}
