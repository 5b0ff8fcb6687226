//! What the manuals ask of floating-point code, where qemu would forgive a fault.

use crate::{Machine, program};
use burg_backend::Options;

on_both_targets!(an_f32_is_never_moved_as_a_pair, sign_operators_keep_a_nan_a_nan);

/// Values of both widths go round a loop with a call in it, so they are copied and spilled. The
/// program is compiled with the `f32`s alone, and then with both.
fn an_f32_is_never_moved_as_a_pair(machine: &Machine) {
    let rotation = |widths: &[u32]| {
        let each = |line: &dyn Fn(u32, usize) -> String| {
            let lines = widths.iter().flat_map(|&width| (0..20).map(move |n| line(width, n)));
            lines.collect::<String>()
        };
        format!(
            "function swap(a: f32, b: f32, n: i32) -> f32 {{
                again: %a = a SetF32(a, b) SetF32(b, %a)
                Set(n, Sub(n, 1)) BranchGt(n, 0) -> again else done
                done: ReturnF32(SubF32(a, b)) }}
            function f(x: i32) -> i32 {{ var sum: i32 {} {}
                Jump(again) again: {} {} Call(swap, v32_1, v32_2, x) -> v32_0
                Set(x, Sub(x, 1)) BranchGt(x, 0) -> again else done
                done: {} Return(sum) }}",
            each(&|w, n| format!("var v{w}_{n}: f{w}\n")),
            each(&|w, n| format!("SetF{w}(v{w}_{n}, I32ToF{w}(Add(x, {})))\n", n as u32 * w)),
            each(&|w, n| format!("%old{w}_{n} = v{w}_{n}\n")),
            each(&|w, n| format!("SetF{w}(v{w}_{n}, %old{w}_{})\n", (n + 1) % 20)),
            each(&|w, n| format!("Set(sum, Add(Mul(sum, 3), F{w}ToI32(v{w}_{n})))\n")),
        )
    };
    let singles = program(&rotation(&[32]), &[[1], [7]]);
    let (_, statistics) = machine.check_with(&singles, &Options::default());
    assert!(statistics.spills > 0 && statistics.moves > 0, "{statistics:?}");
    machine.check(&program(&rotation(&[32, 64]), &[[1], [7]]));

    let assembly = (machine.compile)(&singles.module, &Options::default()).unwrap().to_string();
    assert!(assembly.contains("mov.s") || assembly.contains("fmovs"), "{assembly}");
    // SPARC copies a pair with a second `fmovs` of an odd register. MIPS saves `$f20` to `$f30` for
    // its caller as pairs, as the ABI asks, so its `sdc1` and `ldc1` are counted instead.
    let odd_registers = (1..32).step_by(2).map(|number| format!("%f{number},"));
    for wide in ["mov.d", "\tstd ", "\tldd "].map(String::from).into_iter().chain(odd_registers) {
        assert!(!assembly.contains(&wide), "{wide} in\n{assembly}");
    }
    for saves in ["sdc1", "ldc1"] {
        assert!(assembly.matches(saves).count() <= 6, "{assembly}");
    }
}

fn sign_operators_keep_a_nan_a_nan(machine: &Machine) {
    let quiet_and_signalling = [[0x7ff8_0001], [0x7ff0_0001], [0x7fc0_0001], [-1]];
    for (operator, nan, differs) in [
        ("NegF32", "F32FromBits(Or(x, 0x7f800000))", "NeF32"),
        ("AbsF32", "F32FromBits(Or(x, 0x7f800000))", "NeF32"),
        ("NegF64", "F64FromBits(Or(x, 0x7ff00000), 1)", "NeF64"),
        ("AbsF64", "F64FromBits(Or(x, 0x7ff00000), 1)", "NeF64"),
    ] {
        let text = format!(
            "function f(x: i32) -> i32 {{ %y = {operator}({nan}) Return({differs}(%y, %y)) }}"
        );
        let results = machine.check(&program(&text, &quiet_and_signalling));
        assert_eq!(results, [[1.into()]; 4], "{operator}");
    }
}
