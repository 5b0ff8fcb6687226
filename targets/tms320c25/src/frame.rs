//! Where a function keeps its slots, variables and temporaries.
//!
//! The chip has no cheap way to address a stack, and nothing recurses, so a frame has a fixed
//! address: just above the frames of all that the function calls. Functions that are never
//! active together share memory and auxiliary registers.

use crate::chip::PAGE;
use crate::code::{Value, Word};
use alloc::{collections::BTreeMap, format, string::String, vec, vec::Vec};
use burg::ir::{Function, Op, SlotOffset, Symbol, Variable};
use burg::{Graph, NodeId, Payload};
use core::{cmp::Reverse, ops::Range};

/// The start of the RAM on the chip that runs on, without a gap, into external memory.
pub(crate) const FIRST_ADDRESS: u64 = 0x200;
/// The auxiliary registers that can hold variables.
const POINTERS: Range<u8> = 2..8;

pub(crate) type Frames = BTreeMap<Symbol, Frame>;

/// Addresses are wide here, so that a frame that does not fit can be measured and refused.
#[derive(Clone, Debug)]
pub(crate) struct Frame {
    slots: Vec<u64>,
    variables: u64,
    temporaries: u64,
    pub(crate) end: u64,
    /// The variables that live in auxiliary registers, from `first_register` on.
    pointers: Vec<Variable>,
    first_register: u8,
}

impl Frame {
    pub(crate) fn new(function: &Function, frames: &Frames) -> Self {
        let callees = || crate::calls::callees(function).map(|callee| &frames[&callee]);
        let mut next = callees().map(|callee| callee.end).max().unwrap_or(FIRST_ADDRESS);
        let slots = function.slots().iter().map(|slot| {
            let start = next.next_multiple_of(slot.align.into());
            next = start + u64::from(slot.size);
            start
        });
        let slots = slots.collect();
        let end = next + function.variables().len() as u64;
        let taken = callees().map(|callee| callee.first_register + callee.pointers.len() as u8);
        let first_register = taken.max().unwrap_or(POINTERS.start);
        let mut pointers = best_pointers(function);
        pointers.truncate((POINTERS.end - first_register).into());
        Self { slots, variables: next, temporaries: end, end, pointers, first_register }
    }

    /// The page that is current when the function is called.
    pub(crate) fn page(&self) -> u16 {
        self.variables as u16 / PAGE
    }

    pub(crate) fn slot(&self, at: SlotOffset) -> u16 {
        (self.slots[at.slot.index()] as u16).wrapping_add(at.offset as u16)
    }

    pub(crate) fn address(&self, variable: Variable) -> u16 {
        (self.variables + u64::from(variable.0)) as u16
    }

    pub(crate) fn variable(&self, variable: Variable) -> Word {
        Word::Direct(Value::Frame(self.address(variable)))
    }

    pub(crate) fn temporary(&mut self, number: u32) -> Word {
        let address = self.temporaries + u64::from(number);
        self.end = self.end.max(address + 1);
        Word::Direct(Value::Frame(address as u16))
    }

    pub(crate) fn register(&self, variable: Variable) -> Option<u8> {
        let position = self.pointers.iter().position(|&pointer| pointer == variable)?;
        Some(self.first_register + position as u8)
    }

    /// Whether the word is a variable or a temporary, to which the program has no pointer.
    pub(crate) fn is_private(&self, address: u16) -> bool {
        (self.variables..self.end).contains(&address.into())
    }

    /// What a listing calls the word, if it is this frame's.
    pub(crate) fn name(&self, address: u16) -> Option<String> {
        let address = u64::from(address);
        Some(match self.slots.iter().rposition(|&start| start <= address) {
            _ if address >= self.temporaries => format!("t{}", address - self.temporaries),
            _ if address >= self.variables => format!("v{}", address - self.variables),
            slot => format!("s{}+{}", slot?, address - self.slots[slot?]),
        })
    }
}

/// The variable that a node reads, if it does.
fn read(function: &Function, node: NodeId) -> Option<Variable> {
    let dag = function.dag();
    (dag.op(node) == Op::GetI16).then(|| Variable::unpack(dag.payload(node)))
}

/// The variables that are addresses and would save cycles in an auxiliary register, best first.
fn best_pointers(function: &Function) -> Vec<Variable> {
    let dag = function.dag();
    let mut gains = vec![(false, 0_i64); function.variables().len()];
    for node in dag.nodes() {
        let op = dag.op(node);
        for (position, operand) in dag.operands(node).enumerate() {
            let Some(variable) = read(function, operand) else { continue };
            let is_address = position == 0 && matches!(op, Op::LoadWord | Op::StoreWord);
            gains[variable.index()].0 |= is_address;
            // An access saves loading AR1; any other use has to store the register first.
            gains[variable.index()].1 += if is_address { 1 } else { -1 };
        }
        if op == Op::SetI16 {
            let (variable, value) = (Variable::unpack(dag.payload(node)), dag.operand(node, 0));
            let is_step = dag.op(value) == Op::AddI16
                && read(function, dag.operand(value, 0)) == Some(variable)
                && dag.op(dag.operand(value, 1)) == Op::ConstI16;
            // A step saves up to three instructions, and was charged above as another use.
            gains[variable.index()].1 += if is_step { 4 } else { 0 };
        }
    }
    let worthwhile = (0..).zip(gains).filter(|&(_, (is_address, gain))| is_address && gain > 1);
    let mut ranked: Vec<_> =
        worthwhile.map(|(number, (_, gain))| (Reverse(gain), number)).collect();
    ranked.sort_unstable();
    ranked.into_iter().map(|(_, number)| Variable(number)).collect()
}

/// The variables whose initial 0 may be read: all but parameters, and those that the entry block
/// or the reading block has assigned by then.
pub(crate) fn read_as_zero(function: &Function) -> impl Iterator<Item = Variable> + use<> {
    let (dag, count) = (function.dag(), function.variables().len());
    let mut assigned_in = vec![None; count];
    assigned_in[..function.signature().parameters.len()].fill(Some(0));
    let mut exposed = vec![false; count];
    let mut block = 0;
    for node in dag.nodes() {
        if let Some(variable) = read(function, node) {
            let assigned = assigned_in[variable.index()];
            exposed[variable.index()] |= assigned != Some(0) && assigned != Some(block);
        }
        let assigned = match dag.op(node) {
            Op::SetI16 => Some(Variable::unpack(dag.payload(node))),
            Op::Call => function.call(Payload::unpack(dag.payload(node))).results.first().copied(),
            _ => None,
        };
        if let Some(variable) = assigned.filter(|at| assigned_in[at.index()] != Some(0)) {
            assigned_in[variable.index()] = Some(block);
        }
        block += u32::from(node == function.terminator(burg::ir::Block(block)));
    }
    (0..count as u32).map(Variable).filter(move |variable| exposed[variable.index()])
}
