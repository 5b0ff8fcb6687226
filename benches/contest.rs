//! What a user pays: `select` with its actions, beside a hand-written `match` and ISLE.
//!
//! Criterion times each contender by itself. The table at the end comes from turns that they take
//! in one run, so that noise on the machine hits them alike, and its ratios are the steadier.

use burg::{Actions, Graph};
use burg_benches::contest::code::Code;
use burg_benches::contest::grammars::{LoadStore, MemoryOperands, Op};
use burg_benches::contest::input::{Function, Unit, units};
use burg_benches::contest::{by_hand, isle};
use criterion::{Criterion, Throughput};
use std::hint::black_box;
use std::time::{Duration, Instant};

const TURNS: usize = 200;

type Select<'a, G> = Box<dyn FnMut(&Unit<G>, &mut Code) + 'a>;

fn generated<'a, G: Graph<Op = Op>>(
    mut selector: impl Actions<Code, Op = Op> + 'a,
) -> Select<'a, G> {
    Box::new(move |unit, code| assert!(selector.select(&unit.graph, &unit.roots, code).is_ok()))
}

fn written<'a, const MEMORY: bool, G: Graph<Op = Op>>() -> Select<'a, G> {
    Box::new(|unit, code| by_hand::select::<MEMORY>(&unit.graph, &unit.roots, code))
}

fn pass<G>(select: &mut Select<G>, units: &[Unit<G>], code: &mut Code) {
    for unit in units {
        code.0.clear();
        select(black_box(unit), code);
        black_box(&code);
    }
}

/// Times the contenders, the first of which is the hand-written one. Returns a line of the table.
fn contest<G: Graph>(
    criterion: &mut Criterion,
    name: &str,
    units: &[Unit<G>],
    contenders: &mut [(&str, Select<G>)],
) -> String {
    for unit in units {
        let mut codes = contenders.iter_mut().map(|(name, select)| {
            let mut code = Code::default();
            select(unit, &mut code);
            (*name, code)
        });
        let (_, expected) = codes.next().expect("there are contenders");
        codes.for_each(|(name, code)| assert_eq!(code, expected, "{name} emits other code"));
    }
    let nodes: usize = units.iter().map(|unit| unit.graph.node_count()).sum();
    let (mut group, mut code) = (criterion.benchmark_group(name), Code::default());
    group.throughput(Throughput::Elements(nodes as u64));
    for (name, select) in &mut *contenders {
        group.bench_function(*name, |bencher| bencher.iter(|| pass(select, units, &mut code)));
    }
    let mut best = vec![Duration::MAX; contenders.len()];
    for _ in 0..TURNS {
        for ((_, select), best) in contenders.iter_mut().zip(&mut best) {
            let start = Instant::now();
            pass(select, units, &mut code);
            *best = start.elapsed().min(*best);
        }
    }
    let columns = contenders.iter().zip(&best).map(|((name, _), time)| {
        let (per_node, ratio) =
            (time.as_nanos() as f64 / nodes as f64, time.div_duration_f64(best[0]));
        format!("  {name} {per_node:4.1} ({ratio:.2})")
    });
    format!("{name:30}{}\n", columns.collect::<String>())
}

fn main() {
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(2))
        .sample_size(30)
        .configure_from_args();
    let mut table = String::from("ns a node, and the ratio to the hand-written match:\n");
    for (size, nodes) in [("function", 300), ("statement", 1)] {
        let dags = units(nodes);
        let own: Vec<Unit<Function>> = dags.iter().map(Unit::from).collect();
        let contenders = &mut [
            ("by hand", written::<false, _>()),
            ("select", generated(LoadStore::new())),
            ("ISLE", Box::new(|unit, code| isle::select(&unit.graph, &unit.roots, code))),
        ];
        table += &contest(&mut criterion, &format!("load-store/{size}"), &dags, contenders);
        let contenders =
            &mut [("by hand", written::<true, _>()), ("select", generated(MemoryOperands::new()))];
        table += &contest(&mut criterion, &format!("memory operands/{size}"), &dags, contenders);
        let contenders =
            &mut [("by hand", written::<false, _>()), ("select", generated(LoadStore::new()))];
        table += &contest(&mut criterion, &format!("own graph/{size}"), &own, contenders);
    }
    criterion.final_summary();
    print!("{table}");
}
