//! Where a rule gets its operands' values. One copy of each action serves both the direct matcher
//! and a list of steps, which differ only in this. The direct matcher reduces an operand when it is
//! asked for, in [`descend`](super::descend). A list of steps has done so already: see [`Replay`].

use super::Derives;
use crate::select::Selector;
use crate::select::values::Values;
use crate::{Graph, NodeId, Operator};

/// The source of a rule's operands.
pub trait Operands<S: Selector> {
    /// The value of `node` as the nonterminal `N`.
    fn get<const N: u16, C: ?Sized, T>(
        &mut self,
        node: NodeId,
        context: &mut C,
    ) -> Result<T, S::Error>
    where
        S: Derives<N, C, T>;

    /// Makes sure that an operand whose value has no name has been reduced.
    fn skip<const N: u16, C: ?Sized, T>(
        &mut self,
        node: NodeId,
        context: &mut C,
    ) -> Result<(), S::Error>
    where
        S: Derives<N, C, T>;

    /// Makes the values searchable, as [`list`] needs. It is called once all operands are reduced.
    fn settle(&mut self);

    /// The values so far.
    fn values(&self) -> &Values<S::Value>;

    /// The number of the register or temporary for the result, once all operands have been reduced.
    /// The direct matcher allocates nothing, and gives each step a new number.
    fn place(&self) -> u32;
}

/// Reads what earlier steps have left.
#[derive(Debug)]
pub struct Replay<'a, V> {
    /// The values so far.
    pub values: &'a Values<V>,
    /// The place of this step's result.
    pub place: u32,
}

impl<S: Selector> Operands<S> for Replay<'_, S::Value> {
    #[inline]
    fn get<const N: u16, C: ?Sized, T>(&mut self, node: NodeId, _: &mut C) -> Result<T, S::Error>
    where
        S: Derives<N, C, T>,
    {
        Ok(self.values.find(node, S::output).expect("operands are reduced before their users"))
    }

    #[inline(always)]
    fn skip<const N: u16, C: ?Sized, T>(&mut self, _: NodeId, _: &mut C) -> Result<(), S::Error> {
        Ok(())
    }

    fn settle(&mut self) {}

    fn values(&self) -> &Values<S::Value> {
        self.values
    }

    #[inline(always)]
    fn place(&self) -> u32 {
        self.place
    }
}

/// What `read` makes of the value of each element of the list that starts at `node`.
///
/// A list is a chain of nodes. Each has an element on its left and the rest on its right, and a
/// node without operands ends the chain.
pub fn list<'a, V, G: Graph, T>(
    values: &'a Values<V>,
    graph: &'a G,
    node: NodeId,
    read: fn(&V) -> Option<T>,
) -> impl ExactSizeIterator<Item = T> + Clone + use<'a, V, G, T> {
    let rest = |&link: &NodeId| (graph.op(link).arity() > 0).then(|| graph.operand(link, 1));
    let length = core::iter::successors(Some(node), rest).count() - 1;
    List { values, graph, node, length, read }
}

struct List<'a, V, G, T> {
    values: &'a Values<V>,
    graph: &'a G,
    node: NodeId,
    length: usize,
    read: fn(&V) -> Option<T>,
}

impl<V, G, T> Clone for List<'_, V, G, T> {
    fn clone(&self) -> Self {
        Self { ..*self }
    }
}

impl<V, G: Graph, T> Iterator for List<'_, V, G, T> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        self.length = self.length.checked_sub(1)?;
        let element = self.graph.operand(self.node, 0);
        self.node = self.graph.operand(self.node, 1);
        self.values.find(element, self.read)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.length, Some(self.length))
    }
}

impl<V, G: Graph, T> ExactSizeIterator for List<'_, V, G, T> {}
