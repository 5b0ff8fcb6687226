//! The arithmetic that costs and ranges may use: integers, and the grammar's own constants.

use super::{Meaning, Resolver, integer_domain};
use crate::numbering::Map;
use crate::syntax::{ConstSyntax, Cost, mentions};
use crate::{Diagnostic, Place};
use syn::ext::IdentExt;
use syn::{BinOp, Expr, Lit, UnOp};

/// The least and the greatest value that any step of a calculation may have.
type Domain = (i128, i128);

/// Wider than any payload, so that a bound which does not fit gets a message of its own.
pub(super) const WIDE: Domain = (-(1 << 101), 1 << 101);
const OF_COSTS: Domain = (0, u32::MAX as i128);

/// Why an expression has no value here.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Unknown {
    /// Only rustc or the running program can tell.
    NotConstant,
    /// It leaves its type, or divides by 0.
    OutOfRange,
}

/// The values of the constants that are plain arithmetic.
#[derive(Default)]
pub(super) struct Constants(Map<String, i128>);

impl Constants {
    pub(super) fn evaluate(&self, expression: &Expr, domain: Domain) -> Result<i128, Unknown> {
        let value = match expression {
            Expr::Lit(literal) => match &literal.lit {
                Lit::Int(integer) => integer.base10_parse().unwrap_or(i128::MAX).min(1 << 100),
                _ => return Err(Unknown::NotConstant),
            },
            Expr::Path(path) => self.path(&path.path).ok_or(Unknown::NotConstant)?,
            Expr::Paren(inner) => self.evaluate(&inner.expr, domain)?,
            Expr::Group(inner) => self.evaluate(&inner.expr, domain)?,
            Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => {
                -self.evaluate(&unary.expr, WIDE)?
            }
            // A cast that changes the value is left to rustc.
            Expr::Cast(cast) => {
                let (least, most) = domain_of(&cast.ty).ok_or(Unknown::NotConstant)?;
                let value = self.evaluate(&cast.expr, WIDE).ok();
                value.filter(|it| (least..=most).contains(it)).ok_or(Unknown::NotConstant)?
            }
            Expr::Binary(binary) => {
                let operands = [&binary.left, &binary.right].map(|it| self.evaluate(it, domain));
                if operands.contains(&Err(Unknown::NotConstant)) {
                    return Err(Unknown::NotConstant);
                }
                apply(&binary.op, operands[0]?, operands[1]?)?
            }
            _ => return Err(Unknown::NotConstant),
        };
        if (domain.0..=domain.1).contains(&value) { Ok(value) } else { Err(Unknown::OutOfRange) }
    }

    /// `NAME`, or the likes of `i16::MAX`.
    fn path(&self, path: &syn::Path) -> Option<i128> {
        let words: Vec<String> =
            path.segments.iter().map(|it| it.ident.unraw().to_string()).collect();
        match &words[..] {
            [name] => self.0.get(name).copied(),
            [integer, end] if end == "MIN" => Some(integer_domain(integer)?.0),
            [integer, end] if end == "MAX" => Some(integer_domain(integer)?.1),
            _ => None,
        }
    }
}

fn domain_of(rust_type: &syn::Type) -> Option<Domain> {
    integer_domain(&super::operators::type_name(rust_type))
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

impl Resolver<'_> {
    /// Constants may use each other in any order. Whatever stays unknown is rustc's to judge.
    pub(super) fn declare_constants(&mut self, mut declared: Vec<ConstSyntax>) {
        self.keep_to_limit(&mut declared, "constants", |constant| constant.name.place);
        declared.retain(|constant| self.declare(&constant.name, Meaning::Constant));
        let arithmetic = declared.iter().filter_map(|constant| {
            let expression: Expr = syn::parse2(constant.value.clone()).ok()?;
            Some((constant.name.text.clone(), expression, domain_of(&constant.rust_type)?))
        });
        let mut pending: Vec<_> = arithmetic.collect();
        let mut known = usize::MAX;
        while std::mem::replace(&mut known, self.constants.0.len()) != self.constants.0.len() {
            pending.retain(|(name, expression, domain)| {
                let value = self.constants.evaluate(expression, *domain);
                value.map(|value| self.constants.0.insert(name.clone(), value)).is_err()
            });
            // A chain that is written backwards then takes two rounds, and not one for each link.
            pending.reverse();
        }
        self.model.constants = declared;
    }

    /// Makes a number of a cost that is plain arithmetic.
    pub(super) fn fold_cost(&mut self, cost: &mut Cost) {
        let Cost::Computed(tokens) = cost else { return };
        let Ok(expression) = syn::parse2::<Expr>(tokens.clone()) else { return };
        // A path such as `u32::MAX` is Rust's, like any other that the grammar does not declare.
        let is_own = || self.constants.0.keys().any(|name| mentions(tokens, name));
        if !matches!(expression, Expr::Lit(_)) && tokens.to_string().contains("::") && !is_own() {
            return;
        }
        match self.constants.evaluate(&expression, OF_COSTS) {
            Ok(value) => *cost = Cost::Fixed(value as u32),
            Err(Unknown::NotConstant) if !matches!(expression, Expr::Lit(_)) => {}
            Err(_) => {
                let message = format!("a cost is a whole number from 0 to {}", u32::MAX);
                self.errors.push(Diagnostic::error(Place::of_tokens(tokens), message));
            }
        }
    }
}
