#![deny(deprecated)]

burg::grammar! {
    #[allow(not_dag_optimal)]
    Toy;
    start reg;
    addr;
    spare;

    never Sub(Const, _);

    reg   = Const            [1];
    reg   = Get              [0];
    reg   = Load(addr)       [1];
    reg   = Add(reg, reg)    [1];
    reg   = Add(reg, reg)    [1];
    reg   = Add(reg, Const)  [3];
    reg   = Sub(reg, reg)    [1];
    reg   = Sub(Const, reg)  [1];
    reg   = Const(k)         [0] if k == 0;
    reg   = Const(k)         [0] if k == 0;
    addr  = reg              [0];
    addr  = Add(reg, Const)  [1];
    spare = Get              [0];
    #[allow(never_chosen)]
    reg   = Load(Get)        [9];
}

fn main() {}
