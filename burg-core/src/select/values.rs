//! The results of actions.

use super::items::ItemMap;
use crate::NodeId;

/// The value of each item reduced so far. If an item is reduced again, as when a register is
/// reloaded, its users see the newest value.
#[derive(Clone, Debug)]
pub struct Values<V>(pub(crate) ItemMap<V>);

impl<V> Default for Values<V> {
    fn default() -> Self {
        Self(ItemMap::default())
    }
}

impl<V> Values<V> {
    /// A copy of the value at `node` that `variant` accepts.
    #[inline]
    pub fn operand<T: Clone>(&self, node: NodeId, variant: impl Fn(&V) -> Option<&T>) -> T {
        let value = self.0.at(node).find_map(|(_, value)| variant(value));
        value.expect("operands are reduced before their users").clone()
    }
}
