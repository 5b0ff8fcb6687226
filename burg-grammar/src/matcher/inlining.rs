//! Which nonterminals are small enough to be copied into their users' code, as a careful person
//! would mark `imm` and `addr` for inlining and leave `reg` a function.

use crate::model::Model;
use burg_core::__private::Inlining;

/// How many rules all copies of one nonterminal may add up to.
const COPIED_RULES: usize = 96;
/// How many copies there may be of the look-up. The optimiser is slow on very large functions.
const COPIED_LOOK_UPS: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    New,
    Open,
    Done,
}

/// By nonterminal, how much to inline. Each cycle has one whose rules are not.
pub(super) fn plan(model: &Model) -> Vec<Inlining> {
    let count = model.nonterminals.len();
    let (mut sizes, mut callees) = (vec![0; count], vec![Vec::new(); count]);
    // Each can be the goal of a root that names one, and the start of one that does not.
    let mut calls = vec![1; count];
    calls[usize::from(model.start)] += 1;
    for rule in &model.rules {
        let user = usize::from(rule.nonterminal);
        sizes[user] += 1;
        for leaf in rule.leaves().into_iter().map(usize::from) {
            callees[user].extend(std::iter::repeat_n(leaf, rule.orders.len()));
            calls[leaf] += rule.orders.len();
        }
    }

    // A depth-first search, callees first. A call back to an open nonterminal closes a cycle.
    let mut is_inlined: Vec<bool> = model.nonterminals.iter().map(|it| !it.is_recursive).collect();
    let progress = is_inlined.iter().map(|&it| if it { Progress::New } else { Progress::Done });
    let mut progress: Vec<Progress> = progress.collect();
    let mut stack: Vec<(usize, Progress)> = (0..count).map(|id| (id, Progress::Open)).collect();
    while let Some((id, next)) = stack.pop() {
        match (progress[id], next) {
            (Progress::New, _) => {
                progress[id] = Progress::Open;
                stack.push((id, Progress::Done));
                stack.extend(callees[id].iter().map(|&callee| (callee, Progress::Open)));
            }
            (Progress::Open, Progress::Done) => {
                progress[id] = Progress::Done;
                let copied = callees[id].iter().filter(|&&callee| is_inlined[callee]);
                let copied: usize = copied.map(|&callee| sizes[callee]).sum();
                sizes[id] += copied;
                is_inlined[id] &= sizes[id] * calls[id] <= COPIED_RULES;
            }
            (Progress::Open, _) => is_inlined[id] = false,
            (Progress::Done, _) => {}
        }
    }
    let how_much = |(is_inlined, calls)| match (is_inlined, calls) {
        (true, _) => Inlining::Everything,
        (false, ..=COPIED_LOOK_UPS) => Inlining::LookUp,
        (false, _) => Inlining::Nothing,
    };
    is_inlined.into_iter().zip(calls).map(how_much).collect()
}
