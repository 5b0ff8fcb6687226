//! Which nonterminals derive any tree at all.
//!
//! With `reg = Leaf`, `pair = Join(reg, reg)` and `loop = Neg(loop)`, the first rule makes `reg`
//! derivable, and then the second makes `pair` so. Nothing ever makes `loop` derivable.

use super::{Model, Rule};
use burg_core::__private::{IdVec, NonterminalId, RuleId};

/// For each nonterminal, whether it is in the set.
pub(super) type NonterminalSet = IdVec<NonterminalId, bool>;

impl Model {
    /// For each nonterminal, whether some tree derives it, given that those in `assumed` do.
    pub(crate) fn derivable(&self, assumed: NonterminalSet) -> NonterminalSet {
        self.closure(assumed, |_| true)
    }

    /// Grows `set` until it holds the nonterminal of every rule that `counts` and whose leaves are
    /// all in the set. A rule is looked at again whenever one of its leaves joins the set.
    pub(super) fn closure(
        &self,
        mut set: NonterminalSet,
        counts: fn(&Rule) -> bool,
    ) -> NonterminalSet {
        let leaves: IdVec<RuleId, _> = self.rules.iter().map(Rule::leaves).collect();
        let mut users: IdVec<NonterminalId, Vec<RuleId>> = IdVec::filled(Vec::new(), set.len());
        for (rule, leaves) in leaves.entries() {
            for &leaf in leaves {
                users[leaf].push(rule);
            }
        }
        let mut pending: Vec<RuleId> = self.rules.ids().collect();
        while let Some(id) = pending.pop() {
            let rule = &self.rules[id];
            if !set[rule.nonterminal] && counts(rule) && leaves[id].iter().all(|&leaf| set[leaf]) {
                set[rule.nonterminal] = true;
                pending.extend(&users[rule.nonterminal]);
            }
        }
        set
    }
}
