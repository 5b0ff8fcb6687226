//! Laying the minimised automaton out as flat arrays.

use super::rows::Rows;
use crate::automaton::{Automaton, Cell, Group, Outcome};
use crate::numbering::{Map, Numbering};
use burg_core::tables::{self, Decision, OperatorSet, Plan, Push, Window, window};

const WINDOW: usize = 256;
/// Labels have 15 bits; or, if a byte numbers the rows, all but what decisions need.
const LABELS: usize = 0x8000;
/// The label of a node that derives nothing and is of use to no other.
const DEAD: u16 = 0;

/// Owns what [`tables::Automaton`] borrows.
#[derive(Clone, Debug, Default)]
pub struct Packed {
    /// By operator, where its windows start in `offsets` and in `entries`.
    pub windows: Vec<(usize, usize)>,
    /// The table behind [`tables::Automaton::offsets`].
    pub offsets: Vec<[u8; 2]>,
    /// The table behind [`tables::Automaton::entries`].
    pub entries: Vec<u16>,
    decisions: Vec<Decision>,
    links: Vec<u16>,
    bounds: Vec<i64>,
    class_bits: u32,
    first_decision: u16,
    first_row: Vec<u16>,
    first_plan: Vec<u32>,
    columns: Vec<u16>,
    width: usize,
    plans: Vec<Plan>,
    pushes: Vec<Push>,
    doubtful: Vec<bool>,
    pub(super) doubtful_operators: OperatorSet,
    states: usize,
}

/// By operator.
pub(super) type Windows<'a> = (Vec<&'a Window<[u8; 2]>>, Vec<&'a Window<u16>>);

impl Packed {
    pub(super) fn open_windows(&self) -> Windows<'_> {
        let open =
            |&(first, second): &_| (window(&self.offsets, first), window(&self.entries, second));
        self.windows.iter().map(open).unzip()
    }

    pub(super) fn automaton<'a>(&'a self, windows: &'a Windows<'a>) -> tables::Automaton<'a> {
        tables::Automaton {
            offsets: &windows.0,
            entries: &windows.1,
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

    /// How many labels differ in their class or their plans, apart from the one that derives nothing.
    pub(crate) fn states(&self) -> usize {
        self.states
    }

    pub(crate) fn bytes(&self) -> usize {
        let shorts = [&self.entries, &self.links, &self.first_row, &self.columns];
        shorts.iter().map(|table| size_of_val(&table[..])).sum::<usize>()
            + self.windows.len() * 2 * size_of::<u64>()
            + size_of_val(&self.offsets[..])
            + size_of_val(&self.decisions[..])
            + size_of_val(&self.bounds[..])
            + size_of_val(&self.first_plan[..])
            + size_of_val(&self.plans[..])
            + size_of_val(&self.pushes[..])
            + self.doubtful.len()
    }
}

/// Appends runs to an array, reusing one that is already there.
struct Pool<T> {
    values: Vec<T>,
    starts: Map<Vec<T>, usize>,
}

impl<T: Clone + Eq + std::hash::Hash> Pool<T> {
    fn new() -> Self {
        Self { values: Vec::new(), starts: Map::default() }
    }

    fn add(&mut self, run: Vec<T>) -> usize {
        *self.starts.entry(run).or_insert_with_key(|run| {
            self.values.extend_from_slice(run);
            self.values.len() - run.len()
        })
    }
}

struct Packer<'a> {
    automaton: &'a Automaton,
    /// By transition.
    labels: Vec<u16>,
    /// By view and then by the class in a label: the rank of the view's class, if the sort fits.
    ranks: Vec<Vec<Option<usize>>>,
    first_decision: u16,
    decisions: Numbering<Decision>,
    links: Pool<u16>,
    bounds: Pool<i64>,
}

pub(super) fn pack(
    automaton: &Automaton,
    rows: &Rows,
    blocks: &[usize],
    is_compact: bool,
) -> Option<Packed> {
    let mut packed = Packed { width: rows.width, ..Packed::default() };
    let (labels, block_of_class) = assign_labels(automaton, rows, blocks, is_compact, &mut packed)?;
    let mut members = vec![&[][..]; blocks.len() + 1];
    for (state, &block) in blocks.iter().enumerate().filter(|(_, block)| **block != 0) {
        members[block] = &automaton.memberships[state];
    }
    let mut ranks = vec![vec![None; block_of_class.len()]; automaton.views.len()];
    for (label_class, &block) in block_of_class.iter().enumerate() {
        for class in members[block].iter().map(|&class| &automaton.classes[class]) {
            ranks[class.view][label_class] = Some(class.rank);
        }
    }
    let (decisions, links, bounds) = (Numbering::new(), Pool::new(), Pool::new());
    let mut packer = Packer {
        automaton,
        labels,
        ranks,
        first_decision: packed.first_decision,
        decisions,
        links,
        bounds,
    };
    let (mut offsets, mut entries) = (Pool::new(), Pool::new());
    let is_narrow = packed.class_bits == 8;
    let window = if is_narrow { block_of_class.len() } else { WINDOW };
    packed.windows = vec![(0, 0); automaton.groups.iter().map(|it| it.operators.len()).sum()];
    for group in &automaton.groups {
        let table = packer.table(group)?;
        let (offset_run, entry_run) = match table.quick(window).filter(|_| is_narrow) {
            Some(runs) => runs,
            None => (vec![[0; 2]; window], vec![packer.ask_operands(&table, 0, 0)?]),
        };
        let starts = (offsets.add(offset_run), entries.add(entry_run));
        group.operators.iter().for_each(|&op| packed.windows[usize::from(op)] = starts);
    }
    let (last_offset, last_entry) =
        packed.windows.iter().fold((0, 0), |(a, b), &(c, d)| (c.max(a), d.max(b)));
    offsets.values.resize(last_offset + WINDOW, [0; 2]);
    entries.values.resize(last_entry + WINDOW, DEAD);
    Some(Packed {
        offsets: offsets.values,
        entries: entries.values,
        decisions: packer.decisions.into_values(),
        links: packer.links.values,
        bounds: packer.bounds.values,
        columns: rows.columns.clone(),
        plans: rows.plans.clone(),
        pushes: rows.plans.iter().map(|plan| Push::new(plan, rows.width)).collect(),
        ..packed
    })
}

/// Returns each transition's label, and the block that each class in a label stands for.
fn assign_labels(
    automaton: &Automaton,
    rows: &Rows,
    blocks: &[usize],
    is_compact: bool,
    packed: &mut Packed,
) -> Option<(Vec<u16>, Vec<usize>)> {
    let mut pairs = Numbering::new();
    pairs.number((0, 0));
    let transitions = automaton.transitions.iter().zip(&rows.of_transition);
    let pair_of =
        transitions.map(|(transition, &row)| pairs.number((blocks[transition.state], row)));
    let pair_of: Vec<usize> = pair_of.collect();
    if pairs.len() > if is_compact { WINDOW - 1 } else { LABELS } {
        return None;
    }
    let mut pairs: Vec<_> = pairs.into_values().into_iter().zip(0..).collect();
    pairs.sort_unstable();
    packed.states = pairs.chunk_by(|(a, _), (b, _)| (a.0, a.1 / 2) == (b.0, b.1 / 2)).count() - 1;
    // A block with more rows than a label can number takes several classes.
    let classes = |bits: u32| {
        let blocks = pairs.chunk_by(|a: &((usize, usize), usize), b| a.0.0 == b.0.0);
        blocks.flat_map(move |block| block.chunks(LABELS >> bits))
    };
    packed.class_bits = if classes(8).count() <= WINDOW { 8 } else { 15 };
    packed.first_decision = if is_compact { pairs.len() << 8 } else { LABELS } as u16;
    let (mut labels, mut block_of_class) = (vec![DEAD; pairs.len()], Vec::new());
    for (class, members) in classes(packed.class_bits).enumerate() {
        block_of_class.push(members[0].0.0);
        let first_row = if is_compact { 0 } else { packed.first_plan.len() };
        packed.first_row.extend((!is_compact).then_some(first_row as u16));
        for &((_, row), pair) in members {
            labels[pair] =
                ((packed.first_plan.len() - first_row) << packed.class_bits | class) as u16;
            packed.first_plan.push((row / 2) as u32);
            packed.doubtful.push(row % 2 == 1);
        }
    }
    // Any byte is then a valid index, and needs no check.
    packed.first_plan.resize(packed.first_plan.len().max(WINDOW), 0);
    if !packed.doubtful.contains(&true) {
        packed.doubtful.clear();
    }
    Some((pair_of.into_iter().map(|pair| labels[pair]).collect(), block_of_class))
}

/// One group's entries, with the operand classes that behave alike merged.
struct Table {
    /// In the order of [`Group::grid`].
    entries: Vec<u16>,
    axes: Vec<Axis>,
}

struct Axis {
    /// By the class in a label, an index into `offsets`.
    map: Vec<u16>,
    /// What each kind of operand adds to an index into the entries; `None` if it is of no use.
    offsets: Vec<Option<usize>>,
}

impl Table {
    fn entry(&self, index: Option<usize>) -> u16 {
        index.map_or(DEAD, |index| self.entries[index])
    }

    /// Its offsets and entries, if the table has at most two axes and fits a window.
    fn quick(&self, window: usize) -> Option<(Vec<[u8; 2]>, Vec<u16>)> {
        let unused = Axis { map: vec![0; window], offsets: vec![Some(0)] };
        let [left, right] = [0, 1].map(|position| self.axes.get(position).unwrap_or(&unused));
        if self.axes.len() > 2 || left.offsets.len() * right.offsets.len() > WINDOW {
            return None;
        }
        let offsets = (left.map.iter().zip(&right.map))
            .map(|(&row, &column)| [(usize::from(row) * right.offsets.len()) as u8, column as u8]);
        let mut entries = Vec::new();
        for row in &left.offsets {
            let entry = |column: &Option<usize>| self.entry(row.zip(*column).map(|(a, b)| a + b));
            entries.extend(right.offsets.iter().map(entry));
        }
        Some((offsets.collect(), entries))
    }
}

impl Packer<'_> {
    fn table(&mut self, group: &Group) -> Option<Table> {
        let grid = group.grid(self.automaton);
        let entries = grid.iter().map(|&cell| self.ask_payload(group, &group.cells[cell]));
        let entries: Vec<u16> = entries.collect::<Option<_>>()?;
        let axis = |(&view, (classes, stride)): (&usize, (usize, usize))| {
            let mut slices = vec![Vec::new(); classes];
            for (at, &entry) in entries.iter().enumerate() {
                slices[at / stride % classes].push(entry);
            }
            let (mut kinds, mut offsets) = (Numbering::new(), vec![None]);
            kinds.number(vec![DEAD; slices.first().map_or(0, Vec::len)]);
            let mut kind_of_rank = Vec::new();
            for (rank, slice) in slices.into_iter().enumerate() {
                kind_of_rank.push(kinds.number(slice) as u16);
                offsets.resize(kinds.len(), Some(rank.wrapping_mul(stride)));
            }
            let map = self.ranks[view].iter().map(|rank| rank.map_or(0, |rank| kind_of_rank[rank]));
            Axis { map: map.collect(), offsets }
        };
        let axes = group.views.iter().zip(group.axes(self.automaton)).map(axis).collect();
        Some(Table { entries, axes })
    }

    fn decision(&mut self, decision: Decision) -> Option<u16> {
        u16::try_from(self.decisions.number(decision)).ok()?.checked_add(self.first_decision)
    }

    fn ask_operands(&mut self, table: &Table, position: usize, index: usize) -> Option<u16> {
        let Some(axis) = table.axes.get(position) else { return Some(table.entries[index]) };
        let outcome = |offset: &Option<usize>| {
            offset
                .map_or(Some(DEAD), |offset| self.ask_operands(table, position + 1, index + offset))
        };
        let outcomes: Vec<u16> = axis.offsets.iter().map(outcome).collect::<Option<_>>()?;
        if outcomes.iter().all(|&outcome| outcome == DEAD) {
            return Some(DEAD);
        }
        let (map, outcomes) = (self.links.add(axis.map.clone()), self.links.add(outcomes));
        self.decision(Decision::Operand(position as u8, map as u32, outcomes as u32))
    }

    fn ask_payload(&mut self, group: &Group, cell: &Cell) -> Option<u16> {
        if let [only] = &cell.outcomes[..] {
            return self.ask_guards(only);
        }
        let by_sample = cell.outcomes.iter().map(|outcome| self.ask_guards(outcome));
        let by_sample: Vec<u16> = by_sample.collect::<Option<_>>()?;
        let (mut bounds, mut outcomes) = (Vec::new(), vec![by_sample[group.segments[0]]]);
        for (&bound, &sample) in group.bounds.iter().zip(&group.segments[1..]) {
            if outcomes.last() != Some(&by_sample[sample]) {
                bounds.push(bound);
                outcomes.push(by_sample[sample]);
            }
        }
        if bounds.is_empty() {
            return Some(outcomes[0]);
        }
        let count = bounds.len() as u32;
        let (first, outcomes) = (self.bounds.add(bounds), self.links.add(outcomes));
        self.decision(Decision::Range(first as u32, count, outcomes as u32))
    }

    fn ask_guards(&mut self, outcome: &Outcome) -> Option<u16> {
        match outcome {
            Outcome::Transition(index) => Some(self.labels[*index]),
            Outcome::Guard(production, answers) => {
                let (fails, holds) = (self.ask_guards(&answers[0])?, self.ask_guards(&answers[1])?);
                if fails == holds {
                    return Some(fails);
                }
                self.decision(Decision::Guard(*production, fails, holds))
            }
        }
    }
}
