//! A map keyed by (node, nonterminal).

use crate::NodeId;
use alloc::vec::Vec;

const END: u32 = u32::MAX;

/// Few nonterminals are in use at any one node, so each node has a short list, newest first.
#[derive(Clone, Debug)]
pub(crate) struct ItemMap<T> {
    newest: Vec<u32>,
    entries: Vec<Entry<T>>,
}

#[derive(Clone, Debug)]
struct Entry<T> {
    older: u32,
    nonterminal: u16,
    value: T,
}

impl<T> Default for ItemMap<T> {
    fn default() -> Self {
        Self { newest: Vec::new(), entries: Vec::new() }
    }
}

impl<T> ItemMap<T> {
    /// Empties the map, for a graph of this many nodes.
    pub(crate) fn reset(&mut self, nodes: usize) {
        self.entries.clear();
        self.newest.clear();
        self.newest.resize(nodes, END);
    }

    /// Adds an entry, which hides any older one for the same item.
    #[inline]
    pub(crate) fn insert(&mut self, node: NodeId, nonterminal: u16, value: T) {
        let older = core::mem::replace(&mut self.newest[node.index()], self.entries.len() as u32);
        self.entries.push(Entry { older, nonterminal, value });
    }

    /// Gives `node` the entries that `source` has now, in place of its own.
    #[inline]
    pub(crate) fn share(&mut self, node: NodeId, source: NodeId) {
        self.newest[node.index()] = self.newest[source.index()];
    }

    /// The node's entries, newest first.
    #[inline]
    pub(crate) fn at(&self, node: NodeId) -> impl Iterator<Item = (u16, &T)> + Clone {
        let mut next = self.newest.get(node.index()).copied().unwrap_or(END);
        core::iter::from_fn(move || {
            let entry = self.entries.get(next as usize)?;
            next = entry.older;
            Some((entry.nonterminal, &entry.value))
        })
    }

    #[inline]
    pub(crate) fn get(&self, node: NodeId, nonterminal: u16) -> Option<&T> {
        self.at(node).find(|entry| entry.0 == nonterminal).map(|entry| entry.1)
    }
}
