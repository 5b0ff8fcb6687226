//! Instructions that an extension of a grammar defines.

use crate::{MIPS, parse, program};
use burg::ir::Type;
use burg_backend::{Form, Kind, Options};
use burg_conformance::programs::Program;
use burg_mips::{Emitter, Opcode};

const WORD: Option<Type> = Some(Type::I32);
static NEVER_ANNULLED: Form = Form::branch("bne @a, @b, @c", "beq @a, @b, @c");
static ROTATE: Form = Form::new(Kind::Pure, WORD, "sll @d, @a, 8; srl $at, @a, 24; or @d, @d, $at");
static THREE: Form = Form::new(Kind::Pure, WORD, "addu @d, @a, @c");

burg_mips::extend! {
    #[allow(not_dag_optimal)]
    Extended(code: &mut Emitter<'_>);

    stmt = BranchNe(to, a: reg, b: reg) [0] => code.branch(Opcode::Custom(&NEVER_ANNULLED), (a, b), to);
    reg = Or(Shl(a: reg, Const(8)), ShrU(_b: reg, Const(24))) [1] => code.value(Opcode::Custom(&ROTATE), a);
}

burg_mips::extend! {
    #[allow(not_dag_optimal)]
    Mistaken(code: &mut Emitter<'_>);

    reg = Mul(a: reg, Const(101))            [0] => code.value(Opcode::Custom(&THREE), (a, a));
    reg = Mul(a: reg, Const(102))            [0] => code.value(Opcode::Nop, a);
    reg = Mul(a: reg, Const(103))            [0] => { code.effect(Opcode::Move, a); a };
    reg = Mul(a: reg, Const(104))            [0] => { code.effect(Opcode::Beq, (a, a)); a };
    stmt = BranchLt(to, a: reg, Const(105))  [0] => code.branch(Opcode::Beq, (a, a, a), to);
    stmt = BranchLt(_to, a: reg, Const(106)) [0] => code.effect(Opcode::Nop, a);
}

/// Runs the program with the extension, and returns its assembly.
fn check(program: &Program) -> String {
    let compile =
        |module: &_| burg_backend::compile(&mut Extended::default(), module, &Options::default());
    let built =
        burg_backend::Runner::new(MIPS.toolchain).build(&program.module, &program.calls, compile);
    assert_eq!(built.unwrap().run().unwrap().results, program.interpret());
    compile(&program.module).unwrap().to_string()
}

#[test]
fn a_branch_that_cannot_annul_runs_its_loop_no_further() {
    let text = "function f(x: i32, n: i32) -> i32 {
        again: Set(x, Add(x, 3)) BranchNe(x, n) -> again else end
        end: Return(x) }";
    let assembly = check(&program(text, &[[0, 9], [3, 6]]));
    assert!(assembly.contains("bne ") && !assembly.contains("bnel"), "{assembly}");
}

#[test]
fn instructions_on_one_line_stay_out_of_a_delay_slot() {
    let text = "function f(x: i32) -> i32 { Return(Or(Shl(x, 8), ShrU(x, 24))) }";
    assert!(check(&program(text, &[[0x1234_5678]])).contains("; srl $at"));
}

#[test]
fn only_instructions_count_towards_a_size() {
    for (text, size) in [
        ("nop\n", 1),
        ("nop; nop\n\n  nop;", 3),
        (".set push; .set mips32r2; ehb; .set pop", 1),
        ("# first; second\nnop\n! last", 1),
        (".word 0", 1),
    ] {
        assert_eq!(Form::new(Kind::Ordered, None, text).size(), size, "{text}");
    }
    assert!(ROTATE.writes_early() && !THREE.writes_early());
}

#[test]
fn a_form_that_would_mislead_the_pipeline_is_refused() {
    let refusal = |form: fn() -> Form| {
        *std::panic::catch_unwind(form).unwrap_err().downcast::<&str>().unwrap()
    };
    assert!(refusal(|| Form::new(Kind::Branch, None, "b @c")).contains("Form::branch"));
    assert!(refusal(|| Form::new(Kind::Pure, None, "x @d")).contains("result type"));
    assert!(refusal(|| Form::new(Kind::Pure, None, "x@n")).contains("in a branch"));
    assert!(refusal(|| Form::new(Kind::Pure, None, "x @t")).contains("in a switch"));
    assert!(refusal(|| Form::new(Kind::Pure, None, "x @")).contains("must be followed"));
    assert!(refusal(|| Form::branch("x @a", "y @a")).contains("its label"));
    assert!(refusal(|| Form::branch("x @d, @c", "y @d, @c")).contains("no `@d`"));
    assert!(refusal(|| Form::branch("x@n @c", "y @c")).contains("same marks"));
}

#[test]
fn an_action_that_misuses_an_opcode_is_an_error() {
    for (body, cause) in [
        ("Return(Mul(x, 101))", "`value` the opcode \"addu @d, @a, @c\", which names an operand"),
        ("Return(Mul(x, 102))", "which has no result"),
        ("Return(Mul(x, 103))", "which has a result"),
        ("Return(Mul(x, 104))", "of the wrong kind"),
        ("a: BranchLt(x, 105) -> a else b b: Return(x)", "in the place of its label"),
        ("a: BranchLt(x, 106) -> a else b b: Return(x)", "must end its block"),
    ] {
        let module = parse(&format!("function f(x: i32) -> i32 {{ {body} }}"));
        let compiled =
            burg_backend::compile(&mut Mistaken::default(), &module, &Options::default());
        let error = compiled.unwrap_err();
        assert!(error.message.contains(cause), "{error}");
    }
}
