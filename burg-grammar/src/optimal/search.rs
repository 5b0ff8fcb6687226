//! Looking for a counterexample where there is no automaton to prove anything with.
//!
//! The states that small trees reach can always be built. If the exchange condition fails among
//! those, that suggests a DAG, and [`report`] runs the real selector and the exact search on it.
//! So a "no" is as sure as with a whole automaton. Finding nothing proves nothing.

use super::report::{Conflict, Extent, Findings, report};
use super::ties;
use crate::Diagnostic;
use crate::analysis::Possible;
use crate::automaton::{Automaton, Explored};
use crate::compile::Compiled;
use crate::limits::Work;
use crate::model::Model;
use crate::normal::Normal;

/// Each round may take one of so many parts of the limit on work. Most counterexamples are small.
const ROUNDS: [usize; 3] = [64, 16, 4];

pub(crate) enum Searched {
    Found(Vec<Conflict>, Vec<Diagnostic>),
    /// It tried all inputs of up to this many levels; `None` stands for any number.
    Nothing {
        levels: Option<usize>,
    },
}

/// `compiled` is the selector that users get, which has no tables.
pub(crate) fn search(model: &Model, normal: &Normal, compiled: &Compiled) -> Searched {
    let mut searched_levels = Some(0);
    for parts in ROUNDS {
        let Ok(Explored { automaton, levels }) =
            Automaton::explore(model, normal, Work::one_in(parts))
        else {
            continue;
        };
        let mut possible = Possible::new(&automaton);
        let Ok(proof) = ties::check_first_choices(normal, &automaton, &possible.transitions) else {
            break;
        };
        let findings = Findings {
            automaton: &automaton,
            possible: &mut possible,
            proof: &proof,
            extent: Extent::SmallInputs,
        };
        let (conflicts, messages) = report(model, normal, findings, compiled);
        if !conflicts.is_empty() {
            return Searched::Found(conflicts, messages);
        }
        searched_levels = levels;
        if levels.is_none() {
            break;
        }
    }
    Searched::Nothing { levels: searched_levels }
}
