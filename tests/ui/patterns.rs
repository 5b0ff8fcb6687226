burg::grammar! {
    Toy;
    start reg;
    reg;

    never Add(reg, _);
    never _;

    reg = Const                [1];
    reg = Add(reg)             [1];
    reg = Neg(k, reg)          [1];
    reg = Load(reg, reg)       [1];
    reg = Load(k, reg, reg)    [1];
    reg = (Neg | Sub)(reg)     [1];
    reg = (Const | Get)(k)     [1];
    reg = Add(reg, _)          [1];
    reg = Add(reg, 1)          [1];
    reg = Load(Volatile, reg)  [1];
    reg = Const(true)          [1];
    reg = Const(k: i32)        [1];
    reg = Sub(a, reg)          [1];
}

fn main() {}
