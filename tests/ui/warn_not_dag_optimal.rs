#![deny(deprecated)]

burg::grammar! {
    Fused;
    start reg;
    imm;

    imm = Const                      [0];
    reg = imm                        [1];
    reg = Add(reg, reg)              [1];
    reg = Add(reg, imm)              [1];
    reg = Mul(reg, reg)              [3];
    reg = Neg(reg)                   [1];
    #[commutative]
    reg = Add(reg, Mul(reg, reg))    [3];
    reg = Neg(Mul(reg, Const(k)))    [2] if k > 0;
}

fn main() {}
