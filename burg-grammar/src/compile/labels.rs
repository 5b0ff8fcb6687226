//! Giving each kind of node a 16-bit label.
//!
//! A selector needs two things of a node. Its users need its block, to find their own labels.
//! Reducing needs its row. So there is a label for each pair of a block and a row that occurs:
//!
//! ```text
//! label = row number << class_bits | label class
//! ```
//!
//! The *label class* stands for the block. Usually it is the low byte, and indexes a table without
//! a bounds check. The row number has one of two meanings, as [`RowNumbers`] says.
//! All values from `first_decision` up are left free for decisions.

use super::minimise::BlockId;
use super::rows::Row;
use crate::automaton::{Automaton, StateId, TransitionId};
use crate::numbering::Numbering;
use burg_core::__private::{IdVec, define_id};

define_id! {
    /// The low bits of a label. It stands for a block, but a block with many rows has several.
    pub(super) struct LabelClassId(u16);
}

/// An entry of the tables: a label, or from `first_decision` up a decision.
pub(super) type Entry = u16;

/// The label of a node that derives nothing and is of use to no other.
pub(super) const DEAD: Entry = 0;
/// How many values a byte has. A window of the tables has an entry for each.
pub(super) const WINDOW: usize = 256;
/// How many labels there can be, if rows are numbered by class. The top bit marks a decision.
const LABELS: usize = 0x8000;
/// The bits of a label class, if a byte can number them all.
pub(super) const NARROW_CLASS_BITS: u32 = 8;
/// The bits of a label class otherwise. Each label is then a class of its own.
const WIDE_CLASS_BITS: u32 = 15;

/// What the high bits of a label count from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RowNumbers {
    /// From the first row of all. This saves the selector a load, but a byte must number all
    /// labels.
    Absolute,
    /// From the first row of the label's class.
    ByClass,
}

/// The labels, and what their bits mean.
pub(super) struct Labels {
    pub(super) of_transition: IdVec<TransitionId, Entry>,
    pub(super) blocks: IdVec<LabelClassId, BlockId>,
    pub(super) class_bits: u32,
    pub(super) first_decision: Entry,
    /// By label class, where its rows start in `rows`. It is empty for absolute row numbers.
    pub(super) first_row: Vec<u16>,
    /// Each label's row, in order of label class.
    pub(super) rows: Vec<Row>,
    /// How many labels differ in their block or their plans, apart from the dead one.
    pub(super) states: usize,
}

/// What one label says.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Meaning {
    block: BlockId,
    row: Row,
}

impl Labels {
    /// `None` if there are too many labels for this way of numbering rows.
    pub(super) fn new(
        automaton: &Automaton,
        rows: &IdVec<TransitionId, Row>,
        blocks: &IdVec<StateId, BlockId>,
        row_numbers: RowNumbers,
    ) -> Option<Self> {
        let mut distinct = Numbering::new();
        // This is the least meaning, so it gets the label `DEAD`.
        distinct.number(Meaning { block: BlockId::DEAD, row: Row::EMPTY });
        let mut meaning_numbers = Vec::with_capacity(rows.len());
        for (id, transition) in automaton.transitions.entries() {
            let meaning = Meaning { block: blocks[transition.state], row: rows[id] };
            meaning_numbers.push(distinct.number(meaning));
        }
        let (most_labels, first_decision) = match row_numbers {
            RowNumbers::Absolute => (WINDOW - 1, distinct.len() << NARROW_CLASS_BITS),
            RowNumbers::ByClass => (LABELS, LABELS),
        };
        if distinct.len() > most_labels {
            return None;
        }

        let meanings = distinct.into_values();
        let mut sorted = meanings.clone();
        sorted.sort_unstable();
        let is_narrow = label_classes(&sorted, NARROW_CLASS_BITS).count() <= WINDOW;
        let is_one_state =
            |a: &Meaning, b: &Meaning| a.block == b.block && a.row.start == b.row.start;
        let mut labels = Self {
            of_transition: IdVec::new(),
            blocks: IdVec::new(),
            class_bits: if is_narrow { NARROW_CLASS_BITS } else { WIDE_CLASS_BITS },
            first_decision: first_decision as Entry,
            first_row: Vec::new(),
            rows: Vec::new(),
            states: sorted.chunk_by(is_one_state).count() - 1,
        };
        let sorted_labels = labels.assign(&sorted, row_numbers);
        let label_of = |meaning| sorted_labels[sorted.partition_point(|known| known < meaning)];
        let by_number: Vec<Entry> = meanings.iter().map(label_of).collect();
        labels.of_transition =
            meaning_numbers.into_iter().map(|number| by_number[number]).collect();
        Some(labels)
    }

    /// Fills in the classes and their rows, and returns the label of each of the sorted meanings.
    fn assign(&mut self, sorted: &[Meaning], row_numbers: RowNumbers) -> Vec<Entry> {
        let mut labels = Vec::with_capacity(sorted.len());
        for members in label_classes(sorted, self.class_bits) {
            let class = self.blocks.push(members[0].block);
            let mut first_row = 0;
            if row_numbers == RowNumbers::ByClass {
                first_row = self.rows.len();
                self.first_row.push(first_row as u16);
            }
            for member in members {
                let label = (self.rows.len() - first_row) << self.class_bits | class.index();
                debug_assert!(label < self.first_decision.into());
                labels.push(label as Entry);
                self.rows.push(member.row);
            }
        }
        labels
    }
}

/// The meanings of each label class. A block takes several classes if it has more rows than the
/// high bits can number.
fn label_classes(sorted: &[Meaning], class_bits: u32) -> impl Iterator<Item = &[Meaning]> {
    let blocks = sorted.chunk_by(|a, b| a.block == b.block);
    blocks.flat_map(move |block| block.chunks(LABELS >> class_bits))
}
