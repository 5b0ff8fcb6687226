//! Covers of small random DAGs against a search over every cover. The search reads the rules'
//! text for itself, and shares no code with the selector.

use crate::Machine;
use burg::ir::{Memory, Module, Number, Op, Signature, SlotOffset, Type};
use burg::{Dag, Graph, NodeId, Payload};
use burg_backend::Options;
use burg_conformance::programs::number;
use burg_testkit::cases;
use std::collections::HashMap;
use std::ops::RangeInclusive;

on_both_targets!(covers_are_cheapest);

enum Pattern {
    Nonterminal(String),
    Node { ops: Vec<String>, ranges: Vec<RangeInclusive<i64>>, operands: Vec<Pattern> },
}

struct Rule {
    goal: String,
    pattern: Pattern,
    cost: u64,
    guard: String,
}

type Item<'a> = (NodeId, &'a str);

fn families(source: &str) -> HashMap<&str, Vec<String>> {
    let declarations = source.split("\n    family ").skip(1);
    let members = |body: &str| {
        let before_arrows = body.split(" =>").filter_map(|part| part.split_whitespace().last());
        before_arrows.map(String::from).collect()
    };
    let named = declarations.map(|text| text.split('}').next().unwrap().split_once(" {").unwrap());
    named.map(|(name, body)| (name, members(body))).collect()
}

/// Splits at the commas that are in no parentheses.
fn arguments(text: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let parts = text.split(move |c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ',' && depth == 0
    });
    parts.map(str::trim).filter(|part| !part.is_empty())
}

fn pattern(text: &str, families: &HashMap<&str, Vec<String>>) -> Pattern {
    if text.starts_with(char::is_lowercase) {
        return Pattern::Nonterminal(text.into());
    }
    let (head, rest) = text.split_at(text[1..].find('(').map_or(text.len(), |at| at + 1));
    let names = head.trim_matches(['(', ')']).split('|').map(str::trim);
    let ops =
        names.flat_map(|name| families.get(name).cloned().unwrap_or(vec![name.into()])).collect();
    let (mut ranges, mut operands) = (Vec::new(), Vec::new());
    for part in arguments(rest.get(1..rest.len().saturating_sub(1)).unwrap_or("")) {
        if part.starts_with(|c: char| c.is_ascii_digit() || c == '-') {
            let bound = |text: &str| text.replace(' ', "").parse::<i64>().unwrap();
            let ends =
                part.split('|').map(|range| range.split_once("..=").unwrap_or((range, range)));
            ranges.extend(ends.map(|(low, high)| bound(low)..=bound(high)));
        } else {
            operands.push(pattern(part, families));
        }
    }
    Pattern::Node { ops, ranges, operands }
}

fn rules(texts: Vec<String>, source: &str) -> Vec<Rule> {
    let families = families(source);
    let rule = |text: String| {
        let (goal, rest) = text.split_once(" = ").unwrap();
        let (shape, rest) = rest.split_once(" [").unwrap();
        let (cost, guard) = rest.split_once(']').unwrap();
        Rule {
            goal: goal.into(),
            pattern: pattern(shape, &families),
            cost: cost.parse().unwrap(),
            guard: guard.into(),
        }
    };
    texts.into_iter().map(rule).collect()
}

fn matches<'a>(
    pattern: &'a Pattern,
    dag: &Dag<Op>,
    node: NodeId,
    leaves: &mut Vec<Item<'a>>,
) -> bool {
    match pattern {
        Pattern::Nonterminal(name) => {
            leaves.push((node, name));
            true
        }
        Pattern::Node { ops, ranges, operands } => {
            ops.iter().any(|op| op == dag.op(node).name())
                && (ranges.is_empty()
                    || ranges.iter().any(|range| range.contains(&dag.payload(node))))
                && operands
                    .iter()
                    .zip(dag.operands(node))
                    .all(|(inner, at)| matches(inner, dag, at, leaves))
        }
    }
}

fn guard_holds(guard: &str, dag: &Dag<Op>, node: NodeId) -> bool {
    match guard {
        "" => true,
        _ if guard.contains("count_ones") => {
            (dag.payload(dag.operand(node, 1)) as i32).count_ones() == 1
        }
        _ if guard.contains("0xffff") => dag.payload(node) & 0xffff == 0,
        _ if guard.contains("0x3ff") => dag.payload(node) & 0x3ff == 0,
        _ if guard.contains("offset") => SlotOffset::unpack(dag.payload(node)).offset == 0,
        _ => panic!("the search does not know the guard `{guard}`"),
    }
}

/// The least cost of deriving the `pending` items, if those in `paid` are free. It takes the highest
/// node first, and gives up at `bound`.
fn cheapest<'a>(
    rules: &'a [Rule],
    dag: &Dag<Op>,
    mut pending: Vec<Item<'a>>,
    paid: &mut Vec<Item<'a>>,
    mut bound: u64,
) -> u64 {
    pending.retain(|item| !paid.contains(item));
    pending.sort_unstable();
    let Some((node, goal)) = pending.pop() else { return 0 };
    paid.push((node, goal));
    for rule in rules.iter().filter(|rule| rule.goal == goal) {
        let mut next = pending.clone();
        if rule.cost < bound
            && matches(&rule.pattern, dag, node, &mut next)
            && guard_holds(&rule.guard, dag, node)
        {
            bound = bound.min(rule.cost + cheapest(rules, dag, next, paid, bound - rule.cost));
        }
    }
    paid.pop();
    bound
}

fn search(rules: &[Rule], module: &Module) -> u64 {
    let function = module.function("f").unwrap();
    let roots = function.roots().iter().map(|&root| (root, "stmt")).collect();
    cheapest(rules, function.dag(), roots, &mut Vec::new(), 1000)
}

fn random_function(seed: u64) -> Module {
    use Op::*;
    let (mut rng, mut module) = (fastrand::Rng::with_seed(seed), Module::new());
    let data = module.declare_data("data", Memory::Bytes).unwrap();
    let f = module.declare_function("f", Signature::new([Type::I32; 2], [])).unwrap();
    let b = module.define_function(f);
    let slot = b.slot(Memory::Bytes, 8, 4);
    let mut values = vec![b.get(b.parameter(0)), b.get(b.parameter(1))];
    values.push(match rng.u8(..4) {
        0 => b.symbol_address(data, 0),
        1 => b.slot_address(slot, 0),
        _ => b.slot_address(slot, 1 << 20),
    });
    let constants =
        [number(&mut rng, Type::I32), Number::I32(rng.i32(-1..2))].map(|k| b.constant(k));
    let any = |rng: &mut fastrand::Rng, values: &[_]| match rng.u8(..4) {
        0 => constants[rng.usize(..2)],
        _ => values[rng.usize(..values.len()).max(rng.usize(..values.len()))],
    };
    for _ in 0..rng.usize(1..7) {
        let (x, y) = (any(&mut rng, &values), any(&mut rng, &values));
        let unusual = Op::ALL.iter().filter(|op| {
            op.operand_types() == [Type::I32; 2]
                && op.result_type() == Some(Type::I32)
                && op.version() == 1
        });
        let op = if rng.bool() {
            rng.choice([Add, Add, And, Mul])
        } else {
            rng.choice(unusual.copied().collect::<Vec<_>>())
        };
        // The pipeline always rewrites a division by -1, on which some machines trap.
        if matches!(op, Some(Div | Rem)) && b.as_constant(y) == Some(Number::I32(-1)) {
            continue;
        }
        let value = if rng.u8(..4) == 0 { b.load(Load, x) } else { b.binary(op.unwrap(), x, y) };
        // Other offsets from a slot would make the guard depend on the target.
        let is_slot = |value| value == values[2] && b.as_constant(value).is_none();
        if !(is_slot(x) && b.as_constant(y).is_some() || is_slot(y) && b.as_constant(x).is_some()) {
            values.push(value);
        }
    }
    let (then, otherwise) = (b.block(), b.block());
    b.store(Store, any(&mut rng, &values), any(&mut rng, &values));
    let branch = Op::ALL[rng.usize(BranchEq as usize..=BranchGeU as usize)];
    b.branch(branch, any(&mut rng, &values), any(&mut rng, &values), then, otherwise);
    for block in [then, otherwise] {
        b.begin(block);
        b.trap();
    }
    b.finish().unwrap();
    module
}

fn covers_are_cheapest(machine: &Machine) {
    let rules = rules((machine.rules)(), machine.grammar);
    // The search sees the DAG as it was built, so nothing may simplify it.
    let (mut whole, mut gains) = (Options::default(), 0);
    whole.simplifying = false;
    let mut cut = whole.clone();
    cut.dag_covers = false;
    for seed in 0..cases(1000) {
        let module = random_function(seed);
        let cost = machine.statistics(&module, &whole).cover_cost;
        assert_eq!(cost, search(&rules, &module), "{module}");
        gains += u32::from(cost < machine.statistics(&module, &cut).cover_cost);
    }
    assert!(gains > 0);
}

#[test]
fn madd_needs_the_exact_search_only_where_products_are_shared() {
    let texts = crate::rules_of::<burg_mips::madd::Selector>();
    let rules = rules(texts, crate::MIPS.grammar);
    let compile = |module: &Module, budget| {
        let mut options = Options::default();
        options.exact_budget = budget;
        burg_backend::compile(&mut burg_mips::madd::Selector::default(), module, &options)
    };
    let products = "%p = Mul(a, b) %q = Mul(b, c) %r = Mul(c, a) %s = Mul(a, a)";
    for (body, linear, exact) in [
        ("Return(Add(Add(%p, %q), %r))", 5, 5),
        ("Return(Add(Add(Add(%p, %q), %r), %s))", 6, 6),
        ("Return(Xor(Add(Add(%p, %q), %r), Or(Or(%p, %q), %r)))", 11, 9),
    ] {
        let text = format!("function f(a: i32, b: i32, c: i32) -> i32 {{ {products} {body} }}");
        let program = crate::program(&text, &[[3, -70_001, 123_456]]);
        let cost = |budget| compile(&program.module, budget).unwrap().statistics().cover_cost;
        assert_eq!(
            [cost(0), cost(1 << 20), search(&rules, &program.module)],
            [linear, exact, exact]
        );
        let runner = burg_backend::Runner::new(burg_mips::TOOLCHAIN);
        let built =
            runner.build(&program.module, &program.calls, |module| compile(module, 1 << 20));
        assert_eq!(built.unwrap().run().unwrap().results, program.interpret());
    }
}
