use burg::ir::Op;
use burg::registers::{Ershov, Form};
use burg::{Dag, NodeId, Selector};
use burg_testkit::cases;
use fastrand::Rng;

/// Computes as it goes, and counts the registers that are alive if each is read once.
#[derive(Default)]
struct Counter {
    alive: i64,
    most_alive: i64,
    returned: Vec<i32>,
}

impl Counter {
    fn run(&mut self, reads: i64, value: i32) -> i32 {
        self.alive += 1 - reads;
        self.most_alive = self.most_alive.max(self.alive);
        value
    }
}

burg::grammar! {
    #[allow(incomplete, not_dag_optimal)]
    Marked(c: &mut Counter);

    start stmt;
    #[registers] reg: i32;
    addr: (i64, i32);
    imm: i32;

    stmt = Arg(a: reg)           [1] => { c.alive -= 1; c.returned.push(a) }
    imm  = Const(k @ 0..=9)      [0] => k;
    reg  = Const(k)              [1] => c.run(0, k);
    reg  = Add(a: reg, b: reg)   [1] => c.run(2, a.wrapping_add(b));
    reg  = Sub(a: reg, b: reg)   [1] => c.run(2, a.wrapping_sub(b));
    reg  = Sub(a: reg, k: imm)   [1] => c.run(1, a.wrapping_sub(k));
    reg  = Load(a: addr)         [1] => c.run(a.0, !a.1);
    addr = a: reg                [0] => (1, a);
    addr = Add(a: reg, b: reg)   [0] => (2, a.wrapping_add(b));
}

burg::grammar! {
    #[allow(incomplete)]
    Unmarked;

    start reg;
    reg = Const         [1];
    reg = Load(reg)     [1];
    reg = Add(reg, reg) [1];
    reg = Sub(reg, reg) [1];
}

/// Leaves first, and then operators over any of the nodes so far; over unused ones unless `share`.
fn random_dag(
    rng: &mut Rng,
    constants: std::ops::Range<i32>,
    share: bool,
) -> (Dag<Op>, Vec<NodeId>) {
    let mut dag = Dag::new();
    let mut unused: Vec<_> = (0..40)
        .map(|_| dag.push_with(Op::Const, rng.i32(constants.clone()), &[]).unwrap())
        .collect();
    let mut all = unused.clone();
    while unused.len() > 1 {
        let op = [Op::Add, Op::Sub, Op::Load][rng.usize(..3)];
        let mut operands = vec![unused.swap_remove(rng.usize(..unused.len()))];
        if op != Op::Load {
            let other = if share && rng.bool() { rng.choice(&all).copied() } else { None };
            operands.push(other.unwrap_or_else(|| unused.swap_remove(rng.usize(..unused.len()))));
        }
        let node = dag.push(op, &operands).unwrap();
        unused.push(node);
        all.push(node);
    }
    (dag, all)
}

#[test]
fn a_tree_takes_as_many_registers_as_its_ershov_number() {
    let (mut marked, mut unmarked) = (Marked::default(), Unmarked::default());
    for seed in 0..cases(300) {
        let has_immediates = seed % 2 == 0;
        let constants = if has_immediates { 0..20 } else { 10..20 };
        let (mut dag, nodes) = random_dag(&mut Rng::with_seed(seed), constants, false);
        let top = nodes[nodes.len() - 1];
        let number = Ershov::label(&dag, top, |_| Form::REGISTERS).unwrap().number(top).unwrap();
        assert_eq!(unmarked.cover(&dag, &[top], &()).unwrap().ershov_number(), number);

        let (root, mut counter) = (dag.push(Op::Arg, &[top]).unwrap(), Counter::default());
        let mut selection = marked.cover(&dag, &[root], &counter).unwrap();
        let need = selection.ershov_number();
        selection.order_by_need().reduce(&mut counter).unwrap();
        assert_eq!(counter.most_alive, need.into());
        assert!(need == number || has_immediates && need < number, "seed {seed}");
    }
}

#[test]
fn a_dag_keeps_its_steps_its_values_and_the_order_of_its_roots() {
    let mut selector = Marked::default();
    for seed in 0..cases(300) {
        let rng = &mut Rng::with_seed(seed);
        let (mut dag, nodes) = random_dag(rng, 0..20, true);
        let mut roots: Vec<_> = (0..8)
            .map(|_| dag.push(Op::Arg, &[nodes[rng.usize(..nodes.len())]]).unwrap())
            .collect();
        if rng.bool() {
            roots.push(roots[0]);
            rng.shuffle(&mut roots);
        }
        let [plain, ordered] = [false, true].map(|reorder| {
            let mut counter = Counter::default();
            let selection = selector.cover(&dag, &roots, &counter).unwrap();
            let selection = if reorder { selection.order_by_need() } else { selection };
            let mut steps: Vec<_> = selection.steps().collect();
            steps.sort_unstable();
            selection.reduce(&mut counter).unwrap();
            (steps, counter.returned)
        });
        assert_eq!(plain, ordered, "seed {seed}");
    }
}

#[test]
fn a_deep_tree_needs_two_registers_and_no_deep_stack() {
    crate::on_a_small_stack(|| {
        let mut dag = Dag::new();
        let mut leaves: Vec<_> =
            (0..100_000).map(|_| dag.push_with(Op::Const, 10, &[]).unwrap()).collect();
        let last = leaves.pop().unwrap();
        let sum = leaves.iter().fold(last, |sum, &leaf| dag.push(Op::Add, &[leaf, sum]).unwrap());
        let (root, mut counter) = (dag.push(Op::Arg, &[sum]).unwrap(), Counter::default());
        let mut selector = Marked::default();
        let selection = selector.cover(&dag, &[root], &counter).unwrap();
        selection.order_by_need().reduce(&mut counter).unwrap();
        assert_eq!((counter.most_alive, counter.returned), (2, vec![1_000_000]));
    });
}

#[test]
fn a_warm_selector_orders_without_allocating() {
    let (dag, nodes) = random_dag(&mut Rng::with_seed(0), 0..20, true);
    let mut selector = Unmarked::default();
    let mut allocations = || {
        let order = || _ = selector.cover(&dag, &nodes[50..], &()).unwrap().order_by_need();
        allocation_counter::measure(order).count_total
    };
    let [cold, _, warm] = [(); 3].map(|()| allocations());
    assert!(cold > 0 && warm == 0, "{cold} allocations when cold, {warm} when warm");
}
