//! Machines at the edges of the model: addressing modes, limits, and inputs without a schedule.

use crate::machines::parse_tree;
use burg::{Dag, Graph, NodeId, Selector};
use burg_grammar::{DynamicOp, Grammar};

fn grammar(rules: &str) -> Grammar {
    let grammar = Grammar::parse(&format!(
        "Edge; operators {{ V -> w; U(w) -> w; L(w) -> w; B(w, w) -> w; }}
         start m; #[memory] m; #[register] a; m = V [0]; a = m [1]; m = a [1];\n{rules}"
    ));
    assert!(!grammar.has_errors(), "{:?}", grammar.diagnostics);
    grammar
}

/// The rules of the schedule, without those that only name a variable.
fn schedule(grammar: &Grammar, input: &Dag<DynamicOp>) -> Result<Vec<String>, String> {
    grammar.with_selector(|selector| {
        let (context, root) = (selector.context(), NodeId(input.node_count() as u32 - 1));
        let cover = selector.cover(input, &[root], &context).unwrap();
        let steps = cover.schedule(&context).map_err(|error| error.to_string())?.to_cover().steps;
        let texts = steps.iter().map(|step| step.text.split(" [").next().unwrap().to_owned());
        Ok(texts.filter(|text| text != "m = V").collect())
    })
}

#[test]
fn an_addressing_mode_keeps_its_register_until_its_user() {
    let rules = "#[register] x; at; x = m [1]; at = L(x) [0]; a = at [1]; a = B(at, a) [1];";
    let good = grammar(rules);
    assert_eq!(good.rtg.holds(), Some(true));
    let expected = ["x = m", "at = L(x)", "a = at", "x = m", "at = L(x)", "a = B(at, a)", "m = a"];
    assert_eq!(schedule(&good, &parse_tree(&good, "B(L(V), L(V))")).unwrap(), expected);

    let bad = grammar(&format!("{rules} x = U(a) [1];")).rtg.to_string();
    assert!(bad.contains("by the cycle x -> at -> a -> x -> at;"), "{bad}");
    assert!(bad.ends_with("deadlocks: B(L(U(V)), L(V)))"), "{bad}");
}

#[test]
fn a_rule_that_reads_one_register_twice_gives_way_or_is_an_error() {
    let rules = "a = U(a) [1]; a = B(a, a) [1];";
    let (alone, helped) = (grammar(rules), grammar(&format!("{rules} a = B(a, m) [5];")));
    assert_eq!((alone.rtg.holds(), helped.rtg.holds()), (Some(false), Some(false)));
    let tree = parse_tree(&alone, "U(B(V, V))");
    assert_eq!(schedule(&helped, &tree).unwrap(), ["a = m", "a = B(a, m)", "a = U(a)", "m = a"]);
    let message = schedule(&alone, &tree).unwrap_err();
    assert!(message.starts_with("node 2 has no schedule: the operands of `a = B(a, a) [1]`"));
}

#[test]
fn a_cycle_that_no_cheapest_cover_takes_has_no_tree() {
    let verdict = grammar("#[register] b; b = m [1]; a = B(a, b) [1]; b = a [9];").rtg;
    assert_eq!(verdict.holds(), Some(false));
    assert!(verdict.to_string().contains("no tree's cheapest cover deadlocks"), "{verdict}");
}

#[test]
fn a_tree_that_the_input_never_has_is_not_shown() {
    let rules = "#[register] b; b = m [1]; a = B(a, b) [1]; b = U(a) [1]; a = L(b) [1];";
    assert!(grammar(rules).rtg.to_string().ends_with(": B(L(V), U(V)))"));
    let verdict = grammar(&format!("{rules} never B(L, _);")).rtg.to_string();
    assert!(verdict.ends_with(": B(B(V, V), U(V)))"), "{verdict}");
}

#[test]
fn register_classes_and_more_than_64_registers_are_refused() {
    let many = |count| (1..count).map(|n| format!("#[register] r{n}; r{n} = m [1];")).collect();
    let samples: [(String, _); 3] = [
        ("#[registers] r; r = m [1];".into(), Some("`r` is a class of registers")),
        (many(65), Some("64")),
        (many(64), None),
    ];
    for (rules, refusal) in samples {
        let grammar = grammar(&rules);
        let error = schedule(&grammar, &parse_tree(&grammar, "V")).err();
        assert_eq!(
            (grammar.rtg.holds().is_none(), error.is_some()),
            (refusal.is_some(), refusal.is_some())
        );
        for message in error.as_deref().into_iter().chain(grammar.rtg.reason()) {
            assert!(message.contains(refusal.unwrap()), "{message}");
        }
    }
}

#[test]
fn sharing_without_a_way_through_memory_cannot_grow_without_bound() {
    let grammar = grammar("#[register] b; b = V [1]; b = B(b, m) [1]; m = U(b) [1];");
    let (leaf, pair, store) =
        (grammar.op("V").unwrap(), grammar.op("B").unwrap(), grammar.op("U").unwrap());
    let ladder = |levels| {
        let mut dag = Dag::new();
        let mut top = dag.push(leaf, &[]).unwrap();
        for _ in 0..levels {
            let stored = dag.push(store, &[top]).unwrap();
            top = dag.push(pair, &[top, stored]).unwrap();
        }
        dag.push(store, &[top]).unwrap();
        dag
    };
    assert_eq!(schedule(&grammar, &ladder(3)).unwrap().len(), 2 + 3 + 4 + 5);
    let message = schedule(&grammar, &ladder(5000)).unwrap_err();
    assert!(message.ends_with("add rules that store and reload them"), "{message}");
}
