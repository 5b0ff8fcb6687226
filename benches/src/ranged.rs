//! A grammar with ranges and guards over burg's IR, and random statements for it.

use burg::ir::Op;
use burg::{Dag, NodeId};
use fastrand::Rng;

burg::grammar! {
    /// A load-store machine with signed, unsigned and upper immediates.
    #[require(dag_optimal)]
    pub Ranged;
    start stmt;
    reg;
    signed;
    unsigned;
    addr;

    signed   = Const(-32768..=32767)          [0];
    unsigned = Const(0..=65535)               [0];
    addr     = Add(reg, signed)               [0];
    addr     = reg                            [0];
    reg      = Get                            [0];
    reg      = Const(0)                       [0];
    reg      = signed                         [1];
    reg      = unsigned                       [1];
    reg      = Const(k)                       [1] if k.trailing_zeros() >= 16;
    reg      = Const                          [2];
    reg      = Load(addr)                     [1];
    reg      = (Add | And | Mul)(reg, reg)    [1];
    reg      = Add(reg, signed)               [1];
    reg      = And(reg, unsigned)             [1];
    reg      = Mul(reg, Const(k))             [1] if k.count_ones() == 1;
    stmt     = Set(reg)                       [1];
    stmt     = Store(addr, reg)               [1];
}

fn expression(rng: &mut Rng, dag: &mut Dag<Op>, depth: u32) -> NodeId {
    let (op, payload, operands) = match rng.u32(..4 + 3 * depth) {
        0..2 => {
            let left = expression(rng, dag, depth + 1);
            let constant = [0, 1, 4, 8, -4, 255, 40_000, 1 << 20, 123_456][rng.usize(..9)];
            let right = match rng.bool() {
                true => dag.push_with(Op::Const, constant, &[]).expect("a leaf"),
                false => expression(rng, dag, depth + 1),
            };
            ([Op::Add, Op::Add, Op::And, Op::Mul][rng.usize(..4)], 0, vec![left, right])
        }
        2 => (Op::Load, 0, vec![expression(rng, dag, depth + 1)]),
        _ => (Op::Get, rng.i32(0..8), Vec::new()),
    };
    dag.push_with(op, payload, &operands).expect("the arity fits")
}

/// This many assignments and stores.
pub fn statements(count: usize) -> (Dag<Op>, Vec<NodeId>) {
    let (mut rng, mut dag) = (Rng::with_seed(1), Dag::new());
    let statement = |_| {
        let op = if rng.bool() { Op::Set } else { Op::Store };
        let operands = op.operand_types().iter().map(|_| expression(&mut rng, &mut dag, 0));
        let operands: Vec<NodeId> = operands.collect();
        dag.push(op, &operands).expect("the arity fits")
    };
    let roots = (0..count).map(statement).collect();
    (dag, roots)
}
