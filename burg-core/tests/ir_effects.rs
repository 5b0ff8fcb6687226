//! The builder keeps the meaning of what it is given, however late or often a selector evaluates it.

use burg_core::ir::{
    Access, Datum, Fault, Function, Interpreter, Memory, Module, Number, Op, Signature,
    SymbolOffset, Type,
};
use burg_core::{Graph, NodeId, Payload};

fn module(body: &str) -> Module {
    let text = format!(
        "burg_ir 1  data cell: bytes align 4 {{ i32 7 }}
        function bump() -> i32 {{ Store(Symbol(cell), Add(Load(Symbol(cell)), 1)) Return(100) }}
        function f(x: i32, y: i32) -> i32 {{ {body} }}"
    );
    text.parse().unwrap()
}

fn run(body: &str, x: i32, y: i32) -> Result<Number, Fault> {
    let module = module(body);
    let results = Interpreter::new(&module).call("f", &[x.into(), y.into()]);
    results.map(|results| results[0]).map_err(|error| error.fault)
}

fn count(body: &str, op: Op) -> usize {
    let module = module(body);
    let dag = module.function("f").unwrap().dag();
    dag.nodes().filter(|&node| dag.op(node) == op).count()
}

#[test]
fn a_load_keeps_its_value_across_a_store_or_a_call() {
    for effect in ["Store(Symbol(cell), 9)", "Store8(Symbol(cell, 3), 9)", "Call(bump) -> y"] {
        let body = format!("%old = Load(Symbol(cell)) {effect} Return(%old)");
        assert_eq!(run(&body, 0, 0), Ok(7.into()), "{effect}");
    }
}

#[test]
fn a_swap_through_two_reads_swaps() {
    let body = "%x = x  %y = y  Set(x, %y) Set(y, %x) Return(Sub(x, y))";
    assert_eq!(run(body, 1, 10), Ok(9.into()));
}

#[test]
fn a_load_with_no_effect_after_it_stays_in_its_user() {
    assert_eq!(count("Store(x, y) Return(Add(y, Load(x)))", Op::Set), 0);
}

#[test]
fn equal_loads_are_shared_unless_volatile_or_parted_by_a_store() {
    assert_eq!(count("Return(Add(Load(x), Load(x)))", Op::Load), 1);
    assert_eq!(count("Return(Add(Load(volatile, x), Load(volatile, x)))", Op::Load), 2);
    assert_eq!(count("Store(y, Load(x)) Return(Load(x))", Op::Load), 2);
}

#[test]
fn an_unused_division_still_traps_and_an_unused_volatile_load_still_happens() {
    assert_eq!(run("%q = Div(x, y) Return(0)", 1, 0), Err(Fault::DivisionByZero));
    assert_eq!(run("Return(Mul(RemU(x, 0), 0))", 1, 0), Err(Fault::DivisionByZero));
    assert_eq!(count("%v = Load(volatile, x) %p = Load(y) Return(0)", Op::Load), 1);
}

#[test]
fn undefined_behaviour_is_reported() {
    assert_eq!(run("Return(Div(x, y))", i32::MIN, -1), Err(Fault::DivisionOverflow));
    assert_eq!(run("Return(F64ToI32(3e9))", 0, 0), Err(Fault::ConversionOverflow));
    assert!(matches!(run("Return(Load(Symbol(cell, 4)))", 0, 0), Err(Fault::OutOfBounds(_))));
    assert!(matches!(run("Return(Load16(Symbol(cell, 1)))", 0, 0), Err(Fault::Misaligned(_))));
    assert!(matches!(run("CallIndirect(Symbol(bump)) Trap()", 0, 0), Err(Fault::BadCallee(_))));
    assert_eq!(run("Call(f, x, y) -> x Return(x)", 0, 0), Err(Fault::StackOverflow));
    let endless = module("again: Jump(again)");
    let stopped = Interpreter::new(&endless).with_fuel(1000).call("f", &[0.into(); 2]);
    assert_eq!(stopped.unwrap_err().fault, Fault::OutOfFuel);
}

type Meaning = fn(i32, i32) -> i32;

const BINARY: [(Op, Meaning); 17] = [
    (Op::Add, i32::wrapping_add),
    (Op::Sub, i32::wrapping_sub),
    (Op::Mul, i32::wrapping_mul),
    (Op::And, |a, b| a & b),
    (Op::Or, |a, b| a | b),
    (Op::Xor, |a, b| a ^ b),
    (Op::Shl, |a, b| a.wrapping_shl(b as u32)),
    (Op::Shr, |a, b| a.wrapping_shr(b as u32)),
    (Op::ShrU, |a, b| (a as u32).wrapping_shr(b as u32) as i32),
    (Op::DivU, |a, b| (a as u32 / b as u32) as i32),
    (Op::RemU, |a, b| (a as u32 % b as u32) as i32),
    (Op::Eq, |a, b| (a == b).into()),
    (Op::Ne, |a, b| (a != b).into()),
    (Op::Lt, |a, b| (a < b).into()),
    (Op::Ge, |a, b| (a >= b).into()),
    (Op::GtU, |a, b| (a as u32 > b as u32).into()),
    (Op::LeU, |a, b| (a as u32 <= b as u32).into()),
];

/// The worst selector allowed: it evaluates every node again at each use.
struct Lazy<'f> {
    function: &'f Function,
    variables: Vec<i32>,
    cells: [i32; 2],
    volatile_reads: Vec<i32>,
}

impl Lazy<'_> {
    fn evaluate(&mut self, node: NodeId) -> i32 {
        let dag = self.function.dag();
        let mut operands = [0; 2];
        for (position, operand) in dag.operands(node).enumerate().rev() {
            operands[position] = self.evaluate(operand);
        }
        let ([a, b], payload) = (operands, dag.payload(node));
        match dag.op(node) {
            Op::Const => payload as i32,
            Op::Get => self.variables[payload as usize],
            Op::Symbol => SymbolOffset::unpack(payload).offset / 4,
            Op::Set => std::mem::replace(&mut self.variables[payload as usize], a),
            Op::Store => std::mem::replace(&mut self.cells[a as usize], b),
            Op::Load => {
                if Access::unpack(payload) == Access::Volatile {
                    self.volatile_reads.push(a);
                }
                self.cells[a as usize]
            }
            Op::Neg => a.wrapping_neg(),
            Op::Not => !a,
            Op::Return => a,
            op => match BINARY.iter().find(|known| known.0 == op) {
                Some((_, meaning)) => meaning(a, b),
                None if op == Op::Gt => (a > b).into(),
                None if op == Op::Le => (a <= b).into(),
                None if op == Op::LtU => ((a as u32) < b as u32).into(),
                None if op == Op::GeU => (a as u32 >= b as u32).into(),
                None => panic!("{op:?} was not asked for"),
            },
        }
    }
}

#[test]
fn folding_and_pinning_agree_with_evaluating_each_request_at_once() {
    for seed in 0..20_000 {
        let (mut rng, mut module) = (fastrand::Rng::with_seed(seed), Module::new());
        let data = module.declare_data("cells", Memory::Bytes).unwrap();
        module.define_data(data, 4, [Datum::Zeros(8)]).unwrap();
        let f = module.declare_function("f", Signature::new([Type::I32; 2], [Type::I32])).unwrap();
        let b = module.define_function(f);
        let arguments = [rng.i32(..), rng.i32(-3..4)];
        let (mut variables, mut cells, mut volatile_reads) = (arguments, [0; 2], Vec::new());
        let mut values = vec![(b.get(b.parameter(0)), arguments[0])];
        for _ in 0..rng.usize(..24) {
            let [x, y] = [(); 2].map(|()| values[rng.usize(..values.len())]);
            let (at, k) = (rng.usize(..2), rng.choice([0, 1, -1, 2, 8, 33, i32::MIN]).unwrap());
            let address = b.symbol_address(data, 4 * at as i32);
            match (rng.u8(..12), rng.choice(BINARY).unwrap()) {
                (0, _) => values.push((b.get(b.parameter(at)), variables[at])),
                (1, _) => values.push((b.load(Op::Load, address), cells[at])),
                (2, _) => {
                    volatile_reads.push(at as i32);
                    values.push((b.load_volatile(Op::Load, address), cells[at]));
                }
                (3, _) => (_, variables[at]) = (b.set(b.parameter(at), x.0), x.1),
                (4, _) => (_, cells[at]) = (b.store(Op::Store, address, x.0), x.1),
                (5 | 6, _) => values.push((b.constant(k), k)),
                (_, (Op::DivU | Op::RemU, _)) if y.1 == 0 => {}
                (_, (op, meaning)) => values.push((b.binary(op, x.0, y.0), meaning(x.1, y.1))),
            }
        }
        let sum = |a: (_, i32), c: (_, i32)| (b.binary(Op::Add, a.0, c.0), a.1.wrapping_add(c.1));
        let (result, expected) = values.iter().copied().filter(|_| rng.bool()).fold(values[0], sum);
        b.ret(&[result]);
        b.finish().unwrap();

        let interpreted = Interpreter::new(&module).call("f", &arguments.map(Number::from));
        assert_eq!(interpreted, Ok(vec![expected.into()]), "{module}");
        let function = module.function("f").unwrap();
        let mut lazy = Lazy {
            function,
            variables: arguments.into(),
            cells: [0; 2],
            volatile_reads: Vec::new(),
        };
        lazy.variables.resize(function.variables().len(), 0);
        let returned = function.roots().iter().fold(0, |_, &root| lazy.evaluate(root));
        assert_eq!(
            (returned, lazy.cells, lazy.volatile_reads),
            (expected, cells, volatile_reads),
            "{module}"
        );
    }
}

#[test]
fn square_roots_are_the_hosts() {
    let module: Module =
        "burg_ir 1 function f(x: f64) -> f64 { ReturnF64(SqrtF64(x)) }".parse().unwrap();
    let (mut rng, mut interpreter) = (fastrand::Rng::with_seed(1), Interpreter::new(&module));
    for _ in 0..20_000 {
        let x = f64::from_bits(rng.u64(..) >> rng.choice([0, 1, 1, 13]).unwrap());
        assert_eq!(interpreter.call("f", &[x.into()]).unwrap(), [x.sqrt().into()], "{x:e}");
    }
}

/// Builds one expression and branch twice: with constants, and with each value in a variable of
/// its own, which nothing can fold.
#[test]
fn folding_changes_no_result_of_any_operator() {
    let is_integer = |ty: &Type| matches!(ty, Type::I16 | Type::I32);
    let takes_integers = |op: &&Op| op.operand_types().first().is_some_and(is_integer);
    let (branches, others): (Vec<Op>, Vec<Op>) =
        Op::ALL.iter().filter(takes_integers).partition(|op| op.name().starts_with("Branch"));
    let is_arithmetic = |op: &Op| {
        op.result_type().is_some_and(|ty| is_integer(&ty)) && !op.name().starts_with("Load")
    };
    let operators: Vec<_> = others.into_iter().filter(is_arithmetic).collect();
    let constants = [0, 0, 1, 1, -1, 2, 8, 15, 16, 31, 255, 65535, -32768, i32::MIN];
    for seed in 0..6000 {
        let run = |folds: bool| {
            let (mut rng, mut module) = (fastrand::Rng::with_seed(seed), Module::new());
            let signature = Signature::new([Type::I32, Type::I16], [Type::I32]);
            let f = module.declare_function("f", signature).unwrap();
            let b = module.define_function(f);
            let hide = |value| {
                let variable = b.variable(b.type_of(value).unwrap());
                b.set(variable, value);
                if folds { value } else { b.get(variable) }
            };
            let inputs = [0, 1].map(|at| b.get(b.parameter(at)));
            let operand = |rng: &mut fastrand::Rng, ty| match rng.u8(..4) {
                0 => inputs[usize::from(ty == Type::I16)],
                _ => hide(b.constant(Number::from_bits(ty, rng.choice(constants).unwrap().into()))),
            };
            let (mut value, mut op) = (inputs[rng.usize(..2)], Op::Add);
            let (count, shown) = (rng.usize(1..4), b.variable(Type::I32));
            for step in 0..=count {
                let ty = b.type_of(value).unwrap();
                let choices = if step < count { &operators } else { &branches };
                // An operator often follows itself, which is where most folds apply.
                let mut changes = step == count || rng.u8(..3) > 0;
                while std::mem::take(&mut changes) || op.operand_types()[0] != ty {
                    op = *rng.choice(choices).unwrap();
                }
                let other = operand(&mut rng, ty);
                let (x, y) = if rng.u8(..4) == 0 { (other, value) } else { (value, other) };
                match op.operand_types().len() {
                    _ if step == count => {
                        b.set(
                            shown,
                            if ty == Type::I16 { b.unary(Op::Widen, value) } else { value },
                        );
                        let blocks = [b.block(), b.block()];
                        b.branch(op, x, y, blocks[0], blocks[1]);
                        for (block, mark) in blocks.into_iter().zip([0, 0x1234_5678]) {
                            b.begin(block);
                            b.ret(&[b.binary(Op::Xor, b.get(shown), b.constant(mark))]);
                        }
                    }
                    1 => value = hide(b.unary(op, value)),
                    _ => value = hide(b.binary(op, x, y)),
                }
            }
            b.finish().unwrap();
            let input = if rng.bool() { rng.i32(..) } else { rng.choice(constants).unwrap() };
            let result =
                Interpreter::new(&module).call("f", &[input.into(), (input as i16).into()]);
            (result.map_err(|error| error.fault), module)
        };
        let ((expected, plain), (found, folded)) = (run(false), run(true));
        assert!(expected == Err(Fault::DivisionOverflow) || found == expected, "{plain}{folded}");
    }
}
