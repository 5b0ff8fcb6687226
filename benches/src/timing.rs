//! Timing that holds up on a busy machine.

use cpu_time::ThreadTime;
use criterion::Bencher;
use std::hint::black_box;

/// Measures `routine` in the thread's CPU time, which other work on the machine disturbs little.
pub fn in_cpu_time<T>(bencher: &mut Bencher, mut routine: impl FnMut() -> T) {
    bencher.iter_custom(|iterations| {
        let start = ThreadTime::now();
        (0..iterations).for_each(|_| drop(black_box(routine())));
        start.elapsed()
    });
}

/// Prints the CPU time per element of a small and a large input, and the ratio of the two.
/// `run(0)` and `run(1)` take turns, so that both meet the same noise; each figure is a median.
/// A first argument on the command line picks the names that contain it.
pub fn print_growth<T>(name: &str, sizes: [usize; 2], mut run: impl FnMut(usize) -> T) {
    const ROUNDS: usize = 7;
    let filter = std::env::args().nth(1).filter(|argument| !argument.starts_with('-'));
    if filter.is_some_and(|filter| !name.contains(&filter)) {
        return;
    }
    let mut round = || {
        [0, 1].map(|input| {
            let (times, start) = (sizes[1] / sizes[input], ThreadTime::now());
            (0..times).for_each(|_| drop(black_box(run(input))));
            start.elapsed().as_nanos() as f64 / (times * sizes[input]) as f64
        })
    };
    let rounds = [(); ROUNDS].map(|()| round()).map(|[small, large]| [small, large, large / small]);
    let [small, large, ratio] = [0, 1, 2].map(|column| {
        let mut figures = rounds.map(|round| round[column]);
        figures.sort_by(f64::total_cmp);
        figures[ROUNDS / 2]
    });
    let [few, many] = sizes;
    println!("{name:32} {small:5.0} ns at {few}, {large:5.0} ns at {many}: {ratio:.2}x");
}
