//! The ten rules of the paper, with actions that execute instead of emitting.

use burg::ir::{Op, Variable};
use burg::{Dag, Graph, NodeId, Payload, Selector};
use burg_grammar::Grammar;
use fastrand::Rng;

#[derive(Clone, Copy, Debug)]
enum Word {
    Variable(usize),
    Temporary(usize),
}

#[derive(Debug, Default)]
struct Chip {
    a: i32,
    t: i32,
    p: i32,
    temporaries: Vec<i32>,
}

fn variable(index: usize) -> i32 {
    (index as i32 + 2).wrapping_mul(0x2545_F491)
}

impl Chip {
    fn read(&self, word: Word) -> i32 {
        match word {
            Word::Variable(index) => variable(index),
            Word::Temporary(index) => self.temporaries[index],
        }
    }

    fn store(&mut self, place: u32) -> Word {
        let place = place as usize;
        self.temporaries.resize(self.temporaries.len().max(place + 1), 0);
        self.temporaries[place] = self.a;
        Word::Temporary(place)
    }
}

/// Declares the machine for the macro, and keeps its text for the drawing.
macro_rules! machine {
    ($name:ident, $text:ident, $chip:ident, $word:ident, $($more:tt)*) => {
        machine!(@both $text,
            #[require(rtg)]
            #[allow(not_dag_optimal, incomplete)]
            $name($chip: &mut Chip);

            start m;
            #[register] a;
            #[register] p;
            #[register] t;
            #[memory] m: Word;

            #[commutative]
            a = Add(a, x: m)                   [1] => $chip.a = $chip.a.wrapping_add($chip.read(x));
            #[commutative]
            a = Add(a, p)                      [1] => $chip.a = $chip.a.wrapping_add($chip.p);
            a = Sub(a, p)                      [1] => $chip.a = $chip.a.wrapping_sub($chip.p);
            #[commutative]
            p = Mul(t, x: m)                   [1] => $chip.p = $chip.t.wrapping_mul($chip.read(x));
            p = Mul(t, Const(k))               [1] => $chip.p = $chip.t.wrapping_mul(k);
            a = Const(k)                       [1] => $chip.a = k;
            a = p                              [1] => $chip.a = $chip.p;
            n @ m = a                          [1] => $chip.store(n);
            a = x: m                           [1] => $chip.a = $chip.read(x);
            t = x: m                           [1] => $chip.t = $chip.read(x);
            m = Get(v)                         [0] => Word::Variable(v.index());
            $($more)*
        );
    };
    (@both $text:ident, $($grammar:tt)*) => {
        burg::grammar! { $($grammar)* }
        const $text: &str = stringify!($($grammar)*);
    };
}

machine!(Ten, TEN, chip, x,);
// The paper's Figure 2(c) reloads P with `lt` and `mpyk 1`.
machine!(Eleven, ELEVEN, chip, x,
    #[clobbers(t)]
    p = x: m [2] => (chip.t, chip.p) = (chip.read(x), chip.read(x));
);

/// Builds a tree from postfix words, in which a number is that variable.
fn postfix(words: &str) -> (Dag<Op>, NodeId) {
    let (mut dag, mut stack) = (Dag::new(), Vec::new());
    for word in words.split(' ') {
        let operator = [("+", Op::Add), ("-", Op::Sub), ("*", Op::Mul)].into_iter();
        let node = match { operator }.find(|known| known.0 == word) {
            Some((_, op)) => dag.push(op, &stack.split_off(stack.len() - 2)),
            None => dag.push_with(Op::Get, Variable(word.parse().unwrap()), &[]),
        };
        stack.push(node.unwrap());
    }
    (dag, stack[0])
}

fn evaluate(dag: &Dag<Op>) -> Vec<i32> {
    let mut values: Vec<i32> = Vec::new();
    for node in dag.nodes() {
        let operand = |position| values[dag.operand(node, position).index()];
        values.push(match dag.op(node) {
            Op::Add => operand(0).wrapping_add(operand(1)),
            Op::Sub => operand(0).wrapping_sub(operand(1)),
            Op::Mul => operand(0).wrapping_mul(operand(1)),
            Op::Const => dag.payload(node) as i32,
            _ => variable(Variable::unpack(dag.payload(node)).index()),
        });
    }
    values
}

/// Schedules, executes and checks the roots' values. Gives the cost and the number of temporaries.
macro_rules! run {
    ($selector:ident, $goal:expr, $value:path, $schedule:ident, $dag:expr, $roots:expr) => {{
        let (mut selector, mut chip, values) = ($selector::default(), Chip::default(), evaluate($dag));
        let cover = selector.cover($dag, $roots, &chip).unwrap();
        let reduced = cover.$schedule(&chip).unwrap().reduce(&mut chip).unwrap();
        for &root in $roots {
            let Some(&$value(word)) = reduced.value(root, $goal) else { panic!("no value") };
            assert_eq!(chip.read(word), values[root.index()]);
        }
        (reduced.cost(), chip.temporaries.len())
    }};
    (ten, $($rest:tt)*) => { run!(Ten, TenGoal::M, TenValue::M, $($rest)*) };
    (eleven, $($rest:tt)*) => { run!(Eleven, ElevenGoal::M, ElevenValue::M, $($rest)*) };
}

#[test]
fn the_table_of_the_paper() {
    let rows = [
        ("Figure 2", "0 1 * 4 2 3 + * -", [10, 12, 14], [10, 12, 12]),
        ("real_update, fir", "0 1 2 * +", [5, 5, 5], [5, 5, 5]),
        ("complex_update", "0 1 2 * + 3 4 * -", [8, 8, 12], [8, 8, 10]),
        ("iir_one_biquad", "0 1 2 * - 3 4 * -", [8, 8, 12], [8, 8, 10]),
    ];
    for (name, words, with_reload, without) in rows {
        let (dag, root) = postfix(words);
        let found = [
            run!(eleven, schedule, &dag, &[root]).0,
            run!(eleven, schedule_left_first, &dag, &[root]).0,
            run!(eleven, schedule_right_first, &dag, &[root]).0,
        ];
        assert_eq!(found, with_reload, "{name}");
        // Ten rules cannot reload P, so an overwritten product is computed again.
        let found = [
            run!(ten, schedule, &dag, &[root]).0,
            run!(ten, schedule_left_first, &dag, &[root]).0,
            run!(ten, schedule_right_first, &dag, &[root]).0,
        ];
        assert_eq!(found, without, "{name}");
    }
}

#[test]
fn the_graph_and_the_verdict_of_the_paper() {
    assert_eq!((Ten::RTG, Eleven::RTG), (Some(true), Some(true)));
    let edges = |text| {
        let dot = Grammar::parse(text).rtg_dot().unwrap().replace('"', "");
        let edges = dot.lines().filter(|line| line.contains("->"));
        edges.map(|line| line.trim().to_owned()).collect::<Vec<_>>()
    };
    let figure_4b = [
        "a -> a [label=1, 2, 3];",
        "a -> m [label=8];",
        "p -> a [label=2, 3, 7];",
        "t -> p [label=4, 5];",
        "m -> a [label=1, 9];",
        "m -> p [label=4];",
        "m -> t [label=10];",
    ];
    assert_eq!(edges(TEN), figure_4b);
    assert!(edges(ELEVEN).contains(&"t -> p [label=12, style=dashed];".to_owned()));
}

#[test]
fn sums_of_products_on_both_sides_need_no_spill_of_their_own() {
    let (dag, root) = postfix("0 1 * 2 3 * + 4 5 * 6 7 * + -");
    let cover = Eleven::default().cover(&dag, &[root], &Chip::default()).unwrap().cost();
    assert_eq!(run!(eleven, schedule, &dag, &[root]), (cover, 1));
}

#[test]
fn the_exact_search_leaves_a_schedule_alone() {
    // The sum is shared, so the schedule has to store it, and costs more than the cover.
    let (mut dag, sum) = postfix("0 1 +");
    let twice = dag.push(Op::Add, &[sum, sum]).unwrap();
    let (mut ten, mut chip) = (Ten::default(), Chip::default());
    let scheduled = ten.cover(&dag, &[twice, sum], &chip).unwrap().schedule(&chip).unwrap();
    let steps: Vec<_> = scheduled.steps().collect();
    let searched = scheduled.exact(1_000_000, &chip);
    assert_eq!(Vec::from_iter(searched.steps()), steps);
    let reduced = searched.reduce(&mut chip).unwrap();
    let Some(&TenValue::M(word)) = reduced.value(twice, TenGoal::M) else { panic!("no value") };
    assert_eq!(chip.read(word), evaluate(&dag)[twice.index()]);
}

#[test]
fn random_dags_get_the_right_values_in_every_order() {
    for seed in 0..burg_testkit::cases(400) {
        let (mut rng, mut dag) = (Rng::with_seed(seed), Dag::new());
        let mut nodes = vec![dag.push_with(Op::Const, 7, &[]).unwrap()];
        nodes.extend((0..3).map(|at| dag.push_with(Op::Get, Variable(at), &[]).unwrap()));
        for _ in 0..rng.usize(1..25) {
            let [x, y, z] = [4, 9, 99]
                .map(|back| nodes[rng.usize(nodes.len().saturating_sub(back)..nodes.len())]);
            let op = [Op::Add, Op::Sub, Op::Mul][rng.usize(..3)];
            let y = if op == Op::Sub { dag.push(Op::Mul, &[y, z]).unwrap() } else { y };
            nodes.extend([y, dag.push(op, &[x, y]).unwrap()]);
        }
        let roots = &[nodes[rng.usize(..nodes.len())], nodes[nodes.len() - 1], nodes[4]];
        run!(ten, schedule, &dag, roots);
        run!(ten, schedule_left_first, &dag, roots);
        run!(ten, schedule_right_first, &dag, roots);
        run!(eleven, schedule, &dag, roots);
        run!(eleven, schedule_left_first, &dag, roots);
        run!(eleven, schedule_right_first, &dag, roots);
    }
}

#[test]
fn a_shared_value_is_computed_once_and_temporaries_are_used_again() {
    let mut dag = Dag::new();
    let mut level = dag.push_with(Op::Get, Variable(0), &[]).unwrap();
    for _ in 0..64 {
        let square = dag.push(Op::Mul, &[level, level]).unwrap();
        level = dag.push(Op::Add, &[level, square]).unwrap();
    }
    // lac, lt, mpy, apac and sacl on each level.
    assert_eq!(run!(ten, schedule, &dag, &[level]), (64 * 5, 1));
}

#[test]
fn a_deep_tree_needs_no_deep_stack() {
    let (mut dag, size) = (Dag::new(), 30_000);
    let leaf = |dag: &mut Dag<Op>| dag.push_with(Op::Get, Variable(1), &[]).unwrap();
    let mut top = leaf(&mut dag);
    for level in 0..size {
        let operands = [top, leaf(&mut dag)];
        top = dag.push(if level % 3 == 0 { Op::Mul } else { Op::Add }, &operands).unwrap();
    }
    let shared = dag.push(Op::Add, &[top, top]).unwrap();
    let work = move || {
        assert_eq!(run!(ten, schedule, &dag, &[top]).1, 1);
        run!(ten, schedule_right_first, &dag, &[top, shared]);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}
