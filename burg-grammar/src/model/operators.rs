//! The operators: those of burg's IR, or the user's.

use super::{Meaning, Operator, Payload, Resolver};
use crate::numbering::Numbering;
use crate::syntax::{Name, OperatorSyntax, source_text};
use crate::{Diagnostic, limits};
use burg_core::ir::Op;
use burg_core::tables::PayloadType;
use proc_macro2::TokenStream;

/// The least and the greatest value of a primitive integer type.
pub(crate) fn integer_domain(name: &str) -> Option<(i128, i128)> {
    PayloadType::named(if name == "isize" { "i64" } else { name }).domain()
}

impl Operator {
    /// The values that its payload can have, if that is an integer.
    pub fn domain(&self) -> Option<(i128, i128)> {
        self.payload_type().domain()
    }

    /// The type of its payload, as far as its name tells.
    pub fn payload_type(&self) -> PayloadType {
        self.payload
            .as_ref()
            .map_or(PayloadType::Other, |payload| PayloadType::named(&payload.name))
    }
}

impl Resolver<'_> {
    pub(super) fn declare_ir(&mut self) {
        let (mut sorts, place) = (Numbering::new(), self.model.place());
        for (index, op) in Op::ALL.iter().enumerate() {
            let mut sort = |ty: &burg_core::ir::Type| sorts.number(ty.name()) as u16;
            self.names.insert(op.name().to_owned(), (Meaning::Operator(index as u16), None));
            self.model.operators.push(Operator {
                name: Name { text: op.name().to_owned(), place, ident: None },
                docs: TokenStream::new(),
                payload: op.payload_type().map(|name| Payload { name: name.into(), tokens: None }),
                operands: op.operand_types().iter().map(&mut sort).collect(),
                result: op.result_type().as_ref().map(sort),
                commutative: op.is_commutative(),
            });
        }
        self.model.sorts = sorts.into_values().into_iter().map(str::to_owned).collect();
    }

    pub(super) fn declare_operators(&mut self, mut declared: Vec<OperatorSyntax>, layer: usize) {
        self.model.operators_layer = Some(layer);
        self.keep_to_limit(&mut declared, "operators", |operator| operator.name.place);
        let mut sorts = Numbering::new();
        for result in declared.iter().filter_map(|operator| operator.result.as_ref()) {
            sorts.number(result.text.clone());
        }
        let sorts = sorts.into_values();
        for operator in declared {
            let operands = self.operand_sorts(&operator, &sorts);
            let index = self.model.operators.len() as u16;
            let meaning = operands.as_ref().map_or(Meaning::Broken, |_| Meaning::Operator(index));
            let (true, Some(operands)) = (self.declare(&operator.name, meaning), operands) else {
                continue;
            };
            let result = operator.result.and_then(|name| position(&sorts, &name));
            let payload = (operator.payload)
                .map(|tokens| Payload { name: source_text(&tokens), tokens: Some(tokens) });
            self.model.operators.push(Operator {
                name: operator.name,
                docs: operator.attributes.docs,
                payload,
                operands,
                result,
                commutative: operator.attributes.commutative.is_some(),
            });
        }
        self.model.sorts = sorts;
    }

    fn operand_sorts(&mut self, operator: &OperatorSyntax, sorts: &[String]) -> Option<Vec<u16>> {
        if operator.operands.len() > limits::ARITY {
            let message = format!("this passes the limit of {} operands", limits::ARITY);
            self.errors.push(Diagnostic::error(operator.name.place, message));
            return None;
        }
        let mut operands = Vec::new();
        for name in &operator.operands {
            operands.extend(position(sorts, name));
            if position(sorts, name).is_none() && self.should_report(name) {
                let message = format!("no operator yields the sort `{}`", name.text);
                let known = sorts.iter().map(String::as_str);
                let help = format!("declare one, such as `Leaf -> {};`", name.text);
                let error = Diagnostic::error(name.place, message);
                self.errors.push(error.suggest(&name.text, known, help));
            }
        }
        if operands.len() < operator.operands.len() {
            return None;
        }
        if let Some(place) = operator.attributes.commutative
            && !matches!(operands[..], [left, right] if left == right)
        {
            let message = "a commutative operator has two operands of one sort";
            self.errors.push(Diagnostic::error(place, message));
            return None;
        }
        Some(operands)
    }
}

fn position(sorts: &[String], name: &Name) -> Option<u16> {
    sorts.iter().position(|sort| *sort == name.text).map(|sort| sort as u16)
}
