//! What a user can see of its operand's state.
//!
//! The rules for `Load` may only ask whether its operand is an `addr`. Then all states that derive
//! `addr` look alike from there, and need one transition between them (Chase 1987). The
//! nonterminals that an operand position asks for are its *view*, and the states that look alike
//! in a view form a *class*.

use super::interner::Interner;
use super::{CacheFull, StateId};
use crate::select::derivation::Best;
use crate::tables::Tables;
use alloc::collections::BTreeMap;
use alloc::{vec, vec::Vec};

/// The most pairs of a view and a state for which a class is kept.
const MOST_MEMBERSHIPS: usize = 1 << 21;
const FIRST_CAPACITY: usize = 64;

/// A class, or [`UNKNOWN`](Self::UNKNOWN).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ClassId(pub(super) u16);

impl ClassId {
    /// The class of an operand that a node lacks, and of one whose class is not worked out yet.
    /// No transition has it for an operand that exists, so looking one up just misses.
    pub(super) const UNKNOWN: Self = Self(0);
}

/// A nonterminal of a class, and its cost above the class's cheapest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Seen {
    nonterminal: u16,
    cost: u64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Classes {
    /// By view, the nonterminals that it asks for. View 0 is that of a missing operand.
    wanted: Vec<Vec<u16>>,
    /// By operator, the view of each operand.
    views: Vec<Vec<usize>>,
    /// How many states each view's row of `memberships` has room for.
    capacity: usize,
    /// A row for each view, with the class of each state.
    pub(super) memberships: Vec<ClassId>,
    /// By operator, where the rows of its first two operands start.
    pub(super) row_starts: Vec<[u32; 2]>,
    /// Class `n` is list `n - 1`.
    classes: Interner<Seen>,
    scratch: Vec<Seen>,
}

impl Classes {
    pub(super) fn new(tables: &Tables) -> Self {
        let mut classes = Self { wanted: vec![Vec::new()], ..Self::default() };
        let mut numbers = BTreeMap::new();
        for operator in tables.operators {
            let view_at = |position: usize| {
                let productions = operator.productions.iter().map(|&id| tables.production(id));
                let mut wanted: Vec<u16> = productions.map(|it| it.operands[position]).collect();
                wanted.sort_unstable();
                wanted.dedup();
                *numbers.entry(wanted).or_insert_with_key(|wanted| {
                    classes.wanted.push(wanted.clone());
                    classes.wanted.len() - 1
                })
            };
            let views = (0..usize::from(operator.arity)).map(view_at).collect();
            classes.views.push(views);
        }
        classes.lay_out(FIRST_CAPACITY);
        classes
    }

    /// Makes sure that the rows have room for this state, which is the newest.
    pub(super) fn make_room_for(&mut self, state: StateId) -> Result<(), CacheFull> {
        if state.index() < self.capacity {
            return Ok(());
        }
        if 2 * self.memberships.len() > MOST_MEMBERSHIPS {
            return Err(CacheFull);
        }
        self.lay_out(2 * self.capacity);
        Ok(())
    }

    /// Starts the rows afresh. The classes keep their numbers, so the transitions stay valid.
    fn lay_out(&mut self, capacity: usize) {
        self.capacity = capacity;
        self.memberships = vec![ClassId::UNKNOWN; capacity * self.wanted.len()];
        let row_starts = |views: &Vec<usize>| {
            [0, 1].map(|position| views.get(position).map_or(0, |view| (view * capacity) as u32))
        };
        self.row_starts = self.views.iter().map(row_starts).collect();
    }

    /// The class of a state as an operand of `operator`, if it has been worked out.
    #[inline]
    pub(super) fn known(&self, operator: usize, position: usize, state: StateId) -> ClassId {
        self.memberships[self.views[operator][position] * self.capacity + state.index()]
    }

    /// The class of a state as an operand of `operator`. `derived` is what the state derives.
    pub(super) fn class(
        &mut self,
        operator: usize,
        position: usize,
        state: StateId,
        derived: &[Best],
    ) -> Result<ClassId, CacheFull> {
        let view = self.views[operator][position];
        let membership = &mut self.memberships[view * self.capacity + state.index()];
        if *membership == ClassId::UNKNOWN {
            let is_wanted =
                |best: &&Best| self.wanted[view].binary_search(&best.nonterminal).is_ok();
            let visible = derived.iter().filter(is_wanted);
            let least = visible.clone().map(|best| best.above_floor).min().unwrap_or(0);
            self.scratch.clear();
            self.scratch.extend(
                visible
                    .map(|it| Seen { nonterminal: it.nonterminal, cost: it.above_floor - least }),
            );
            *membership = ClassId(self.classes.number(&self.scratch)? + 1);
        }
        Ok(*membership)
    }

    /// What `nonterminal` costs in a class, above the class's cheapest.
    pub(super) fn cost(&self, class: ClassId, nonterminal: u16) -> Option<u64> {
        let seen = self.classes.list(class.0 - 1);
        seen.iter().find(|it| it.nonterminal == nonterminal).map(|it| it.cost)
    }
}
