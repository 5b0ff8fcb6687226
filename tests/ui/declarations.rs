burg::grammar! {
    Toy;
    start reg;
    start other;
    reg;
    reg;
    Add;
    mem_op;
    memOp;
    _1;
    family Twice { Sub, Sub }
    family Mixed { Sub => 1, Mul }
    family Empty {}

    reg = Const [1];
    other = reg [0];
    mem_op = reg [0];
}

burg::grammar! {
    NoStart;
    reg;
    reg = Const [1];
}

fn main() {}
