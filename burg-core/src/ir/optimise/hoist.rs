//! Moves what does not change out of loops: values, loads, and leaves that cost an instruction.
//!
//! Each value that moves takes a register all through the loop, so it moves only while some seem to
//! be free. Inner loops go first. What leaves one lands in the block before it, and may go on from
//! there when the loop around that has its turn.

use super::flow::Flow;
use super::graph::{Graph, Use};
use super::lists::Lists;
use super::machine::{Machine, RegisterCount};
use super::schedule::Schedule;
use crate::ids::IdVec;
use crate::ir::build::node::{Node, Place};
use crate::ir::evaluate::Conversion;
use crate::ir::kinds::Kind;
use crate::ir::{Access, Block, Definition, Module, Op, SlotOffset, SymbolOffset};
use alloc::vec::Vec;
use core::mem::take;

/// The registers that are left for the values that live within one turn of a loop.
const TEMPORARIES: usize = 4;
/// Counting a loop's inputs stops here, where no register is free on any machine.
const MOST_INPUTS: usize = 64;
/// A node leaves at most this many loops, so that the time stays linear in their depth.
const MOST_LEVELS: u8 = 8;

/// One number for integers and one for floats.
type ByClass = [usize; 2];

/// What a loop, with those inside it, asks of the registers and does to memory.
#[derive(Clone, Default)]
struct Demands {
    /// The values from outside that it reads.
    inputs: Vec<Place>,
    /// The most values that an inner loop needs beside these.
    inner: ByClass,
    has_call: bool,
    writes_memory: bool,
}

impl Demands {
    fn read(&mut self, place: Place) {
        if self.inputs.len() < MOST_INPUTS && !self.inputs.contains(&place) {
            self.inputs.push(place);
        }
    }
}

/// The loop that is having its turn.
struct Turn {
    header: Block,
    /// The block before it, and what has moved there.
    before: Block,
    moved: Vec<Place>,
    free: ByClass,
    writes_memory: bool,
    /// Whether its header has a division that may trap before a load is reached.
    may_trap_first: bool,
}

struct Hoister<'a> {
    graph: &'a mut Graph,
    schedule: &'a mut Schedule,
    flow: &'a Flow,
    module: &'a Module,
    saving: &'a mut dyn FnMut(&Graph, Use) -> u64,
    /// How many loops each node has left.
    levels: IdVec<Place, u8>,
    /// For a node that has gone, the equal one that took its place.
    replacements: IdVec<Place, Option<Place>>,
}

pub(super) fn hoist(
    graph: &mut Graph,
    schedule: &mut Schedule,
    flow: &Flow,
    machine: &Machine,
    module: &Module,
    saving: &mut dyn FnMut(&Graph, Use) -> u64,
) {
    let live = flow.order.iter().filter(|&&block| graph.blocks[block].terminator.is_some());
    let members: Vec<_> = live.filter_map(|&block| Some((flow.loop_of(block)?.0, block))).collect();
    if members.is_empty() {
        return;
    }
    let members = Lists::new(flow.len(), &members);
    let count = graph.draft.nodes.len();
    let (levels, replacements) = (IdVec::filled(0, count), IdVec::filled(None, count));
    let mut hoister = Hoister { graph, schedule, flow, module, saving, levels, replacements };
    let mut demands: IdVec<Block, Demands> = IdVec::filled(Demands::default(), flow.len());
    for &header in flow.order.iter().rev().filter(|header| !members.of(header.0).is_empty()) {
        let inner = take(&mut demands[header]);
        let outer = flow.enclosing(header).map(|outer| &mut demands[outer]);
        hoister.empty_loop(header, members.of(header.0), inner, outer, machine);
    }
    hoister.apply_replacements();
}

impl Hoister<'_> {
    /// Hoists from the blocks of one loop that no inner loop has, and tells the outer loop what is left.
    fn empty_loop(
        &mut self,
        header: Block,
        blocks: &[Block],
        inner: Demands,
        outer: Option<&mut Demands>,
        machine: &Machine,
    ) {
        let parameters = self.graph.blocks[header].parameters.iter().copied();
        let carried = self.count(inner.inner, parameters.filter(|&it| self.schedule.uses[it] > 0));
        let demands = self.measure(header, blocks, inner.clone());
        let taken = self.count(carried, demands.inputs.iter().copied());
        let available =
            |count: RegisterCount| if demands.has_call { count.kept } else { count.all };
        let free = [(machine.integers, taken[0]), (machine.floats, taken[1])]
            .map(|(count, taken)| available(count).saturating_sub(taken + TEMPORARIES));

        let before = self.flow.dominators[header];
        let may_trap_first = self.schedule.blocks[header].iter().any(|&place| {
            matches!(self.graph.node(place).op.kind(), Kind::Integer(_))
                && self.graph.is_needed(place)
        });
        let writes_memory = demands.writes_memory;
        let mut turn =
            Turn { header, before, moved: Vec::new(), free, writes_memory, may_trap_first };
        if self.flow.successors(before).eq([header]) {
            // The blocks that run in every turn have the first claim.
            let latch = self.flow.predecessors(header).last().unwrap_or(header);
            for is_sure in [true, false] {
                for &block in
                    blocks.iter().filter(|&&block| self.flow.dominates(block, latch) == is_sure)
                {
                    let mut list = take(&mut self.schedule.blocks[block]);
                    list.retain(|&place| !self.hoist(place, &mut turn));
                    self.schedule.blocks[block] = list;
                }
            }
            turn.moved.iter().for_each(|&place| self.schedule.append(before, place));
        }

        let (Some(outer), Some(outer_header)) = (outer, self.flow.enclosing(header)) else {
            return;
        };
        let demands = self.measure(header, blocks, inner);
        let (far, near): (Vec<_>, Vec<_>) =
            demands.inputs.iter().partition(|&&it| self.is_outside(it, outer_header));
        far.into_iter().for_each(|place| outer.read(place));
        let needed = self.count(carried, near.into_iter());
        outer.inner = [0, 1].map(|class| outer.inner[class].max(needed[class]));
        outer.has_call |= demands.has_call;
        outer.writes_memory |= demands.writes_memory;
    }

    fn class(&self, place: Place) -> usize {
        usize::from(!self.graph.type_of(place).is_integer())
    }

    fn count(&self, mut counts: ByClass, places: impl Iterator<Item = Place>) -> ByClass {
        places.for_each(|place| counts[self.class(place)] += 1);
        counts
    }

    fn resolve(&self, mut place: Place) -> Place {
        while let Some(&Some(equal)) = self.replacements.get(place) {
            place = equal;
        }
        place
    }

    /// Whether a value that a loop reads is computed before it.
    fn is_outside(&self, place: Place, header: Block) -> bool {
        self.graph.is_leaf(place)
            || self.flow.rank(self.graph.facts[self.resolve(place)].home) < self.flow.rank(header)
    }

    fn measure(&self, header: Block, blocks: &[Block], mut demands: Demands) -> Demands {
        for &place in blocks.iter().flat_map(|&block| &self.schedule.blocks[block]) {
            let kind = self.graph.node(place).op.kind();
            demands.has_call |= kind == Kind::Call;
            demands.writes_memory |= kind.writes_memory();
            self.schedule.inputs(self.graph, place, |at| {
                if !self.graph.is_leaf(at.operand) && self.is_outside(at.operand, header) {
                    demands.read(self.resolve(at.operand));
                }
            });
        }
        demands
    }

    /// Moves a node out of the loop, or else its costly leaves. It returns whether the node has left.
    fn hoist(&mut self, place: Place, turn: &mut Turn) -> bool {
        let (mut is_invariant, mut frees_a_register) = (true, false);
        self.graph.inputs(place, |at| {
            is_invariant &= self.is_outside(at.operand, turn.header);
            frees_a_register |= !self.graph.is_leaf(at.operand)
                && self.schedule.uses[self.resolve(at.operand)] == 1;
        });
        if is_invariant && self.may_move(place, turn) {
            let node = self.graph.node(place);
            let value = if node.op.kind() == Kind::Set { place.next() } else { place };
            if let Some(equal) = self.equal_among(&turn.moved, node) {
                self.replace(value, equal);
                return true;
            }
            if frees_a_register || self.take_register(value, turn) {
                self.graph.facts[place].home = turn.before;
                self.graph.facts[value].home = turn.before;
                self.levels[place] += 1;
                turn.moved.push(place);
                return true;
            }
        }
        self.hoist_leaves(place, turn);
        false
    }

    fn replace(&mut self, gone: Place, equal: Place) {
        self.replacements[gone] = Some(equal);
        self.schedule.uses[equal] += self.schedule.uses[gone];
    }

    fn take_register(&self, value: Place, turn: &mut Turn) -> bool {
        let free = &mut turn.free[self.class(value)];
        free.checked_sub(1).map(|rest| *free = rest).is_some()
    }

    /// The value of a node that has moved and computes the same as this one.
    fn equal_among(&self, moved: &[Place], node: Node) -> Option<Place> {
        let is_same = |ours: Place, theirs: Place| {
            self.resolve(ours) == self.resolve(theirs)
                || self.graph.is_leaf(ours) && self.graph.node(ours) == self.graph.node(theirs)
        };
        let is_assignment = node.op.kind() == Kind::Set;
        let equal = moved.iter().rev().take(MOST_INPUTS).copied().find(|&other| {
            let other = self.graph.node(other);
            other.op == node.op
                && (is_assignment || other.packed_payload == node.packed_payload)
                && node
                    .operands()
                    .iter()
                    .zip(other.operands())
                    .all(|(&ours, &theirs)| is_same(ours, theirs))
        });
        equal.map(|place| if is_assignment { place.next() } else { place })
    }

    fn may_move(&self, place: Place, turn: &Turn) -> bool {
        let node = self.graph.node(place);
        self.levels[place] < MOST_LEVELS
            && match node.op.kind() {
                Kind::Load(_) => self.may_load_early(place, turn),
                Kind::Set => true,
                // It may be undefined on the paths that the loop's branches keep from it.
                Kind::Convert(Conversion::FloatToInteger | Conversion::FloatToUnsigned) => false,
                _ => !self.graph.is_needed(place),
            }
    }

    /// A load may move if its memory stays the same, and if it is sure to run or cannot fail.
    fn may_load_early(&self, place: Place, turn: &Turn) -> bool {
        let load = self.graph.node(place);
        let (Kind::Load(format), address) = (load.op.kind(), self.graph.node(load.left())) else {
            return false;
        };
        let fits = |offset: i32, size: u32, align: u32| {
            let is_aligned =
                |offset: u32| !format.is_aligned || (offset | align).is_multiple_of(format.units);
            u32::try_from(offset)
                .is_ok_and(|offset| offset + format.units <= size && is_aligned(offset))
        };
        let (is_safe, is_constant) = match address.op.kind() {
            Kind::Symbol => {
                let SymbolOffset { symbol, offset } = address.payload();
                match self.module.definition(symbol) {
                    Definition::Data(data) => {
                        (fits(offset, data.size, data.align), data.is_read_only)
                    }
                    _ => (false, false),
                }
            }
            Kind::Slot => {
                let SlotOffset { slot, offset } = address.payload();
                let slot = self.graph.draft.function.slots[slot];
                (fits(offset, slot.size, slot.align), false)
            }
            _ => (false, false),
        };
        let is_sure = self.graph.facts[place].home == turn.header && !turn.may_trap_first;
        load.payload::<Access>() != Access::Volatile
            && (is_constant || !turn.writes_memory)
            && (is_safe || !turn.writes_memory && is_sure)
    }

    fn hoist_leaves(&mut self, user: Place, turn: &mut Turn) {
        if self.graph.node(user).op.kind() == Kind::Set {
            return;
        }
        let mut leaves = Vec::new();
        self.schedule.inputs(self.graph, user, |at| {
            if at.user == user
                && self.graph.is_leaf(at.operand)
                && (self.saving)(self.graph, at) > 0
            {
                leaves.push(at);
            }
        });
        for at in leaves {
            let set = Op::set(self.graph.type_of(at.operand));
            let read = self.equal_among(&turn.moved, Node::new(set, &[at.operand])).or_else(|| {
                self.take_register(at.operand, turn).then(|| {
                    let held = self.schedule.hold(self.graph, self.flow, turn.before, at.operand);
                    for _ in [held.assignment, held.read] {
                        self.levels.push(1);
                        self.replacements.push(None);
                    }
                    turn.moved.push(held.assignment);
                    held.read
                })
            });
            read.into_iter().for_each(|read| self.graph.redirect(at, read));
        }
    }

    fn apply_replacements(&mut self) {
        for place in self.graph.draft.nodes.ids() {
            self.graph.draft.nodes[place] =
                self.graph.node(place).map_operands(|_, it| self.resolve(it));
        }
        for block in self.graph.blocks.ids() {
            let mut arguments = take(&mut self.graph.blocks[block].arguments);
            arguments.iter_mut().for_each(|argument| *argument = self.resolve(*argument));
            self.graph.blocks[block].arguments = arguments;
        }
    }
}
