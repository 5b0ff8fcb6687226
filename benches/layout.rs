//! Block layout: time per block on small functions, and as graphs grow.

use burg::layout::Entry;
use burg_benches::timing::{in_cpu_time, print_growth};
use burg_testkit::flow;
use criterion::{BenchmarkId, Criterion, Throughput};
use std::time::Duration;

fn small_functions(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("layout/small");
    for constructs in [0, 3, 10, 100] {
        let rng = &mut fastrand::Rng::with_seed(1);
        let graphs: Vec<_> =
            (0..200).map(|_| flow::flow_graph(&flow::realistic(rng, constructs))).collect();
        let blocks: usize = graphs.iter().map(|graph| graph.blocks().len()).sum();
        group.throughput(Throughput::Elements(blocks as u64));
        group.bench_function(BenchmarkId::from_parameter(blocks / graphs.len()), |bencher| {
            in_cpu_time(bencher, || {
                let layouts = graphs.iter().map(|graph| graph.lay_out(Entry::First(0)).unwrap());
                layouts.map(|layout| layout.jumps()).sum::<usize>()
            });
        });
    }
}

fn main() {
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    small_functions(&mut criterion);
    criterion.final_summary();

    let [small, large] = [100_000, 1_000_000].map(flow::large_graphs);
    for ((name, small), (_, large)) in small.iter().zip(&large) {
        let graphs = [small, large];
        let sizes = graphs.map(|graph| graph.blocks().len());
        print_growth(name, sizes, |input| graphs[input].lay_out(Entry::First(0)).unwrap());
    }
}
