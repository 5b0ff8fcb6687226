const LIMIT: i32 = 8;

burg::grammar! {
    Toy;
    start reg;

    reg = Const(5..=1)            [1];
    reg = Const(k @ 3..3)         [1];
    reg = Const(0..=0xffff_ffff)  [1];
    reg = Const(0..LIMIT)         [1];
    reg = Const(1.5)              [1];
    reg = ConstF32(0)             [1];
}

fn main() {}
