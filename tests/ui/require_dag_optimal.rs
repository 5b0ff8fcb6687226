burg::grammar! {
    #[require(dag_optimal)]
    Constants;
    operators { Cons -> int; Reg -> int; Plus(int, int) -> int; }
    start reg;
    cons;

    cons = Cons            [0];
    reg  = cons            [1];
    reg  = Reg             [0];
    reg  = Plus(reg, reg)  [1];
    reg  = Plus(reg, cons) [1];
    reg  = Plus(cons, reg) [1];
}

fn main() {}
