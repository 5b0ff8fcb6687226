//! Getting an overwritten operand back into its registers.
//!
//! The value makes a round trip through memory by chain rules. On a machine that can store only
//! `a`, a value in `p` goes out by `a = p; m = a`, and comes back by `p = m` if there is such a
//! rule. Dijkstra's search finds the cheapest trip. A state of that search is a nonterminal, and
//! whether the value has been in memory yet.

use super::derivations::{DerivationId, Derivations};
use super::input::Input;
use crate::Graph;
use crate::ids::NonterminalId;
use crate::select::step::Step;
use crate::tables::{Storage, Tables};
use alloc::{collections::BinaryHeap, vec::Vec};
use core::cmp::Reverse;

/// How an overwritten operand gets back into its registers.
pub(super) struct Rescue {
    /// The steps that save it, which must run before it is overwritten.
    pub(super) store: Vec<Step>,
    /// What brings it back.
    pub(super) reload: DerivationId,
}

/// Chain rules applied to the operand, one after another. The cheaper path is less.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Path {
    cost: u64,
    end: DerivationId,
    /// The last derivation on the path that is in memory.
    stored: Option<DerivationId>,
}

#[derive(PartialEq)]
struct State {
    nonterminal: NonterminalId,
    has_been_stored: bool,
}

impl Rescue {
    /// The cheapest round trip for an operand. One that has none, or that was only loaded in the
    /// first place, is computed again.
    pub(super) fn of<G: Graph>(
        input: &Input<G>,
        derivations: &mut Derivations,
        operand: DerivationId,
    ) -> Self {
        if !is_only_loaded(input.tables, derivations, operand)
            && let Some(rescue) = round_trip(input, derivations, operand)
        {
            return rescue;
        }
        Self { store: Vec::new(), reload: operand }
    }
}

fn round_trip<G: Graph>(
    input: &Input<G>,
    derivations: &mut Derivations,
    operand: DerivationId,
) -> Option<Rescue> {
    let goal = derivations[operand].nonterminal;
    let mut settled = Vec::new();
    let mut paths = BinaryHeap::from([Reverse(Path { cost: 0, end: operand, stored: None })]);
    while let Some(Reverse(path)) = paths.pop() {
        let item = derivations[path.end].item();
        if let Some(stored) = path.stored
            && item.nonterminal == goal
        {
            let store = steps_between(derivations, operand, stored);
            return Some(Rescue { store, reload: path.end });
        }
        let state = State { nonterminal: item.nonterminal, has_been_stored: path.stored.is_some() };
        if settled.contains(&state) {
            continue;
        }
        settled.push(state);
        for chain in input.chains_from(item) {
            let end = derivations.chain(input.tables, chain.step, path.end);
            let nonterminal = derivations[end].nonterminal;
            let stored = match input.tables.nonterminal(nonterminal).storage {
                Storage::Memory => Some(end),
                // An addressing mode or a statement is no place for a value to pass through.
                Storage::Unmarked if nonterminal != goal => continue,
                _ => path.stored,
            };
            paths.push(Reverse(Path { cost: path.cost + chain.cost, end, stored }));
        }
    }
    None
}

/// The chain rules that lead from `start` to `end`, in order.
fn steps_between(derivations: &Derivations, start: DerivationId, end: DerivationId) -> Vec<Step> {
    let mut steps = Vec::new();
    let mut current = end;
    while current != start {
        steps.push(derivations[current].step);
        current = derivations.operands(current)[0];
    }
    steps.reverse();
    steps
}

/// Whether only chain rules lie between a result and a leaf or a durable result.
fn is_only_loaded(tables: &Tables, derivations: &Derivations, mut id: DerivationId) -> bool {
    while !derivations[id].is_durable() {
        let is_chain = tables.production(derivations[id].step.production()).chain;
        match *derivations.operands(id) {
            [] => break,
            [source] if is_chain => id = source,
            _ => return false,
        }
    }
    true
}
