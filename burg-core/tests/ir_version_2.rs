//! What version 2 adds to the IR, apart from calls.

use burg_core::ir::{Fault, Interpreter, Module, Number};

fn run(text: &str) -> Result<Vec<Number>, Fault> {
    let module: Module = format!("burg_ir 2 {text}").parse().unwrap();
    Interpreter::new(&module).call("f", &[]).map_err(|error| error.fault)
}

#[test]
fn each_addition_needs_the_new_header_and_is_printed_with_it() {
    for text in [
        "memory i64 little_endian",
        "memory i32 little_endian",
        "extern function g(i64)",
        "const data d: bytes align 1 { zeros 1 }",
        "function f(a: i32) -> i32 { Return(Clz(a)) }",
        "function f(a: i32) -> i32 { Return(Select(a, 2, 3)) }",
        "function f(a: i32) -> i32 { Return(Load(trapping, a)) }",
        "function f(a: i32) -> i32 { Return(UnalignedLoad(a)) }",
    ] {
        let error = format!("burg_ir 1 {text}").parse::<Module>().unwrap_err();
        assert!(error.message.ends_with("needs the header `burg_ir 2`"), "{text}: {error}");
        let module: Module = format!("burg_ir 2 {text}").parse().unwrap();
        let printed = module.to_string();
        assert!(printed.starts_with("burg_ir 2\n"), "{printed}");
        assert_eq!(printed.parse::<Module>().unwrap(), module);
    }
}

#[test]
fn memory_has_the_byte_order_of_its_module() {
    for (layout, expected) in [
        ("i32 big_endian", 0x0203_0405),
        ("i64 big_endian", 0x0203_0405),
        ("i32 little_endian", 0x0405_0607),
        ("i64 little_endian", 0x0405_0607),
    ] {
        let text = format!(
            "memory {layout} data d: bytes align 8 {{ i64 0x0102030405060708 }}
            function f() -> i32 {{ Return(UnalignedLoad(Symbol(d, 1))) }}"
        );
        assert_eq!(run(&text), Ok(vec![expected.into()]), "{layout}");
    }
}

#[test]
fn integers_beyond_the_precision_of_a_float_are_folded_exactly() {
    let text = "function f() -> i32 { Return(LtI64(0x7ffffffffffffffe, 0x7fffffffffffffff)) }";
    assert_eq!(run(text), Ok(vec![1.into()]));
}

#[test]
fn a_store_to_read_only_data_is_reported() {
    let text = "const data d: bytes align 4 { i32 1 }
        function f() { Store(Symbol(d), 2) ReturnVoid() }";
    assert!(matches!(run(text), Err(Fault::ReadOnly { .. })));
}
