//! Checks that a request fits the draft. The folder and the draft itself assume that it does.

use super::draft::Draft;
use super::node::{Place, Value};
use crate::ir::error::Cause;
use crate::ir::kinds::Family;
use crate::ir::payload::{Block, Variable};
use crate::ir::signature::Signature;
use crate::ir::table::Op;
use crate::ir::types::Type;
use alloc::vec::Vec;

/// A value that is known to be of the open block.
#[derive(Clone, Copy)]
pub(super) struct CheckedValue {
    pub(super) place: Place,
    pub(super) ty: Type,
}

impl Draft {
    /// Checks that the latest block has its terminator.
    pub(super) fn check_closed(&self) -> Result<(), Cause> {
        match self.open_block() {
            Some(block) => Err(Cause::NoTerminator(block)),
            None => Ok(()),
        }
    }

    /// Checks that a block is of this function. All blocks with lower numbers then are too.
    pub(super) fn check_block(&self, block: Block) -> Result<(), Cause> {
        match self.extents.get(block) {
            Some(_) => Ok(()),
            None => Err(Cause::ForeignBlock(block)),
        }
    }

    pub(super) fn variable_type(&self, variable: Variable) -> Result<Type, Cause> {
        match self.function.variables.get(variable) {
            Some(&ty) => Ok(ty),
            None => Err(Cause::ForeignVariable(variable)),
        }
    }

    /// The type of a value of any block, if its number is that of an expression.
    pub(super) fn type_of(&self, value: Value) -> Option<Type> {
        self.nodes.get(value.place()?)?.op.result_type()
    }

    pub(super) fn check_value(&self, value: Value) -> Result<CheckedValue, Cause> {
        let (Some(place), Some(ty)) = (value.place(), self.type_of(value)) else {
            return Err(Cause::ForeignValue);
        };
        if place < self.block_start {
            return Err(Cause::ValueOutsideBlock);
        }
        Ok(CheckedValue { place, ty })
    }

    /// The place of a value that `op` can take at `position`.
    pub(super) fn check_operand(
        &self,
        op: Op,
        position: usize,
        operand: Value,
    ) -> Result<Place, Cause> {
        let CheckedValue { place, ty } = self.check_value(operand)?;
        let expected = op.operand_type(position, self.layout);
        if ty != expected {
            return Err(Cause::OperandType { op, position, expected, found: ty });
        }
        Ok(place)
    }

    /// Checks an operator that the front end named, and returns the places of its operands.
    pub(super) fn check_application<const ARITY: usize>(
        &self,
        op: Op,
        family: Family,
        operands: [Value; ARITY],
    ) -> Result<[Place; ARITY], Cause> {
        if op.kind().family() != Some(family) {
            return Err(Cause::WrongFamily { op, expected: family });
        }
        if op.operand_types().len() != ARITY {
            return Err(Cause::OperandCount { op, found: ARITY });
        }
        self.check_operands(op, operands)
    }

    /// The places of all of an operator's operands, if it can take them.
    pub(super) fn check_operands<const ARITY: usize>(
        &self,
        op: Op,
        operands: [Value; ARITY],
    ) -> Result<[Place; ARITY], Cause> {
        let mut places = [Place::FIRST; ARITY];
        for (position, operand) in operands.into_iter().enumerate() {
            places[position] = self.check_operand(op, position, operand)?;
        }
        Ok(places)
    }

    /// The signature that a call with these arguments and results implies.
    pub(super) fn signature_of_call(
        &self,
        arguments: &[Value],
        results: &[Variable],
    ) -> Result<Signature, Cause> {
        let mut parameter_types = Vec::with_capacity(arguments.len());
        for &argument in arguments {
            parameter_types.push(self.check_value(argument)?.ty);
        }
        let mut result_types = Vec::with_capacity(results.len());
        for &result in results {
            result_types.push(self.variable_type(result)?);
        }
        Ok(Signature::new(parameter_types, result_types))
    }
}
