//! Imported grammars, compiled as macros, against known costs.

use burg::{Actions, Dag, Operator};
use burg_benches::workload::{corpus_file, forests};
use burg_benches::{GRAMMAR, Risc, RiscOp};
use burg_grammar::{Forest, Grammar};

#[cfg(corpus)]
include!(concat!(env!("OUT_DIR"), "/cisc.rs"));

/// For each forest: its cost as trees, as a DAG, and at best.
fn costs<S: Actions<C>, C>(
    selector: &mut S,
    forests: &[Forest<S::Op>],
    context: &C,
) -> Vec<[u64; 3]> {
    let cost = |forest: &Forest<S::Op>| {
        let mut cover = selector.cover(&forest.dag, &forest.roots, context).unwrap();
        let (trees, linear) = (cover.tree_cost(context).unwrap(), cover.cost());
        let cover = cover.exact(1_000_000, context);
        assert!(cover.is_optimal());
        [trees, linear, cover.cost()]
    };
    forests.iter().map(cost).collect()
}

#[test]
fn an_imported_grammar_gives_the_costs_of_the_original() {
    let (grammar, imported) = (Grammar::parse(GRAMMAR), forests(RiscOp::ALL, RiscOp::name));
    let translate = |forest: &Forest<RiscOp>| {
        let mut dag = Dag::new();
        for node in forest.dag.nodes() {
            let op = grammar
                .model
                .op(burg::__private::OperatorId::new(burg::Graph::op(&forest.dag, node).index()));
            dag.push(op, &forest.dag.operands(node).collect::<Vec<_>>()).unwrap();
        }
        Forest { dag, roots: forest.roots.clone(), lines: Vec::new() }
    };
    let original: Vec<_> = imported.iter().map(translate).collect();
    let expected =
        grammar.with_selector(|selector| costs(selector, &original, &selector.context()));
    assert!(expected.len() > 20_000 && expected == costs(&mut Risc::new(), &imported, &()));
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs $CORPUS")]
fn needs_corpus_every_forest_has_its_known_cost() {
    let known = std::fs::read_to_string(corpus_file(&[".costs"]).expect("$CORPUS is set")).unwrap();
    let column = |line: &str| line.split_whitespace().map(|it| it.parse().unwrap()).collect();
    let known: Vec<Vec<u64>> = known.lines().map(column).collect();
    let risc = costs(&mut Risc::new(), &forests(RiscOp::ALL, RiscOp::name), &());
    assert!(risc.iter().copied().eq(known.iter().map(|it| [it[0], it[1], it[1]])));
    #[cfg(corpus)]
    {
        let cisc = costs(&mut Cisc::new(), &forests(CiscOp::ALL, CiscOp::name), &());
        assert!(cisc.iter().map(|it| [it[0], it[2]]).eq(known.iter().map(|it| [it[2], it[3]])));
        assert_eq!((Risc::DAG_OPTIMAL, Cisc::DAG_OPTIMAL), (Some(true), Some(false)));
    }
}
