burg::grammar! {
    #[require(rtg)]
    Risc;

    start reg;

    reg = Get [0];
    reg = Add(reg, reg) [1];
}

fn main() {}
