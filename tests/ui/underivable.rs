burg::grammar! {
    Toy;
    start reg;
    imm;
    list;

    reg  = Const          [1];
    reg  = Add(reg, imm)  [1];
    reg  = list           [1];
    list = Neg(list)      [1];
}

fn main() {}
