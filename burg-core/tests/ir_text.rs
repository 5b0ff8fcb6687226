//! The text form and the builder on hostile, huge and wrong input.

use burg_core::Graph;
use burg_core::ir::{Block, Builder, Interpreter, Memory, Module, Number, Op, Signature, Type};

/// The example of the manual, which uses every construct.
fn example() -> &'static str {
    let manual = include_str!("../../docs/ir.md");
    manual.split("```text\n").nth(1).and_then(|rest| rest.split("```").next()).unwrap()
}

fn build(body: impl FnOnce(&Builder<'_>)) -> Result<Module, String> {
    let mut module = Module::new();
    let f = module.declare_function("f", Signature::new([Type::I32], [Type::I32])).unwrap();
    let b = module.define_function(f);
    body(&b);
    b.finish().map(|()| module).map_err(|error| error.to_string())
}

#[test]
fn the_examples_give_their_results() {
    let run = |text: &str, name, arguments: &[Number]| {
        Interpreter::new(&text.parse().unwrap()).call(name, arguments).unwrap()
    };
    assert_eq!(
        run(include_str!("../../examples/gcd.ir"), "gcd", &[1071.into(), 462.into()]),
        [21.into()]
    );
    assert_eq!(
        run(include_str!("../../examples/sieve.ir"), "primes", &[10_000.into()]),
        [1229.into()]
    );
}

#[test]
fn line_ends_tabs_and_a_byte_order_mark_change_nothing() {
    let clean: Module = example().parse().unwrap();
    for variant in [
        example().replace('\n', "\r\n"),
        example().replace('\n', "\r"),
        example().replace('\n', " // café\n\n"),
        example().replace("    ", "\t"),
        example().trim_end().into(),
        format!("\u{feff}{}", example()),
        clean.to_string(),
    ] {
        assert_eq!(variant.parse().as_ref(), Ok(&clean));
    }
}

#[test]
fn any_name_survives_printing() {
    let mut module = Module::new();
    for name in ["a b", "\"", "\\", "x\ny", "é", "nan", "}", "// c", "0", "data", "\0"] {
        module.declare_data(name, Memory::Bytes).unwrap();
    }
    assert_eq!(module.to_string().parse(), Ok(module));
}

#[test]
fn errors_name_the_place_and_the_cause() {
    for (body, culprit, cause) in [
        ("Return(Addd(x, 1))", "Addd", "expected an operator"),
        ("Return(z)", "z", "no variable is named `z`"),
        ("Return(AddF64(x, 1))", "AddF64", "operand 1 of AddF64 must be f64, not i32"),
        ("Return(4294967296)", "4294967296", "is not an i32"),
        ("Jump(nowhere)", "nowhere", "no block is named `nowhere`"),
        ("Call(absent) Trap()", "absent", "is not declared"),
        ("Call(f) Trap()", "Call", "is called as ()"),
        ("Set(x, 1) }", "}", "expected a jump"),
        ("ReturnVoid()", "ReturnVoid", "returns (i32)"),
        ("slot big: 99999999 bytes align 4 Trap()", "big", "at most 67108864 bytes"),
    ] {
        let text = format!("burg_ir 1\r\nfunction f(x: i32) -> i32 {{\r\n{body}\r\n}}");
        let text = text.replace("}\r\n}", "}");
        let error = text.parse::<Module>().unwrap_err();
        let position = error.position.unwrap();
        assert_eq!(
            (position.line, position.column, position.length),
            (3, body.find(culprit).unwrap() + 1, culprit.len()),
            "{error}"
        );
        assert!(error.message.contains(cause), "{error}");
    }
}

#[test]
fn oversized_input_is_refused() {
    let data = "burg_ir 1 data d: bytes align 1 { zeros 4000000000 }".parse::<Module>();
    assert!(data.unwrap_err().message.contains("at most 1073741824 bytes"));
    let text = String::from_utf8(vec![0; Module::MAX_TEXT_BYTES + 1]).unwrap();
    assert!(text.parse::<Module>().unwrap_err().message.contains("at most 268435456 bytes"));
}

#[test]
fn wrong_requests_are_errors() {
    let fails = |cause: &str, body: fn(&Builder<'_>)| {
        let error = build(body).unwrap_err();
        assert!(error.contains(cause), "{error}");
    };
    fails("has no terminator", |_| {});
    fails("never begun", |b| b.jump(b.block()));
    fails("is not of this function", |b| b.jump(Block(9)));
    fails("must be i32, not f64", |b| b.ret(&[b.constant(1.0)]));
    fails("is not an operator of the kind", |b| b.ret(&[b.unary(Op::Load, b.constant(0))]));
    fails("outside its block", |b| {
        let value = b.get(b.parameter(0));
        let next = b.block();
        b.jump(next);
        b.begin(next);
        b.ret(&[value]);
    });
}

#[test]
fn mutated_text_gives_an_error_or_a_module_that_prints_and_runs() {
    let words: Vec<_> = example().split_inclusive([' ', '\n', '(', ')', ',']).collect();
    let odd = ["\"", "\\", "é", "%", "-", "{", "}", ":", "0x", "1e", "nan:0x", "-2147483648", "\0"];
    let mut accepted = 0;
    for seed in 0..6000 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut mutant = words.clone();
        for _ in 0..rng.usize(1..3) {
            let index = rng.usize(..mutant.len());
            match rng.u8(..8) {
                0 => mutant.truncate(index + 1),
                1 | 2 => mutant[index] = "",
                3 => mutant.insert(index, rng.choice(odd).unwrap()),
                _ => mutant[index] = rng.choice(&words).unwrap(),
            }
        }
        match mutant.concat().parse::<Module>() {
            Err(error) => assert!(error.position.is_some(), "{error}"),
            Ok(module) => {
                assert_eq!(module.to_string().parse().as_ref(), Ok(&module));
                let _ = Interpreter::new(&module)
                    .with_fuel(1000)
                    .call("example", &[64.into(), 1.0.into()]);
                accepted += 1;
            }
        }
    }
    assert!(accepted > 100);
}

#[test]
fn a_million_nested_operators_need_no_stack() {
    let deep = || {
        let module = build(|b| {
            let x = b.get(b.parameter(0));
            b.ret(&[(0..1_000_000).fold(x, |inner, _| b.binary(Op::Add, x, inner))]);
        });
        let module = module.unwrap();
        assert!(module.to_string().parse::<Module>().unwrap() == module);
        assert_eq!(Interpreter::new(&module).call("f", &[2.into()]).unwrap(), [2_000_002.into()]);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(deep).unwrap().join().unwrap();
}

#[test]
fn sixty_four_levels_of_sharing_stay_small() {
    let double = |b: &Builder<'_>| {
        b.ret(&[(0..64).fold(b.get(b.parameter(0)), |below, _| b.binary(Op::Mul, below, below))]);
    };
    let module = build(double).unwrap();
    assert_eq!(module.function("f").unwrap().dag().node_count(), 66);
    assert!(module.to_string().len() < 4000);
    assert_eq!(module.to_string().parse().as_ref(), Ok(&module));
    assert_eq!(Interpreter::new(&module).call("f", &[3.into()]).unwrap(), [1.into()]);
}
