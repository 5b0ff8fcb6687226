//! Files that the released version saved still open, and mean what they meant.
//!
//! Commit 8920108 wrote the files in `released/`, except `source.ir`, which was its input. They
//! stand for files that users have, so they are never regenerated: a new format gets new files.

use burg_core::ir::{Definition, Fault, Interpreter, Module, Number, Op};

const SOURCE: &str = include_str!("released/source.ir");
const PRINTED: &str = include_str!("released/module.ir");

fn module() -> Module {
    PRINTED.parse().unwrap()
}

fn call(name: &str, arguments: &[Number]) -> Result<Vec<Number>, Fault> {
    Interpreter::new(&module()).call(name, arguments).map_err(|error| error.fault)
}

#[test]
fn printed_text_parses_and_prints_the_same() {
    assert_eq!(module().to_string(), PRINTED);
}

#[test]
fn source_text_gives_the_module_that_it_gave() {
    assert_eq!(SOURCE.parse(), Ok(module()));
}

#[test]
fn every_symbol_is_declared_as_it_was() {
    let module = module();
    let describe = |symbol| {
        let definition = match module.definition(symbol) {
            Definition::Function(function) => function.signature().to_string(),
            Definition::ExternalFunction(signature) => format!("external {signature}"),
            Definition::Data(data) => format!("{} {:?} by {}", data.size, data.memory, data.align),
            Definition::ExternalData(memory) => format!("external {memory:?}"),
            unknown => panic!("the release had nothing like {unknown:?}"),
        };
        let privacy = if module.is_private(symbol) { "private " } else { "" };
        format!("{}: {privacy}{definition}", module.name(symbol))
    };
    assert_eq!(
        Vec::from_iter(module.symbols().map(describe)),
        [
            "putchar: external (i32) -> i32",
            "tick \"tock\": external ()",
            "errno: external Bytes",
            "port: external Words",
            "table: private 40 Bytes by 8",
            "taps: 6 Words by 2",
            "divide: (i32, i32) -> i32, i32",
            "half: private (f32) -> f32",
            "bump: ()",
            "calls: (i32) -> i32",
            "filter: (i16) -> i16",
            "hypotenuse: (f64, f32) -> f64",
            "special: (i32) -> f64",
        ]
    );
}

/// Addresses are not specified, so the functions below test them by following them.
#[test]
fn data_holds_what_it_held() {
    let module = module();
    let interpreter = Interpreter::new(&module);

    let table = interpreter.data("table").unwrap();
    let numbers: [&[u8]; 6] = [
        &1_i32.to_be_bytes(),
        &(-2_i32).to_be_bytes(),
        &1500_f64.to_be_bytes(),
        &0.5_f32.to_be_bytes(),
        &(-3_i16).to_be_bytes(),
        &(-4_i16).to_be_bytes(),
    ];
    assert_eq!(table[..24], numbers.concat());
    assert_eq!(table[32..], *b"a\n\"\\\xff\0\0\0");

    let taps = interpreter.data("taps").unwrap();
    assert_eq!(taps[..6], [3_i16, -2, 5].map(i16::to_be_bytes).concat());
    assert_eq!(taps[8..], [0; 4]);
}

#[test]
fn functions_give_the_results_that_they_gave() {
    assert_eq!(call("divide", &[(-47).into(), 10.into()]), Ok(vec![(-4).into(), (-7).into()]));
    assert_eq!(call("half", &[3_f32.into()]), Ok(vec![1.5_f32.into()]));
    // 47 is 4 tens and 7, half of 9 rounds to 4, and `bump` has made the table start with 2.
    assert_eq!(call("calls", &[47.into()]), Ok(vec![(4 * 1000 + 7 * 100 + 4 + 2).into()]));
    // The squares of the three taps, and then the tap that the address after them points to.
    assert_eq!(call("filter", &[3_i16.into()]), Ok(vec![(9_i16 + 4 + 25 - 2).into()]));
    assert_eq!(call("hypotenuse", &[3_f64.into(), 4_f32.into()]), Ok(vec![5_f64.into()]));
}

#[test]
fn a_switch_reaches_each_case_and_floats_keep_their_bits() {
    let special = |which: i32| call("special", &[which.into()]).map(|results| results[0].bits());
    let bits = |number: f64| Number::from(number).bits();
    assert_eq!(special(0), Ok(bits(f64::NEG_INFINITY)));
    assert_eq!(special(1), Ok(bits(-0.0)));
    assert_eq!(special(2), Ok(0x7ff8_0000_0000_0123));
    assert_eq!(special(3), Err(Fault::Trap));
    assert_eq!(special(4), Err(Fault::External("errno".into())));
    assert_eq!(special(5), Ok(bits(2.5e-300)));
}

/// Text names an operator, and its position is its `Operator::index`. New ones go after these.
#[test]
fn operators_keep_their_names_types_and_positions() {
    let describe = |op: Op| {
        let operands = Vec::from_iter(op.operand_types().iter().map(|ty| ty.name())).join(", ");
        let result = op.result_type().map_or(String::new(), |ty| format!(" -> {ty}"));
        let commutative = if op.is_commutative() { ", commutative" } else { "" };
        format!("{}({operands}){result}{commutative}", op.name())
    };
    for (position, released) in include_str!("released/operators.txt").lines().enumerate() {
        assert_eq!(describe(Op::ALL[position]), released);
    }
}

#[cfg(feature = "serde")]
mod serialised {
    use super::module;
    use burg_core::ir::Module;
    use burg_core::{Cover, CoverStep};

    const MODULE: &str = include_str!("released/module.json");

    /// The cover of `Store(x, Mul(sum, sum))`, where `sum` is `Add(x, 4)`.
    const COVER: &str = include_str!("released/cover.json");

    #[test]
    fn a_module_equals_its_text_and_serialises_the_same() {
        let opened: Module = serde_json::from_str(MODULE).unwrap();
        assert_eq!(opened, module());
        assert_eq!(serde_json::to_string(&opened).unwrap(), MODULE.trim_end());
    }

    #[test]
    fn a_cover_has_its_steps_and_serialises_the_same() {
        let cover: Cover = serde_json::from_str(COVER).unwrap();
        assert_eq!(cover.cost, 6);
        assert!(cover.optimal);

        let describe = |CoverStep { node, rule, text, operands, .. }: &CoverStep| {
            let operands = Vec::from_iter(operands.iter().map(|operand| operand.index()));
            format!("node {node} from {operands:?} by rule {rule}: {text}")
        };
        assert_eq!(
            Vec::from_iter(cover.steps.iter().map(describe)),
            [
                "node 0 from [] by rule 3: reg = Get [1]",
                "node 1 from [] by rule 4: imm = Const(-32768..=32767) [0]",
                "node 2 from [0, 1] by rule 1: reg = Add(reg, imm) [1]",
                "node 3 from [2, 2] by rule 2: reg = Mul(reg, reg) [3]",
                "node 4 from [0, 3] by rule 0: stmt = Store(reg, reg) [1]",
            ]
        );
        assert_eq!(serde_json::to_string_pretty(&cover).unwrap(), COVER.trim_end());
    }
}
