//! The Rust inside a grammar means what it means outside. tests/generated tries random expressions.
#![deny(warnings)]

use burg::{Dag, NodeId, Selector};
use std::fmt::Write;

fn leaf<O: burg::Operator>(op: O, payload: i32) -> (Dag<O>, [NodeId; 1]) {
    let mut dag = Dag::new();
    let root = dag.push_with(op, payload, &[]).unwrap();
    (dag, [root])
}

macro_rules! wrapped {
    (#[$required:meta] $context:ty, $payload:ty, $low:literal, $small:pat, $cost:expr, $factor:expr) => {
        burg::grammar! {
            #[$required]
            Wrapped(log: $context) -> std::fmt::Error;
            operators { Num[$payload] -> int; }
            start reg;
            reg = Num(k @ $small) [2 * $cost] => write!(log, "{}", k * $factor)?;
            reg = Num($low..0)    [5]         => write!(log, "{}", $low.abs())?;
            reg = Num             [6];
        }
    };
}
wrapped!(#[require(complete, dag_optimal)] &mut dyn Write, core::primitive::i32, -8_i32, 0..=3 | 7, 1 + 1, 2 + 1);

#[test]
fn fragments_keep_their_grouping_and_a_context_can_be_a_trait_object() {
    for (k, cost, text) in [(7, 4, "21"), (-8, 5, "8"), (4, 6, "")] {
        let ((dag, roots), mut log) = (leaf(WrappedOp::Num, k), String::new());
        let context: &mut dyn Write = &mut log;
        assert_eq!(Wrapped::new().select(&dag, &roots, context).unwrap().cost(), cost);
        assert_eq!(log, text);
    }
}

fn is_a_multiple_of_the_number_that_follows_after_this_very_long_name(k: i32, of: i32) -> bool {
    k % of == 0
}

const fn pair<const A: i32, const B: i32>() -> i32 {
    A * 10 + B
}

burg::grammar! {
    #[allow(clippy::all)]
    Plain<Op> -> &'static str;
    reg = code @ Any(k) [BASE * 2 + 1] => {
        if k < 0 {
            return Err("negative");
        }
        if k == 1 {
            return Ok(Default::default());
        }
        code
    }
    reg = Op::Num(k) [BASE] if is_a_multiple_of_the_number_that_follows_after_this_very_long_name(k, 7) => 7;
    reg = Op::Num(k) [BASE] if is_a_multiple_of_the_number_that_follows_after_this_very_long_name(k, 11) => 11;
    reg = Num(LIMIT..) [0] => LIMIT;
    reg = Not(a: reg) [1] if [1].iter().any(|a| *a == 1) => !a;
    reg = Not(a: reg) [2] => a;
    #[cfg(any())]
    reg = Num(2) [0] => there_is_no_such_function();
    #[cfg_attr(all(), allow(unused_variables))]
    #[cfg(not(any()))]
    reg = Num(unused @ 3) [0] => 33;
    family Any { Numbers }
    family Numbers { Num => pair::<4, 2>() }
    const BASE: u32 = LIMIT as u32 / 500;
    const LIMIT: i32 = 1 << 10;
    operators { Num[i32] -> int; Not(int) -> int; #[cfg(any())] Never(nothing); }
    start reg;
    reg: i32;
}

#[test]
fn constants_paths_attributes_and_early_returns_work_in_any_order() {
    let cases = [(1, 5, 0), (2, 5, 42), (3, 0, 33), (14, 2, 7), (22, 2, 11), (2000, 0, 1024)];
    for (k, cost, value) in cases {
        let ((dag, roots), mut plain) = (leaf(Op::Num, k), Plain::new());
        let reduced = plain.select(&dag, &roots, &mut ()).unwrap();
        let Some(&PlainValue::Reg(found)) = reduced.value(roots[0], PlainGoal::Reg) else {
            panic!()
        };
        assert_eq!((reduced.cost(), found), (cost, value), "{k}");
    }
    let (dag, roots) = leaf(Op::Num, -1);
    assert_eq!(
        Plain::new().select(&dag, &roots, &mut ()).unwrap_err().to_string(),
        "at node 0: negative"
    );
    assert_eq!(Plain::DAG_OPTIMAL, Some(true));
}
