use burg::registers::{Code, Ershov, Form, Instruction, Place, RegisterError};
use burg::{Dag, Graph, NodeId, Operator};
use burg_testkit::cases;
use burg_testkit::machines::{Machine, Processor, Symbol, Tree, cheapest_program, large_trees};
use fastrand::Rng;

/// The code for `tree`, once it has been run.
pub(crate) fn code(tree: &Tree, form: impl Fn(Symbol) -> Form, registers: u32) -> Option<Code> {
    let labelled = Ershov::label(&tree.dag, tree.root, &form).unwrap();
    let code = match labelled.code(registers) {
        Ok(code) => code,
        Err(RegisterError::TooFew { needed, .. }) => {
            assert!(labelled.code(needed).is_ok() && labelled.code(needed - 1).is_err());
            return None;
        }
        Err(error) => panic!("{error}"),
    };
    let mut processor = Processor::new(&Machine::load_store(), registers);
    assert_eq!(processor.execute(tree, &code), tree.values()[tree.root.index()]);
    assert_eq!(processor.places_used(), [code.registers(), code.temporaries()]);
    let in_register = |place| matches!(place, Place::Register(_) | Place::Pair(_));
    let mut stores = 0;
    for instruction in code.instructions() {
        if let Instruction::Move { to, from } = instruction {
            assert_ne!(in_register(to), in_register(from));
            stores += usize::from(in_register(from));
        } else if let Instruction::Compute { node, to, operands } = instruction {
            let form = form(tree.dag.op(node));
            let count = operands.len() - usize::from(form == form.memory_last());
            assert!(operands[..count].iter().all(|&place| in_register(place)));
            assert!(form != form.pair_first() || !matches!(operands[0], Place::Register(_)));
            assert!(form != form.pair_result() || matches!(to, Place::Pair(_)));
        }
    }
    let number = labelled.number(tree.root).unwrap();
    assert_eq!((code.stores(), stores == 0), (stores, number <= registers));
    assert!(stores > 0 || code.registers() == number);
    Some(code)
}

/// A text without constants, which Ershov's machine lacks.
pub(crate) fn random_text(seed: u64, size: usize) -> String {
    Tree::random_text(&mut Rng::with_seed(seed), &Machine::load_store(), size)
}

#[test]
fn the_textbook_trees_take_the_known_numbers_and_lengths() {
    for (text, number, lengths) in [
        ("+-vv*v+vv", 3, [11, 9]),
        ("++-vv*v+vvv", 3, [13, 11]),
        ("-/v+vv*v+vv", 3, [13, 11]),
        ("+v*v*v+vv", 2, [9, 9]),
        ("*+~v@v/-v@v+~v@v", 3, [20, 16]),
    ] {
        let tree = Tree::parse(text);
        let labelled = Ershov::label(&tree.dag, tree.root, |_| Form::REGISTERS).unwrap();
        assert_eq!(labelled.number(tree.root), Some(number), "{text}");
        let length = |r| code(&tree, |_| Form::REGISTERS, r).unwrap().instructions().len();
        assert_eq!([2, 3].map(length), lengths, "{text}");
    }
}

#[test]
fn no_program_has_fewer_stores() {
    let mut with_stores = 0;
    for seed in 0..cases(400) {
        let tree = Tree::parse(&random_text(seed, 11));
        let (mut machine, form) = match seed % 2 {
            0 => (Machine::load_store(), Form::REGISTERS),
            _ => (Machine::with_memory_operands(), Form::REGISTERS.memory_last()),
        };
        machine.0.iter_mut().flatten().enumerate().for_each(|(at, cost)| *cost = (at == 1).into());
        for registers in 1..=3 {
            let stores = code(&tree, |_| form, registers).map(|code| code.stores() as u64);
            assert_eq!(stores, cheapest_program(&machine, &tree, b'r', registers), "seed {seed}");
            with_stores += u64::from(stores > Some(0));
        }
    }
    assert!(with_stores > cases(400) / 4);
}

/// For each number of free registers, the fewest stores over every order and choice of stores.
fn fewest_stores(tree: &Tree, form: impl Fn(Symbol) -> Form, registers: usize) -> Option<u32> {
    /// An operand's row of the table, its width, its cost in memory, and whether it may stay there.
    type Operand<'a> = (&'a [Option<u32>], usize, Option<u32>, bool);
    fn search(operands: &[Operand], free: usize, reloaded: usize) -> Option<u32> {
        if operands.is_empty() {
            return (reloaded <= free).then_some(0);
        }
        let choices = operands.iter().enumerate().flat_map(|(at, &(row, width, stored, stays))| {
            let rest = [&operands[..at], &operands[at + 1..]].concat();
            let kept = || Some(row[free]? + search(&rest, free.checked_sub(width)?, reloaded)?);
            let reloaded = reloaded + if stays { 0 } else { width };
            [kept(), stored.and_then(|stored| Some(stored + search(&rest, free, reloaded)?))]
        });
        choices.flatten().min()
    }
    let form = |node| form(tree.dag.op(node));
    let width = |node| 1 + usize::from(form(node) == form(node).pair_result());
    let mut table: Vec<Vec<Option<u32>>> = Vec::new();
    for node in tree.dag.nodes() {
        let own = form(node);
        let operands = tree.dag.operands(node).enumerate().map(|(at, operand)| {
            let row = &table[operand.index()][..];
            let is_leaf = tree.dag.op(operand).arity() == 0;
            let stored = if is_leaf { Some(0) } else { row[registers].map(|stores| stores + 1) };
            let width = if at == 0 && own == own.pair_first() { 2 } else { width(operand) };
            (row, width, stored, own == own.memory_last() && at + 1 == tree.dag.op(node).arity())
        });
        let operands: Vec<_> = operands.collect();
        let entry = |free| search(&operands, free, 0).filter(|_| free >= width(node));
        table.push((0..=registers).map(entry).collect());
    }
    table[tree.root.index()][registers]
}

#[test]
fn with_pairs_no_contiguous_program_has_fewer_stores() {
    for seed in 0..cases(600) {
        let (tree, rng) = (Tree::parse(&random_text(seed, 60)), &mut Rng::with_seed(seed));
        let features = [Form::memory_last, Form::pair_first, Form::pair_result];
        let forms = [(); 10].map(|()| {
            features
                .iter()
                .fold(Form::REGISTERS, |it, add| if rng.u8(..3) == 0 { add(it) } else { it })
        });
        let form = |symbol: Symbol| forms[symbol.index()];
        for registers in 1..=7 {
            let stores = code(&tree, form, registers).map(|code| code.stores() as u32);
            assert_eq!(stores, fewest_stores(&tree, form, registers as usize), "seed {seed}");
        }
    }
}

#[test]
fn a_pair_that_stays_in_memory_takes_no_register() {
    let tree = Tree::parse("~v");
    let form = |symbol: Symbol| match symbol.arity() {
        0 => Form::REGISTERS.pair_result(),
        _ => Form::REGISTERS.memory_last(),
    };
    assert_eq!(code(&tree, form, 1).unwrap().instructions().len(), 1);
}

#[derive(Clone, Copy)]
struct Arity(usize);

impl Operator for Arity {
    fn index(self) -> usize {
        0
    }
    fn arity(self) -> usize {
        self.0
    }
}

#[test]
fn an_operator_may_have_any_arity() {
    let mut dag = Dag::new();
    let leaf = dag.push(Arity(0), &[]).unwrap();
    let operands: Vec<_> = (0..10_000).map(|_| dag.push(Arity(3), &[leaf; 3]).unwrap()).collect();
    let root = dag.push(Arity(operands.len()), &operands).unwrap();
    let tree = Ershov::label(&dag, root, |_| Form::REGISTERS).unwrap();
    assert_eq!(tree.number(root), Some(10_002));
    assert_eq!([10_000, 10_001, 10_002].map(|r| tree.code(r).unwrap().stores()), [2, 1, 0]);
    assert_eq!(
        tree.code(1).unwrap_err().to_string(),
        "node 1 cannot be computed with 1 register: the input needs 10000"
    );
}

#[test]
fn what_is_not_a_tree_is_an_error() {
    let Tree { mut dag, root } = Tree::parse("+vv");
    let square = dag.push(Symbol::Mul, &[root, root]).unwrap();
    let label = |root| Ershov::label(&dag, root, |_| Form::REGISTERS);
    assert_eq!(label(square).unwrap_err(), RegisterError::Shared(root));
    assert_eq!(label(NodeId(9)).unwrap_err(), RegisterError::UnknownNode(NodeId(9)));
    assert_eq!(label(root).unwrap().number(square), None);
}

#[test]
fn large_trees_need_no_deep_stack_and_few_temporaries() {
    crate::on_a_small_stack(|| {
        for (name, tree) in large_trees(20_000) {
            let code = code(&tree, |_| Form::REGISTERS, 3).unwrap();
            assert!(code.temporaries() < 20, "{name}: {}", code.temporaries());
        }
    });
}
