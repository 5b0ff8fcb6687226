//! States, and the questions that lead to them.

use crate::ids::{ProductionId, define_id};

define_id! {
    /// The number of a state, which is a list of the nonterminals that a node derives, each with its
    /// cheapest production.
    pub(super) struct StateId(u16);
    /// The number of one place in the cache where a [`Question`] is asked.
    pub(super) struct QuestionId(u16);
}

/// Something about a node that its state depends on, beside its operator and first two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Question {
    /// The class of its third or a later operand.
    Operand { position: u8 },
    /// Which [`segment`] its payload is in.
    Segment,
    /// What a production with a guard, a condition or a cost expression costs, if it applies.
    Price { production: ProductionId },
}

/// One link of the path from a node's first key to its state.
#[derive(Clone, Copy, Debug)]
pub(super) struct AnsweredQuestion {
    pub(super) question: Question,
    /// The number of a class or a segment, or a price.
    /// `None` means that the production does not apply.
    pub(super) answer: Option<u32>,
}

/// How many of an operator's bounds are at or below a payload. Two payloads that agree in this lie
/// in the same ranges.
#[inline(always)]
pub(super) fn segment(bounds: &[i64], payload: i64) -> u32 {
    bounds.partition_point(|&bound| bound <= payload) as u32
}
