//! Any Rust expression means in a grammar what it means in a plain function.
#![allow(warnings, clippy::all, reason = "the expressions are random")]

struct Pair<A, B> {
    first: A,
    second: B,
}

fn pick<const A: i64, const B: i64>(a: i64, b: i64) -> i64 {
    A * a - B * b
}

macro_rules! compare {
    ($selector:ident, $op:ident, $goal:ident, $value:ident, $expected:ident) => {
        for k in -4..12 {
            let (mut dag, mut selector) = (burg::Dag::new(), $selector::new());
            let root = dag.push_with($op::Num, k, &[]).unwrap();
            let reduced = burg::Selector::select(&mut selector, &dag, &[root], &mut ()).unwrap();
            let Some(&$value::Reg(values)) = reduced.value(root, $goal::Reg) else { panic!() };
            assert_eq!((reduced.cost(), values), $expected(k), "k = {k}");
        }
    };
}

include!(concat!(env!("OUT_DIR"), "/expressions.rs"));
