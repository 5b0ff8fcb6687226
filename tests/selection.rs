//! Selection on inputs that have tripped other selectors, and the tools around a cover.

use burg::ir::Op;
use burg::{Cover, Coverage, Dag, DagError, Graph, NodeId, Selector};

burg::grammar! {
    #[allow(not_dag_optimal)]
    Toy(count: &mut u64);
    start reg;
    imm;
    addr;
    other;

    reg   = Get                      [0]          => *count += 1;
    reg   = Neg(reg)                 [100]        => *count += 1;
    reg   = Not(reg)                 [4294967295];
    reg   = Add(reg, reg)            [1]          => *count += 1;
    reg   = Add(reg, imm)            [1];
    reg   = Mul(reg, reg)            [3];
    reg   = Mul(reg, Const(k))       [1] if k > 1 && k.count_ones() == 1;
    reg   = Sub(reg, Mul(reg, reg))  [3];
    reg   = Sub(reg, reg)            [1];
    reg   = Load(addr)               [1];
    reg   = Const                    [1];
    imm   = Const(-128..=127)        [0];
    addr  = Add(reg, imm)            [0];
    addr  = other                    [0];
    other = addr                     [0];
    other = reg                      [0];
}

burg::grammar! {
    #[allow(dynamic_programming)]
    Slow(count: &mut u64);
    start reg;

    reg = Get           [u32::MIN]     => *count += 1;
    reg = Neg(reg)      [100]          => *count += 1;
    reg = Add(reg, reg) [1]            => *count += 1;
}

/// Each node's operator, payload and operands.
fn dag(nodes: &[(Op, i32, &[u32])]) -> Dag<Op> {
    let mut dag = Dag::new();
    for &(op, payload, operands) in nodes {
        dag.push_with(op, payload, &Vec::from_iter(operands.iter().copied().map(NodeId))).unwrap();
    }
    dag
}

/// `op` on top of itself, with every operand the level below.
fn tower(op: Op, levels: usize) -> (Dag<Op>, NodeId) {
    let mut dag = Dag::new();
    let leaf = dag.push(Op::Get, &[]).unwrap();
    let arity = op.operand_types().len();
    let root = (0..levels).fold(leaf, |below, _| dag.push(op, &[below; 2][..arity]).unwrap());
    (dag, root)
}

#[test]
fn a_million_nested_operators_fit_a_small_stack() {
    let select = || {
        let ((dag, root), mut count) = (tower(Op::Neg, 1_000_000), 0);
        assert_eq!(Toy::new().select(&dag, &[root], &mut count).unwrap().cost(), 100_000_000);
        assert_eq!(
            Slow::new().select(&dag, &[root, root], &mut count).unwrap().cost(),
            100_000_000
        );
        count
    };
    let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(select);
    assert_eq!(thread.unwrap().join().unwrap(), 2_000_002);
}

#[test]
fn each_level_is_reduced_once_however_often_it_is_used() {
    let ((dag, root), mut count) = (tower(Op::Add, 200), 0);
    assert_eq!(Toy::new().select(&dag, &[root], &mut count).unwrap().cost(), 200);
    assert_eq!(Slow::new().select(&dag, &[root], &mut count).unwrap().cost(), 200);
    assert_eq!(count, 402);
    assert_eq!(Toy::new().cover(&dag, &[root], &0).unwrap().tree_cost(&0), None);
}

#[test]
fn costs_add_up_exactly_past_the_limit_of_one_cost() {
    for (op, total) in [(Op::Neg, 40_000), (Op::Not, 400 * u64::from(u32::MAX))] {
        let ((dag, root), mut toy) = (tower(op, 400), Toy::new());
        let mut cover = toy.cover(&dag, &[root], &0).unwrap();
        assert_eq!((cover.cost(), cover.tree_cost(&0)), (total, Some(total)));
    }
}

#[test]
fn a_shared_address_is_folded_into_both_loads_through_a_free_cycle_of_chain_rules() {
    let nodes = dag(&[
        (Op::Get, 0, &[]),
        (Op::Const, 4, &[]),
        (Op::Add, 0, &[0, 1]),
        (Op::Load, 0, &[2]),
        (Op::Load, 0, &[2]),
    ]);
    let roots =
        [(NodeId(3), ToyGoal::Other), (NodeId(4), ToyGoal::Addr), (NodeId(2), ToyGoal::Other)];
    assert_eq!(Toy::new().cover(&nodes, &roots, &0).unwrap().cost(), 2);
}

#[test]
fn no_cover_names_the_lowest_node_and_runs_no_action() {
    let nodes = dag(&[(Op::Get, 0, &[]), (Op::Xor, 0, &[0, 0]), (Op::Neg, 0, &[1])]);
    let (roots, mut count, mut toy) = ([NodeId(0), NodeId(2)], 0, Toy::new());
    let message = "node 1 has no cover: no rule mentions `Xor`";
    assert_eq!(toy.select(&nodes, &roots, &mut count).unwrap_err().to_string(), message);
    assert_eq!(Slow::new().select(&nodes, &roots, &mut count).unwrap_err().to_string(), message);
    let error = toy.cover(&nodes, &[(NodeId(0), ToyGoal::Imm)], &0).unwrap_err().to_string();
    assert!(error.starts_with("node 0 (`Get`) has no cover as `imm`"), "{error}");
    let error = toy.cover(&nodes, &[NodeId(3)], &0).unwrap_err().to_string();
    assert_eq!((count, &error[..]), (0, "root 3 is not one of the graph's 3 nodes"));
    assert_eq!(toy.cover(&nodes, &roots[..1], &0).unwrap().steps().len(), 1, "it is still usable");
}

fn shared_product() -> (Dag<Op>, [NodeId; 2]) {
    (
        dag(&[(Op::Get, 0, &[]), (Op::Mul, 0, &[0, 0]), (Op::Sub, 0, &[0, 1])]),
        [NodeId(1), NodeId(2)],
    )
}

#[test]
fn operators_that_avoid_every_conflict_show_that_a_cover_is_optimal() {
    assert!(Toy::new().is_optimal_on(&tower(Op::Neg, 3).0));
    assert!(!Toy::new().is_optimal_on(&shared_product().0));
    assert!(!Slow::new().is_optimal_on(&tower(Op::Neg, 3).0));
}

#[test]
fn the_exact_search_keeps_to_its_budget() {
    let ((dag, roots), mut toy) = (shared_product(), Toy::new());
    for (budget, expected) in [(1, (6, false)), (100_000, (4, true))] {
        let cover = toy.cover(&dag, &roots, &0).unwrap().exact(budget, &0);
        assert_eq!((cover.cost(), cover.is_optimal()), expected);
    }
}

#[test]
fn the_exact_search_and_the_explanation_keep_to_the_allowed_rules() {
    const PLAIN_SUB: usize = 8;
    const GUARDED_MUL: usize = 6;
    let ((dag, roots), mut toy) = (shared_product(), Toy::new());
    for (excluded, cost) in [(PLAIN_SUB, 6), (GUARDED_MUL, 4)] {
        let cover = toy.cover(&dag, &roots, &0).unwrap();
        let mut cover = cover.restrict(|rule| rule != excluded, &0).unwrap().exact(100_000, &0);
        assert!(cover.steps().all(|(_, rule)| rule != excluded));
        assert_eq!((cover.cost(), cover.is_optimal()), (cost, false));
        let says_so = cover.explain(&0).to_string().contains("is not allowed");
        assert_eq!(says_so, excluded == PLAIN_SUB);
    }
}

#[test]
fn a_stored_cover_opens_and_another_format_is_refused() {
    let stored = r#"{"version":1,"cost":3,"optimal":true,"steps":[{"node":0,"rule":0,"text":"reg = Get [0]","operands":[]},{"node":1,"rule":5,"text":"reg = Mul(reg, reg) [3]","operands":[0,0]}]}"#;
    let (dag, roots) = shared_product();
    let cover = Toy::new().cover(&dag, &roots[..1], &0).unwrap().to_cover();
    assert_eq!(serde_json::from_str::<Cover>(stored).unwrap(), cover);
    assert_eq!(serde_json::to_string(&cover).unwrap(), stored);
    let error = serde_json::from_str::<Cover>(&stored.replacen('1', "2", 1)).unwrap_err();
    assert!(error.to_string().starts_with("this cover has format 2"));
}

#[test]
fn an_explanation_names_the_range_and_the_guard_that_failed() {
    let nodes = dag(&[
        (Op::Get, 0, &[]),
        (Op::Const, 300, &[]),
        (Op::Add, 0, &[0, 1]),
        (Op::Mul, 0, &[2, 1]),
    ]);
    let explanation = Toy::new().cover(&nodes, &[NodeId(3)], &0).unwrap().explain(&0);
    let guarded = Toy::new().rules()[6].line();
    let reasons: Vec<_> = explanation
        .choices()
        .iter()
        .flat_map(|it| &it.rivals)
        .map(|it| it.outcome.clone())
        .collect();
    let expected = [
        "n1 is no `imm`: n1 is 300, outside -128..=127".to_owned(),
        format!("the guard on line {guarded} does not hold"),
    ];
    assert_eq!(reasons, expected.map(Err));
    assert!(explanation.to_string().ends_with("cost 5, optimal"));
    assert!(explanation.dot().contains("c0n3 -> c0n2;"));
}

#[test]
fn samples_exercise_every_rule_and_the_limits_of_ranges() {
    let mut toy = Toy::new();
    let (samples, mut coverage) = (toy.samples(&0), Coverage::new(&toy));
    assert_eq!(coverage.unused().count(), 16);
    for sample in &samples {
        coverage.record(&toy.cover(&sample.dag, &[sample.root], &0).unwrap());
    }
    assert!(coverage.to_string().ends_with("16 of 16 rules used"), "{coverage}");
    let immediates = samples.iter().filter(|sample| sample.rule == 11);
    let immediates = immediates.map(|sample| burg::Graph::payload(&sample.dag, sample.root.0));
    assert_eq!(Vec::from_iter(immediates), [0, -128, 127]);
}

burg::grammar! {
    Typed;
    operators { Byte[u8] -> int; Wide[u64] -> int; Real[f64] -> int; Print(int); }
    start stmt;
    reg;

    reg  = (Byte | Wide | Real) [1];
    stmt = Print(reg)           [1];
}

#[test]
fn a_payload_that_would_be_misread_is_refused() {
    let mut dag = Dag::new();
    let refused = [
        dag.push_with(TypedOp::Byte, 256, &[]),
        dag.push_with(TypedOp::Byte, 0.0, &[]),
        dag.push_with(TypedOp::Wide, -1, &[]),
        dag.push_with(TypedOp::Real, 2, &[]),
        dag.push_with(TypedOp::Real, 2.0_f32, &[]),
        Dag::new().push_with(Op::Const, u64::MAX, &[]),
    ];
    let expected = ["u8", "u8", "u64", "f64", "f64", "i32"];
    assert_eq!(refused, expected.map(|expected| Err(DagError::Payload { expected })));
    dag.push_with(TypedOp::Byte, 255, &[]).unwrap();
    let wide = dag.push_with(TypedOp::Wide, u64::MAX, &[]).unwrap();
    let real = dag.push_with(TypedOp::Real, -2.0, &[]).unwrap();
    for node in [wide, real] {
        let copy = dag.push_with(dag.op(node), dag.payload(node), &[]).unwrap();
        assert_eq!(dag.payload(copy), dag.payload(node));
    }
}

#[test]
fn an_operand_of_the_wrong_sort_is_named() {
    let mut dag = Dag::new();
    let leaf = dag.push(TypedOp::Byte, &[]).unwrap();
    let inner = dag.push(TypedOp::Print, &[leaf]).unwrap();
    let outer = dag.push(TypedOp::Print, &[inner]).unwrap();
    assert_eq!(
        Typed::new().cover(&dag, &[outer], &()).unwrap_err().to_string(),
        "node 2 is ill-typed: operand 1 of `Print` is `int`, but `Print` is a statement"
    );
}
