//! The arguments before a pattern's operands: its fields, and its payload with any ranges.

use super::constants::{WIDE, evaluate};
use super::{Meaning, Resolver};
use crate::diagnostic::{Diagnostic, Place};
use crate::model::{FieldBinding, Model, Node, Operator, PayloadRange};
use crate::syntax::{Form, Name, PatternSyntax, RangeSyntax, is_keyword};
use quote::ToTokens;
use std::ops::RangeInclusive;

impl Resolver<'_> {
    /// Binds or tests the field at `position`. A test leaves only the operators that pass it.
    pub(super) fn field(
        &mut self,
        position: usize,
        syntax: &PatternSyntax,
        node: &mut Node,
    ) -> Option<()> {
        if let Some(name) = &syntax.binding {
            node.fields.push(FieldBinding { position, name: name.clone() });
        }
        match &syntax.form {
            Form::Any => {}
            Form::Names { names, arguments: None } => match &names[..] {
                [name] if syntax.binding.is_none() && self.is_new_variable(name) => {
                    node.fields.push(FieldBinding { position, name: name.clone() });
                }
                _ => return self.test_field(position, names, node),
            },
            _ => {
                let message = format!("expected field {} of `{}`", position + 1, node.head);
                let help = "fields come first, then the payload, then the operands";
                return self.fail(Diagnostic::error(syntax.place, message).help(help));
            }
        }
        node.tests.push("_".to_owned());
        Some(())
    }

    fn is_new_variable(&self, name: &Name) -> bool {
        name.owner.is_none()
            && self.meaning(name).is_none()
            && !name.text.starts_with(char::is_uppercase)
            && !is_keyword(&name.text)
    }

    fn test_field(&mut self, position: usize, names: &[Name], node: &mut Node) -> Option<()> {
        let of_enum = self.first_operator(node).fields[position].of_enum;
        let allowed = self.field_values(names, Some(of_enum))?.variants;
        let operators = &self.model.operators;
        node.operators.retain(|&op| allowed.contains(&operators[op].fields[position].variant));
        node.tests.push(names.iter().map(Name::full_text).collect::<Vec<_>>().join(" | "));
        Some(())
    }

    /// Whether an argument looks like a payload, and not like one operand too many.
    pub(super) fn can_be_payload(&self, syntax: &PatternSyntax) -> bool {
        match &syntax.form {
            Form::Any | Form::Ranges(_) => true,
            Form::OpenEnded(name) => !matches!(self.meaning(name), Some(Meaning::Nonterminal(_))),
            Form::Names { arguments: Some(_), .. } => false,
            Form::Names { names, .. } if self.is_constant(&names[0]) => true,
            Form::Names { names, .. } => {
                names.len() == 1 && syntax.binding.is_none() && self.meaning(&names[0]).is_none()
            }
        }
    }

    /// Binds or tests the payload, or does both.
    pub(super) fn payload(&mut self, syntax: &PatternSyntax, node: &mut Node) -> Option<()> {
        node.payload.clone_from(&syntax.binding);
        // A payload that is ignored may differ between the operators.
        if matches!(syntax.form, Form::Any) && node.payload.is_none() {
            return Some(());
        }
        self.check_agreement(&node.operators, syntax.place, describe_payload)?;
        match &syntax.form {
            Form::Any => Some(()),
            Form::Ranges(ranges) => self.test_payload(ranges, syntax.place, node),
            Form::OpenEnded(name) => {
                let upwards = RangeSyntax { high: None, ..range_of_constant(name) };
                self.test_payload(&[upwards], syntax.place, node)
            }
            Form::Names { names, .. } if self.is_constant(&names[0]) => {
                let ranges: Vec<RangeSyntax> = names.iter().map(range_of_constant).collect();
                self.test_payload(&ranges, syntax.place, node)
            }
            Form::Names { names, .. } => self.bind_payload(&names[0], syntax.place, node),
        }
    }

    fn bind_payload(&mut self, name: &Name, place: Place, node: &mut Node) -> Option<()> {
        if is_keyword(&name.text) {
            let error = Diagnostic::error(place, format!("`{}` is a Rust keyword", name.text));
            return self.fail(error.help("bind the payload to a name, and test it in a guard"));
        }
        if name.text.starts_with(char::is_uppercase) {
            let message = format!("`{}` would bind the payload, not test it", name.text);
            let help = "bind the payload to a lowercase name, and test it in a guard";
            return self.fail(Diagnostic::error(place, message).help(help));
        }
        node.payload = Some(name.clone());
        Some(())
    }

    fn test_payload(
        &mut self,
        written: &[RangeSyntax],
        place: Place,
        node: &mut Node,
    ) -> Option<()> {
        let operator = self.first_operator(node);
        let rust_type = operator.payload.as_ref().map_or("", |payload| &payload.name).to_owned();
        let Some((least, most)) = operator.domain() else {
            let head = &node.head;
            let message =
                format!("ranges test integers, but the payload of `{head}` is `{rust_type}`");
            return self.fail(Diagnostic::error(place, message).help("use a guard"));
        };
        let resolve = |range| self.range(range, least..=most, &rust_type);
        let ranges: Vec<RangeInclusive<i128>> =
            written.iter().map(resolve).collect::<Option<_>>()?;
        node.tests.push(ranges.iter().map(range_text).collect::<Vec<_>>().join(" | "));
        node.ranges = packed(&ranges);
        Some(())
    }

    /// The values in a range over a payload of `rust_type`, which has the values in `domain`.
    fn range(
        &mut self,
        syntax: &RangeSyntax,
        domain: RangeInclusive<i128>,
        rust_type: &str,
    ) -> Option<RangeInclusive<i128>> {
        let low = match &syntax.low {
            Some(low) => self.bound(low)?,
            None => *domain.start(),
        };
        let high = match &syntax.high {
            Some(high) if syntax.includes_high => self.bound(high)?,
            Some(high) => self.bound(high)? - 1,
            None => *domain.end(),
        };
        if !domain.contains(&low) || !domain.contains(&high) {
            let message = format!("this range does not fit the `{rust_type}` payload");
            let help = format!("keep it within {}..={}", domain.start(), domain.end());
            return self.fail(Diagnostic::error(syntax.place, message).help(help));
        }
        if low > high {
            let help = "put the lower bound first; `a..b` leaves `b` out";
            return self.fail(Diagnostic::error(syntax.place, "this range is empty").help(help));
        }
        Some(low..=high)
    }

    fn bound(&mut self, bound: &syn::Expr) -> Option<i128> {
        if let Ok(value) = evaluate(bound, &WIDE, &self.constants) {
            return Some(value);
        }
        let help = "a range is made of integers, the grammar's constants and the likes of \
                    `i16::MAX`, so that the proofs can read it; for anything else, use a guard";
        let place = Place::of_tokens(&bound.to_token_stream());
        self.fail(Diagnostic::error(place, "expected an integer").help(help))
    }
}

fn describe_payload(_: &Model, operator: &Operator) -> String {
    match &operator.payload {
        Some(payload) => format!("a payload of type `{}`", payload.name),
        None => "no payload".to_owned(),
    }
}

/// `NAME..=NAME`
fn range_of_constant(name: &Name) -> RangeSyntax {
    let bound: Option<syn::Expr> = name.ident.as_ref().map(|ident| syn::parse_quote!(#ident));
    RangeSyntax { low: bound.clone(), high: bound, includes_high: true, place: name.place }
}

fn range_text(range: &RangeInclusive<i128>) -> String {
    if range.start() == range.end() {
        range.start().to_string()
    } else {
        format!("{}..={}", range.start(), range.end())
    }
}

/// The same values as ranges of packed payloads: ascending, and with a gap between any two.
fn packed(ranges: &[RangeInclusive<i128>]) -> Vec<PayloadRange> {
    let mut pieces = Vec::new();
    for range in ranges {
        let low = *range.start() as i64;
        let high = *range.end() as i64;
        if low <= high {
            pieces.push(PayloadRange { low, high });
        } else {
            // The upper half of `u64` is packed as the negative numbers, so this range wraps.
            pieces.push(PayloadRange { low, high: i64::MAX });
            pieces.push(PayloadRange { low: i64::MIN, high });
        }
    }
    pieces.sort_unstable();
    let mut merged: Vec<PayloadRange> = Vec::new();
    for piece in pieces {
        match merged.last_mut() {
            Some(last) if piece.low <= last.high.saturating_add(1) => {
                last.high = last.high.max(piece.high);
            }
            _ => merged.push(piece),
        }
    }
    merged
}

#[cfg(test)]
mod tests {
    use super::*;

    fn range(low: i64, high: i64) -> PayloadRange {
        PayloadRange { low, high }
    }

    #[test]
    fn ranges_that_touch_or_overlap_are_merged() {
        assert_eq!(packed(&[8..=9, 4..=6, 0..=3, 1..=2]), [range(0, 6), range(8, 9)]);
    }

    #[test]
    fn the_upper_half_of_u64_is_packed_as_negative() {
        let most = i128::from(u64::MAX);
        assert_eq!(packed(&[most..=most]), [range(-1, -1)]);
        assert_eq!(packed(&[1..=most]), [range(i64::MIN, -1), range(1, i64::MAX)]);
        assert_eq!(packed(&[0..=most]), [range(i64::MIN, i64::MAX)]);
    }
}
