//! Merging the slices of a table that a decision tree need not tell apart.
//!
//! Some entries do not matter, so agreeing is not transitive: `a -` agrees with `- b` and with
//! `- c`, but those two disagree. Finding the fewest kinds is graph colouring, and we do it
//! greedily.

use crate::limits::Work;
use burg_core::__private::define_id;

define_id! {
    /// An entry of a table: the number of a tree that asks only guards.
    pub(super) struct LeafId(u32);
}

/// The entry of a node that is never asked about. It agrees with every other.
pub(super) const ANY: LeafId = LeafId(0);

/// By value of a dimension, its kind; `None` if no node that is asked about has that value.
pub(super) type Kinds = Vec<Option<u16>>;

/// A table, split along its first dimension.
pub(super) struct Split {
    pub(super) kinds: Kinds,
    /// By kind, the slices of its values merged into one.
    pub(super) slices: Vec<Vec<LeafId>>,
}

/// Sorts the `values` of a table's slowest dimension into kinds. Each joins the first kind that it
/// agrees with. If that takes too long, there are no kinds at all.
pub(super) fn split(table: &[LeafId], values: usize, work: &mut Work) -> Split {
    let mut kinds = Kinds::new();
    let mut slices: Vec<Vec<LeafId>> = Vec::new();
    for slice in table.chunks(table.len() / values) {
        if work.spend(slice.len() * (slices.len() + 1)).is_err() {
            return Split { kinds: vec![None; values], slices: Vec::new() };
        }
        if slice.iter().all(|&leaf| leaf == ANY) {
            kinds.push(None);
            continue;
        }
        let kind = slices.iter().position(|merged| agree(merged, slice)).unwrap_or_else(|| {
            slices.push(vec![ANY; slice.len()]);
            slices.len() - 1
        });
        for (entry, &leaf) in slices[kind].iter_mut().zip(slice) {
            if leaf != ANY {
                *entry = leaf;
            }
        }
        kinds.push(Some(kind as u16));
    }
    Split { kinds, slices }
}

/// Whether two slices have the same answer wherever both have one.
fn agree(left: &[LeafId], right: &[LeafId]) -> bool {
    let mut index = 0;
    while index < left.len() {
        match (left[index], right[index]) {
            (ANY, _) | (_, ANY) => {}
            (left, right) if left == right => {}
            _ => return false,
        }
        index += 1;
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    const A: LeafId = LeafId(1);
    const B: LeafId = LeafId(2);
    const C: LeafId = LeafId(3);

    #[test]
    fn a_slice_must_agree_with_all_that_its_kind_has_merged() {
        let table = [[A, ANY], [ANY, B], [ANY, ANY], [ANY, C]].concat();
        let Split { kinds, slices } = split(&table, 4, &mut Work::new());
        assert_eq!(kinds, [Some(0), Some(0), None, Some(1)]);
        assert_eq!(slices, [[A, B], [ANY, C]]);
    }

    #[test]
    fn there_are_no_kinds_once_the_work_runs_out() {
        let Split { kinds, slices } = split(&[A, B], 2, &mut Work::one_in(usize::MAX));
        assert_eq!(kinds, [None, None]);
        assert!(slices.is_empty());
    }
}
