//! Our selector beside iburg's (`$IBURG`), burg's (`$BURG`) and ISLE's, on the same trees.

use burg::__private::{RuleId, SelectorInternals};
use burg::{Dag, Graph, Selector};
use burg_benches::peers::{Peer, Task};
use burg_benches::race::{Contender, Times};
use burg_benches::workload::{as_trees, forests};
use burg_benches::{Acting, ActingOp, Code, GRAMMAR, Risc, RiscOp, greedy};
use std::cell::RefCell;
use std::error::Error;
use std::hint::black_box;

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
            let task = Task { grammar: GRAMMAR, dag: &dag, roots: &roots, name: RiscOp::name };
            let mut peer = Peer::start(&generator, options, &task)?;
            assert_eq!(peer.cost()?, cost, "{name} finds covers of the same cost");
            peers.push((name, RefCell::new(peer)));
        }
    }

    let nodes = dag.node_count();
    let label = |name, dag| {
        let mut selector = Risc::new();
        Contender::new(name, Dag::node_count(dag), move || {
            burg_benches::label(&mut selector, black_box(dag)).expect("the trees are in order");
        })
    };
    let cover = |name, nodes, inputs: Vec<_>| {
        let (mut selector, mut rules) = (Risc::new(), Vec::new());
        Contender::new(name, nodes, move || {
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
    let mut contenders = vec![
        label("label", &dag),
        cover("cover", nodes, vec![(&dag, &roots)]),
        label("label, ten times the input", &large),
        cover("cover, ten times the input", 10 * nodes, vec![(&large, &large_roots)]),
        cover("cover, one forest a call", nodes, apart.iter().map(|it| (&it.0, &it.1)).collect()),
        Contender::new("cover and run actions", nodes, || {
            code.0.clear();
            black_box(selector.select(&acting, &acting_roots, &mut code).expect("a cover").cost());
        }),
        Contender::new("ISLE cover", nodes, || greedy::cover(black_box(&dag), &roots, &mut rules)),
    ];
    for (name, peer) in &peers {
        for (work, cover) in [("label", false), ("cover", true)] {
            let pass = move || peer.borrow_mut().time(cover).expect("the peer answers");
            contenders.push(Contender::self_timed(format!("{name} {work}"), nodes, pass));
        }
    }
    let times = Times::of(contenders);

    let selector = Risc::new();
    let rule_cost = |&rule: &u16| {
        let mut productions = selector.tables().productions.iter();
        productions.find(|it| it.rule == Some(RuleId(rule))).map_or(0, |it| u64::from(it.cost))
    };
    print!("{nodes} nodes in {} forests, ns a node:\n{times}", all.len());
    println!("cost of the covers: {cost}; of ISLE's: {}", rules.iter().map(rule_cost).sum::<u64>());
    let ratio = |peer: &str, work: &str| times.ratio(&format!("{peer} {work}"), work);
    let [label, cover] =
        ["label", "cover"].map(|work| [ratio("iburg", work), ratio("burg", work)].join(" "));
    println!("times as fast as iburg and as burg:\nlabel {label} cover {cover}");
    Ok(())
}
