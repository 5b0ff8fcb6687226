//! Constant folding and algebraic identities, applied to each node as it is asked for.
//!
//! A grammar should not need a rule for `Add(Const, Const)`, nor one for each side that a constant
//! may be on. So the builder rules out such shapes, and grammars rely on it.
//!
//! Operands have been folded before their user, and every rewrite goes through the folder again. So
//! a rewrite looks at most one level down, and folding the folder's own output changes nothing:
//!
//! ```text
//! Sub(Add(3, x), 3)
//! Sub(Add(x, 3), 3)    the constant of a commutative operator goes to the right
//! Add(Add(x, 3), -3)   a constant is added, never subtracted
//! Add(x, 0)            the two constants combine
//! x                    0 is the identity of `Add`
//! ```
//!
//! A rewrite may drop an operand, as `Mul(x, 0)` does. That loses no effect, since the operand
//! stays in the draft and `pin` keeps it. Few identities hold of floats, so few are applied there.

use super::draft::Draft;
use super::node::{Node, Place};
use crate::ir::evaluate::{IntegerOp, Relation};
use crate::ir::function::Cases;
use crate::ir::kinds::Kind;
use crate::ir::payload::{Block, Symbol, SymbolOffset, Targets};
use crate::ir::table::Op;
use crate::ir::types::Type;

/// A relation between two nodes of one type, as a comparison or a branch tests it.
#[derive(Clone, Copy)]
struct Condition {
    relation: Relation,
    ty: Type,
    left: Place,
    right: Place,
}

impl Condition {
    /// What a node tests, if it is a comparison or a branch.
    fn of(node: Node) -> Option<Self> {
        let (Kind::Compare(relation) | Kind::Branch(relation)) = node.op.kind() else {
            return None;
        };
        let ty = node.op.first_operand_type();
        Some(Self { relation, ty, left: node.left(), right: node.right() })
    }

    /// The same condition with its operands in the other order.
    fn mirrored(self) -> Self {
        Self { relation: self.relation.mirrored(), left: self.right, right: self.left, ..self }
    }
}

/// Expressions. A method that returns an `Option` gives `None` if it finds nothing simpler.
impl Draft {
    /// The constant of this type that the low end of `bits` holds.
    pub(in crate::ir) fn constant(&mut self, ty: Type, bits: i64) -> Place {
        self.share(Node::with_payload(Op::constant(ty), ty.wrap(bits), &[]))
    }

    pub(in crate::ir) fn unary(&mut self, op: Op, operand: Place) -> Place {
        if let Some(original) = undone(op, self.nodes[operand]) {
            return original;
        }
        let evaluated = self.evaluated(op, operand, operand);
        evaluated.unwrap_or_else(|| self.share(Node::new(op, &[operand])))
    }

    pub(in crate::ir) fn binary(&mut self, op: Op, left: Place, right: Place) -> Place {
        let simpler = match (self.constant_at(left), self.constant_at(right)) {
            (Some(_), Some(_)) => self.evaluated(op, left, right),
            (Some(_), None) => self.with_constant_on_left(op, left, right),
            (None, Some(k)) => self.with_constant_on_right(op, left, k),
            (None, None) => None,
        };
        simpler.unwrap_or_else(|| self.share(Node::new(op, &[left, right])))
    }

    pub(in crate::ir) fn select(
        &mut self,
        op: Op,
        [mut condition, mut then, mut otherwise]: [Place; 3],
    ) -> Place {
        // A choice tests for zero itself.
        while let test @ Node { op: Op::Eq | Op::Ne, .. } = self.nodes[condition]
            && self.constant_at(test.right()) == Some(0)
        {
            condition = test.left();
            if test.op == Op::Eq {
                core::mem::swap(&mut then, &mut otherwise);
            }
        }
        match self.constant_at(condition) {
            Some(0) => otherwise,
            Some(_) => then,
            None if then == otherwise => then,
            None => self.share(Node::new(op, &[condition, then, otherwise])),
        }
    }

    /// The address at an offset from the symbol or the slot with this number.
    pub(in crate::ir) fn address(&mut self, op: Op, number: u32, offset: i64) -> Place {
        let ty = op.result_type().expect("an address has a type");
        let offset = ty.wrap(offset);
        let mut at = |offset: i64| {
            // The payloads of symbols and of slots are packed alike.
            let payload = SymbolOffset { symbol: Symbol(number), offset: offset as i32 };
            self.share(Node::with_payload(op, payload, &[]))
        };
        if is_near(ty, offset) {
            return at(offset);
        }
        let operands = [at(0), self.constant(ty, offset)];
        self.share(Node::new(Op::AddI64, &operands))
    }

    fn comparison(&mut self, condition: Condition) -> Place {
        let op = Op::comparison(condition.relation, condition.ty);
        self.binary(op, condition.left, condition.right)
    }

    /// `operation(x, k)` on integers, for a constant `k`.
    pub(in crate::ir) fn integer_binary(
        &mut self,
        operation: IntegerOp,
        ty: Type,
        x: Place,
        k: i64,
    ) -> Place {
        let constant = self.constant(ty, k);
        self.binary(Op::binary_integer(operation, ty), x, constant)
    }

    pub(in crate::ir) fn integer_unary(
        &mut self,
        operation: IntegerOp,
        ty: Type,
        x: Place,
    ) -> Place {
        self.unary(Op::unary_integer(operation, ty), x)
    }

    /// The result, if both operands are constants. A fault is left for the program to meet.
    fn evaluated(&mut self, op: Op, left: Place, right: Place) -> Option<Place> {
        let bits = op.evaluate(self.constant_at(left)?, self.constant_at(right)?).ok()?;
        Some(self.constant(op.result_type()?, bits))
    }

    /// A simpler form of `op(constant, x)`.
    fn with_constant_on_left(&mut self, op: Op, constant: Place, x: Place) -> Option<Place> {
        use IntegerOp::*;
        let ty = op.first_operand_type();
        let is_zero = self.constant_at(constant) == Some(0);
        match op.kind() {
            _ if op.is_commutative() => Some(self.binary(op, x, constant)),
            Kind::Integer(Sub) if is_zero => Some(self.integer_unary(Neg, ty, x)),
            Kind::Integer(Shl | Shr | ShrU) if is_zero => Some(constant),
            Kind::Compare(relation) => {
                let condition = Condition { relation, ty, left: constant, right: x };
                Some(self.comparison(condition.mirrored()))
            }
            _ => None,
        }
    }

    /// A simpler form of `op(x, k)`, for a constant `k`.
    fn with_constant_on_right(&mut self, op: Op, x: Place, k: i64) -> Option<Place> {
        let ty = op.first_operand_type();
        match op.kind() {
            Kind::Integer(operation) => self
                .by_constant_alone(operation, ty, x, k)
                .or_else(|| self.merged_with_operand(operation, ty, x, k)),
            Kind::Compare(relation) if ty.is_integer() && k == 0 => {
                self.compared_with_zero(relation, x)
            }
            _ => None,
        }
    }

    /// The identities of `operation(x, k)` that hold whatever `x` is.
    fn by_constant_alone(
        &mut self,
        operation: IntegerOp,
        ty: Type,
        x: Place,
        k: i64,
    ) -> Option<Place> {
        use IntegerOp::*;
        let distance = ty.shift_distance(k);
        let is_power_of_two = ty.unsigned(k).count_ones() == 1;
        Some(match (operation, k) {
            (Add | Sub | Or | Xor | Shl | Shr | ShrU | Rotl | Rotr, 0)
            | (Mul | Div | DivU, 1)
            | (And, -1) => x,
            (Mul | And, 0) | (Or, -1) => self.constant(ty, k),
            (Xor, -1) => self.integer_unary(Not, ty, x),
            (Mul, -1) => self.integer_unary(Neg, ty, x),
            (Sub, _) => self.integer_binary(Add, ty, x, k.wrapping_neg()),
            (Shl | Shr | ShrU | Rotl | Rotr, _) if distance != k => {
                self.integer_binary(operation, ty, x, distance)
            }
            (DivU, _) if is_power_of_two => {
                self.integer_binary(ShrU, ty, x, k.trailing_zeros().into())
            }
            (RemU, _) if is_power_of_two => self.integer_binary(And, ty, x, k.wrapping_sub(1)),
            _ => return None,
        })
    }

    /// The identities of `operation(x, k)` that depend on the operator of `x`.
    fn merged_with_operand(
        &mut self,
        operation: IntegerOp,
        ty: Type,
        x: Place,
        k: i64,
    ) -> Option<Place> {
        use IntegerOp::*;
        let inner = self.nodes[x];
        let is_repeated = inner.op.kind() == Kind::Integer(operation);
        match operation {
            // These are associative: `(y + j) + k` is `y + (j + k)`.
            Add | Mul | And | Or | Xor if is_repeated => {
                let combined = operation.apply(ty, self.constant_at(inner.right())?, k).ok()?;
                Some(self.integer_binary(operation, ty, inner.left(), combined))
            }
            Shl | Shr | ShrU if is_repeated => {
                let distance = self.constant_at(inner.right())? + k;
                Some(self.long_shift(operation, ty, inner.left(), distance))
            }
            Add => self.displaced_address(inner, ty, k),
            And if self.possible_bits(inner) & !k == 0 => Some(x),
            Xor if k == 1 => self.negated_comparison(inner),
            _ => None,
        }
    }

    /// Shifts `x` by a distance that may reach its width, where a shift's count would wrap.
    fn long_shift(&mut self, shift: IntegerOp, ty: Type, x: Place, distance: i64) -> Place {
        let longest = i64::from(ty.width()) - 1;
        if distance <= longest {
            self.integer_binary(shift, ty, x, distance)
        } else if shift == IntegerOp::Shr {
            // Only copies of the sign bit remain.
            self.integer_binary(shift, ty, x, longest)
        } else {
            self.constant(ty, 0)
        }
    }

    /// Adds `k` to the offset of a node, if it is the address of a symbol or a slot.
    fn displaced_address(&mut self, address: Node, ty: Type, k: i64) -> Option<Place> {
        if !matches!(address.op.kind(), Kind::Symbol | Kind::Slot) {
            return None;
        }
        let SymbolOffset { symbol: Symbol(number), offset } = address.payload();
        let offset = i64::from(offset).wrapping_add(k);
        is_near(ty, offset).then(|| self.address(address.op, number, offset))
    }

    /// The bits that a node's operator lets it have set.
    pub(in crate::ir) fn possible_bits(&self, node: Node) -> i64 {
        const ALL_BITS: i64 = -1;
        match node.op {
            Op::Load8U => 0xff,
            Op::Load16U | Op::UnalignedLoad16U | Op::WidenU => 0xffff,
            Op::U32ToI64 => 0xffff_ffff,
            Op::ShrU => match self.constant_at(node.right()) {
                Some(distance) => 0xffff_ffff >> distance,
                None => ALL_BITS,
            },
            op if matches!(op.kind(), Kind::Compare(_)) => 1,
            _ => ALL_BITS,
        }
    }

    /// A simpler form of the comparison of the integer `x` with 0.
    fn compared_with_zero(&mut self, relation: Relation, x: Place) -> Option<Place> {
        let inner = self.nodes[x];
        match relation {
            // `a ^ b` is 0 exactly if `a` equals `b`.
            Relation::Eq | Relation::Ne if inner.op == Op::Xor => {
                let op = Op::comparison(relation, Type::I32);
                Some(self.binary(op, inner.left(), inner.right()))
            }
            // A comparison gives 0 or 1 already.
            Relation::Ne if matches!(inner.op.kind(), Kind::Compare(_)) => Some(x),
            Relation::Eq => self.negated_comparison(inner),
            _ => None,
        }
    }

    /// The opposite of a node, if it compares integers. Comparisons of floats have no opposites:
    /// both `a < b` and `a >= b` are false of a NaN.
    fn negated_comparison(&mut self, node: Node) -> Option<Place> {
        let condition = Condition::of(node).filter(|condition| condition.ty.is_integer())?;
        Some(self.comparison(Condition { relation: condition.relation.negated(), ..condition }))
    }
}

/// Whether a symbol or a slot can carry this offset. Narrow addresses wrap, so they can carry any.
/// A wide one stays within the 2 GiB that machines reach from their program counter.
fn is_near(ty: Type, offset: i64) -> bool {
    ty != Type::I64 || offset.unsigned_abs() < 1 << 29
}

/// The operand of `inner` that comes back if `outer` is applied to it.
fn undone(outer: Op, inner: Node) -> Option<Place> {
    let is_own_inverse = matches!(outer.kind(), Kind::Integer(IntegerOp::Neg | IntegerOp::Not));
    match (outer, inner.op) {
        _ if is_own_inverse && inner.op == outer => Some(inner.left()),
        (Op::Narrow, Op::Widen | Op::WidenU)
        | (Op::I64ToI32, Op::I32ToI64 | Op::U32ToI64)
        | (Op::F64Bits, Op::F64FromI64Bits)
        | (Op::F64FromI64Bits, Op::F64Bits)
        | (Op::F32Bits, Op::F32FromBits)
        | (Op::F32FromBits, Op::F32Bits)
        | (Op::F64HighBits, Op::F64FromBits) => Some(inner.left()),
        (Op::F64LowBits, Op::F64FromBits) => Some(inner.right()),
        _ => None,
    }
}

/// Terminators.
impl Draft {
    pub(in crate::ir) fn jump(&mut self, to: Block) {
        self.add_statement(Node::with_payload(Op::Jump, to, &[]));
    }

    /// Ends the block with a switch, or with a jump if it is known where the switch goes.
    pub(in crate::ir) fn switch(&mut self, op: Op, index: Place, cases: Cases) {
        if let Some(k) = self.constant_at(index) {
            self.jump(cases.target(op.first_operand_type(), k));
        } else if cases.blocks.iter().all(|&block| block == cases.default) {
            self.jump(cases.default);
        } else {
            let table = self.function.tables.push(cases);
            self.add_statement(Node::with_payload(op, table, &[index]));
        }
    }

    /// Ends the block with a branch, or with a jump if it is known where the branch goes.
    pub(in crate::ir) fn branch(&mut self, op: Op, operands: [Place; 2], targets: Targets) {
        self.add_statement(self.simplest_branch(op, operands, targets));
    }

    /// The branch or the jump that does what this branch does.
    pub(in crate::ir) fn simplest_branch(
        &self,
        op: Op,
        operands: [Place; 2],
        mut targets: Targets,
    ) -> Node {
        let jump = |to: Block| Node::with_payload(Op::Jump, to, &[]);
        if targets.then == targets.otherwise {
            return jump(targets.then);
        }
        let mut condition = Condition::of(Node::new(op, &operands)).expect("`op` is a branch");

        // This is a loop, since a front end may test the result of a test to any depth.
        loop {
            let Condition { relation, ty, left, right } = condition;
            match (self.constant_at(left), self.constant_at(right)) {
                (Some(left), Some(right)) => {
                    let holds = relation.holds(ty, left, right);
                    return jump(if holds { targets.then } else { targets.otherwise });
                }
                (Some(_), None) => condition = condition.mirrored(),
                (None, Some(0)) if matches!(relation, Relation::Eq | Relation::Ne) => {
                    let inner = self.nodes[left];
                    if let Some(inner_condition) = Condition::of(inner) {
                        // Swapping the targets is right for floats too, unlike negating.
                        if relation == Relation::Eq {
                            targets = targets.swapped();
                        }
                        condition = inner_condition;
                    } else if inner.op == Op::Xor {
                        condition =
                            Condition { left: inner.left(), right: inner.right(), ..condition };
                    } else {
                        break;
                    }
                }
                _ => break,
            }
        }
        let op = Op::branch(condition.relation, condition.ty);
        Node::with_payload(op, targets, &[condition.left, condition.right])
    }
}

#[cfg(test)]
mod tests {
    use crate::ir::Module;
    use alloc::format;
    use alloc::string::{String, ToString};

    /// The first statement of a body, after folding.
    fn folded(body: &str) -> String {
        let text = format!("burg_ir 1 function f(v0: i32, v1: i32, v2: f64) -> i32 {{ {body} }}");
        let printed = text.parse::<Module>().unwrap().to_string();
        printed.lines().find_map(|line| line.strip_prefix("    ")).unwrap().into()
    }

    #[test]
    fn expressions_take_their_simplest_shape() {
        for (expression, expected) in [
            ("Sub(Add(3, v0), 3)", "v0"),
            ("Sub(0, Mul(v0, -1))", "v0"),
            ("Lt(5, v0)", "Gt(v0, 5)"),
            ("RemU(DivU(v0, 4), 8)", "And(ShrU(v0, 2), 7)"),
            ("Shl(Shl(v0, 20), 12)", "0"),
            ("Shr(Shr(v0, 20), 12)", "Shr(v0, 31)"),
            ("And(Load8U(v0), 255)", "Load8U(v0)"),
            ("Add(Symbol(f, 4), -12)", "Symbol(f, -8)"),
            ("Eq(Xor(v0, v1), 0)", "Eq(v0, v1)"),
            ("Eq(Lt(v0, v1), 0)", "Ge(v0, v1)"),
            ("Eq(LtF64(v2, 1.0), 0)", "Eq(LtF64(v2, 1.0), 0)"),
        ] {
            assert_eq!(folded(&format!("Return({expression})")), format!("Return({expected})"));
        }
    }

    #[test]
    fn a_branch_takes_in_the_comparison_that_it_tests() {
        for (branch, expected) in [
            ("BranchNe(0, Lt(v0, v1))", "BranchLt(v0, v1) -> b1 else b2"),
            ("BranchEq(LtF64(v2, 1.0), 0)", "BranchLtF64(v2, 1.0) -> b2 else b1"),
            ("BranchEq(Xor(v0, v1), 0)", "BranchEq(v0, v1) -> b1 else b2"),
            ("BranchLt(1, 2)", "Jump(b1)"),
        ] {
            let body = format!("{branch} -> yes else no  yes: Return(1)  no: Return(0)");
            assert_eq!(folded(&body), expected);
        }
    }
}
