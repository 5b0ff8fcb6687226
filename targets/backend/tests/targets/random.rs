//! Random programs. `BURG_CASES` is the number of functions.

use crate::{Machine, parse};
use burg::ir::Type;
use burg_conformance::programs::{Program, Shape, generate, number, varied_options};
use burg_testkit::cases;
use fastrand::Rng;

on_all_targets!(any_flow_graph_keeps_its_meaning);
on_both_targets!(random_functions_agree_with_the_interpreter, addresses_survive_regrouping);

fn random_functions_agree_with_the_interpreter(machine: &Machine) {
    let mut spills = 0;
    for seed in 0..cases(160).div_ceil(10) {
        let variables = [48, 4, 16][seed as usize % 3];
        let program = generate(seed, &Shape { functions: 10, variables, ..Shape::bytes() });
        let mut options = varied_options(seed);
        options.least_cost = seed % 8 != 5;
        println!("seed {seed}");
        let (_, statistics) = machine.check_with(&program, &options);
        assert_eq!(statistics.optimal_covers == statistics.functions, options.least_cost);
        spills += statistics.spills;
    }
    assert!(spills > 0);
}

/// Blocks that go anywhere, the entry included, until a counter runs out. Most only copy variables,
/// so many are empty once values have registers.
fn tangle(rng: &mut Rng) -> String {
    let count = rng.usize(1..14);
    let mut text = String::from("var v2: i32, v3: i32, v4: i32, steps: i32\n");
    for block in 0..count {
        text += &format!("b{block}:\n");
        for _ in 0..rng.usize(..4) {
            let [to, a, b] = [(); 3].map(|()| rng.usize(..5));
            text += &match rng.u8(..8) {
                0 => format!("Set(v{to}, {})\n", rng.choice([0, 1, 70_001]).unwrap()),
                1 => format!("Set(v{to}, Add(Xor(v{a}, 123456), v{b}))\n"),
                2 => format!("SetF64(d, AddF64(d, I32ToF64(v{a})))\n"),
                3 => format!("Call(twice, v{a}) -> v{to}\n"),
                _ => format!("Set(v{to}, v{a})\n"),
            };
        }
        let [x, y, z] = [(); 3].map(|()| rng.usize(..=count));
        if x.min(y).min(z) <= block {
            text += &format!(
                "Set(steps, Add(steps, 1)) BranchGt(steps, 40) -> b{count} else c{block} c{block}:\n"
            );
        }
        text += &match (rng.u8(..4), rng.usize(..5)) {
            (0, _) => format!("Jump(b{x})\n"),
            (1, v) => format!("Switch(And(v{v}, 3)) -> b{x}, b{y}, b{x} else b{z}\n"),
            (_, v) => format!("BranchEq(And(Add(v{v}, steps), 2), 0) -> b{x} else b{y}\n"),
        };
    }
    let sum = (0..5)
        .filter(|_| rng.bool())
        .fold("F64HighBits(d)".into(), |sum: String, v| format!("Add(Mul({sum}, 31), v{v})"));
    text + &format!("b{count}: Return({sum})")
}

fn any_flow_graph_keeps_its_meaning(machine: &Machine) {
    for seed in 0..cases(300).div_ceil(100) {
        let mut rng = Rng::with_seed(seed);
        let (mut text, mut calls) =
            ("function twice(x: i32) -> i32 { Return(Add(x, x)) }".to_owned(), Vec::new());
        for n in 0..100 {
            text += &format!(
                "function f{n}(v0: i32, v1: i32, d: f64) -> i32 {{ {} }}\n",
                tangle(&mut rng)
            );
            calls.extend([(); 3].map(|()| {
                (format!("f{n}"), vec![rng.i32(..).into(), rng.i32(0..4).into(), rng.f64().into()])
            }));
        }
        println!("seed {seed}");
        machine.check(&Program { module: parse(&text), calls });
    }
}

/// A sum of the signed terms in a random grouping. `setup` gets the parts that go into variables.
fn sum(rng: &mut Rng, terms: &[(bool, String)], setup: &mut Vec<String>) -> String {
    let text = match terms {
        [(true, term)] => return term.clone(),
        [(false, term)] => return format!("Neg({term})"),
        _ => {
            let (left, right) = terms.split_at(rng.usize(1..terms.len()));
            let subtracts = !right[0].0;
            let right: Vec<_> =
                right.iter().map(|(plus, term)| (*plus != subtracts, term.clone())).collect();
            let (left, right) = (sum(rng, left, setup), sum(rng, &right, setup));
            format!("{}({left}, {right})", if subtracts { "Sub" } else { "Add" })
        }
    };
    if rng.u8(..4) > 0 || setup.len() == 8 {
        return text;
    }
    setup.push(format!("Set(t{}, {text})", setup.len()));
    format!("t{}", setup.len() - 1)
}

/// Addresses in nested loops, whose terms cancel: constants of any size, invariants and counters.
fn addresses_survive_regrouping(machine: &Machine) {
    for seed in 0..cases(200).div_ceil(100) {
        let mut rng = Rng::with_seed(seed);
        let contents: String = (0..64).map(|_| format!("\\x{:02x}", rng.u8(..))).collect();
        let (mut text, mut calls) =
            (format!("data d: bytes align 8 {{ \"{contents}\" }}"), Vec::new());
        for n in 0..100 {
            let mut access = || {
                let [k, m] = [(); 2].map(|()| number(&mut rng, Type::I32).bits() as i32);
                let offset = 32i32.wrapping_sub(k).wrapping_sub(m);
                let mut terms = vec![
                    (true, format!("Symbol(d, {offset})")),
                    (true, k.to_string()),
                    (true, m.to_string()),
                ];
                terms.extend(["i", "j"].map(|counter| (rng.bool(), counter.into())));
                for _ in 0..rng.usize(..3) {
                    let term = rng.choice(["x", "y", "h", "Shl(i, 9)"]).unwrap();
                    terms.extend([(true, term.into()), (false, term.into())]);
                }
                rng.shuffle(&mut terms);
                let mut setup = Vec::new();
                let address = sum(&mut rng, &terms, &mut setup);
                let effect = match rng.u8(..4) {
                    0 => format!("Store8({address}, h)"),
                    1 => {
                        format!("Set(h, Add(Mul(h, Load8({address})), Sub({address}, Symbol(d))))")
                    }
                    _ => format!(
                        "Set(h, Add(Mul(h, 3), Load8U(Add({address}, {}))))",
                        rng.i32(-9..9)
                    ),
                };
                format!("{} {effect}", setup.join(" "))
            };
            text += &format!(
                "function f{n}(x: i32, y: i32) -> i32 {{ var i: i32, j: i32, h: i32
                    var t0: i32, t1: i32, t2: i32, t3: i32, t4: i32, t5: i32, t6: i32, t7: i32
                outer: {} Set(j, 0) Jump(inner)
                inner: {} {} Set(j, Add(j, 1)) BranchLt(j, 3) -> inner else tail
                tail: {} Set(i, Add(i, 1)) BranchLt(i, 3) -> outer else end
                end: Return(h) }}\n",
                access(),
                access(),
                access(),
                access(),
            );
            calls.push((format!("f{n}"), vec![rng.i32(..).into(), rng.i32(..).into()]));
        }
        println!("seed {seed}");
        machine.check(&Program { module: parse(&text), calls });
    }
}
