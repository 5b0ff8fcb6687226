//! The register transfer graph, and the registers that each nonterminal can occupy and overwrite.

use crate::model::Model;
use burg_core::__private::tables::Storage;
use burg_core::__private::{IdVec, NonterminalId, RuleId};
use std::collections::VecDeque;

/// A set of registers, with one bit for each.
pub(super) type RegisterSet = u64;

/// What an operand does to the registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Footprint {
    /// The registers that its value occupies. A value in memory occupies none.
    pub(super) holds: RegisterSet,
    /// The registers that computing it overwrites. They include those that it holds.
    pub(super) touches: RegisterSet,
}

/// A rule moves a value from one nonterminal to another, or clobbers the first on its way.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub(super) from: NonterminalId,
    pub(super) to: NonterminalId,
    pub(super) rule: RuleId,
    pub(super) is_clobber: bool,
}

/// A graph whose vertices are the user's nonterminals.
pub(super) struct TransferGraph<'a> {
    pub(super) model: &'a Model,
    /// The register that each nonterminal is. The set is empty if it is none.
    pub(super) registers: IdVec<NonterminalId, RegisterSet>,
    /// The edges that leave each nonterminal.
    pub(super) edges: IdVec<NonterminalId, Vec<Edge>>,
    /// What any of a nonterminal's derivations may do.
    pub(super) footprints: IdVec<NonterminalId, Footprint>,
}

impl<'a> TransferGraph<'a> {
    /// Registers past the 64th are left out.
    pub(super) fn new(model: &'a Model) -> Self {
        let mut graph = Self {
            model,
            registers: number_registers(model),
            edges: edges(model),
            footprints: IdVec::new(),
        };
        let holds = graph.spread(graph.registers.clone(), |edge| graph.carries(edge));
        // What ends in memory is computed ahead, so its overwrites go no further.
        let touches = graph.spread(holds.clone(), |edge| holds[edge.to] != 0);
        let footprints = holds.ids().map(|id| Footprint { holds: holds[id], touches: touches[id] });
        graph.footprints = footprints.collect();
        graph
    }

    /// Whether a nonterminal's value stays where its operands are, as an addressing mode's does.
    pub(super) fn is_mode(&self, nonterminal: NonterminalId) -> bool {
        self.model.nonterminals[nonterminal].storage() == Storage::Unmarked
            && nonterminal != self.model.start
    }

    /// Whether the value at the end of an edge still occupies what the value at its start does.
    pub(super) fn carries(&self, edge: &Edge) -> bool {
        !edge.is_clobber && self.is_mode(edge.to)
    }

    /// Lets sets flow along some of the edges until nothing changes.
    pub(super) fn spread(
        &self,
        mut sets: IdVec<NonterminalId, RegisterSet>,
        follows: impl Fn(&Edge) -> bool,
    ) -> IdVec<NonterminalId, RegisterSet> {
        let mut pending: Vec<NonterminalId> = sets.ids().collect();
        while let Some(from) = pending.pop() {
            for edge in self.edges[from].iter().filter(|edge| follows(edge)) {
                let joined = sets[edge.to] | sets[from];
                if joined != sets[edge.to] {
                    sets[edge.to] = joined;
                    pending.push(edge.to);
                }
            }
        }
        sets
    }

    /// A shortest path that avoids memory, from any of these registers to a nonterminal.
    pub(super) fn path(&self, from: RegisterSet, to: NonterminalId) -> Vec<Edge> {
        let is_start = |&nonterminal: &NonterminalId| self.registers[nonterminal] & from != 0;
        let mut arrivals = IdVec::<NonterminalId, Option<Edge>>::filled(None, self.edges.len());
        let mut queue: VecDeque<NonterminalId> = self.edges.ids().filter(is_start).collect();
        while let Some(nonterminal) = queue.pop_front() {
            for &edge in &self.edges[nonterminal] {
                let is_in_registers = self.footprints[edge.to].holds != 0;
                if is_in_registers && !is_start(&edge.to) && arrivals[edge.to].is_none() {
                    arrivals[edge.to] = Some(edge);
                    queue.push_back(edge.to);
                }
            }
        }
        let backwards = std::iter::successors(arrivals[to], |edge| arrivals[edge.from]);
        let mut path: Vec<Edge> = backwards.collect();
        path.reverse();
        path
    }
}

/// Gives a bit to each `#[register]`, for as long as the bits last.
fn number_registers(model: &Model) -> IdVec<NonterminalId, RegisterSet> {
    let mut bits = (0..RegisterSet::BITS).map(|bit| 1 << bit);
    let registers = model.nonterminals.iter().map(|nonterminal| match nonterminal.storage() {
        Storage::Register => bits.next().unwrap_or(0),
        _ => 0,
    });
    registers.collect()
}

fn edges(model: &Model) -> IdVec<NonterminalId, Vec<Edge>> {
    let mut edges = IdVec::filled(Vec::new(), model.nonterminals.len());
    for (id, rule) in model.rules.entries() {
        let to = rule.nonterminal;
        for from in rule.leaves() {
            edges[from].push(Edge { from, to, rule: id, is_clobber: false });
        }
        for &from in rule.clobbers.iter().filter(|&&clobbered| clobbered != to) {
            edges[from].push(Edge { from, to, rule: id, is_clobber: true });
        }
    }
    edges
}

/// The positions of the operands that are left when each that can go first has gone. An operand can
/// go first if no other overwrites it. If none is left, the operands have an order.
pub(super) fn unordered(operands: &[Footprint]) -> Vec<usize> {
    let positions = 0..operands.len();
    let mut left: Vec<usize> =
        positions.filter(|&position| operands[position].holds != 0).collect();
    loop {
        let can_go_first = |&first: &usize| {
            let spares_it = |later: usize| operands[later].touches & operands[first].holds == 0;
            left.iter().all(|&later| later == first || spares_it(later))
        };
        let Some(index) = left.iter().position(can_go_first) else { return left };
        left.remove(index);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const A: RegisterSet = 1;
    const P: RegisterSet = 2;
    const T: RegisterSet = 4;

    fn operand(holds: RegisterSet, also_touches: RegisterSet) -> Footprint {
        Footprint { holds, touches: holds | also_touches }
    }

    #[test]
    fn an_operand_that_overwrites_another_goes_before_it() {
        assert!(unordered(&[operand(P, 0), operand(T, P), operand(A, P | T)]).is_empty());
    }

    #[test]
    fn operands_that_overwrite_each_other_are_left() {
        assert_eq!(unordered(&[operand(A, P), operand(T, 0), operand(P, A)]), [0, 2]);
        assert_eq!(unordered(&[operand(A, 0), operand(A, 0)]), [0, 1]);
    }

    #[test]
    fn an_operand_in_memory_is_computed_ahead() {
        assert!(unordered(&[operand(A, P), operand(0, A | P)]).is_empty());
    }
}
