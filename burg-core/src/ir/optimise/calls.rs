//! Writes calls, parameters and returns, with only the types that the machine has.
//!
//! Where an `i64` is split, its words are passed in the order in which they would lie in memory.

use super::Lacks;
use super::graph::Origin;
use super::writer::{Parts, Writer};
use crate::ir::build::node::{Node, Place};
use crate::ir::{Call, Op, Signature, Symbol, Type, Variable};
use alloc::vec::Vec;

/// A signature as the machine sees it.
struct Lowered {
    signature: Signature,
    /// For each of the original parameters, its first position in the new signature. An unused word
    /// comes before it if that aligns it.
    positions: Vec<usize>,
}

impl Writer<'_> {
    fn lower(&self, original: &Signature) -> Result<Lowered, Lacks> {
        let mut signature =
            Signature { result_bytes: original.result_bytes, ..Signature::default() };
        let (mut positions, mut words) = (Vec::with_capacity(original.parameters.len()), 0_usize);
        for (position, &ty) in original.parameters.iter().enumerate() {
            self.require(Op::get(self.part_type(ty)))?;
            if original.fixed_parameters == Some(position) {
                signature.fixed_parameters = Some(signature.parameters.len());
            }
            // Conventions that align pairs anywhere do so for all the further arguments of `...`.
            let is_further = signature.fixed_parameters.is_some();
            let aligns =
                self.machine.pairs_align_from.is_some_and(|first| is_further || words >= first);
            if ty.width() == 64 && aligns && words % 2 == 1 {
                words += 1;
                signature.parameters.extend(self.is_split(ty).then_some(Type::I32));
            }
            words += ty.width().div_ceil(32) as usize;
            positions.push(signature.parameters.len());
            signature.parameters.extend(self.part_types(ty));
        }
        if original.fixed_parameters.is_some() {
            signature.fixed_parameters.get_or_insert(signature.parameters.len());
        }
        signature.results = original.results.iter().flat_map(|&ty| self.part_types(ty)).collect();
        if signature.results.len() > 2 {
            return Err(Lacks(Op::ReturnPairI64));
        }
        Ok(Lowered { signature, positions })
    }

    fn part_types(&self, ty: Type) -> impl Iterator<Item = Type> + use<> {
        core::iter::repeat_n(self.part_type(ty), if self.is_split(ty) { 2 } else { 1 })
    }

    /// The parts of a value in the order in which they are passed.
    fn in_order(&self, value: Parts) -> impl Iterator<Item = Place> + use<> {
        match value {
            Parts::Two { high, low } if self.machine.layout.is_little_endian() => {
                Parts::Two { high: low, low: high }.iter()
            }
            _ => value.iter(),
        }
    }

    /// The value of this type that arrives in the first of these variables, or the first two.
    fn receive(&mut self, ty: Type, variables: &[Variable]) -> Result<Parts, Lacks> {
        let first = self.graph.read(variables[0]);
        if self.is_split(ty) {
            let second = self.graph.read(variables[1]);
            let [high, low] = if self.machine.layout.is_little_endian() {
                [second, first]
            } else {
                [first, second]
            };
            Ok(Parts::Two { high, low })
        } else if self.part_type(ty) != ty {
            // Not every convention says what the upper bits of a `short` are.
            self.extend_sign_of_i16(Parts::One(first))
        } else {
            Ok(Parts::One(first))
        }
    }

    fn given(&mut self, types: &[Type]) -> Vec<Variable> {
        types.iter().map(|&ty| self.graph.variable(ty, Origin::Given)).collect()
    }

    /// Starts the function, and returns the values of its parameters.
    pub(super) fn enter(&mut self, original: &Signature) -> Result<Vec<Parts>, Lacks> {
        let Lowered { signature, positions } = self.lower(original)?;
        let variables = self.given(&signature.parameters);
        self.graph.draft.function.signature = signature;
        let parameters = original.parameters.iter().zip(positions);
        parameters.map(|(&ty, position)| self.receive(ty, &variables[position..])).collect()
    }

    /// Calls the function that has this name or this address, and returns its results.
    pub(super) fn call(
        &mut self,
        callee: Option<Symbol>,
        address: Option<Place>,
        original: &Signature,
        arguments: &[Parts],
    ) -> Result<Vec<Parts>, Lacks> {
        let Lowered { signature, positions } = self.lower(original)?;
        let mut passed = Vec::with_capacity(signature.parameters.len());
        for (&argument, position) in arguments.iter().zip(positions) {
            passed.resize_with(position, || self.graph.draft.constant(Type::I32, 0));
            passed.extend(self.in_order(argument));
        }
        for (place, &ty) in passed.into_iter().zip(&signature.parameters) {
            self.statement(Node::new(Op::argument(ty), &[place]))?;
        }
        let variables = self.given(&signature.results);
        let site = self.graph.draft.function.calls.push(Call {
            callee,
            signature,
            results: variables.clone(),
        });
        let op = if address.is_some() { Op::CallIndirect } else { Op::Call };
        self.statement(Node::with_payload(op, site, address.as_slice()))?;
        self.forget();
        let results = original.results.iter().enumerate();
        results.map(|(position, &ty)| self.receive(ty, &variables[position..])).collect()
    }

    /// The statement that returns these results.
    pub(super) fn leave(&self, results: &[Parts]) -> Node {
        let places: Vec<Place> = results.iter().flat_map(|&result| self.in_order(result)).collect();
        Node::new(Op::returning(&self.graph.draft.function.signature.results), &places)
    }
}
