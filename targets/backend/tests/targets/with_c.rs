//! C compiled by gcc calls our code, and is called by it.

use crate::{Machine, parse};
use burg::ir::Number;
use burg_backend::{Options, Runner};
use std::process::Command;

on_both_targets!(registers_survive_mutual_recursion);

/// Calls `f` in the module, linked with the C.
fn run(machine: &Machine, ir: &str, c: &str) -> Vec<Number> {
    let directory = tempfile::tempdir().unwrap();
    let (source, object) = (directory.path().join("c.c"), directory.path().join("c.o"));
    std::fs::write(&source, c).unwrap();
    let mut words = machine.gcc.split(' ');
    let mut gcc = Command::new(words.next().unwrap());
    gcc.args(words)
        .args(["-O2", "-ffreestanding", "-fno-pic", "-c", "-o"])
        .arg(&object)
        .arg(source);
    assert!(gcc.status().expect("gcc for the target is installed").success());
    let runner = Runner::new(machine.toolchain).with_object(object);
    runner
        .call(&parse(ir), "f", &[], |module| (machine.compile)(module, &Options::default()))
        .unwrap()
}

/// Both sides keep more values across their calls than there are callee-saved registers.
fn registers_survive_mutual_recursion(machine: &Machine) {
    let each = |line: &dyn Fn(i32) -> String| (1..=16).map(line).collect::<String>();
    let c = format!(
        "volatile unsigned seed = 3; unsigned ours(unsigned);
        unsigned theirs(unsigned n) {{ if (n == 0) return 1; {} unsigned r = ours(n - 1); {} return r; }}",
        each(&|k| format!("unsigned i{k} = seed * n + {k}; double d{k} = (int)(seed + n + {k});")),
        each(&|k| format!("r = r * 3 + (i{k} ^ (int)(d{k} + (int)seed));")),
    );
    let ir = format!(
        "extern function theirs(i32) -> i32  extern data seed: bytes
        function ours(n: i32) -> i32 {{ var r: i32 {} {} Call(theirs, Sub(n, 1)) -> r {} Return(r) }}
        function f() -> i32 {{ var r: i32 Call(theirs, 1000) -> r Return(r) }}",
        each(&|k| format!("var i{k}: i32, d{k}: f64\n")),
        each(&|k| format!("Set(i{k}, Add(Mul(Load(Symbol(seed)), n), {k})) SetF64(d{k}, I32ToF64(Add(n, {})))\n", k + 6)),
        each(&|k| format!("Set(r, Add(Mul(r, 3), Xor(i{k}, F64ToI32(d{k}))))\n")),
    );
    let level = |r: i32, n: i32| {
        (1..=16).fold(r, |r, k| r.wrapping_mul(3).wrapping_add((3 * n + k) ^ (n + k + 6)))
    };
    assert_eq!(run(machine, &ir, &c), [(1..=1000).fold(1, level).into()]);
}
