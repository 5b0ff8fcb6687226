//! Fields, lists, several results, named nodes, cost models and extensions, compiled and run.
#![deny(warnings)]

use burg::{Dag, Graph, NodeId, Selector};

#[derive(Clone, Copy, Debug)]
enum Cond {
    Eq,
    Ne,
    Lt,
}

burg::grammar! {
    #[require(complete, dag_optimal)]
    #[extensible(extend)]
    Toy<Op>(code: &mut Vec<String>);
    use crate::{Cond, emit};

    costs speed, size;
    enum Ty { I32, I64, F64 }
    extern enum Cond { Eq, Ne, Lt }
    family Int { Ty::I32, Ty::I64 }
    operators {
        Arg<ty: Ty>[u8] -> ty;
        Load(Ty::I64) -> Ty::I64;
        Store(Ty::I64, Ty::I64);
        #[commutative] Add<ty: Ty>(ty, ty) -> ty;
        Cmp<cond: Cond, ty: Ty>(ty, ty) -> Ty::I32;
        DivRem(Ty::I32, Ty::I32) -> (Quotient: Ty::I32, Rest: Ty::I32);
        Call[u8](Ty..);
    }
    start stmt;
    reg: String;
    both: (String, String);

    reg  = Arg(_, number)                       [0]    => format!("a{number}");
    reg  = Load(at: reg)                        [3]    => emit(code, format!("load {at}"));
    reg  = Add(ty @ Int, a: reg, b: reg)        [1]    => emit(code, format!("add.{ty:?} {a} {b}"));
    reg  = Add(Ty::F64, a: reg, b: reg)         [4, 1] => emit(code, format!("fadd {a} {b}"));
    reg  = Add(Ty::F64, a: reg, a)              [2, 3] => emit(code, format!("double {a}"));
    #[commutative]
    reg  = Add(a: reg, #[one_use] Load(at: reg)) [3]   => emit(code, format!("add {a} [{at}]"));
    reg  = Cmp(cond, a: reg, b: reg) as node    [2]    => emit(code, format!("cmp.{cond:?} {a} {b} at {node}"));
    reg  = Cmp(Cond::Eq | Cond::Ne, Int, a: reg, b: reg) [1] => emit(code, format!("test {a} {b}"));
    both = DivRem(a: reg, b: reg)               [9]    => (emit(code, format!("divrem {a} {b}")), "hi".to_owned());
    reg  = Quotient(results: both)              [0]    => results.0;
    reg  = Rest(results: both)                  [0]    => results.1;
    stmt = reg                                  [0];
    stmt = Store(at: reg, a: reg)               [3]    => code.push(format!("store {a} {at}"));
    stmt = Call(callee, arguments: reg..)       [1]    => {
        code.push(format!("call f{callee} with {}: {}", arguments.len(), Vec::from_iter(arguments).join(" ")));
    }
}

fn emit(code: &mut Vec<String>, instruction: String) -> String {
    code.push(instruction);
    format!("r{}", code.len())
}

fn select<S: burg::Actions<Vec<String>> + Default>(
    dag: &Dag<S::Op>,
    roots: &[NodeId],
) -> Vec<String> {
    let (mut selector, mut code, mut by_steps) = (S::default(), Vec::new(), Vec::new());
    assert!(selector.select(dag, roots, &mut code).is_ok());
    let cover = selector.cover(dag, roots, &by_steps).unwrap();
    assert!(cover.left_to_right().reduce(&mut by_steps).is_ok());
    assert_eq!(code, by_steps);
    code
}

fn arguments(ty: Ty) -> (Dag<Op>, [NodeId; 2]) {
    let mut dag = Dag::new();
    let both = [0, 1].map(|number| dag.push_with(Op::Arg(ty), number, &[]).unwrap());
    (dag, both)
}

#[test]
fn fields_are_tested_and_bound() {
    let cases = [
        (Ty::I64, Op::Add(Ty::I64), "add.I64 a0 a1"),
        (Ty::F64, Op::Add(Ty::F64), "fadd a0 a1"),
        (Ty::I32, Op::Cmp(Cond::Ne, Ty::I32), "test a0 a1"),
        (Ty::I32, Op::Cmp(Cond::Lt, Ty::I32), "cmp.Lt a0 a1 at 2"),
        (Ty::F64, Op::Cmp(Cond::Eq, Ty::F64), "cmp.Eq a0 a1 at 2"),
    ];
    for (ty, op, expected) in cases {
        let (mut dag, operands) = arguments(ty);
        let root = dag.push(op, &operands).unwrap();
        assert_eq!(select::<Toy>(&dag, &[root]), [expected], "{op:?}");
    }
    let (mut dag, operands) = arguments(Ty::I32);
    let root = dag.push(Op::Add(Ty::F64), &operands).unwrap();
    let error = Toy::new().select(&dag, &[root], &mut Vec::new()).unwrap_err().to_string();
    assert_eq!(
        error,
        "node 2 is ill-typed: operand 1 of `Add<F64>` is `Ty::F64`, but `Arg<I32>` yields `Ty::I32`"
    );
}

#[test]
fn each_cost_model_makes_its_own_choice_about_one_node_twice() {
    let (mut dag, [a, _]) = arguments(Ty::F64);
    let root = dag.push(Op::Add(Ty::F64), &[a, a]).unwrap();
    assert_eq!(select::<ToySpeed>(&dag, &[root]), ["double a0"]);
    assert_eq!(select::<ToySize>(&dag, &[root]), ["fadd a0 a0"]);
}

#[test]
fn a_load_is_folded_only_if_it_has_one_use() {
    let (mut dag, [a, b]) = arguments(Ty::I64);
    let load = dag.push(Op::Load, &[b]).unwrap();
    let sum = dag.push(Op::Add(Ty::I64), &[load, a]).unwrap();
    assert_eq!(select::<Toy>(&dag, &[sum]), ["add a0 [a1]"]);
    assert_eq!(select::<Toy>(&dag, &[sum, load]), ["load a1", "add.I64 r1 a0"]);
    let store = dag.push(Op::Store, &[load, sum]).unwrap();
    assert_eq!(select::<Toy>(&dag, &[store]), ["load a1", "add.I64 r1 a0", "store r2 r1"]);
}

#[test]
fn a_call_takes_any_number_of_operands_and_two_results_take_one_instruction() {
    let (mut dag, operands) = arguments(Ty::I32);
    let division = dag.push(Op::DivRem, &operands).unwrap();
    let [quotient, rest] = [Op::Quotient, Op::Rest].map(|op| dag.push(op, &[division]).unwrap());
    let float = dag.push_with(Op::Arg(Ty::F64), 2, &[]).unwrap();
    let calls =
        [&[rest, float, quotient][..], &[]].map(|it| dag.push_with(Op::Call, 7, it).unwrap());
    assert_eq!(
        select::<Toy>(&dag, &calls),
        ["divrem a0 a1", "call f7 with 3: hi a2 r1", "call f7 with 0: "]
    );
    let long = dag.push(Op::Call, &[float; 50_000]).unwrap();
    assert!(select::<Toy>(&dag, &[long])[0].starts_with("call f0 with 50000: a2 a2"));
}

#[test]
fn every_rule_has_a_sample() {
    let (mut toy, context) = (Toy::new(), Vec::new());
    let mut coverage = burg::Coverage::new(&toy);
    for sample in toy.samples(&context) {
        coverage.record(&toy.cover(&sample.dag, &[sample.root], &context).unwrap());
    }
    assert_eq!(coverage.unused().count(), 0, "{coverage}");
}

extend! {
    #[require(complete)]
    Wider<WiderOp>(code: &mut Vec<String>);
    operators extends Op { Neg<ty: Ty>(ty) -> ty; }
    remove reg = Cmp(Cond::Eq | Cond::Ne, Int, reg, reg);
    #[replace]
    reg = Load(at: reg)    [3] => emit(code, format!("checked load {at}"));
    reg = Neg(ty, a: reg)  [1] => emit(code, format!("neg.{ty:?} {a}"));
}

#[test]
fn an_extension_adds_operators_and_removes_and_replaces_rules() {
    let mut dag = Dag::<WiderOp>::new();
    let a = dag.push(Op::Arg(Ty::I64).into(), &[]).unwrap();
    let load = dag.push(Op::Load.into(), &[a]).unwrap();
    let negated = dag.push(WiderOp::Neg(Ty::I64), &[load]).unwrap();
    let test = dag.push(Op::Cmp(Cond::Eq, Ty::I64).into(), &[negated, a]).unwrap();
    let call = dag.push(Op::Call.into(), &[test]).unwrap();
    let expected = ["checked load a0", "neg.I64 r1", "cmp.Eq r2 a0 at 3", "call f0 with 1: r3"];
    assert_eq!(select::<WiderSize>(&dag, &[call]), expected);
    assert_eq!(dag.op(negated).name(), "Neg<I64>");
}

burg::grammar! {
    #[extensible(extend_ir)]
    OnIr(seen: &mut Vec<burg::ir::Op>);
    start reg;
    reg = op @ Const [1] => seen.push(op);
}

extend_ir! {
    BeyondIr<Beyond>(seen: &mut Vec<burg::ir::Op>);
    operators extends burg::ir::Op { Swap(i32) -> i32; }
    reg = Swap(reg) [1] => seen.reverse();
}

#[test]
fn the_rules_of_a_base_still_see_its_own_operators() {
    let (mut dag, mut seen) = (Dag::new(), Vec::new());
    let leaf = dag.push(burg::ir::Op::Const.into(), &[]).unwrap();
    let root = dag.push(Beyond::Swap, &[leaf]).unwrap();
    BeyondIr::new().select(&dag, &[root], &mut seen).unwrap();
    assert_eq!((seen, OnIr::new().rules().len()), (vec![burg::ir::Op::Const], 1));
}
