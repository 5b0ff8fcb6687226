//! Variadic functions, and results that are returned through memory.

use burg_core::ir::{Fault, Interpreter, Module, Signature, Type};

fn parse(text: &str) -> Result<Module, String> {
    format!("burg_ir 2\n{text}").parse().map_err(|error: burg_core::ir::Error| error.to_string())
}

const CALLS: &str = "
    extern function printf(i32, ...) -> i32
    extern function anything(...)
    function pair(out: i32, a: i32) -> 8 bytes {
        Store(out, a) Store(Add(out, 4), Neg(a)) ReturnVoid()
    }
    function prints(p: i32) { var n: i32
        Call(printf, p) -> n  Call(printf, p, 1.5, n) -> n  Call(anything)
        CallIndirect(p, n, ..., 2.5, 7) -> n  CallIndirect(p, ...)  CallIndirect(p, p, ...) -> 4 bytes
        ReturnVoid()
    }
    function pairs(a: i32) -> i32 { slot s: 16 bytes align 4
        Call(pair, Slot(s), a)  CallIndirect(Symbol(pair), Slot(s, 8), 5) -> 8 bytes
        Return(Mul(Load(Slot(s)), Load(Slot(s, 12))))
    }
    function forgets() { slot s: 8 bytes align 4  CallIndirect(Symbol(pair), Slot(s), 5) ReturnVoid() }";

#[test]
fn they_are_printed_as_version_2_and_read_back() {
    let module = parse(CALLS).unwrap();
    let text = module.to_string();
    assert!(text.starts_with("burg_ir 2\n") && text.contains("printf(i32, ...) -> i32"), "{text}");
    assert_eq!(text.parse(), Ok(module));

    let only_a_call = parse("function f(p: i32) { CallIndirect(p, ...) ReturnVoid() }").unwrap();
    assert!(only_a_call.to_string().starts_with("burg_ir 2\n"));
    assert!(parse("extern function f(i32)").unwrap().to_string().starts_with("burg_ir 1\n"));
}

#[test]
fn the_interpreter_checks_that_a_call_expects_a_result_in_memory() {
    let module = parse(CALLS).unwrap();
    let mut interpreter = Interpreter::new(&module);
    assert_eq!(interpreter.call("pairs", &[3.into()]).unwrap(), [(-15).into()]);
    assert!(matches!(interpreter.call("forgets", &[]).unwrap_err().fault, Fault::BadCallee(_)));
}

#[test]
fn version_1_has_neither() {
    for (text, place) in [
        ("extern function f(i32, ...)", "line 2, column 24: `...`"),
        ("extern function f(i32) -> 8 bytes", "line 2, column 27: a result in memory"),
        ("function f(p: i32) { CallIndirect(p, ...) Trap() }", "line 2, column 38: `...`"),
    ] {
        let error = format!("burg_ir 1\n{text}").parse::<Module>().unwrap_err();
        assert_eq!(error.to_string(), format!("{place} needs the header `burg_ir 2`"));
    }
}

#[test]
fn misuse_is_refused_with_its_cause() {
    let calling = |call: &str| {
        format!("extern function v(i32, ...)  function f(p: i32) {{ {call} ReturnVoid() }}")
    };
    for (text, cause) in [
        ("extern function f(..., i32)".into(), "must follow the last parameter"),
        ("function f(a: i32, ...) { Trap() }".into(), "but not defined"),
        ("extern function f() -> 8 bytes".into(), "takes the address as its first parameter"),
        ("extern function f(f64) -> 8 bytes".into(), "takes the address as its first parameter"),
        ("extern function f(i32) -> 0 bytes".into(), "at least one byte"),
        ("extern function f(i32) -> 8 bytes -> i32".into(), "no other result"),
        (calling("Call(v)"), "is (i32, ...), but is called as (...)"),
        (calling("Call(v, ConstF64(1), 2)"), "is called as (f64, ..., i32)"),
        (calling("Call(v, p, ConstF32(1))"), "convert it with F32ToF64"),
        (calling("Call(v, p, ..., p)"), "expected `)`"),
        (calling("CallIndirect(p, ..., ConstF32(1))"), "convert it with F32ToF64"),
        (calling("CallIndirect(p, ..., ...)"), "expected `)`"),
        (calling("CallIndirect(p, ..., p) -> 8 bytes"), "takes the address"),
    ] {
        let error = parse(&text).unwrap_err();
        assert!(error.contains(cause), "{text}: {error}");
    }
}

#[test]
fn the_builder_refuses_what_text_cannot_say() {
    let variadic = Signature::new([Type::I32], []).variadic();
    let mut module = Module::new();
    let function = module.declare_function("v", variadic.clone()).unwrap();
    let b = module.define_function(function);
    b.trap();
    assert!(b.finish().unwrap_err().message.contains("but not defined"));

    let function = module.declare_function("f", Signature::default()).unwrap();
    let b = module.define_function(function);
    b.call_indirect_as(&variadic, b.constant(0), &[b.constant(0.5)], &[]);
    b.trap();
    assert!(b.finish().unwrap_err().message.contains("the callee is (i32, ...)"));

    let mut misplaced = variadic;
    misplaced.parameters.push(Type::I32);
    assert!(module.declare_function("g", misplaced).is_err());
}
