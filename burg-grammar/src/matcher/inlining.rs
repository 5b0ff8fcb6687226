//! Which nonterminals are small enough to be copied into their users' code, as a careful person
//! would mark `imm` and `addr` for inlining and leave `reg` a function.
//!
//! Each nonterminal becomes a function, which calls those of the nonterminals in its patterns. We
//! search that call graph depth first, so that a function's size can include the callees that are
//! copied into it. The invariant is that every cycle of calls has a function that is not inlined.

use crate::model::Model;
use burg_core::__private::{IdVec, Inlining, NonterminalId};

/// How many rules all copies of one nonterminal may add up to.
const COPIED_RULES: usize = 96;
/// How many copies there may be of the look-up. The optimiser is slow on very large functions.
const COPIED_LOOK_UPS: usize = 200;

/// The code for one nonterminal.
struct Function {
    /// Its rules, and once it is done those of its inlined callees too.
    size: usize,
    /// Once for each call that it makes.
    callees: Vec<NonterminalId>,
    /// How many places call it.
    calls: usize,
    is_inlined: bool,
    progress: Progress,
}

#[derive(Clone, Copy)]
enum Progress {
    New,
    /// The search is among its callees.
    Open,
    Done,
}

/// What the search has yet to do.
enum Task {
    Enter(NonterminalId),
    Leave(NonterminalId),
}

/// How much to inline of each of the user's nonterminals.
pub(super) fn plan(model: &Model) -> IdVec<NonterminalId, Inlining> {
    let mut functions = call_graph(model);
    let mut tasks: Vec<Task> = functions.ids().map(Task::Enter).collect();
    while let Some(task) = tasks.pop() {
        match task {
            Task::Enter(id) => match functions[id].progress {
                Progress::New => {
                    functions[id].progress = Progress::Open;
                    tasks.push(Task::Leave(id));
                    tasks.extend(functions[id].callees.iter().copied().map(Task::Enter));
                }
                // This call closes a cycle.
                Progress::Open => functions[id].is_inlined = false,
                Progress::Done => {}
            },
            Task::Leave(id) => {
                let callees = functions[id].callees.iter().map(|&callee| &functions[callee]);
                let copied: usize =
                    callees.filter(|callee| callee.is_inlined).map(|callee| callee.size).sum();
                let function = &mut functions[id];
                function.size += copied;
                function.is_inlined &= function.size * function.calls <= COPIED_RULES;
                function.progress = Progress::Done;
            }
        }
    }
    functions.iter().map(Function::inlining).collect()
}

fn call_graph(model: &Model) -> IdVec<NonterminalId, Function> {
    let functions = model.nonterminals.iter().map(|nonterminal| Function {
        size: 0,
        callees: Vec::new(),
        // Each can be the goal of a root that names one.
        calls: 1,
        is_inlined: !nonterminal.is_recursive,
        progress: if nonterminal.is_recursive { Progress::Done } else { Progress::New },
    });
    let mut functions: IdVec<NonterminalId, Function> = functions.collect();
    // The start is also the goal of a root that names none.
    functions[model.start].calls += 1;
    for rule in &model.rules {
        functions[rule.nonterminal].size += 1;
        for leaf in rule.leaves() {
            functions[rule.nonterminal]
                .callees
                .extend(std::iter::repeat_n(leaf, rule.orders.len()));
            functions[leaf].calls += rule.orders.len();
        }
    }
    functions
}

impl Function {
    fn inlining(&self) -> Inlining {
        if self.is_inlined {
            Inlining::Everything
        } else if self.calls <= COPIED_LOOK_UPS {
            Inlining::LookUp
        } else {
            Inlining::Nothing
        }
    }
}
