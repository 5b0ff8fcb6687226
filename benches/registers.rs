//! Ordering and allocating: time per node as trees grow.

use burg::registers::{Ershov, Form};
use burg::{Dag, Selector, ir::Op};
use burg_testkit::machines::{Tree, large_trees};
use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};
use std::time::Duration;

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
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    let mut group = criterion.benchmark_group("registers");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    let [small, large] = [100_000, 1_000_000].map(large_trees);
    for (name, tree) in small.iter().zip(&large).flat_map(<[_; 2]>::from) {
        let (dag, root, mut selector, mut last) = (sums(tree), tree.root, TwoAddress::default(), 0);
        let id = |method| BenchmarkId::new(format!("{method}/{name}"), dag.nodes().len());
        group.throughput(Throughput::Elements(dag.nodes().len() as u64));
        group.bench_function(id("ershov"), |bencher| {
            bencher.iter(|| Ershov::label(&dag, root, |_| Form::REGISTERS)?.code(REGISTERS));
        });
        group.bench_function(id("order_by_need"), |bencher| {
            bencher.iter(|| {
                let selection = selector.cover(&dag, &[root], &last).unwrap();
                selection.order_by_need().reduce(&mut last).unwrap().cost()
            });
        });
        group.bench_function(id("allocate"), |bencher| {
            bencher.iter(|| {
                let selection = selector.cover(&dag, &[root], &last).unwrap();
                selection.allocate(REGISTERS, &last).unwrap().reduce(&mut last).unwrap().cost()
            });
        });
    }
    group.finish();
    criterion.final_summary();
}
