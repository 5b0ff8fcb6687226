//! The official tests pass their operands as arguments. Constants take other paths, and must give
//! the same.

use burg::ir::Interpreter;
use burg_wasm::{Alignment, Program, Type, Value};

const OPERATORS: &str = "add sub mul div_s div_u rem_s rem_u and or xor shl shr_s shr_u rotl rotr \
                         eq ne lt_s lt_u le_s le_u gt_s gt_u ge_s ge_u";
const NUMBERS: [i64; 14] = [
    0,
    1,
    -1,
    2,
    31,
    32,
    33,
    63,
    64,
    1 << 31,
    (1 << 32) - 1,
    1 << 32,
    i64::MIN,
    -0x1234_5678_9abc_def1,
];

#[test]
fn a_constant_operand_gives_what_an_argument_does() {
    for (position, operator) in OPERATORS.split(' ').enumerate() {
        for ty in [Type::I32, Type::I64] {
            let values =
                NUMBERS.map(|k| if ty == Type::I32 { Value::I32(k as i32) } else { Value::I64(k) });
            let result = if position < 15 { ty } else { Type::I32 };
            let function = |name: String, x: &str, y: &str| {
                let head = format!("(export {name:?}) (param {ty} {ty}) (result {result})");
                format!("(func {head} ({ty}.{operator} ({x}) ({y})))")
            };
            let mut text = function("open".into(), "local.get 0", "local.get 1");
            for (at, value) in values.iter().enumerate() {
                text += &function(format!("x{at}"), &format!("{ty}.const {value}"), "local.get 1");
                text += &function(format!("y{at}"), "local.get 0", &format!("{ty}.const {value}"));
            }
            let program = Program::new(text.as_bytes(), Alignment::Hinted).unwrap();
            let mut interpreter = Interpreter::new(program.module());
            for (left, x) in values.iter().enumerate() {
                for (right, y) in values.iter().enumerate() {
                    let arguments: Vec<_> = x.numbers().chain(y.numbers()).collect();
                    let found =
                        ["open".into(), format!("x{left}"), format!("y{right}")].map(|name| {
                            let results = interpreter
                                .call(program.export(&name).unwrap().symbol(), &arguments);
                            results.map_err(|error| assert!(error.fault.is_trap(), "{error}"))
                        });
                    assert!(
                        found[0] == found[1] && found[0] == found[2],
                        "{ty}.{operator} {x} {y}"
                    );
                }
            }
        }
    }
}
