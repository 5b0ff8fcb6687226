//! Viewing a function in SSA form.
//!
//! A selector evaluates a node when it reduces a root that uses it, and may do so again for a
//! later root by folding it in. That is harmless for a pure value. For a load it is right only if
//! no effect lies between the load and the last such root:
//!
//! ```text
//! v1 = load p          Assign(v1, Load(p))           v1 is pinned, because of the store
//! v2 = load q
//! store v2, p          Store(p, Load(q))             v2 can be folded
//! return v1            Return(Read(v1))
//! ```
//!
//! So one pass from the end finds each value's last root. A value that must not move is *pinned*:
//! a statement assigns it in its place, and its users see a leaf that reads it.

use super::error::Cause;
use super::{Node, View, ViewError};
use crate::{NodeId, Operator};
use alloc::vec::Vec;
use core::ops::Range;

/// Indices address a table, so they have a limit.
pub(super) const INDICES: usize = 1 << 26;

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
    listed: Vec<Listed<Op, N>>,
    /// By [`Ssa::index`].
    slots: Vec<Slot>,
}

struct Listed<Op, N> {
    node: N,
    op: Op,
    payload: i64,
    /// Its operands' handles, in the describer.
    handles: Range<u32>,
    block: u32,
    /// The position of the last root in its block that may compute it; 0 if there is none.
    last_root: u32,
    is_used_elsewhere: bool,
    role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Statement,
    /// It is assigned where it stands, and its users read it.
    Pinned,
    /// It is assigned where it stands for other blocks, and users in its own may fold it.
    Exported,
    /// It is computed when a root needs it.
    Floating,
    Constant,
    Unused,
}

#[derive(Clone, Copy, Default)]
struct Slot {
    /// Its position in `listed`. A block's parameter has none.
    position: Option<u32>,
    /// The latest block that has a node for it, and that node.
    built: Option<(u32, NodeId)>,
}

impl<Op, N> Buffers<Op, N> {
    pub(super) fn new() -> Self {
        Self { listed: Vec::new(), slots: Vec::new() }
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
        self.ssa.listed.clear();
        self.ssa.slots.clear();
        let read = || {
            for (block, nodes) in (0..).zip(blocks) {
                nodes.into_iter().try_for_each(|node| self.list(node, block))?;
            }
            self.find_uses_elsewhere()?;
            self.choose_roles();
            (0..self.ssa.listed.len()).try_for_each(|position| self.build(position))
        };
        read().inspect_err(|_| self.clear())
    }

    #[inline]
    fn slot(&mut self, node: N) -> Result<&mut Slot, ViewError<N>> {
        let (index, slots) = (node.index(), &mut self.ssa.slots);
        if index >= slots.len() {
            if index >= INDICES {
                return Err(ViewError::new(node, Cause::IndexTooLarge));
            }
            slots.resize((index + 1).next_power_of_two().max(64), Slot::default());
        }
        Ok(&mut slots[index])
    }

    #[inline]
    fn list(&mut self, node: N, block: u32) -> Result<(), ViewError<N>> {
        let position = self.ssa.listed.len() as u32;
        if self.slot(node)?.position.replace(position).is_some() {
            return Err(ViewError::new(node, Cause::ListedTwice));
        }
        let first_handle = self.describer.operands.len() as u32;
        let (op, payload) = self.describer.ask(node)?;
        let handles = first_handle..self.describer.operands.len() as u32;
        let role = Role::Unused;
        self.ssa.listed.push(Listed {
            node,
            op,
            payload,
            handles,
            block,
            last_root: 0,
            is_used_elsewhere: false,
            role,
        });
        Ok(())
    }

    fn find_uses_elsewhere(&mut self) -> Result<(), ViewError<N>> {
        for position in 0..self.ssa.listed.len() {
            let Listed { block, ref handles, .. } = self.ssa.listed[position];
            for handle in handles.clone() {
                let operand = self.describer.operands[handle as usize];
                let Some(defined_at) = self.slot(operand)?.position else { continue };
                let definition = &mut self.ssa.listed[defined_at as usize];
                definition.is_used_elsewhere |= definition.block != block;
                if definition.block == block && defined_at as usize >= position {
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
        let mut next_effect = u32::MAX;
        for position in (0..listed.len() as u32).rev() {
            let entry = &mut listed[position as usize];
            let is_statement = entry.op.result_sort() == u16::MAX;
            let effect = if is_statement { Effect::Ordered } else { entry.node.effect() };
            let is_used = entry.last_root > 0;
            let can_float = is_used && !entry.is_used_elsewhere;
            entry.role = match effect {
                _ if is_statement => Role::Statement,
                Effect::Reads if can_float && entry.last_root <= next_effect => Role::Floating,
                Effect::Reads | Effect::Ordered => Role::Pinned,
                Effect::Constant if entry.handles.is_empty() => Role::Constant,
                _ if entry.is_used_elsewhere => Role::Exported,
                _ if is_used => Role::Floating,
                _ => Role::Unused,
            };
            if effect == Effect::Ordered {
                next_effect = position;
            }
            let last_root = match entry.role {
                Role::Statement | Role::Pinned => position,
                Role::Exported | Role::Floating => entry.last_root.max(position),
                Role::Constant | Role::Unused => continue,
            };
            let block = entry.block;
            for handle in entry.handles.clone() {
                let defined_at = slots[self.describer.operands[handle as usize].index()].position;
                if let Some(operand) =
                    defined_at.map(|it| &mut listed[it as usize]).filter(|it| it.block == block)
                {
                    operand.last_root = operand.last_root.max(last_root);
                }
            }
        }
    }

    #[inline]
    fn build(&mut self, position: usize) -> Result<(), ViewError<N>> {
        let Listed { node, op, payload, block, role, ref handles, .. } = self.ssa.listed[position];
        if matches!(role, Role::Constant | Role::Unused) {
            return Ok(());
        }
        for handle in handles.clone() {
            let operand = self.operand_in(block, self.describer.operands[handle as usize])?;
            self.operands.push(operand);
        }
        let id = self.push(node, op, payload, 0)?;
        if role != Role::Pinned {
            self.ssa.slots[node.index()].built = Some((block, id));
        }
        if role == Role::Statement {
            self.roots.push(id);
        } else if role != Role::Floating {
            let assign = node.assign().ok_or(ViewError::new(node, Cause::Unsupported))?;
            self.operands.push(id);
            let root = self.push(node, assign, 0, 0)?;
            self.roots.push(root);
        }
        Ok(())
    }

    /// The one node that stands for a value throughout a block.
    #[inline]
    fn operand_in(&mut self, block: u32, value: N) -> Result<NodeId, ViewError<N>> {
        let Slot { position, built } = self.ssa.slots[value.index()];
        if let Some((_, id)) = built.filter(|&(built_in, _)| built_in == block) {
            return Ok(id);
        }
        let (op, payload) = match position.map(|position| &self.ssa.listed[position as usize]) {
            Some(&Listed { role: Role::Constant, op, payload, .. }) => (op, payload),
            _ => (value.read().ok_or(ViewError::new(value, Cause::Unsupported))?, 0),
        };
        let id = self.push(value, op, payload, self.operands.len())?;
        self.ssa.slots[value.index()].built = Some((block, id));
        Ok(id)
    }
}
