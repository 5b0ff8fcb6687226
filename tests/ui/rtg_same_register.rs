burg::grammar! {
    #[require(rtg)]
    #[allow(not_dag_optimal)]
    Dsp;

    start m;
    #[register] a;
    #[memory] m;

    m = Get [0];
    m = a [1];
    a = m [1];
    a = Add(a, a) [1];
}

fn main() {}
