//! Constant folding and identities. Grammars rely on the shapes that this rules out.
//!
//! Every rewrite goes through the folder again, so folding its own output changes nothing.

use super::draft::{Draft, Node, Place};
use super::evaluate::{evaluate, unsigned, width, wrap};
use super::kinds::{Kind, Relation};
use super::{Op, Targets, Type};

impl Draft {
    pub(super) fn constant(&mut self, ty: Type, bits: i64) -> Place {
        let bits = if ty.is_integer() { wrap(ty, bits) } else { bits };
        self.share(Node::new(ty.version_of(Op::Const), bits, &[]))
    }

    fn folded(&mut self, op: Op, a: Place, b: Place) -> Option<Place> {
        let bits = evaluate(op, self.constant_at(a)?, self.constant_at(b)?).ok()?;
        Some(self.constant(op.result_type()?, bits))
    }

    pub(super) fn unary(&mut self, op: Op, a: Place) -> Place {
        let inner = self.node(a);
        match (op.widened(), inner.op.widened()) {
            (Op::Neg, Op::Neg)
            | (Op::Not, Op::Not)
            | (Op::Narrow, Op::Widen | Op::WidenU)
            | (Op::F32Bits, Op::F32FromBits)
            | (Op::F32FromBits, Op::F32Bits)
            | (Op::F64HighBits, Op::F64FromBits) => inner.operands[0],
            (Op::F64LowBits, Op::F64FromBits) => inner.operands[1],
            _ => self.folded(op, a, a).unwrap_or_else(|| self.share(Node::new(op, 0, &[a]))),
        }
    }

    pub(super) fn binary(&mut self, op: Op, a: Place, b: Place) -> Place {
        if let Some(constant) = self.folded(op, a, b) {
            return constant;
        }
        let ty = op.operand_types()[0];
        let simpler = match (self.constant_at(a), self.constant_at(b)) {
            (Some(_), None) if op.is_commutative() => Some(self.binary(op, b, a)),
            (Some(0), None) if op.widened() == Op::Sub => Some(self.unary(Op::Neg.at(ty), b)),
            (Some(0), None) if matches!(op.widened(), Op::Shl | Op::Shr | Op::ShrU) => Some(a),
            (Some(_), None) => {
                op.relation().map(|r| self.binary(r.mirrored().comparison(ty), b, a))
            }
            (None, Some(k)) if ty.is_integer() => self.with_constant(op.widened(), ty, a, k),
            _ => None,
        };
        simpler.unwrap_or_else(|| self.share(Node::new(op, 0, &[a, b])))
    }

    /// A simpler form of `op(a, k)`, where `op` is named as for `i32`.
    fn with_constant(&mut self, op: Op, ty: Type, a: Place, k: i64) -> Option<Place> {
        use Op::*;
        let inner = self.node(a);
        let count = k & (width(ty) - 1);
        let power_of_two = unsigned(ty, k).count_ones() == 1;
        let (op, a, k) = match (op, k) {
            (Add | Sub | Or | Xor | Shl | Shr | ShrU, 0) | (Mul | Div | DivU, 1) | (And, -1) => {
                return Some(a);
            }
            (Mul | And, 0) | (Or, -1) => return Some(self.constant(ty, k)),
            (Xor, -1) => return Some(self.unary(Not.at(ty), a)),
            (Mul, -1) => return Some(self.unary(Neg.at(ty), a)),
            (Sub, _) => (Add, a, -k),
            (Shl | Shr | ShrU, _) if count != k => (op, a, count),
            (DivU, _) if power_of_two => (ShrU, a, k.trailing_zeros().into()),
            (RemU, _) if power_of_two => (And, a, k - 1),
            (Add, _) if matches!(inner.op.kind(), Kind::Symbol | Kind::Slot) => {
                let offset = wrap(ty, inner.payload.wrapping_add(k)) & 0xffff_ffff;
                let payload = inner.payload & !0xffff_ffff | offset;
                return Some(self.share(Node { payload, ..inner }));
            }
            (Add | Mul | And | Or | Xor, _) if inner.op.widened() == op => {
                let first = self.constant_at(inner.operands[1])?;
                (op, inner.operands[0], evaluate(inner.op, first, k).ok()?)
            }
            (Shl | Shr | ShrU, _) if inner.op.widened() == op => {
                match self.constant_at(inner.operands[1])? + k {
                    total if total < width(ty) || op == Shr => {
                        (op, inner.operands[0], total.min(width(ty) - 1))
                    }
                    _ => (And, inner.operands[0], 0),
                }
            }
            (And, _) => return (self.possible_bits(a) & !k == 0).then_some(a),
            (Eq | Ne, 0) if inner.op == Xor => {
                return Some(self.binary(op, inner.operands[0], inner.operands[1]));
            }
            (Ne | NeI16, 0) => return inner.op.relation().map(|_| a),
            (Eq | EqI16, 0) | (Xor, 1) => {
                let negated = inner.op.relation()?.negated();
                let (compared, [x, y]) = (inner.op.operand_types()[0], inner.operands);
                return compared
                    .is_integer()
                    .then(|| self.binary(negated.comparison(compared), x, y));
            }
            _ => return None,
        };
        let k = self.constant(ty, k);
        Some(self.binary(op.at(ty), a, k))
    }

    /// The bits that a node's operator lets it have set.
    fn possible_bits(&self, place: Place) -> i64 {
        let node = self.node(place);
        match node.op {
            Op::Load8U => 0xff,
            Op::Load16U | Op::WidenU => 0xffff,
            Op::ShrU => self.constant_at(node.operands[1]).map_or(-1, |count| 0xffff_ffff >> count),
            op if op.relation().is_some() => 1,
            _ => -1,
        }
    }

    pub(super) fn branch(&mut self, mut op: Op, mut operands: [Place; 2], mut targets: Targets) {
        // A loop, since a front end may test the result of a test to any depth.
        let decided = loop {
            let ([a, b], ty) = (operands, op.operand_types()[0]);
            let (relation, inner) = (op.relation().unwrap_or(Relation::Eq), self.node(a));
            match (self.constant_at(a), self.constant_at(b), inner.op.relation()) {
                _ if targets.then == targets.otherwise => break Some(true),
                (Some(x), Some(y), _) => break Some(evaluate(op, x, y) == Ok(1)),
                (Some(_), None, _) => (op, operands) = (relation.mirrored().branch(ty), [b, a]),
                (None, Some(0), Some(tested))
                    if matches!(relation, Relation::Eq | Relation::Ne) =>
                {
                    (op, operands) = (tested.branch(inner.op.operand_types()[0]), inner.operands);
                    if relation == Relation::Eq {
                        targets = Targets { then: targets.otherwise, otherwise: targets.then };
                    }
                }
                (None, Some(0), None)
                    if matches!(op, Op::BranchEq | Op::BranchNe) && inner.op == Op::Xor =>
                {
                    operands = inner.operands;
                }
                _ => break None,
            }
        };
        self.statement(match decided {
            Some(true) => Node::new(Op::Jump, targets.then, &[]),
            Some(false) => Node::new(Op::Jump, targets.otherwise, &[]),
            None => Node::new(op, targets, &operands),
        });
    }
}
