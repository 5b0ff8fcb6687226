//! The minimised automaton, as flat arrays.
//!
//! To label `Add(x, y)`, take the labels of `x` and `y`. `Add`'s table of offsets turns each into a
//! small number, and their sum picks one of `Add`'s entries. That entry is usually the node's
//! label. If the label also depends on a range, a guard or a third operand, the entry is a
//! [`Decision`], which leads to another entry.

use super::plan::{Plan, Push};
use crate::ids::{NonterminalId, ProductionId};
use crate::survey::OperatorSet;

/// What labelling leaves at a node.
///
/// The low bits are its *class*, which is all that the labels of its users depend on. The other
/// bits pick a *row*, which has a [`Plan`] for each nonterminal that the node derives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Label(pub(crate) u16);

/// The arrays of a minimised automaton.
#[derive(Clone, Copy, Debug)]
pub struct Automaton<'a> {
    /// By operator and by an operand's class, what the operand adds to the index in `entries` when
    /// it is on the left and on the right.
    pub offsets: &'a [&'a Window<[u8; 2]>],
    /// By operator, its labels or decisions.
    pub entries: &'a [&'a Window<u16>],
    /// What the entries leave open.
    pub decisions: &'a [Decision],
    /// The class maps and the outcomes of `decisions`.
    pub links: &'a [u16],
    /// The bounds of range decisions.
    pub bounds: &'a [i64],
    /// How many low bits of a label are its class: 8, or 15 when there are too many for a byte.
    pub class_bits: u32,
    /// The entries from here up are decisions, not labels.
    pub first_decision: u16,
    /// By class, the row that its labels count from. It is empty if a byte can number all rows.
    pub first_row: &'a [u16],
    /// By row, where its plans start. The rows interleave, and no two that differ start alike.
    pub first_plan: &'a [u32],
    /// By nonterminal, its column in a row. Two that no row derives both can share a column.
    /// The start nonterminal has column 0.
    pub columns: &'a [u16],
    /// How many columns a row has.
    pub width: usize,
    /// The rows' plans.
    pub plans: &'a [Plan],
    /// By plan, its demands in the form that a sweep over trees needs.
    pub pushes: &'a [Push],
    /// By row, whether sharing could make another cover cheaper. It is empty if it never can.
    pub doubtful: &'a [bool],
    /// A well-formed graph without these operators has no doubtful node.
    pub doubtful_operators: OperatorSet,
}

/// A part of a shared table that any byte can index without a check. Windows overlap.
pub type Window<T> = [T; 256];

/// The window that starts at this position.
pub const fn window<T>(table: &[T], start: usize) -> &Window<T> {
    table.split_at(start).1.first_chunk().expect("a table is padded by a whole window")
}

/// A question about a node, whose answer gives the next entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Decision {
    /// Does a guard hold?
    Guard {
        /// The production whose guard is asked.
        production: ProductionId,
        /// The entry for when it fails.
        fails: u16,
        /// The entry for when it holds.
        holds: u16,
    },
    /// How many of some ascending bounds are at or below the payload?
    Range {
        /// Where they start in [`Automaton::bounds`].
        first_bound: u32,
        /// How many there are.
        bound_count: u32,
        /// Where the entries for the answers start in [`Automaton::links`].
        outcomes: u32,
    },
    /// Which class does an operand have?
    Operand {
        /// The operand's position.
        position: u8,
        /// Where the answers for the classes start in [`Automaton::links`].
        class_map: u32,
        /// Where the entries for the answers start in [`Automaton::links`].
        outcomes: u32,
    },
}

impl Automaton<'_> {
    #[inline(always)]
    pub(crate) fn class(&self, label: Label) -> usize {
        usize::from(label.0) & ((1 << self.class_bits) - 1)
    }

    #[inline(always)]
    fn row(&self, label: Label) -> usize {
        let first = if self.first_row.is_empty() { 0 } else { self.first_row[self.class(label)] };
        usize::from(first) + usize::from(label.0 >> self.class_bits)
    }

    /// Where the label's row starts in `plans` and in `pushes`.
    #[inline(always)]
    pub(crate) fn row_start(&self, label: Label) -> usize {
        self.first_plan[self.row(label)] as usize
    }

    #[inline(always)]
    pub(crate) fn column(&self, nonterminal: NonterminalId) -> usize {
        self.columns[nonterminal.index()].into()
    }

    /// The plan in a column of the label's row. If the node derives nothing there, it belongs to
    /// another row.
    #[inline(always)]
    pub(crate) fn plan(&self, label: Label, column: usize) -> &Plan {
        &self.plans[self.row_start(label) + column]
    }

    /// The production that was chosen for `nonterminal` at a node with this label.
    #[inline(always)]
    pub(crate) fn chosen(&self, label: Label, nonterminal: NonterminalId) -> Option<ProductionId> {
        let plan = self.plan(label, self.column(nonterminal));
        plan.derives(nonterminal).then_some(plan.production())
    }

    /// Whether sharing could make another cover of a node with this label cheaper.
    pub(crate) fn is_doubtful(&self, label: Label) -> bool {
        self.doubtful.get(self.row(label)) == Some(&true)
    }

    /// The entry at `offset` in the list of links that starts at `start`.
    #[inline(always)]
    pub(crate) fn link(&self, start: u32, offset: usize) -> u16 {
        self.links[start as usize + offset]
    }
}
