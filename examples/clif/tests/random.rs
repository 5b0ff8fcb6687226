//! Seeded random functions give the same results on the small machine as on cranelift-interpreter.

use burg_clif::machine::Code;
use burg_clif::simulator::{self, Stop};
use burg_clif::{Lowering, by_hand};
use cranelift_codegen::data_value::DataValue;
use cranelift_codegen::ir::Function;
use cranelift_codegen::settings;
use cranelift_interpreter::environment::FunctionStore;
use cranelift_interpreter::interpreter::{Interpreter, InterpreterState};
use cranelift_interpreter::step::ControlFlow;
use fastrand::Rng;
use std::collections::HashMap;

const BITS: [u32; 4] = [8, 16, 32, 64];

/// It changes the memory that its caller may be about to read.
const HELPER: &str = "function %helper(i64, i32) -> i32, i8 {
block0(v0: i64, v1: i32):
    v2 = load.i32 v0
    v3, v4 = sadd_overflow v1, v2
    store v3, v0
    return v2, v4
}";

struct Writer {
    rng: Rng,
    text: String,
    /// The values in scope, each with its bits.
    values: Vec<(String, u32)>,
    /// The numbers that values have yet to get, in no order.
    numbers: Vec<u32>,
}

impl Writer {
    fn fresh(&mut self, bits: u32) -> String {
        let name = format!("v{}", self.numbers.pop().unwrap());
        self.values.push((name.clone(), bits));
        name
    }

    fn define(&mut self, bits: u32, operation: &str) -> String {
        let name = self.fresh(bits);
        self.text += &format!("{name} = {operation}\n");
        name
    }

    fn choose<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    /// A recent value, an old one, a constant or a load.
    fn value(&mut self, bits: u32) -> String {
        let known =
            Vec::from_iter(self.values.iter().filter(|it| it.1 == bits).map(|it| it.0.clone()));
        match self.rng.u8(..8) {
            0..3 if !known.is_empty() => known[known.len() - 1].clone(),
            3..6 if !known.is_empty() => known[self.rng.usize(..known.len())].clone(),
            6 => {
                let at = self.address();
                self.define(bits, &format!("load.i{bits} {at}"))
            }
            _ => {
                let number = self.choose(&[1, 2, 7, 127, 128, u64::MAX, 1 << 31, 0x1234_5678_9abc]);
                self.define(
                    bits,
                    &format!("iconst.i{bits} {:#x}", number & u64::MAX >> (64 - bits)),
                )
            }
        }
    }

    /// Addresses stay out of `values`, since the two machines place their stacks differently.
    fn address(&mut self) -> String {
        let base = match self.rng.u8(..3) {
            0 => "v2".to_owned(),
            1 => self.define(0, "stack_addr.i64 ss0+8"),
            _ => {
                let eight = self.define(64, "iconst.i64 8");
                self.define(0, &format!("iadd v2, {eight}"))
            }
        };
        format!("{base}{}", self.choose(&["", "+8"]))
    }

    fn instruction(&mut self) {
        let (bits, other) = (self.choose(&BITS), self.choose(&BITS));
        let (a, b) = (self.value(bits), self.value(bits));
        let alu = self.choose(&[
            "iadd", "isub", "imul", "band", "bor", "bxor", "umin", "smax", "umulhi", "smulhi",
        ]);
        let (result, operation) = match self.rng.u8(..16) {
            0..3 => (bits, format!("{alu} {a}, {b}")),
            3 => (
                bits,
                format!(
                    "{} {a}, {}",
                    self.choose(&["ishl", "ushr", "sshr", "rotl", "rotr"]),
                    self.value(other)
                ),
            ),
            4 => (
                bits,
                format!("{} {a}", self.choose(&["ineg", "bnot", "clz", "ctz", "popcnt", "bitrev"])),
            ),
            5 => (
                8,
                format!(
                    "icmp {} {a}, {b}",
                    self.choose(&[
                        "eq", "ne", "slt", "sge", "sgt", "sle", "ult", "uge", "ugt", "ule"
                    ])
                ),
            ),
            6 => (bits, format!("select {}, {a}, {b}", self.value(other))),
            7 if other < bits => (other, format!("ireduce.i{other} {a}")),
            7 if other > bits => {
                (other, format!("{}extend.i{other} {a}", self.choose(&["u", "s"])))
            }
            8 => (
                64,
                format!(
                    "{}load{}.i64 {}",
                    self.choose(&["u", "s"]),
                    self.choose(&[8, 16, 32]),
                    self.address()
                ),
            ),
            9 if self.rng.u8(..4) == 0 => {
                (bits, format!("{} {a}, {b}", self.choose(&["udiv", "sdiv", "urem"])))
            }
            10 => {
                let (operation, result, flag) = (
                    self.choose(&["uadd", "sadd", "usub", "ssub", "umul", "smul"]),
                    self.fresh(bits),
                    self.fresh(8),
                );
                return self.text += &format!("{result}, {flag} = {operation}_overflow {a}, {b}\n");
            }
            11 => {
                let (argument, result, flag) = (self.value(32), self.fresh(32), self.fresh(8));
                return self.text += &format!("{result}, {flag} = call fn0(v2, {argument})\n");
            }
            12 | 13 => return self.update(bits, alu, &b),
            _ => {
                let (store, at) =
                    (if bits > 8 && other == 8 { "istore8" } else { "store" }, self.address());
                return self.text += &format!("{store} {a}, {at}\n");
            }
        };
        self.define(result, &operation);
    }

    /// Reads, modifies and writes, sometimes with other instructions in between.
    fn update(&mut self, bits: u32, alu: &str, operand: &str) {
        let at = self.address();
        let old = self.define(0, &format!("load.i{bits} {at}"));
        if self.rng.u8(..3) == 0 {
            self.instruction();
        }
        let stays_in_scope = self.rng.u8(..4) == 0;
        let new =
            self.define(if stays_in_scope { bits } else { 0 }, &format!("{alu} {old}, {operand}"));
        let to = if self.rng.u8(..4) == 0 { self.address() } else { at };
        self.text += &format!("store {new}, {to}\n");
    }

    fn body(&mut self) {
        (0..self.rng.usize(..8)).for_each(|_| self.instruction());
    }

    /// A block that may repeat, and a block beside it that may be skipped.
    fn stage(&mut self, number: usize) -> [String; 2] {
        let [head, fork, side, next] =
            [0, 1, 2, 3].map(|at| format!("block{}", 1 + 3 * number + at));
        let (turns, carried) = (self.fresh(0), self.fresh(32));
        self.text = format!("{head}({turns}: i32, {carried}: i32):\n");
        self.body();
        let (one, again) = (self.define(32, "iconst.i32 1"), self.value(32));
        let left = self.define(0, &format!("isub {turns}, {one}"));
        let repeating = std::mem::take(&mut self.text)
            + &format!("brif {left}, {head}({left}, {again}), {fork}\n{fork}:\n");
        self.body();
        let (three, test, index, direct) =
            (self.define(32, "iconst.i32 3"), self.value(8), self.value(32), self.value(32));
        let to_next = format!("{next}({three}, {direct})");
        self.text += &match self.rng.bool() {
            true => format!("brif {test}, {side}, {to_next}\n"),
            false => format!("br_table {index}, {side}, [{to_next}, {side}, {to_next}]\n"),
        };
        let (forking, in_scope) = (std::mem::take(&mut self.text), self.values.len());
        self.body();
        let passed = self.value(32);
        self.values.truncate(in_scope);
        [repeating + &forking, format!("{side}:\n{}jump {next}({one}, {passed})\n", self.text)]
    }
}

/// It returns all of its memory, and some values.
fn function(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let (mut numbers, stages) = (Vec::from_iter(4..1500), rng.usize(..4));
    rng.shuffle(&mut numbers);
    let values = vec![("v0".to_owned(), 64), ("v1".to_owned(), 32)];
    let mut writer = Writer { rng, text: String::new(), values, numbers };
    let mut blocks = Vec::from_iter((0..stages).flat_map(|number| writer.stage(number)));
    writer.text =
        format!("block{}({}: i32, {}: i32):\n", 1 + 3 * stages, writer.fresh(0), writer.fresh(32));
    (0..3).for_each(|_| writer.body());
    let mut results = Vec::from_iter(BITS.map(|bits| writer.value(bits)));
    results.extend([0, 8, 16].map(|offset| writer.define(0, &format!("load.i64 v2+{offset}"))));
    blocks.push(format!("{}return {}\n", writer.text, results.join(", ")));
    format!(
        "function %main(i64, i32) -> i8, i16, i32, i64, i64, i64, i64 {{
        ss0 = explicit_slot 24, align = 8
        fn0 = %helper(i64, i32) -> i32, i8
        block0(v0: i64, v1: i32):
        v2 = stack_addr.i64 ss0
        store v0, v2
        store v0, v2+8
        store v0, v2+16
        v3 = iconst.i32 2
        jump block1(v3, v1)
        {}}}
        {HELPER}",
        blocks.concat()
    )
}

/// Lays all blocks but the entry out in any order, so that uses can come before definitions.
fn shuffle_blocks(function: &mut Function, rng: &mut Rng) {
    let layout = &mut function.layout;
    let mut blocks =
        Vec::from_iter(layout.blocks().map(|it| (it, Vec::from_iter(layout.block_insts(it)))));
    rng.shuffle(&mut blocks[1..]);
    layout.clear();
    for (block, instructions) in blocks {
        layout.append_block(block);
        instructions.into_iter().for_each(|inst| layout.append_inst(inst, block));
    }
}

fn unsigned(value: &DataValue) -> u64 {
    let mut bytes = [0; 8];
    value.write_to_slice_le(&mut bytes);
    u64::from_le_bytes(bytes)
}

#[test]
fn random_functions_agree_with_the_interpreter() {
    let cases = std::env::var("BURG_CASES").map_or(400, |cases| cases.parse().unwrap());
    let mut returned = 0;
    for seed in 0..cases {
        let text = function(seed);
        let mut functions = cranelift_reader::parse_functions(&text)
            .unwrap_or_else(|error| panic!("{error}\n{text}"));
        shuffle_blocks(&mut functions[0], &mut Rng::with_seed(seed));
        let (mut store, mut selected, mut written) =
            (FunctionStore::default(), HashMap::new(), HashMap::new());
        let mut lowering = Lowering::default();
        for function in &functions {
            let name = function.name.to_string();
            cranelift_codegen::verify_function(
                function,
                &settings::Flags::new(settings::builder()),
            )
            .unwrap();
            lowering
                .lower(function, selected.entry(name.clone()).or_insert_with(Code::default))
                .unwrap();
            by_hand::Lowering::default()
                .lower(function, written.entry(name.clone()).or_default())
                .unwrap();
            store.add(name, function);
        }
        let mut rng = Rng::with_seed(seed);
        let arguments = [DataValue::I64(rng.i64(..)), DataValue::I32(rng.i32(..) >> rng.u8(..32))];
        let mut interpreter =
            Interpreter::new(InterpreterState::default().with_function_store(store));
        let expected = match interpreter.call_by_name("%main", &arguments).unwrap() {
            ControlFlow::Return(results) => Ok(Vec::from_iter(results.iter().map(unsigned))),
            _ => Err(Stop::Trap),
        };
        returned += u64::from(expected.is_ok());
        for codes in [&selected, &written] {
            assert_eq!(
                simulator::run(codes, "%main", &arguments.each_ref().map(unsigned)),
                expected,
                "seed {seed}:\n{text}"
            );
        }
    }
    assert!(returned > cases * 3 / 4, "only {returned} functions ran to their end");
}

#[test]
fn a_load_is_folded_only_where_no_store_lies_in_between() {
    let functions = cranelift_reader::parse_functions(include_str!("../update.clif")).unwrap();
    let mut code = Code::default();
    Lowering::default().lower(&functions[0], &mut code).unwrap();
    // A store, the first load and its move, the addition to memory, the last load, and the return.
    assert_eq!(code.size(), 6);
    let codes = HashMap::from([("%update".to_owned(), code)]);
    assert_eq!(simulator::run(&codes, "%update", &[37]), Ok(vec![37, 42]));
}
