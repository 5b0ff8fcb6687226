//! The regrouping of addresses, the sharing of equal values, and hoisting.

use crate::{Machine, parse};
use burg::ir::Number;
use burg_backend::Options;
use burg_conformance::programs::Program;
use burg_testkit::cases;
use fastrand::Rng;
use std::fmt::Write;

on_both_targets!(any_grouping_of_an_address_reaches_the_same_word, a_loop_keeps_only_what_varies);

const CONSTANTS: [i32; 14] = [
    1,
    -4,
    4091,
    4095,
    4096,
    -4096,
    -4097,
    32767,
    32768,
    -32768,
    -32769,
    65536,
    i32::MAX,
    i32::MIN,
];

/// An expression, and its value in the loop's first turn if the data is at 0.
#[derive(Clone)]
struct Term {
    text: String,
    value: i32,
    varies: bool,
}

/// A function whose loop reads and writes through sums of its parameters, its counter and constants.
struct Function {
    rng: Rng,
    /// The statements before the loop, in it, and in a block that it runs in every other turn.
    blocks: [String; 3],
    terms: Vec<Term>,
    variables: usize,
}

impl Function {
    /// Adds or subtracts, and may name the result in a variable for later sums.
    fn join(&mut self, a: Term, b: Term, subtracts: bool) -> Term {
        let (op, right) =
            if subtracts { ("Sub", b.value.wrapping_neg()) } else { ("Add", b.value) };
        let text = format!("{op}({}, {})", a.text, b.text);
        let mut sum =
            Term { text, value: a.value.wrapping_add(right), varies: a.varies || b.varies };
        if self.rng.bool() {
            let (name, block) =
                (format!("v{}", self.variables), usize::from(sum.varies || self.rng.bool()));
            self.variables += 1;
            write!(self.blocks[block], "Set({name}, {}) ", sum.text).unwrap();
            if self.rng.u8(..4) == 0 {
                write!(self.blocks[block], "Set(hash, Xor(hash, {name})) ").unwrap();
            }
            (sum.text, sum.varies) = (name, block == 1);
            self.terms.push(sum.clone());
        }
        sum
    }

    fn constant(value: i32) -> Term {
        Term { text: format!("Const({value})"), value, varies: false }
    }

    fn sum(&mut self, size: u32) -> Term {
        if size > 1 {
            let (left, subtracts) = (self.rng.u32(1..size), self.rng.bool());
            let (a, b) = (self.sum(left), self.sum(size - left));
            return self.join(a, b, subtracts);
        }
        match self.rng.u8(..3) {
            0 => Self::constant(self.rng.choice(CONSTANTS).unwrap()),
            _ => self.rng.choice(&self.terms).unwrap().clone(),
        }
    }

    fn access(&mut self) {
        let size = self.rng.u32(1..5);
        let (sum, subtracts) = (self.sum(size), self.rng.bool());
        let (op, value) =
            if subtracts { ("Sub", sum.value.wrapping_neg()) } else { ("Add", sum.value) };
        let correction = (4 * self.rng.i32(-2..3)).wrapping_sub(value);
        let address = match self.rng.u8(..3) {
            0 => format!("{op}(Add(middle, {correction}), {})", sum.text),
            1 => format!("Add({op}(middle, {}), {correction})", sum.text),
            _ => format!("{op}(Symbol(words, {}), {})", correction.wrapping_add(8192), sum.text),
        };
        let block = &mut self.blocks[self.rng.usize(1..3)];
        match self.rng.bool() {
            true => write!(block, "Store({address}, Add(hash, i)) ").unwrap(),
            false => write!(block, "Set(hash, Add(Mul(hash, 31), Load({address}))) ").unwrap(),
        }
    }
}

fn any_grouping_of_an_address_reaches_the_same_word(machine: &Machine) {
    let words: Vec<_> = (0..4096).map(|at| (at * 7919).to_string()).collect();
    let mut text = format!("data words: bytes align 4 {{ i32 {} }}\n", words.join(", "));
    let mut calls = Vec::new();
    for seed in 0..cases(150) {
        let mut rng = Rng::with_seed(seed);
        let [a, b] = [rng.i32(..), rng.i32(-9..9)];
        let terms = [("a", a, false), ("b", b, false), ("i", 0, true)];
        let terms = terms.map(|(name, value, varies)| Term { text: name.into(), value, varies });
        let mut f = Function { rng, blocks: Default::default(), terms: terms.into(), variables: 0 };
        (0..6).for_each(|_| f.access());
        let variables: String = (0..f.variables).map(|at| format!(", v{at}: i32")).collect();
        let [before, always, sometimes] = f.blocks;
        writeln!(
            text,
            "function f{seed}(a: i32, b: i32) -> i32 {{ var i: i32, hash: i32, middle: i32{variables}
                entry: Set(middle, Symbol(words, 8192)) {before} Jump(turn)
                turn: {always} BranchEq(And(i, 4), 0) -> other else next
                other: {sometimes} Jump(next)
                next: Set(hash, Add(hash, Load(Sub(middle, i)))) Set(i, Add(i, 4))
                    Set(hash, Xor(hash, Load(Sub(middle, i)))) BranchLt(i, 16) -> turn else done
                done: Return(hash) }}"
        )
        .unwrap();
        calls.push((format!("f{seed}"), vec![Number::I32(a), Number::I32(b)]));
    }
    machine.check(&Program { module: parse(&text), calls });
}

fn a_loop_keeps_only_what_varies(machine: &Machine) {
    let module = parse(
        "function f(top: i32, row: i32, n: i32) -> i32 { var i: i32, sum: i32
         entry: Jump(turn)
         turn:
            Set(sum, Add(sum, Load(Sub(top, Add(Add(row, i), 100000)))))
            Set(sum, Xor(sum, Load(Sub(top, Add(Add(row, i), 100004)))))
            Set(i, Add(i, 8))
            BranchNe(i, n) -> turn else done
         done: Return(sum) }",
    );
    let loop_length = |options: &Options| {
        let assembly = (machine.compile)(&module, options).unwrap();
        let lines = assembly.text().lines().skip_while(|line| !line.starts_with(".L"));
        let work = lines.filter(|line| line.starts_with('\t') && !line.starts_with("\tmov"));
        work.enumerate().find(|(_, line)| line.starts_with("\tbne")).unwrap().0 + 2
    };
    let mut plain = Options::default();
    plain.simplifying = false;
    // One subtraction, two loads and their two users, the step, the branch, and SPARC's `cmp`.
    let least = 7 + usize::from(machine.name == "sparc");
    assert_eq!(loop_length(&Options::default()), least);
    assert!(loop_length(&plain) > least);
}
