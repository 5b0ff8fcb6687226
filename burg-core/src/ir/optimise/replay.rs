//! Builds the graph, by replaying a function's blocks in a preorder of their dominators.
//!
//! A variable stands for the node that was last assigned to it on the way down the tree. Each node
//! passes the builder's folder once more, which now sees through variables and across blocks.
//!
//! Equal nodes are shared if the earlier one dominates the later. That is global value numbering,
//! with two limits that keep registers free. Nothing is shared across a call, or into a loop: it is
//! for hoisting to decide what is worth a register all through one.

use super::flow::Flow;
use super::graph::{Graph, Origin};
use super::library::Library;
use super::lists::Lists;
use super::machine::Machine;
use super::writer::{Parts, Writer};
use super::{Lacks, parameters};
use crate::ids::{Id, IdVec};
use crate::ir::build::node::{Node, Place};
use crate::ir::evaluate::Relation;
use crate::ir::function::successors;
use crate::ir::kinds::Kind;
use crate::ir::{Access, Block, CallSite, Cases, Function, JumpTable, Op, Targets, Type, Variable};
use crate::{Graph as _, NodeId, Payload};
use alloc::vec::Vec;
use core::ops::Range;

/// An assignment that is undone on leaving the blocks that its own dominates.
struct Assignment {
    variable: Variable,
    before: Option<Parts>,
}

/// A block on the path from the root of the dominator tree.
struct Ancestor {
    block: Block,
    places: Range<usize>,
    /// How many assignments came before it.
    assignments: usize,
}

/// How a block that has been replayed ended.
#[derive(Clone)]
struct Exit {
    latest_write: Option<Place>,
    /// If it goes to a block with parameters, the values of their variables.
    arguments: Vec<Parts>,
}

struct Replay<'a> {
    function: &'a Function,
    writer: Writer<'a>,
    parameters: Lists<Variable>,
    /// The value of each variable, unless that is still its initial 0.
    values: IdVec<Variable, Option<Parts>>,
    assignments: Vec<Assignment>,
    ancestors: Vec<Ancestor>,
    exits: IdVec<Block, Option<Exit>>,
    /// Whether a block that has been replayed goes to each block.
    is_reached: IdVec<Block, bool>,
    /// For each block, whether each of its variables really became a parameter.
    is_passed: IdVec<Block, Vec<bool>>,
    /// The value of each node of the open block, from its first on.
    results: Vec<Parts>,
    arguments: Vec<Parts>,
}

pub(super) fn replay(
    function: &Function,
    flow: &Flow,
    machine: &Machine,
    library: &mut Library,
) -> Result<Graph, Lacks> {
    let graph = Graph::new(machine.layout, flow.len());
    let mut replay = Replay {
        function,
        writer: Writer { graph, flow, machine, library, block: Block::ENTRY },
        parameters: parameters::place(function, flow),
        values: IdVec::filled(None, function.variables().len()),
        assignments: Vec::new(),
        ancestors: Vec::new(),
        exits: IdVec::filled(None, flow.len()),
        is_reached: IdVec::filled(false, flow.len()),
        is_passed: IdVec::filled(Vec::new(), flow.len()),
        results: Vec::new(),
        arguments: Vec::new(),
    };
    replay.writer.graph.draft.function.slots = function.slots.clone();
    for &block in &flow.order {
        if replay.may_run(block) {
            replay.block(block)?;
        }
    }
    Ok(replay.finish())
}

impl Replay<'_> {
    /// Whether a path may lead to a block, now that some branches have been decided.
    fn may_run(&self, block: Block) -> bool {
        let flow = self.writer.flow;
        let is_side_entrance =
            |from| flow.rank(from) > flow.rank(block) && !flow.dominates(block, from);
        block == Block::ENTRY
            || self.is_reached[block]
            || self.exits[flow.dominators[block]].is_some()
                && flow.predecessors(block).any(is_side_entrance)
    }

    fn block(&mut self, block: Block) -> Result<(), Lacks> {
        self.leave_ancestors(block);
        self.writer.block = block;
        let (first, assignments) = (self.writer.graph.draft.nodes.len(), self.assignments.len());
        if block == Block::ENTRY {
            for (position, value) in
                self.writer.enter(self.function.signature())?.into_iter().enumerate()
            {
                self.assign(Variable::new(position), value);
            }
        }
        self.join(block);

        let flow = self.writer.flow;
        let terminator = match flow.sources[block] {
            Some(source) => self.statements(source)?,
            None => Node::with_payload(
                Op::Jump,
                flow.successors(block).next().expect("it is on an edge"),
                &[],
            ),
        };
        let mut arguments = Vec::new();
        if terminator.op == Op::Jump {
            for position in 0..self.parameters.of(terminator.payload::<Block>().0).len() {
                arguments.push(
                    self.value(self.parameters.of(terminator.payload::<Block>().0)[position]),
                );
            }
        }
        self.writer.graph.blocks[block].terminator = Some(self.writer.statement(terminator)?);
        self.writer.settle();

        let draft = &self.writer.graph.draft;
        for to in successors(terminator.op, terminator.packed_payload, &draft.function.tables) {
            self.is_reached[to] = true;
        }
        self.exits[block] = Some(Exit { latest_write: draft.latest_write, arguments });
        self.ancestors.push(Ancestor { block, places: first..draft.nodes.len(), assignments });
        Ok(())
    }

    /// Undoes what the blocks did that do not dominate this one.
    fn leave_ancestors(&mut self, block: Block) {
        let Writer { graph, flow, machine, .. } = &mut self.writer;
        while let Some(left) = self.ancestors.pop_if(|it| !flow.dominates(it.block, block)) {
            left.places.for_each(|index| graph.draft.is_retired[Place::new(index)] = true);
            for Assignment { variable, before } in self.assignments.drain(left.assignments..).rev()
            {
                self.values[variable] = before;
            }
        }
        if !machine.simplifies {
            self.writer.forget();
        }
    }

    /// Merges what the predecessors left in memory and in variables.
    fn join(&mut self, block: Block) {
        let flow = self.writer.flow;
        let has_all_exits = flow.predecessors(block).all(|from| flow.rank(from) < flow.rank(block));
        let exits = flow.predecessors(block).filter_map(|from| self.exits[from].as_ref());
        // Places ascend along every path, so the latest of these is after any load that it may change.
        self.writer.graph.draft.latest_write = exits.map(|exit| exit.latest_write).max().flatten();
        if !has_all_exits {
            self.writer.forget();
        }
        for position in 0..self.parameters.of(block.0).len() {
            let variable = self.parameters.of(block.0)[position];
            let common = self.common_argument(block, position).filter(|_| has_all_exits);
            self.is_passed[block].push(common.is_none());
            let value =
                common.unwrap_or_else(|| self.parameter(block, self.function.variables[variable]));
            self.assign(variable, value);
        }
    }

    /// The value that all predecessors give to a parameter, if they agree and it dominates them.
    fn common_argument(&self, block: Block, position: usize) -> Option<Parts> {
        let exits =
            self.writer.flow.predecessors(block).filter_map(|from| self.exits[from].as_ref());
        let mut arguments = exits.map(|exit| exit.arguments[position]);
        let first = arguments.next()?;
        let is_visible = first.iter().all(|part| !self.writer.graph.draft.is_retired[part]);
        (is_visible && arguments.all(|other| other == first)).then_some(first)
    }

    fn parameter(&mut self, block: Block, ty: Type) -> Parts {
        let (part_type, is_split) = (self.writer.part_type(ty), self.writer.is_split(ty));
        let graph = &mut self.writer.graph;
        let mut part = || {
            let position = graph.blocks[block].parameters.len();
            let variable = graph.variable(part_type, Origin::Parameter { block, position });
            let place = graph.read(variable);
            graph.blocks[block].parameters.push(place);
            place
        };
        if is_split { Parts::Two { high: part(), low: part() } } else { Parts::One(part()) }
    }

    fn value(&mut self, variable: Variable) -> Parts {
        self.values[variable]
            .unwrap_or_else(|| self.writer.constant(self.function.variables[variable], 0))
    }

    fn assign(&mut self, variable: Variable, value: Parts) {
        self.assignments
            .push(Assignment { variable, before: self.values[variable].replace(value) });
    }

    /// Replays a block of the function, and returns its terminator.
    fn statements(&mut self, source: Block) -> Result<Node, Lacks> {
        let (dag, first) = (self.function.dag(), self.function.first_node(source));
        let nothing = Parts::One(Place::FIRST);
        self.results.clear();
        for node in self.function.block_nodes(source) {
            let mut buffer = [nothing; 3];
            let operands = &mut buffer[..dag.operands(node).len()];
            for (value, operand) in operands.iter_mut().zip(dag.operands(node)) {
                *value = self.results[operand.index() - first.index()];
            }
            if dag.op(node).kind().is_terminator() {
                return self.terminator(node, operands);
            }
            let result = self.node(node, operands)?;
            self.results.push(result.unwrap_or(nothing));
        }
        unreachable!("a block ends in a terminator")
    }

    fn node(&mut self, node: NodeId, operands: &[Parts]) -> Result<Option<Parts>, Lacks> {
        let (op, payload) = (self.function.dag().op(node), self.function.dag().payload(node));
        let writer = &mut self.writer;
        Ok(Some(match (op.kind(), op.result_type()) {
            (Kind::Const, Some(ty)) => writer.constant(ty, payload),
            (Kind::Get, _) => self.value(Variable::unpack(payload)),
            (Kind::Symbol | Kind::Slot, _) => {
                writer.require(op)?;
                Parts::One(writer.graph.draft.share(Node::with_payload(op, payload, &[])))
            }
            (Kind::Load(_), _) => writer.load(op, Access::unpack(payload), operands[0].low())?,
            (_, Some(_)) => writer.apply(op, operands)?,
            (_, None) => {
                self.effect(op, payload, operands)?;
                return Ok(None);
            }
        }))
    }

    fn effect(&mut self, op: Op, payload: i64, operands: &[Parts]) -> Result<(), Lacks> {
        match op.kind() {
            Kind::Set => {
                let (variable, value) = (Variable::unpack(payload), self.named(operands[0]));
                let (graph, old) = (&mut self.writer.graph, self.values[variable].map(Parts::low));
                if let [first, _] = *graph.node(value.low()).operands() {
                    graph.facts[value.low()].is_step |= Some(first) == old;
                }
                self.assign(variable, value);
            }
            Kind::Arg => self.arguments.push(operands[0]),
            Kind::Call => {
                let call = self.function.call(CallSite::unpack(payload));
                let address = operands.first().map(|address| address.low());
                let results =
                    self.writer.call(call.callee, address, &call.signature, &self.arguments)?;
                self.arguments.clear();
                call.results.iter().zip(results).for_each(|(&to, value)| self.assign(to, value));
            }
            _ => self.writer.store(op, operands[0].low(), operands[1])?,
        }
        Ok(())
    }

    /// Notes that the front end keeps a value in a variable. If that is a symbol's address, outside
    /// loops, it is taken at its word: many accesses can then reach their data from one register.
    fn named(&mut self, value: Parts) -> Parts {
        self.writer.settle();
        let Writer { graph, flow, block, .. } = &mut self.writer;
        value.iter().for_each(|part| graph.facts[part].is_named = true);
        if graph.node(value.low()).op.kind() == Kind::Symbol && flow.loop_of(*block).is_none() {
            return Parts::One(graph.hold(value.low()));
        }
        value
    }

    fn terminator(&mut self, node: NodeId, operands: &[Parts]) -> Result<Node, Lacks> {
        let (op, payload) = (self.function.dag().op(node), self.function.dag().payload(node));
        let writer = &mut self.writer;
        let (flow, from) = (writer.flow, writer.block);
        let towards = |to| flow.towards(from, to);
        Ok(match op.kind() {
            Kind::Jump => Node::with_payload(op, towards(Block::unpack(payload)), &[]),
            Kind::Branch(relation) => {
                let Targets { then, otherwise } = Targets::unpack(payload);
                let targets = Targets { then: towards(then), otherwise: towards(otherwise) };
                let ty = op.first_operand_type();
                let (op, places) = if writer.is_split(ty) {
                    let truth = writer.apply(Op::comparison(relation, ty), operands)?;
                    (
                        Op::branch(Relation::Ne, Type::I32),
                        [truth.low(), writer.constant(Type::I32, 0).low()],
                    )
                } else {
                    (
                        Op::branch(relation, writer.part_type(ty)),
                        [operands[0].low(), operands[1].low()],
                    )
                };
                writer.graph.draft.simplest_branch(op, places, targets)
            }
            Kind::Switch => {
                let (cases, ty) =
                    (self.function.cases(JumpTable::unpack(payload)), op.first_operand_type());
                if let Some(index) = writer.known(operands[0]) {
                    return Ok(Node::with_payload(Op::Jump, towards(cases.target(ty, index)), &[]));
                }
                let (op, index) = match writer.machine.holds(ty) {
                    true => (op, operands[0]),
                    false => (Op::Switch, writer.apply(Op::WidenU, operands)?),
                };
                let blocks = cases.blocks.iter().copied().map(towards).collect();
                let table = writer
                    .graph
                    .draft
                    .function
                    .tables
                    .push(Cases { blocks, default: towards(cases.default) });
                Node::with_payload(op, table, &[index.low()])
            }
            Kind::Return => writer.leave(operands),
            _ => Node::new(op, &[]),
        })
    }

    /// Gives each jump the arguments for the variables that became parameters.
    fn finish(self) -> Graph {
        let mut graph = self.writer.graph;
        for (block, exit) in self.exits.entries() {
            let (Some(exit), Some(jump)) = (exit, graph.blocks[block].terminator) else { continue };
            if !exit.arguments.is_empty() {
                let is_passed = &self.is_passed[graph.node(jump).payload::<Block>()];
                let passed =
                    exit.arguments.iter().zip(is_passed).filter(|(_, is_passed)| **is_passed);
                graph.blocks[block].arguments =
                    passed.flat_map(|(value, _)| value.iter()).collect();
            }
        }
        graph
    }
}
