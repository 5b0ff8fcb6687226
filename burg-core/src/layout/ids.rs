//! The ids of blocks, and a compact `Option` for tables of ids.

use crate::ids::{Id, define_id};
use core::marker::PhantomData;

define_id! {
    /// A basic block.
    pub(super) struct BlockId(u32);
}

impl BlockId {
    /// The block's number in the public interface.
    pub(super) fn number(self) -> u32 {
        self.0
    }
}

/// An `Option<I>` in four bytes instead of eight, for tables with an entry for every block.
#[derive(Clone, Copy)]
pub(super) struct PackedOption<I> {
    bits: u32,
    id: PhantomData<I>,
}

impl<I: Id> PackedOption<I> {
    pub(super) const NONE: Self = Self { bits: u32::MAX, id: PhantomData };

    pub(super) fn some(id: I) -> Self {
        debug_assert!(id.index() < Self::NONE.bits as usize);
        Self { bits: id.index() as u32, id: PhantomData }
    }

    pub(super) fn is_some(self) -> bool {
        self.bits != Self::NONE.bits
    }

    pub(super) fn get(self) -> Option<I> {
        self.is_some().then(|| I::new(self.bits as usize))
    }
}
