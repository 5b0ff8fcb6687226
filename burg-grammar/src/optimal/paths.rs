//! The items that one node's chosen rules reduce at that node.

use crate::automaton::{Candidate, NONE, Transition};
use crate::normal::Normal;

/// One way to choose a rule for every item of a transition.
#[derive(Clone)]
pub(super) struct Choice {
    pub(super) transition: usize,
    /// By item, an index into the transition's candidates.
    pub(super) chosen: Vec<u16>,
    paths: Vec<Path>,
}

/// From an item along its chain rules down to a base rule.
#[derive(Clone, Copy)]
struct Path {
    next: u16,
    length: u16,
    base: u16,
    cost: u64,
}

/// What one derivation adds to a cover that already holds another.
#[derive(Clone, Copy)]
pub(super) struct Term {
    /// At this node.
    pub(super) here: u64,
    /// The base productions of the wanted and the given derivation. At each operand, the one's
    /// nonterminal is wanted and the other's given; if they are the same, that adds nothing.
    pub(super) wanted: u16,
    pub(super) given: u16,
}

impl Choice {
    /// `None` if the chain rules form a cycle.
    pub(super) fn new(
        normal: &Normal,
        index: usize,
        transition: &Transition,
        chosen: Vec<u16>,
    ) -> Option<Self> {
        let mut paths = vec![Path { next: NONE, length: 0, base: NONE, cost: 0 }; chosen.len()];
        let mut unfinished = chosen.len();
        while unfinished > 0 {
            let before = unfinished;
            for item in 0..chosen.len() {
                let Candidate { production, source, .. } =
                    transition.candidates[chosen[item] as usize];
                let rest = match source {
                    NONE => Path { next: NONE, length: 0, base: production, cost: 0 },
                    _ => paths[source as usize],
                };
                if paths[item].base == NONE && rest.base != NONE {
                    let cost = rest.cost + normal.productions[production as usize].cost as u64;
                    paths[item] = Path { next: source, length: rest.length + 1, cost, ..rest };
                    unfinished -= 1;
                }
            }
            if unfinished == before {
                return None;
            }
        }
        Some(Self { transition: index, chosen, paths })
    }

    /// The first item that both paths hold, or [`NONE`].
    fn meeting(&self, mut a: u16, mut b: u16) -> u16 {
        if self.paths[a as usize].base != self.paths[b as usize].base {
            return NONE;
        }
        while a != b {
            let (from_a, from_b) = (self.paths[a as usize], self.paths[b as usize]);
            if from_a.length >= from_b.length { a = from_a.next } else { b = from_b.next }
        }
        a
    }

    pub(super) fn between(&self, wanted: u16, given: u16) -> Term {
        let (path, given_base) = (self.paths[wanted as usize], self.paths[given as usize].base);
        let shared = match self.meeting(wanted, given) {
            NONE => 0,
            item => self.paths[item as usize].cost,
        };
        Term { here: path.cost - shared, wanted: path.base, given: given_base }
    }

    /// What the chosen derivation of the rival's item adds to the rival's operands. `None` if
    /// the rival would derive its item from itself.
    pub(super) fn against(&self, rival: Candidate) -> Option<Term> {
        if rival.source == NONE {
            let path = self.paths[rival.item as usize];
            return Some(Term { here: path.cost, wanted: path.base, given: rival.production });
        }
        let is_circular = self.meeting(rival.item, rival.source) == rival.item;
        (!is_circular).then(|| self.between(rival.item, rival.source))
    }

    /// The length of the longest path, which bounds the steps of one question.
    pub(super) fn depth(&self) -> usize {
        self.paths.iter().map(|path| usize::from(path.length)).max().unwrap_or(0)
    }
}
