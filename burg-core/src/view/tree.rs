//! Viewing trees, of any depth.

use super::{Node, View, ViewError};
use alloc::vec::Vec;

pub(super) struct Buffers<Op, N> {
    /// The nodes that wait for their operands, from the root down.
    users: Vec<Waiting<Op, N>>,
}

struct Waiting<Op, N> {
    node: N,
    op: Op,
    payload: i64,
    /// Where its operands' handles start in the describer, and which is the next to visit.
    first_handle: usize,
    next_handle: usize,
}

impl<Op, N> Buffers<Op, N> {
    pub(super) fn new() -> Self {
        Self { users: Vec::new() }
    }
}

impl<'a, N: Node<'a>> View<'a, N> {
    /// Views these trees in place of what it had. Each becomes one of the [`roots`](Self::roots).
    ///
    /// A node that is reached twice is seen as two nodes, so the handles must not form a cycle.
    pub fn read_trees(&mut self, roots: impl IntoIterator<Item = N>) -> Result<(), ViewError<N>> {
        self.clear();
        self.tree.users.clear();
        roots.into_iter().try_for_each(|root| self.add_tree(root)).inspect_err(|_| self.clear())
    }

    /// Adds the nodes depth first, operands before users, with a stack in place of recursion.
    fn add_tree(&mut self, root: N) -> Result<(), ViewError<N>> {
        let mut current = self.open(root)?;
        loop {
            if let Some(&operand) = self.describer.operands.get(current.next_handle) {
                current.next_handle += 1;
                let below = self.open(operand)?;
                self.tree.users.push(core::mem::replace(&mut current, below));
                continue;
            }
            let first_operand = self.operands.len() - (current.next_handle - current.first_handle);
            self.describer.operands.truncate(current.first_handle);
            let id = self.push(current.node, current.op, current.payload, first_operand)?;
            let Some(user) = self.tree.users.pop() else {
                self.roots.push(id);
                return Ok(());
            };
            self.operands.push(id);
            current = user;
        }
    }

    #[inline]
    fn open(&mut self, node: N) -> Result<Waiting<N::Op, N>, ViewError<N>> {
        let first_handle = self.describer.operands.len();
        let (op, payload) = self.describer.ask(node)?;
        Ok(Waiting { node, op, payload, first_handle, next_handle: first_handle })
    }
}
