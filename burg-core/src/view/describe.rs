//! How a node of your IR says what it is.

use super::error::{Cause, ViewError};
use crate::operator::OperatorInternals;
use crate::{DagError, Operator, Payload};
use alloc::vec::Vec;
use core::any::{Any, TypeId};
use core::fmt;

/// A handle to a node of your IR, which lives for `'a`: a reference, or an id with its function.
pub trait Node<'a>: Copy {
    /// The operators of the grammar.
    type Op: Operator;

    /// Says what the node is, by calling one method of `node` and returning its result.
    fn describe(self, node: &mut Describer<'a, Self>) -> Description<Self::Op>;
}

/// What [`Node::describe`] returns.
#[must_use]
#[derive(Clone, Copy, Debug)]
pub struct Description<Op>(Result<(Op, i64), Cause>);

/// Takes down what a node is. Operands are handles too, from left to right.
pub struct Describer<'a, N> {
    /// The operands of all nodes that have been described, and are still needed.
    pub(super) operands: Vec<N>,
    /// A payload that is a reference is packed as its position here.
    references: Vec<&'a dyn Any>,
}

impl<'a, N: Node<'a>> Describer<'a, N> {
    /// The node has this operator and these operands.
    #[inline]
    pub fn is(&mut self, op: N::Op, operands: impl IntoIterator<Item = N>) -> Description<N::Op> {
        self.with(op, 0_i64, operands)
    }

    /// It also has a payload, as for [`Dag::push_with`](crate::Dag::push_with).
    #[inline]
    pub fn with(
        &mut self,
        op: N::Op,
        payload: impl Payload,
        operands: impl IntoIterator<Item = N>,
    ) -> Description<N::Op> {
        if op.internals().reference_type().is_some() {
            return Description(Err(Cause::Reference));
        }
        if !op.internals().payload_type().holds(payload) {
            let expected = op.internals().payload_type().name();
            return Description(Err(Cause::Shape(DagError::Payload { expected })));
        }
        self.operands.extend(operands);
        Description(Ok((op, payload.pack())))
    }

    /// It also has a payload that stays where it is, for an operator such as `Call[&Signature]`.
    #[inline]
    pub fn with_ref<T: Any>(
        &mut self,
        op: N::Op,
        payload: &'a T,
        operands: impl IntoIterator<Item = N>,
    ) -> Description<N::Op> {
        if op.internals().reference_type() != Some(TypeId::of::<T>()) {
            return Description(Err(Cause::Reference));
        }
        self.operands.extend(operands);
        self.references.push(payload);
        Description(Ok((op, self.references.len() as i64 - 1)))
    }

    /// The grammar has no operator for it. Reading then fails with an error that names the node.
    pub fn is_unsupported(&mut self) -> Description<N::Op> {
        Description(Err(Cause::Unsupported))
    }

    pub(super) fn new() -> Self {
        Self { operands: Vec::new(), references: Vec::new() }
    }

    pub(super) fn clear(&mut self) {
        self.operands.clear();
        self.references.clear();
    }

    /// Adds the node's operands to `self.operands`, and returns its operator and packed payload.
    #[inline]
    pub(super) fn ask(&mut self, node: N) -> Result<(N::Op, i64), ViewError<N>> {
        node.describe(self).0.map_err(|cause| ViewError::new(node, cause))
    }

    #[inline]
    pub(super) fn reference(&self, payload: i64) -> Option<&'a dyn Any> {
        self.references.get(payload as usize).copied()
    }
}

impl<N> fmt::Debug for Describer<'_, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Describer").finish_non_exhaustive()
    }
}
