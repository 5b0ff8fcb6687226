//! C compiled by gcc calls our code, and is called by it.

use crate::{Machine, parse};
use burg::ir::{Number, Type};
use burg_backend::{Options, Runner};
use std::process::Command;

on_both_targets!(mixed_arguments_pass_both_ways, registers_survive_mutual_recursion,);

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

/// For each signature, C's `a` calls our `b`, which passes its arguments on to C's `c`. That checks
/// each one, and the result comes back through both.
fn mixed_arguments_pass_both_ways(machine: &Machine) {
    let kinds = [
        (Type::I32, "int", ""),
        (Type::I16, "short", "I16"),
        (Type::F32, "float", "F32"),
        (Type::F64, "double", "F64"),
    ];
    let mut rng = fastrand::Rng::with_seed(5);
    let (mut ir, mut c, mut calls) = (String::new(), String::new(), String::new());
    for n in 0..64 {
        // The first three types decide most, so every combination of them is there.
        let types: Vec<_> = (0..10)
            .map(|at| kinds[if at < 3 { n >> (2 * at) & 3 } else { rng.usize(..4) }])
            .collect();
        let list = |separator, item: &dyn Fn(usize) -> String| {
            (0..10).map(item).collect::<Vec<_>>().join(separator)
        };
        let value = |at: usize| format!("({})-{}.1", types[at].1, 1000 * at + n + 1);
        let declared = list(", ", &|at| format!("{} p{at}", types[at].1));
        let (ty, name, suffix) = kinds[n % 4];
        c += &format!(
            "{name} b{n}({declared});
            {name} c{n}({declared}) {{ return {} ? ({name})-77.7 : 0; }}
            int a{n}(void) {{ return b{n}({}) == ({name})-77.7; }}\n",
            list(" && ", &|at| format!("p{at} == {}", value(at))),
            list(", ", &value),
        );
        ir += &format!(
            "extern function a{n}() -> i32  extern function c{n}({}) -> {ty}
            function b{n}({}) -> {ty} {{ var r: {ty} {}, {}) -> r Return{suffix}(r) }}\n",
            list(", ", &|at| types[at].0.to_string()),
            list(", ", &|at| format!("p{at}: {}", types[at].0)),
            if n % 3 == 0 { format!("CallIndirect(Symbol(c{n})") } else { format!("Call(c{n}") },
            list(", ", &|at| format!("p{at}")),
        );
        calls += &format!("Call(a{n}) -> one Set(right, Add(right, one))\n");
    }
    c += "long long pair(void); long long flip(void) { return -pair(); }";
    ir += &format!(
        "extern function flip() -> i32, i32
        function pair() -> i32, i32 {{ ReturnPair(0, 3) }}
        function f() -> i32, i32 {{ var one: i32, right: i32, high: i32, low: i32
            {calls} Call(flip) -> high, low ReturnPair(right, Sub(Mul(high, 10), low)) }}"
    );
    assert_eq!(run(machine, &ir, &c), [64.into(), (-7).into()]);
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
