//! Grammars without an exact automaton, on inputs that are deep enough for their costs to drift.

use crate::{Input, dag, roots};
use burg::{Dag, NodeId, Selector};
use burg_grammar::{Context, Dynamic, DynamicOp, Grammar};
use burg_testkit::cases;
use burg_testkit::grammars::{Node, OPERATORS, PAYLOADS, RandomGrammar};
use fastrand::Rng;

const INPUTS: usize = 30;

fn drifting_grammars() -> impl Iterator<Item = (Rng, RandomGrammar)> {
    (0..cases(100)).map(|seed| {
        let mut rng = Rng::with_seed(seed);
        let mut random = RandomGrammar::new(&mut rng);
        if seed % 4 == 1 {
            random.add_conditions(&mut rng);
        }
        random.add_drift(&mut rng);
        (rng, random)
    })
}

/// A spine of up to 40 operators with small trees beside it. Runs of one operator let a gap grow
/// wide, and then shrink again.
fn deep_input<'a>(rng: &mut Rng, random: &'a RandomGrammar, sharing: f32) -> Input<'a> {
    let mut nodes: Vec<Node> = Vec::new();
    let (mut top, mut op) = (random.grow(rng, &mut nodes, 1, 0.0), rng.usize(2..random.operators));
    for _ in 0..rng.usize(..40) {
        if rng.u8(..6) == 0 {
            op = rng.usize(2..random.operators);
        }
        let mut operands = vec![top];
        for _ in 1..OPERATORS[op].1 {
            let (is_shared, depth) = (rng.f32() < sharing, rng.u32(..2));
            operands.push(match is_shared {
                true => rng.usize(..nodes.len()),
                false => random.grow(rng, &mut nodes, depth, 0.0),
            });
        }
        rng.shuffle(&mut operands);
        nodes.push((op, rng.i64(PAYLOADS), operands));
        top = nodes.len() - 1;
    }
    let mut goals = vec![(top, rng.usize(..random.nonterminals))];
    while rng.f32() < sharing * 2.0 {
        goals.push((rng.usize(..nodes.len()), rng.usize(..random.nonterminals)));
    }
    Input { random, nodes, goals, salt: rng.u64(..) }
}

type Outcome = Result<(u64, Vec<(NodeId, usize)>), String>;

/// The selector's cover, and the one that dynamic programming finds.
fn both_covers(
    selector: &mut Dynamic,
    dag: &Dag<DynamicOp>,
    roots: &[(NodeId, u16)],
    context: &Context,
) -> [Outcome; 2] {
    match selector.cover(dag, roots, context) {
        Err(error) => [Err(error.to_string()), Err(error.to_string())],
        Ok(selection) => {
            let own = (selection.cost(), selection.steps().collect());
            let again = selection.restrict(|_| true, context).unwrap();
            [Ok(own), Ok((again.cost(), again.steps().collect()))]
        }
    }
}

#[test]
fn states_built_on_demand_choose_what_dynamic_programming_does_whatever_is_cached() {
    let (mut grammars, mut covered) = (0, 0);
    for (mut rng, random) in drifting_grammars() {
        // Every other grammar has expressions for the costs of its guarded rules.
        let has_expressions = rng.bool();
        let text =
            random.text().replace("] if", if has_expressions { " + extra()] if" } else { "] if" });
        let grammar = Grammar::parse(&text);
        if grammar.states().is_some() {
            continue;
        }
        grammars += 1;
        let inputs: Vec<_> = (0..INPUTS).map(|_| deep_input(&mut rng, &random, 0.1)).collect();
        grammar.with_selector(|warm| {
            for input in inputs.iter().chain(&inputs) {
                let (dag, roots) = (dag(&grammar, &input.nodes), roots(&input.goals));
                let context = warm.context().with_guards(|rule, node| {
                    let extra = if has_expressions { node.0 % 3 } else { 0 };
                    input.holds(rule, node.index()).then(|| random.rules[rule].cost + extra)
                });
                let [own, expected] = both_covers(warm, &dag, &roots, &context);
                let [cold, _] = grammar.with_selector(|it| both_covers(it, &dag, &roots, &context));
                assert_eq!((&own, &cold), (&expected, &expected), "{text}");
                covered += u64::from(own.is_ok());
            }
        });
    }
    println!("{grammars} grammars, {covered} covers");
    assert!(grammars > cases(100) / 10 && covered > grammars * 20, "{grammars} {covered}");
}

#[test]
fn trimmed_states_lose_nothing_on_trees_and_no_dag_beats_their_proofs() {
    let (mut trimmed, mut proved) = (0, 0);
    for (mut rng, random) in drifting_grammars() {
        let grammar = Grammar::parse(&random.text());
        if !grammar.is_trimmed() {
            continue;
        }
        let is_proved = grammar.dag_optimal.holds() == Some(true);
        trimmed += 1;
        proved += u64::from(is_proved);
        // The selector's cost, and the least that a search of our own finds if it does not give up.
        let costs = |input: &Input| {
            let dag = dag(&grammar, &input.nodes);
            grammar.with_selector(|selector| {
                let context = input.context(selector);
                let selection = selector.cover(&dag, &roots(&input.goals), &context).ok()?;
                let cost = selection.cost();
                let searched =
                    selection.restrict(|_| true, &context).unwrap().exact(1 << 20, &context);
                Some((cost, searched.cost()))
            })
        };
        for _ in 0..INPUTS {
            let tree = deep_input(&mut rng, &random, 0.0);
            assert!(costs(&tree).is_none_or(|(cost, least)| cost == least), "{}", random.text());
            let (small, deep) =
                (Input::new(&mut rng, &random, 0.4), deep_input(&mut rng, &random, 0.2));
            if is_proved && small.is_possible() {
                let least = small.derivations().cheapest(&small.goals);
                assert_eq!(costs(&small).map(|costs| costs.0), least, "{}", random.text());
            }
            if is_proved && deep.is_possible() {
                assert!(
                    costs(&deep).is_none_or(|(cost, least)| cost <= least),
                    "{}",
                    random.text()
                );
            }
        }
    }
    println!("{trimmed} trimmed, {proved} of them proved");
    assert!(trimmed > cases(100) / 10 && proved > cases(100) / 50, "{trimmed} {proved}");
}

#[test]
fn a_graph_that_overflows_the_cache_and_those_after_it_get_their_covers() {
    let grammar = Grammar::parse(
        "G; operators { Leaf -> v; Neg(v) -> v; } start reg;
         reg = Leaf [1]; reg = Neg(reg) [weight()];",
    );
    let chain = |length: u32| {
        let mut dag = Dag::new();
        let leaf = dag.push(grammar.op("Leaf").unwrap(), &[]).unwrap();
        let top = (0..length)
            .fold(leaf, |below, _| dag.push(grammar.op("Neg").unwrap(), &[below]).unwrap());
        (dag, top)
    };
    let asked = std::cell::Cell::new(0);
    grammar.with_selector(|selector| {
        // Each node has a cost of its own, and so a state of its own.
        let context = selector.context().with_guards(|_, node| {
            asked.update(|count| count + 1);
            Some(node.0)
        });
        for length in [10, 100_000, 10, 20_000, 100_000] {
            let (dag, top) = chain(length);
            let cost = selector.cover(&dag, &[top], &context).unwrap().cost();
            assert_eq!(cost, 1 + (1..=u64::from(length)).sum::<u64>());
            assert_eq!(asked.take(), length, "each expression runs once");
        }
    });
}
