//! The limit on one search.

/// How much work is left, in units of a few nanoseconds.
pub(super) struct Budget(pub(super) u64);

/// The budget ran out.
#[derive(Debug)]
pub(in crate::select) struct Exhausted;

impl Budget {
    pub(super) fn spend(&mut self, work: usize) -> Result<(), Exhausted> {
        self.0 = self.0.checked_sub(work as u64).ok_or(Exhausted)?;
        Ok(())
    }
}
