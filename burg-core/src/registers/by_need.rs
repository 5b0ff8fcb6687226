//! Ordering by register need without a cover, for `select`.

use crate::survey::Survey;
use crate::{Graph, NodeId};
use alloc::{vec, vec::Vec};
use core::hint::select_unpredictable;

/// A graph on which [`select`](crate::Selector::select) reduces the second of two operands first,
/// wherever that one needs more registers.
///
/// It estimates the need from the graph's shape, as Sethi and Ullman (1970) do for a machine whose
/// second operand can be a leaf. [`order_by_need`](crate::Selection::order_by_need) knows it
/// exactly from the cover, and takes several times as long. As there, only roots may have effects.
/// The order is a hint: a selector without tables ignores it, and so does `cover`.
#[derive(Clone, Debug)]
pub struct ByNeed<'a, G> {
    graph: &'a G,
    needs: Vec<Need>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Need {
    /// How many registers computing the node takes; 0 for a leaf.
    registers: u8,
    is_right_first: bool,
    is_root: bool,
}

impl<'a, G: Graph> ByNeed<'a, G> {
    /// Estimates each node's need, in linear time. The nodes up to a root count as computed for
    /// those after it.
    pub fn new(graph: &'a G, roots: &[NodeId]) -> Self {
        let mut needs = vec![Need::default(); graph.node_count()];
        for root in roots {
            if let Some(need) = needs.get_mut(root.index()) {
                need.is_root = true;
            }
        }
        let mut first_of_root = 0;
        for index in 0..needs.len() {
            // A missing operand is the node itself, which needs nothing yet.
            let operands = graph.head(index).1;
            let [left, right] = operands.map(|operand| {
                let need = needs.get(operand.index()).map_or(0, |need| need.registers);
                select_unpredictable(operand.index() >= first_of_root, need, 0)
            });
            let (left, is_leaf) = (left.max(1), operands[0].index() == index);
            let registers = left.max(right).saturating_add(u8::from(left == right));
            let need = &mut needs[index];
            need.registers = select_unpredictable(is_leaf, 0, registers);
            need.is_right_first = right > left;
            first_of_root = select_unpredictable(need.is_root, index + 1, first_of_root);
        }
        Self { graph, needs }
    }
}

impl<G: Graph> Graph for ByNeed<'_, G> {
    type Op = G::Op;
    const ORDERED: bool = G::ORDERED;

    #[inline(always)]
    fn node_count(&self) -> usize {
        self.graph.node_count()
    }

    #[inline(always)]
    fn op(&self, node: NodeId) -> G::Op {
        self.graph.op(node)
    }

    #[inline(always)]
    fn operand(&self, node: NodeId, position: usize) -> NodeId {
        self.graph.operand(node, position)
    }

    #[inline(always)]
    fn payload(&self, node: NodeId) -> i64 {
        self.graph.payload(node)
    }

    fn reference(&self, node: NodeId) -> Option<&dyn core::any::Any> {
        self.graph.reference(node)
    }

    #[inline(always)]
    fn survey(&self) -> Survey {
        self.graph.survey()
    }

    #[inline(always)]
    fn is_right_first(&self, node: NodeId) -> bool {
        self.needs[node.index()].is_right_first
    }

    #[inline(always)]
    fn head(&self, index: usize) -> (G::Op, [NodeId; 2]) {
        self.graph.head(index)
    }
}
