//! The results of a cover's actions.

use super::Selector;
use super::values::Values;
use crate::NodeId;
use crate::tables::Tables;
use core::fmt;

/// What the actions of a cover returned.
pub struct Reduced<'a, S: Selector> {
    pub(crate) tables: &'a Tables<'a>,
    pub(crate) values: &'a Values<S::Value>,
    /// `None` if nothing has added the costs up. They are then those in the tables.
    pub(crate) cost: Option<u64>,
}

impl<'a, S: Selector> Reduced<'a, S> {
    /// The cover's cost.
    pub fn cost(&self) -> u64 {
        let cost = |production| u64::from(self.tables.production(production).cost);
        self.cost.unwrap_or_else(|| self.values.map.keys().map(cost).sum())
    }

    /// The rules whose actions ran, in that order, as indices into [`Selector::rules`].
    pub fn rules(&self) -> impl ExactSizeIterator<Item = usize> + use<'a, S> {
        let tables = self.tables;
        self.values.map.keys().map(|production| tables.rule_of_step(production).index())
    }

    /// The value of `node` as `goal`, if the cover reduced it so.
    pub fn value(&self, node: NodeId, goal: S::Goal) -> Option<&'a S::Value> {
        let wanted = S::nonterminal(goal);
        let is_wanted = |production| self.tables.production(production).nonterminal == wanted;
        self.values.map.search(node, is_wanted)
    }
}

impl<S: Selector> fmt::Debug for Reduced<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reduced").field("cost", &self.cost()).finish_non_exhaustive()
    }
}
