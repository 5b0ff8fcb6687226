//! Turns a draft into a function: drops what is unused, pins what must not move, sorts the rest.
//!
//! A selector may evaluate a node at any root that uses it, and more than once. A node whose value
//! or effect that would change is *pinned*: a new variable is assigned at the node's own place, and
//! its users read the variable.

use super::draft::{Draft, Node, Place};
use super::error::require;
use super::function::successors;
use super::kinds::Kind;
use super::{Block, Error, Function, Op, Targets, Variable};
use crate::{NodeId, Payload};
use alloc::vec;
use alloc::vec::Vec;

const UNREACHED: Block = Block(u32::MAX);
const NOT_COPIED: NodeId = NodeId(u32::MAX);

pub(super) fn finish(mut draft: Draft) -> Result<Function, Error> {
    let numbers = number_reachable_blocks(&mut draft)?;
    let pinned = find_pinned(&draft);
    let mut function = Function {
        signature: core::mem::take(&mut draft.function.signature),
        variables: core::mem::take(&mut draft.function.variables),
        slots: core::mem::take(&mut draft.function.slots),
        ..Function::default()
    };
    let mut copier = Copier { copies: vec![NOT_COPIED; draft.nodes.len()], stack: Vec::new() };
    for at in 0..draft.begun.len() {
        for place in draft.blocks[draft.begun[at].index()].clone() {
            let mut node = draft.node(place);
            match node.op.result_type() {
                None => node.payload = renumber(node, &numbers, &mut draft, &mut function),
                Some(ty) if pinned[place as usize] => {
                    let variable = Variable(function.variables.len() as u32);
                    function.variables.push(ty);
                    node = Node::new(ty.version_of(Op::Set), variable, &[place]);
                    copier.root(node, &draft, &mut function);
                    draft.nodes[place as usize] = Node::new(ty.version_of(Op::Get), variable, &[]);
                    copier.copies[place as usize] = NOT_COPIED;
                    continue;
                }
                Some(_) => continue,
            }
            copier.root(node, &draft, &mut function);
        }
        function.block_ends.push(function.roots.len() as u32);
    }
    Ok(function)
}

/// Leaves only reachable blocks in `draft.begun`, and returns each block's position there.
fn number_reachable_blocks(draft: &mut Draft) -> Result<Vec<Block>, Error> {
    let mut numbers = vec![UNREACHED; draft.blocks.len()];
    let mut pending = vec![Block(0)];
    while let Some(block) = pending.pop() {
        if core::mem::replace(&mut numbers[block.index()], block) == UNREACHED {
            let places = &draft.blocks[block.index()];
            require!(!places.is_empty(), "block {} is jumped to but never begun", block.0);
            let last = draft.node(places.end - 1);
            pending.extend(successors(last.op, last.payload, &draft.function.tables));
        }
    }
    draft.begun.retain(|block| numbers[block.index()] != UNREACHED);
    for (number, block) in draft.begun.iter().enumerate() {
        numbers[block.index()] = Block(number as u32);
    }
    Ok(numbers)
}

/// Goes backwards, so that a node's last use and the next effect that clobbers it are both known.
fn find_pinned(draft: &Draft) -> Vec<bool> {
    let mut pinned = vec![false; draft.nodes.len()];
    let mut last_use: Vec<Place> = vec![0; draft.nodes.len()];
    let mut next_assignment = vec![Place::MAX; draft.function.variables.len()];
    let mut next_store = Place::MAX;
    let blocks = draft.begun.iter().map(|block| draft.blocks[block.index()].clone());
    for place in blocks.flatten().rev() {
        let (node, used) = (draft.node(place), last_use[place as usize]);
        let mut pin = false;
        match node.op.kind() {
            Kind::Set => next_assignment[node.payload as usize] = place,
            Kind::Store => next_store = place,
            Kind::Call => {
                next_store = place;
                for result in &draft.function.calls[node.payload as usize].results {
                    next_assignment[result.index()] = place;
                }
            }
            _ if draft.has_effect(node) => {
                pin = used != place + 1 || draft.node(used).op.kind() != Kind::Set;
            }
            Kind::Get => pin = next_assignment[node.payload as usize] < used,
            Kind::Load => pin = next_store < used,
            _ => {}
        }
        pinned[place as usize] = pin;
        let evaluated = if pin || node.op.result_type().is_none() { place } else { used };
        for &operand in node.operands() {
            last_use[operand as usize] = last_use[operand as usize].max(evaluated);
        }
    }
    pinned
}

/// A statement's payload in the finished function, to which its call or its table moves.
fn renumber(node: Node, numbers: &[Block], draft: &mut Draft, function: &mut Function) -> i64 {
    let number = |block: Block| numbers[block.index()];
    match node.op.kind() {
        Kind::Jump => number(Block::unpack(node.payload)).pack(),
        Kind::Branch => {
            let Targets { then, otherwise } = Targets::unpack(node.payload);
            Targets { then: number(then), otherwise: number(otherwise) }.pack()
        }
        Kind::Switch => {
            let mut cases = draft.function.tables[node.payload as usize].clone();
            cases.default = number(cases.default);
            cases.blocks.iter_mut().for_each(|block| *block = number(*block));
            function.tables.push(cases);
            function.tables.len() as i64 - 1
        }
        Kind::Call => {
            let call = &mut draft.function.calls[node.payload as usize];
            function.calls.push(super::Call {
                callee: call.callee,
                signature: core::mem::take(&mut call.signature),
                results: core::mem::take(&mut call.results),
            });
            function.calls.len() as i64 - 1
        }
        _ => node.payload,
    }
}

/// Copies nodes into the arena in depth-first postorder.
struct Copier {
    copies: Vec<NodeId>,
    stack: Vec<Place>,
}

impl Copier {
    fn root(&mut self, root: Node, draft: &Draft, function: &mut Function) {
        loop {
            let node = self.stack.last().map_or(root, |&place| draft.node(place));
            let operands = node.operands();
            if let Some(&next) = operands.iter().find(|&&at| self.copies[at as usize] == NOT_COPIED)
            {
                self.stack.push(next);
                continue;
            }
            let copied = node.operands.map(|at| self.copies[at as usize]);
            let copy = function.dag.push_with(node.op, node.payload, &copied[..operands.len()]);
            let copy = copy.expect("the builder checks arities and limits the number of nodes");
            match self.stack.pop() {
                Some(place) => self.copies[place as usize] = copy,
                None => return function.roots.push(copy),
            }
        }
    }
}
