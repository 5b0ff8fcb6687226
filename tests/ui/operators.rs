burg::grammar! {
    Toy;
    operators {
        Num[i64] -> int;
        Add(int, itn) -> int;
        Cast(float) -> int;
        #[commutative]
        Neg(int) -> int;
    }
    start reg;
    reg = Num [1];
    reg = Sub(reg, reg) [1];
}

burg::grammar! {
    Twice<crate::Op>;
    operators { Num -> int; }
    operators { Var -> int }
    start reg;
    reg = Num [1];
}

burg::grammar! {
    Foreign<String>;
    start reg;
    reg = Const [1];
}

fn main() {}
