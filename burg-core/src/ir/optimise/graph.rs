//! A function in SSA form: one draft, whose nodes may be used in any block that theirs dominates.
//!
//! Assignments to the function's own variables have gone. The variables that remain stand for values
//! that no node computes: parameters of the function and of blocks, results of calls, and *held*
//! leaves. A leaf is a constant or an address. It is computed anew in each block that uses it, where
//! it may become part of an instruction, unless it is assigned to a variable to be held.

use crate::ids::{Id, IdVec};
use crate::ir::build::draft::Draft;
use crate::ir::build::node::{Node, Place};
use crate::ir::kinds::Kind;
use crate::ir::{Access, Block, MemoryLayout, Op, Type, Variable};
use alloc::vec::Vec;

/// What is known about a node, beside the node itself.
#[derive(Clone, Copy)]
pub(super) struct Facts {
    /// The block that computes it.
    pub(super) home: Block,
    /// The rank of the first block in which its operands would allow that.
    pub(super) earliest: u32,
    /// Whether the front end assigned it to a variable, and so chose when it is computed.
    pub(super) is_named: bool,
    /// Whether it was assigned to the variable that held its first operand, as a counter's step is.
    pub(super) is_step: bool,
    /// Whether it is a sum that an access can compute at no cost.
    pub(super) is_address_mode: bool,
}

/// Where a variable gets its value.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    /// It is a parameter of the function, or a result of a call.
    Given,
    /// It is this parameter of this block.
    Parameter { block: Block, position: usize },
    /// This statement assigns it.
    Held(Place),
}

/// The values that pass along the edges of one block.
#[derive(Clone, Default)]
pub(super) struct Joints {
    /// The nodes that read its parameters.
    pub(super) parameters: Vec<Place>,
    /// What it gives to the parameters of its only successor.
    pub(super) arguments: Vec<Place>,
    /// Its last statement. It has none if no path leads to it.
    pub(super) terminator: Option<Place>,
}

/// One operand of a node, or one argument of a jump.
#[derive(Clone, Copy)]
pub(super) struct Use {
    pub(super) user: Place,
    pub(super) position: usize,
    pub(super) operand: Place,
}

pub(super) struct Graph {
    pub(super) draft: Draft,
    pub(super) facts: IdVec<Place, Facts>,
    pub(super) origins: IdVec<Variable, Origin>,
    pub(super) blocks: IdVec<Block, Joints>,
}

impl Graph {
    pub(super) fn new(layout: MemoryLayout, blocks: usize) -> Self {
        let blocks = IdVec::filled(Joints::default(), blocks);
        Self { draft: Draft::new(layout), facts: IdVec::new(), origins: IdVec::new(), blocks }
    }

    #[inline]
    pub(super) fn node(&self, place: Place) -> Node {
        self.draft.nodes[place]
    }

    pub(super) fn type_of(&self, place: Place) -> Type {
        self.node(place).op.result_type().expect("only values are asked for their type")
    }

    #[inline]
    pub(super) fn is_leaf(&self, place: Place) -> bool {
        matches!(self.node(place).op.kind(), Kind::Const | Kind::Symbol | Kind::Slot)
    }

    /// Where a node's value comes from, if the node reads a variable.
    #[inline]
    pub(super) fn origin(&self, place: Place) -> Option<Origin> {
        let node = self.node(place);
        (node.op.kind() == Kind::Get).then(|| self.origins[node.payload::<Variable>()])
    }

    /// Whether a node must be evaluated even if nothing uses it.
    pub(super) fn is_needed(&self, place: Place) -> bool {
        let node = self.node(place);
        match node.op.kind() {
            Kind::Set => false,
            Kind::Load(_) => node.payload::<Access>() != Access::Plain,
            _ => node.op.is_statement() || self.draft.has_effect(node),
        }
    }

    /// Gives their facts to the nodes that have been added since the last call.
    pub(super) fn settle(&mut self, home: Block, rank: u32) {
        for index in self.facts.len()..self.draft.nodes.len() {
            let node = self.node(Place::new(index));
            let earliest = match node.op.kind() {
                Kind::Get | Kind::Load(_) => rank,
                _ if self.draft.has_effect(node) => rank,
                _ => node.operands().iter().map(|&it| self.facts[it].earliest).max().unwrap_or(0),
            };
            self.facts.push(Facts {
                home,
                earliest,
                is_named: false,
                is_step: false,
                is_address_mode: false,
            });
            self.draft.is_retired.push(false);
        }
    }

    /// A new variable.
    pub(super) fn variable(&mut self, ty: Type, origin: Origin) -> Variable {
        self.origins.push(origin);
        self.draft.add_variable(ty)
    }

    /// A new node that reads a variable.
    pub(super) fn read(&mut self, variable: Variable) -> Place {
        let op = Op::get(self.draft.function.variables[variable]);
        self.draft.nodes.push(Node::with_payload(op, variable, &[]))
    }

    /// Adds a statement that assigns a leaf to a new variable. The node after it reads that, and is
    /// returned.
    pub(super) fn hold(&mut self, leaf: Place) -> Place {
        let ty = self.type_of(leaf);
        let variable = self.variable(ty, Origin::Held(self.draft.nodes.next_id()));
        self.draft.nodes.push(Node::with_payload(Op::set(ty), variable, &[leaf]));
        self.read(variable)
    }

    /// Whether the user computes this operand itself, wherever the operand's home is.
    #[inline]
    pub(super) fn is_absorbed(&self, at: Use) -> bool {
        at.position == 0
            && self.facts[at.operand].is_address_mode
            && matches!(self.node(at.user).op.kind(), Kind::Load(_) | Kind::Store(_))
    }

    /// Calls `visit` with each value that a node reads, looking through the address that it absorbs.
    /// The arguments of a jump are not among them.
    #[inline]
    pub(super) fn inputs(&self, user: Place, mut visit: impl FnMut(Use)) {
        for (position, &operand) in self.node(user).operands().iter().enumerate() {
            let mut at = Use { user, position, operand };
            if self.is_absorbed(at) {
                // A mode is a sum whose left operand may again be one.
                while self.facts[at.operand].is_address_mode {
                    let sum = self.node(at.operand);
                    if !self.is_leaf(sum.right()) {
                        visit(Use { user: at.operand, position: 1, operand: sum.right() });
                    }
                    at = Use { user: at.operand, position: 0, operand: sum.left() };
                    if !self.is_leaf(sum.right()) {
                        break;
                    }
                }
            }
            visit(at);
        }
    }

    /// Makes a use read another node.
    pub(super) fn redirect(&mut self, at: Use, operand: Place) {
        if self.node(at.user).op == Op::Jump {
            self.blocks[self.facts[at.user].home].arguments[at.position] = operand;
        } else {
            let replace = |position, old| if position == at.position { operand } else { old };
            self.draft.nodes[at.user] = self.node(at.user).map_operands(replace);
        }
    }
}
