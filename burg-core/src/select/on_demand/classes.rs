//! What a user can see of its operand's state.
//!
//! The rules for `Load` may only ask whether its operand is an `addr`. Then all states that derive
//! `addr` look alike from there, and need one transition between them (Chase 1987). The
//! nonterminals that an operand position asks for are its *view*, and the states that look alike
//! in a view form a *class*.

use super::interner::Interner;
use super::limits::CacheFull;
use super::state::StateId;
use crate::ids::{IdVec, NonterminalId, OperatorId, define_id};
use crate::select::derivation::Best;
use crate::tables::{OperatorInfo, Tables};
use alloc::collections::BTreeMap;
use alloc::{vec, vec::Vec};

define_id! {
    /// The number of a view.
    pub(super) struct ViewId(u32);
    /// The number of a list of [`Seen`] nonterminals.
    pub(super) struct ClassId(u16);
}

impl ViewId {
    /// That of an operand which an operator lacks.
    const MISSING: Self = Self(0);
}

/// A nonterminal of a class, and its cost above the class's cheapest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Seen {
    nonterminal: NonterminalId,
    cost: u64,
}

#[derive(Clone, Debug, Default)]
struct View {
    /// The nonterminals that it asks for, ascending.
    wanted: Vec<NonterminalId>,
    /// By state, its class if that has been needed.
    classes: Vec<Option<ClassId>>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Classes {
    views: IdVec<ViewId, View>,
    /// The view of each operand.
    operand_views: IdVec<OperatorId, Vec<ViewId>>,
    classes: Interner<Seen>,
}

impl Classes {
    pub(super) fn new(tables: &Tables) -> Self {
        let mut views = IdVec::from(vec![View::default()]);
        let mut numbers = BTreeMap::new();
        let mut view_at = |operator: &OperatorInfo, position: usize| {
            let productions = operator.productions.iter().map(|&id| tables.production(id));
            let mut wanted: Vec<NonterminalId> =
                productions.map(|it| it.operands[position]).collect();
            wanted.sort_unstable();
            wanted.dedup();
            *numbers.entry(wanted).or_insert_with_key(|wanted| {
                views.push(View { wanted: wanted.clone(), classes: Vec::new() })
            })
        };
        let views_of = |operator: &OperatorInfo| {
            (0..usize::from(operator.arity)).map(|position| view_at(operator, position)).collect()
        };
        let operand_views = tables.operators.iter().map(views_of).collect();
        Self { views, operand_views, classes: Interner::default() }
    }

    pub(super) fn view_count(&self) -> usize {
        self.views.len()
    }

    pub(super) fn operator_count(&self) -> usize {
        self.operand_views.len()
    }

    #[inline]
    pub(super) fn view(&self, operator: OperatorId, position: usize) -> ViewId {
        self.operand_views[operator].get(position).copied().unwrap_or(ViewId::MISSING)
    }

    /// The class of a state in a view, if it has been needed before.
    #[inline]
    pub(super) fn known(&self, view: ViewId, state: StateId) -> Option<ClassId> {
        *self.views[view].classes.get(state.index())?
    }

    /// The class of a state in a view. `derived` is what the state derives.
    pub(super) fn class(
        &mut self,
        view: ViewId,
        state: StateId,
        derived: &[Best],
    ) -> Result<ClassId, CacheFull> {
        if let Some(known) = self.known(view, state) {
            return Ok(known);
        }
        let View { wanted, classes } = &mut self.views[view];
        let visible = derived.iter().filter(|best| wanted.binary_search(&best.nonterminal).is_ok());
        let least = visible.clone().map(|best| best.above_floor).min().unwrap_or(0);
        let seen =
            visible.map(|it| Seen { nonterminal: it.nonterminal, cost: it.above_floor - least });
        let class = ClassId(self.classes.number(&seen.collect::<Vec<_>>())?);
        classes.resize(classes.len().max(state.index() + 1), None);
        classes[state.index()] = Some(class);
        Ok(class)
    }

    /// What `nonterminal` costs in a class, above the class's cheapest.
    pub(super) fn cost(&self, class: ClassId, nonterminal: NonterminalId) -> Option<u64> {
        let seen = self.classes.list(class.0);
        seen.iter().find(|it| it.nonterminal == nonterminal).map(|it| it.cost)
    }
}
