//! Register machines with random instructions and costs, and a processor that runs their code.

mod search;
mod trees;

pub use search::{cheapest_program, cost_vectors};
pub use trees::{Tree, large_trees};

use burg::registers::{Code, Instruction, Place};
use burg::{Graph, NodeId};
use fastrand::Rng;
use std::collections::HashMap;

/// Every instruction that a [`Machine`] may have, as `result=pattern` in [`Tree::parse`]'s
/// notation. `r` and `q` are registers and `m` is memory; `a` and `x` are addressing modes, and
/// `s` is a statement.
#[rustfmt::skip]
pub const SHAPES: [&str; 42] = [
    "r=m", "m=r", "r=k", "r=~r", "r=@r", "r=+rr", "r=-rr", "r=*rr", "r=/rr", "r=?rrr", "s=!rr",
    "r=+rm", "r=-rm", "r=*rm", "r=/rm", "r=?rrm", "r=~m", "r=@m",
    "r=+mr", "r=+r@m", "r=+*rrr", "r=-*rr*rr", "r=+rk", "m=+mm", "m=-mr", "m=*rr", "m=k",
    "r=@a", "r=*r@a", "s=!ar", "r=a", "a=r", "a=+ak", "a=+rx", "a=+mr", "x=*rk", "x=r",
    "q=r", "r=q", "q=/qr", "r=?qam", "s=!am",
];

burg::grammar! {
    /// The [`SHAPES`] that a processor's machine has, at that machine's costs.
    #[allow(dynamic_programming, incomplete, not_dag_optimal)]
    pub AnyMachine<Symbol>(c: &mut Processor);

    operators {
        Var[u32] -> word;
        Const[u32] -> word;
        Neg(word) -> word;
        Ind(word) -> word;
        Add(word, word) -> word;
        Sub(word, word) -> word;
        Mul(word, word) -> word;
        Div(word, word) -> word;
        Pick(word, word, word) -> word;
        Put(word, word);
    }

    start r;
    #[registers] r: Operand;
    #[registers] q: Operand;
    #[memory] m: Operand;
    a: Operand;
    x: Operand;
    #[allow(unreachable)] s: Operand;

    m = Var(v) [0] => Operand::Fixed(Symbol::Var.apply(v, &[]));
    n @ r = t: m [c.cost(0)] if c.has(0) => c.run(0, n, &[t]);
    n @ m = t: r [c.cost(1)] if c.has(1) => c.run(1, n, &[t]);
    n @ r = Const(k) [c.cost(2)] if c.has(2) => c.run(2, n, &[Operand::constant(k)]);
    n @ r = Neg(t: r) [c.cost(3)] if c.has(3) => c.run(3, n, &[t]);
    n @ r = Ind(t: r) [c.cost(4)] if c.has(4) => c.run(4, n, &[t]);
    n @ r = Add(t: r, u: r) [c.cost(5)] if c.has(5) => c.run(5, n, &[t, u]);
    n @ r = Sub(t: r, u: r) [c.cost(6)] if c.has(6) => c.run(6, n, &[t, u]);
    n @ r = Mul(t: r, u: r) [c.cost(7)] if c.has(7) => c.run(7, n, &[t, u]);
    n @ r = Div(t: r, u: r) [c.cost(8)] if c.has(8) => c.run(8, n, &[t, u]);
    n @ r = Pick(t: r, u: r, v: r) [c.cost(9)] if c.has(9) => c.run(9, n, &[t, u, v]);
    s = Put(t: r, u: r) [c.cost(10)] if c.has(10) => c.run(10, 0, &[t, u]);
    n @ r = Add(t: r, u: m) [c.cost(11)] if c.has(11) => c.run(11, n, &[t, u]);
    n @ r = Sub(t: r, u: m) [c.cost(12)] if c.has(12) => c.run(12, n, &[t, u]);
    n @ r = Mul(t: r, u: m) [c.cost(13)] if c.has(13) => c.run(13, n, &[t, u]);
    n @ r = Div(t: r, u: m) [c.cost(14)] if c.has(14) => c.run(14, n, &[t, u]);
    n @ r = Pick(t: r, u: r, v: m) [c.cost(15)] if c.has(15) => c.run(15, n, &[t, u, v]);
    n @ r = Neg(t: m) [c.cost(16)] if c.has(16) => c.run(16, n, &[t]);
    n @ r = Ind(t: m) [c.cost(17)] if c.has(17) => c.run(17, n, &[t]);
    n @ r = Add(t: m, u: r) [c.cost(18)] if c.has(18) => c.run(18, n, &[t, u]);
    n @ r = Add(t: r, Ind(u: m)) [c.cost(19)] if c.has(19) => c.run(19, n, &[t, u]);
    n @ r = Add(Mul(t: r, u: r), v: r) [c.cost(20)] if c.has(20) => c.run(20, n, &[t, u, v]);
    n @ r = Sub(Mul(t: r, u: r), Mul(v: r, w: r)) [c.cost(21)] if c.has(21) => c.run(21, n, &[t, u, v, w]);
    n @ r = Add(t: r, Const(k)) [c.cost(22)] if c.has(22) => c.run(22, n, &[t, Operand::constant(k)]);
    n @ m = Add(t: m, u: m) [c.cost(23)] if c.has(23) => c.run(23, n, &[t, u]);
    n @ m = Sub(t: m, u: r) [c.cost(24)] if c.has(24) => c.run(24, n, &[t, u]);
    n @ m = Mul(t: r, u: r) [c.cost(25)] if c.has(25) => c.run(25, n, &[t, u]);
    n @ m = Const(k) [c.cost(26)] if c.has(26) => c.run(26, n, &[Operand::constant(k)]);
    n @ r = Ind(t: a) [c.cost(27)] if c.has(27) => c.run(27, n, &[t]);
    n @ r = Mul(t: r, Ind(u: a)) [c.cost(28)] if c.has(28) => c.run(28, n, &[t, u]);
    s = Put(t: a, u: r) [c.cost(29)] if c.has(29) => c.run(29, 0, &[t, u]);
    n @ r = t: a [c.cost(30)] if c.has(30) => c.run(30, n, &[t]);
    a = t: r [c.cost(31)] if c.has(31) => c.run(31, 0, &[t]);
    a = Add(t: a, Const(k)) [c.cost(32)] if c.has(32) => c.run(32, 0, &[t, Operand::constant(k)]);
    a = Add(t: r, u: x) [c.cost(33)] if c.has(33) => c.run(33, 0, &[t, u]);
    a = Add(t: m, u: r) [c.cost(34)] if c.has(34) => c.run(34, 0, &[t, u]);
    x = Mul(t: r, Const(k)) [c.cost(35)] if c.has(35) => c.run(35, 0, &[t, Operand::constant(k)]);
    x = t: r [c.cost(36)] if c.has(36) => c.run(36, 0, &[t]);
    n @ q = t: r [c.cost(37)] if c.has(37) => c.run(37, n, &[t]);
    n @ r = t: q [c.cost(38)] if c.has(38) => c.run(38, n, &[t]);
    n @ q = Div(t: q, u: r) [c.cost(39)] if c.has(39) => c.run(39, n, &[t, u]);
    n @ r = Pick(t: q, u: a, v: m) [c.cost(40)] if c.has(40) => c.run(40, n, &[t, u, v]);
    s = Put(t: a, u: m) [c.cost(41)] if c.has(41) => c.run(41, 0, &[t, u]);
}

/// The cost of each of the [`SHAPES`], if the machine has it.
#[derive(Clone, Debug)]
pub struct Machine(pub [Option<u32>; SHAPES.len()]);

impl Machine {
    /// Loads, stores and operations on registers, at cost 1.
    pub fn load_store() -> Self {
        Self(std::array::from_fn(|shape| (shape < 11).then_some(1)))
    }

    /// The same, and operations whose last operand is in memory.
    pub fn with_memory_operands() -> Self {
        Self(std::array::from_fn(|shape| (shape < 18).then_some(1)))
    }

    /// Most of the plain instructions and some of the others, at costs that may be 0.
    pub fn random(rng: &mut Rng) -> Self {
        let (dearest, percent) = (rng.u32(1..10), rng.u32(10..100));
        Self(std::array::from_fn(|shape| {
            (rng.u32(..100) < if shape < 11 { 93 } else { percent }).then(|| rng.u32(..=dearest))
        }))
    }

    /// The result, the pattern and the cost of each instruction.
    fn instructions(&self) -> impl Iterator<Item = (u8, &'static [u8], u64)> {
        let shapes = SHAPES.iter().map(|shape| shape.as_bytes()).zip(&self.0);
        shapes.filter_map(|(shape, &cost)| Some((shape[0], &shape[2..], cost?.into())))
    }
}

/// What an instruction reads. It is read only when the instruction runs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Operand {
    /// A variable, a constant, or what a statement did.
    Fixed(u64),
    /// A register.
    Register(u32),
    /// A temporary.
    Temporary(u32),
    /// An addressing mode: its shape and its operands.
    Mode(usize, Vec<Operand>),
}

/// Runs instructions as they are emitted, and panics if one names a register that it lacks.
#[derive(Clone, Debug)]
pub struct Processor {
    machine: Machine,
    registers: u32,
    contents: HashMap<(bool, u32), u64>,
    /// The sum of the costs so far.
    pub spent: u64,
    /// The shape and the result of each instruction so far.
    pub trace: Vec<(usize, Operand)>,
}

impl Processor {
    /// A processor with this many registers, none of which may be read yet.
    pub fn new(machine: &Machine, registers: u32) -> Self {
        let (machine, contents) = (machine.clone(), HashMap::new());
        Self { machine, registers, contents, spent: 0, trace: Vec::new() }
    }

    fn has(&self, shape: usize) -> bool {
        self.machine.0[shape].is_some()
    }

    fn cost(&self, shape: usize) -> u32 {
        self.machine.0[shape].unwrap()
    }

    fn run(&mut self, shape: usize, place: u32, operands: &[Operand]) -> Operand {
        self.spent += u64::from(self.cost(shape));
        let mode = Operand::Mode(shape, operands.to_vec());
        let result = match SHAPES[shape].as_bytes()[0] {
            b'a' | b'x' => return mode,
            b's' => Operand::Fixed(self.read(&mode)),
            b'm' => Operand::Temporary(place),
            _ => Operand::Register(place),
        };
        if let Operand::Register(_) = result {
            let first = operands.iter().find_map(Operand::first_register);
            assert!(first.is_none_or(|first| first == place), "not a two-address instruction");
        }
        self.write(&result, self.read(&mode));
        self.trace.push((shape, result.clone()));
        result
    }

    fn write(&mut self, operand: &Operand, value: u64) {
        match *operand {
            Operand::Register(number) => {
                assert!(number < self.registers, "there is no register {number}");
                self.contents.insert((true, number), value)
            }
            Operand::Temporary(number) => self.contents.insert((false, number), value),
            _ => None,
        };
    }

    /// The operand's present value.
    pub fn read(&self, operand: &Operand) -> u64 {
        match operand {
            &Operand::Fixed(value) => value,
            &Operand::Register(number) => self.contents[&(true, number)],
            &Operand::Temporary(number) => self.contents[&(false, number)],
            Operand::Mode(shape, operands) => {
                let (mut operands, mut stack) = (operands.iter().rev(), Vec::new());
                for letter in SHAPES[*shape][2..].bytes().rev() {
                    let value = match Symbol::from_letter(letter) {
                        Some(symbol) if letter != b'k' => symbol.apply(0, &symbol.pop(&mut stack)),
                        _ => self.read(operands.next().unwrap()),
                    };
                    stack.push(value);
                }
                stack[0]
            }
        }
    }

    /// How many registers and how many temporaries have been written.
    pub fn places_used(&self) -> [u32; 2] {
        [true, false].map(|kind| self.contents.keys().filter(|key| key.0 == kind).count() as u32)
    }

    /// Runs Ershov's code, and returns what it leaves in register 0. The second register of a
    /// pair holds the complement of the first.
    pub fn execute(&mut self, tree: &Tree, code: &Code) -> u64 {
        let operand = |place| match place {
            Place::Register(number) | Place::Pair(number) => Operand::Register(number),
            Place::Temporary(number) => Operand::Temporary(number),
            Place::Leaf(leaf) => Operand::Fixed(tree.apply(leaf, &[])),
            _ => panic!("unknown place {place:?}"),
        };
        for instruction in code.instructions() {
            let read = |&place: &Place| {
                let value = self.read(&operand(place));
                if let Place::Pair(first) = place {
                    assert_eq!(self.read(&Operand::Register(first + 1)), !value);
                }
                value
            };
            let (to, value) = match instruction {
                Instruction::Move { to, from } => (to, read(&from)),
                Instruction::Compute { node, to, operands } => {
                    (to, tree.apply(node, &operands.iter().map(read).collect::<Vec<_>>()))
                }
                _ => panic!("unknown instruction {instruction:?}"),
            };
            self.write(&operand(to), value);
            if let Place::Pair(first) = to {
                self.write(&Operand::Register(first + 1), !value);
            }
        }
        self.read(&Operand::Register(0))
    }
}

impl Operand {
    fn constant(payload: u32) -> Self {
        Self::Fixed(Symbol::Const.apply(payload, &[]))
    }

    fn first_register(&self) -> Option<u32> {
        match self {
            &Self::Register(number) => Some(number),
            Self::Mode(_, operands) => operands.iter().find_map(Self::first_register),
            _ => None,
        }
    }
}

impl Tree {
    fn apply(&self, node: NodeId, operands: &[u64]) -> u64 {
        self.dag.op(node).apply(self.dag.payload(node) as u32, operands)
    }

    /// What each node computes.
    pub fn values(&self) -> Vec<u64> {
        let mut values: Vec<u64> = Vec::new();
        for node in self.dag.nodes() {
            let operands: Vec<_> = self.dag.operands(node).map(|it| values[it.index()]).collect();
            values.push(self.apply(node, &operands));
        }
        values
    }
}
