//! A map keyed by a node and a small number: a nonterminal, or a production.

use crate::NodeId;
use alloc::vec::Vec;
use core::mem;

/// Past this many entries in all, a reset wipes the nodes' slots, so that numbers never wrap.
const WIPE_AFTER: usize = 1 << 24;

/// Few nonterminals are in use at any one node, so each node has a short list, newest first.
///
/// Entries are numbered on from one use of the map to the next. A number below `first` is
/// therefore stale and ends a list, and emptying the map need not touch the nodes' slots.
///
/// The direct matcher mostly meets nodes in ascending order, and a node beyond all others has no
/// entry. So it only [logs](Self::log) entries, and [links](Self::link) them into the lists when
/// it comes back to an earlier node. On trees that are numbered depth first, it never does.
#[derive(Clone, Debug)]
pub(crate) struct ItemMap<T> {
    entries: Vec<Entry<T>>,
    /// How many of the first entries are in their nodes' lists.
    linked: usize,
    /// By node, the number of its newest linked entry.
    newest: Vec<u32>,
    /// The number of `entries[0]`. It is above 0, which an unused slot holds.
    first: u32,
    /// No node from here on has a logged entry.
    frontier: u32,
}

#[derive(Clone, Debug)]
struct Entry<T> {
    /// The number of the same node's entry before this one. Until it is linked, the node itself.
    link: u32,
    key: u16,
    value: T,
}

impl<T> Default for ItemMap<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), linked: 0, newest: Vec::new(), first: 1, frontier: 0 }
    }
}

impl<T> ItemMap<T> {
    /// Empties the map, for a graph of this many nodes.
    #[inline(always)]
    pub(crate) fn reset(&mut self, nodes: usize) {
        let next = self.first as usize + mem::take(&mut self.linked);
        self.first = next as u32;
        self.frontier = 0;
        self.entries.clear();
        if self.newest.len() < nodes || next > WIPE_AFTER {
            self.wipe(nodes);
        }
    }

    #[cold]
    fn wipe(&mut self, nodes: usize) {
        self.first = 1;
        self.newest.clear();
        self.newest.reserve(nodes);
        self.newest.resize(self.newest.capacity(), 0);
    }

    /// How many entries there are.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    /// The key of each entry, oldest first.
    pub(crate) fn keys(&self) -> impl ExactSizeIterator<Item = u16> {
        self.entries.iter().map(|entry| entry.key)
    }

    /// Adds an entry, which hides any older one with the same node and key.
    #[inline]
    pub(crate) fn insert(&mut self, node: NodeId, key: u16, value: T) {
        debug_assert_eq!(self.linked, self.entries.len());
        let number = self.first + self.entries.len() as u32;
        let link = mem::replace(&mut self.newest[node.index()], number);
        self.entries.push(Entry { link, key, value });
        self.linked = self.entries.len();
    }

    /// Adds an entry without linking it.
    #[inline(always)]
    pub(crate) fn log(&mut self, node: NodeId, key: u16, value: T) {
        self.frontier = self.frontier.max(node.0 + 1);
        let entry = Entry { link: node.0, key, value };
        // With this test here, the usual path through `push` has no call and no jump.
        if self.entries.len() == self.entries.capacity() {
            return self.grow_and_push(entry);
        }
        self.entries.push(entry);
    }

    #[cold]
    #[inline(never)]
    fn grow_and_push(&mut self, entry: Entry<T>) {
        self.entries.push(entry);
    }

    /// Whether the node is beyond all that have logged entries.
    #[inline(always)]
    pub(crate) fn is_beyond(&self, node: NodeId) -> bool {
        node.0 >= self.frontier
    }

    /// Puts the logged entries into their nodes' lists.
    #[inline]
    pub(crate) fn link(&mut self) {
        let numbers = self.first + self.linked as u32..;
        for (entry, number) in self.entries[self.linked..].iter_mut().zip(numbers) {
            entry.link = mem::replace(&mut self.newest[entry.link as usize], number);
        }
        self.linked = self.entries.len();
    }

    /// Makes the map ready for [`search`](Self::search). A log that was never linked is in
    /// ascending order, and can stay as it is.
    #[inline(always)]
    pub(crate) fn close_log(&mut self) {
        if self.linked > 0 {
            self.link();
        }
    }

    /// Gives `node` the entries that `source` has now, in place of its own.
    #[inline]
    pub(crate) fn share(&mut self, node: NodeId, source: NodeId) {
        self.newest[node.index()] = self.newest[source.index()];
    }

    /// The node's entries, newest first.
    #[inline]
    pub(crate) fn at(&self, node: NodeId) -> impl Iterator<Item = (u16, &T)> + Clone {
        debug_assert_eq!(self.linked, self.entries.len());
        let mut next = self.newest.get(node.index()).copied().unwrap_or(0);
        core::iter::from_fn(move || {
            let entry = self.entries.get(next.wrapping_sub(self.first) as usize)?;
            next = entry.link;
            Some((entry.key, &entry.value))
        })
    }

    /// The newest entry with this node and key.
    #[inline]
    pub(crate) fn get(&self, node: NodeId, key: u16) -> Option<&T> {
        self.at(node).find(|entry| entry.0 == key).map(|entry| entry.1)
    }

    /// The node's newest entry whose key is wanted, in a map whose entries are all linked or all logged.
    pub(crate) fn search(&self, node: NodeId, is_wanted: impl Fn(u16) -> bool) -> Option<&T> {
        if self.linked > 0 {
            return self.at(node).find(|entry| is_wanted(entry.0)).map(|entry| entry.1);
        }
        let up_to_node = &self.entries[..self.entries.partition_point(|it| it.link <= node.0)];
        let mut own = up_to_node.iter().rev().take_while(|entry| entry.link == node.0);
        own.find(|entry| is_wanted(entry.key)).map(|entry| &entry.value)
    }
}
