//! Why a cover has no schedule.

use crate::NodeId;
use crate::tables::{Step, Tables};
use alloc::{boxed::Box, format, string::String};
use core::fmt;

/// The steps cannot be ordered. No action has run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ScheduleError {
    node: Option<NodeId>,
    message: Box<str>,
}

impl ScheduleError {
    /// The node at fault, unless the fault is the grammar's alone.
    pub fn node(&self) -> Option<NodeId> {
        self.node
    }

    fn new(node: Option<NodeId>, message: String) -> Self {
        Self { node, message: message.into() }
    }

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

impl fmt::Display for ScheduleError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl core::error::Error for ScheduleError {}
