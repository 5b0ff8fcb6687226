burg::grammar! {
    #[require(dag_optimal)]
    Computed(price: &mut u32);
    start reg;

    reg = Const [*price];
}

fn main() {}
