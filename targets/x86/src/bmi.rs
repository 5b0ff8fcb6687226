//! The grammar with BMI1, BMI2, `lzcnt` and `popcnt`, which processors have had since about 2013.
//!
//! ```
//! use burg_x86::{Options, bmi};
//!
//! let module = "burg_ir 2  function bits(x: i32) -> i32 { Return(Popcnt(x)) }".parse()?;
//! let assembly = burg_backend::compile(&mut bmi::Selector::default(), &module, &Options::default())?;
//! assert!(assembly.text().contains("popcntl"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use burg::ir::Type;
use burg_backend::{Form, Kind};

/// The opcode of one pure instruction with a result of this type.
macro_rules! new {
    ($ty:ident, $text:literal) => {
        crate::Opcode::Custom(&const { Form::new(Kind::Pure, Some(Type::$ty), $text) })
    };
}

crate::extend! {
    /// The x86-64 instruction selector, with the instructions for bit manipulation.
    #[require(complete)]
    #[allow(not_dag_optimal)]
    pub Selector(code: &mut crate::Emitter<'_>);

    family AndNot { And => new!(I32, "andnl @4b, @4a, @4d"), AndI64 => new!(I64, "andnq @8b, @8a, @8d") }
    family FreeShift {
        Shl => new!(I32, "shlxl @4b, @4a, @4d"), Shr => new!(I32, "sarxl @4b, @4a, @4d"), ShrU => new!(I32, "shrxl @4b, @4a, @4d"),
        ShlI64 => new!(I64, "shlxq @8b, @8a, @8d"), ShrI64 => new!(I64, "sarxq @8b, @8a, @8d"), ShrUI64 => new!(I64, "shrxq @8b, @8a, @8d"),
    }
    family Count {
        Clz => new!(I32, "lzcntl @4a, @4d"), Ctz => new!(I32, "tzcntl @4a, @4d"), Popcnt => new!(I32, "popcntl @4a, @4d"),
        ClzI64 => new!(I64, "lzcntq @8a, @8d"), CtzI64 => new!(I64, "tzcntq @8a, @8d"), PopcntI64 => new!(I64, "popcntq @8a, @8d"),
    }

    #[commutative]
    reg = op @ AndNot((Not | NotI64)(a: reg), b: reg)  [2, 5] => code.value(op, (a, b));
    reg = And(a: reg, Add(a, Const(-1)))               [2, 5] => code.value(new!(I32, "blsrl @4a, @4d"), a);
    reg = AndI64(a: reg, AddI64(a, ConstI64(-1)))      [2, 5] => code.value(new!(I64, "blsrq @8a, @8d"), a);
    reg = op @ FreeShift(a: reg, n: reg)               [2, 5] => code.value(op, (a, n));
    reg = Rotl(a: reg, Const(k @ 1..=31))              [2, 6] => code.value(new!(I32, "rorxl @1b, @4a, @4d"), (a, 32 - k));
    reg = RotlI64(a: reg, ConstI64(k @ 1..=63))        [2, 6] => code.value(new!(I64, "rorxq @1b, @8a, @8d"), (a, 64 - k as i32));
    reg = op @ Count(a: reg)                           [4, 4] => code.value(op, a);
}
