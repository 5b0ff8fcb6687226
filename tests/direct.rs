//! The promises of `select` that a recursive matcher could break. tests/generated compares its
//! choices with the tables'.

use burg::{Dag, Graph, NodeId, SelectError, Selector};
use std::hint::black_box;

#[derive(Debug, Default)]
struct Machine {
    actions: u32,
    has_increment: bool,
}

/// A value that can be neither copied nor cloned.
#[derive(Debug, PartialEq)]
struct Printed(u32);

burg::grammar! {
    #[require(complete)]
    Toy<Op>(machine: &mut Machine) -> String;
    operators {
        Num[i32] -> int; Neg(int) -> int; Heavy(int) -> int; Inc(int) -> int; Div(int, int) -> int;
        Real -> float; Round(float) -> int; Print(int);
    }
    start stmt;
    stmt: Printed;
    reg: i32;
    freg;

    reg = Num(k) [1] => { machine.actions += 1; machine.has_increment = false; k }
    reg = Neg(a: reg) [1] => -a;
    reg = Heavy(a: reg) [1] => i32::from(black_box(&[a as u8; 40 << 10])[1]) + 1;
    reg = Inc(a: reg) [1] if machine.has_increment => a + 1;
    reg = Inc(a: reg) [2] => a + 1000;
    reg = Div(a: reg, b: reg) [9] => {
        if b == 0 {
            return Err(format!("{a} / 0"));
        }
        a / b
    }
    reg = Div(a: reg, Num(1)) [0] => return Ok(ToyValue::Reg(a));
    freg = Real [1] => machine.actions += 1;
    reg = Round(freg) [1] => 0;
    stmt = Print(a: reg) [1] => Printed(a.unsigned_abs());
}

/// Builds nodes from postfix words, and returns what is left on the stack as the roots.
fn postfix(words: &str) -> (Dag<Op>, Vec<NodeId>) {
    let (mut dag, mut stack) = (Dag::new(), Vec::new());
    for word in words.split_whitespace() {
        let op = Op::ALL.iter().copied().find(|op| op.name() == word).unwrap_or(Op::Num);
        let operands = stack.split_off(stack.len() - burg::Operator::arity(op));
        stack.push(dag.push_with(op, word.parse().unwrap_or(0), &operands).unwrap());
    }
    (dag, stack)
}

/// The number that the last statement prints.
fn run(words: &str, machine: &mut Machine) -> Result<u32, SelectError<String>> {
    let ((dag, roots), mut toy) = (postfix(words), Toy::new());
    match toy.select(&dag, &roots, machine)?.value(roots[roots.len() - 1], ToyGoal::Stmt) {
        Some(ToyValue::Stmt(Printed(number))) => Ok(*number),
        other => panic!("the root's value is {other:?}"),
    }
}

#[test]
fn actions_with_large_frames_fit_a_small_stack() {
    let words = format!("0 {} Print", "Heavy ".repeat(200));
    let select = move || run(&words, &mut Machine::default());
    let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(select);
    assert_eq!(thread.unwrap().join().unwrap(), Ok(200));
}

#[test]
fn a_guard_sees_the_context_as_it_was_before_any_action() {
    for (has_increment, printed) in [(true, 8), (false, 1007)] {
        let mut machine = Machine { has_increment, actions: 0 };
        assert_eq!(run("1 Print 7 Inc Print", &mut machine), Ok(printed));
    }
}

#[test]
fn a_failure_names_its_own_node_and_rule_at_any_depth() {
    for levels in [0, 5000] {
        let mut machine = Machine::default();
        let words = format!("6 0 Div {} Print 1 Print", "Neg ".repeat(levels));
        let Err(SelectError::Action(failure)) = run(&words, &mut machine) else { panic!() };
        assert_eq!((failure.node, failure.rule, &failure.error[..]), (NodeId(2), 5, "6 / 0"));
        assert_eq!(machine.actions, 2, "no later action runs");
    }
}

#[test]
fn an_action_can_return_its_value_early() {
    assert_eq!(run("6 1 Div Neg Print", &mut Machine::default()), Ok(6));
}

#[test]
fn a_complete_grammar_runs_no_action_on_input_that_it_does_not_cover() {
    let cases = [
        ("1 Print Real Neg Print", "node 3 is ill-typed"),
        ("1 Print 2 Print Print", "node 4 is ill-typed"),
        ("1 Print 2 Neg", "node 3 (`Neg`) has no cover as `stmt`"),
    ];
    for (words, message) in cases {
        let mut machine = Machine::default();
        let error = run(words, &mut machine).unwrap_err().to_string();
        assert!(error.starts_with(message) && machine.actions == 0, "{error}");
    }
}

burg::grammar! {
    Plain;
    start reg;
    reg = Const         [1];
    reg = Neg(reg)      [1];
    reg = Div(reg, reg) [1];
}

#[test]
fn the_operand_that_needs_more_registers_goes_first_on_request() {
    use burg::ir::Op;
    let mut dag = Dag::new();
    let [a, b, c] = [(); 3].map(|()| {
        let leaf = dag.push(Op::Const, &[]).unwrap();
        dag.push(Op::Neg, &[leaf]).unwrap()
    });
    let inner = dag.push(Op::Div, &[b, c]).unwrap();
    let (roots, mut selector) = ([dag.push(Op::Div, &[a, inner]).unwrap()], Plain::new());
    let plain = Vec::from_iter(selector.select(&dag, &roots, &mut ()).unwrap().rules());
    let ordered = burg::registers::ByNeed::new(&dag, &roots);
    let by_need = Vec::from_iter(selector.select(&ordered, &roots, &mut ()).unwrap().rules());
    let [num, neg, div] = [0, 1, 2];
    assert_eq!(plain, [num, neg, num, neg, num, neg, div, div]);
    assert_eq!(by_need, [num, neg, num, neg, div, num, neg, div]);
}

/// `Print(Num)`, and then a `Neg` that is its own operand.
struct Cyclic;

impl Graph for Cyclic {
    type Op = Op;

    fn node_count(&self) -> usize {
        3
    }
    fn op(&self, node: NodeId) -> Op {
        [Op::Num, Op::Print, Op::Neg][node.index()]
    }
    fn operand(&self, node: NodeId, _: usize) -> NodeId {
        NodeId([0, 0, 2][node.index()])
    }
    fn payload(&self, _: NodeId) -> i64 {
        0
    }
}

#[test]
fn a_graph_with_a_cycle_is_refused_before_any_action() {
    let (mut toy, mut machine) = (Toy::new(), Machine::default());
    let roots = [(NodeId(1), ToyGoal::Stmt), (NodeId(2), ToyGoal::Reg)];
    let error = toy.select(&Cyclic, &roots, &mut machine).unwrap_err().to_string();
    assert!(error.starts_with("node 2 (`Neg`) uses node 2") && machine.actions == 0, "{error}");
}
