//! Structured statements, and the two covers of each.

use crate::ids::{IdVec, define_id};
use crate::layout::heat::HeatMap;
use crate::layout::ids::BlockId;
use crate::layout::links::Links;

define_id! {
    /// A statement.
    pub(super) struct StatementId(u32);
}

/// The statements found so far. Parts come before the statements that hold them.
pub(super) struct Statements {
    list: IdVec<StatementId, Statement>,
}

#[derive(Clone, Copy)]
struct Statement {
    shape: Shape,
    start: BlockId,
    /// The exit at which a path of the open cover ends.
    end: BlockId,
    /// If not, the open cover has one more path than the optimal one.
    open_is_optimal: bool,
    /// Whether `start` and `end` lie on different paths of the open cover. The paper calls such a
    /// cover *nice*. A link from `end` back to `start` then closes no cycle.
    ends_are_apart: bool,
}

#[derive(Clone, Copy)]
enum Shape {
    Block,
    Sequence {
        first: StatementId,
        second: StatementId,
    },
    /// An if-then-else. Its test is its `start`.
    Choice {
        fallen_into: StatementId,
    },
    /// A repeat-until. Its test is its `end`.
    Repeat {
        body: StatementId,
    },
}

impl Statements {
    /// One statement for each block.
    pub(super) fn new(block_count: usize) -> Self {
        let statement = |block| Statement {
            shape: Shape::Block,
            start: block,
            end: block,
            open_is_optimal: true,
            ends_are_apart: false,
        };
        Self { list: BlockId::up_to(block_count).map(statement).collect() }
    }

    /// The statement that is only this block.
    pub(super) fn of_block(block: BlockId) -> StatementId {
        StatementId::new(block.index())
    }

    /// Adds `first; second`.
    pub(super) fn sequence(&mut self, first: StatementId, second: StatementId) -> StatementId {
        let before = self.list[first];
        let after = self.list[second];
        self.list.push(Statement {
            shape: Shape::Sequence { first, second },
            start: before.start,
            end: after.end,
            // Linking the parts saves a path, which pays for opening one of them but not both.
            open_is_optimal: before.open_is_optimal || after.open_is_optimal,
            ends_are_apart: before.ends_are_apart || after.ends_are_apart,
        })
    }

    /// Adds `if test { then } else { otherwise }`.
    pub(super) fn choice(
        &mut self,
        test: BlockId,
        then: StatementId,
        otherwise: StatementId,
        heat: &HeatMap,
    ) -> StatementId {
        let falls_into_else = self.list[otherwise].is_better_entered_than(&self.list[then], heat);
        let fallen_into = if falls_into_else { otherwise } else { then };
        let entered = self.list[fallen_into];
        let skipped = self.list[if falls_into_else { then } else { otherwise }];
        self.list.push(Statement {
            shape: Shape::Choice { fallen_into },
            start: test,
            // Leaving by the other arm keeps the ends apart, and is done whenever it is free.
            end: if skipped.open_is_optimal { skipped.end } else { entered.end },
            // Nothing inside falls into the test, and the link out of it pays for opening an arm.
            open_is_optimal: true,
            ends_are_apart: skipped.open_is_optimal || entered.ends_are_apart,
        })
    }

    /// Adds `repeat { body } until test`.
    pub(super) fn repeat(&mut self, body: StatementId, test: BlockId) -> StatementId {
        let inner = self.list[body];
        self.list.push(Statement {
            shape: Shape::Repeat { body },
            start: inner.start,
            end: test,
            // If the ends are apart, the back arc can be one more link, which the open cover lacks.
            open_is_optimal: !inner.ends_are_apart,
            ends_are_apart: inner.ends_are_apart,
        })
    }

    /// The links of the last statement: of its open cover, or else of an optimal one.
    pub(super) fn link(&self, block_count: usize, last_must_be_open: bool) -> Links {
        let mut links = Links::none(block_count);
        let mut must_be_open = IdVec::filled(false, self.list.len());
        if let Some(last) = must_be_open.last_mut() {
            *last = last_must_be_open;
        }
        for (id, statement) in self.list.entries().rev() {
            let is_open = must_be_open[id] || statement.open_is_optimal;
            // A part that is linked to its surroundings needs its open cover.
            let mut open = |part: StatementId| {
                must_be_open[part] = true;
                self.list[part]
            };
            match statement.shape {
                Shape::Sequence { first, second } if is_open => {
                    links.link(open(first).end, open(second).start);
                }
                Shape::Block | Shape::Sequence { .. } => {}
                Shape::Choice { fallen_into } => {
                    links.link(statement.start, open(fallen_into).start)
                }
                Shape::Repeat { body } => {
                    links.link(open(body).end, statement.end);
                    if !is_open {
                        links.link(statement.end, statement.start);
                    }
                }
            }
        }
        links
    }
}

impl Statement {
    /// Whether a test should fall into this arm and not into `rival`.
    fn is_better_entered_than(&self, rival: &Self, heat: &HeatMap) -> bool {
        // Where the paper has a free choice, the arm that falls out is the one with the hotter end.
        let own_heat = heat.of_jump(self.end);
        let rival_heat = heat.of_jump(rival.end);
        match (self.open_is_optimal, rival.open_is_optimal) {
            // The arm that is not entered falls out.
            (true, true) => rival_heat > own_heat,
            // Only the entered arm is opened, so it falls out too.
            (false, false) => own_heat > rival_heat,
            (true, false) => true,
            (false, true) => false,
        }
    }
}
