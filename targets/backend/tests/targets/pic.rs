//! Position-independent code gives the interpreter's results. `with_libc` moves it about.

use crate::{Machine, parse, position_independent, program};
use burg_conformance::programs::{Shape, generate};
use burg_testkit::cases;

on_both_targets!(
    random_functions_agree_and_hold_no_absolute_address,
    the_table_may_outgrow_an_offset,
);

fn random_functions_agree_and_hold_no_absolute_address(machine: &Machine) {
    for seed in 0..cases(80).div_ceil(10) {
        let variables = [48, 4, 16][seed as usize % 3];
        let program = generate(seed, &Shape { functions: 10, variables, ..Shape::bytes() });
        println!("seed {seed}");
        machine.check_with(&program, &position_independent());
        let assembly = (machine.compile)(&program.module, &position_independent()).unwrap();
        for absolute in ["%hi(", "%lo(", "\tj ", "\tjal ", ".rodata"] {
            assert!(!assembly.text().contains(absolute), "{absolute} in\n{assembly}");
        }
    }
}

fn the_table_may_outgrow_an_offset(machine: &Machine) {
    let terms: String = (0..9000).map(|k| format!("SetF64(x, AddF64(x, {k}.5))\n")).collect();
    let text = format!(
        "data cell: bytes align 4 {{ i32 7 }}
        function f(n: i32) -> i32 {{ var x: f64 {terms} Switch(n) -> a, b else b
            a: Return(F64ToI32(x))  b: Return(Load(Symbol(cell))) }}"
    );
    let (results, _) = machine.check_with(&program(&text, &[[0], [1]]), &position_independent());
    assert_eq!(results, [[40_500_000.into()], [7.into()]]);
}

#[test]
fn a_mips_jump_past_a_branchs_reach_is_refused() {
    let stores = "Store(p, p)\n".repeat(40_000);
    let module = parse(&format!(
        "function f(p: i32) {{ again: {stores} BranchEq(Load(p), 0) -> again else done done: ReturnVoid() }}"
    ));
    let error = burg_mips::compile_with(&module, &position_independent()).unwrap_err();
    assert!(error.symbol == "f" && error.message.contains("split the function"), "{error}");
}

mod extended {
    use burg_backend::{Form, Kind};
    use burg_sparc::{Emitter, Opcode};

    static SET: Form =
        Form::new(Kind::Pure, Some(burg::ir::Type::I32), "sethi %hi(@a), @d\nor @d, %lo(@a), @d");

    burg_sparc::extend! {
        #[allow(not_dag_optimal)]
        Absolute(code: &mut Emitter<'_>);

        reg = Symbol(s) [1] => code.value(Opcode::Custom(&SET), burg_backend::Operand::Symbol(s));
    }

    #[test]
    fn an_instruction_with_an_absolute_address_is_refused() {
        let module = crate::parse("function f() -> i32 { Return(Symbol(f)) }");
        let options = crate::position_independent();
        let error = burg_backend::compile(&mut Absolute::default(), &module, &options).unwrap_err();
        assert!(error.message.contains("needs an absolute address"), "{error}");
    }
}
