//! Random programs that walk arrays through pointers, as signal processing does. They also span
//! several data pages, and put constants at the limits of every immediate field.

use burg::ir::Number;
use burg_conformance::programs::Program;
use fastrand::Rng;
use std::{format, string::String, string::ToString, vec, vec::Vec};

/// Pointers start in the middle of an array of this size, and cannot reach its ends.
const ARRAY: usize = 1200;
const POINTERS: [&str; 4] = ["p", "q", "r", "s"];
const NUMBERS: [&str; 3] = ["x", "y", "z"];
const LIMITS: [i16; 11] = [0, 1, 2, 7, 8, 15, 16, 255, 256, 4096, i16::MAX];
const ARITHMETIC: [&str; 12] =
    ["Add", "Add", "Sub", "Sub", "Mul", "Mul", "And", "Or", "Xor", "Shl", "Shr", "ShrU"];
const DIVISIONS: [&str; 4] = ["Div", "DivU", "Rem", "RemU"];
const RELATIONS: [&str; 10] = ["Eq", "Ne", "Lt", "Le", "Gt", "Ge", "LtU", "LeU", "GtU", "GeU"];

pub(super) fn generate(seed: u64) -> Program {
    let mut writer = Writer { rng: Rng::with_seed(seed), text: String::new(), labels: 0 };
    writer.line("burg_ir 1".into());
    let words: Vec<_> = (0..24).map(|_| writer.constant()).collect();
    let (side, words) = (ARRAY / 2 - 12, words.join(", "));
    writer.line(format!("data m: words align 1 {{ zeros {side} words {words} zeros {side} }}"));
    writer.line(format!("data link: words align 1 {{ address m, {} }}", ARRAY / 2));
    let count = writer.rng.usize(1..=2);
    (0..count).for_each(|index| writer.function(index));
    let module = writer.text.parse().unwrap_or_else(|e| panic!("{e} in\n{}", writer.text));
    let arguments = (0..2).map(|_| Number::I16(writer.constant().parse().unwrap())).collect();
    Program { module, calls: vec![(format!("f{}", count - 1), arguments)] }
}

struct Writer {
    rng: Rng,
    text: String,
    labels: u32,
}

impl Writer {
    fn line(&mut self, line: String) {
        self.text += &(line + "\n");
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn constant(&mut self) -> String {
        let near = self.pick(&LIMITS).wrapping_add(self.rng.i16(-1..=1));
        let any = self.rng.i16(..);
        self.pick(&[near, near, near.wrapping_neg(), any]).to_string()
    }

    fn function(&mut self, index: usize) {
        // The slot moves the variables, often onto the edge of a page.
        let slot = self.pick(&[1, 1, 116, 120, 123, 200]);
        self.line(format!(
            "function f{index}(x: i16, y: i16) -> i16 {{
             var z: i16, n: i16, p: i16, q: i16, r: i16, s: i16
             slot own: {slot} words align 1
             entry: StoreWord(SlotWord(own), y) SetI16(n, 3)"
        ));
        for pointer in POINTERS {
            let start = self.middle();
            self.line(format!("SetI16({pointer}, {start})"));
        }
        self.line("Jump(again) again:".into());
        (0..self.rng.u8(3..14)).for_each(|_| self.statement(index));
        self.line("SetI16(n, SubI16(n, 1)) BranchGtI16(n, 0) -> again else done done:".into());
        let result = self.expression(2);
        self.line(format!("ReturnI16(XorI16(AddI16(x, SubI16(y, z)), {result})) }}"));
    }

    fn middle(&mut self) -> String {
        let middle = format!("SymbolWord(m, {})", ARRAY / 2 + self.rng.usize(..4));
        match self.rng.u8(..4) {
            0 => "LoadWord(SymbolWord(link))".into(),
            1 => format!("AddI16({middle}, AndI16(x, 3))"),
            _ => middle,
        }
    }

    fn statement(&mut self, function: usize) {
        let (pointer, number) = (self.pick(&POINTERS), self.pick(&NUMBERS));
        let (value, other) = (self.expression(3), self.expression(1));
        self.labels += 2;
        let (first, second) = (format!("b{}", self.labels), format!("b{}", self.labels + 1));
        let line = match self.rng.u8(..16) {
            0..=4 => {
                format!(
                    "SetI16({pointer}, AddI16({pointer}, {}))",
                    self.pick(&[1, 1, -1, -1, 3, -4])
                )
            }
            5 => {
                let far = self.pick(&[255, 256, -255, -256]);
                format!(
                    "SetI16({pointer}, AddI16({pointer}, {far})) StoreWord({pointer}, {other})
                     SetI16({pointer}, SubI16({pointer}, {far}))"
                )
            }
            6 => format!("SetI16({pointer}, {})", self.pick(&POINTERS)),
            7..=9 => format!("StoreWord({}, {value})", self.address(2)),
            10 if function > 0 => format!("Call(f0, {value}, {other}) -> {number}"),
            11 => {
                let (relation, left) = (self.pick(&RELATIONS), self.expression(1));
                let test = format!("Branch{relation}I16({left}, {other})");
                self.line(format!("{test} -> {first} else {second} {first}:"));
                self.statement(function);
                format!("Jump({second}) {second}:")
            }
            12 => {
                let index = format!("AddI16(AndI16({other}, 3), -1)");
                self.line(format!(
                    "SwitchI16({index}) -> {second}, {first} else {second} {first}:"
                ));
                self.statement(function);
                format!("Jump({second}) {second}:")
            }
            _ => format!("SetI16({number}, {value})"),
        };
        self.line(line);
    }

    fn address(&mut self, depth: u8) -> String {
        let pointer = self.pick(&POINTERS);
        let index = |this: &mut Self| format!("AndI16({}, 7)", this.expression(depth - 1));
        match self.rng.u8(..12) {
            0 => format!("AddI16({pointer}, {})", self.pick(&[1, -1, 5, 255, 256, -255, -256])),
            1 if depth > 0 => format!("AddI16({}, {})", self.middle(), index(self)),
            2 if depth > 0 => format!("SubI16({pointer}, {})", index(self)),
            3 => self.middle(),
            4 => "SlotWord(own)".into(),
            _ => pointer.into(),
        }
    }

    fn expression(&mut self, depth: u8) -> String {
        let below = depth.saturating_sub(1);
        match self.rng.u8(..if depth == 0 { 7 } else { 24 }) {
            0 | 1 => format!("ConstI16({})", self.constant()),
            2 | 3 => self.pick(&NUMBERS).into(),
            4..=6 => format!("LoadWord({})", self.address(depth)),
            7 => format!("{}I16({})", self.pick(&["Neg", "Not"]), self.expression(below)),
            8 => format!("SubI16({}, {})", self.pick(&POINTERS), self.middle()),
            kind => {
                let (left, right) = (self.expression(below), self.expression(below));
                match kind {
                    // The divisor is neither 0 nor -1.
                    9 => format!(
                        "{}I16({left}, OrI16(AndI16({right}, -5), 1))",
                        self.pick(&DIVISIONS)
                    ),
                    10 | 11 => format!("{}I16({left}, {right})", self.pick(&RELATIONS)),
                    _ => format!("{}I16({left}, {right})", self.pick(&ARITHMETIC)),
                }
            }
        }
    }
}
