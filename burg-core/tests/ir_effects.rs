//! The builder keeps the meaning of what it is given, however late or often a selector evaluates it.

use burg_core::ir::{
    Access, Builder, Datum, Fault, Function, Interpreter, Memory, Module, Number, Op, Signature,
    Symbol, SymbolOffset, Type, Value,
};
use burg_core::{Graph, NodeId, Payload};
use fastrand::Rng;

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
        let [a, b] = operands;
        let payload = dag.payload(node);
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
            // The folder makes these by mirroring or negating a comparison that was asked for.
            Op::Gt => (a > b).into(),
            Op::Le => (a <= b).into(),
            Op::LtU => ((a as u32) < b as u32).into(),
            Op::GeU => (a as u32 >= b as u32).into(),
            op => match BINARY.iter().find(|&&(known, _)| known == op) {
                Some((_, meaning)) => meaning(a, b),
                None => panic!("{op:?} was not asked for"),
            },
        }
    }
}

/// A value of the builder, and the number that it must turn out to be.
#[derive(Clone, Copy)]
struct Tracked {
    value: Value,
    number: i32,
}

/// Makes random requests of a builder, and carries each out at once.
struct Eager<'b, 'm> {
    builder: &'b Builder<'m>,
    /// Data that holds the two cells.
    data: Symbol,
    variables: [i32; 2],
    cells: [i32; 2],
    volatile_reads: Vec<i32>,
    values: Vec<Tracked>,
}

impl Eager<'_, '_> {
    fn track(&mut self, value: Value, number: i32) {
        self.values.push(Tracked { value, number });
    }

    fn request(&mut self, rng: &mut Rng) {
        let b = self.builder;
        let x = *rng.choice(&self.values).unwrap();
        let y = *rng.choice(&self.values).unwrap();
        let index = rng.usize(..2);
        let address = b.symbol_address(self.data, 4 * index as i32);
        match rng.u8(..12) {
            0 => self.track(b.get(b.parameter(index)), self.variables[index]),
            1 => self.track(b.load(Op::Load, address), self.cells[index]),
            2 => {
                self.volatile_reads.push(index as i32);
                self.track(b.load_volatile(Op::Load, address), self.cells[index]);
            }
            3 => {
                b.set(b.parameter(index), x.value);
                self.variables[index] = x.number;
            }
            4 => {
                b.store(Op::Store, address, x.value);
                self.cells[index] = x.number;
            }
            5 | 6 => {
                let k = rng.choice([0, 1, -1, 2, 8, 33, i32::MIN]).unwrap();
                self.track(b.constant(k), k);
            }
            _ => match rng.choice(BINARY).unwrap() {
                (Op::DivU | Op::RemU, _) if y.number == 0 => {}
                (op, meaning) => {
                    self.track(b.binary(op, x.value, y.value), meaning(x.number, y.number));
                }
            },
        }
    }

    /// Ends the function with the sum of about half of the values, and returns that number.
    fn return_sum(&self, rng: &mut Rng) -> i32 {
        let mut sum = self.values[0];
        for term in self.values.iter().filter(|_| rng.bool()) {
            sum.value = self.builder.binary(Op::Add, sum.value, term.value);
            sum.number = sum.number.wrapping_add(term.number);
        }
        self.builder.ret(&[sum.value]);
        sum.number
    }
}

#[test]
fn folding_and_pinning_agree_with_evaluating_each_request_at_once() {
    for seed in 0..20_000 {
        let mut rng = Rng::with_seed(seed);
        let mut module = Module::new();
        let data = module.declare_data("cells", Memory::Bytes).unwrap();
        module.define_data(data, 4, [Datum::Zeros(8)]).unwrap();
        let f = module.declare_function("f", Signature::new([Type::I32; 2], [Type::I32])).unwrap();
        let arguments = [rng.i32(..), rng.i32(-3..4)];

        let builder = module.define_function(f);
        let mut eager = Eager {
            builder: &builder,
            data,
            variables: arguments,
            cells: [0; 2],
            volatile_reads: Vec::new(),
            values: Vec::new(),
        };
        eager.track(builder.get(builder.parameter(0)), arguments[0]);
        for _ in 0..rng.usize(..24) {
            eager.request(&mut rng);
        }
        let expected = eager.return_sum(&mut rng);
        let Eager { cells, volatile_reads, .. } = eager;
        builder.finish().unwrap();

        let interpreted = Interpreter::new(&module).call("f", &arguments.map(Number::from));
        assert_eq!(interpreted, Ok(vec![expected.into()]), "{module}");

        let function = module.function("f").unwrap();
        let mut variables = arguments.to_vec();
        variables.resize(function.variables().len(), 0);
        let mut lazy = Lazy { function, variables, cells: [0; 2], volatile_reads: Vec::new() };
        let mut returned = 0;
        for &root in function.roots() {
            returned = lazy.evaluate(root);
        }
        assert_eq!(returned, expected, "{module}");
        assert_eq!(lazy.cells, cells, "{module}");
        assert_eq!(lazy.volatile_reads, volatile_reads, "{module}");
    }
}

#[test]
fn square_roots_are_the_hosts() {
    let module: Module =
        "burg_ir 1 function f(x: f64) -> f64 { ReturnF64(SqrtF64(x)) }".parse().unwrap();
    let mut rng = Rng::with_seed(1);
    let mut interpreter = Interpreter::new(&module);
    for _ in 0..20_000 {
        let x = f64::from_bits(rng.u64(..) >> rng.choice([0, 1, 1, 13]).unwrap());
        assert_eq!(interpreter.call("f", &[x.into()]).unwrap(), [x.sqrt().into()], "{x:e}");
    }
}

/// Constants at which the folder's identities apply, or just fail to.
const EDGES: [i32; 14] = [0, 0, 1, 1, -1, 2, 8, 15, 16, 31, 255, 65535, -32768, i32::MIN];

/// Builds a few operators on integers, each applied to the one before, and a branch on the last.
struct Chain<'b, 'm> {
    builder: &'b Builder<'m>,
    rng: Rng,
    /// If so, each value goes through a variable of its own, which nothing can fold.
    hides_values: bool,
}

impl Chain<'_, '_> {
    fn hidden(&self, value: Value) -> Value {
        let variable = self.builder.variable(self.builder.type_of(value).unwrap());
        self.builder.set(variable, value);
        if self.hides_values { self.builder.get(variable) } else { value }
    }

    fn input(&self, ty: Type) -> Value {
        let input = self.builder.get(self.builder.parameter(if ty == Type::I16 { 1 } else { 0 }));
        if ty == Type::I64 { self.builder.unary(Op::I32ToI64, input) } else { input }
    }

    /// One of `choices` that can take `value`.
    fn operator_for(&mut self, value: Value, choices: &[Op]) -> Op {
        loop {
            let op = *self.rng.choice(choices).unwrap();
            if self.takes(op, value) {
                return op;
            }
        }
    }

    fn takes(&self, op: Op, value: Value) -> bool {
        self.builder.type_of(value) == Some(op.operand_types()[0])
    }

    /// `value` and a partner of its type, which is mostly a constant and mostly on the right.
    fn operands(&mut self, value: Value) -> [Value; 2] {
        let ty = self.builder.type_of(value).unwrap();
        let partner = if self.rng.u8(..4) == 0 {
            self.input(ty)
        } else {
            let k = Number::from_bits(ty, self.rng.choice(EDGES).unwrap().into());
            self.hidden(self.builder.constant(k))
        };
        if self.rng.u8(..4) == 0 { [partner, value] } else { [value, partner] }
    }

    fn expression(&mut self, operators: &[Op]) -> Value {
        let ty = self.rng.choice([Type::I32, Type::I16]).unwrap();
        let mut value = self.input(ty);
        let mut op = Op::Add;
        for _ in 0..self.rng.usize(1..4) {
            // An operator often follows itself, which is where most folds apply.
            if self.rng.u8(..3) > 0 || !self.takes(op, value) {
                op = self.operator_for(value, operators);
            }
            let result = if op.operand_types().len() == 1 {
                self.builder.unary(op, value)
            } else {
                let [left, right] = self.operands(value);
                self.builder.binary(op, left, right)
            };
            value = self.hidden(result);
        }
        value
    }

    /// Branches on `value`, and returns it with a mark that shows which way the branch went.
    fn branch_and_return(&mut self, value: Value, branches: &[Op]) {
        let b = self.builder;
        let result = b.variable(Type::I32);
        let is_narrow = b.type_of(value) == Some(Type::I16);
        b.set(result, if is_narrow { b.unary(Op::Widen, value) } else { value });

        let op = self.operator_for(value, branches);
        let [left, right] = self.operands(value);
        let then = b.block();
        let otherwise = b.block();
        b.branch(op, left, right, then, otherwise);
        for (block, mark) in [(then, 0), (otherwise, 0x1234_5678)] {
            b.begin(block);
            b.ret(&[b.binary(Op::Xor, b.get(result), b.constant(mark))]);
        }
    }
}

#[test]
fn folding_changes_no_result_of_any_operator() {
    let is_integer = |ty: &Type| matches!(ty, Type::I16 | Type::I32);
    let takes_integers = |op: &Op| op.operand_types().first().is_some_and(is_integer);
    let is_branch = |op: &Op| op.name().starts_with("Branch");
    let is_arithmetic = |op: &Op| {
        op.result_type().is_some_and(|ty| is_integer(&ty))
            && !op.name().contains("Load")
            && op.operand_types().len() < 3
    };
    let on_integers = Op::ALL.iter().copied().filter(takes_integers);
    let branches = Vec::from_iter(on_integers.clone().filter(is_branch));
    let operators = Vec::from_iter(on_integers.filter(is_arithmetic));

    for seed in 0..6000 {
        let mut rng = Rng::with_seed(seed);
        let input = if rng.bool() { rng.i32(..) } else { rng.choice(EDGES).unwrap() };
        let build = |hides_values| {
            let mut module = Module::new();
            let signature = Signature::new([Type::I32, Type::I16], [Type::I32]);
            let f = module.declare_function("f", signature).unwrap();
            let builder = module.define_function(f);
            let mut chain = Chain { builder: &builder, rng: rng.clone(), hides_values };
            let value = chain.expression(&operators);
            chain.branch_and_return(value, &branches);
            builder.finish().unwrap();
            module
        };
        let run = |module: &Module| {
            let result = Interpreter::new(module).call("f", &[input.into(), (input as i16).into()]);
            result.map_err(|error| error.fault)
        };
        let plain = build(true);
        let folded = build(false);
        let expected = run(&plain);
        let is_undefined = expected == Err(Fault::DivisionOverflow);
        assert!(is_undefined || run(&folded) == expected, "{plain}{folded}");
    }
}
