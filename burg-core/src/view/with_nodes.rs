//! The context that carries your handles to guards and actions.

/// The context of a grammar that has a `node` type, from [`View::with`](super::View::with).
#[derive(Debug)]
pub struct WithNodes<'v, N, C: ?Sized> {
    pub(super) nodes: &'v [N],
    pub(super) context: &'v mut C,
}

/// The handle of each node, and the user's own context, as a guard sees them.
#[inline(always)]
pub fn split<'s, N, C: ?Sized>(both: &'s WithNodes<'_, N, C>) -> (&'s [N], &'s C) {
    (both.nodes, both.context)
}

/// The same as an action sees them.
#[inline(always)]
pub fn split_mut<'s, N, C: ?Sized>(both: &'s mut WithNodes<'_, N, C>) -> (&'s [N], &'s mut C) {
    (both.nodes, both.context)
}
