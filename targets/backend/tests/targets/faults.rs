//! Kinds of wrong and poor code that other selectors have emitted.

use crate::{Machine, parse, program};
use burg::ir::{Memory, Module, Number, Type};
use burg_backend::{Options, RunError, Runner};
use std::process::Command;
use std::time::Duration;

on_all_targets!(
    the_linkers_own_names_are_never_defined,
    a_load_is_not_hoisted_above_a_trap,
    values_are_read_before_later_effects,
    forty_values_survive_a_call,
    division_by_zero_traps,
    odd_names_stay_symbols
);
on_both_targets!(
    a_call_and_a_volatile_load_happen_once,
    a_narrow_load_at_the_end_of_memory_is_not_widened,
    offsets_that_add_up_past_a_limit_are_right,
    a_shared_address_is_folded_into_both_loads,
    operand_order_changes_no_cost,
    odd_names_stay_one_symbol_or_are_refused,
    word_memory_is_refused_by_name,
    the_runner_tells_failures_apart,
    delay_slots_are_filled,
    the_frame_is_made_before_the_first_instruction,
);

const CELL: &str = "data cell: bytes align 4 { i32 7, 8 }
    function bump() -> i32 { Store(Symbol(cell), Add(Load(Symbol(cell)), 1)) Return(100) }";

fn call(machine: &Machine, module: &Module, arguments: &[Number]) -> Result<Vec<Number>, RunError> {
    let runner = Runner::new(machine.toolchain);
    runner.call(module, "f", arguments, |module| (machine.compile)(module, &Options::default()))
}

pub(crate) fn traps(machine: &Machine, module: &Module, arguments: &[Number]) -> bool {
    matches!(call(machine, module, arguments), Err(RunError::Trap))
}

fn assembly(machine: &Machine, text: &str) -> String {
    (machine.compile)(&parse(text), &Options::default()).unwrap().to_string()
}

fn cost(machine: &Machine, body: &str) -> u64 {
    let module = parse(&format!("function f(r: i32) -> i32 {{ {body} }}"));
    machine.statistics(&module, &Options::default()).cover_cost
}

fn values_are_read_before_later_effects(machine: &Machine) {
    for (body, expected) in [
        ("%old = Load(Symbol(cell)) Store(Symbol(cell), 9) Return(%old)", 7),
        ("%old = Load(Symbol(cell)) Call(bump) -> y Return(Add(%old, y))", 107),
        ("%x = x %y = y Set(x, %y) Set(y, %x) Return(Sub(x, y))", 9),
        (
            "var n: i32 l: %x = x Set(x, y) Set(y, %x) Set(n, Add(n, 1)) BranchLt(n, 3) -> l else e e: Return(Sub(x, y))",
            9,
        ),
    ] {
        let text =
            format!("{} {CELL} function f(x: i32, y: i32) -> i32 {{ {body} }}", machine.layout);
        assert_eq!(machine.check(&program(&text, &[[1, 10]])), [[expected.into()]], "{body}");
    }
}

fn a_call_and_a_volatile_load_happen_once(machine: &Machine) {
    let text = format!(
        "{CELL} function f(x: i32) -> i32 {{ Call(bump) -> x Return(Add(Mul(x, Add(x, 4)), Load(Symbol(cell)))) }}"
    );
    assert_eq!(machine.check(&program(&text, &[[0]])), [[10408.into()]]);
    let text = "function f(p: i32) -> i32 { %l = Load8(volatile, p) Return(Add(Add(%l, %l), Load(Add(%l, 4)))) }";
    let text = assembly(machine, text);
    assert_eq!(text.matches("\tlb ").count() + text.matches("\tldsb ").count(), 1, "{text}");
}

fn a_narrow_load_at_the_end_of_memory_is_not_widened(machine: &Machine) {
    // The linker puts `.bss` last, so nothing is mapped after this page.
    let text = "data page: bytes align 4096 { zeros 4096 }
        function f(x: i32) -> i32 { Store16(Symbol(page, 4094), x) Return(Add(x, Load16(Symbol(page, 4094)))) }";
    assert_eq!(machine.check(&program(text, &[[-3]])), [[(-6).into()]]);
}

fn offsets_that_add_up_past_a_limit_are_right(machine: &Machine) {
    for limit in [4095, 32767] {
        let text = format!(
            "{CELL} function f(r: i32) -> i32 {{ Set(r, Symbol(cell, {})) Return(Load(Add(Add(r, {limit}), 1))) }}",
            -limit - 1
        );
        assert_eq!(machine.check(&program(&text, &[[0]])), [[7.into()]]);
    }
}

fn forty_values_survive_a_call(machine: &Machine) {
    let each = |line: &dyn Fn(usize) -> String| (0..40).map(line).collect::<String>();
    let text = format!(
        "{} {CELL} function f(x: i32) -> i32 {{ {} {} Call(bump) -> x {} Return(x) }}",
        machine.layout,
        each(&|n| format!("var i{n}: i32, d{n}: f64\n")),
        each(&|n| format!("Set(i{n}, Mul(x, {n})) SetF64(d{n}, I32ToF64(Add(x, {n})))\n")),
        each(&|n| format!("Set(x, Add(Mul(x, 3), Xor(i{n}, F64ToI32(d{n}))))\n")),
    );
    assert!(machine.check_with(&program(&text, &[[12345]]), &Options::default()).1.spills >= 40);
}

fn a_shared_address_is_folded_into_both_loads(machine: &Machine) {
    let body = "%a = Add(r, 4) Return(Add(Load(%a), Load8(%a)))";
    assert_eq!(cost(machine, body), 4);
    let mut cut = Options::default();
    cut.dag_covers = false;
    let module = parse(&format!("function f(r: i32) -> i32 {{ {body} }}"));
    assert_eq!(machine.statistics(&module, &cut).cover_cost, 5);
}

fn operand_order_changes_no_cost(machine: &Machine) {
    for sum in ["r, Mul(r, 4)", "r, Mul(4, r)", "Mul(r, 4), r", "Mul(4, r), r"] {
        assert_eq!(cost(machine, &format!("Return(Add({sum}))")), 3);
    }
}

fn odd_names_stay_one_symbol_or_are_refused(machine: &Machine) {
    let plain = [
        "add", "nop", "sp", "zero", "a0", "g0", "o7", "f0", "r1", "hi", "y", "L1", "_start",
        "a.b$c",
    ];
    let odd = ["$sp", "%g0", "a b", "a\"b", "a\nnop", "é", ".L0", "1f", "a;b", "a#b"];
    let text = |name: &str, linkage: &str| {
        format!("{linkage} function {name:?}() -> i32 {{ Return(5) }}
            data table: bytes align 4 {{ address {name:?} \"\\\"\\\\\\n#;\\x001\" }}
            function f() -> i32 {{ var x: i32, y: i32, z: i32 Call({name:?}) -> x CallIndirect(Symbol({name:?})) -> y
                CallIndirect(Load(Symbol(table))) -> z Return(Add(Add(Add(x, y), z), Xor(Load(Symbol(table, 4)), Load16(Symbol(table, 8))))) }}")
    };
    for (names, linkage) in [(&plain[..], ""), (&odd[..], "private")] {
        names.iter().for_each(|name| drop(machine.check(&program(&text(name, linkage), &[[]]))));
    }
    for name in odd {
        let error = (machine.compile)(&parse(&text(name, "")), &Options::default()).unwrap_err();
        assert!(error.symbol == name && error.message.contains("ASCII letters"), "{error}");
    }
}

/// Each of these is a register, an operator or a directive to some assembler.
fn odd_names_stay_symbols(machine: &Machine) {
    for name in
        ["a0", "x1", "sp", "ra", "fa0", "rax", "rip", "ret", "a.b$c", "$x", "a@b", "a\nnop", "1f"]
    {
        let text = format!(
            "{} private function {name:?}() -> i32 {{ Return(5) }}
            function f() -> i32 {{ var x: i32, y: i32
                Call({name:?}) -> x CallIndirect(Symbol({name:?})) -> y Return(Add(x, y)) }}",
            machine.layout
        );
        machine.check(&program(&text, &[[]]));
        let public = text.replace("private ", "");
        if (machine.compile)(&parse(&public), &Options::default()).is_ok() {
            machine.check(&program(&public, &[[]]));
        }
    }
}

fn the_linkers_own_names_are_never_defined(machine: &Machine) {
    let linker = machine.toolchain.linker;
    let script = Command::new(linker[0]).args(&linker[1..]).arg("--verbose").output().unwrap();
    let script = String::from_utf8(script.stdout).unwrap();
    let words: Vec<_> = script.split([' ', '(', '\n']).collect();
    let assigned = words.windows(2).filter(|pair| pair[1] == "=" && pair[0].len() > 1);
    let mut refused = Vec::new();
    for name in assigned.map(|pair| pair[0]).chain(["_gp_disp", "_GLOBAL_OFFSET_TABLE_"]) {
        let text = |linkage: &str| {
            format!(
                "{} {linkage} data {name:?}: bytes align 4 {{ i32 77 }}
                function f() -> i32 {{ Return(Load(Symbol({name:?}))) }}",
                machine.layout
            )
        };
        let linkage = match (machine.compile)(&parse(&text("")), &Options::default()) {
            Ok(_) => "",
            Err(error) => {
                assert!(error.message.contains("reserves this name"), "{error}");
                refused.push(name);
                "private"
            }
        };
        machine.check(&program(&text(linkage), &[[]]));
    }
    assert!(refused.contains(&"_end"));
    let differs = if machine.layout.address_type() == Type::I64 { "NeI64" } else { "Ne" };
    let text = format!(
        "extern data _end: bytes  function f() -> i32 {{ Return({differs}(Symbol(_end), 0)) }}"
    );
    let end = parse(&format!("{} {text}", machine.layout));
    assert_eq!(call(machine, &end, &[]).unwrap(), [1.into()]);
}

fn word_memory_is_refused_by_name(machine: &Machine) {
    let refusal = |module| (machine.compile)(&module, &Options::default()).unwrap_err().to_string();
    assert_eq!(
        refusal(parse("function f(p: i16) -> i16 { ReturnI16(LoadWord(p)) }")),
        format!(
            "cannot compile \"f\" for {}: `LoadWord` needs word memory, which the target lacks",
            machine.name
        )
    );
    let mut module = Module::new();
    let taps = module.declare_data("taps", Memory::Words).unwrap();
    module.define_data(taps, 1, []).unwrap();
    assert!(refusal(module).contains("\"taps\""));
}

fn division_by_zero_traps(machine: &Machine) {
    for value in [
        "Div(x, x)",
        "DivU(x, 0)",
        "Rem(1, x)",
        "Mul(RemU(x, x), 0)",
        "Widen(DivUI16(1, Narrow(x)))",
    ] {
        let module = parse(&format!("function f(x: i32) -> i32 {{ Return({value}) }}"));
        assert!(traps(machine, &module, &[0.into()]), "{value}");
    }
}

fn a_load_is_not_hoisted_above_a_trap(machine: &Machine) {
    let (layout, address) = (machine.layout, machine.layout.address_type());
    let module = parse(&format!(
        "{layout} function f(p: {address}, d: i32) -> i32 {{ var s: i32 Jump(again)
        again: Set(s, Add(s, Div(100, d))) Set(s, Add(s, Load(p))) BranchLt(s, 9) -> again else done
        done: Return(s) }}"
    ));
    assert!(traps(machine, &module, &[Number::from_bits(address, 0), 0.into()]));
}

fn the_runner_tells_failures_apart(machine: &Machine) {
    let failure = |text| call(machine, &parse(text), &[]).unwrap_err();
    let crash = failure("function f() -> i32 { Return(Load(0)) }");
    assert!(matches!(crash, RunError::Crash(cause) if cause.contains("in a call of \"f\"")));
    assert!(matches!(failure("function f(x: i32) { Trap() }"), RunError::Call(_)));
    assert!(matches!(failure("function g() { Trap() }"), RunError::Call(_)));
    let unlinked = failure("extern function absent() function f() { Call(absent) Trap() }");
    assert!(unlinked.to_string().contains("absent"), "{unlinked}");

    let compile = |module: &Module| (machine.compile)(module, &Options::default());
    let endless = parse("function f() { a: Jump(b) b: Jump(a) }");
    let hasty = Runner::new(machine.toolchain).with_timeout(Duration::from_millis(100));
    assert!(matches!(hasty.call(&endless, "f", &[], compile), Err(RunError::Timeout(_))));
    let mut toolchain = machine.toolchain;
    toolchain.assembler = &["no-such-assembler"];
    let missing = Runner::new(toolchain).call(&endless, "f", &[], compile).unwrap_err();
    assert!(missing.to_string().starts_with("`no-such-assembler` cannot be started"), "{missing}");
}

fn delay_slots_are_filled(machine: &Machine) {
    let module = include_str!("../../../../examples/sieve.ir").parse().unwrap();
    let statistics = machine.statistics(&module, &Options::default());
    assert!(statistics.nops <= 2, "{statistics:?}");
    assert_eq!(statistics.minimal_layouts, 1);
    let calls = vec![("primes".into(), vec![10_000.into()])];
    assert_eq!(
        machine.check(&burg_conformance::programs::Program { module, calls }),
        [[1229.into()]]
    );
}

/// Layout starts each function with a jump into the middle of its loop. Before that jump, only the
/// prologue is short enough for the delay slot.
fn the_frame_is_made_before_the_first_instruction(machine: &Machine) {
    for (ty, step, result) in [
        ("f32", "%a = a SetF32(a, b) SetF32(b, %a)", "F32ToI32(SubF32(a, b))"),
        ("f64", "%a = a SetF64(a, b) SetF64(b, %a)", "F64ToI32(SubF64(a, b))"),
        ("i32", "%a = a Set(a, b) Set(b, %a) Store(Symbol(cell), MulHigh(k, k))", "Sub(a, b)"),
    ] {
        let text = format!(
            "{CELL} function g(a: {ty}, b: {ty}, n: i32, k: i32) -> i32 {{
                again: {step} Set(n, Sub(n, 1)) BranchGt(n, 0) -> again else done
                done: Return({result}) }}
            function f(n: i32) -> i32 {{
                Call(g, 5, 3, n, 0x30000) -> n Return(Add(n, Load(Symbol(cell)))) }}"
        );
        machine.check(&program(&text, &[[1], [2]]));
    }
}
