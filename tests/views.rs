//! Selecting on a tree of boxes and on a function in SSA form. examples/clif does so at scale.

use burg::Selector;
use burg::view::{Describer, Description, Effect, Node, Ssa, View};

#[derive(Debug)]
enum Expr {
    Num(i64),
    Name(String),
    Sum(Vec<Expr>),
    Neg(Box<Expr>),
    Float,
}

burg::grammar! {
    Trees<Op>;
    operators { Num[i32] -> int; Name[&String] -> int; Sum(int..) -> int; Neg(int) -> int; }
    node &Expr;
    start value;
    value: i64;
    value = Num(k)               [1] => k.into();
    value = Name(name)           [1] => name.len() as i64;
    value = Sum(terms: value..)  [1] => terms.sum();
    value = Neg(a: value)        [1] => -a;
    value = Neg(value as inner)  [0] if matches!(inner, Expr::Name(name) if name == "zero") => 0;
}

impl<'a> Node<'a> for &'a Expr {
    type Op = Op;

    fn describe(self, node: &mut Describer<'a, Self>) -> Description<Op> {
        match self {
            Expr::Num(k) => node.with(Op::Num, *k, []),
            Expr::Name(name) => node.with_ref(Op::Name, name, []),
            Expr::Sum(terms) => node.is(Op::Sum, terms),
            Expr::Neg(a) => node.is(Op::Neg, [&**a]),
            Expr::Float => node.is_unsupported(),
        }
    }
}

fn evaluate(expr: &Expr) -> Result<i64, String> {
    let (mut view, mut trees) = (View::new(), Trees::new());
    view.read_trees([expr]).map_err(|error| error.to_string())?;
    let reduced = trees.select(&view, view.roots(), &mut view.with(&mut ())).unwrap();
    let Some(&TreesValue::Value(value)) = reduced.value(view.roots()[0], TreesGoal::Value) else {
        panic!()
    };
    Ok(value)
}

#[test]
fn a_tree_lends_its_payloads_and_its_nodes() {
    let negated = |name: &str| Expr::Neg(Expr::Name(name.to_owned()).into());
    let sum =
        Expr::Sum(vec![Expr::Num(40), negated("zero"), negated("abc"), Expr::Sum(Vec::new())]);
    assert_eq!(evaluate(&sum), Ok(37));
    assert_eq!(
        evaluate(&Expr::Neg(Expr::Float.into())).unwrap_err(),
        "at Float: the grammar has no operator for this"
    );
    assert!(
        evaluate(&Expr::Num(1 << 40))
            .unwrap_err()
            .ends_with("does not fit the operator's `i32` payload")
    );
    assert!(burg::Dag::new().push(Op::Name, &[]).is_err());
}

burg::grammar! {
    #[allow(incomplete)]
    Allocating<Machine>(code: &mut Vec<String>);
    operators { Var[&String] -> int; Negate(int) -> int; }
    node Variable<'_>;
    start reg;
    #[registers] reg: u32;
    n @ reg = Var(name) as var [1] => { code.push(format!("r{n} = {name}: {:?}", var.0)); n }
    reg     = Negate(a: reg)   [1] => { code.push(format!("neg r{a}")); a }
}

#[derive(Clone, Copy, Debug)]
struct Variable<'a>(&'a Expr);

impl<'a> Node<'a> for Variable<'a> {
    type Op = Machine;

    fn describe(self, node: &mut Describer<'a, Self>) -> Description<Machine> {
        match self.0 {
            Expr::Name(name) => node.with_ref(Machine::Var, name, []),
            Expr::Neg(a) => node.is(Machine::Negate, [Variable(a)]),
            _ => node.is_unsupported(),
        }
    }
}

/// `allocate` works on copies of the nodes, which actions must never see.
#[test]
fn allocation_lends_payloads_and_nodes_too() {
    let expr = Expr::Neg(Expr::Name("x".to_owned()).into());
    let (mut view, mut selector, mut code) = (View::new(), Allocating::new(), Vec::new());
    view.read_trees([Variable(&expr)]).unwrap();
    let mut context = view.with(&mut code);
    let cover = selector.cover(&view, view.roots(), &context).unwrap();
    cover.allocate(1, &context).unwrap().reduce(&mut context).unwrap();
    assert_eq!(code, ["r0 = x: Name(\"x\")", "neg r0"]);
}

#[test]
fn a_million_boxes_fit_a_small_stack() {
    let select = || {
        let deep = (0..1_000_001).fold(Expr::Num(5), |inner, _| Expr::Neg(inner.into()));
        // Dropping it would recurse.
        evaluate(Box::leak(Box::new(deep)))
    };
    let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(select);
    assert_eq!(thread.unwrap().join().unwrap(), Ok(-5));
}

burg::grammar! {
    Blocks<Code>(out: &mut Vec<String>);
    operators { Read -> v; Assign(v); Load(v) -> v; Add(v, v) -> v; Store(v, v); }
    node Line<'_>;
    start stmt;
    text: String;
    text = Read as value            [0] => format!("v{}", value.number);
    stmt = Assign(a: text) as value [1] => out.push(format!("v{} = {a}", value.number));
    text = Load(a: text)            [1] => format!("[{a}]");
    text = Add(a: text, b: text)    [1] => format!("({a} + {b})");
    stmt = Store(at: text, a: text) [1] => out.push(format!("[{at}] = {a}"));
}

/// One of some lines, each with its number, its operator and its operands' numbers.
#[derive(Clone, Copy)]
struct Line<'a> {
    lines: &'a [(usize, Code, &'a [usize])],
    number: usize,
}

impl std::fmt::Debug for Line<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "v{}", self.number)
    }
}

impl<'a> Node<'a> for Line<'a> {
    type Op = Code;

    fn describe(self, node: &mut Describer<'a, Self>) -> Description<Code> {
        let &(_, op, operands) = self.lines.iter().find(|line| line.0 == self.number).unwrap();
        node.is(op, operands.iter().map(|&number| Line { number, ..self }))
    }
}

impl<'a> Ssa<'a> for Line<'a> {
    fn index(self) -> usize {
        self.number
    }
    fn effect(self) -> Effect {
        let is_load = self.lines.iter().any(|line| (line.0, line.1) == (self.number, Code::Load));
        if is_load { Effect::Reads } else { Effect::Pure }
    }
    fn read(self) -> Option<Code> {
        Some(Code::Read)
    }
    fn assign(self) -> Option<Code> {
        Some(Code::Assign)
    }
}

fn lower(lines: &[(usize, Code, &[usize])], blocks: &[&[usize]]) -> Result<Vec<String>, String> {
    let (mut view, mut out) = (View::new(), Vec::new());
    let blocks = blocks.iter().map(|block| block.iter().map(|&number| Line { lines, number }));
    view.read_ssa(blocks).map_err(|error| error.to_string())?;
    Blocks::new().select(&view, view.roots(), &mut view.with(&mut out)).unwrap();
    Ok(out)
}

#[test]
fn a_load_moves_to_its_user_unless_an_effect_or_a_block_is_in_the_way() {
    let lines: &[(usize, Code, &[usize])] = &[
        (9, Code::Load, &[0]),
        (5, Code::Add, &[9, 1]),
        (7, Code::Store, &[0, 1]),
        (3, Code::Store, &[1, 5]),
        (1 << 26, Code::Store, &[1, 1]),
    ];
    let lowered = |blocks| lower(lines, blocks).unwrap_or_else(|error| vec![error]).join("; ");
    assert_eq!(lowered(&[&[7, 9, 5, 3]]), "[v0] = v1; [v1] = ([v0] + v1)");
    assert_eq!(lowered(&[&[9, 5, 7, 3]]), "v9 = [v0]; [v0] = v1; [v1] = (v9 + v1)");
    assert_eq!(lowered(&[&[3], &[9, 5, 7]]), "[v1] = v5; v5 = ([v0] + v1); [v0] = v1");
    assert_eq!(lowered(&[&[9, 5]]), "v9 = [v0]");
    assert_eq!(lowered(&[&[5, 9]]), "at v9: this is used in its block before it is defined");
    assert_eq!(
        lowered(&[&[9], &[9]]),
        "at v9: this is listed twice, or another node has its index"
    );
    assert_eq!(lowered(&[&[1 << 26]]), "at v67108864: its index passes the limit of 67108864");
}
