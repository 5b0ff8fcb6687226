//! A warm selector allocates nothing.

use burg::ir::Op;
use burg::{Actions, Dag, NodeId};

burg::grammar! {
    Tables;
    start reg;
    reg: u32;
    reg = Const(k @ 0..)      [1] => k.unsigned_abs();
    reg = Add(a: reg, b: reg) [1] => a ^ b;
    never Const(..0);
}

burg::grammar! {
    #[allow(dynamic_programming)]
    Computed;
    start reg;
    reg: u32;
    reg = Const(k)            [k.count_ones()] => k.unsigned_abs();
    reg = Add(a: reg, b: reg) [1]              => a ^ b;
}

fn allocations(
    mut selector: impl Actions<(), Op = Op>,
    dag: &Dag<Op>,
    roots: &[NodeId],
) -> [u64; 2] {
    let mut select = || assert!(selector.select(dag, roots, &mut ()).is_ok());
    [(); 2].map(|()| allocation_counter::measure(&mut select).count_total)
}

#[test]
fn only_the_first_call_allocates() {
    let mut dag = Dag::new();
    let leaf = dag.push_with(Op::Const, 7, &[]).unwrap();
    let root = (0..1000).fold(leaf, |sum, _| dag.push(Op::Add, &[sum, leaf]).unwrap());
    for roots in [[leaf, root], [root, leaf]] {
        assert!(matches!(allocations(Tables::new(), &dag, &roots), [first, 0] if first > 0));
        assert!(matches!(allocations(Computed::new(), &dag, &roots), [first, 0] if first > 0));
    }
}
