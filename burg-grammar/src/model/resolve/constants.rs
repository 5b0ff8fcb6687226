//! The arithmetic that costs and ranges may use: integers, and the grammar's own constants.
//!
//! The proofs need numbers, and a macro cannot ask rustc for the value of an expression. So after
//! `const LOAD: u32 = 3;` we work out here that the cost `[LOAD + 1]` is 4. An expression that is
//! not such plain arithmetic stays as it is, and is computed when the selector runs.

use super::{Meaning, Resolver};
use crate::diagnostic::{Diagnostic, Place};
use crate::numbering::Map;
use crate::syntax::{ConstSyntax, Cost, Name, integer_domain, mentions, type_name};
use std::ops::RangeInclusive;
use syn::ext::IdentExt;
use syn::{BinOp, Expr, Lit, UnOp};

/// The values that every step of a calculation must keep to.
type Domain = RangeInclusive<i128>;

/// Wider than any payload, so that a bound which does not fit gets a message of its own.
pub(super) const WIDE: Domain = -(1 << 101)..=1 << 101;
const OF_COSTS: Domain = 0..=u32::MAX as i128;
/// Larger literals count as this one, which is inside [`WIDE`] and fits no payload.
const HUGE: i128 = 1 << 100;

/// Why an expression has no value here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unknown {
    /// Only rustc or the running program can tell.
    NotConstant,
    /// It leaves its type, or divides by 0.
    OutOfRange,
}

/// A constant of an integer type whose value is not known yet.
struct Pending<'a> {
    name: &'a str,
    expression: Expr,
    domain: Domain,
}

impl Resolver<'_> {
    /// Constants may use each other in any order. Whatever stays unknown is rustc's to judge.
    pub(super) fn declare_constants(&mut self, mut declared: Vec<ConstSyntax>) {
        self.keep_to_limit(&mut declared, "constants", |constant| constant.name.place);
        declared.retain(|constant| self.declare(&constant.name, Meaning::Constant));
        let integers = declared.iter().filter_map(|constant| {
            Some(Pending {
                name: &constant.name.text,
                expression: syn::parse2(constant.value.clone()).ok()?,
                domain: integer_domain(&type_name(&constant.rust_type))?,
            })
        });
        self.constants = evaluate_all(integers.collect());
        self.model.constants = declared;
    }

    pub(super) fn is_constant(&self, name: &Name) -> bool {
        name.owner.is_none() && self.meaning(name) == Some(Meaning::Constant)
    }

    /// Makes a number of a cost that is plain arithmetic.
    pub(super) fn fold_cost(&mut self, cost: &mut Cost) {
        let Cost::Computed(tokens) = cost else { return };
        let Ok(expression) = syn::parse2::<Expr>(tokens.clone()) else { return };
        let is_literal = matches!(expression, Expr::Lit(_));
        // A path such as `u32::MAX` is Rust's, like any other that the grammar does not declare.
        let uses_own_constant = || self.constants.keys().any(|name| mentions(tokens, name));
        if !is_literal && tokens.to_string().contains("::") && !uses_own_constant() {
            return;
        }
        match evaluate(&expression, &OF_COSTS, &self.constants) {
            Ok(value) => *cost = Cost::Fixed(value as u32),
            Err(Unknown::NotConstant) if !is_literal => {}
            Err(_) => {
                let message = format!("a cost is a whole number from 0 to {}", u32::MAX);
                self.errors.push(Diagnostic::error(Place::of_tokens(tokens), message));
            }
        }
    }
}

/// Evaluates what it can in rounds, until a round finds no new value.
fn evaluate_all(mut pending: Vec<Pending>) -> Map<String, i128> {
    let mut values = Map::default();
    loop {
        let waiting = pending.len();
        pending.retain(|constant| {
            let Ok(value) = evaluate(&constant.expression, &constant.domain, &values) else {
                return true;
            };
            values.insert(constant.name.to_owned(), value);
            false
        });
        if pending.len() == waiting {
            return values;
        }
        // A chain that is written backwards then takes two rounds, and not one for each link.
        pending.reverse();
    }
}

/// The value of an expression in which these constants are known.
pub(super) fn evaluate(
    expression: &Expr,
    domain: &Domain,
    constants: &Map<String, i128>,
) -> Result<i128, Unknown> {
    let value = match expression {
        Expr::Lit(literal) => match &literal.lit {
            Lit::Int(integer) => integer.base10_parse().unwrap_or(HUGE).min(HUGE),
            _ => return Err(Unknown::NotConstant),
        },
        Expr::Path(path) => value_of_path(&path.path, constants).ok_or(Unknown::NotConstant)?,
        Expr::Paren(inner) => evaluate(&inner.expr, domain, constants)?,
        Expr::Group(inner) => evaluate(&inner.expr, domain, constants)?,
        // `-128` is an `i8`, although `128` is not.
        Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => {
            -evaluate(&unary.expr, &WIDE, constants)?
        }
        // A cast that changes the value is left to rustc.
        Expr::Cast(cast) => {
            let target = integer_domain(&type_name(&cast.ty)).ok_or(Unknown::NotConstant)?;
            let value = evaluate(&cast.expr, &WIDE, constants).ok();
            value.filter(|value| target.contains(value)).ok_or(Unknown::NotConstant)?
        }
        Expr::Binary(binary) => {
            let left = evaluate(&binary.left, domain, constants);
            let right = evaluate(&binary.right, domain, constants);
            // If either side is rustc's to judge, so is an overflow on the other.
            if [left, right].contains(&Err(Unknown::NotConstant)) {
                return Err(Unknown::NotConstant);
            }
            apply(&binary.op, left?, right?)?
        }
        _ => return Err(Unknown::NotConstant),
    };
    if domain.contains(&value) { Ok(value) } else { Err(Unknown::OutOfRange) }
}

/// `NAME`, or the likes of `i16::MAX`.
fn value_of_path(path: &syn::Path, constants: &Map<String, i128>) -> Option<i128> {
    let words: Vec<String> =
        path.segments.iter().map(|segment| segment.ident.unraw().to_string()).collect();
    match &words[..] {
        [name] => constants.get(name).copied(),
        [integer, end] if end == "MIN" => Some(*integer_domain(integer)?.start()),
        [integer, end] if end == "MAX" => Some(*integer_domain(integer)?.end()),
        _ => None,
    }
}

fn apply(operator: &BinOp, left: i128, right: i128) -> Result<i128, Unknown> {
    let shift = u32::try_from(right).ok().filter(|&shift| shift < 64);
    let value = match operator {
        BinOp::Add(_) => left.checked_add(right),
        BinOp::Sub(_) => left.checked_sub(right),
        BinOp::Mul(_) => left.checked_mul(right),
        BinOp::Div(_) => left.checked_div(right),
        BinOp::Rem(_) => left.checked_rem(right),
        BinOp::Shl(_) => shift.and_then(|shift| left.checked_mul(1 << shift)),
        BinOp::Shr(_) => shift.map(|shift| left >> shift),
        BinOp::BitAnd(_) => Some(left & right),
        BinOp::BitOr(_) => Some(left | right),
        BinOp::BitXor(_) => Some(left ^ right),
        _ => return Err(Unknown::NotConstant),
    };
    value.ok_or(Unknown::OutOfRange)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(text: &str, domain: Domain) -> Result<i128, Unknown> {
        evaluate(&syn::parse_str(text).unwrap(), &domain, &Map::default())
    }

    #[test]
    fn every_step_keeps_to_the_domain() {
        assert_eq!(value("1 + 3 - 2", OF_COSTS), Ok(2));
        assert_eq!(value("1 - 2 + 3", OF_COSTS), Err(Unknown::OutOfRange));
        assert_eq!(value("-128", -128..=127), Ok(-128));
        assert_eq!(value("1 / 0", WIDE), Err(Unknown::OutOfRange));
    }

    #[test]
    fn what_is_not_plain_arithmetic_is_left_to_rustc() {
        assert_eq!(value("255 as u8", WIDE), Ok(255));
        assert_eq!(value("256 as u8", WIDE), Err(Unknown::NotConstant));
        assert_eq!(value("1 / 0 + latency()", WIDE), Err(Unknown::NotConstant));
    }

    #[test]
    fn constants_use_each_other_in_any_order() {
        let written = [("A", "B + 1"), ("B", "C * 2"), ("C", "3"), ("CIRCULAR", "CIRCULAR")];
        let pending = written.map(|(name, text)| Pending {
            name,
            expression: syn::parse_str(text).unwrap(),
            domain: OF_COSTS,
        });
        let values = evaluate_all(pending.into());
        assert_eq!(values.get("A"), Some(&7));
        assert_eq!(values.get("CIRCULAR"), None);
    }
}
