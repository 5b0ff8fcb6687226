burg::grammar! {
    #[require(rtg)]
    #[allow(not_dag_optimal)]
    Dsp;

    start m;
    #[register] a;
    #[register] p;
    #[register] t;
    #[memory] m;

    m = Get [0];
    m = a [1];
    a = m [1];
    t = m [1];
    t = a [1];
    a = p [1];
    p = Mul(t, m) [1];
    a = Add(a, p) [1];
    a = Add(a, m) [1];
}

fn main() {}
