burg::grammar! {
    #[extensible(extend)]
    Base;
    operators { Reg -> int; Add(int, int) -> int; Mul(int, int) -> int; }
    start reg;

    reg = Reg           [0];
    reg = Add(reg, reg) [1];
    reg = Mul(reg, reg) [3];
}

extend! {
    #[require(dag_optimal)]
    Fused<BaseOp>;
    reg = Add(reg, Mul(reg, reg)) [3];
}

extend! {
    Unnamed;
}

extend! {
    Wider<BaseOp>;
    operators { Neg(int) -> int; }
    reg = Neg(reg) [1];
}

fn main() {}
