//! Random modules that terminate and do nothing undefined, so that any two ways of running them
//! must agree.

mod body;

use body::Body;
use burg::ir::{Datum, Interpreter, Memory, MemoryLayout, Module, Number, Op, Signature, Type};
use fastrand::Rng;

/// What a random module is made of.
#[derive(Clone, Debug)]
pub struct Shape {
    /// The memory of its data and slots.
    pub memory: Memory,
    /// The layout of its byte memory.
    pub layout: MemoryLayout,
    /// The types of its variables. The type of addresses must be among them, and with byte memory `i32`.
    pub types: Vec<Type>,
    /// Operators that it does not use. Naming `Call`, `CallIndirect`, `Switch` or `ReturnPair`
    /// leaves out that construct.
    pub without: Vec<Op>,
    /// How many random functions it has.
    pub functions: usize,
    /// About how many statements each has.
    pub statements: usize,
    /// The most parameters of a function.
    pub parameters: usize,
    /// The most further variables of a function. All are alive until it returns.
    pub variables: usize,
}

/// Options with one method switched off, for five seeds in eight. The others get the defaults.
pub fn varied_options(seed: u64) -> burg_backend::Options {
    let mut options = burg_backend::Options::default();
    match seed % 8 {
        0 => options.dag_covers = false,
        1 => options.need_order = false,
        2 => options.layout = false,
        3 => options.hoisting = false,
        4 => options.simplifying = false,
        _ => {}
    }
    options
}

impl Shape {
    /// Every type and operator, on byte memory.
    pub fn bytes() -> Self {
        Self {
            memory: Memory::Bytes,
            layout: MemoryLayout::Big32,
            types: vec![
                Type::I32,
                Type::I32,
                Type::I32,
                Type::I16,
                Type::I64,
                Type::F32,
                Type::F64,
            ],
            without: Vec::new(),
            functions: 8,
            statements: 30,
            parameters: 12,
            variables: 48,
        }
    }

    /// Only `i16`, on word memory, with direct calls.
    pub fn words() -> Self {
        Self {
            memory: Memory::Words,
            layout: MemoryLayout::Big32,
            types: vec![Type::I16],
            without: vec![Op::CallIndirect, Op::ReturnPair],
            functions: 3,
            statements: 12,
            parameters: 3,
            variables: 5,
        }
    }
}

/// A module, and calls to make in order. The last, of `checksum`, sums up the data.
#[derive(Clone, Debug)]
pub struct Program {
    /// The functions and data.
    pub module: Module,
    /// Each call's function and arguments.
    pub calls: Vec<(String, Vec<Number>)>,
}

impl Program {
    /// The results of the calls, by the interpreter.
    ///
    /// # Panics
    /// If a call traps or does something undefined.
    pub fn interpret(&self) -> Vec<Vec<Number>> {
        let mut interpreter = Interpreter::new(&self.module);
        let results = self.calls.iter().map(|(name, arguments)| interpreter.call(name, arguments));
        results.collect::<Result<_, _>>().unwrap_or_else(|e| panic!("{e} in\n{}", self.module))
    }
}

/// The bytes or words of each array.
const ARRAY: i32 = 32;
/// Functions from this one on are never called by others, which bounds the running time.
const CALLEES: usize = 4;

/// A program with loops, branches, switches, calls, aliasing stores and many live values.
pub fn generate(seed: u64, shape: &Shape) -> Program {
    let (mut rng, mut module) = (Rng::with_seed(seed), Module::with_layout(shape.layout));
    let word = shape.memory.address_type();
    // Floats have arrays of their own, since the bits of a NaN are not specified.
    let arrays = ["integers", "singles", "doubles"].map(|name| {
        let symbol = module.declare_data(name, shape.memory).unwrap();
        let contents = match (name, shape.memory) {
            ("integers", Memory::Bytes) => Datum::Bytes((0..ARRAY).map(|_| rng.u8(..)).collect()),
            ("integers", Memory::Words) => Datum::Words((0..ARRAY).map(|_| rng.i16(..)).collect()),
            (_, Memory::Bytes) => Datum::Zeros(ARRAY as u32),
            (_, Memory::Words) => Datum::Zeros(1),
        };
        module.define_data(symbol, if word == Type::I32 { 8 } else { 1 }, [contents]).unwrap();
        symbol
    });
    let (mut calls, mut callees) = (Vec::new(), Vec::new());
    for index in 0..=shape.functions {
        let is_checksum = index == shape.functions;
        let count = if is_checksum { 0 } else { rng.usize(..=shape.parameters) };
        let parameters: Vec<_> = (0..count).map(|_| pick(&mut rng, &shape.types)).collect();
        let results = match rng.u8(..8) {
            _ if is_checksum => vec![word],
            0 => vec![],
            1 if !shape.without.contains(&Op::ReturnPair) => vec![Type::I32; 2],
            _ => vec![pick(&mut rng, &shape.types)],
        };
        let name = if is_checksum { "checksum".into() } else { format!("f{index}") };
        calls.push((name.clone(), parameters.iter().map(|&ty| number(&mut rng, ty)).collect()));
        let signature = Signature::new(parameters, results);
        let symbol = module.declare_function(&name, signature.clone()).unwrap();
        let b = module.define_function(symbol);
        let mut body = Body::new(&b, &mut rng, shape, arrays, &callees, &signature);
        if is_checksum {
            body.checksum()
        } else {
            body.function()
        }
        b.finish().unwrap();
        if index < CALLEES {
            callees.push((symbol, signature));
        }
    }
    Program { module, calls }
}

fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

/// A number, most often at or beside a power of two, where immediates have their limits.
pub fn number(rng: &mut Rng, ty: Type) -> Number {
    let integer = match rng.u8(..8) {
        0..=2 => rng.i32(-4..=9),
        3..=5 => {
            let power = if rng.bool() { pick(rng, &[11, 12, 15, 16]) } else { rng.u32(..32) };
            (1i32 << power).wrapping_mul(pick(rng, &[1, -1])).wrapping_add(rng.i32(-1..=1))
        }
        _ => rng.i32(..),
    };
    let real = match rng.u8(..32) {
        0 => pick(rng, &[f64::NAN, f64::INFINITY, -0.0, 1e-40, 1e-310, f64::MAX]),
        _ => f64::from(integer) / pick(rng, &[1.0, 3.0, 1024.0]),
    };
    match ty {
        Type::F32 => (real as f32).into(),
        Type::F64 => real.into(),
        Type::I64 => match rng.u8(..4) {
            0 => rng.i64(..),
            1 => (i64::from(integer) << rng.u32(..=32)).wrapping_add(rng.i64(-1..=1)),
            _ => integer.into(),
        }
        .into(),
        _ => Number::from_bits(ty, integer.into()),
    }
}
