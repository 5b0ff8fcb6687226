//! Laying the minimised automaton out as flat arrays.
//!
//! The selector should label most nodes without a branch, like this:
//!
//! ```text
//! entries[op][offsets[op][left class][0] + offsets[op][right class][1]]
//! ```
//!
//! The classes here are *label classes*: the low bits of an operand's label, which say all that its
//! user needs to know (see [`labels`](super::labels)). A table with an entry for every pair of them
//! would be large. But each operand of an operator tells only a few *kinds* of class apart, so the
//! offsets map a class to its kind first. These are Chase's index maps (1987).
//!
//! Take `imm = Const`, `reg = imm`, `reg = Add(reg, reg)` and `reg = Add(reg, imm)`. Below are the
//! offsets of the three classes for `Add`, and its entries. These have a line for each kind on the
//! left and a column for each kind on the right, so a left offset is 3 times its kind.
//!
//! ```text
//!            on the left   on the right        entries:   dead   dead        dead
//! dead            0             0                         dead   add imm     add reg
//! constant        3             1
//! sum             3             2
//! ```
//!
//! Kind 0 is always an operand that is of no use, so ill-sorted input gets the label [`DEAD`].
//!
//! Operators that the grammar treats alike form a [`Group`], and share a table. All tables lie in
//! the same two arrays. An operator sees a *window* of each: the [`WINDOW`] places from its own
//! start, which a byte can index. Equal runs of the arrays, and equal decisions, are stored once.
//!
//! An entry is a [`Decision`] in place of a label if the payload or a guard matters. And a whole
//! table becomes one entry, a [`Decision::Operand`] that asks about each operand in turn, if
//!
//! - the operator has more than two operands; or
//! - the numbers of kinds of its operands, counting kind 0, multiply to more than a window; or
//! - the grammar has more label classes than a byte can number. This affects every operator that
//!   has operands.

use super::grid::{Dimension, Grid};
use super::labels::{DEAD, Entry, LabelClassId, Labels, NARROW_CLASS_BITS, RowNumbers, WINDOW};
use super::minimise::{self, BlockId};
use super::packed::{Packed, WindowStarts};
use super::rows::Rows;
use crate::automaton::{Automaton, Cell, Group, Outcome, StateId, TransitionId, ViewId};
use crate::normal::Normal;
use crate::numbering::{Map, Numbering};
use burg_core::__private::tables::{Decision, OperatorSet, Push};
use burg_core::__private::{IdVec, OperatorId};

impl Packed {
    /// Packs the automaton, or gives `None` if its labels and decisions do not fit an [`Entry`].
    /// `is_doubtful` marks the transitions at which sharing could make another cover cheaper.
    pub(crate) fn new(
        normal: &Normal,
        automaton: &Automaton,
        is_doubtful: &IdVec<TransitionId, bool>,
    ) -> Option<Self> {
        let rows = Rows::new(normal, automaton, is_doubtful);
        let blocks = minimise::blocks(automaton, &rows.of_transition);
        // Absolute row numbers make the faster selector, but leave room for fewer labels.
        [RowNumbers::Absolute, RowNumbers::ByClass].into_iter().find_map(|row_numbers| {
            let labels = Labels::new(automaton, &rows.of_transition, &blocks, row_numbers)?;
            let mut packer = Packer::new(automaton, &blocks, labels);
            let windows = packer.add_groups()?;
            Some(packer.finish(windows, &rows))
        })
    }
}

/// An array that runs of values are added to.
struct Pool<T> {
    values: Vec<T>,
    starts: Map<Vec<T>, usize>,
}

impl<T: Clone + Eq + std::hash::Hash> Pool<T> {
    fn new() -> Self {
        Self { values: Vec::new(), starts: Map::default() }
    }

    /// Returns where the run starts. A run that was added before is not added again.
    fn add(&mut self, run: Vec<T>) -> usize {
        *self.starts.entry(run).or_insert_with_key(|run| {
            self.values.extend_from_slice(run);
            self.values.len() - run.len()
        })
    }
}

/// One group's entries, with the operand classes that behave alike merged into kinds.
struct Table {
    /// In the order of a [`Grid`].
    entries: Vec<Entry>,
    /// By operand.
    maps: Vec<IndexMap>,
}

/// How one operand's label picks an entry of a [`Table`].
struct IndexMap {
    /// The kind of each label class.
    kinds: IdVec<LabelClassId, u16>,
    /// By kind, what it adds to an index into the entries; `None` if such an operand is of no use.
    offsets: Vec<Option<usize>>,
}

/// What one group adds to the two arrays that every node's label is looked up in.
struct Runs {
    /// By label class.
    offsets: Vec<[u8; 2]>,
    entries: Vec<Entry>,
}

impl Table {
    /// The table in the form that needs no branch, if it has at most two operands and fits a
    /// window.
    fn branchless_runs(&self, label_classes: usize) -> Option<Runs> {
        // A missing operand has one kind and adds nothing, so all arities share the lookup.
        let absent = IndexMap { kinds: IdVec::filled(0, label_classes), offsets: vec![Some(0)] };
        let left = self.maps.first().unwrap_or(&absent);
        let right = self.maps.get(1).unwrap_or(&absent);
        if self.maps.len() > 2 || left.offsets.len() * right.offsets.len() > WINDOW {
            return None;
        }
        let mut offsets = Vec::with_capacity(label_classes);
        for (&left_kind, &right_kind) in left.kinds.iter().zip(&right.kinds) {
            offsets.push([(usize::from(left_kind) * right.offsets.len()) as u8, right_kind as u8]);
        }
        let mut entries = Vec::new();
        for &left_offset in &left.offsets {
            for &right_offset in &right.offsets {
                entries.push(match (left_offset, right_offset) {
                    (Some(left), Some(right)) => self.entries[left + right],
                    _ => DEAD,
                });
            }
        }
        Some(Runs { offsets, entries })
    }
}

/// Each method that returns an `Option` gives `None` when the decisions no longer fit an [`Entry`].
struct Packer<'a> {
    automaton: &'a Automaton,
    labels: Labels,
    /// The automaton's cells go by the classes of each operand's view, and not by label classes.
    /// This translates: it gives the position, among a view's classes, of the one that holds a
    /// label class's states. It is `None` if the view does not take their sort.
    ranks: IdVec<ViewId, IdVec<LabelClassId, Option<usize>>>,
    offsets: Pool<[u8; 2]>,
    entries: Pool<Entry>,
    decisions: Numbering<Decision>,
    /// The lists that decisions point to: the kinds of label classes, and the entries for answers.
    links: Pool<u16>,
    /// The payloads at which the answer of a [`Decision::Range`] changes.
    bounds: Pool<i64>,
}

impl<'a> Packer<'a> {
    fn new(automaton: &'a Automaton, blocks: &IdVec<StateId, BlockId>, labels: Labels) -> Self {
        // The states of a block behave alike, so any one can stand for it.
        let mut representatives = IdVec::filled(None, blocks.len() + 1);
        for (state, &block) in blocks.entries() {
            if block != BlockId::DEAD {
                representatives[block] = Some(state);
            }
        }
        let no_ranks = IdVec::filled(None, labels.blocks.len());
        let mut ranks = IdVec::filled(no_ranks, automaton.views.len());
        for (label_class, &block) in labels.blocks.entries() {
            let Some(state) = representatives[block] else { continue };
            for &class in &automaton.memberships[state] {
                let class = &automaton.classes[class];
                ranks[class.view][label_class] = Some(class.rank);
            }
        }
        Self {
            automaton,
            labels,
            ranks,
            offsets: Pool::new(),
            entries: Pool::new(),
            decisions: Numbering::new(),
            links: Pool::new(),
            bounds: Pool::new(),
        }
    }

    /// Lays out the table of every group, and returns where each operator finds its own.
    fn add_groups(&mut self) -> Option<IdVec<OperatorId, WindowStarts>> {
        let groups = &self.automaton.groups;
        let operators = groups.iter().map(|group| group.operators.len()).sum();
        let mut windows = IdVec::filled(WindowStarts::default(), operators);
        for group in groups {
            let runs = self.runs(group)?;
            let starts = WindowStarts {
                offsets: self.offsets.add(runs.offsets),
                entries: self.entries.add(runs.entries),
            };
            for &operator in &group.operators {
                windows[operator] = starts;
            }
        }
        Some(windows)
    }

    /// Lays a group's table out for the lookup without a branch if it can, or else as decisions.
    fn runs(&mut self, group: &Group) -> Option<Runs> {
        let table = self.table(group)?;
        let label_classes = self.labels.blocks.len();
        let class_is_a_byte = self.labels.class_bits == NARROW_CLASS_BITS;
        if class_is_a_byte && let Some(runs) = table.branchless_runs(label_classes) {
            return Some(runs);
        }
        // The selector still does its lookup, so all offsets are 0 and lead to the only entry. It
        // indexes them by a label's low byte, which can have any value if the class is wider.
        let low_bytes = if class_is_a_byte { label_classes } else { WINDOW };
        let only_entry = self.ask_operands(&table, 0, 0)?;
        Some(Runs { offsets: vec![[0; 2]; low_bytes], entries: vec![only_entry] })
    }

    fn table(&mut self, group: &Group) -> Option<Table> {
        let grid = Grid::new(self.automaton, group);
        let mut entries = Vec::with_capacity(grid.cells.len());
        for cell in grid.cells {
            entries.push(self.ask_payload(group, cell)?);
        }
        let operands = group.views.iter().zip(grid.dimensions);
        let maps = operands.map(|(&view, dimension)| self.index_map(&entries, view, dimension));
        Some(Table { maps: maps.collect(), entries })
    }

    /// Two classes of an operand are of one kind if their slices of the entries are equal.
    fn index_map(&self, entries: &[Entry], view: ViewId, dimension: Dimension) -> IndexMap {
        let Dimension { classes, stride } = dimension;
        let mut slices = vec![Vec::new(); classes];
        for (index, &entry) in entries.iter().enumerate() {
            slices[index / stride % classes].push(entry);
        }
        let mut distinct = Numbering::new();
        let useless = distinct.number(vec![DEAD; slices.first().map_or(0, Vec::len)]) as u16;
        let mut offsets = vec![None];
        let mut kind_of_rank = Vec::with_capacity(classes);
        for (rank, slice) in slices.into_iter().enumerate() {
            let kind = distinct.number(slice);
            // The first class of a new kind stands for all of that kind.
            if kind == offsets.len() {
                offsets.push(Some(rank * stride));
            }
            kind_of_rank.push(kind as u16);
        }
        let kind = |rank: &Option<usize>| rank.map_or(useless, |rank| kind_of_rank[rank]);
        IndexMap { kinds: self.ranks[view].iter().map(kind).collect(), offsets }
    }

    /// The entry that asks about the operands from `position` on. The offsets of those before
    /// it add up to `index`. It asks nothing if no operand is left, or if every answer is dead.
    fn ask_operands(&mut self, table: &Table, position: usize, index: usize) -> Option<Entry> {
        let Some(map) = table.maps.get(position) else { return Some(table.entries[index]) };
        let mut by_kind = Vec::with_capacity(map.offsets.len());
        for &offset in &map.offsets {
            by_kind.push(match offset {
                Some(offset) => self.ask_operands(table, position + 1, index + offset)?,
                None => DEAD,
            });
        }
        if by_kind.iter().all(|&entry| entry == DEAD) {
            return Some(DEAD);
        }
        let kinds = self.links.add(map.kinds.to_vec());
        let outcomes = self.links.add(by_kind);
        self.decision(Decision::Operand {
            position: position as u8,
            class_map: kinds as u32,
            outcomes: outcomes as u32,
        })
    }

    /// A cell's entry. It tests only the bounds at which the result changes.
    fn ask_payload(&mut self, group: &Group, cell: &Cell) -> Option<Entry> {
        if let [only] = &*cell.outcomes {
            return self.ask_guards(only);
        }
        let mut by_class = IdVec::new();
        for outcome in &cell.outcomes {
            by_class.push(self.ask_guards(outcome)?);
        }
        let mut bounds = Vec::new();
        let mut by_range = vec![by_class[group.segments[0]]];
        for (&bound, &class) in group.bounds.iter().zip(&group.segments[1..]) {
            if by_range.last() != Some(&by_class[class]) {
                bounds.push(bound);
                by_range.push(by_class[class]);
            }
        }
        if bounds.is_empty() {
            return Some(by_range[0]);
        }
        let count = bounds.len();
        let first_bound = self.bounds.add(bounds);
        let outcomes = self.links.add(by_range);
        self.decision(Decision::Range {
            first_bound: first_bound as u32,
            bound_count: count as u32,
            outcomes: outcomes as u32,
        })
    }

    /// An outcome's entry. It leaves out each guard that makes no difference to the label.
    fn ask_guards(&mut self, outcome: &Outcome) -> Option<Entry> {
        match outcome {
            Outcome::Transition(id) => Some(self.labels.of_transition[*id]),
            Outcome::Guard { production, if_fails, if_holds } => {
                let if_fails = self.ask_guards(if_fails)?;
                let if_holds = self.ask_guards(if_holds)?;
                if if_fails == if_holds {
                    return Some(if_fails);
                }
                self.decision(Decision::Guard {
                    production: *production,
                    fails: if_fails,
                    holds: if_holds,
                })
            }
        }
    }

    fn decision(&mut self, decision: Decision) -> Option<Entry> {
        let number = Entry::try_from(self.decisions.number(decision)).ok()?;
        number.checked_add(self.labels.first_decision)
    }

    /// Pads the arrays, so that any byte is a valid index and the selector needs no check.
    fn finish(self, windows: IdVec<OperatorId, WindowStarts>, rows: &Rows) -> Packed {
        let last_offsets = windows.iter().map(|starts| starts.offsets).max().unwrap_or(0);
        let mut offsets = self.offsets.values;
        offsets.resize(last_offsets + WINDOW, [0; 2]);

        let last_entries = windows.iter().map(|starts| starts.entries).max().unwrap_or(0);
        let mut entries = self.entries.values;
        entries.resize(last_entries + WINDOW, DEAD);

        let labels = self.labels;
        let mut first_plan: Vec<u32> = labels.rows.iter().map(|row| row.start as u32).collect();
        first_plan.resize(first_plan.len().max(WINDOW), 0);

        let mut doubtful: Vec<bool> = labels.rows.iter().map(|row| row.is_doubtful).collect();
        if !doubtful.contains(&true) {
            doubtful.clear();
        }
        Packed {
            windows,
            offsets,
            entries,
            decisions: self.decisions.into_values(),
            links: self.links.values,
            bounds: self.bounds.values,
            class_bits: labels.class_bits,
            first_decision: labels.first_decision,
            first_row: labels.first_row,
            first_plan,
            columns: rows.columns.clone(),
            width: rows.width,
            plans: rows.plans.clone(),
            pushes: rows.plans.iter().map(|plan| Push::new(plan, rows.width)).collect(),
            doubtful,
            doubtful_operators: doubtful_operators(self.automaton, rows),
            states: labels.states,
        }
    }
}

/// A well-formed graph without these operators has no doubtful node.
fn doubtful_operators(automaton: &Automaton, rows: &Rows) -> OperatorSet {
    let mut is_doubtful = IdVec::filled(false, automaton.groups.len());
    automaton.avoid(&mut is_doubtful, |id| rows.of_transition[id].is_doubtful, |_| {});
    automaton.operators_of(&is_doubtful)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automaton::fixture::Fixture;

    #[test]
    fn a_pool_stores_an_equal_run_once() {
        let mut pool = Pool::new();
        let starts = [vec![1, 2], vec![3], vec![1, 2]].map(|run| pool.add(run));
        assert_eq!(starts, [0, 2, 0]);
        assert_eq!(pool.values, [1, 2, 3]);
    }

    #[test]
    fn sums_are_laid_out_as_the_example_shows() {
        let Fixture { model, normal, automaton } = Fixture::sums();
        let is_doubtful = IdVec::filled(false, automaton.transitions.len());
        let packed = Packed::new(&normal, &automaton, &is_doubtful).unwrap();
        let add = packed.windows[OperatorId(1)];
        assert_eq!(packed.offsets[add.offsets..][..3], [[0, 0], [3, 1], [3, 2]]);

        let entries = &packed.entries[add.entries..][..6];
        assert_eq!(entries[..4], [DEAD; 4]);
        let chosen = |label: Entry| {
            let start = packed.first_plan[usize::from(label >> packed.class_bits)];
            let production = crate::compile::rows::last_production(&packed.plans[start as usize]);
            normal.production_text(&model, production.unwrap())
        };
        assert_eq!(chosen(entries[4]), "reg = Add(reg, imm) [1]");
        assert_eq!(chosen(entries[5]), "reg = Add(reg, reg) [1]");
    }
}
