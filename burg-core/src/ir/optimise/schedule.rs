//! Which nodes each block computes, and in which order. What no effect depends on is left out.

use super::flow::Flow;
use super::graph::{Graph, Origin, Use};
use crate::ids::IdVec;
use crate::ir::Block;
use crate::ir::build::node::Place;
use crate::ir::kinds::Kind;
use alloc::vec::Vec;

pub(super) struct Schedule {
    /// The statements and values of each block, with its terminator last. Leaves, reads of variables
    /// and the addresses that accesses absorb are not listed: their users make them on the spot.
    pub(super) blocks: IdVec<Block, Vec<Place>>,
    /// How often each node is read.
    pub(super) uses: IdVec<Place, u32>,
}

impl Schedule {
    pub(super) fn new(graph: &Graph, flow: &Flow) -> Self {
        let places = graph.draft.nodes.ids();
        let mut uses = IdVec::filled(0_u32, places.len());
        let mut pending: Vec<Place> =
            places.clone().filter(|&place| graph.is_needed(place)).collect();
        while let Some(place) = pending.pop() {
            let mut read = |operand: Place| {
                uses[operand] += 1;
                if uses[operand] == 1 && !graph.is_needed(operand) {
                    pending.push(operand);
                }
            };
            match graph.origin(place) {
                Some(Origin::Held(statement)) => read(statement),
                Some(Origin::Parameter { block, position }) => {
                    let arguments =
                        flow.predecessors(block).map(|from| &graph.blocks[from].arguments);
                    arguments
                        .filter_map(|arguments| arguments.get(position))
                        .copied()
                        .for_each(read);
                }
                _ => graph.inputs(place, |at| read(at.operand)),
            }
        }

        let mut blocks = IdVec::filled(Vec::new(), flow.len());
        for place in places {
            let is_made_on_the_spot =
                graph.is_leaf(place) || graph.node(place).op.kind() == Kind::Get;
            if !is_made_on_the_spot && (uses[place] > 0 || graph.is_needed(place)) {
                blocks[graph.facts[place].home].push(place);
            }
        }
        Self { blocks, uses }
    }

    /// Like [`Graph::inputs`], but a jump reads its arguments for the parameters that are used.
    #[inline]
    pub(super) fn inputs(&self, graph: &Graph, user: Place, mut visit: impl FnMut(Use)) {
        let node = graph.node(user);
        if node.op.kind() != Kind::Jump {
            return graph.inputs(user, visit);
        }
        let arguments = graph.blocks[graph.facts[user].home].arguments.iter().enumerate();
        for ((position, &operand), &parameter) in
            arguments.zip(&graph.blocks[node.payload::<Block>()].parameters)
        {
            if self.uses[parameter] > 0 {
                visit(Use { user, position, operand });
            }
        }
    }

    /// Adds a node to the end of a block, before its terminator.
    pub(super) fn append(&mut self, block: Block, place: Place) {
        let list = &mut self.blocks[block];
        list.insert(list.len() - 1, place);
    }

    /// Has a block hold a leaf. It returns the assignment, which is not yet listed, and the node that
    /// reads the leaf from then on.
    pub(super) fn hold(
        &mut self,
        graph: &mut Graph,
        flow: &Flow,
        block: Block,
        leaf: Place,
    ) -> Held {
        let assignment = graph.draft.nodes.next_id();
        let read = graph.hold(leaf);
        graph.settle(block, flow.rank(block));
        self.uses.push(1);
        // It is there to be shared, so nothing may count on taking its register.
        self.uses.push(2);
        Held { assignment, read }
    }
}

/// A leaf in a variable.
#[derive(Clone, Copy)]
pub(super) struct Held {
    pub(super) assignment: Place,
    pub(super) read: Place,
}
