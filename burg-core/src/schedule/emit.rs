//! OptSchedule: first what ends in memory, then the registers.

use super::ScheduleError;
use super::derivations::{Derivations, Id};
use crate::select::engine::Step;
use alloc::vec::Vec;

/// The visits allowed for each derivation, and on top of those. A register that no rule can store
/// is computed again for each user, which on a DAG can take exponentially many steps.
const VISITS_EACH: usize = 64;
const SPARE_VISITS: usize = 1 << 20;

#[derive(Clone, Debug, Default)]
pub(super) struct Emitter {
    pub(super) steps: Vec<Step>,
    /// By derivation, whether it is durable or a root, and has been started.
    started: Vec<bool>,
    tasks: Vec<Task>,
    siblings: Vec<Id>,
    visits_left: usize,
}

#[derive(Clone, Copy, Debug)]
enum Task {
    /// Everything.
    Whole(Id),
    /// The durable results that it reads, directly or through registers.
    Durables(Id),
    /// The rest: the paper's FreeSchedule.
    Registers(Id),
    /// Its own step.
    Step(Id),
}

impl Emitter {
    pub(super) fn reset(&mut self, derivations: &Derivations) {
        self.steps.clear();
        self.started.clear();
        self.started.resize(derivations.len(), false);
        self.visits_left = derivations.len().saturating_mul(VISITS_EACH) + SPARE_VISITS;
    }

    /// Whether this is the first request for a result that is computed only once.
    pub(super) fn start(&mut self, id: Id) -> bool {
        !core::mem::replace(&mut self.started[id as usize], true)
    }

    pub(super) fn visit(&mut self, derivations: &Derivations, id: Id) -> Result<(), ScheduleError> {
        let left = self.visits_left.checked_sub(1);
        self.visits_left =
            left.ok_or_else(|| ScheduleError::growth(derivations[id].step.node()))?;
        Ok(())
    }

    pub(super) fn memory_first(
        &mut self,
        derivations: &Derivations,
        root: Id,
    ) -> Result<(), ScheduleError> {
        self.run(derivations, Task::Whole(root))
    }

    /// Computes a result from durable ones that are already there.
    pub(super) fn registers(
        &mut self,
        derivations: &Derivations,
        id: Id,
    ) -> Result<(), ScheduleError> {
        self.run(derivations, Task::Registers(id))
    }

    fn run(&mut self, derivations: &Derivations, first: Task) -> Result<(), ScheduleError> {
        self.tasks.clear();
        self.tasks.push(first);
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Whole(id) if self.start(id) => {
                    self.tasks.extend([Task::Registers(id), Task::Durables(id)]);
                }
                Task::Whole(_) => {}
                Task::Durables(id) => {
                    self.visit(derivations, id)?;
                    self.tasks.extend(derivations.operands(id).iter().rev().map(|&operand| {
                        let durable = derivations[operand].is_durable();
                        if durable { Task::Whole(operand) } else { Task::Durables(operand) }
                    }));
                }
                Task::Registers(id) => {
                    self.visit(derivations, id)?;
                    let operands = derivations.operands(id).iter();
                    self.siblings.clear();
                    self.siblings.extend(operands.filter(|&&id| !derivations[id].is_durable()));
                    derivations.sort(&mut self.siblings);
                    self.tasks.push(Task::Step(id));
                    self.tasks.extend(self.siblings.iter().rev().copied().map(Task::Registers));
                }
                Task::Step(id) => self.steps.push(derivations[id].step),
            }
        }
        Ok(())
    }
}
