//! What the optimiser knows of a machine.
//!
//! Little of it is written down by a port. The operators that a machine has are those for which its
//! grammar has rules. Whether a constant fits an instruction is found by covering a tiny input.

use super::graph::{Graph, Use};
use crate::ir::kinds::Kind;
use crate::ir::{MemoryLayout, Op, Type};
use crate::{Dag, NodeId, Operator};
use alloc::vec;
use alloc::vec::Vec;

/// A grammar's costs.
pub trait Prices {
    /// The cost of the cheapest cover of a statement, if it has one.
    fn price(&mut self, dag: &Dag<Op>, statement: NodeId) -> Option<u64>;
}

/// How many registers of one class can hold values.
#[derive(Clone, Copy, Debug, Default)]
pub struct RegisterCount {
    /// All of them.
    pub all: usize,
    /// Those that a call keeps.
    pub kept: usize,
}

/// A machine, and the options.
#[derive(Clone, Debug)]
pub struct Machine {
    /// For each operator, whether it has a rule.
    pub operators: Vec<bool>,
    /// Its byte memory.
    pub layout: MemoryLayout,
    /// The width of the signed offset that a load or a store adds to its address.
    pub offset_bits: u32,
    /// Where `i64` is split in two: from which word of the arguments on it starts at an even one.
    pub pairs_align_from: Option<usize>,
    /// Its integer registers.
    pub integers: RegisterCount,
    /// Its floating-point registers.
    pub floats: RegisterCount,
    /// Whether to share values between blocks, regroup addresses and avoid divisions.
    pub simplifies: bool,
    /// Whether to move what does not change out of loops.
    pub hoists: bool,
    /// Whether an access can add two registers and an offset. [`learn`](Self::learn) sets this.
    pub adds_index_and_offset: bool,
}

impl Machine {
    /// Finds out which addresses cost nothing.
    pub fn learn(&mut self, prices: &mut dyn Prices) {
        let ty = self.layout.address_type();
        let add = if ty == Type::I64 { Op::AddI64 } else { Op::Add };
        let mut load_price = |summands: &[Leaf]| {
            let mut sample = Sample::default();
            let mut address = sample.leaf(Leaf::register(ty));
            for &summand in summands {
                let operands = [address, sample.leaf(summand)];
                address = sample.node(add, 0, &operands);
            }
            sample.price(Op::Load, &[address], prices)
        };
        let (index, offset) = (Leaf::register(ty), Leaf { op: Op::constant(ty), payload: 4 });
        self.adds_index_and_offset = load_price(&[index, offset]) == load_price(&[]);
    }

    #[inline]
    pub(super) fn has(&self, op: Op) -> bool {
        self.operators[op.index()]
    }

    /// Whether a register can hold a value of this type.
    #[inline]
    pub(super) fn holds(&self, ty: Type) -> bool {
        self.has(Op::get(ty))
    }
}

/// An operand of a sample.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Leaf {
    op: Op,
    payload: i64,
}

impl Leaf {
    fn register(ty: Type) -> Self {
        Self { op: Op::get(ty), payload: 0 }
    }
}

/// A tiny input for the grammar.
#[derive(Default)]
struct Sample {
    dag: Dag<Op>,
}

impl Sample {
    fn node(&mut self, op: Op, payload: i64, operands: &[NodeId]) -> NodeId {
        self.dag.push_with(op, payload, operands).expect("a sample has the right operands")
    }

    fn leaf(&mut self, leaf: Leaf) -> NodeId {
        self.node(leaf.op, leaf.payload, &[])
    }

    /// The cost of this operator as a statement, or of assigning its result.
    fn price(&mut self, op: Op, operands: &[NodeId], prices: &mut dyn Prices) -> Option<u64> {
        let mut root = self.node(op, 0, operands);
        if let Some(ty) = op.result_type() {
            root = self.node(Op::set(ty), 0, &[root]);
        }
        prices.price(&self.dag, root)
    }
}

/// A constant or an address as one operand of an operator.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Question {
    user: Op,
    position: usize,
    leaf: Leaf,
}

/// What it saves to have a constant or an address in a register already. It keeps recent answers.
pub(super) struct Savings {
    answers: Vec<Option<(Question, u64)>>,
    sample: Sample,
}

impl Savings {
    const KEPT: usize = 1024;

    pub(super) fn new() -> Self {
        Self { answers: vec![None; Self::KEPT], sample: Sample::default() }
    }

    /// The cost that this use of a leaf would save if a register held the leaf.
    pub(super) fn of_holding(&mut self, graph: &Graph, at: Use, prices: &mut dyn Prices) -> u64 {
        let (user, leaf) = (graph.node(at.user).op, graph.node(at.operand));
        let is_address = user.takes_address() && at.position == 0;
        let question = Question {
            user,
            position: at.position,
            leaf: Leaf { op: leaf.op, payload: leaf.packed_payload },
        };
        match (user.kind(), leaf.op.kind()) {
            // The grammar's guards for these read the function, which a sample has no part in.
            (Kind::Switch | Kind::Call, _) => 0,
            (Kind::Arg | Kind::Return | Kind::Set | Kind::Jump, Kind::Slot) => 0,
            (_, Kind::Slot) => u64::from(!is_address),
            // The value would still have to be copied to where these want it.
            (Kind::Arg | Kind::Return | Kind::Set | Kind::Jump, _) => {
                let user = Op::set(graph.type_of(at.operand));
                self.answer(Question { user, position: 0, ..question }, graph, prices)
                    .saturating_sub(1)
            }
            _ => self.answer(question, graph, prices),
        }
    }

    fn answer(&mut self, question: Question, graph: &Graph, prices: &mut dyn Prices) -> u64 {
        let Question { user, position, leaf } = question;
        let key = leaf.payload.cast_unsigned() ^ ((4 * user.index() + position) as u64) << 40;
        let bucket = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 48) as usize % Self::KEPT;
        if let Some((asked, saving)) = self.answers[bucket]
            && asked == question
        {
            return saving;
        }
        let [with_leaf, with_register] = [Some(position), None].map(|leaf_position| {
            self.sample.dag.clear();
            let mut operands = [NodeId::default(); 3];
            for (at, operand) in operands[..user.arity()].iter_mut().enumerate() {
                let register = Leaf::register(user.operand_type(at, graph.draft.layout));
                *operand =
                    self.sample.leaf(if Some(at) == leaf_position { leaf } else { register });
            }
            self.sample.price(user, &operands[..user.arity()], prices)
        });
        let saving =
            with_leaf.zip(with_register).map_or(0, |(leaf, held)| leaf.saturating_sub(held));
        self.answers[bucket] = Some((question, saving));
        saving
    }
}
