//! IR to assembly text: nodes a second, the share of each stage, and growth with a function's size.

use burg::Graph;
use burg::ir::Module;
use burg_backend::{Grammar, Options, Target, compile, compile_in_stages};
use burg_conformance::programs::{Shape, generate};
use cpu_time::ThreadTime;
use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};
use std::time::Duration;

/// Statements in each function. In a much longer one, a branch on constants leaves most of it dead.
const SIZES: [usize; 2] = [100, 1000];
/// Statements in each module.
const STATEMENTS: usize = 40_000;
const ROUNDS: usize = 15;

fn nodes(module: &Module) -> usize {
    module.functions().map(|(_, function)| function.dag().node_count()).sum()
}

/// By stage, its name and the nanoseconds of processor time that it took for each node.
type Stages = Vec<(&'static str, f64)>;

fn stages<T: Target>(selector: &mut impl Grammar<T>, module: &Module) -> Stages {
    let (mut totals, mut last) = (Stages::new(), ThreadTime::now());
    let mut finished = |stage| {
        let taken = std::mem::replace(&mut last, ThreadTime::now()).elapsed().as_nanos() as f64;
        match totals.iter_mut().find(|total| total.0 == stage) {
            Some(total) => total.1 += taken,
            None => totals.push((stage, taken)),
        }
    };
    compile_in_stages(selector, module, &Options::default(), &mut finished).unwrap();
    totals.into_iter().map(|(stage, total)| (stage, total / nodes(module) as f64)).collect()
}

/// Each module's best stages. The modules take turns, so that all meet the same noise.
fn best_stages<T: Target>(selector: &mut impl Grammar<T>, modules: &[Module]) -> Vec<Stages> {
    let mut best = vec![Stages::new(); modules.len()];
    for _ in 0..ROUNDS {
        for (module, best) in modules.iter().zip(&mut best) {
            let mut times = stages(selector, module);
            times.iter_mut().zip(&*best).for_each(|(time, best)| time.1 = time.1.min(best.1));
            *best = times;
        }
    }
    best
}

fn measure<T: Target>(
    criterion: &mut Criterion,
    mut selector: impl Grammar<T>,
    modules: &[Module],
) {
    let mut group = criterion.benchmark_group(format!("backends/{}", T::NAME));
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    for (statements, module) in SIZES.into_iter().zip(modules) {
        group.throughput(Throughput::Elements(nodes(module) as u64));
        group.bench_function(BenchmarkId::from_parameter(statements), |bencher| {
            bencher.iter(|| compile(&mut selector, module, &Options::default()).unwrap());
        });
    }
    group.finish();
    let mut smaller = None;
    for (module, stages) in modules.iter().zip(best_stages(&mut selector, modules)) {
        let total: f64 = stages.iter().map(|stage| stage.1).sum();
        print!(
            "{}, {} nodes a function, ns a node:",
            T::NAME,
            nodes(module) / (module.functions().count() - 1)
        );
        stages.iter().for_each(|(stage, time)| print!(" {stage} {time:.0},"));
        let growth = smaller
            .replace(total)
            .map_or(String::new(), |before| format!(", {:.2}x", total / before));
        println!(" all {total:.0}{growth}");
    }
}

/// A function whose loops nest this deep, each with a product that could leave them all.
fn nest(depth: usize) -> Module {
    let heads = (0..depth)
        .map(|at| format!("h{at}: Set(s, Add(s, Mul(k, {}))) Jump(h{})\n", at + 3, at + 1));
    let tails = (0..depth)
        .rev()
        .map(|at| format!("t{}: Set(n, Sub(n, 1)) BranchGt(n, 0) -> h{at} else t{at}\n", at + 1));
    let [heads, tails] = [String::from_iter(heads), String::from_iter(tails)];
    let body = format!("var s: i32 {heads} h{depth}: Jump(t{depth}) {tails} t0: Return(s)");
    format!("burg_ir 1 function f(n: i32, k: i32) -> i32 {{ {body} }}").parse().unwrap()
}

fn print_growth_with_depth() {
    let depths = [100, 1000, 10_000];
    let times = best_stages(&mut burg_mips::Selector::default(), &depths.map(nest));
    for (depth, stages) in depths.iter().zip(times) {
        print!("mips, loops {depth} deep, ns a node:");
        stages.iter().for_each(|(stage, time)| print!(" {stage} {time:.0},"));
        println!(" all {:.0}", stages.iter().map(|stage| stage.1).sum::<f64>());
    }
}

fn main() {
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(8))
        .configure_from_args();
    let modules = SIZES.map(|statements| {
        let functions = STATEMENTS / statements;
        generate(
            1,
            &Shape { statements, functions, parameters: 4, variables: 16, ..Shape::bytes() },
        )
        .module
    });
    measure(&mut criterion, burg_mips::Selector::default(), &modules);
    measure(&mut criterion, burg_sparc::Selector::default(), &modules);
    print_growth_with_depth();
    criterion.final_summary();
}
