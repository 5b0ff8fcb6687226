//! Adds most of Zba and Zbb to the target. The grammar is proved again, and passes the conformance suite.
//!
//! The base grammar has no rule for rotations or counts of bits, so the pipeline rewrites those. With
//! a rule here, it no longer does.

use burg::ir::{Module, Type};
use burg_backend::{Form, Kind, Options, Toolchain};
use burg_riscv::{Emitter, Opcode, RiscV, TOOLCHAIN};

/// The opcode of one pure instruction.
macro_rules! new {
    ($text:literal) => {
        Opcode::Custom(&const { Form::new(Kind::Pure, Some(Type::I64), $text) })
    };
}

const SHIFT_AND_ADD: [Opcode; 3] =
    [new!("sh1add @d, @a, @b"), new!("sh2add @d, @a, @b"), new!("sh3add @d, @a, @b")];

burg_riscv::extend! {
    #[require(complete, dag_optimal)]
    WithBits(code: &mut Emitter<'_>);

    use burg_riscv::actions::ZERO;

    // Zba: sums for addresses
    #[replace]
    reg = U32ToI64(a: word)                                    [1] => code.value(new!("add.uw @d, @a, @b"), (a, ZERO));
    reg = AddI64(b: reg, #[one_use] U32ToI64(a: word))         [1] => code.value(new!("add.uw @d, @a, @b"), (a, b));
    reg = AddI64(b: reg, #[one_use] ShlI64(a: reg, ConstI64(k @ 1..=3))) [1] => code.value(SHIFT_AND_ADD[k as usize - 1], (a, b));

    // Zbb: logic with a negated operand, counts, rotations and extensions
    family WithNot { And => new!("andn @d, @a, @b"), Or => new!("orn @d, @a, @b"), AndI64 => new!("andn @d, @a, @b"), OrI64 => new!("orn @d, @a, @b") }
    family Count {
        Clz => new!("clzw @d, @a"), Ctz => new!("ctzw @d, @a"), Popcnt => new!("cpopw @d, @a"),
        ClzI64 => new!("clz @d, @a"), CtzI64 => new!("ctz @d, @a"), PopcntI64 => new!("cpop @d, @a"),
    }
    family Rotate { Rotl => new!("rolw @d, @a, @b"), Rotr => new!("rorw @d, @a, @b"), RotlI64 => new!("rol @d, @a, @b"), RotrI64 => new!("ror @d, @a, @b") }

    reg = op @ WithNot(a: reg, #[one_use] (Not | NotI64)(b: reg)) [1] => code.value(op, (a, b));
    reg = op @ Count(a: word)                                  [1] => code.value(op, a);
    reg = op @ Rotate(a: word, b: word)                        [1] => code.value(op, (a, b));
    reg = Rotl(a: word, Const(k @ 1..=31))                     [1] => code.value(new!("roriw @d, @a, @b"), (a, 32 - k));
    reg = RotlI64(a: reg, ConstI64(k @ 1..=63))                [1] => code.value(new!("rori @d, @a, @b"), (a, 64 - k as i32));
    reg = Shr(#[one_use] Shl(a: word, Const(24)), Const(24))   [1] => code.value(new!("sext.b @d, @a"), a);
    reg = Shr(#[one_use] Shl(a: word, Const(16)), Const(16))   [1] => code.value(new!("sext.h @d, @a"), a);
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let module: Module =
        "burg_ir 2  function bits(x: i64) -> i64 { ReturnI64(PopcntI64(x)) }".parse()?;
    let assembly = burg_backend::compile(&mut WithBits::default(), &module, &Options::default())?;
    print!("{assembly}");
    assert!(assembly.text().contains("cpop a0, a0"));

    let assembler = &["riscv64-linux-gnu-as", "-march=rv64gc_zba_zbb", "-mabi=lp64d"];
    let toolchain = Toolchain { assembler, ..TOOLCHAIN };
    println!(
        "{}",
        burg_conformance::check::<RiscV>(
            &mut WithBits::default(),
            toolchain,
            &["riscv64-linux-gnu-gcc"]
        )?
    );
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
