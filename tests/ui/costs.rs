burg::grammar! {
    #[extensible(extend)]
    Base;
    start reg;
    reg = Const [1];
    reg = Add(reg, reg) [1];
}

burg::grammar! {
    Named;
    costs speed, size;
    const ONE: u32 = 1;
    start reg;
    family Loop { Add, Loop }

    reg = Const [ONE - 2];
    reg = Get [1, 2, 3];
    #[deny(never_chosen)]
    reg = Neg(reg) [1];
    #[allow(never_chosn)]
    reg = Not(ONE) [1];
}

extend! {
    Narrow;
    remove reg = Add(reg, Const);
    #[replace]
    reg = Neg(reg) [1];
}

fn main() {}
