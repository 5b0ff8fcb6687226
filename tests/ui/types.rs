burg::grammar! {
    Toy;
    start stmt;
    reg;
    freg;

    reg  = Const                     [1];
    freg = ConstF32                  [1];
    reg  = Add(reg, freg)            [1];
    reg  = Add(reg, NegF32(freg))    [1];
    reg  = Neg(Store(reg, reg))      [1];
    stmt = Store(reg, reg)           [1];
}

fn main() {}
