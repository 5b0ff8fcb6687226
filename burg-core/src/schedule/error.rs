//! Why a cover has no schedule.

use crate::NodeId;
use crate::select::ScheduleError;
use crate::select::engine::Step;
use crate::tables::Tables;
use alloc::format;

impl ScheduleError {
    pub(super) fn too_many_registers() -> Self {
        Self::new(None, "a schedule handles at most 64 `#[register]` nonterminals".into())
    }

    pub(super) fn class(name: &str) -> Self {
        let rule = "a schedule handles only single registers and memory";
        Self::new(None, format!("`{name}` is a class of registers, and {rule}"))
    }

    pub(super) fn deadlock(tables: &Tables, step: Step) -> Self {
        let rule = tables.production(step.production()).rule.map_or(0, usize::from);
        let message = format!(
            "node {} has no schedule: the operands of `{}` overwrite each other's registers, \
             and no other cover avoids that",
            step.node(),
            tables.rules[rule].text
        );
        Self::new(Some(step.node()), message)
    }

    pub(super) fn growth(node: NodeId) -> Self {
        let message = format!(
            "node {node} has no schedule: computing registers again for each user would make \
             the code over 30 times as long; add rules that store and reload them"
        );
        Self::new(Some(node), message)
    }
}
