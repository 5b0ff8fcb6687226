//! The branch and the jump that each block needs, once the order is known.

use super::flow::{Arc, Exit, FlowGraph};
use super::heat::HeatMap;
use super::ids::BlockId;
use crate::ids::IdVec;

/// The branch and the jump that end a block, in that order. With no jump, control falls into the
/// next block. A return or a switch has neither.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ending {
    /// The target of the conditional branch.
    pub branch: Option<u32>,
    /// Whether the branch is taken when the block's condition is false.
    pub inverted: bool,
    /// The target of the unconditional jump.
    pub jump: Option<u32>,
}

/// The ending of every block, when the code has this order.
pub(super) fn endings(
    graph: &FlowGraph,
    heat: &HeatMap,
    order: &[BlockId],
) -> IdVec<BlockId, Ending> {
    let mut endings = IdVec::filled(Ending::default(), order.len());
    for (position, &block) in order.iter().enumerate() {
        let next = order.get(position + 1).map(|next| next.number());
        endings[block] = ending(graph, heat, block, next);
    }
    endings
}

fn ending(graph: &FlowGraph, heat: &HeatMap, block: BlockId, next: Option<u32>) -> Ending {
    let jump_to = |target| if next == Some(target) { None } else { Some(target) };
    let heat_towards = |target| heat.of_arc(Arc { from: block, to: BlockId(target) });
    match graph.exit(block.number()) {
        Exit::Return | Exit::Switch(_) => Ending::default(),
        Exit::Goto(target) => Ending { jump: jump_to(target), ..Ending::default() },
        Exit::Branch(yes, no) => {
            let inverted = if next == Some(yes) || next == Some(no) {
                next == Some(yes)
            } else {
                // Neither successor follows, so the jump takes the arc that runs less often.
                heat_towards(no) > heat_towards(yes)
            };
            if inverted {
                Ending { branch: Some(no), inverted, jump: jump_to(yes) }
            } else {
                Ending { branch: Some(yes), inverted, jump: jump_to(no) }
            }
        }
    }
}
