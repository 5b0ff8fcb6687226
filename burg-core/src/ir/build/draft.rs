//! A function under construction: its nodes, in the order in which they were asked for.
//!
//! The meaning of a draft is that of evaluating each node once, at its own place. So a request can
//! reuse an earlier, equal node only if nothing in between may have changed its value:
//!
//! ```text
//! Get(x)       a new node, at place 1
//! Get(x)       place 1 again
//! Set(x, ..)   place 2
//! Get(x)       a new node, at place 3, since place 1 is before the latest assignment to x
//! ```
//!
//! Blocks are built one at a time, so the nodes of each lie together, with its terminator last.

use super::node::{Node, Place};
use super::sharing::SharingTable;
use crate::ids::{Id, IdVec};
use crate::ir::function::Function;
use crate::ir::kinds::Kind;
use crate::ir::payload::{Access, Block, CallSite, Variable};
use crate::ir::types::{MemoryLayout, Type};
use alloc::vec;
use alloc::vec::Vec;

/// The places of a block that has ended.
#[derive(Clone, Copy)]
pub(in crate::ir) struct Extent {
    first: Place,
    pub(in crate::ir) terminator: Place,
}

impl Extent {
    pub(in crate::ir) fn places(self) -> impl DoubleEndedIterator<Item = Place> {
        (self.first.index()..self.terminator.index() + 1).map(Place::new)
    }
}

pub(in crate::ir) struct Draft {
    pub(in crate::ir) nodes: IdVec<Place, Node>,
    /// The signature, and the variables, slots, calls and jump tables so far. It has no nodes.
    pub(in crate::ir) function: Function,
    pub(in crate::ir) layout: MemoryLayout,
    /// Where each block lies, once it has its terminator.
    pub(in crate::ir) extents: IdVec<Block, Option<Extent>>,
    /// The blocks in the order in which they were begun.
    pub(in crate::ir) begun: Vec<Block>,
    /// The place after the latest terminator.
    pub(in crate::ir) block_start: Place,
    /// For each variable, the latest statement that assigned it.
    latest_assignment: IdVec<Variable, Option<Place>>,
    /// The latest statement that may have written memory.
    pub(in crate::ir) latest_write: Option<Place>,
    /// The nodes that may no longer be shared, although they are not before `block_start`. Only the
    /// optimiser, which shares nodes between blocks, has any.
    pub(in crate::ir) is_retired: IdVec<Place, bool>,
    sharing: SharingTable,
}

impl Draft {
    /// A draft whose entry block has been begun.
    pub(in crate::ir) fn new(layout: MemoryLayout) -> Self {
        Self {
            nodes: IdVec::new(),
            function: Function::default(),
            layout,
            extents: IdVec::filled(None, 1),
            begun: vec![Block::ENTRY],
            block_start: Place::FIRST,
            latest_assignment: IdVec::new(),
            latest_write: None,
            is_retired: IdVec::new(),
            sharing: SharingTable::new(),
        }
    }

    pub(in crate::ir) fn add_variable(&mut self, ty: Type) -> Variable {
        self.latest_assignment.push(None);
        self.function.variables.push(ty)
    }

    /// The block that was begun last, if it still lacks its terminator.
    pub(in crate::ir) fn open_block(&self) -> Option<Block> {
        self.begun.last().copied().filter(|&block| self.extents[block].is_none())
    }

    /// The packed value of a node, if it is a constant.
    pub(in crate::ir) fn constant_at(&self, place: Place) -> Option<i64> {
        let node = self.nodes[place];
        (node.op.kind() == Kind::Const).then_some(node.packed_payload)
    }

    /// Whether evaluating an expression's node is itself an effect, as it is for a volatile load
    /// and for a division that may trap.
    pub(in crate::ir) fn has_effect(&self, node: Node) -> bool {
        match node.op.kind() {
            Kind::Load(_) => node.payload::<Access>() == Access::Volatile,
            Kind::Integer(operation) if operation.is_division() => {
                self.constant_at(node.right()).is_none_or(|divisor| divisor == 0)
            }
            _ => false,
        }
    }

    /// Adds a statement to the open block, and notes what it changes.
    pub(in crate::ir) fn add_statement(&mut self, node: Node) {
        debug_assert!(node.op.is_statement());
        let place = self.nodes.push(node);
        note_assignments(node, place, &self.function, &mut self.latest_assignment);
        if node.op.kind().writes_memory() {
            self.latest_write = Some(place);
        }
        if node.op.kind().is_terminator() {
            let block = self.open_block().expect("the builder has checked that a block is open");
            self.extents[block] = Some(Extent { first: self.block_start, terminator: place });
            self.block_start = place.next();
        }
    }

    /// The place of an equal node of this block that still has the same value, or of a new one.
    pub(in crate::ir) fn share(&mut self, node: Node) -> Place {
        debug_assert!(!node.op.is_statement());
        if self.has_effect(node) {
            return self.nodes.push(node);
        }
        let latest_change = match node.op.kind() {
            Kind::Get => self.latest_assignment[node.payload()],
            Kind::Load(_) => self.latest_write,
            _ => None,
        };
        let bucket = self.sharing.bucket(node, &self.nodes, self.block_start);
        match *bucket {
            Some(equal)
                if equal >= self.block_start
                    && Some(equal) > latest_change
                    && self.is_retired.get(equal) != Some(&true) =>
            {
                equal
            }
            _ => *bucket.insert(self.nodes.push(node)),
        }
    }
}

/// Records `place` for each variable that the node there assigns.
pub(in crate::ir) fn note_assignments(
    node: Node,
    place: Place,
    function: &Function,
    assignments: &mut IdVec<Variable, Option<Place>>,
) {
    match node.op.kind() {
        Kind::Set => assignments[node.payload()] = Some(place),
        Kind::Call => {
            for &result in &function.calls[node.payload::<CallSite>()].results {
                assignments[result] = Some(place);
            }
        }
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::table::Op;

    #[test]
    fn a_read_is_shared_until_its_own_variable_is_assigned() {
        let mut draft = Draft::new(MemoryLayout::Big32);
        let x = draft.add_variable(Type::I32);
        let y = draft.add_variable(Type::I32);
        let read_x = Node::with_payload(Op::Get, x, &[]);
        let first_read = draft.share(read_x);

        draft.add_statement(Node::with_payload(Op::Set, y, &[first_read]));
        assert_eq!(draft.share(read_x), first_read);

        draft.add_statement(Node::with_payload(Op::Set, x, &[first_read]));
        let second_read = draft.share(read_x);
        assert_ne!(second_read, first_read);
        assert_eq!(draft.share(read_x), second_read);
    }

    #[test]
    fn sharing_outlasts_the_growth_of_the_table_but_not_the_block() {
        let mut draft = Draft::new(MemoryLayout::Big32);
        let constants = |draft: &mut Draft| {
            Vec::from_iter((0..500).map(|k| draft.share(Node::with_payload(Op::Const, k, &[]))))
        };
        let first_places = constants(&mut draft);
        assert_eq!(constants(&mut draft), first_places);

        draft.add_statement(Node::new(Op::Trap, &[]));
        assert!(constants(&mut draft).iter().all(|&place| place >= draft.block_start));
    }
}
