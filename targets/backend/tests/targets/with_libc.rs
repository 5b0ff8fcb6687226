//! Programs that gcc links with the C library: statically, as an ordinary executable, and with our
//! code in a shared library.

use crate::{Machine, parse, position_independent};
use burg_backend::Options;
use std::process::Command;

on_all_targets!(switches_and_constants_move_with_the_code);
on_both_targets!(
    the_c_library_is_called,
    variadic_functions_are_called,
    structs_are_returned_both_ways,
    data_and_functions_have_one_address,
);

/// Asserts that the module and the C print this, however they are linked.
pub(crate) fn prints(machine: &Machine, ir: &str, c: &str, expected: &str) {
    let directory = tempfile::tempdir().unwrap();
    let output = |line: String| {
        let words: Vec<_> = line.split(' ').collect();
        let output = Command::new(words[0]).args(&words[1..]).current_dir(&directory).output();
        let output = output.expect("the tool is installed");
        assert!(output.status.success() && output.stderr.is_empty(), "{line}: {output:?}");
        String::from_utf8(output.stdout).unwrap()
    };
    for (name, options) in [("fixed.s", Options::default()), ("pic.s", position_independent())] {
        let assembly =
            (machine.compile)(&parse(&format!("{} {ir}", machine.layout)), &options).unwrap();
        std::fs::write(directory.path().join(name), assembly.text()).unwrap();
    }
    std::fs::write(directory.path().join("main.c"), format!("#include <stdio.h>\n{c}")).unwrap();

    let Machine { hosted_gcc, fixed_address_flags, hosted_emulator, library_folder, .. } = machine;
    // `-z text` refuses code that the dynamic linker would have to patch.
    let gcc = format!("{hosted_gcc} -O2 -Wl,-z,text");
    output(format!("{gcc} {fixed_address_flags} main.c fixed.s -o program"));
    assert_eq!(output(format!("{hosted_emulator} program")), expected, "linked statically");

    output(format!("{gcc} -shared pic.s -o libours.so"));
    let loader =
        ["ld.so.1", "ld-linux-riscv64-lp64d.so.1", "ld-linux-x86-64.so.2", "ld-linux.so.2"]
            .map(|name| format!("{library_folder}/{name}"));
    let loader = loader.iter().find(|path| std::fs::exists(path).unwrap()).expect("a loader");
    for inputs in ["-pie pic.s", "-no-pie pic.s", "-pie -L. -lours", "-fno-pie -no-pie -L. -lours"]
    {
        output(format!("{gcc} main.c {inputs} -o program"));
        let run = format!("{hosted_emulator} {loader} --library-path .:{library_folder} ./program");
        assert_eq!(output(run), expected, "linked with {inputs}");
    }
}

fn the_c_library_is_called(machine: &Machine) {
    let ir = r#"extern function putchar(i32) -> i32  extern function atof(i32) -> f64
        private data text: bytes align 1 { "1.25\x00" }
        function times(x: f64, c: i32) -> f64 { var y: f64
            Call(putchar, c) -> c  CallIndirect(Symbol(putchar), Add(c, 1)) -> c
            Call(atof, Symbol(text)) -> y  ReturnF64(MulF64(x, y)) }"#;
    let c = r#"double times(double, int);
        int main(void) { printf(" %g", times(2, 'A')); }"#;
    prints(machine, ir, c, "AB 2.5");
}

/// On MIPS, a leading float goes elsewhere if the callee is variadic.
fn variadic_functions_are_called(machine: &Machine) {
    let ir = r#"extern function printf(i32, ...) -> i32
        extern function total(f64, ...) -> f64  extern function scaled(f32, f32, ...) -> f64
        private data text: bytes align 1 { "%g %d %g %g %d %g\x00" }
        function ours() { var n: i32, x: f64, y: f64, z: f64
            Call(total, 1.5, 2.25) -> x
            CallIndirect(Symbol(total), x, ..., 0.5) -> y
            Call(scaled, 2, 3, y) -> z
            Call(printf, Symbol(text), x, 7, y, z, ConstI16(-2), 0.125) -> n
            ReturnVoid() }"#;
    let c = "#include <stdarg.h>
        #define NEXT(last) ({ va_list a; va_start(a, last); double x = va_arg(a, double); va_end(a); x; })
        double total(double first, ...) { return first + NEXT(first); }
        double scaled(float p, float q, ...) { return p + q * NEXT(q); }
        void ours(void);
        int main(void) { ours(); }";
    prints(machine, ir, c, "3.75 7 4.25 14.75 -2 0.125");
}

fn structs_are_returned_both_ways(machine: &Machine) {
    // `big` assigns its first parameter, and passes more arguments than there are registers.
    let ir = "extern function div(i32, i32, i32) -> 8 bytes
        extern function theirs(i32, f64, i32, i32, i32, i32, i32) -> 5000 bytes
        function digits() -> i32 { slot s: 16 bytes align 4
            Call(div, Slot(s), 17, 5)  CallIndirect(Symbol(div), Slot(s, 8), 47, 10) -> 8 bytes
            Return(Add(Add(Mul(Load(Slot(s)), 100), Mul(Load(Slot(s, 4)), 10)), Load(Slot(s, 12)))) }
        function pair(out: i32, a: i32) -> 8 bytes {
            Store(out, a) Store(Add(out, 4), Neg(a)) ReturnVoid() }
        function big(out: i32, x: f64, a: i32, b: i32, c: i32, d: i32, e: i32) -> 5000 bytes {
            Call(theirs, out, x, e, d, c, b, a)
            Set(out, Add(out, 4996)) Jump(last)
            last: Store(out, 9) ReturnVoid() }";
    let c = r#"struct pair { int a, b; } pair(int);
        struct big { int words[1250]; } big(double, int, int, int, int, int);
        int digits(void);
        struct big theirs(double x, int a, int b, int c, int d, int e) {
            return (struct big){{ x, a * 10000 + b * 1000 + c * 100 + d * 10 + e }};
        }
        int main(void) {
            struct pair p = pair(6);
            struct big b = big(8.5, 1, 2, 3, 4, 5);
            printf("%d %d %d %d %d %d", digits(), p.a, p.b, b.words[0], b.words[1], b.words[1249]);
        }"#;
    prints(machine, ir, c, "327 6 -6 8 54321 9");
}

/// The executable may hold a copy of a library's data, and a stub that stands for its function.
fn data_and_functions_have_one_address(machine: &Machine) {
    let ir = "extern data theirs: bytes  extern function puts(i32) -> i32
        data counter: bytes align 4 { i32 1  zeros 100000  i32 2 }
        data pointers: bytes align 4 { address counter, 100004  address bump  address hidden }
        private function hidden() -> i32 { Return(Load(Symbol(theirs, 4))) }
        function bump() -> i32 { var n: i32  Call(hidden) -> n
            Store(Symbol(counter), Add(Load(Symbol(counter)), Load(Symbol(counter, 100004))))
            Return(n) }
        function addresses(out: i32) {
            Store(out, Symbol(bump)) Store(Add(out, 4), Symbol(puts))
            Store(Add(out, 8), Symbol(counter, 12)) ReturnVoid() }";
    let c = r#"extern int counter[], bump(void);
        extern struct { int *last, (*bump)(void), (*hidden)(void); } pointers;
        void addresses(void **);
        int theirs[2] = { 5, 6 };
        int main(void) {
            void *found[3];
            addresses(found);
            counter[0] = 10;
            *pointers.last = 20;
            int result = pointers.bump() + pointers.hidden();
            int same = found[0] == bump && found[1] == puts && found[2] == counter + 3;
            printf("%d %d %d", result, counter[0], same);
        }"#;
    prints(machine, ir, c, "12 30 1");
}

fn switches_and_constants_move_with_the_code(machine: &Machine) {
    let ir = "function pick(n: i32) -> f64 { var zero: f64
        Switch(n) -> a, b, a, c else other
        a: ReturnF64(1.5)  b: ReturnF64(F32ToF64(MulF32(I32ToF32(n), 2.5)))  c: Jump(other)
        other: ReturnF64(SubF64(zero, I32ToF64(n))) }";
    let c = r#"double pick(int);
        int main(void) { for (int n = -1; n < 5; n++) printf("%g ", pick(n)); }"#;
    prints(machine, ir, c, "1 1.5 2.5 1.5 -3 -4 ");
}
