//! Writing the code of a labelled tree.
//!
//! A stored subtree must run early, while all registers are free, but a walk from the root finds
//! it late. So the code is written backwards, and stored subtrees wait until nothing else is left.
//!
//! Registers are used as a stack. A node that is computed into register `r` may overwrite all
//! registers from `r` up, and none below.

use super::code::{Code, Place};
use super::route::{Operand, Route};
use super::tree::Ershov;
use crate::registers::error::RegisterError;
use crate::registers::pool::Pool;
use crate::{Graph, NodeId};
use alloc::vec::Vec;

impl<G: Graph> Ershov<'_, G> {
    /// Code for a machine with this many registers, with the fewest stores. If the root's number
    /// is no more than that, it has none, and uses as many registers as the number says.
    ///
    /// With pairs, the stores are the fewest of any program that finishes one operand before it
    /// starts the next.
    pub fn code(&self, registers: u32) -> Result<Code, RegisterError> {
        let needs = self.needs(registers)?;
        let mut writer = Writer::new(self);
        let mut operands = Vec::new();
        while let Some(target) = writer.next_target() {
            if self.is_leaf(target.node) {
                writer.load_leaf(target);
            } else {
                let need = self.route_operands(target.node, registers, &needs, &mut operands);
                debug_assert_eq!(need, Some(needs[target.node]));
                writer.compute(target, &operands);
            }
        }
        debug_assert!(writer.code.registers() <= registers);
        writer.code.temporaries = writer.temporaries.size();
        Ok(writer.code)
    }
}

/// A node, and the registers to compute it into.
#[derive(Clone, Copy)]
struct Target {
    node: NodeId,
    first_register: u32,
    width: u32,
}

/// A node, and the temporary to compute it into.
struct Store {
    node: NodeId,
    temporary: u32,
}

struct Writer<'a, G> {
    tree: &'a Ershov<'a, G>,
    code: Code,
    /// The operands that the code so far expects in registers.
    targets: Vec<Target>,
    /// The operands that the code so far expects in temporaries.
    stores: Vec<Store>,
    temporaries: Pool,
}

impl<'a, G: Graph> Writer<'a, G> {
    fn new(tree: &'a Ershov<'a, G>) -> Self {
        let root =
            Target { node: tree.root, first_register: 0, width: tree.form(tree.root).width() };
        Self {
            tree,
            code: Code::default(),
            targets: Vec::from([root]),
            stores: Vec::new(),
            temporaries: Pool::default(),
        }
    }

    /// The node to write next. If that is the root of a stored subtree, it writes the store.
    fn next_target(&mut self) -> Option<Target> {
        if let Some(target) = self.targets.pop() {
            return Some(target);
        }
        let Store { node, temporary } = self.stores.pop()?;
        let width = self.tree.form(node).width();
        let from = self.code.use_registers(0, width);
        self.code.prepend_store(temporary, from);
        // Seen backwards, a temporary's life ends at its store.
        self.temporaries.give_back(temporary);
        Some(Target { node, first_register: 0, width })
    }

    fn load_leaf(&mut self, target: Target) {
        let to = self.code.use_registers(target.first_register, target.width);
        self.code.prepend_load(to, Place::Leaf(target.node));
    }

    /// Writes a node's instruction and the reloads before it, and notes the operands to compute.
    fn compute(&mut self, target: Target, operands: &[Operand]) {
        let to = self.code.use_registers(target.first_register, target.width);
        let instruction = self.code.prepend_compute(target.node, to, operands.len());
        let with_route = |route| operands.iter().filter(move |operand| operand.route == route);
        let mut first_free = target.first_register;
        for operand in with_route(Route::Kept) {
            let width = operand.demand.held;
            let place = self.code.use_registers(first_free, width);
            self.targets.push(Target { node: operand.node, first_register: first_free, width });
            self.code.set_operand(instruction, operand.position, place);
            first_free += width;
        }
        for operand in with_route(Route::Reloaded) {
            let place = self.code.use_registers(first_free, operand.demand.held);
            let from = self.place_in_memory(operand.node);
            self.code.prepend_load(place, from);
            self.code.set_operand(instruction, operand.position, place);
            first_free += operand.demand.held;
        }
        for operand in with_route(Route::Memory) {
            let place = self.place_in_memory(operand.node);
            self.code.set_operand(instruction, operand.position, place);
        }
    }

    /// Where to read the node from memory. Unless it is a leaf, this has it stored there.
    fn place_in_memory(&mut self, node: NodeId) -> Place {
        if self.tree.is_leaf(node) {
            return Place::Leaf(node);
        }
        let temporary = self.temporaries.take();
        self.stores.push(Store { node, temporary });
        Place::Temporary(temporary)
    }
}

#[cfg(test)]
mod tests {
    use crate::registers::Place::{Leaf, Register, Temporary};
    use crate::registers::{Ershov, Form, Instruction};
    use crate::{Dag, ir::Op};

    #[test]
    fn two_registers_are_one_too_few_for_a_product_of_sums() {
        let mut dag = Dag::new();
        let [a, b, c, d] = [(); 4].map(|()| dag.push(Op::Get, &[]).unwrap());
        let sum = dag.push(Op::Add, &[a, b]).unwrap();
        let difference = dag.push(Op::Sub, &[c, d]).unwrap();
        let product = dag.push(Op::Mul, &[sum, difference]).unwrap();
        let code = Ershov::label(&dag, product, |_| Form::REGISTERS).unwrap().code(2).unwrap();

        let [r0, r1] = [Register(0), Register(1)];
        assert!(code.instructions().eq([
            Instruction::Move { to: r0, from: Leaf(a) },
            Instruction::Move { to: r1, from: Leaf(b) },
            Instruction::Compute { node: sum, to: r0, operands: &[r0, r1] },
            Instruction::Move { to: Temporary(0), from: r0 },
            Instruction::Move { to: r0, from: Leaf(c) },
            Instruction::Move { to: r1, from: Leaf(d) },
            Instruction::Compute { node: difference, to: r0, operands: &[r0, r1] },
            Instruction::Move { to: r1, from: Temporary(0) },
            Instruction::Compute { node: product, to: r0, operands: &[r1, r0] },
        ]));
    }
}
