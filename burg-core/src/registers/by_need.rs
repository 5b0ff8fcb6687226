//! Ordering by register need without a cover, for `select`.
//!
//! The numbers are those of Sethi and Ullman (1970). A left operand needs at least one register,
//! and a leaf on the right needs none. A node needs as many as the needier of its two operands, or
//! one more if they tie. In `a - (b + c) * (d + e)`, each sum needs one register, so the product
//! needs two. That is more than `a` needs, so the product is computed first.

use crate::graph::{GraphInternals, Head};
use crate::ids::IdVec;
use crate::survey::Survey;
use crate::{Graph, NodeId};
use alloc::vec;
use core::any::Any;
use core::hint::select_unpredictable;

/// A graph on which [`select`](crate::Selector::select) reduces the second of two operands first,
/// wherever that one needs more registers.
///
/// It estimates the need from the graph's shape, as Sethi and Ullman (1970) do for a machine whose
/// second operand can be a leaf. [`order_by_need`](crate::Selection::order_by_need) knows it
/// exactly from the cover, and takes several times as long. As there, only roots may have effects.
/// The order is a hint. A selector without tables ignores it, and so does `cover`. So does `select`
/// in the parts of a graph that lie too deep for recursion.
#[derive(Clone, Debug)]
pub struct ByNeed<'a, G> {
    graph: &'a G,
    needs: IdVec<NodeId, Need>,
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
        // The nodes before this one belong to earlier roots, so using them takes no new register.
        let mut first_of_root = 0;
        // The shape of a graph defeats the branch predictor, so the loop selects in place of `if`.
        for index in 0..needs.len() {
            // A missing operand is the node itself, which needs nothing yet.
            let Head { left, right, .. } = graph.internals().head(index);
            let need_of = |operand: NodeId| {
                let registers = needs.get(operand.index()).map_or(0, |need| need.registers);
                select_unpredictable(operand.index() >= first_of_root, registers, 0)
            };
            let left_need = need_of(left).max(1);
            let right_need = need_of(right);
            let is_tie = left_need == right_need;
            let registers = left_need.max(right_need).saturating_add(u8::from(is_tie));
            let is_leaf = left.index() == index;

            let need = &mut needs[index];
            need.registers = select_unpredictable(is_leaf, 0, registers);
            need.is_right_first = right_need > left_need;
            first_of_root = select_unpredictable(need.is_root, index + 1, first_of_root);
        }
        Self { graph, needs: needs.into() }
    }
}

impl<G: Graph> Graph for ByNeed<'_, G> {
    type Op = G::Op;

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

    #[inline(always)]
    fn internals(&self) -> impl GraphInternals<'_, Self> {
        self
    }
}

impl<'g, 'a, G: Graph> GraphInternals<'g, ByNeed<'a, G>> for &'g ByNeed<'a, G> {
    #[inline(always)]
    fn graph(self) -> &'g ByNeed<'a, G> {
        self
    }

    #[inline(always)]
    fn is_ordered(self) -> bool {
        self.graph.internals().is_ordered()
    }

    #[inline(always)]
    fn survey(self) -> Survey {
        self.graph.internals().survey()
    }

    fn reference(self, node: NodeId) -> Option<&'g dyn Any> {
        self.graph.internals().reference(node)
    }

    #[inline(always)]
    fn is_right_first(self, node: NodeId) -> bool {
        self.needs[node].is_right_first
    }

    #[inline(always)]
    fn head(self, index: usize) -> Head<G::Op> {
        self.graph.internals().head(index)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Dag, ir::Op};

    #[test]
    fn the_needier_operand_goes_first_unless_an_earlier_root_computes_it() {
        let mut dag = Dag::new();
        let [a, b, c, d, e] = [(); 5].map(|()| dag.push(Op::Get, &[]).unwrap());
        let left_sum = dag.push(Op::Add, &[b, c]).unwrap();
        let right_sum = dag.push(Op::Add, &[d, e]).unwrap();
        let product = dag.push(Op::Mul, &[left_sum, right_sum]).unwrap();
        let root = dag.push(Op::Sub, &[a, product]).unwrap();

        let needs = ByNeed::new(&dag, &[root]).needs;
        assert_eq!([a, left_sum, product].map(|node| needs[node].registers), [0, 1, 2]);
        assert!(needs[root].is_right_first);
        assert!(!needs[product].is_right_first);
        assert!(!ByNeed::new(&dag, &[product, root]).needs[root].is_right_first);
    }
}
