//! Looking for a counterexample where there is no automaton to prove anything with.
//!
//! The states that small trees reach can always be built. If the exchange condition fails among
//! those, that suggests a DAG, and the [`Reporter`] runs the real selector and the exact search on
//! it. So a "no" is as sure as with a whole automaton. Finding nothing proves nothing.

use super::conflict::Extent;
use super::exchange::Proof;
use super::report::{Report, Reporter};
use super::subject::Subject;
use crate::automaton::{Automaton, Explored};
use crate::compile::Compiled;
use crate::limits::Work;
use crate::model::Model;
use crate::normal::Normal;
use crate::possible::Possible;

/// Each round may take one of so many parts of the limit on work. Most counterexamples are small.
const ROUNDS: [usize; 3] = [64, 16, 4];

/// What came of a [`search`].
pub(crate) enum Searched {
    /// The report has at least one conflict.
    Found(Report),
    /// It tried all inputs of up to this many levels; `None` stands for any number.
    Nothing { levels: Option<usize> },
}

/// `compiled` is the selector that users get, which has no tables.
pub(crate) fn search(model: &Model, normal: &Normal, compiled: &Compiled) -> Searched {
    let mut searched_levels = Some(0);
    for parts in ROUNDS {
        let explored = Automaton::explore(model, normal, Work::one_in(parts));
        let Ok(Explored { automaton, levels }) = explored else { continue };
        let subject = Subject { normal, automaton: &automaton };
        let mut possible = Possible::new(&automaton);
        // A selector without tables cannot be told how to break its ties, so they are not settled.
        let Ok(proof) = Proof::of_first_choices(subject, &possible.transitions) else { break };
        let reporter =
            Reporter { model, compiled, subject, proof: &proof, extent: Extent::SmallInputs };
        let report = reporter.report(&mut possible);
        if !report.conflicts.is_empty() {
            return Searched::Found(report);
        }
        searched_levels = levels;
        if levels.is_none() {
            break;
        }
    }
    Searched::Nothing { levels: searched_levels }
}
