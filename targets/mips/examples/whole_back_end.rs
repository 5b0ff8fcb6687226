//! The whole back end in one call: builds `3 * x + 1`, and prints its assembly.

use burg::ir::{Module, Op, Signature, Type};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut module = Module::new();
    let step = module.declare_function("step", Signature::new([Type::I32], [Type::I32]))?;
    let b = module.define_function(step);
    let tripled = b.binary(Op::Mul, b.get(b.parameter(0)), b.constant(3));
    b.ret(&[b.binary(Op::Add, tripled, b.constant(1))]);
    b.finish()?;

    let assembly = burg_mips::compile(&module)?;
    print!("{assembly}");
    assert!(assembly.text().contains("addiu $v0"));
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
