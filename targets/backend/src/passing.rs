//! Where the arguments of a call go.

use crate::{Instruction, Operand, Reg, Target};
use burg::ir::{Signature, Type};

/// Where one argument goes.
#[derive(Clone, Copy)]
pub(crate) enum Placement {
    Float(Reg),
    /// From this word on.
    Words(usize),
    /// In the word that [`MemoryResults`](crate::MemoryResults) names.
    ResultAddress,
}

/// What decides the places of a call's arguments, beside their types.
#[derive(Clone, Copy)]
pub(crate) struct Passing {
    pub(crate) is_variadic: bool,
    pub(crate) result_bytes: Option<u32>,
}

impl Passing {
    pub(crate) fn of(signature: &Signature) -> Self {
        let is_variadic = signature.fixed_parameters.is_some();
        Self { is_variadic, result_bytes: signature.result_bytes }
    }

    /// Reads the operands that [`operands`](Self::operands) gave to a call.
    pub(crate) fn of_call<O>(call: &Instruction<O>) -> Self {
        let [_, variadic, result] = call.operands;
        let result_bytes =
            if let Operand::Number(size) = result { Some(size as u32) } else { None };
        Self { is_variadic: variadic != Operand::None, result_bytes }
    }

    /// The operands of a call of `callee`.
    pub(crate) fn operands(self, callee: Operand) -> (Operand, Operand, Operand) {
        let variadic = if self.is_variadic { Operand::Number(1) } else { Operand::None };
        let result = self.result_bytes.map_or(Operand::None, |size| Operand::Number(size as i32));
        (callee, variadic, result)
    }

    /// The place of each argument, and how many words it and those before it take.
    pub(crate) fn place<T: Target>(
        self,
        types: impl Iterator<Item = Type>,
    ) -> impl Iterator<Item = (Placement, usize)> {
        // A variadic callee looks for all of its arguments among the words.
        let floats = if self.is_variadic { &[] } else { T::CONVENTION.leading_floats };
        let (mut end, mut floats) = (0usize, floats.iter());
        let mut is_apart = self.result_bytes.is_some() && T::HELPERS.memory_results.is_some();
        types.map(move |ty| {
            if core::mem::take(&mut is_apart) {
                return (Placement::ResultAddress, 0);
            }
            let size = if ty == Type::F64 { 2 } else { 1 };
            let start = if T::CONVENTION.aligns_doubles { end.next_multiple_of(size) } else { end };
            end = start + size;
            if !crate::code::is_float(ty) {
                floats = [].iter();
            }
            (floats.next().map_or(Placement::Words(start), |&reg| Placement::Float(reg)), end)
        })
    }
}
