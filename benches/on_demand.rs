//! States that are built on demand, beside static tables and iburg (`$IBURG`).
//!
//! One grammar has drifting costs, and runs on the same trees as the tables. If `$LARGE_GRAMMAR`
//! named an lburg file for the build, that runs too, on random trees.

use burg::{Actions, Dag, Graph, NodeId, Operator};
use burg_benches::peers::{Peer, Task};
use burg_benches::race::{Contender, Times};
use burg_benches::workload::{as_trees, forests};
use burg_benches::{GRAMMAR, Risc, RiscOp};
use std::cell::RefCell;
use std::error::Error;
use std::hint::black_box;
use std::rc::Rc;

include!(concat!(env!("OUT_DIR"), "/drifting.rs"));
#[cfg(large_grammar)]
include!(concat!(env!("OUT_DIR"), "/large.rs"));

/// One grammar's trees, which last as long as the benchmark.
fn task<O: Operator>(
    grammar: &'static str,
    name: fn(O) -> &'static str,
    trees: (Dag<O>, Vec<NodeId>),
) -> Task<'static, O> {
    let (dag, roots) = &*Box::leak(Box::new(trees));
    Task { grammar, dag, roots, name }
}

/// Labelling with a selector that has seen the trees, and with a new one; and covering.
fn ours<S>(title: &str, task: &Task<'static, S::Op>) -> Vec<Contender<'static>>
where
    S: Actions<()> + Default + 'static,
{
    let &Task { dag, roots, .. } = task;
    let label = move |selector: &mut S| {
        burg_benches::label(selector, black_box(dag)).expect("trees are in order")
    };
    let (mut labeller, mut coverer, mut rules) = (S::default(), S::default(), Vec::new());
    let nodes = dag.node_count();
    vec![
        Contender::new(format!("{title}: label"), nodes, move || label(&mut labeller)),
        Contender::new(format!("{title}: label, starting cold"), nodes, move || {
            label(&mut S::default())
        }),
        Contender::new(format!("{title}: cover"), nodes, move || {
            let selection = coverer.cover(black_box(dag), roots, &()).expect("a cover");
            rules.clear();
            rules.extend(selection.steps().map(|(_, rule)| rule as u16));
            black_box(&rules);
        }),
    ]
}

/// Ours, and iburg's if `$IBURG` is set.
fn both<S>(
    title: &str,
    task: &Task<'static, S::Op>,
) -> Result<Vec<Contender<'static>>, Box<dyn Error>>
where
    S: Actions<()> + Default + 'static,
{
    let mut contenders = ours::<S>(title, task);
    let Some(generator) = std::env::var_os("IBURG") else { return Ok(contenders) };
    let mut peer = Peer::start(&generator, &[], task)?;
    let cost = S::default().cover(task.dag, task.roots, &())?.cost();
    assert_eq!(peer.cost()?, cost, "iburg finds covers of the same cost");
    let peer = Rc::new(RefCell::new(peer));
    for (work, cover) in [("label", false), ("cover", true)] {
        let peer = Rc::clone(&peer);
        let pass = move || peer.borrow_mut().time(cover).expect("iburg answers");
        contenders.push(Contender::self_timed(
            format!("{title}: iburg {work}"),
            task.dag.node_count(),
            pass,
        ));
    }
    Ok(contenders)
}

/// The large grammar as iburg can have it, with fixed costs; and then with its guards and ranges.
#[cfg(large_grammar)]
fn large() -> Result<Vec<Contender<'static>>, Box<dyn Error>> {
    use burg::__private::SelectorInternals;
    use burg_benches::workload::{forests_named, random_trees};
    assert_eq!(Large::STATES, None, "$LARGE_GRAMMAR is small enough for tables");
    let text = random_trees(Large::new().tables());
    let trees = as_trees(&forests_named(&text, LargeOp::ALL.iter().map(|&op| (op.name(), op))));
    let grammar = include_str!(concat!(env!("OUT_DIR"), "/large.brg"));
    let mut contenders = both::<Large>("large", &task(grammar, LargeOp::name, trees))?;

    let operators = GuardedOp::ALL.iter().map(|&op| (op.name(), op));
    let ((dag, _), mut selector) = (as_trees(&forests_named(&text, operators)), Guarded::new());
    contenders.push(Contender::new("large with guards: label", dag.node_count(), move || {
        burg_benches::label(&mut selector, black_box(&dag)).expect("trees are in order");
    }));
    Ok(contenders)
}

#[cfg(not(large_grammar))]
fn large() -> Result<Vec<Contender<'static>>, Box<dyn Error>> {
    Ok(Vec::new())
}

fn main() -> Result<(), Box<dyn Error>> {
    assert!(Risc::STATES.is_some() && Drifting::STATES.is_none());
    let tables = task(GRAMMAR, RiscOp::name, as_trees(&forests(RiscOp::ALL, RiscOp::name)));
    let grammar = include_str!(concat!(env!("OUT_DIR"), "/drifting.brg"));
    let drifting =
        task(grammar, DriftingOp::name, as_trees(&forests(DriftingOp::ALL, DriftingOp::name)));

    let mut contenders = ours::<Risc>("tables", &tables);
    contenders.extend(both::<Drifting>("drifting", &drifting)?);
    contenders.extend(large()?);
    let times = Times::of(contenders);
    print!("ns a node:\n{times}");
    for title in ["drifting", "large"] {
        let label = format!("{title}: label");
        let to_tables = times.ratio(&label, "tables: label");
        let to_iburg = times.ratio(&format!("{title}: iburg label"), &label);
        println!(
            "{title}: {to_tables} times the time of tables, {to_iburg} times as fast as iburg"
        );
    }
    Ok(())
}
