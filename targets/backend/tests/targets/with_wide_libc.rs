//! The 64-bit targets call the C library, however they are linked.

use crate::Machine;
use crate::with_libc::prints;

on_machines!(variadic_calls_and_large_structs: riscv64 = RISCV64, x86_64 = X86_64);
on_machines!(data_and_functions_have_one_address: riscv64 = RISCV64, x86_64 = X86_64);

fn variadic_calls_and_large_structs(machine: &Machine) {
    let ir = r#"extern function printf(i64, ...) -> i32  extern function theirs(i64, i64) -> 24 bytes
        private const data text: bytes align 1 { "%g %d %ld %g %g %g %g %g %g %g %g %ld \x00" }
        function ours(result: i64, x: i64) -> 24 bytes { var n: i32  slot got: 24 bytes align 8
            Call(theirs, Slot(got), x)
            Call(printf, Symbol(text), 1.5, -7, ShlI64(x, 32), 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.5, x) -> n
            StoreI64(AddI64(result, 16), LoadI64(Slot(got, 16)))
            ReturnVoid() }"#;
    let c = r#"struct big { long words[3]; };
        struct big ours(long);
        struct big theirs(long x) { return (struct big) {{ 0, 0, x * x }}; }
        int main(void) { printf("%ld", ours(3).words[2]); }"#;
    prints(machine, ir, c, "1.5 -7 12884901888 2 3 4 5 6 7 8 9.5 3 9");
}

fn data_and_functions_have_one_address(machine: &Machine) {
    let ir = "extern data theirs: bytes  extern function puts(i64) -> i32
        data counter: bytes align 4 { i32 1  zeros 100000  i32 2 }
        const data pointers: bytes align 8 { address counter, 100004  address hidden }
        private function hidden() -> i32 { Return(Load(Symbol(theirs, 4))) }
        function addresses(out: i64) {
            StoreI64(out, Symbol(puts)) StoreI64(AddI64(out, 8), Symbol(counter, 12)) ReturnVoid() }";
    let c = r#"extern int counter[];
        extern struct { int *last, (*hidden)(void); } pointers;
        void addresses(void **);
        int theirs[2] = { 5, 6 };
        int main(void) {
            void *found[2];
            addresses(found);
            printf("%d %d %d", *pointers.last, pointers.hidden(), found[0] == puts && found[1] == counter + 3);
        }"#;
    prints(machine, ir, c, "2 6 1");
}
