//! The selector by itself, in nodes a second: on trees, and with ranges and guards on burg's IR.

use burg::{Graph, Selector};
use burg_benches::workload::{as_trees, forests};
use burg_benches::{Acting, ActingOp, Code, Risc, RiscOp, ranged};
use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};

fn trees(criterion: &mut Criterion) {
    let (plain, acting) =
        (forests(RiscOp::ALL, RiscOp::name), forests(ActingOp::ALL, ActingOp::name));
    let mut group = criterion.benchmark_group("trees");
    for scale in [1, 10] {
        let (dag, roots) = as_trees(plain.iter().cycle().take(plain.len() * scale));
        let (id, mut selector) = (|name| BenchmarkId::new(name, dag.node_count()), Risc::new());
        group.throughput(Throughput::Elements(dag.node_count() as u64));
        group.bench_function(id("label"), |b| b.iter(|| burg_benches::label(&mut selector, &dag)));
        group.bench_function(id("cover"), |b| {
            b.iter(|| selector.cover(&dag, &roots, &()).map(|cover| cover.cost()));
        });
        let (dag, roots) = as_trees(acting.iter().cycle().take(acting.len() * scale));
        let (mut selector, mut code) = (Acting::new(), Code::default());
        group.bench_function(id("actions"), |b| {
            b.iter(|| {
                code.0.clear();
                selector.select(&dag, &roots, &mut code).map(|done| done.cost())
            });
        });
    }
}

fn ir(criterion: &mut Criterion) {
    let ((dag, roots), mut selector) = (ranged::statements(40_000), ranged::Ranged::new());
    let mut group = criterion.benchmark_group("ranges and guards");
    group.throughput(Throughput::Elements(dag.node_count() as u64));
    group.bench_function("label", |b| b.iter(|| burg_benches::label(&mut selector, &dag)));
    group.bench_function("cover", |b| {
        b.iter(|| selector.cover(&dag, &roots, &()).map(|it| it.cost()))
    });
}

criterion_group!(benches, trees, ir);
criterion_main!(benches);
