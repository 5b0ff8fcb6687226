burg::grammar! {
    Toy;
    start reg;
    reg: u32

    reg = Const [1] => 0
    reg = Neg(reg) => 0;
    reg = Not(reg) [1] 0;
    reg = Add | Sub(reg, reg) [1] => 0;
    reg = Mul(reg reg) [1] => 0;
    reg = Div(reg, reg) [-1] => 0;
    reg = Rem(reg, reg) [] => 0;
    reg = And(reg, reg) [1] if => 0;
    reg: Or(reg, reg) [1];
    nevr Const;
    42;
}

fn main() {}
