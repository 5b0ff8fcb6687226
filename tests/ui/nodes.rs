burg::grammar! {
    Toy;
    start reg;
    never Neg(#[one_use] Const);

    reg = Const [1];
    reg = #[one_use] Neg(reg) [1];
    reg = Add(#[one_use] a: reg, a) [1];
    reg = Sub(a, a: reg) [1];
    reg = Mul(a: reg, b: a) [1];
    reg = Not(#[once] reg) [1];
    reg = Const(k as node) [1];
    reg = And(reg as x, reg as x) [1];
}

fn main() {}
