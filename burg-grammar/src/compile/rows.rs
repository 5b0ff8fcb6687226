//! What reducing needs to know about a node.
//!
//! Suppose an `Add` node is wanted in a register. The tables give the rules to apply there, their
//! total cost, and the nonterminal that each operand must then produce. We call that entry a
//! *plan*. A node's *row* has a plan for each nonterminal that the node derives.
//!
//! Rows are sparse, and two tricks make them small. Nonterminals that no state derives together
//! share a column. And each row is laid into the gaps of the rows before it, which is known as row
//! displacement. These two rows of three columns take four places in all:
//!
//! ```text
//! first row     reg   -     addr
//! second row          reg   -     addr
//! plans         reg   reg   addr  addr
//! ```
//!
//! The invariant is that no two rows start at the same place. So a row can be named by its start.
//! The selector checks a plan's nonterminal to tell whether the plan is the one that it wanted.

use crate::automaton::{Automaton, ItemId, StateId, Transition, TransitionId};
use crate::normal::Normal;
use crate::numbering::Map;
use burg_core::__private::tables::{PLAN_STEPS, Plan, SWEEP_WIDTH, step_code};
use burg_core::__private::{IdVec, NonterminalId, ProductionId};

/// How far back from the end of the plans a row looks for gaps that it fits.
const REACH: usize = 48;

/// The rows of all transitions.
pub(super) struct Rows {
    pub(super) columns: IdVec<NonterminalId, u16>,
    /// How many columns there are.
    pub(super) width: usize,
    pub(super) plans: Vec<Plan>,
    pub(super) of_transition: IdVec<TransitionId, Row>,
}

/// All that a selector knows about a node, apart from what it means to its users.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Row {
    /// Where its plans start.
    pub(super) start: usize,
    /// Whether sharing could make another cover cheaper.
    pub(super) is_doubtful: bool,
}

impl Row {
    /// The row of a node that derives nothing.
    pub(super) const EMPTY: Self = Self { start: 0, is_doubtful: false };
}

impl Rows {
    pub(super) fn new(
        normal: &Normal,
        automaton: &Automaton,
        is_doubtful: &IdVec<TransitionId, bool>,
    ) -> Self {
        let columns = columns(normal, automaton);
        let width = columns.iter().max().map_or(1, |&last| usize::from(last) + 1);
        let mut layout =
            Layout { normal, columns: &columns, width, plans: Vec::new(), is_start: Vec::new() };
        // Transitions that choose the same productions share their plans.
        let mut starts = Map::default();
        starts.insert(Vec::new(), layout.place(&[]));
        let mut of_transition = IdVec::new();
        for (id, transition) in automaton.transitions.entries() {
            let mut productions = Vec::with_capacity(transition.chosen.len());
            for &candidate in &transition.chosen {
                productions.push(transition.candidates[candidate].production);
            }
            let start = *starts.entry(productions).or_insert_with(|| layout.add_row(transition));
            // A node that derives nothing is in no cover, so there is nothing to doubt.
            let is_doubtful = is_doubtful[id] && start != Row::EMPTY.start;
            of_transition.push(Row { start, is_doubtful });
        }
        // With this padding, any number of `column_bits` is a column of every row.
        let mut plans = layout.plans;
        plans.resize(plans.len() + width.next_power_of_two() - width, GAP);
        Self { columns, width, plans, of_transition }
    }
}

/// Colours the nonterminals greedily, so that no state derives two of one colour. The colours are
/// the columns, and the start nonterminal gets column 0.
fn columns(normal: &Normal, automaton: &Automaton) -> IdVec<NonterminalId, u16> {
    let mut derivers = IdVec::filled(Vec::new(), normal.nonterminal_count());
    for (id, state) in automaton.states.entries() {
        for &nonterminal in &state.nonterminals {
            derivers[nonterminal].push(id);
        }
    }
    // For each column, the states in which it is taken.
    let mut taken: Vec<IdVec<StateId, bool>> = Vec::new();
    let mut columns = IdVec::new();
    for states in derivers {
        let free = taken.iter().position(|taken| !states.iter().any(|&state| taken[state]));
        let column = free.unwrap_or_else(|| {
            taken.push(IdVec::filled(false, automaton.states.len()));
            taken.len() - 1
        });
        for state in states {
            taken[column][state] = true;
        }
        columns.push(column as u16);
    }
    let of_start = columns[normal.start];
    for column in &mut columns {
        if *column == of_start {
            *column = 0;
        } else if *column == 0 {
            *column = of_start;
        }
    }
    columns
}

/// The chosen productions from `item` down to a base rule, or to where no plan could hold them.
fn chain(transition: &Transition, item: ItemId) -> Vec<ProductionId> {
    let mut chain = Vec::new();
    let mut next = Some(item);
    while let Some(item) = next
        && chain.len() <= PLAN_STEPS
    {
        let candidate = transition.chosen_candidate(item);
        chain.push(candidate.production);
        next = candidate.source;
    }
    chain
}

/// The rows so far, in one array.
struct Layout<'a> {
    normal: &'a Normal,
    columns: &'a IdVec<NonterminalId, u16>,
    width: usize,
    plans: Vec<Plan>,
    /// By plan, whether a row starts there.
    is_start: Vec<bool>,
}

/// A plan, and where it goes in its row.
struct RowEntry {
    column: usize,
    plan: Plan,
}

impl Layout<'_> {
    /// Adds a transition's plans, and returns where they start.
    fn add_row(&mut self, transition: &Transition) -> usize {
        let entry = |item| {
            let chain = chain(transition, item);
            let column = self.columns[self.normal.productions[chain[0]].nonterminal];
            RowEntry { column: column.into(), plan: self.plan(&chain) }
        };
        let entries: Vec<RowEntry> = transition.chosen.ids().map(entry).collect();
        self.place(&entries)
    }

    /// Lays a row into the gaps of those before it, and returns where it starts.
    fn place(&mut self, entries: &[RowEntry]) -> usize {
        let mut start = self.plans.len().saturating_sub(self.width + REACH);
        loop {
            if self.plans.len() < start + self.width {
                self.plans.resize(start + self.width, GAP);
                self.is_start.resize(start + self.width, false);
            }
            let mut fitting = 0;
            while fitting < entries.len() && is_gap(&self.plans[start + entries[fitting].column]) {
                fitting += 1;
            }
            if fitting == entries.len() && !self.is_start[start] {
                break;
            }
            start += 1;
        }
        self.is_start[start] = true;
        for entry in entries {
            self.plans[start + entry.column] = entry.plan;
        }
        start
    }

    /// The plan for a [`chain`]. If the chain does not fit, the plan says so by its count, and the
    /// selector then follows the productions one at a time.
    fn plan(&self, chain: &[ProductionId]) -> Plan {
        let productions = &self.normal.productions;
        let mut plan = Plan { nonterminal: productions[chain[0]].nonterminal.0, ..GAP };
        for (step, &id) in plan.steps.iter_mut().rev().zip(chain) {
            *step = step_code(id, productions[id].rule());
        }
        let base = &productions[chain[chain.len() - 1]];
        let cost = chain.iter().try_fold(0_u32, |sum, &id| sum.checked_add(productions[id].cost));
        let fits = chain.len() <= PLAN_STEPS
            && base.operands.len() <= plan.demands.len()
            && self.width <= SWEEP_WIDTH;
        let Some(cost) = cost.filter(|_| fits) else {
            return Plan { count: PLAN_STEPS as u16 + 1, ..plan };
        };
        for (demand, &operand) in plan.demands.iter_mut().zip(&base.operands) {
            *demand = 1 << self.columns[operand];
        }
        // A helper's production is no step, and no chain rule starts from a helper.
        let count = if base.origin.is_some() { chain.len() as u16 } else { 0 };
        Plan { cost, count, ..plan }
    }
}

/// A place that no row uses.
const GAP: Plan =
    Plan { steps: [0; PLAN_STEPS], demands: [0; 2], cost: 0, nonterminal: u16::MAX, count: 0 };

#[inline(always)]
fn is_gap(plan: &Plan) -> bool {
    plan.nonterminal == GAP.nonterminal
}

/// The production that a plan ends with, unless it is a gap.
pub(super) fn last_production(plan: &Plan) -> Option<ProductionId> {
    // A step's code has its production in the low half.
    if is_gap(plan) { None } else { Some(ProductionId(plan.steps[PLAN_STEPS - 1] as u16)) }
}
