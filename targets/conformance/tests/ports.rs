//! Our own ports pass the suite, and a port with a fault does not.

use burg_conformance::check;

const MIPS_GCC: [&str; 6] =
    ["mips-linux-gnu-gcc", "-march=mips32", "-mabi=32", "-mfp32", "-mno-abicalls", "-G0"];

#[test]
fn mips() {
    println!(
        "{}",
        check(&mut burg_mips::Selector::default(), burg_mips::TOOLCHAIN, &MIPS_GCC).unwrap()
    );
}

#[test]
fn sparc() {
    let gcc = ["sparc64-linux-gnu-gcc", "-m32", "-mcpu=v8"];
    println!(
        "{}",
        check(&mut burg_sparc::Selector::default(), burg_sparc::TOOLCHAIN, &gcc).unwrap()
    );
}

#[test]
fn riscv64() {
    println!(
        "{}",
        check(
            &mut burg_riscv::Selector::default(),
            burg_riscv::TOOLCHAIN,
            &["riscv64-linux-gnu-gcc"]
        )
        .unwrap()
    );
}

#[test]
fn x86_64() {
    println!(
        "{}",
        check(&mut burg_x86::Selector::default(), burg_x86::TOOLCHAIN, &["x86_64-linux-gnu-gcc"])
            .unwrap()
    );
}

mod faulty {
    use burg_mips::{Emitter, Opcode};

    burg_mips::extend! {
        #[allow(not_dag_optimal)]
        pub OneTooWide(code: &mut Emitter<'_>);

        // The assembler takes 32768 here, and the machine reads it as -32768.
        reg = Add(Not(a: reg), Const(k @ 1..=32768)) [1] => {
            let inverse = code.value(Opcode::Nor, (a, burg_mips::Reg::ZERO));
            code.value(Opcode::Addiu, (inverse, k))
        };
    }
}

#[test]
fn a_range_that_is_one_too_wide_is_found() {
    let failure = check(&mut faulty::OneTooWide::default(), burg_mips::TOOLCHAIN, &MIPS_GCC)
        .unwrap_err()
        .to_string();
    assert!(
        failure.contains("but should give")
            && failure.contains("32768")
            && failure.contains("addiu"),
        "{failure}"
    );
}

#[test]
fn x86_64_for_size_and_with_bmi() {
    let (toolchain, gcc) = (burg_x86::TOOLCHAIN, ["x86_64-linux-gnu-gcc"]);
    // The emulator has the instructions, whether or not this processor does.
    let emulated = burg_backend::Toolchain { emulator: &["qemu-x86_64"], ..toolchain };
    println!("{}", check(&mut burg_x86::bmi::Selector::default(), emulated, &gcc).unwrap());
    println!("{}", check(&mut burg_x86::SelectorSize::default(), toolchain, &gcc).unwrap());
}
