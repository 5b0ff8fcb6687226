//! Where a rule gets its operands' values. One copy of each action serves both the direct matcher
//! and a list of steps, which differ only in this.

use super::{Derives, descend};
use crate::select::Selector;
use crate::select::buffers::Buffers;
use crate::select::values::Values;
use crate::{Graph, NodeId};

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

    /// The number of the result's place, once all operands have been reduced.
    fn place(&self) -> u32;
}

/// Reduces operands when they are asked for.
pub(super) struct Descend<'a, S: Selector, G> {
    pub(super) buffers: &'a mut Buffers<S::Value>,
    pub(super) graph: &'a G,
}

impl<S: Selector, G: Graph<Op = S::Op>> Operands<S> for Descend<'_, S, G> {
    #[inline(always)]
    fn get<const N: u16, C: ?Sized, T>(
        &mut self,
        node: NodeId,
        context: &mut C,
    ) -> Result<T, S::Error>
    where
        S: Derives<N, C, T>,
    {
        descend::value::<N, S, G, C, T>(self.buffers, self.graph, node, context)
    }

    #[inline(always)]
    fn skip<const N: u16, C: ?Sized, T>(
        &mut self,
        node: NodeId,
        context: &mut C,
    ) -> Result<(), S::Error>
    where
        S: Derives<N, C, T>,
    {
        descend::reduce::<N, S, G, C, T>(self.buffers, self.graph, node, context)
    }

    #[inline(always)]
    fn place(&self) -> u32 {
        self.buffers.values.0.len() as u32
    }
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

    #[inline(always)]
    fn place(&self) -> u32 {
        self.place
    }
}
