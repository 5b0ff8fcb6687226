//! Random machines: every schedule is executed, and the optimal one is measured.

use crate::machines::{MAX_REGISTERS, Machine, all_trees, parse_tree, random_input};
use burg::{Dag, Graph, NodeId, Selector};
use burg_grammar::{Applied, DynamicOp, Grammar};
use burg_testkit::cases;
use fastrand::Rng;
use std::collections::HashMap;

#[derive(Clone, Copy)]
enum Order {
    Optimal,
    LeftFirst,
    RightFirst,
}

fn machine(rng: &mut Rng, tame: bool) -> (Machine, Grammar) {
    let machine = Machine::random(rng, tame);
    let grammar = Grammar::parse(&machine.text());
    assert!(!grammar.has_errors(), "{:?} in\n{}", grammar.diagnostics, machine.text());
    assert_eq!(grammar.rtg.holds(), Some(machine.meets_criterion()), "{}", machine.text());
    (machine, grammar)
}

/// Runs a schedule on the machine, which checks that each instruction finds its operands where it
/// reads them. Returns the costs of the cover and of what ran.
fn execute(machine: &Machine, grammar: &Grammar, dag: &Dag<DynamicOp>, order: Order) -> (u64, u64) {
    let root = NodeId(dag.node_count() as u32 - 1);
    let (mut registers, mut memory, mut spent) = ([None; MAX_REGISTERS], HashMap::new(), 0);
    let act = |Applied { rule, node, place, operands, .. }: Applied| {
        let rule = &machine.rules[rule];
        for (position, (location, address)) in rule.operands.iter().zip(operands).enumerate() {
            let wanted = rule.operator.map_or(node, |_| dag.operand(node, position));
            let found = location.map_or_else(|| memory.get(address).copied(), |at| registers[at]);
            assert_eq!(found, Some(wanted), "{rule:?} at {node} of {dag:?}\n{}", machine.text());
        }
        rule.clobber.into_iter().for_each(|register| registers[register] = None);
        match rule.result {
            Some(register) => registers[register] = Some(node),
            None => _ = memory.insert(i64::from(place), node),
        }
        spent += rule.cost;
        place.into()
    };
    let (cover, claimed, result) = grammar.with_selector(|selector| {
        let mut context = selector.context().with_actions(act);
        let cover = selector.cover(dag, &[root], &context).unwrap();
        let cost = cover.cost();
        let schedule = match order {
            Order::Optimal => cover.schedule(&context),
            Order::LeftFirst => cover.schedule_left_first(&context),
            Order::RightFirst => cover.schedule_right_first(&context),
        };
        let Ok(schedule) = schedule else { return (cost, None, None) };
        let reduced = schedule.reduce(&mut context).unwrap();
        (cost, Some(reduced.cost()), reduced.value(root, grammar.goal("m").unwrap()).copied())
    });
    assert_eq!(claimed.unwrap_or(0), spent);
    assert!(result.is_none_or(|result| memory[&result.1] == root));
    (cover, claimed.unwrap_or(u64::MAX))
}

#[test]
fn under_the_criterion_no_program_is_shorter_than_the_schedule() {
    let (mut trees, mut beaten) = (0, 0);
    for seed in 0..cases(120) {
        let rng = &mut Rng::with_seed(seed);
        let (machine, grammar) = machine(rng, true);
        for _ in 0..if machine.meets_criterion() { 3 } else { 0 } {
            let mut inputs = std::iter::repeat_with(|| random_input(rng, &grammar, 5, false));
            let tree = inputs.find(|tree| tree.node_count() <= 7).unwrap();
            let (cover, optimal) = execute(&machine, &grammar, &tree, Order::Optimal);
            assert_eq!((cover, machine.cheapest_program(&tree)), (optimal, optimal), "seed {seed}");
            trees += 1;
            let large = random_input(rng, &grammar, 40, false);
            let (cover, optimal) = execute(&machine, &grammar, &large, Order::Optimal);
            assert_eq!(cover, optimal, "seed {seed}");
            for order in [Order::LeftFirst, Order::RightFirst] {
                let simple = execute(&machine, &grammar, &large, order).1;
                assert!((optimal..u64::MAX).contains(&simple), "seed {seed}");
                beaten += u32::from(simple > optimal);
            }
        }
    }
    assert!(
        trees >= cases(120) && beaten > 0,
        "{trees} trees, {beaten} better than a simple order"
    );
}

#[test]
fn any_machine_gets_correct_code_for_trees_and_dags() {
    let (mut spilled, mut refused, mut total) = (0, 0, 0);
    for seed in 0..cases(120) {
        let rng = &mut Rng::with_seed(seed);
        let (machine, grammar) = machine(rng, seed % 4 == 0);
        for shared in [false, true].repeat(4) {
            let input = random_input(rng, &grammar, 20, shared);
            let (cover, optimal) = execute(&machine, &grammar, &input, Order::Optimal);
            for order in [Order::LeftFirst, Order::RightFirst] {
                let simple = execute(&machine, &grammar, &input, order).1;
                assert!(simple >= optimal && (simple == u64::MAX) == (optimal == u64::MAX));
            }
            spilled += u32::from(!shared && cover < optimal && optimal < u64::MAX);
            refused += u32::from(optimal == u64::MAX);
            total += 1;
        }
    }
    assert!(
        spilled > 0 && refused == 0,
        "of {total}, {spilled} spilled and {refused} were refused"
    );
}

#[test]
fn a_reported_tree_needs_a_spill_and_no_smaller_one_does() {
    let mut reported = 0;
    for seed in 0..cases(60) {
        let (machine, _) = machine(&mut Rng::with_seed(seed), false);
        let grammar = Grammar::parse(&format!("#[require(rtg)] {}", machine.text()));
        let notes = grammar.diagnostics.iter().flat_map(|diagnostic| &diagnostic.notes);
        let trees = notes.filter_map(|note| note.strip_prefix("a smallest tree that deadlocks: "));
        let trees: Vec<_> = trees.map(|text| parse_tree(&grammar, text)).collect();
        grammar.with_selector(|selector| {
            let context = selector.context();
            let mut spills = |tree: &Dag<DynamicOp>| {
                (0..=machine.registers as u16).any(|goal| {
                    let root = (NodeId(tree.node_count() as u32 - 1), goal);
                    let cover = selector.cover(tree, &[root], &context).unwrap();
                    let cost = cover.cost();
                    !cover.schedule(&context).is_ok_and(|schedule| schedule.cost() == cost)
                })
            };
            assert!(trees.iter().all(&mut spills), "seed {seed}");
            let smallest = trees.iter().map(Graph::node_count).min().unwrap_or(usize::MAX);
            for text in (1..smallest.min(6)).flat_map(all_trees) {
                assert!(!spills(&parse_tree(&grammar, &text)), "seed {seed}: {text}");
            }
        });
        reported += trees.len();
    }
    assert!(reported > 0);
}
