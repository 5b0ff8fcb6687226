//! Selectors and proofs, judged by exhaustive search on seeded random grammars.

mod drifting;

use burg::__private::OperatorId;
use burg::{Dag, Graph, NodeId, Operator, Selector};
use burg_grammar::{Context, Dynamic, DynamicOp, Grammar, Lint};
use burg_testkit::cases;
use burg_testkit::exhaustive::{Derivations, Item};
use burg_testkit::grammars::{Node, OPERATORS, PAYLOADS, RandomGrammar};
use fastrand::Rng;

const INPUTS: usize = 60;
const LARGEST: usize = 9;

/// Calls `test` on each grammar, and returns how many were proved, refuted and unproved.
fn for_each_grammar(mut test: impl FnMut(&mut Rng, &RandomGrammar, &Grammar)) -> [u64; 3] {
    let mut verdicts = [0; 3];
    for seed in 0..cases(250) {
        let mut rng = Rng::with_seed(seed);
        let mut random = RandomGrammar::new(&mut rng);
        if seed % 2 == 1 {
            random.add_conditions(&mut rng);
        }
        if seed % 9 == 0 {
            random.add_drift(&mut rng);
        }
        let grammar = Grammar::parse(&random.text());
        let run = std::panic::AssertUnwindSafe(|| {
            assert!(!grammar.has_errors(), "{}", grammar.diagnostics[0]);
            test(&mut rng, &random, &grammar);
        });
        assert!(std::panic::catch_unwind(run).is_ok(), "seed {seed}:\n{}", random.text());
        verdicts[grammar.dag_optimal.holds().map_or(2, |holds| usize::from(!holds))] += 1;
    }
    assert!(
        verdicts[..2].iter().all(|&count| count > cases(250) / 10),
        "a narrow sample: {verdicts:?}"
    );
    verdicts
}

fn dag(grammar: &Grammar, nodes: &[Node]) -> Dag<DynamicOp> {
    let mut dag = Dag::new();
    for (op, payload, operands) in nodes {
        let operands: Vec<_> = operands.iter().map(|&at| NodeId(at as u32)).collect();
        dag.push_with(grammar.model.op(OperatorId::new(*op)), *payload, &operands).unwrap();
    }
    dag
}

fn roots(goals: &[Item]) -> Vec<(NodeId, u16)> {
    goals.iter().map(|&(node, goal)| (NodeId(node as u32), goal as u16)).collect()
}

/// An input, with guard outcomes drawn from `salt`.
struct Input<'a> {
    random: &'a RandomGrammar,
    nodes: Vec<Node>,
    goals: Vec<Item>,
    salt: u64,
}

impl<'a> Input<'a> {
    fn new(rng: &mut Rng, random: &'a RandomGrammar, sharing: f32) -> Self {
        loop {
            let mut nodes = Vec::new();
            let depth = rng.u32(1..=3);
            let root = random.grow(rng, &mut nodes, depth, sharing);
            let mut goals = vec![(root, rng.usize(..random.nonterminals) * rng.usize(..2))];
            while rng.f32() < sharing * 1.5 {
                goals.push((rng.usize(..nodes.len()), rng.usize(..random.nonterminals)));
            }
            if rng.bool() {
                goals.sort_unstable();
            }
            if nodes.len() <= LARGEST {
                return Self { random, nodes, goals, salt: rng.u64(..) };
            }
        }
    }

    fn holds(&self, rule: usize, node: usize) -> bool {
        Rng::with_seed(self.salt ^ self.random.rules[rule].guard.unwrap() << 8 ^ node as u64).bool()
    }

    fn context<'b>(&'b self, selector: &Dynamic<'b>) -> Context<'b> {
        let cost = |rule: usize| self.random.rules[rule].cost;
        selector
            .context()
            .with_guards(move |rule, node| self.holds(rule, node.index()).then(|| cost(rule)))
    }

    fn derivations(&self) -> Derivations<'_> {
        Derivations::new(self.random, &self.nodes, &self.goals, |rule, node| self.holds(rule, node))
    }

    fn is_possible(&self) -> bool {
        (0..self.nodes.len()).all(|at| !self.random.excludes(&self.nodes, at))
    }

    /// Checks that each step applies, after what it needs, and that the steps add up.
    fn validate(&self, cover: &burg::Cover) {
        let (derivations, mut done, mut cost) = (self.derivations(), Vec::new(), 0);
        for step in &cover.steps {
            let item = (step.node.index(), self.random.rules[step.rule].nonterminal);
            let is_this = |(rule, needs): &(usize, Vec<Item>)| {
                *rule == step.rule
                    && needs.iter().all(|need| done.contains(need))
                    && needs.iter().map(|need| need.0).eq(step.operands.iter().map(|it| it.index()))
            };
            assert!(derivations.of(item).iter().any(is_this) && !done.contains(&item), "{step:?}");
            done.push(item);
            cost += u64::from(self.random.rules[step.rule].cost);
        }
        assert!(self.goals.iter().all(|goal| done.contains(goal)));
        assert_eq!(cost, cover.cost);
    }
}

#[test]
fn the_automaton_dynamic_programming_and_exhaustive_search_agree_on_trees() {
    let mut covered = 0;
    for_each_grammar(|rng, random, grammar| {
        for _ in 0..INPUTS {
            let input = Input::new(rng, random, 0.0);
            let (dag, best) =
                (dag(grammar, &input.nodes), input.derivations().cheapest(&input.goals));
            grammar.with_selector(|selector| {
                let context = input.context(selector);
                let selection = selector.cover(&dag, &roots(&input.goals), &context);
                assert_eq!(selection.as_ref().ok().map(|it| it.cost()), best, "{:?}", input.nodes);
                let Ok(mut selection) = selection else { return };
                assert_eq!(selection.tree_cost(&context), best);
                assert!(selection.is_optimal());
                input.validate(&selection.to_cover());
                covered += 1;
            });
        }
    });
    assert!(covered > cases(250) * INPUTS as u64 / 2);
}

#[test]
fn no_proved_grammar_or_cover_is_beaten_and_the_exact_search_finds_the_best() {
    let (mut proved, mut beaten) = (0, 0);
    let verdicts = for_each_grammar(|rng, random, grammar| {
        grammar.with_selector(|selector| {
            for _ in 0..INPUTS {
                let input = Input::new(rng, random, 0.4);
                let (dag, best) =
                    (dag(grammar, &input.nodes), input.derivations().cheapest(&input.goals));
                let context = selector.context().with_guards(|rule, node| {
                    input.holds(rule, node.index()).then(|| random.rules[rule].cost)
                });
                let Ok(selection) = selector.cover(&dag, &roots(&input.goals), &context) else {
                    assert_eq!(best, None);
                    continue;
                };
                let cover = selection.to_cover();
                input.validate(&cover);
                if grammar.dag_optimal.holds() == Some(true) && input.is_possible() {
                    assert!(cover.optimal);
                    proved += 1;
                }
                assert!(
                    !cover.optimal || Some(cover.cost) == best,
                    "{:?} {:?}",
                    input.nodes,
                    input.goals
                );
                beaten += u64::from(Some(cover.cost) != best);
                let selection = selection.exact(u64::MAX, &context).left_to_right();
                let exact = selection.to_cover();
                input.validate(&exact);
                assert_eq!((Some(exact.cost), exact.optimal), (best, true));
                selection.reduce(&mut { context }).unwrap();
            }
        });
    });
    println!(
        "proved, refuted, unproved: {verdicts:?}; {proved} proved DAGs, {beaten} others beaten"
    );
    assert!(proved > cases(250) * 10 && beaten > cases(250) / 4);
}

/// A violation that `#[one_use]` excuses shows only with few nodes and just the right roots, so this
/// tries each small tree with every pair of goals.
#[test]
fn no_second_root_beats_a_grammar_that_is_proved_thanks_to_one_use() {
    let mut thanks_to_one_use = 0;
    for_each_grammar(|rng, random, grammar| {
        let mut unmarked = random.clone();
        unmarked.rules.iter_mut().for_each(|rule| rule.used_once.clear());
        let is_proved = |grammar: &Grammar| grammar.dag_optimal.holds() == Some(true);
        if !is_proved(grammar) || is_proved(&Grammar::parse(&unmarked.text())) {
            return;
        }
        thanks_to_one_use += 1;
        for _ in 0..INPUTS {
            let mut input = Input::new(rng, random, 0.1);
            let (dag, first) = (dag(grammar, &input.nodes), input.goals[0]);
            let items = (0..input.nodes.len())
                .flat_map(|at| (0..random.nonterminals).map(move |it| (at, it)));
            for second in items.filter(|_| input.is_possible()).collect::<Vec<_>>() {
                input.goals = vec![first, second];
                let cost = grammar.with_selector(|selector| {
                    let context = input.context(selector);
                    selector.cover(&dag, &roots(&input.goals), &context).ok().map(|it| it.cost())
                });
                assert_eq!(
                    cost,
                    input.derivations().cheapest(&input.goals),
                    "{:?} {:?}",
                    input.nodes,
                    input.goals
                );
            }
        }
    });
    println!("{thanks_to_one_use} grammars");
    assert!(thanks_to_one_use > cases(250) / 100, "{thanks_to_one_use}");
}

/// `Add` and `Mul` as one operator with a field. `None` if a rule mixes them with others.
fn with_fields(text: &str) -> Option<String> {
    let declared = "#[commutative] Add(v, v) -> v;\n#[commutative] Mul(v, v) -> v;";
    let mut text = text
        .contains(declared)
        .then(|| text.replace(declared, "#[commutative] Binary<kind: Kind>(v, v) -> v;"))?;
    for (plain, field) in
        [("Add | Mul", "_"), ("Mul | Add", "Both"), ("Add", "Kind::Add"), ("Mul", "Kind::Mul")]
    {
        text = text.replace(&format!("({plain})("), &format!("Binary({field}, "));
    }
    let is_mixed = ["| Add", "| Mul", "Add |", "Mul |"].iter().any(|it| text.contains(it));
    (!is_mixed).then(|| text + "enum Kind { Add, Mul } family Both { Kind::Add, Kind::Mul }")
}

#[test]
fn fields_are_judged_as_exactly_as_operators() {
    let mut compared = 0;
    for_each_grammar(|rng, random, plain| {
        let Some(grammar) = with_fields(&random.text()).map(|text| Grammar::parse(&text)) else {
            return;
        };
        assert_eq!(
            (grammar.has_errors(), grammar.complete.holds()),
            (false, plain.complete.holds())
        );
        compared += 1;
        for _ in 0..INPUTS / 4 {
            let input = Input::new(rng, random, 0.4);
            let (dag, best) =
                (dag(&grammar, &input.nodes), input.derivations().cheapest(&input.goals));
            let cost = grammar.with_selector(|selector| {
                let context = input.context(selector);
                selector.cover(&dag, &roots(&input.goals), &context).ok().map(|it| it.cost())
            });
            let is_proved = grammar.dag_optimal.holds() == Some(true) && input.is_possible();
            assert!(cost.is_some() == best.is_some() && (cost == best || !is_proved));
        }
    });
    assert!(compared > cases(250) / 10, "{compared}");
}

#[test]
fn every_witness_is_really_cheaper() {
    let mut witnesses = 0;
    for_each_grammar(|_, random, grammar| {
        assert_eq!(grammar.conflicts.is_empty(), grammar.dag_optimal.holds() != Some(false));
        let is_decided = grammar.dag_optimal.holds().is_some();
        // With conditions, the proof can fail where no DAG that exists shows it.
        let has_conditions = random.rules.iter().any(|rule| rule.has_conditions());
        let is_too_large = grammar.dag_optimal.to_string().contains("million steps");
        assert!(
            is_decided || is_too_large || has_conditions || grammar.states().is_none(),
            "{}",
            grammar.dag_optimal
        );
        for conflict in &grammar.conflicts {
            let dag = &conflict.dag;
            let node = |at| {
                (dag.op(at).index(), dag.payload(at), dag.operands(at).map(NodeId::index).collect())
            };
            let nodes: Vec<Node> = dag.nodes().map(node).collect();
            assert!((0..nodes.len()).all(|at| !random.excludes(&nodes, at)));
            let goals: Vec<Item> =
                conflict.goals.iter().map(|it| (it.0.index(), it.1.into())).collect();
            let holds =
                |rule, node: usize| conflict.guards.contains(&(NodeId(node as u32), rule, true));
            let best = Derivations::new(random, &nodes, &goals, holds).cheapest(&goals);
            let chosen = grammar.with_selector(|selector| {
                let price =
                    |rule, node: NodeId| holds(rule, node.index()).then(|| random.rules[rule].cost);
                let context = selector.context().with_guards(price);
                selector.cover(dag, &conflict.goals, &context).unwrap().cost()
            });
            assert_eq!((chosen, best), (conflict.chosen.cost, Some(conflict.best.cost)));
            assert!(conflict.best.cost < chosen);
            witnesses += 1;
        }
    });
    println!("{witnesses} witnesses");
}

#[test]
fn shuffling_the_rules_changes_no_verdict_and_no_cost() {
    for_each_grammar(|rng, random, grammar| {
        let mut shuffled = random.clone();
        rng.shuffle(&mut shuffled.rules);
        let other = Grammar::parse(&shuffled.text());
        let summary = |it: &Grammar| {
            let mut costs: Vec<_> =
                it.conflicts.iter().map(|it| (it.chosen.cost, it.best.cost)).collect();
            costs.sort_unstable();
            (it.dag_optimal.holds(), it.complete.clone(), it.states(), costs)
        };
        assert_eq!(summary(grammar), summary(&other));
        let input = Input::new(rng, random, 0.4);
        let cost = |grammar: &Grammar, random| {
            let input =
                Input { random, nodes: input.nodes.clone(), goals: input.goals.clone(), ..input };
            grammar.with_selector(|selector| {
                let (dag, context) = (dag(grammar, &input.nodes), input.context(selector));
                selector.cover(&dag, &roots(&input.goals), &context).map(|it| it.cost()).ok()
            })
        };
        assert_eq!(cost(grammar, random), cost(&other, &shuffled));
    });
}

/// Every tree of up to four nodes that `never` allows, by size, with operands before users.
fn small_trees(random: &RandomGrammar) -> Vec<Vec<Vec<Node>>> {
    let mut by_size: Vec<Vec<Vec<Node>>> = vec![Vec::new()];
    for size in 1..=4 {
        let mut trees = Vec::new();
        for (op, &(_, arity)) in OPERATORS[..random.operators].iter().enumerate() {
            let mut partial = vec![(Vec::new(), Vec::new())];
            for _ in 0..arity {
                let extend = |(nodes, roots): (Vec<Node>, Vec<usize>)| {
                    let fits = by_size.iter().take(size - nodes.len()).flatten();
                    fits.map(move |tree| {
                        let shift = |it: &Node| {
                            (it.0, it.1, it.2.iter().map(|at| at + nodes.len()).collect())
                        };
                        let all: Vec<Node> =
                            nodes.iter().cloned().chain(tree.iter().map(shift)).collect();
                        let last = all.len() - 1;
                        (all, [&roots[..], &[last]].concat())
                    })
                };
                partial = partial.into_iter().flat_map(extend).collect();
            }
            for (nodes, operands) in partial.into_iter().filter(|it| it.0.len() + 1 == size) {
                let payloads = PAYLOADS.take(if op == 0 { usize::MAX } else { 1 });
                trees.extend(payloads.map(|k| [&nodes[..], &[(op, k, operands.clone())]].concat()));
            }
        }
        trees.retain(|tree| !random.excludes(tree, size - 1));
        by_size.push(trees);
    }
    by_size
}

#[test]
fn completeness_is_right_and_shows_a_smallest_uncovered_tree() {
    let mut verdicts = [0, 0];
    for_each_grammar(|_, random, grammar| {
        // Any tree can be part of an input in which no guard and no condition holds.
        let mut certain = random.clone();
        certain.rules.retain(|rule| !rule.has_conditions());
        let is_uncovered = |tree: &Vec<Node>| {
            let goals = [(tree.len() - 1, 0)];
            Derivations::new(&certain, tree, &goals, |_, _| false).cheapest(&goals).is_none()
        };
        let smallest = small_trees(random).iter().position(|trees| trees.iter().any(is_uncovered));
        let shown = grammar.complete.reason().map(|tree| tree.matches(char::is_uppercase).count());
        assert_eq!(shown.filter(|&size| size <= 4), smallest, "{}", grammar.complete);
        verdicts[usize::from(grammar.complete.holds().unwrap())] += 1;
    });
    assert!(verdicts.iter().all(|&count| count > cases(250) / 10), "{verdicts:?}");
}

#[test]
fn a_rule_has_a_sample_unless_it_is_reported_unused() {
    for_each_grammar(|_, random, grammar| {
        let unused = grammar.diagnostics.iter().filter(|it| it.lint == Some(Lint::NeverChosen));
        let unused: Vec<usize> = unused.map(|it| it.place.line()).collect();
        let is_plain = random.rules.iter().all(|it| it.guard.is_none() && !it.has_conditions());
        if !is_plain || grammar.dag_optimal.holds() != Some(true) {
            return;
        }
        let samples = grammar.with_selector(|selector| selector.samples(&selector.context()));
        for (index, rule) in grammar.model.rules.iter().enumerate() {
            let line = rule.syntax.place.line();
            let is_reported = grammar.diagnostics.iter().any(|it| it.place.line() == line);
            let has_sample = samples.iter().any(|sample| sample.rule == index);
            assert!(
                if has_sample { !unused.contains(&line) } else { is_reported },
                "{}",
                rule.text
            );
        }
    });
}
