//! The register transfer graph and its criterion (Araujo and Malik, 1995).

use crate::model::Model;
use crate::normal::Normal;
use crate::syntax::Property;
use crate::{Diagnostic, Verdict};

/// Decides the criterion, and reports a failure if the grammar requires it.
pub(crate) fn check(model: &Model, _normal: &Normal, diagnostics: &mut Vec<Diagnostic>) -> Verdict {
    let reason = "no nonterminal is marked `#[register]`";
    if let Some(place) = model.requirement(Property::Rtg) {
        diagnostics.push(Diagnostic::error(place, format!("cannot prove `rtg`: {reason}")));
    }
    Verdict::Unproved(reason.to_owned())
}
