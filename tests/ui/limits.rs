burg::grammar! {
    Deep;
    start reg;
    reg = Const [1];
    reg = Neg(Neg(Neg(Neg(Neg(Neg(Neg(Neg(Neg(Neg(Neg(Neg(Neg(Neg(Neg(Neg(
        Neg(Neg(Neg(Neg(Neg(Neg(Neg(Neg(Neg(Neg(Neg(Neg(Neg(Neg(Neg(Neg(Neg(reg)))))))))))))))))
    )))))))))))))))) [1];
    #[commutative]
    reg = Add(reg, Add(reg, Add(reg, Add(reg, Add(reg, Add(reg, Add(reg, Const))))))) [1];
}

fn main() {}
