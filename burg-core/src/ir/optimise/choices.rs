//! Simplifies a `Select` that has a constant to choose from.

use super::Lacks;
use super::writer::{Parts, Writer};
use crate::ir::build::node::Place;
use crate::ir::evaluate::IntegerOp::{Add, And, Or};
use crate::ir::evaluate::Relation;
use crate::ir::kinds::Kind;
use crate::ir::{Op, Type};

impl Writer<'_> {
    /// A simpler form of a choice whose condition is not known, if it has one.
    pub(super) fn simplified_choice(
        &mut self,
        select: Op,
        [condition, then, otherwise]: [Parts; 3],
    ) -> Result<Option<Parts>, Lacks> {
        if !self.machine.simplifies {
            return Ok(None);
        }
        if self.is_split(select.operand_types()[1]) {
            return self.masked(condition.low(), then, otherwise);
        }
        // A conditional move overwrites its last operand, so a constant there would need a copy.
        let test = self.graph.node(condition.low());
        let should_turn = self.known(otherwise).is_some() && self.known(then).is_none();
        match (test.op.kind(), test.op.operand_types()) {
            (Kind::Compare(relation), &[ty, _]) if should_turn && ty.is_integer() => {
                let compared = [test.left(), test.right()].map(Parts::One);
                let opposite = self.apply(Op::comparison(relation.negated(), ty), &compared)?;
                self.apply(select, &[opposite, otherwise, then]).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// A choice between a pair and 0 takes one mask, in place of two conditional moves.
    fn masked(
        &mut self,
        condition: Place,
        then: Parts,
        otherwise: Parts,
    ) -> Result<Option<Parts>, Lacks> {
        let word = Type::I32;
        let mask = match (self.known(then), self.known(otherwise)) {
            _ if !self.is_truth(condition) => return Ok(None),
            (Some(0), _) => self.with(Add, word, Parts::One(condition), -1)?,
            (_, Some(0)) => match self.denied(condition) {
                Some(truth) => self.with(Add, word, Parts::One(truth), -1)?,
                None => self.apply(Op::Neg, &[Parts::One(condition)])?,
            },
            _ => return Ok(None),
        };
        let value = if self.known(then) == Some(0) { otherwise } else { then };
        let mask = Parts::Two { high: mask.low(), low: mask.low() };
        self.integer(And, Type::I64, value, mask).map(Some)
    }

    /// Whether a value is sure to be 0 or 1, as the comparison of two pairs is.
    fn is_truth(&self, value: Place) -> bool {
        let is_comparison =
            |&place: &Place| matches!(self.graph.node(place).op.kind(), Kind::Compare(_));
        let node = self.graph.node(value);
        is_comparison(&value)
            || node.op.kind() == Kind::Integer(Or) && node.operands().iter().all(is_comparison)
    }

    /// The truth of which this value is the opposite.
    fn denied(&self, value: Place) -> Option<Place> {
        let node = self.graph.node(value);
        let is_zero_test = node.op == Op::comparison(Relation::Eq, Type::I32)
            && self.graph.draft.constant_at(node.right()) == Some(0);
        is_zero_test.then(|| node.left()).filter(|&tested| self.is_truth(tested))
    }
}
