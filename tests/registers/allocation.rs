use crate::ershov;
use burg::registers::{Form, RegisterError};
use burg::{Dag, NodeId, Operator, Selector};
use burg_testkit::cases;
use burg_testkit::machines::{
    AnyMachine, AnyMachineGoal as Goal, AnyMachineValue as Value, Machine, Operand, Processor,
    SHAPES, Symbol, Tree, cheapest_program, cost_vectors, large_trees,
};
use fastrand::Rng;

struct Outcome {
    cost: u64,
    vectors: Vec<Vec<Option<u64>>>,
    processor: Processor,
}

/// Allocates, runs the code, and checks what it computes and what it says of itself.
/// `Err(None)` means that there is no cover at all.
fn run(
    machine: &Machine,
    tree: &Tree,
    roots: &[(NodeId, Goal)],
    registers: u32,
) -> Result<Outcome, Option<RegisterError>> {
    thread_local!(static SELECTOR: std::cell::RefCell<AnyMachine> = Default::default());
    SELECTOR.with_borrow_mut(|selector| {
        let mut processor = Processor::new(machine, registers);
        let selection = selector.cover(&tree.dag, roots, &processor).map_err(|_| None)?;
        let allocation = selection.allocate(registers, &processor)?;
        let vectors = tree.dag.nodes().map(|node| allocation.cost_vector(node).take(9).collect());
        let (vectors, cost) = (vectors.collect(), allocation.cost());
        let places = [allocation.registers(), allocation.temporaries()];
        let stores = allocation.stored().count();
        let reduced = allocation.reduce(&mut processor).unwrap();
        let values = tree.values();
        for &(root, goal) in roots {
            let (Value::R(result) | Value::M(result) | Value::S(result)) =
                reduced.value(root, goal).unwrap()
            else {
                panic!("the value is of another nonterminal")
            };
            assert_eq!(processor.read(result), values[root.index()]);
        }
        let stored = processor.trace.iter().filter(|it| matches!(it.1, Operand::Temporary(_)));
        assert_eq!((processor.spent, processor.places_used()), (cost, places));
        assert_eq!(stored.count(), stores);
        Ok(Outcome { cost, vectors, processor })
    })
}

fn into_register(machine: &Machine, tree: &Tree, registers: u32) -> Option<Outcome> {
    run(machine, tree, &[(tree.root, Goal::R)], registers).ok()
}

#[test]
fn the_textbook_trees_have_the_known_cost_vectors() {
    for (text, vector) in [("+-vv*v/vv", [8, 8, 7]), ("-/v+vv*v+vv", [11, 11, 10])] {
        let tree = Tree::parse(text);
        let outcome = into_register(&Machine::with_memory_operands(), &tree, 2).unwrap();
        assert_eq!(outcome.vectors[tree.root.index()], vector.map(Some));
        assert_eq!(outcome.cost, vector[2]);
    }
}

#[test]
fn the_cost_is_the_least_of_all_programs() {
    let (mut programs, mut spilling, mut refusals, mut used) = (0, 0, 0, [false; SHAPES.len()]);
    for seed in 0..cases(1500) {
        let rng = &mut Rng::with_seed(seed);
        let machine = Machine::random(rng);
        let mut text = |size| Tree::random_text(rng, &machine, size);
        let (text, goal, letter) = match seed % 4 {
            0 => (format!("!{}{}", text(3), text(4)), Goal::S, b's'),
            1 => (text(8), Goal::M, b'm'),
            _ => (text(8), Goal::R, b'r'),
        };
        let (tree, registers) = (Tree::parse(&text), [0, 1, 1, 2, 2, 2, 3, 4][rng.usize(..8)]);
        let best = |registers| cheapest_program(&machine, &tree, letter, registers);
        match run(&machine, &tree, &[(tree.root, goal)], registers) {
            Ok(Outcome { cost, processor, .. }) => {
                assert_eq!(Some(cost), best(registers), "seed {seed}");
                processor.trace.iter().for_each(|&(shape, _)| used[shape] = true);
                spilling += u32::from(processor.places_used()[1] > 0 && letter != b'm');
                programs += 1;
            }
            Err(Some(RegisterError::TooFew { needed, .. })) => {
                assert!(needed > registers && best(needed - 1).is_none(), "seed {seed}");
                assert!(best(needed).is_some(), "seed {seed}");
                refusals += 1;
            }
            Err(error) => assert_eq!((error, best(u32::MAX)), (None, None), "seed {seed}"),
        }
    }
    println!("{programs} programs, {spilling} with temporaries, {refusals} refusals");
    let unused = SHAPES.iter().zip(used).filter(|(it, used)| !used && !it.starts_with(['a', 'x']));
    assert_eq!(unused.collect::<Vec<_>>(), []);
    assert!(spilling > programs / 5 && refusals > 0);
}

#[test]
fn every_cost_vector_of_a_larger_tree_obeys_the_papers_recurrence() {
    for seed in 0..cases(400) {
        let rng = &mut Rng::with_seed(seed);
        let machine = Machine::random(rng);
        let (tree, registers) = (Tree::parse(&Tree::random_text(rng, &machine, 80)), rng.u32(2..7));
        if let Some(outcome) = into_register(&machine, &tree, registers) {
            assert_eq!(outcome.vectors, cost_vectors(&machine, &tree, registers), "seed {seed}");
        }
    }
}

#[test]
fn on_ershovs_machines_the_cost_is_ershovs() {
    for seed in 0..cases(200) {
        let text = ershov::random_text(seed, 150);
        let (text, machine, form) = match seed % 2 {
            0 => (text, Machine::load_store(), Form::REGISTERS),
            _ => (
                text.replace('?', "+-"),
                Machine::with_memory_operands(),
                Form::REGISTERS.memory_last(),
            ),
        };
        let tree = Tree::parse(&text);
        for registers in [1, 2, 3, 4, u32::MAX] {
            let length = ershov::code(&tree, |_| form, registers).map(|it| it.instructions().len());
            let cost = into_register(&machine, &tree, registers).map(|it| it.cost as usize);
            assert_eq!(cost, length, "seed {seed}, {registers} registers");
        }
    }
}

#[test]
fn no_register_is_alive_after_a_store() {
    let mut stores = 0;
    for seed in 0..cases(100) {
        let (tree, mut alive) = (Tree::parse(&ershov::random_text(seed, 200)), 0);
        for (shape, _) in into_register(&Machine::load_store(), &tree, 3).unwrap().processor.trace {
            let (result, pattern) = SHAPES[shape].split_at(2);
            alive = alive - pattern.matches('r').count() + usize::from(result == "r=");
            stores += usize::from(result == "m=");
            assert!(result == "r=" || alive == 0, "seed {seed}");
        }
    }
    assert!(stores > 0);
}

#[test]
fn statements_that_share_nodes_compute_the_right_values() {
    let mut programs = 0;
    for seed in 0..cases(1000) {
        let rng = &mut Rng::with_seed(seed);
        let machine = Machine::random(rng);
        let (mut dag, mut values, mut roots) = (Dag::new(), Vec::new(), Vec::new());
        for at in 0..40 {
            use Symbol::*;
            let symbols = [Var, Const, Var, Ind, Add, Add, Sub, Mul, Div, Pick, Put];
            let symbol = symbols[rng.usize(..if at == 0 { 2 } else { symbols.len() })];
            let mut recent = || values[rng.usize(values.len().saturating_sub(5)..values.len())];
            let operands: Vec<_> = (0..symbol.arity()).map(|_| recent()).collect();
            let payload = if operands.is_empty() { at } else { 0 };
            let node = dag.push_with(symbol, payload, &operands).unwrap();
            match symbol {
                Put => roots.push((node, Goal::S)),
                _ => values.push(node),
            }
            roots.extend((symbol == Div).then_some((node, Goal::M)));
        }
        let tree = Tree { dag, root: NodeId(0) };
        match run(&machine, &tree, &roots, rng.u32(2..6)) {
            Ok(_) => programs += 1,
            Err(None | Some(RegisterError::TooFew { .. } | RegisterError::Shared(_))) => {}
            Err(Some(error)) => panic!("seed {seed}: {error}"),
        }
    }
    assert!(programs > cases(1000) / 2);
}

#[test]
fn a_shared_node_is_computed_once() {
    let Tree { mut dag, mut root } = Tree::parse("v");
    for _ in 0..64 {
        root = dag.push(Symbol::Mul, &[root, root]).unwrap();
    }
    let (tree, machine) = (Tree { dag, root }, Machine::with_memory_operands());
    let Outcome { cost, processor, .. } = into_register(&machine, &tree, 1).unwrap();
    assert_eq!((cost, processor.places_used()), (64 * 3 - 1, [1, 1]));

    let mut selector = AnyMachine::default();
    let mut is_optimal = |tree: &Tree| {
        let selection = selector.cover(&tree.dag, &[tree.root], &processor).unwrap();
        selection.allocate(1, &processor).unwrap().is_optimal()
    };
    assert!(!is_optimal(&tree) && is_optimal(&Tree::parse("*vv")));
}

#[test]
fn errors_name_the_node_and_the_cause() {
    let (mut machine, mut tree) = (Machine::load_store(), Tree::parse("~?vvv"));
    let error = |machine: &Machine, tree: &Tree, roots: &[_], registers| {
        run(machine, tree, roots, registers).err().flatten().unwrap().to_string()
    };
    let root = (tree.root, Goal::R);
    assert_eq!(
        error(&machine, &tree, &[root], 2),
        "node 3 cannot be computed with 2 registers: the input needs 3"
    );
    assert_eq!(
        error(&machine, &tree, &[(NodeId(0), Goal::R), root], 3),
        "root 0 is wanted in a register, which the roots after it would overwrite"
    );
    machine.0[1] = None;
    let square = tree.dag.push(Symbol::Mul, &[tree.root; 2]).unwrap();
    assert_eq!(
        error(&machine, &tree, &[(square, Goal::R)], 3),
        "node 4 has several users, and cannot be kept in memory for them"
    );
}

#[test]
fn large_trees_need_no_deep_stack() {
    crate::on_a_small_stack(|| {
        for (name, tree) in large_trees(20_000) {
            let length = ershov::code(&tree, |_| Form::REGISTERS, 3).unwrap().instructions().len();
            let cost = into_register(&Machine::load_store(), &tree, 3).unwrap().cost;
            assert_eq!(cost as usize, length, "{name}");
        }
        // One addressing mode that absorbs any number of constants.
        let tree = Tree::parse(&format!("@{}v{}", "+".repeat(10_000), "k".repeat(10_000)));
        let machine = Machine(std::array::from_fn(|shape| Some((shape != 32).into())));
        let processor = Processor::new(&machine, 2);
        let mut selector = AnyMachine::default();
        let selection = selector.cover(&tree.dag, &[tree.root], &processor).unwrap();
        assert_eq!(selection.allocate(2, &processor).unwrap().cost(), 3);
    });
}
