//! Viewing a function in SSA form.
//!
//! A *root* is a statement of the view. Roots run in order, and other nodes have no place of their
//! own: a selector evaluates a node when it reduces a root that uses it. It may do so again for a
//! later root by *folding* it, which is making it a part of its user's instruction.
//!
//! That is harmless for a pure value. For a load it is right only if no *effect* lies between the
//! load and the last such root. An effect is a statement or a value that is [`Effect::Ordered`],
//! such as a store or a call. Addresses are not compared, so any effect is in the way:
//!
//! ```text
//! v1 = load p          Assign(v1, Load(p))           v1 is pinned, because of the store
//! v2 = load q
//! store v2, p          Store(p, Load(q))             v2 can be folded
//! return v1            Return(Read(v1))
//! ```
//!
//! So one pass from the end finds each value's last root. A value that must not move is *pinned*:
//! a statement assigns it in its place, and its users see a leaf that reads it. A load is also
//! pinned if another block uses it, or if nothing does. One that is not pinned may be folded, and
//! the grammar's costs decide whether it is.

use super::error::{Cause, MOST_INDICES};
use super::{Node, View, ViewError};
use crate::ids::{IdVec, define_id};
use crate::operator::{OperatorInternals, ResultSort};
use crate::{NodeId, Operator};
use alloc::vec::Vec;
use core::ops::Range;

define_id! {
    /// A place in the list of all values and statements, block after block.
    struct Position(u32);
    /// A basic block, in the order in which they were given.
    struct BlockId(u32);
}

/// How freely a value may be computed later than where it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effect {
    /// It depends only on its operands, and cannot trap. If nothing uses it, it is left out.
    Pure,
    /// It is pure and has no operands, and each block that uses it should compute it anew.
    Constant,
    /// It reads memory. It may be folded into its users, up to the next effect.
    Reads,
    /// It is an effect: it runs once, where it stands. So does every statement.
    Ordered,
}

/// A handle to a value or a statement of a function in SSA form.
pub trait Ssa<'a>: Node<'a> {
    /// A number that no other handle of the function has, below 2²⁶. Any order will do.
    fn index(self) -> usize;

    /// What computing the value does. It is not asked of a statement.
    fn effect(self) -> Effect;

    /// The leaf that reads the value from its register; `None` if its type is unsupported.
    fn read(self) -> Option<Self::Op>;

    /// The statement that puts its one operand into the value's register; `None` likewise.
    fn assign(self) -> Option<Self::Op>;
}

pub(super) struct Buffers<Op, N> {
    listed: IdVec<Position, Listed<Op, N>>,
    /// By [`Ssa::index`].
    slots: Vec<Slot>,
}

/// A value or a statement that some block lists.
struct Listed<Op, N> {
    node: N,
    op: Op,
    payload: i64,
    /// Where its operands' handles are in the describer.
    operand_range: Range<usize>,
    block: BlockId,
    /// The last root in its block that may compute it.
    last_root: Option<Position>,
    /// Whether another block uses it.
    is_used_in_other_block: bool,
    role: Role,
}

impl<'a, N: Ssa<'a>> Listed<N::Op, N> {
    /// What it does, and how it will be viewed. `next_effect` is the nearest effect after it.
    fn effect_and_role(&self, next_effect: Option<Position>) -> (Effect, Role) {
        if self.op.internals().result_sort() == ResultSort::STATEMENT {
            return (Effect::Ordered, Role::Statement);
        }
        let effect = self.node.effect();
        // A root may be the next effect itself, since it computes its operands before it acts.
        let is_done_in_time = |last_root| next_effect.is_none_or(|next| last_root <= next);
        let role = match effect {
            Effect::Reads
                if !self.is_used_in_other_block && self.last_root.is_some_and(is_done_in_time) =>
            {
                Role::Floating
            }
            Effect::Reads | Effect::Ordered => Role::Pinned,
            Effect::Constant if self.operand_range.is_empty() => Role::Constant,
            _ if self.is_used_in_other_block => Role::Exported,
            _ if self.last_root.is_some() => Role::Floating,
            _ => Role::Unused,
        };
        (effect, role)
    }
}

/// How a value or a statement appears in the view.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// It is a root itself.
    Statement,
    /// It is assigned where it stands, and its users read it.
    Pinned,
    /// It is assigned where it stands for other blocks, and users in its own may fold it.
    Exported,
    /// It is computed when a root needs it, so its users may fold it.
    Floating,
    /// Each block that uses it gets a leaf of its own.
    Constant,
    /// It is pure and no root needs it, so it is left out.
    Unused,
}

/// What is known about one of the user's handles.
#[derive(Clone, Copy, Default)]
struct Slot {
    /// Where it is listed. A value that no block lists, such as a parameter, has no position.
    position: Option<Position>,
    /// The latest node that stands for it.
    built: Option<Built>,
}

/// A node of the view, and the only block that may use it.
#[derive(Clone, Copy)]
struct Built {
    block: BlockId,
    node: NodeId,
}

impl<Op, N> Buffers<Op, N> {
    pub(super) fn new() -> Self {
        Self { listed: IdVec::new(), slots: Vec::new() }
    }
}

impl<'a, N: Ssa<'a>> View<'a, N> {
    /// Views a function in place of what it had. Each block lists its values and statements in the
    /// order in which they run. The blocks can come in any order, and the roots follow it.
    ///
    /// A value that no block lists, such as a parameter, is a leaf that [reads](Ssa::read) it. So is
    /// one from another block, and one that an effect keeps from being folded. Those two are
    /// [assigned](Ssa::assign) where they stand.
    pub fn read_ssa(
        &mut self,
        blocks: impl IntoIterator<Item = impl IntoIterator<Item = N>>,
    ) -> Result<(), ViewError<N>> {
        self.clear();
        self.ssa.listed.as_mut_vec().clear();
        self.ssa.slots.clear();
        let run_passes = || {
            for (block, nodes) in (0..).map(BlockId).zip(blocks) {
                nodes.into_iter().try_for_each(|node| self.list(node, block))?;
            }
            self.find_uses_in_other_blocks()?;
            self.choose_roles();
            self.ssa.listed.ids().try_for_each(|position| self.build(position))
        };
        run_passes().inspect_err(|_| self.clear())
    }

    #[inline]
    fn slot(&mut self, node: N) -> Result<&mut Slot, ViewError<N>> {
        let index = node.index();
        let slots = &mut self.ssa.slots;
        if index >= slots.len() {
            if index >= MOST_INDICES {
                return Err(ViewError::new(node, Cause::IndexTooLarge));
            }
            slots.resize((index + 1).next_power_of_two().max(64), Slot::default());
        }
        Ok(&mut slots[index])
    }

    /// Gives a value or a statement the next position, and asks it for its operator and operands.
    #[inline]
    fn list(&mut self, node: N, block: BlockId) -> Result<(), ViewError<N>> {
        let position = self.ssa.listed.next_id();
        if self.slot(node)?.position.replace(position).is_some() {
            return Err(ViewError::new(node, Cause::ListedTwice));
        }
        let first_operand = self.describer.operands.len();
        let (op, payload) = self.describer.ask(node)?;
        self.ssa.listed.push(Listed {
            node,
            op,
            payload,
            operand_range: first_operand..self.describer.operands.len(),
            block,
            last_root: None,
            is_used_in_other_block: false,
            role: Role::Unused,
        });
        Ok(())
    }

    /// Marks the values that other blocks use, and checks that the others come before their users.
    fn find_uses_in_other_blocks(&mut self) -> Result<(), ViewError<N>> {
        for position in self.ssa.listed.ids() {
            let Listed { block, ref operand_range, .. } = self.ssa.listed[position];
            for index in operand_range.clone() {
                let operand = self.describer.operands[index];
                let Some(defined_at) = self.slot(operand)?.position else { continue };
                let definition = &mut self.ssa.listed[defined_at];
                definition.is_used_in_other_block |= definition.block != block;
                if definition.block == block && defined_at >= position {
                    return Err(ViewError::new(operand, Cause::UsedEarly));
                }
            }
        }
        Ok(())
    }

    /// Goes backwards, so that a value's users have all had their say before it is looked at.
    fn choose_roles(&mut self) {
        let Buffers { listed, slots } = &mut self.ssa;
        // An effect in a later block lies beyond all roots of this one, and does no harm.
        let mut next_effect = None;
        for position in listed.ids().rev() {
            let entry = &mut listed[position];
            let (effect, role) = entry.effect_and_role(next_effect);
            entry.role = role;
            if effect == Effect::Ordered {
                next_effect = Some(position);
            }
            // Its operands may be computed as late as it may be.
            let last_root = match role {
                Role::Statement | Role::Pinned => Some(position),
                Role::Exported | Role::Floating => entry.last_root.max(Some(position)),
                Role::Constant | Role::Unused => continue,
            };
            let block = entry.block;
            for handle in &self.describer.operands[entry.operand_range.clone()] {
                let Some(defined_at) = slots[handle.index()].position else { continue };
                let operand = &mut listed[defined_at];
                if operand.block == block {
                    operand.last_root = operand.last_root.max(last_root);
                }
            }
        }
    }

    /// Adds the node for a value or a statement, and a root if it must run where it stands.
    #[inline]
    fn build(&mut self, position: Position) -> Result<(), ViewError<N>> {
        let Listed { node, op, payload, block, role, ref operand_range, .. } =
            self.ssa.listed[position];
        if matches!(role, Role::Constant | Role::Unused) {
            return Ok(());
        }
        for index in operand_range.clone() {
            let operand = self.operand_in(block, self.describer.operands[index])?;
            self.operands.push(operand);
        }
        // The last argument is 0 because the node takes all that is in `self.operands`.
        let id = self.push(node, op, payload, 0)?;
        // The users of a pinned value must not see this node, or they could fold it.
        if role != Role::Pinned {
            self.ssa.slots[node.index()].built = Some(Built { block, node: id });
        }
        if role == Role::Statement {
            self.roots.push(id);
        } else if role != Role::Floating {
            // It is pinned or exported, so a root without a payload assigns it here.
            let assign = node.assign().ok_or(ViewError::new(node, Cause::Unsupported))?;
            self.operands.push(id);
            let root = self.push(node, assign, 0, 0)?;
            self.roots.push(root);
        }
        Ok(())
    }

    /// The one node that stands for a value throughout a block.
    #[inline]
    fn operand_in(&mut self, block: BlockId, value: N) -> Result<NodeId, ViewError<N>> {
        let Slot { position, built } = self.ssa.slots[value.index()];
        if let Some(built) = built.filter(|built| built.block == block) {
            return Ok(built.node);
        }
        let (op, payload) = match position.map(|position| &self.ssa.listed[position]) {
            Some(&Listed { role: Role::Constant, op, payload, .. }) => (op, payload),
            _ => (value.read().ok_or(ViewError::new(value, Cause::Unsupported))?, 0),
        };
        // This is a leaf, so it takes none of the operands that are waiting for its user.
        let node = self.push(value, op, payload, self.operands.len())?;
        self.ssa.slots[value.index()].built = Some(Built { block, node });
        Ok(node)
    }
}
