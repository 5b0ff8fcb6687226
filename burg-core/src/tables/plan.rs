//! What the reducer does at one node.
//!
//! Suppose an `Add` node is wanted in a register. The tables give the rules to apply there, their
//! total cost, and the nonterminal that each operand must then produce. That entry is a *plan*.
//! Plans are packed tightly, because the reducer reads one for every node.

use crate::ids::{NonterminalId, ProductionId, RuleId};

/// The most columns that a plan's demands can name.
pub const SWEEP_WIDTH: usize = u32::BITS as usize;

/// How many steps a [`Plan`] can hold.
pub const PLAN_STEPS: usize = 4;

/// How many bits the number of a column takes, in rows of this width.
pub const fn column_bits(width: usize) -> u32 {
    width.next_power_of_two().trailing_zeros()
}

/// A rule above its production, in one word. A helper's production gets rule 0.
#[inline]
pub fn step_code(production: ProductionId, rule: Option<RuleId>) -> u32 {
    u32::from(rule.unwrap_or_default().0) << 16 | u32::from(production.0)
}

/// Everything that reducing one nonterminal at one node takes, chain rules included.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    /// The [`step_code`]s in emission order, padded in front. The last is always the production
    /// chosen for the nonterminal itself, even if it is a helper's or `count` is too large.
    pub steps: [u32; PLAN_STEPS],
    /// The column in demand at each of the first two operands, as a bit.
    pub demands: [u32; 2],
    /// The cost of the steps.
    pub cost: u32,
    /// The number of what it derives; `u16::MAX` in a gap between rows.
    pub nonterminal: u16,
    /// How many steps there are; above [`PLAN_STEPS`] if the plan cannot hold them.
    pub count: u16,
}

impl Plan {
    #[inline(always)]
    pub(crate) fn derives(&self, nonterminal: NonterminalId) -> bool {
        self.nonterminal == nonterminal.0
    }

    /// The production that was chosen for the plan's own nonterminal.
    #[inline(always)]
    pub(crate) fn production(&self) -> ProductionId {
        ProductionId(self.steps[PLAN_STEPS - 1] as u16)
    }
}

/// What a [`Plan`] pushes onto a stack of goals.
///
/// The low bits say how many bits are pushed. Above them are the columns of the operands, each
/// [`column_bits`] wide, with the last operand lowest.
#[derive(Clone, Copy, Debug)]
pub struct Push(pub u16);

impl Push {
    const LENGTH_BITS: u32 = 6;

    /// That of a plan in rows of this width.
    pub fn new(plan: &Plan, width: usize) -> Self {
        let mut columns = 0;
        let mut length = 0;
        for demand in plan.demands.into_iter().filter(|&demand| demand != 0) {
            columns = columns << column_bits(width) | demand.trailing_zeros();
            length += column_bits(width);
        }
        Self((columns << Self::LENGTH_BITS | length) as u16)
    }

    /// A stack of goals with these on top.
    #[inline(always)]
    pub(crate) fn onto(self, goals: u64) -> u64 {
        let length = self.0 % (1 << Self::LENGTH_BITS);
        goals << length | u64::from(self.0) >> Self::LENGTH_BITS
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_push_puts_the_last_operands_column_on_top() {
        let plan = |demands| Plan { steps: [0; 4], demands, cost: 0, nonterminal: 0, count: 1 };
        // Rows of 5 columns take 3 bits for each goal.
        let pushed = |demands| Push::new(&plan(demands), 5).onto(0o7);
        assert_eq!([[0, 0], [1 << 4, 0], [1 << 4, 1 << 0]].map(pushed), [0o7, 0o74, 0o740]);
    }
}
