//! Folding keeps the meaning: an expression gives the same with its constants as with arguments in
//! their places, which the builder cannot see through.

use burg::ir::{Interpreter, Module, Number};
use burg_testkit::cases;
use fastrand::Rng;

const OPERATORS: [&str; 14] = [
    "Add", "Sub", "Mul", "And", "And", "Or", "Xor", "Xor", "Shl", "Shr", "ShrU", "Eq", "Ne", "LtU",
];
const CONSTANTS: [i32; 16] = [0, 0, 1, 1, -1, 2, 8, 15, 16, 24, 31, 32, 127, 255, 65535, i32::MIN];

/// An expression with `k0`, `k1` and so on for the constants.
fn expression(rng: &mut Rng, depth: u32, suffix: &str) -> String {
    if depth == 0 {
        let leaves = [
            "a",
            "b",
            "k3",
            "Load8U(Symbol(bytes))",
            "Load16U(Symbol(bytes))",
            "Load8(Symbol(bytes))",
        ];
        return leaves[rng.usize(..if suffix.is_empty() { 6 } else { 3 })].into();
    }
    let (op, left) = (rng.choice(OPERATORS).unwrap(), expression(rng, depth - 1, suffix));
    match rng.u8(..6) {
        0 => format!("{op}{suffix}({left}, {})", expression(rng, depth - 1, suffix)),
        1 => format!("{op}{suffix}(k{depth}, {left})"),
        _ => format!("{op}{suffix}({left}, k{depth})"),
    }
}

#[test]
fn constants_and_arguments_give_the_same() {
    for seed in 0..cases(6000) {
        let mut rng = Rng::with_seed(seed);
        let (ty, suffix) = if seed % 4 == 0 { ("i16", "I16") } else { ("i32", "") };
        let number = |k: i32| if ty == "i16" { Number::I16(k as i16) } else { Number::I32(k) };
        let constants = [(); 3].map(|()| number(rng.choice(CONSTANTS).unwrap()));
        let value = expression(&mut rng, 2 + seed as u32 % 2, suffix);
        let open = match rng.choice(["", "", "Eq", "Ne"]).unwrap() {
            "" => format!("Return{suffix}({value})"),
            test => format!(
                "Branch{test}{suffix}({value}, k3) -> yes else no yes: Return{suffix}(a) no: Return{suffix}(Not{suffix}(a))"
            ),
        };
        let closed = (1..)
            .zip(constants)
            .fold(open.clone(), |text, (at, k)| text.replace(&format!("k{at}"), &k.to_string()));
        let head = format!("(a: {ty}, b: {ty}, k1: {ty}, k2: {ty}, k3: {ty}) -> {ty}");
        let text = format!(
            "burg_ir 1 data bytes: bytes align 4 {{ i32 0xfedcba98 }}
             function open{head} {{ {open} }} function closed{head} {{ {closed} }}"
        );
        let module: Module = text.parse().unwrap();
        let mut interpreter = Interpreter::new(&module);
        for [a, b] in [[rng.i32(..), rng.i32(..)], [-1, -1], [0, 1]] {
            let arguments = [&[number(a), number(b)][..], &constants].concat();
            let [open, folded] =
                ["open", "closed"].map(|name| interpreter.call(name, &arguments).unwrap());
            assert_eq!(open, folded, "{closed} of {a} and {b}");
        }
    }
}
