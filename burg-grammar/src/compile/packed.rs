//! The automaton in its final form, as arrays that can be lent to a selector or printed.

use super::rows::last_production;
use crate::model::Model;
use crate::normal::Normal;
use burg_core::__private::tables::{self, Decision, OperatorSet, Plan, Push, Window, window};
use burg_core::__private::{IdVec, NonterminalId, OperatorId};

/// Owns what [`tables::Automaton`] borrows. The fields that both have are documented there.
#[derive(Clone, Debug)]
pub struct Packed {
    /// Where each operator's windows start.
    pub windows: IdVec<OperatorId, WindowStarts>,
    /// The array behind [`tables::Automaton::offsets`].
    pub offsets: Vec<[u8; 2]>,
    /// The array behind [`tables::Automaton::entries`].
    pub entries: Vec<u16>,
    pub(super) decisions: Vec<Decision>,
    pub(super) links: Vec<u16>,
    pub(super) bounds: Vec<i64>,
    pub(super) class_bits: u32,
    pub(super) first_decision: u16,
    pub(super) first_row: Vec<u16>,
    pub(super) first_plan: Vec<u32>,
    pub(super) columns: IdVec<NonterminalId, u16>,
    pub(super) width: usize,
    pub(super) plans: Vec<Plan>,
    pub(super) pushes: Vec<Push>,
    pub(super) doubtful: Vec<bool>,
    pub(super) doubtful_operators: OperatorSet,
    pub(super) states: usize,
}

/// Where one operator's windows start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct WindowStarts {
    /// An index into [`Packed::offsets`].
    pub offsets: usize,
    /// An index into [`Packed::entries`].
    pub entries: usize,
}

/// Every operator's windows. They borrow from a [`Packed`], so they cannot be part of it.
#[derive(Default)]
pub(super) struct Windows<'a> {
    offsets: Vec<&'a Window<[u8; 2]>>,
    entries: Vec<&'a Window<u16>>,
}

impl Packed {
    /// How many labels differ in their block or their plans, apart from the dead one.
    pub(crate) fn states(&self) -> usize {
        self.states
    }

    /// The size of all the arrays on a 64-bit machine.
    pub(crate) fn bytes(&self) -> usize {
        self.sizes().iter().map(|(_, bytes)| bytes).sum()
    }

    /// Each array's name and bytes.
    fn sizes(&self) -> [(&'static str, usize); 12] {
        [
            ("windows", self.windows.len() * 2 * size_of::<u64>()),
            ("offsets", size_of_val(&*self.offsets)),
            ("entries", size_of_val(&*self.entries)),
            ("decisions", size_of_val(&*self.decisions)),
            ("links", size_of_val(&*self.links)),
            ("bounds", size_of_val(&*self.bounds)),
            ("first_row", size_of_val(&*self.first_row)),
            ("first_plan", size_of_val(&*self.first_plan)),
            ("columns", size_of_val(&*self.columns)),
            ("plans", size_of_val(&*self.plans)),
            ("pushes", size_of_val(&*self.pushes)),
            ("doubtful", size_of_val(&*self.doubtful)),
        ]
    }

    /// The sizes of the arrays, and the productions in each row.
    pub(crate) fn listing(&self, model: &Model, normal: &Normal) -> String {
        let mut lines = vec![format!("{} states in {} bytes:", self.states, self.bytes())];
        lines.extend(self.sizes().map(|(name, bytes)| format!("  {name}: {bytes}")));
        let mut starts = self.first_plan.clone();
        starts.sort_unstable();
        starts.dedup();
        for start in starts.into_iter().map(|start| start as usize) {
            lines.push(format!("row at {start}:"));
            for (column, plan) in self.plans[start..start + self.width].iter().enumerate() {
                let Some(id) = last_production(plan) else { continue };
                // Rows interleave, so a plan in another column is another row's.
                if usize::from(self.columns[normal.productions[id].nonterminal]) == column {
                    lines.push(format!("  column {column}: {}", normal.production_text(model, id)));
                }
            }
        }
        lines.join("\n") + "\n"
    }

    pub(super) fn open_windows(&self) -> Windows<'_> {
        let mut windows = Windows::default();
        for starts in &self.windows {
            windows.offsets.push(window(&self.offsets, starts.offsets));
            windows.entries.push(window(&self.entries, starts.entries));
        }
        windows
    }

    pub(super) fn automaton<'a>(&'a self, windows: &'a Windows<'a>) -> tables::Automaton<'a> {
        tables::Automaton {
            offsets: &windows.offsets,
            entries: &windows.entries,
            decisions: &self.decisions,
            links: &self.links,
            bounds: &self.bounds,
            class_bits: self.class_bits,
            first_row: &self.first_row,
            columns: &self.columns,
            width: self.width,
            first_plan: &self.first_plan,
            first_decision: self.first_decision,
            plans: &self.plans,
            pushes: &self.pushes,
            doubtful: &self.doubtful,
            doubtful_operators: self.doubtful_operators,
        }
    }
}
