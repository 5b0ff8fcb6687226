//! A SPARC function that needs no register window takes none.

use crate::{SPARC, program};

/// Checks the function's results, and says whether it has a window.
fn has_window(parameters: &str, body: &str) -> bool {
    let arguments = ", n".repeat(parameters.split(',').count());
    // The caller keeps values in its own window across the call.
    let program = program(
        &format!(
            "function g({parameters}) -> i32 {{ {body} }}
            function f(n: i32) -> i32 {{ var r: i32 Call(g{arguments}) -> r Return(Sub(r, Mul(n, n))) }}"
        ),
        &[[0], [1], [12345]],
    );
    SPARC.check(&program);
    let assembly = burg_sparc::compile(&program.module).unwrap();
    let (callee, _) = assembly.text().split_once(".size g").unwrap();
    assert_ne!(callee.contains("\tsave "), callee.contains("\tretl\n"), "{callee}");
    callee.contains("\tsave ")
}

#[test]
fn a_leaf_has_no_window() {
    assert!(!has_window("a: i32, b: i32", "Return(Add(Mul(a, 3), b))"));
    let sum = "var s: i32 again: Set(s, Add(s, a)) Set(a, Shr(a, 1))
        BranchGt(a, 0) -> again else done done: Return(s)";
    assert!(!has_window("a: i32", sum));
}

#[test]
fn what_needs_the_stack_or_more_registers_keeps_the_window() {
    assert!(has_window(
        "a: i32",
        "slot s: 4 bytes align 4 Store(Slot(s), a) Return(Load8(Slot(s)))"
    ));
    assert!(has_window("a: i32", "Return(F32Bits(I32ToF32(a)))"));
    assert!(has_window("a: i32", "Switch(a) -> x, y else y x: Return(5) y: Return(6)"));
    assert!(has_window("a: i32, b: i32, c: i32, d: i32, e: i32, f: i32, g: i32", "Return(g)"));

    let each = |line: &dyn Fn(usize) -> String| (1..=12).map(line).collect::<String>();
    let crowded = format!(
        "{} {} Jump(sum) sum: {} Return(a)",
        each(&|k| format!("var v{k}: i32\n")),
        each(&|k| format!("Set(v{k}, Xor(a, {k}))\n")),
        each(&|k| format!("Set(a, Add(Mul(a, 3), v{k}))\n")),
    );
    assert!(has_window("a: i32", &crowded));
}
