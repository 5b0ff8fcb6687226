//! What reducing needs to know about a node: a row with a plan for each nonterminal.

use crate::automaton::{Automaton, NONE, Transition};
use crate::normal::Normal;
use crate::numbering::Map;
use burg_core::tables::{PLAN_STEPS, Plan, SWEEP_WIDTH, step_code};

const GAP: Plan =
    Plan { steps: [0; PLAN_STEPS], demands: [0; 2], cost: 0, nonterminal: NONE, count: 0 };
/// How far back from the end of the plans a row looks for gaps that it fits.
const REACH: usize = 48;

pub(super) struct Rows {
    /// By nonterminal.
    pub(super) columns: Vec<u16>,
    pub(super) width: usize,
    pub(super) plans: Vec<Plan>,
    /// By transition, its row: twice the place where its plans start, plus 1 if it is doubtful.
    /// Row 0 derives nothing.
    pub(super) of_transition: Vec<usize>,
    /// By plan, whether a row starts there.
    is_start: Vec<bool>,
}

impl Rows {
    pub(super) fn new(normal: &Normal, automaton: &Automaton, doubtful: &[bool]) -> Self {
        let columns = columns(normal, automaton);
        let width = columns.iter().max().map_or(1, |&last| usize::from(last) + 1);
        let (plans, of_transition, is_start) = (Vec::new(), Vec::new(), Vec::new());
        let mut rows = Self { columns, width, plans, of_transition, is_start };
        let mut starts = Map::default();
        starts.insert(Vec::new(), rows.place(&[]));
        for (transition, &doubtful) in automaton.transitions.iter().zip(doubtful) {
            let mut productions = Vec::with_capacity(transition.chosen.len());
            for &candidate in &transition.chosen {
                productions.push(transition.candidates[candidate as usize].production);
            }
            let start = *starts.entry(productions).or_insert_with(|| {
                let items = 0..transition.chosen.len() as u16;
                let plans: Vec<Plan> =
                    items.map(|it| rows.plan(normal, &chain(transition, it))).collect();
                rows.place(&plans)
            });
            // A node that derives nothing is in no cover.
            rows.of_transition.push(2 * start + usize::from(doubtful && start > 0));
        }
        // Any number of `column_bits` is then a column of every row.
        rows.plans.resize(rows.plans.len() + width.next_power_of_two() - width, GAP);
        rows
    }

    pub(super) fn is_doubtful(&self, transition: usize) -> bool {
        self.of_transition[transition] % 2 == 1
    }

    /// Lays a row into the gaps of those before it, and returns where it starts.
    fn place(&mut self, plans: &[Plan]) -> usize {
        let columns =
            plans.iter().map(|plan| usize::from(self.columns[usize::from(plan.nonterminal)]));
        let columns: Vec<usize> = columns.collect();
        let mut start = self.plans.len().saturating_sub(self.width + REACH);
        loop {
            if self.plans.len() < start + self.width {
                self.plans.resize(start + self.width, GAP);
                self.is_start.resize(start + self.width, false);
            }
            let mut free = 0;
            while free < columns.len() && self.plans[start + columns[free]].nonterminal == NONE {
                free += 1;
            }
            if free == columns.len() && !self.is_start[start] {
                break;
            }
            start += 1;
        }
        self.is_start[start] = true;
        columns.iter().zip(plans).for_each(|(column, plan)| self.plans[start + column] = *plan);
        start
    }

    fn plan(&self, normal: &Normal, chain: &[u16]) -> Plan {
        let production = |id: u16| &normal.productions[usize::from(id)];
        let mut plan = Plan { nonterminal: production(chain[0]).nonterminal, ..GAP };
        for (step, &id) in plan.steps.iter_mut().rev().zip(chain) {
            *step = step_code(id, normal.rule(id).map(|rule| rule as u16));
        }
        let base = production(chain[chain.len() - 1]);
        let cost = chain.iter().try_fold(0_u32, |sum, &id| sum.checked_add(production(id).cost));
        let fits =
            chain.len() <= PLAN_STEPS && base.operands.len() <= 2 && self.width <= SWEEP_WIDTH;
        let Some(cost) = cost.filter(|_| fits) else {
            return Plan { count: PLAN_STEPS as u16 + 1, ..plan };
        };
        for (demand, &operand) in plan.demands.iter_mut().zip(&base.operands) {
            *demand = 1 << self.columns[usize::from(operand)];
        }
        // No chain rule starts from a helper.
        let count = if base.rule.is_some() { chain.len() as u16 } else { 0 };
        Plan { cost, count, ..plan }
    }
}

/// The chosen productions from `item` down to a base rule, or to where no plan could hold them.
fn chain(transition: &Transition, mut item: u16) -> Vec<u16> {
    let mut chain = Vec::new();
    while item != NONE && chain.len() <= PLAN_STEPS {
        let candidate = transition.candidates[usize::from(transition.chosen[usize::from(item)])];
        chain.push(candidate.production);
        item = candidate.source;
    }
    chain
}

/// Colours the nonterminals greedily, so that no state derives two of one colour. The start
/// nonterminal gets colour 0.
fn columns(normal: &Normal, automaton: &Automaton) -> Vec<u16> {
    let mut states = vec![Vec::new(); normal.nonterminals()];
    for (index, state) in automaton.states.iter().enumerate() {
        state.nonterminals.iter().for_each(|&id| states[usize::from(id)].push(index));
    }
    // By column, the states in which it is taken.
    let mut taken: Vec<Vec<bool>> = Vec::new();
    let colour = |states: Vec<usize>| {
        let free = taken.iter().position(|taken| !states.iter().any(|&state| taken[state]));
        let column = free.unwrap_or(taken.len());
        taken.extend(free.is_none().then(|| vec![false; automaton.states.len()]));
        states.into_iter().for_each(|state| taken[column][state] = true);
        column as u16
    };
    let mut columns: Vec<u16> = states.into_iter().map(colour).collect();
    let of_start = columns[usize::from(normal.start)];
    for column in columns.iter_mut().filter(|column| [0, of_start].contains(column)) {
        *column = of_start - *column;
    }
    columns
}
