//! The input of the dynamic programme.

use super::forest::{CopyId, Forest};
use crate::ids::{NonterminalId, ProductionId};
use crate::select::matches::Matches;
use crate::tables::Tables;

/// A forest to compute, and the machine to compute it on.
#[derive(Clone, Copy)]
pub(super) struct Problem<'a> {
    pub(super) tables: &'a Tables<'a>,
    /// The productions that apply at each original node.
    pub(super) matches: &'a Matches,
    pub(super) forest: &'a Forest,
    /// How many registers the machine has.
    pub(super) registers: u32,
}

/// A nonterminal at a copy.
#[derive(Clone, Copy, Debug)]
pub(super) struct CopyItem {
    pub(super) copy: CopyId,
    pub(super) nonterminal: NonterminalId,
}

impl Problem<'_> {
    /// What a production reads when it is applied at `copy`, left to right.
    #[inline]
    pub(super) fn operands(
        &self,
        copy: CopyId,
        production: ProductionId,
    ) -> impl Iterator<Item = CopyItem> {
        let production = self.tables.production(production);
        production.operands.iter().enumerate().map(move |(position, &nonterminal)| {
            let copy = if production.chain { copy } else { self.forest.operand(copy, position) };
            CopyItem { copy, nonterminal }
        })
    }
}
