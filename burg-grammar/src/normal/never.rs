//! `never` patterns, flattened so that an automaton can match them one node at a time.
//!
//! Each distinct nested pattern is a *part*, and gets a bit. A state records which parts its trees
//! match. For example, `never Add(Const, _)` has the part `Const`, and the whole pattern matches
//! any `Add` whose left operand has that part's bit.

use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::model::{Model, Never, Node, Pattern, PayloadRange};
use burg_core::__private::{IdVec, OperatorId, define_id};

define_id! {
    /// A [`NeverShape`].
    pub(crate) struct ShapeId(u32);
}

/// A set of nested parts of `never` patterns, with one bit for each.
pub(crate) type PartSet = u128;

/// One level of a `never` pattern.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct NeverShape {
    pub(crate) operators: Vec<OperatorId>,
    pub(crate) ranges: Vec<PayloadRange>,
    /// The part that each operand must match. The set is empty for `_`.
    pub(crate) operands: Vec<PartSet>,
    /// The part that this is. `None` for a whole pattern, whose match rules the input out.
    pub(crate) part: Option<PartSet>,
}

/// The shapes of the whole `never` patterns, and then those of their distinct nested parts.
pub(super) fn shapes(model: &Model) -> Result<IdVec<ShapeId, NeverShape>, Box<Diagnostic>> {
    let mut shapes = IdVec::new();
    let mut parts = Vec::new();
    for Never { node, place } in &model.nevers {
        let Some(whole) = flatten_never(node, &mut parts) else {
            let limit = limits::NEVER_PARTS;
            let message = format!("the `never` patterns pass the limit of {limit} nested parts");
            return Err(Diagnostic::error(*place, message).into());
        };
        shapes.push(whole);
    }
    for (bit, shape) in parts.into_iter().enumerate() {
        shapes.push(NeverShape { part: Some(1 << bit), ..shape });
    }
    Ok(shapes)
}

/// The top level of a `never` pattern. What is nested in it goes to `parts`, where its position is
/// its bit. `None` if the bits run out.
fn flatten_never(node: &Node, parts: &mut Vec<NeverShape>) -> Option<NeverShape> {
    let mut operands = Vec::new();
    for operand in &node.operands {
        let Pattern::Node(inner) = operand else {
            operands.push(0);
            continue;
        };
        let part = flatten_never(inner, parts)?;
        let bit = parts.iter().position(|known| *known == part).unwrap_or(parts.len());
        if bit == parts.len() {
            parts.push(part);
        }
        operands.push(PartSet::checked_shl(1, bit as u32)?);
    }
    Some(NeverShape {
        operators: node.operators.clone(),
        ranges: node.ranges.clone(),
        operands,
        part: None,
    })
}
