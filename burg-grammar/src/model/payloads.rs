//! What comes before a pattern's operands: its fields, and its payload with any ranges.

use super::constants::WIDE;
use super::{Meaning, Node, Resolver};
use crate::syntax::{Form, Name, PatternSyntax, RangeSyntax, is_keyword};
use crate::{Diagnostic, Place};
use quote::ToTokens;

impl Resolver<'_> {
    pub(super) fn payload(&mut self, syntax: &PatternSyntax, node: &mut Node) -> Option<()> {
        node.payload.clone_from(&syntax.binding);
        if matches!(syntax.form, Form::Any) && node.payload.is_none() {
            return Some(());
        }
        self.agree(&node.operators, syntax.place, |op| match &op.payload {
            Some(payload) => format!("a payload of type `{}`", payload.name),
            None => "no payload".to_owned(),
        })?;
        let constant = |name: &Name| name.ident.as_ref().map(|ident| syn::parse_quote!(#ident));
        let tested = match &syntax.form {
            Form::Ranges(ranges) => Some(ranges.clone()),
            Form::OpenEnded(name) => Some(vec![RangeSyntax {
                low: constant(name),
                high: None,
                includes_high: true,
                place: name.place,
            }]),
            Form::Names(names, _) if self.is_constant(&names[0]) => {
                Some(Vec::from_iter(names.iter().map(|name| RangeSyntax {
                    low: constant(name),
                    high: constant(name),
                    includes_high: true,
                    place: name.place,
                })))
            }
            _ => None,
        };
        if let Some(ranges) = tested {
            return self
                .ranges(&ranges, syntax.place, node)
                .map_err(|error| self.errors.push(*error))
                .ok();
        }
        let error = match &syntax.form {
            Form::Names(names, _) if is_keyword(&names[0].text) => {
                Diagnostic::error(syntax.place, format!("`{}` is a Rust keyword", names[0].text))
                    .help("bind the payload to a name, and test it in a guard")
            }
            Form::Names(names, _) if names[0].text.starts_with(char::is_uppercase) => {
                let message = format!("`{}` would bind the payload, not test it", names[0].text);
                Diagnostic::error(syntax.place, message)
                    .help("bind the payload to a lowercase name, and test it in a guard")
            }
            Form::Names(names, _) => {
                node.payload = Some(names[0].clone());
                return Some(());
            }
            _ => return Some(()),
        };
        self.errors.push(error);
        None
    }

    fn ranges(
        &self,
        written: &[RangeSyntax],
        place: Place,
        node: &mut Node,
    ) -> Result<(), Box<Diagnostic>> {
        let operator = self.operator(node.operators[0]);
        let rust_type = operator.payload.as_ref().map_or("", |payload| &payload.name);
        let Some((least, most)) = operator.domain() else {
            let message = format!(
                "ranges test integers, but the payload of `{}` is `{rust_type}`",
                node.head
            );
            return Err(Diagnostic::error(place, message).help("use a guard").into());
        };
        let (mut texts, mut ranges) = (Vec::new(), Vec::new());
        for range in written {
            let place = range.place;
            let low = range.low.as_ref().map_or(Ok(least), |low| self.bound(low))?;
            let excluded = i128::from(!range.includes_high);
            let high = range
                .high
                .as_ref()
                .map_or(Ok(most), |high| self.bound(high).map(|it| it - excluded))?;
            if [low, high].iter().any(|bound| !(least..=most).contains(bound)) {
                let message = format!("this range does not fit the `{rust_type}` payload");
                let help = format!("keep it within {least}..={most}");
                return Err(Diagnostic::error(place, message).help(help).into());
            }
            if low > high {
                let help = "put the lower bound first; `a..b` leaves `b` out";
                return Err(Diagnostic::error(place, "this range is empty").help(help).into());
            }
            texts.push(if low == high { low.to_string() } else { format!("{low}..={high}") });
            // The upper half of `u64` is packed as the negative numbers.
            if low <= i128::from(i64::MAX) && high > i128::from(i64::MAX) {
                ranges.extend([(low as i64, i64::MAX), (i64::MIN, high as i64)]);
            } else {
                ranges.push((low as i64, high as i64));
            }
        }
        ranges.sort_unstable();
        for (low, high) in ranges {
            match node.ranges.last_mut() {
                Some(last) if low <= last.1.saturating_add(1) => last.1 = last.1.max(high),
                _ => node.ranges.push((low, high)),
            }
        }
        node.tests.push(texts.join(" | "));
        Ok(())
    }

    fn bound(&self, bound: &syn::Expr) -> Result<i128, Box<Diagnostic>> {
        self.constants.evaluate(bound, WIDE).map_err(|_| {
            let help = "a range is made of integers, the grammar's constants and the likes of \
                        `i16::MAX`, so that the proofs can read it; for anything else, use a guard";
            let place = Place::of_tokens(&bound.to_token_stream());
            Diagnostic::error(place, "expected an integer").help(help).into()
        })
    }

    pub(super) fn is_constant(&self, name: &Name) -> bool {
        name.owner.is_none()
            && self.names.get(&name.text).is_some_and(|it| it.0 == Meaning::Constant)
    }

    /// Binds or tests the field at `position`. A test leaves only the operators that pass it.
    pub(super) fn field(
        &mut self,
        position: usize,
        syntax: &PatternSyntax,
        node: &mut Node,
    ) -> Option<()> {
        node.fields.extend(syntax.binding.clone().map(|name| (position, name)));
        let names = match &syntax.form {
            Form::Any => &[][..],
            Form::Names(names, None) => &names[..],
            _ => {
                let error = Diagnostic::error(
                    syntax.place,
                    format!("expected field {} of `{}`", position + 1, node.head),
                );
                self.errors
                    .push(error.help("fields come first, then the payload, then the operands"));
                return None;
            }
        };
        let is_new = |name: &Name| {
            name.owner.is_none()
                && !self.names.contains_key(&name.text)
                && !name.text.starts_with(char::is_uppercase)
        };
        match names {
            [] => {}
            [name] if is_new(name) && syntax.binding.is_none() && !is_keyword(&name.text) => {
                node.fields.push((position, name.clone()));
            }
            _ => {
                let of_enum = self.operator(node.operators[0]).fields[position].0;
                let (_, variants) = self.field_values(names, Some(of_enum))?;
                node.operators
                    .retain(|&op| variants.contains(&self.operator(op).fields[position].1));
                node.tests.push(names.iter().map(Name::full_text).collect::<Vec<_>>().join(" | "));
                return Some(());
            }
        }
        node.tests.push("_".to_owned());
        Some(())
    }
}
