//! Ershov's and Aho and Johnson's code, judged by exhaustive search and by running it.

#[path = "registers/allocation.rs"]
mod allocation;
#[path = "registers/ershov.rs"]
mod ershov;
#[path = "registers/grammars.rs"]
mod grammars;
#[path = "registers/order.rs"]
mod order;

#[allow(dead_code, reason = "only the report is tested, not `main`")]
#[path = "../examples/papers.rs"]
mod papers;

#[test]
fn the_example_prints_the_papers_figures() {
    let report = papers::report().unwrap();
    let lines: Vec<_> =
        report.lines().map(|it| it.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    for figures in [
        "(a-b)+e*(c+d) 3 11 9 11",
        "((a-b)+e*(c+d))+f 3 13 11 15",
        "a/(b+c)-d*(e+f) 3 13 11 13",
        "a+b*(c*(d+e)) 2 9 9 9",
        "(-a+*p)*((b-*q)/(-c+*r)) 3 20 16 20",
        "(a-b)+c*(d/e): c = [8, 8, 7]",
        "a/(b+c)-d*(e+f): c = [11, 11, 10]",
        "fewest 1 2 2 3 3 4 4 5",
        "usual 2 3 4 5 6 7 8 9",
    ] {
        assert!(lines.iter().any(|line| line == figures), "no `{figures}` in\n{report}");
    }
}

/// Runs `test` where recursion on a large input would overflow.
fn on_a_small_stack(test: fn()) {
    std::thread::Builder::new().stack_size(128 << 10).spawn(test).unwrap().join().unwrap();
}
