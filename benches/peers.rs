//! Our selector beside iburg's (`$IBURG`), burg's (`$BURG`) and ISLE's, on the same trees.
//!
//! The peers are other processes, which criterion cannot time. So all contenders take turns, and
//! each one's best pass counts: noise on the machine then hits them alike.

use burg::{Graph, Selector};
use burg_benches::peers::Peer;
use burg_benches::workload::{as_trees, forests};
use burg_benches::{Acting, ActingOp, Code, Risc, RiscOp, greedy};
use std::cell::RefCell;
use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};

const TURNS: usize = 60;
const PASSES: usize = 4;

type Pass<'a> = Box<dyn FnMut() -> Duration + 'a>;

fn timed<'a>(mut pass: impl FnMut() + 'a) -> Pass<'a> {
    Box::new(move || {
        let start = Instant::now();
        pass();
        start.elapsed()
    })
}

fn main() -> Result<(), Box<dyn Error>> {
    let all = forests(RiscOp::ALL, RiscOp::name);
    let (dag, roots) = as_trees(&all);
    let (large, large_roots) = as_trees(all.iter().cycle().take(all.len() * 10));
    let apart: Vec<_> = all.iter().map(|forest| as_trees([forest])).collect();
    let (acting, acting_roots) = as_trees(&forests(ActingOp::ALL, ActingOp::name));
    let cost = Risc::new().cover(&dag, &roots, &())?.cost();

    let mut peers = Vec::new();
    for (name, variable, options) in [("iburg", "IBURG", &[][..]), ("burg", "BURG", &["-T"])] {
        if let Some(generator) = std::env::var_os(variable) {
            let mut peer = Peer::start(&generator, options, (&dag, &roots))?;
            assert_eq!(peer.cost()?, cost, "{name} finds covers of the same cost");
            peers.push((name, RefCell::new(peer)));
        }
    }

    let label = |dag| {
        let mut selector = Risc::new();
        timed(move || selector.label(black_box(dag), &()).expect("the trees are in order"))
    };
    let cover = |inputs: Vec<_>| {
        let (mut selector, mut rules) = (Risc::new(), Vec::new());
        timed(move || {
            rules.clear();
            for &(dag, roots) in &inputs {
                let roots: &Vec<_> = roots;
                let selection = selector.cover(black_box(dag), roots, &()).expect("a cover");
                rules.extend(selection.steps().map(|(_, rule)| rule as u16));
            }
            black_box(&rules);
        })
    };
    let (mut selector, mut code, mut rules) = (Acting::new(), Code::default(), Vec::new());
    let act = timed(|| {
        code.0.clear();
        black_box(selector.select(&acting, &acting_roots, &mut code).expect("a cover").cost());
    });
    let mut contenders = vec![
        ("label".to_owned(), 1, label(&dag)),
        ("cover".to_owned(), 1, cover(vec![(&dag, &roots)])),
        ("label, ten times the input".to_owned(), 10, label(&large)),
        ("cover, ten times the input".to_owned(), 10, cover(vec![(&large, &large_roots)])),
        (
            "cover, one forest a call".to_owned(),
            1,
            cover(apart.iter().map(|it| (&it.0, &it.1)).collect()),
        ),
        ("cover and run actions".to_owned(), 1, act),
        ("ISLE cover".to_owned(), 1, timed(|| greedy::cover(black_box(&dag), &roots, &mut rules))),
    ];
    for (name, peer) in &peers {
        for (work, cover) in [("label", false), ("cover", true)] {
            let pass = move || peer.borrow_mut().time(cover).expect("the peer answers");
            contenders.push((format!("{name} {work}"), 1, Box::new(pass)));
        }
    }
    let times = race(contenders, dag.node_count());

    let selector = Risc::new();
    let rule_cost = |&rule: &u16| {
        let mut productions = selector.tables().productions.iter();
        productions.find(|it| it.rule == Some(rule)).map_or(0, |it| u64::from(it.cost))
    };
    println!("{} nodes in {} forests, ns a node:", dag.node_count(), all.len());
    times.iter().for_each(|(name, time)| println!("  {name:28} {time:6.2}"));
    println!("cost of the covers: {cost}; of ISLE's: {}", rules.iter().map(rule_cost).sum::<u64>());
    let time = |name: &str| times.iter().find(|it| it.0 == name).map(|it| it.1);
    let ratio = |peer: &str, work: &str| {
        let both = time(&format!("{peer} {work}")).zip(time(work));
        both.map_or("-".to_owned(), |(theirs, ours)| format!("{:.2}", theirs / ours))
    };
    let [label, cover] =
        ["label", "cover"].map(|work| [ratio("iburg", work), ratio("burg", work)].join(" "));
    println!("times as fast as iburg and as burg:\nlabel {label} cover {cover}");
    Ok(())
}

/// Each contender's best time in nanoseconds a node, given how many times the input it takes.
fn race(mut contenders: Vec<(String, usize, Pass)>, nodes: usize) -> Vec<(String, f64)> {
    let mut best = vec![Duration::MAX; contenders.len()];
    for _ in 0..TURNS {
        for ((_, _, pass), best) in contenders.iter_mut().zip(&mut best) {
            *best = (0..PASSES).map(|_| pass()).fold(*best, Duration::min);
        }
    }
    let per_node = |((name, scale, _), best): (_, Duration)| {
        let scale: usize = scale;
        (name, best.as_secs_f64() * 1e9 / (nodes * scale) as f64)
    };
    contenders.into_iter().zip(best).map(per_node).collect()
}
