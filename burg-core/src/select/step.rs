//! One application of a user's rule.

use crate::NodeId;
use crate::ids::{ProductionId, RuleId};
use crate::tables::{Tables, step_code};

/// A node above a [`step_code`], in one word, because the reducer writes several for each node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Step(u64);

impl Step {
    #[inline]
    pub(crate) fn new(tables: &Tables, node: NodeId, production: ProductionId) -> Self {
        Self::of_code(node.index(), step_code(production, tables.production(production).rule))
    }

    #[inline(always)]
    pub(super) fn of_code(node: usize, code: u32) -> Self {
        Self((node as u64) << 32 | u64::from(code))
    }

    /// The node at the root of the rule's pattern.
    #[inline]
    pub(crate) fn node(self) -> NodeId {
        NodeId((self.0 >> 32) as u32)
    }

    #[inline]
    pub(crate) fn production(self) -> ProductionId {
        ProductionId(self.0 as u16)
    }

    #[inline]
    pub(crate) fn rule(self) -> RuleId {
        RuleId((self.0 >> 16) as u16)
    }
}
