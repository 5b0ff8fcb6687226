//! Frames, calls, branches and expressions too large for the usual encodings or for recursion.

use crate::{Machine, SPARC, program};
use burg::ir::{Module, Op, Signature, Type};
use burg_backend::{Form, Kind, Options};
use burg_conformance::programs::Program;

on_all_targets!(thousands_of_arguments, deep_expressions_need_no_stack);
on_both_targets!(large_frames);

fn large_frames(machine: &Machine) {
    let each = |line: &dyn Fn(usize) -> String| (0..30).map(line).collect::<String>();
    for size in [3900, 4096, 32_600, 32_768, 65_536, 60 << 20] {
        let text = format!(
            "function poke(p: i32) {{ Store(p, Add(Load(p), 1)) ReturnVoid() }}
            function f(a: i32, b: i32, c: i32, d: i32, e: i32, g: i32, x: i32) -> i32 {{
                slot big: {size} bytes align 8  slot small: 4 bytes align 4
                Store(Slot(big), a) Store(Slot(big, {last}), b) Store(Slot(small), g) {}
                Call(poke, Slot(big, {last})) {}
                Return(Add(Mul(x, Load(Slot(big, {last}))), Sub(Load(Slot(big)), Load(Slot(small)))))
            }}",
            each(&|n| format!("%{n} = Div(Add(Load(Slot(big)), {n}), x)\n")),
            each(&|n| format!("Set(x, Add(Mul(x, 3), %{n}))\n")),
            last = size - 4,
        );
        let (_, statistics) =
            machine.check_with(&program(&text, &[[100, 2, 3, 4, 5, 6, 7]]), &Options::default());
        assert!(statistics.spills > 0);
    }
}

fn thousands_of_arguments(machine: &Machine) {
    let types: Vec<_> =
        [Type::F64, Type::I16, Type::F32, Type::F64].into_iter().cycle().take(5000).collect();
    let mut module = Module::new();
    let f = module.declare_function("f", Signature::new(types.clone(), [Type::F64])).unwrap();
    let b = module.define_function(f);
    let some = (0..types.len()).filter(|at| at % 97 < 4 || at + 8 > types.len());
    let sum = some.fold(b.constant(0.0), |sum, at| {
        let value = b.get(b.parameter(at));
        let value = match types[at] {
            Type::I16 => b.unary(Op::I32ToF64, b.unary(Op::Widen, value)),
            Type::F32 => b.unary(Op::F32ToF64, value),
            _ => value,
        };
        b.binary(Op::SubF64, value, sum)
    });
    b.ret(&[sum]);
    b.finish().unwrap();
    let number = |(at, ty): (usize, &Type)| match ty {
        Type::I16 => (-(at as i16 % 50)).into(),
        Type::F32 => ((at % 31) as f32).into(),
        _ => ((at % 43) as f64 / 7.0).into(),
    };
    let calls = vec![("f".into(), types.iter().enumerate().map(number).collect())];
    machine.check(&Program { module, calls });
}

fn deep_expressions_need_no_stack(machine: &'static Machine) {
    let depth = 30_000;
    let text = format!(
        "function f(x: i32) -> i32 {{ Return({}x{}) }}",
        "Sub(x, ".repeat(depth),
        ")".repeat(depth)
    );
    let thread = std::thread::Builder::new().stack_size(256 << 10);
    thread.spawn(move || machine.check(&program(&text, &[[3]]))).unwrap().join().unwrap();
}

/// A loop with a forward and a backward branch over `filler`.
fn long_loop(filler: &str) -> Program {
    let text = format!(
        "function f(x: i32, n: i32) -> i32 {{
        head: BranchEq(And(n, 1), 0) -> tail else body
        body: {filler} Jump(tail)
        tail: Set(n, Sub(n, 1)) BranchGt(n, 0) -> head else end
        end: Return(x) }}"
    );
    program(&text, &[[3, 5], [4, 0]])
}

#[test]
fn mips_branches_reach_past_their_field() {
    for length in [32_730, 32_770] {
        let filler = "Set(x, Add(x, n))\n".repeat(length);
        let (_, statistics) = crate::MIPS.check_with(&long_loop(&filler), &Options::default());
        assert!(statistics.instructions > length as u64);
    }
}

/// A SPARC branch reaches two million instructions, so a rule pads each negation to a thousand.
mod padded {
    use super::*;

    use burg_sparc::{Opcode, Reg};

    const LINE: &[u8] = b"\nnop";
    const BYTES: [u8; 10 + 999 * LINE.len()] = {
        let (mut bytes, mut at) = ([0; _], 0);
        while at < bytes.len() {
            bytes[at] = if at < 10 { b"neg @a, @d"[at] } else { LINE[(at - 10) % LINE.len()] };
            at += 1;
        }
        bytes
    };
    const TEXT: &str = match str::from_utf8(&BYTES) {
        Ok(text) => text,
        Err(_) => unreachable!(),
    };
    static PADDED: Form = Form::new(Kind::Ordered, Some(Type::I32), TEXT);

    burg_sparc::extend! {
        #[allow(not_dag_optimal)]
        pub Padded(code: &mut burg_sparc::Emitter<'_>);
        reg = Neg(Not(a: reg)) [1] => {
            let inverse = code.value(Opcode::Xnor, (a, Reg::ZERO));
            code.value(Opcode::Custom(&PADDED), inverse)
        };
    }
}

#[test]
fn sparc_branches_reach_past_their_field() {
    let program = long_loop(&"Set(x, Neg(Not(x)))\n".repeat(2100));
    let built = burg_backend::Runner::new(SPARC.toolchain).build(
        &program.module,
        &program.calls,
        |module| {
            let assembly =
                burg_backend::compile(&mut padded::Padded::default(), module, &Options::default())?;
            assert!(assembly.statistics().instructions > 1 << 21);
            Ok(assembly)
        },
    );
    assert_eq!(built.unwrap().run().unwrap().results, program.interpret());
}
