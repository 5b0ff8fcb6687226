burg::grammar! {
    Toy(out: &mut String);
    start reg;
    reg: u32;

    reg = Const(k)                [1] => k as u32;
    reg = Add(a: reg, a: reg)     [1] => a;
    reg = Neg(out: reg)           [1] => 0;
    reg = Mul(a: reg, b: reg)     [1] if b == 2 => a + b;
    reg = Not(reg)                [1];
    reg = Load(in: reg)           [1] => 0;
}

fn main() {}
