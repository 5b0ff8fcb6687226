//! What the random machines lack: wide operators, failing actions and grammars that are refused.

use burg::ir::Op;
use burg::registers::RegisterError;
use burg::{Dag, Graph, NodeId, Selector};
use burg_testkit::cases;
use fastrand::Rng;

/// By a `Priced` node's payload, its costs with 1, 2, 3 and 4 free registers.
type Prices = Vec<[u32; 4]>;

burg::grammar! {
    #[allow(dynamic_programming, incomplete, not_dag_optimal)]
    Wide<Shape>(prices: &mut Prices);

    operators {
        Leaf -> word;
        Priced[usize](word, word, word, word) -> word;
        Six(word, word, word, word, word, word) -> word;
        Sum(word, word) -> word;
    }

    start reg;
    #[registers] reg;
    either;
    modes;

    reg    = Leaf                             [0];
    reg    = Priced(k, reg, Leaf, Leaf, Leaf) [prices[k][0]];
    reg    = Priced(k, reg, reg, Leaf, Leaf)  [prices[k][1]];
    reg    = Priced(k, reg, reg, reg, Leaf)   [prices[k][2]];
    reg    = Priced(k, reg, reg, reg, reg)    [prices[k][3]];
    reg    = Six(reg, reg, reg, reg, reg, reg) [0];

    reg    = modes                            [0];
    modes  = Sum(either, either)              [0];
    either = modes                            [0];
    either = reg                              [0];
    either = Priced(k, Leaf, Leaf, Leaf, Leaf) [prices[k][0]];
}

fn priced(dag: &mut Dag<Shape>, index: usize) -> NodeId {
    let leaves = [(); 4].map(|()| dag.push(Shape::Leaf, &[]).unwrap());
    dag.push_with(Shape::Priced, index, &leaves).unwrap()
}

#[test]
fn six_operands_get_the_best_of_all_orders() {
    fn best(prices: &[[u32; 4]], free: usize) -> u32 {
        let orders = prices.iter().enumerate().map(|(at, own)| {
            let rest = [&prices[..at], &prices[at + 1..]].concat();
            own.iter().take(free).min().unwrap() + best(&rest, free - 1)
        });
        orders.min().unwrap_or(0)
    }
    let (mut dag, mut selector) = (Dag::new(), Wide::default());
    let operands: Vec<_> = (0..6).map(|index| priced(&mut dag, index)).collect();
    let root = dag.push(Shape::Six, &operands).unwrap();
    for seed in 0..cases(200) {
        let rng = &mut Rng::with_seed(seed);
        let prices: Prices = (0..6).map(|_| [40, 30, 20, 10].map(|most| rng.u32(..most))).collect();
        let allocation =
            selector.cover(&dag, &[root], &prices).unwrap().allocate(9, &prices).unwrap();
        let expected = (0..=9).map(|free| (free >= 6).then(|| best(&prices, free).into()));
        assert!(allocation.cost_vector(root).eq(expected), "seed {seed}");
    }
}

#[test]
fn an_addressing_mode_with_too_many_ways_is_refused() {
    let (mut dag, rng) = (Dag::new(), &mut Rng::with_seed(0));
    let prices: Prices = (0..64).map(|_| [4, 3, 2, 1].map(|it| it * 100 + rng.u32(..99))).collect();
    let mut root = priced(&mut dag, 0);
    for index in 1..64 {
        let operand = priced(&mut dag, index);
        root = dag.push(Shape::Sum, &[root, operand]).unwrap();
    }
    let mut selector = Wide::default();
    let error = selector.cover(&dag, &[root], &prices).unwrap().allocate(32, &prices).unwrap_err();
    assert!(matches!(error, RegisterError::TooManyWays(node) if dag.op(node) == Shape::Sum));
}

burg::grammar! {
    /// `Narrow` only describes a part of its operand's memory.
    #[allow(incomplete, not_dag_optimal)]
    Aliasing(memory: &mut [i32; 8]) -> &'static str;

    start reg;
    #[registers] reg: i32;
    #[memory] mem: usize;

    reg     = Const(k)              [1] => k;
    n @ mem = r: reg                [1] => { memory[n as usize] = r; n as usize }
    mem     = Widen(Narrow(m: mem)) [0] => m;
    reg     = Sub(a: mem, b: mem)   [1] => memory[a] - memory[b];
    reg     = Div(a: mem, b: mem)   [1] => memory[a].checked_div(memory[b]).ok_or("by zero")?;
}

#[test]
fn memory_that_describes_a_temporary_keeps_it_alive() {
    for is_shared in [false, true] {
        let mut dag = Dag::new();
        let [a, b, c] = [90, 20, 3].map(|k| dag.push_with(Op::Const, k, &[]).unwrap());
        let difference = dag.push(Op::Sub, &[a, b]).unwrap();
        let low = dag.push(Op::Narrow, &[difference]).unwrap();
        let alias = dag.push(Op::Widen, &[low]).unwrap();
        let right = dag.push(Op::Sub, &[if is_shared { difference } else { b }, c]).unwrap();
        let root = dag.push(Op::Sub, &[alias, right]).unwrap();
        let (mut selector, mut memory) = (Aliasing::default(), [0; 8]);
        let allocation = selector.cover(&dag, &[root], &memory).unwrap().allocate(1, &memory);
        let reduced = allocation.unwrap().reduce(&mut memory).unwrap();
        let Some(&AliasingValue::Reg(value)) = reduced.value(root, AliasingGoal::Reg) else {
            panic!("the root is in a register")
        };
        assert_eq!(value, if is_shared { 3 } else { 53 });
    }
}

#[test]
fn a_failing_action_names_its_node_and_rule() {
    let mut dag = Dag::new();
    let zero = dag.push_with(Op::Const, 0, &[]).unwrap();
    let root = dag.push(Op::Div, &[zero, zero]).unwrap();
    let (mut selector, mut memory) = (Aliasing::default(), [0; 8]);
    let allocation = selector.cover(&dag, &[root], &memory).unwrap().allocate(1, &memory).unwrap();
    assert_eq!(allocation.steps().last(), Some((root, 4)));
    let error = allocation.reduce(&mut memory).unwrap_err();
    assert_eq!((error.node, error.rule, error.error), (root, 4, "by zero"));
}

burg::grammar! {
    #[allow(incomplete)]
    Accumulator;

    start acc;
    #[register] acc;
    acc = Const [1];
}

#[test]
fn a_grammar_without_a_register_class_is_refused() {
    let (mut dag, mut selector) = (Dag::new(), Accumulator::default());
    let root = dag.push(Op::Const, &[]).unwrap();
    let error = selector.cover(&dag, &[root], &()).unwrap().allocate(2, &()).unwrap_err();
    assert_eq!(error, RegisterError::NotARegisterMachine);
}
