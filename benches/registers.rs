//! Ordering and allocating: time per node as trees grow.

use burg::registers::{Ershov, Form};
use burg::{Dag, Selector, ir::Op};
use burg_benches::timing::print_growth;
use burg_testkit::machines::{Tree, large_trees};

const REGISTERS: u32 = 4;

burg::grammar! {
    #[allow(incomplete, not_dag_optimal)]
    TwoAddress(last: &mut u32);

    start reg;
    #[registers] reg;
    #[memory] mem;

    mem     = Get           [0];
    n @ reg = mem           [1] => *last = n;
    n @ mem = reg           [1] => *last = n;
    n @ reg = Add(reg, reg) [1] => *last = n;
    n @ reg = Add(reg, mem) [1] => *last = n;
}

/// The same shape, in the IR's operators.
fn sums(tree: &Tree) -> Dag<Op> {
    let mut dag = Dag::new();
    for node in tree.dag.nodes() {
        let operands: Vec<_> = tree.dag.operands(node).collect();
        dag.push(if operands.is_empty() { Op::Get } else { Op::Add }, &operands).unwrap();
    }
    dag
}

fn main() {
    let [small, large] = [100_000, 1_000_000].map(large_trees);
    for ((name, small), (_, large)) in small.iter().zip(&large) {
        let (dags, roots) = ([small, large].map(sums), [small.root, large.root]);
        let sizes = dags.each_ref().map(|dag| dag.nodes().len());
        let (mut selector, mut last) = (TwoAddress::default(), 0);
        print_growth(&format!("ershov, {name}"), sizes, |input| {
            let tree = Ershov::label(&dags[input], roots[input], |_| Form::REGISTERS).unwrap();
            tree.code(REGISTERS).unwrap()
        });
        print_growth(&format!("order_by_need, {name}"), sizes, |input| {
            let selection = selector.cover(&dags[input], &[roots[input]], &last).unwrap();
            selection.order_by_need().reduce(&mut last).unwrap().cost()
        });
        print_growth(&format!("allocate, {name}"), sizes, |input| {
            let selection = selector.cover(&dags[input], &[roots[input]], &last).unwrap();
            selection.allocate(REGISTERS, &last).unwrap().reduce(&mut last).unwrap().cost()
        });
    }
}
