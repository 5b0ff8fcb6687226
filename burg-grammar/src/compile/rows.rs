//! What reducing needs to know about a node: a row with a plan for each nonterminal.

use crate::automaton::{Automaton, NONE, Transition};
use crate::normal::Normal;
use crate::numbering::Numbering;
use burg_core::tables::{PLAN_STEPS, Plan};

/// The plan that derives nothing.
const NOTHING: Plan =
    Plan { steps: [0; PLAN_STEPS], demands: [0; 2], cost: 0, production: 0, count: 0 };

pub(super) struct Rows {
    /// By nonterminal.
    pub(super) columns: Vec<u16>,
    pub(super) width: usize,
    pub(super) plans: Vec<Plan>,
    /// Each row's plans by column, and whether it is doubtful. Row 0 derives nothing.
    pub(super) rows: Vec<(Vec<u16>, bool)>,
    pub(super) of_transition: Vec<usize>,
}

impl Rows {
    pub(super) fn new(normal: &Normal, automaton: &Automaton, doubtful: &[bool]) -> Option<Self> {
        let columns = columns(normal, automaton);
        let width = columns.iter().max().map_or(1, |&last| usize::from(last) + 1);
        let mut rows = Self {
            columns,
            width,
            plans: vec![NOTHING],
            rows: Vec::new(),
            of_transition: Vec::new(),
        };
        let (mut choices, mut chains) = (Numbering::new(), Numbering::new());
        choices.number((Vec::new(), false));
        chains.number(Vec::new());
        rows.rows.push((vec![0; width], false));
        for (transition, &doubtful) in automaton.transitions.iter().zip(doubtful) {
            let mut productions = Vec::with_capacity(transition.chosen.len());
            for &candidate in &transition.chosen {
                productions.push(transition.candidates[candidate as usize].production);
            }
            // A node that derives nothing is in no cover.
            let doubtful = doubtful && !productions.is_empty();
            let row = choices.number((productions, doubtful));
            rows.of_transition.push(row);
            if row < rows.rows.len() {
                continue;
            }
            let mut plans = vec![0; width];
            for (item, &id) in automaton.states[transition.state].nonterminals.iter().enumerate() {
                let chain = chain(transition, item as u16);
                let plan = chains.number(chain.clone());
                if plan == rows.plans.len() {
                    rows.plans.push(rows.plan(normal, &chain));
                }
                plans[usize::from(rows.columns[usize::from(id)])] = u16::try_from(plan).ok()?;
            }
            rows.rows.push((plans, doubtful));
        }
        Some(rows)
    }

    fn plan(&self, normal: &Normal, chain: &[u16]) -> Plan {
        let production = |id: u16| &normal.productions[usize::from(id)];
        let mut plan = Plan { production: chain[0], ..NOTHING };
        let base = production(chain[chain.len() - 1]);
        let cost = chain.iter().try_fold(0_u32, |sum, &id| sum.checked_add(production(id).cost));
        let fits = chain.len() <= PLAN_STEPS && base.operands.len() <= 2 && self.width <= 32;
        let Some(cost) = cost.filter(|_| fits) else {
            return Plan { count: PLAN_STEPS as u16 + 1, ..plan };
        };
        for &id in chain.iter().filter(|&&id| production(id).rule.is_some()) {
            plan.count += 1;
            plan.steps[PLAN_STEPS - usize::from(plan.count)] = id.into();
        }
        for (demand, &operand) in plan.demands.iter_mut().zip(&base.operands) {
            *demand = 1 << self.columns[usize::from(operand)];
        }
        Plan { cost, ..plan }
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

/// Colours the nonterminals greedily, so that no state derives two of one colour.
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
    states.into_iter().map(colour).collect()
}
