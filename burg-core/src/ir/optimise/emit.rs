//! Writes the graph out as a function, through a new draft.
//!
//! A value that another block reads is assigned to a variable. The others become operands, which a
//! selector evaluates when it comes to their statement. But a value that the front end named is
//! assigned at its own place too, unless that is just before its only use. Its operands would
//! otherwise keep their registers for longer than the front end meant.

use super::Optimised;
use super::flow::Flow;
use super::graph::{Graph, Origin, Use};
use super::schedule::Schedule;
use crate::ids::IdVec;
use crate::ir::build::draft::Draft;
use crate::ir::build::finish::finish;
use crate::ir::build::node::{Node, Place};
use crate::ir::evaluate::IntegerOp;
use crate::ir::function::successors;
use crate::ir::kinds::Kind;
use crate::ir::{Block, Function, Op, Variable};
use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::mem::{replace, take};

/// What has become of one node of the graph.
#[derive(Clone, Copy, Default)]
struct Output {
    /// Whether a block other than its home reads it.
    is_exported: bool,
    is_assigned: bool,
    /// How many roots of its block come after the one that evaluates it.
    roots_after: u32,
    variable: Option<Variable>,
    /// Its latest copy, which serves until that copy's block ends.
    copy: Option<Place>,
}

struct Emitter<'a> {
    graph: &'a Graph,
    schedule: &'a Schedule,
    draft: Draft,
    outputs: IdVec<Place, Output>,
}

pub(super) fn emit(mut graph: Graph, schedule: &Schedule, flow: &Flow) -> Optimised {
    let mut draft = Draft::new(graph.draft.layout);
    draft.function = take(&mut graph.draft.function);
    for ty in take(&mut draft.function.variables) {
        draft.add_variable(ty);
    }
    draft.extents = IdVec::filled(None, flow.len());
    draft.begun.clear();
    let outputs = IdVec::filled(Output::default(), graph.draft.nodes.len());
    let mut emitter = Emitter { graph: &graph, schedule, draft, outputs };
    let order = block_order(&graph, &emitter.draft.function);
    order.iter().for_each(|&block| emitter.find_exports(block, &schedule.blocks[block]));
    order.iter().for_each(|&block| emitter.block(block, &schedule.blocks[block]));

    let origins = graph.origins.entries();
    let parameters = origins.filter(|(_, origin)| matches!(origin, Origin::Parameter { .. }));
    let function = finish(emitter.draft).expect("every block that is jumped to has been written");
    Optimised { function, block_parameters: parameters.map(|(variable, _)| variable).collect() }
}

/// The blocks that can be reached. They keep their order, except that each waits for a predecessor.
fn block_order(graph: &Graph, function: &Function) -> Vec<Block> {
    let mut is_reached = IdVec::filled(false, graph.blocks.len());
    let (mut ready, mut order) = (BinaryHeap::from([Reverse(Block::ENTRY)]), Vec::new());
    while let Some(Reverse(block)) = ready.pop() {
        order.push(block);
        let last = graph.node(graph.blocks[block].terminator.expect("a path leads to it"));
        let targets = successors(last.op, last.packed_payload, &function.tables);
        ready.extend(targets.filter(|&to| !replace(&mut is_reached[to], true)).map(Reverse));
    }
    order
}

impl Emitter<'_> {
    fn find_exports(&mut self, block: Block, list: &[Place]) {
        for &user in list {
            self.schedule.inputs(self.graph, user, |at| {
                self.outputs[at.operand].is_exported |= self.graph.facts[at.operand].home != block;
            });
        }
    }

    /// Whether rules often take a node in, and it is as good to compute late as early.
    fn is_light(&self, place: Place) -> bool {
        let node = self.graph.node(place);
        match node.op.kind() {
            Kind::Integer(IntegerOp::Add) => self.graph.is_leaf(node.right()),
            kind => matches!(kind, Kind::Compare(_)),
        }
    }

    /// Decides which values are assigned at their own place.
    fn find_roots(&mut self, list: &[Place]) {
        let mut roots = 0;
        for &place in list.iter().rev() {
            let (op, output) = (self.graph.node(place).op, self.outputs[place]);
            let would_move = self.schedule.uses[place] > 1 || output.roots_after != roots;
            let keeps_place = self.graph.facts[place].is_named
                && would_move
                && !matches!(op.kind(), Kind::Load(_));
            let is_assigned = (output.is_exported || keeps_place) && !self.is_light(place);
            self.outputs[place].is_assigned = is_assigned;
            // The arguments of a call are as good as one root.
            let is_root = is_assigned || op.is_statement();
            roots += u32::from(is_root && op.kind() != Kind::Arg);
            let evaluated = if is_root { roots } else { output.roots_after };
            self.schedule
                .inputs(self.graph, place, |at| self.outputs[at.operand].roots_after = evaluated);
        }
    }

    fn block(&mut self, block: Block, list: &[Place]) {
        self.find_roots(list);
        self.draft.begun.push(block);
        let (&terminator, body) = list.split_last().expect("the block can be reached");
        for &place in body {
            let node = self.with_copied_operands(place);
            if node.op.is_statement() {
                self.draft.add_statement(node);
                continue;
            }
            // An address that is also wanted as a value is the same node for both.
            let is_address = self.graph.facts[place].is_address_mode;
            let copy =
                if is_address { self.draft.share(node) } else { self.draft.nodes.push(node) };
            self.outputs[place].copy = Some(copy);
            if self.outputs[place].is_assigned {
                self.export(place);
            }
        }
        // A loop's counter is stepped as late as can be, so that the new value can take its register.
        for &place in body {
            if self.outputs[place].is_exported && !self.outputs[place].is_assigned {
                self.assign(place);
            }
        }
        self.pass_arguments(terminator);
        let terminator = self.with_copied_operands(terminator);
        self.draft.add_statement(terminator);
    }

    fn assign(&mut self, place: Place) {
        let (variable, value) = (self.variable(place), self.value(place));
        self.draft.add_statement(Node::with_payload(
            Op::set(self.graph.type_of(place)),
            variable,
            &[value],
        ));
    }

    /// Assigns a value, and has its later users read the variable.
    fn export(&mut self, place: Place) {
        self.assign(place);
        self.outputs[place].copy = None;
    }

    /// All arguments are read before any parameter is assigned, and the draft keeps that order.
    fn pass_arguments(&mut self, jump: Place) {
        let (graph, schedule) = (self.graph, self.schedule);
        if graph.node(jump).op != Op::Jump {
            return;
        }
        let parameters = &graph.blocks[graph.node(jump).payload::<Block>()].parameters;
        let mut assignments = Vec::new();
        schedule.inputs(graph, jump, |at| {
            let parameter: Variable = graph.node(parameters[at.position]).payload();
            let op = Op::set(graph.type_of(at.operand));
            assignments.push(Node::with_payload(op, parameter, &[self.value(at.operand)]));
        });
        assignments.into_iter().for_each(|assignment| self.draft.add_statement(assignment));
    }

    fn variable(&mut self, place: Place) -> Variable {
        let ty = self.graph.type_of(place);
        *self.outputs[place].variable.get_or_insert_with(|| self.draft.add_variable(ty))
    }

    fn with_copied_operands(&mut self, user: Place) -> Node {
        self.graph.node(user).map_operands(|position, operand| {
            match self.graph.is_absorbed(Use { user, position, operand }) {
                true => self.address_mode(operand),
                false => self.value(operand),
            }
        })
    }

    /// Computes an address here. It looks as far as [`Graph::inputs`] does.
    fn address_mode(&mut self, sum: Place) -> Place {
        let node = self.graph.node(sum);
        let goes_on =
            self.graph.is_leaf(node.right()) && self.graph.facts[node.left()].is_address_mode;
        let left = if goes_on { self.address_mode(node.left()) } else { self.value(node.left()) };
        let operands = [left, self.value(node.right())];
        self.draft.share(Node::new(node.op, &operands))
    }

    fn copy_here(&self, place: Place) -> Option<Place> {
        self.outputs[place].copy.filter(|&copy| copy >= self.draft.block_start)
    }

    /// The node that has a value in the open block.
    fn value(&mut self, place: Place) -> Place {
        if let Some(copy) = self.copy_here(place) {
            return copy;
        }
        let node = self.graph.node(place);
        let copy = if self.graph.is_leaf(place) {
            self.draft.share(node)
        } else if node.op.kind() == Kind::Get {
            self.draft.nodes.push(node)
        } else {
            let variable = self.variable(place);
            self.draft.nodes.push(Node::with_payload(
                Op::get(self.graph.type_of(place)),
                variable,
                &[],
            ))
        };
        self.outputs[place].copy = Some(copy);
        copy
    }
}
