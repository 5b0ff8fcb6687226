burg::grammar! {
    #[require(rtg)]
    #[allow(not_dag_optimal, incomplete)]
    Dsp;

    start m;
    #[register] a;
    #[register] p;
    #[memory] m;

    m = Get [0];
    m = a [1];
    a = m [1];
    a = p [1];
    #[clobbers(a)]
    p = Mul(m, m) [1];
    a = Add(a, p) [1];
}

fn main() {}
