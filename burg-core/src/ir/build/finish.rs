//! Turns a draft into a function.
//!
//! The reachable blocks are renumbered in the order in which they were begun. Their statements are
//! then copied in order, each after those of its operands that have no copy yet. That puts the
//! arena in depth-first postorder, and leaves behind every node that nothing uses.

use super::draft::{Draft, Extent};
use super::node::{Node, Place};
use super::pin::find_pinned;
use crate::ids::IdVec;
use crate::ir::error::Cause;
use crate::ir::function::{Call, Cases, Function, successors};
use crate::ir::kinds::Kind;
use crate::ir::payload::{Block, CallSite, JumpTable, Targets};
use crate::ir::table::Op;
use crate::{NodeId, Payload};
use alloc::vec;
use alloc::vec::Vec;
use core::mem::take;

pub(in crate::ir) fn finish(mut draft: Draft) -> Result<Function, Cause> {
    let reachable = find_reachable(&draft)?;
    let mut new_numbers = IdVec::filled(None, draft.extents.len());
    let mut extents: IdVec<Block, Extent> = IdVec::new();
    for &block in &draft.begun {
        if let Some(extent) = reachable[block] {
            new_numbers[block] = Some(extents.push(extent));
        }
    }
    let is_pinned = find_pinned(&draft, extents.iter().flat_map(|extent| extent.places()));

    let function = Function {
        signature: take(&mut draft.function.signature),
        variables: take(&mut draft.function.variables),
        slots: take(&mut draft.function.slots),
        ..Function::default()
    };
    let copies = IdVec::filled(None, draft.nodes.len());
    let mut copier = Copier { draft, function, new_numbers, copies, waiting: Vec::new() };
    for extent in extents {
        copier.copy_block(extent, &is_pinned);
    }
    Ok(copier.function)
}

/// The extent of each block that can be reached from the entry.
fn find_reachable(draft: &Draft) -> Result<IdVec<Block, Option<Extent>>, Cause> {
    let mut reachable = IdVec::filled(None, draft.extents.len());
    let mut pending = vec![Block::ENTRY];
    while let Some(block) = pending.pop() {
        if reachable[block].is_some() {
            continue;
        }
        let Some(extent) = draft.extents[block] else { return Err(Cause::NeverBegun(block)) };
        reachable[block] = Some(extent);
        let last = draft.nodes[extent.terminator];
        pending.extend(successors(last.op, last.packed_payload, &draft.function.tables));
    }
    Ok(reachable)
}

struct Copier {
    draft: Draft,
    /// The function so far.
    function: Function,
    /// The number in the function of each reachable block of the draft.
    new_numbers: IdVec<Block, Option<Block>>,
    /// The copy of each node that has one.
    copies: IdVec<Place, Option<NodeId>>,
    /// The nodes that wait for their operands' copies. Each is an operand of the one before.
    waiting: Vec<Place>,
}

impl Copier {
    fn copy_block(&mut self, extent: Extent, is_pinned: &IdVec<Place, bool>) {
        for place in extent.places() {
            let mut node = self.draft.nodes[place];
            if node.op.is_statement() {
                node.packed_payload = self.renumbered_payload(node);
                self.copy_root(node);
            } else if is_pinned[place] {
                self.pin(place);
            }
        }
        self.function.block_ends.push(self.function.roots.len());
    }

    /// Assigns a node to a new variable now, and lets its users read that variable in its stead.
    fn pin(&mut self, place: Place) {
        let ty = self.draft.nodes[place].op.result_type().expect("statements are never pinned");
        let variable = self.function.variables.push(ty);
        self.copy_root(Node::with_payload(Op::set(ty), variable, &[place]));
        self.draft.nodes[place] = Node::with_payload(Op::get(ty), variable, &[]);
        self.copies[place] = None;
    }

    /// A statement's packed payload in the function. Its call or its jump table moves there too.
    fn renumbered_payload(&mut self, statement: Node) -> i64 {
        let renumber = |block: Block| {
            self.new_numbers[block].expect("a reachable block's target is reachable")
        };
        match statement.op.kind() {
            Kind::Jump => renumber(statement.payload()).pack(),
            Kind::Branch(_) => {
                let Targets { then, otherwise } = statement.payload();
                Targets { then: renumber(then), otherwise: renumber(otherwise) }.pack()
            }
            Kind::Switch => {
                let cases = &self.draft.function.tables[statement.payload::<JumpTable>()];
                let blocks = cases.blocks.iter().copied().map(renumber).collect();
                let default = renumber(cases.default);
                self.function.tables.push(Cases { blocks, default }).pack()
            }
            Kind::Call => {
                let call = &mut self.draft.function.calls[statement.payload::<CallSite>()];
                let signature = take(&mut call.signature);
                let results = take(&mut call.results);
                self.function.calls.push(Call { callee: call.callee, signature, results }).pack()
            }
            _ => statement.packed_payload,
        }
    }

    fn copy_root(&mut self, root: Node) {
        for &operand in root.operands() {
            self.copy_expression(operand);
        }
        let copy = self.append(root);
        self.function.roots.push(copy);
    }

    /// Gives a node a copy, unless it has one. It keeps its own stack, since expressions nest to
    /// any depth.
    fn copy_expression(&mut self, top: Place) {
        if self.copies[top].is_none() {
            self.waiting.push(top);
        }
        while let Some(&place) = self.waiting.last() {
            let node = self.draft.nodes[place];
            match node.operands().iter().find(|&&operand| self.copies[operand].is_none()) {
                Some(&operand) => self.waiting.push(operand),
                None => {
                    self.copies[place] = Some(self.append(node));
                    self.waiting.pop();
                }
            }
        }
    }

    /// Adds a node, whose operands all have copies, to the function's arena.
    fn append(&mut self, node: Node) -> NodeId {
        let mut buffer = [NodeId::default(); 3];
        let operands = &mut buffer[..node.operands().len()];
        for (copy, &operand) in operands.iter_mut().zip(node.operands()) {
            *copy = self.copies[operand].expect("operands are copied before their users");
        }
        let appended = self.function.dag.push_with(node.op, node.packed_payload, operands);
        appended.expect("the builder checks arities and limits the number of nodes")
    }
}
