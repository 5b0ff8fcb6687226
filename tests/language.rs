//! Each feature of `grammar!`, used as a compiler writer would, under strict lints.
#![deny(warnings, missing_debug_implementations, rust_2018_idioms, unused_qualifications)]
#![deny(clippy::pedantic, unused_results, trivial_casts, trivial_numeric_casts)]

use burg::ir::Op;
use burg::{Dag, Graph, NodeId, Operator, SelectError, Selector};

#[derive(Debug, Default)]
struct Asm(Vec<String>);

impl Asm {
    fn emit(&mut self, text: impl std::fmt::Display) -> usize {
        self.0.push(text.to_string());
        self.0.len() - 1
    }
}

/// Builds a tree from postfix words: `7` is a constant, and `Add` takes its operands.
fn postfix<O: Operator>(words: &str, constant: O, op: impl Fn(&str) -> O) -> (Dag<O>, NodeId) {
    let (mut dag, mut stack) = (Dag::new(), Vec::new());
    for word in words.split(' ') {
        let (op, payload) = word.parse::<i64>().map_or_else(|_| (op(word), 0), |k| (constant, k));
        let operands = stack.split_off(stack.len() - op.arity());
        stack.push(dag.push_with(op, payload, &operands).unwrap());
    }
    (dag, stack[0])
}

fn ir(words: &str) -> (Dag<Op>, NodeId) {
    postfix(words, Op::Const, |word| *Op::ALL.iter().find(|op| op.name() == word).unwrap())
}

burg::grammar! {
    /// A load-store machine.
    #[require(dag_optimal)]
    #[extensible(extend_toy)]
    Toy<Op>(asm: &mut Asm);

    start reg;
    reg: usize;
    imm: i32;
    addr: (usize, i32);

    family Alu { Add => "add", Sub => "sub", Mul => "mul" }
    never Alu(Const, _);

    reg  = Not(reg)                         [1] => unimplemented!("an action may diverge");
    reg  = Get(v)                           [0] => asm.emit(format!("get {}", v.index()));
    reg  = Load(from: addr)                 [1] => asm.emit(format!("lw {from:?}"));
    reg  = name @ Alu(a: reg, b: reg)       [2] => asm.emit(format!("{name} {a} {b}"));
    reg  = op @ (And | Or)(a: reg, b: reg)  [1] => asm.emit(format!("{op:?} {a} {b}"));
    reg  = Add(a: reg, k: imm)              [1] => asm.emit(format!("addi {a} #{k}"));
    reg  = Mul(a: reg, Const(k))            [1] if k.is_power_of_two_and_positive() => {
        asm.emit(format!("sll {a} #{}", k.ilog2()))
    }
    reg  = k: imm                           [1] => asm.emit(format!("li {k}"));
    reg  = Const(k)                         [2] => asm.emit(format!("lui {k}"));
    imm  = Const(k @ i16::MIN..=i16::MAX)   [0] => k;
    addr = Add(base: reg, k: imm)           [0] => (base, k);
    addr = base: reg                        [0] => (base, 0);
}

trait Power {
    fn is_power_of_two_and_positive(&self) -> bool;
}

impl Power for i32 {
    fn is_power_of_two_and_positive(&self) -> bool {
        *self > 0 && self.count_ones() == 1
    }
}

fn assembly<S>(mut selector: S, words: &str) -> String
where
    S: burg::Actions<Asm, Op = Op, Error = std::convert::Infallible>,
{
    let ((dag, root), mut asm) = (ir(words), Asm::default());
    let _ = selector.select(&dag, &[root], &mut asm).unwrap();
    asm.0.join("; ")
}

#[test]
fn families_ranges_and_guards_choose_the_rule() {
    let toy = |words| assembly(Toy::new(), words);
    assert_eq!(toy("Get 32767 Add Load"), "get 0; lw (0, 32767)");
    assert_eq!(toy("Get 32768 Add Load"), "get 0; lui 32768; add 0 1; lw (2, 0)");
    assert_eq!(toy("Get -32768 Add"), "get 0; addi 0 #-32768");
    assert_eq!(toy("Get 8 Mul Get Sub"), "get 0; sll 0 #3; get 0; sub 1 2");
    assert_eq!(toy("Get 6 Mul Get Or"), "get 0; li 6; mul 0 1; get 0; Or 2 3");
}

#[test]
fn an_input_that_never_rules_out_is_still_covered() {
    assert_eq!(assembly(Toy::new(), "1 2 Add"), "li 1; addi 0 #2");
}

#[test]
fn verdicts_are_constants() {
    assert_eq!((Toy::DAG_OPTIMAL, Toy::COMPLETE, Toy::RTG), (Some(true), Some(false), None));
    assert!(Toy::STATES.is_some_and(|states| states > 5 && Toy::TABLE_BYTES > states));
    assert_eq!(Toy::new().rules()[5].text(), "reg = Add(reg, imm) [1]");
}

#[test]
fn any_nonterminal_is_a_goal_and_its_value_can_be_read() {
    let ((dag, root), mut toy, mut asm) = (ir("Get 4 Add"), Toy::new(), Asm::default());
    let reduced = toy.select(&dag, &[(root, ToyGoal::Addr)], &mut asm).unwrap();
    assert!(matches!(reduced.value(root, ToyGoal::Addr), Some(ToyValue::Addr((0, 4)))));
    assert!(reduced.value(root, ToyGoal::Reg).is_none());
}

#[test]
fn a_selector_is_send_and_sync() {
    let toy = Toy::new();
    assert_eq!(std::thread::scope(|scope| scope.spawn(|| toy.rules().len()).join().unwrap()), 12);
    assert_eq!(std::thread::spawn(move || assembly(toy, "5")).join().unwrap(), "li 5");
}

extend_toy! {
    #[allow(not_dag_optimal)]
    Scaled(out: &mut Asm);

    #[commutative]
    reg = Add(a: reg, Mul(b: reg, Const(4))) [1] => out.emit(format!("lea {a} {b}"));
}

#[test]
fn an_extension_is_proved_again_and_a_commutative_rule_has_every_order() {
    assert_eq!(Scaled::DAG_OPTIMAL, Some(false));
    for (words, lea) in [
        ("Get Get 4 Mul Add", "lea 0 1"),
        ("Get 4 Get Mul Add", "lea 0 1"),
        ("Get 4 Mul Get Add", "lea 1 0"),
        ("4 Get Mul Get Add", "lea 1 0"),
    ] {
        assert_eq!(assembly(Scaled::new(), words), format!("get 0; get 0; {lea}"));
    }
}

trait Machine {
    type Number: Clone;
    fn number(&mut self, value: i64) -> Self::Number;
    fn choose(&mut self, all: [Self::Number; 3]) -> Result<Self::Number, u8>;
}

struct Folder<'a>(&'a mut u32);

impl Machine for Folder<'_> {
    type Number = i64;
    fn number(&mut self, value: i64) -> i64 {
        *self.0 += 1;
        value
    }
    fn choose(&mut self, [test, then, otherwise]: [i64; 3]) -> Result<i64, u8> {
        [Ok(otherwise), Ok(then)].get(usize::try_from(test).unwrap()).copied().unwrap_or(Err(9))
    }
}

burg::grammar! {
    #[require(complete, dag_optimal)]
    Calc<Token, M: Machine>(machine: &mut M) -> u32;

    operators {
        /// A literal.
        Num[i64] -> int;
        If(int, int, int) -> int;
    }
    start value;
    value: M::Number;

    value = Num(k)                           [1] => machine.number(k);
    value = If(a: value, b: value, c: value) [1] => machine.choose([a, b, c])?;
}

/// A user's own graph, selected on in place.
struct Nodes(Vec<(Token, i64, Vec<u32>)>);

impl Graph for Nodes {
    type Op = Token;
    fn node_count(&self) -> usize {
        self.0.len()
    }
    fn op(&self, node: NodeId) -> Token {
        self.0[node.index()].0
    }
    fn operand(&self, node: NodeId, position: usize) -> NodeId {
        NodeId(self.0[node.index()].2[position])
    }
    fn payload(&self, node: NodeId) -> i64 {
        self.0[node.index()].1
    }
}

#[test]
fn own_operators_own_graph_and_a_generic_context() {
    let num = |k| (Token::Num, k, vec![]);
    let (root, mut count) = (NodeId(2), 0);
    let graph = Nodes(vec![num(1), num(7), (Token::If, 0, vec![0, 1, 1])]);
    let mut calc = Calc::new();
    let reduced = calc.select(&graph, &[root], &mut Folder(&mut count)).unwrap();
    assert!(matches!(reduced.value(root, CalcGoal::Value), Some(CalcValue::Value(7))));
    assert_eq!(count, 2, "the shared operand is reduced once");
    assert_eq!(Token::ALL.iter().map(|op| op.name()).collect::<Vec<_>>(), ["Num", "If"]);
}

#[test]
fn a_failed_action_and_a_graph_out_of_order_name_their_node() {
    let mut count = 0;
    let mut graph = Nodes(vec![(Token::Num, 5, vec![]), (Token::If, 0, vec![0, 0, 0])]);
    let mut select = |graph: &Nodes| {
        Calc::new().select(graph, &[NodeId(1)], &mut Folder(&mut count)).unwrap_err()
    };
    assert!(matches!(select(&graph), SelectError::Action(it) if (it.node.0, it.error) == (1, 9)));
    graph.0[1].2[2] = 1;
    let message = "node 1 (`If`) uses node 1, but operands must come before their users";
    assert_eq!(select(&graph).to_string(), message);
}

struct Prices<'a> {
    multiply: u32,
    log: &'a mut String,
}

burg::grammar! {
    #[allow(dynamic_programming)]
    Tuned(prices: &mut Prices<'_>);
    start reg;

    reg = Get                  [0];
    reg = Const                [1];
    reg = Mul(reg, reg)        [prices.multiply]       => prices.log.push('*');
    reg = Mul(reg, Const(k))   [k.count_ones()] if k > 0 => prices.log.push('<');
}

#[test]
fn costs_can_be_expressions() {
    assert_eq!((Tuned::STATES, Tuned::DAG_OPTIMAL), (None, None));
    let (mut log, mut tuned) = (String::new(), Tuned::new());
    for (words, multiply, cost) in
        [("Get 7 Mul", 1, 2), ("Get 7 Mul", 9, 3), ("Get -1 Mul", 90, 91)]
    {
        let ((dag, root), mut prices) = (ir(words), Prices { multiply, log: &mut log });
        assert_eq!(tuned.select(&dag, &[root], &mut prices).unwrap().cost(), cost);
    }
    assert_eq!(log, "*<*");
}

burg::grammar! {
    Postfix(out: &mut impl std::fmt::Write) -> std::fmt::Error;
    start stack;
    stack = Const(k)          [1] => write!(out, "{k} ")?;
    stack = Sub(stack, stack) [1] => out.write_char('-')?;
}

#[test]
fn a_stack_machine_gets_its_operands_left_to_right() {
    let mut dag = Dag::new();
    let [two, one] = [2, 1].map(|k| dag.push_with(Op::Const, k, &[]).unwrap());
    let (root, mut text) = (dag.push(Op::Sub, &[one, two]).unwrap(), String::new());
    let _ = Postfix::new()
        .cover(&dag, &[root], &text)
        .unwrap()
        .left_to_right()
        .reduce(&mut text)
        .unwrap();
    assert_eq!(text, "1 2 -");
}

macro_rules! bare {
    ($name:ident, $visibility:vis, $leaf:ident, $cost:literal, $rust_type:ty, $value:expr) => {
        burg::grammar! { $visibility $name; start r#type; r#type: $rust_type; r#type = $leaf [$cost] => $value; }
    };
}
bare!(Bare, pub(crate), Get, 3, Option<u8>, Some(1 + 1));

#[test]
fn a_grammar_needs_no_context_and_can_come_from_a_macro() {
    let ((dag, root), mut bare) = (ir("Get"), Bare::new());
    let reduced = bare.select(&dag, &[root], &mut ()).unwrap();
    assert!(matches!(reduced.value(root, BareGoal::Type), Some(BareValue::Type(Some(2)))));
    assert_eq!((reduced.cost(), Bare::STATES), (3, Some(1)));
}
