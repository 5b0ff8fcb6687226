burg::grammar! {
    Toy(out: &mut String);
    start reg;
    reg: usize;

    reg = Const(k)            [1] => k;
    reg = Neg(a: reg)         [1] => { out.push(a); a }
    reg = Add(a: reg, reg)    [1] => a + b;
    reg = Get(v)              [1] if v.index() => 0;
}

fn main() {}
