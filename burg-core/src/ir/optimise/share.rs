//! Keeps a leaf in a register from one block to the next, where that saves instructions.
//!
//! Two uses have the same node only if the first dominates the second, with no call between them. If
//! both would spend instructions on the leaf, the first block holds it for the other.

use super::flow::Flow;
use super::graph::{Graph, Use};
use super::schedule::Schedule;
use crate::ids::IdVec;
use crate::ir::Block;
use crate::ir::build::node::Place;
use crate::ir::kinds::Kind;
use alloc::vec::Vec;

/// The latest use of a leaf that no earlier one could serve.
#[derive(Clone, Copy)]
struct Provider {
    block: Block,
    /// The node that reads the leaf's variable, once it has one.
    read: Option<Place>,
}

pub(super) fn share_leaves(
    graph: &mut Graph,
    schedule: &mut Schedule,
    flow: &Flow,
    saving: &mut dyn FnMut(&Graph, Use) -> u64,
) {
    let mut providers: IdVec<Place, Option<Provider>> =
        IdVec::filled(None, graph.draft.nodes.len());
    let mut uses = Vec::new();
    for &block in &flow.order {
        for &user in &schedule.blocks[block] {
            schedule.inputs(graph, user, |at| {
                if at.user == user && graph.is_leaf(at.operand) && schedule.uses[at.operand] > 1 {
                    uses.push(at);
                }
            });
        }
        for at in uses.drain(..) {
            if graph.node(at.user).op.kind() == Kind::Set || saving(graph, at) == 0 {
                continue;
            }
            // Hoisting has decided what is worth a register all through a loop.
            let serves = |it: &Provider| {
                flow.dominates(it.block, block) && flow.loop_of(it.block) == flow.loop_of(block)
            };
            match providers[at.operand].as_mut().filter(|it| serves(it)) {
                Some(provider) if provider.block != block => {
                    let read = *provider.read.get_or_insert_with(|| {
                        hold(graph, schedule, flow, provider.block, at.operand)
                    });
                    graph.redirect(at, read);
                }
                Some(_) => {}
                None => providers[at.operand] = Some(Provider { block, read: None }),
            }
        }
        hold_before_fork(graph, schedule, flow, block);
    }
}

fn hold(
    graph: &mut Graph,
    schedule: &mut Schedule,
    flow: &Flow,
    block: Block,
    leaf: Place,
) -> Place {
    let held = schedule.hold(graph, flow, block, leaf);
    schedule.append(block, held.assignment);
    held.read
}

/// A block on an edge costs a jump unless it stays empty. So if the front end made a constant before
/// the fork, and the edge only passes it on, then it is made before the fork.
fn hold_before_fork(graph: &mut Graph, schedule: &mut Schedule, flow: &Flow, block: Block) {
    let (None, &[jump]) = (flow.sources[block], &schedule.blocks[block][..]) else { return };
    let fork = flow.dominators[block];
    let mut constants = Vec::new();
    schedule.inputs(graph, jump, |at| constants.extend(graph.is_leaf(at.operand).then_some(at)));
    if fork != block && constants.iter().all(|at| graph.facts[at.operand].is_named) {
        for at in constants {
            let read = hold(graph, schedule, flow, fork, at.operand);
            graph.redirect(at, read);
        }
    }
}
