//! Where the arguments of a call go.

use crate::target::word_bytes;
use crate::{Instruction, Operand, Reg, Target};
use burg::ir::{Signature, Type};

/// A register, or an offset in bytes among the arguments on the stack.
#[derive(Clone, Copy)]
pub(crate) enum Spot {
    Register(Reg),
    Stack(u32),
}

/// Where one argument goes.
#[derive(Clone, Copy)]
pub(crate) enum Placement {
    /// As a value of its own type.
    Whole(Spot),
    /// It is a float, and its bits go as one integer.
    Bits(Spot),
    /// It is an `f64`, and its bits go as two.
    Halves { high: Spot, low: Spot },
    /// In the word that [`MemoryResults`](crate::MemoryResults) names.
    ResultAddress,
}

/// What decides the places of a call's arguments, beside their types.
#[derive(Clone, Copy)]
pub(crate) struct Passing {
    fixed_parameters: Option<usize>,
    pub(crate) result_bytes: Option<u32>,
}

impl Passing {
    pub(crate) fn of(signature: &Signature) -> Self {
        Self { fixed_parameters: signature.fixed_parameters, result_bytes: signature.result_bytes }
    }

    /// Reads the operands that [`operands`](Self::operands) gave to a call.
    pub(crate) fn of_call<O>(call: &Instruction<O>) -> Self {
        let number = |at: usize| {
            if let Operand::Number(number) = call.operands[at] {
                Some(number.cast_unsigned())
            } else {
                None
            }
        };
        Self { fixed_parameters: number(1).map(|count| count as usize), result_bytes: number(2) }
    }

    /// The operands of a call of `callee`.
    pub(crate) fn operands(self, callee: Operand) -> (Operand, Operand, Operand) {
        let fixed =
            self.fixed_parameters.map_or(Operand::None, |count| Operand::Number(count as i32));
        let result =
            self.result_bytes.map_or(Operand::None, |size| Operand::Number(size.cast_signed()));
        (callee, fixed, result)
    }

    /// Starts to place arguments, whose first words are in these registers.
    pub(crate) fn placer<T: Target>(self, registers: &'static [Reg]) -> Placer {
        let convention = T::CONVENTION;
        Placer {
            passing: self,
            registers,
            // A variadic callee looks for all of its arguments among the words.
            leading_floats: if self.fixed_parameters.is_some() {
                &[]
            } else {
                convention.leading_floats
            },
            floats: convention.float_arguments,
            placed: 0,
            words: 0,
            stack_bytes: if convention.reserves_words {
                word_bytes::<T>() * registers.len() as u32
            } else {
                0
            },
        }
    }
}

/// Places a call's arguments, one after the other.
pub(crate) struct Placer {
    passing: Passing,
    registers: &'static [Reg],
    /// The floating-point registers that are still free.
    leading_floats: &'static [Reg],
    floats: &'static [Reg],
    /// How many arguments and how many words have been placed.
    placed: usize,
    words: usize,
    /// The room that they take on the stack.
    pub(crate) stack_bytes: u32,
}

impl Placer {
    pub(crate) fn place<T: Target>(&mut self, ty: Type) -> Placement {
        let (convention, position) = (T::CONVENTION, self.placed);
        self.placed += 1;
        if position == 0
            && self.passing.result_bytes.is_some()
            && T::HELPERS.memory_results.is_some()
        {
            return Placement::ResultAddress;
        }
        if ty.is_integer() {
            self.leading_floats = &[];
            return Placement::Whole(self.word::<T>());
        }
        let is_further = self.passing.fixed_parameters.is_some_and(|fixed| position >= fixed);
        if !(is_further && convention.floats_fall_back_on_words)
            && let Some(&reg) = self.floats.split_off_first()
        {
            return Placement::Whole(Spot::Register(reg));
        }
        if !convention.float_arguments.is_empty() && !convention.floats_fall_back_on_words {
            return Placement::Whole(self.stack((ty.width() / 8).max(word_bytes::<T>())));
        }
        let placement = self.float_in_words::<T>(ty);
        self.leading_floats
            .split_off_first()
            .map_or(placement, |&reg| Placement::Whole(Spot::Register(reg)))
    }

    fn float_in_words<T: Target>(&mut self, ty: Type) -> Placement {
        if ty.width() <= 8 * word_bytes::<T>() {
            return match self.word::<T>() {
                spot @ Spot::Stack(_) => Placement::Whole(spot),
                spot => Placement::Bits(spot),
            };
        }
        if T::CONVENTION.aligns_doubles && self.words % 2 == 1 {
            self.word::<T>();
        }
        match [self.word::<T>(), self.word::<T>()] {
            [first @ Spot::Stack(_), _] if T::CONVENTION.aligns_doubles => Placement::Whole(first),
            [low, high] if T::LAYOUT.is_little_endian() => Placement::Halves { high, low },
            [high, low] => Placement::Halves { high, low },
        }
    }

    fn word<T: Target>(&mut self) -> Spot {
        self.words += 1;
        match self.registers.get(self.words - 1) {
            Some(&reg) => Spot::Register(reg),
            None => self.stack(word_bytes::<T>()),
        }
    }

    fn stack(&mut self, bytes: u32) -> Spot {
        self.stack_bytes += bytes;
        Spot::Stack(self.stack_bytes - bytes)
    }
}
