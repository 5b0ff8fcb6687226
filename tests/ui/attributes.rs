burg::grammar! {
    #[require(dag_optimum)]
    #[allow(everything)]
    #[derive(Debug)]
    #[extensible]
    #[extensible(one, two)]
    Toy;
    start reg;
    #[register]
    #[memory]
    reg;
    other;

    #[comutative]
    reg = Add(reg, reg) [1];
    #[commutative]
    reg = Sub(reg, other) [1];
    #[clobbers(other)]
    other = Const [1];
}

fn main() {}
