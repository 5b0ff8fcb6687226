//! What a selector needs to know about an operator.

use crate::ids::SortId;
use crate::payload::PayloadType;
use core::any::TypeId;

/// A set of operators. [`ir::Op`](crate::ir::Op) is one; `grammar!` implements this for the
/// enum that an `operators` block declares.
pub trait Operator: Copy {
    /// The operator's position in its declaration.
    fn index(self) -> usize;
    /// How many operands its nodes have.
    fn arity(self) -> usize;

    #[doc(hidden)]
    #[inline(always)]
    fn internals(self) -> impl OperatorInternals<Self> {
        Undeclared
    }
}

/// What the declaration of an operator says beyond its arity. The defaults are for a type that
/// implements [`Operator`] by hand: no operand of such a type counts as well sorted.
pub trait OperatorInternals<O>: Copy {
    /// The type of its payload.
    #[inline]
    fn payload_type(self) -> PayloadType {
        PayloadType::Other
    }

    /// If its payload is a reference, the type that it refers to.
    #[inline]
    fn reference_type(self) -> Option<TypeId> {
        None
    }

    /// The sort of its result.
    #[inline]
    fn result_sort(self) -> ResultSort {
        ResultSort::STATEMENT
    }

    /// The sort of the operand at `position`, which is below 2 or below its arity.
    #[inline]
    fn operand_sort(self, _position: usize) -> SortId {
        SortId(0)
    }

    /// Whether it takes this result as the operand at `position`.
    #[inline]
    fn takes(self, position: usize, result: ResultSort) -> bool {
        self.operand_sort(position).0 == result.0
    }

    /// If it takes any number of operands, the operator of the empty list. Its last operand is
    /// then such a list.
    #[inline]
    fn list_end(self) -> Option<O> {
        None
    }

    /// If it takes any number of operands, the operator that puts this element before its list.
    #[inline]
    fn list_link(self, _element: ResultSort) -> Option<O> {
        None
    }
}

/// An `Option<SortId>` in 16 bits, so that checking an operand takes one comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ResultSort(pub u16);

impl ResultSort {
    /// That of an operator without a result. No operand has this sort.
    pub const STATEMENT: Self = Self(u16::MAX);
}

#[derive(Clone, Copy)]
struct Undeclared;

impl<O> OperatorInternals<O> for Undeclared {}
