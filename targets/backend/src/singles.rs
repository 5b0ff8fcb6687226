//! Tracks which floating-point registers and spill slots hold an `f32`.
//!
//! regalloc2 asks for a move from one place to another, and does not say which value it moves. But
//! an `f32` must be moved as an `f32`: the MIPS32 manual makes `mov.d` of a single unpredictable,
//! and SPARC V8 needs two instructions to copy a pair. So we follow the values through the
//! allocated code. After `add.s $f2, ..` and a move from `$f2` to a spill slot, both places hold an
//! `f32`, and a reload from that slot is an `lwc1`.
//!
//! A place that is live at the start of a block holds the same value's type on every edge that
//! leads there. Any one predecessor therefore gives the right answer for all places that matter.

use alloc::collections::BTreeSet;
use regalloc2::Allocation;

/// The places that hold an `f32` at one point of the code. For a dead place it may say anything.
#[derive(Clone, Default)]
pub(crate) struct Singles(BTreeSet<Allocation>);

impl Singles {
    pub(crate) fn contains(&self, place: Allocation) -> bool {
        self.0.contains(&place)
    }

    /// Records that a floating-point value was written to the place.
    pub(crate) fn write(&mut self, place: Allocation, is_single: bool) {
        if is_single {
            self.0.insert(place);
        } else {
            self.0.remove(&place);
        }
    }
}
