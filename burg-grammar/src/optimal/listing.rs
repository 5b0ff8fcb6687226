//! The failed tests of a proof as text, for someone who is debugging the generator.

use super::exchange::{Proof, Violation};
use super::extras::UNBOUNDED;
use super::subject::Subject;
use crate::model::Model;
use crate::normal::operators_text;

impl Proof {
    /// Each violation of the exchange condition, with the sum that exceeds the rival's cost. States
    /// and classes are numbered as in the automaton's listing.
    pub(crate) fn listing(&self, model: &Model, subject: Subject) -> String {
        let violations = self.violations.iter();
        violations.map(|violation| self.violation_text(model, subject, violation)).collect()
    }

    fn violation_text(&self, model: &Model, subject: Subject, violation: &Violation) -> String {
        let transition = subject.transition(violation.transition);
        let mut node = operators_text(model, &subject.automaton.groups[transition.group].operators);
        if !transition.classes.is_empty() {
            let classes = transition.classes.iter().map(|class| format!("c{}", class.index()));
            node += &format!("({})", classes.collect::<Vec<_>>().join(", "));
        }
        let production = |candidate| {
            subject.normal.production_text(model, transition.candidates[candidate].production)
        };

        let term = violation.term;
        let mut added = format!("{} at the node", term.here);
        for position in 0..transition.classes.len() {
            match self.extras.values[self.extras.variable(subject, transition, term, position)] {
                0 => {}
                UNBOUNDED => added += &format!(", any amount at operand {position}"),
                extra => added += &format!(", up to {extra} at operand {position}"),
            }
        }
        let loss = violation.loss.map_or("any amount".to_owned(), |loss| format!("up to {loss}"));
        let lines = [
            format!("  {node} -> s{} loses {loss}", transition.state.index()),
            format!("    chosen: {}", production(violation.chosen)),
            format!("    rival:  {}", production(violation.rival)),
            format!("    the chosen derivation adds {added}"),
        ];
        lines.join("\n") + "\n"
    }
}
