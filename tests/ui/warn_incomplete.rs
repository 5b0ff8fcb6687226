#![deny(deprecated)]

burg::grammar! {
    Toy;
    start stmt;
    reg;
    imm;

    imm  = Const(-128..=127) [0];
    reg  = Get               [0];
    reg  = Add(reg, imm)     [1];
    stmt = Return(reg)       [1];
}

fn main() {}
