//! What happens to the IR before it is selected.

use crate::{MIPS, Machine, RISCV64, parse, program};
use burg_backend::Options;

on_all_targets!(
    a_division_by_a_constant_does_not_divide,
    an_invariant_load_leaves_its_loop,
    loops_nest_deeply,
    choices_of_constants_and_small_steps_keep_their_values,
);

fn assembly(machine: &Machine, text: &str) -> String {
    (machine.compile)(&parse(text), &Options::default()).unwrap().to_string()
}

fn a_division_by_a_constant_does_not_divide(machine: &Machine) {
    for operator in ["Div", "DivU", "Rem", "RemU"] {
        let terms = [3, 7, 8, 10, -5, 641, i32::MAX, i32::MIN]
            .map(|k| format!("Set(h, Add(Mul(h, 31), {operator}(x, {k})))"));
        let text =
            format!("function f(x: i32) -> i32 {{ var h: i32 {} Return(h) }}", terms.join(" "));
        machine
            .check(&program(&text, &[[0], [1], [-1], [-6], [123_456_789], [i32::MIN], [i32::MAX]]));
        let assembly = assembly(machine, &text);
        assert!(!assembly.contains("div") && !assembly.contains("rem"), "{assembly}");
    }
}

fn an_invariant_load_leaves_its_loop(machine: &Machine) {
    let is_hoisted = |effect: &str| {
        let text = format!(
            "{} data cell: bytes align 4 {{ i32 7 }}
            function f(n: i32) -> i32 {{ var sum: i32 Jump(again)
                again: Set(sum, Add(Mul(sum, n), Load8(Symbol(cell, 3)))) {effect} Set(n, Sub(n, 1)) BranchGt(n, 0) -> again else done
                done: Return(sum) }}",
            machine.layout
        );
        machine.check(&program(&text, &[[1], [5]]));
        let assembly = assembly(machine, &text);
        let load = ["\tlb ", "\tldsb ", "\tmovsbl "].iter().find_map(|name| assembly.find(name));
        load.unwrap() < assembly.find("\n.L").unwrap()
    };
    assert!(is_hoisted(""));
    assert!(!is_hoisted("Store(Symbol(cell), Mul(n, 0x01010101))"));
}

fn choices_of_constants_and_small_steps_keep_their_values(machine: &Machine) {
    let mut steps = String::new();
    for test in ["LtUI64(x, y)", "GeUI64(x, y)", "LeI64(x, y)", "EqI64(x, y)", "Gt(a, b)", "a"] {
        let narrow = format!("I32ToI64(Select({test}, b, 7))");
        let wide = ["0, y", "x, 0", "AddI64(x, -1), AddI64(y, -4096)"];
        for value in wide.map(|it| format!("SelectI64({test}, {it})")).iter().chain([&narrow]) {
            steps += &format!("SetI64(h, AddI64(MulI64(h, 31), {value}))\n");
        }
    }
    let text = format!(
        "function f(a: i32, b: i32) -> i64 {{ var x: i64, y: i64, h: i64
            SetI64(x, ShlI64(I32ToI64(a), 31)) SetI64(y, MulI64(I32ToI64(b), 0x80000000))
            {steps} ReturnI64(h) }}"
    );
    machine.check(&program(&text, &[[0, 0], [2, 3], [3, 2], [-1, 1], [4, -4], [6, 6]]));
}

fn loops_nest_deeply(machine: &Machine) {
    let depth = 500;
    let heads = (0..depth)
        .map(|at| format!("h{at}: Set(s, Add(s, Mul(x, {}))) Jump(h{})\n", at + 3, at + 1));
    let tails = (1..=depth).rev().map(|at| {
        format!("t{at}: Set(x, Sub(x, 1)) BranchGt(x, 0) -> h{} else t{}\n", at - 1, at - 1)
    });
    let [heads, tails] = [String::from_iter(heads), String::from_iter(tails)];
    let text = format!(
        "function f(x: i32) -> i32 {{ var s: i32 {heads} h{depth}: Jump(t{depth}) {tails} t0: Return(s) }}"
    );
    machine.check(&program(&text, &[[0], [3]]));
}

#[test]
fn a_module_with_another_layout_is_refused() {
    let reads =
        "data cell: bytes align 4 { i32 7 } function f() -> i32 { Return(Load(Symbol(cell))) }";
    for (machine, other) in [(&MIPS, &RISCV64), (&RISCV64, &MIPS)] {
        let module = parse(&format!("{} {reads}", other.layout));
        let error = (machine.compile)(&module, &Options::default()).unwrap_err().to_string();
        assert!(
            error.contains("big") && error.contains("little") && error.contains(machine.name),
            "{error}"
        );
    }
}
