//! One small function for each operator and each kind of operand, so that every rule is executed.

use crate::{Machine, parse};
use burg::ir::{Interpreter, Number, Op, Type};
use burg_backend::Options;
use burg_conformance::programs::Program;
use std::collections::{BTreeMap, BTreeSet};

on_both_targets!(
    every_rule_is_right_at_the_limits_of_its_immediates,
    no_rule_relies_on_a_cheaper_one
);

/// At and beside the limits of every immediate field of both machines.
#[rustfmt::skip]
const LIMITS: &[i32] = &[
    -2, -1, 0, 1, 2, 15, 16, 31, 32, 1023, 1024, 4095, 4096, 4097, -4096, -4097, 32766, 32767, 32768,
    -32768, -32769, -32770, 65535, 65536, 65537, i32::MAX, i32::MIN,
];

const SHARED: &str = "
    data bytes: bytes align 8 { i32 0x81c2e3f4, 0x05860788, 0x3ff00000, 1 }
    function mixed(a: i16, b: f32, c: f64, d: i32) -> f64 {
        ReturnF64(AddF64(AddF64(I32ToF64(Sub(Widen(a), d)), F32ToF64(b)), c))
    }";

/// A function `f(a, b)` without its name, and the constant that its arguments should be near.
struct Case {
    text: String,
    near: i32,
}

fn suffix(ty: Type) -> String {
    if ty == Type::I32 { String::new() } else { ty.name().to_uppercase() }
}

fn cases(constants: &[i32]) -> Vec<Case> {
    let mut cases = Vec::new();
    let mut add = |types: &[Type], result: Type, body: String, near| {
        let parameters = format!("a: {}, b: {}", types[0], types[types.len() - 1]);
        cases.push(Case { text: format!("({parameters}) -> {result} {{ {body} }}"), near });
    };
    let int = &[Type::I32][..];
    for &op in Op::ALL {
        let (name, types) = (op.name(), op.operand_types());
        if types.is_empty() || name.ends_with("Word") {
            continue;
        }
        let is_memory = name.starts_with("Load") || name.starts_with("Store");
        if is_memory {
            // The address reaches `bytes` only after the offset is added.
            let ty = op.result_type().unwrap_or(types[types.len() - 1]);
            let offsets =
                if matches!(op, Op::Load8 | Op::Store | Op::LoadF64) { constants } else { &[4] };
            let based = offsets.iter().map(|&k| {
                (format!("Symbol(bytes, {})", 8i32.wrapping_sub(k)), format!("Add(a, {k})"))
            });
            let others = ["a", "Symbol(bytes, 8)", "Add(a, Sub(a, Symbol(bytes)))"];
            for (base, address) in
                based.chain(others.map(|address| ("Symbol(bytes)".into(), address.into())))
            {
                let (result, access) = match op.result_type() {
                    Some(_) => (ty, format!("Return{}({name}({address}))", suffix(ty))),
                    None => (
                        Type::I32,
                        format!(
                            "{name}({address}, b) Return(Xor(Load(Symbol(bytes)), Load(Symbol(bytes, 8))))"
                        ),
                    ),
                };
                add(&[Type::I32, ty], result, format!("Set(a, {base}) {access}"), 3);
            }
            continue;
        }
        let mut operands = vec![(["a", "a, b"][types.len() - 1].to_string(), 5)];
        if let [_, ty @ (Type::I16 | Type::I32)] = types {
            let fitting =
                constants.iter().filter(|&&k| *ty == Type::I32 || i16::try_from(k).is_ok());
            operands.extend(fitting.map(|&k| (format!("a, {k}"), k)));
        }
        for (operands, near) in operands {
            if let Some(ty) = op.result_type() {
                add(types, ty, format!("Return{}({name}({operands}))", suffix(ty)), near);
            } else if name.starts_with("Branch") {
                // Either block may follow the branch, so both of its senses are emitted.
                let blocks = ["yes: Return(1) no: Return(2)", "no: Return(2) yes: Return(1)"];
                for blocks in &blocks[..if operands == "a, b" { 2 } else { 1 }] {
                    add(
                        types,
                        Type::I32,
                        format!("{name}({operands}) -> yes else no {blocks}"),
                        near,
                    );
                }
            }
        }
    }
    for &k in constants {
        add(
            int,
            Type::I32,
            format!("BranchEq(And(a, {k}), 0) -> yes else no yes: Return(1) no: Return(2)"),
            k,
        );
        add(
            int,
            Type::I32,
            format!("slot s: 8 bytes align 4 Return(Sub(Slot(s, {k}), Slot(s)))"),
            k,
        );
        add(int, Type::I32, format!("Return(Sub(Symbol(bytes, {k}), Symbol(bytes)))"), k);
        add(int, Type::I16, format!("ReturnI16({})", k as i16), k);
    }
    for (name, ty) in [("Switch", Type::I32), ("SwitchI16", Type::I16)] {
        for length in [3, 40_000] {
            let table = vec!["one, two"; length / 2].join(", ");
            let body = format!(
                "{name}(a) -> {table}, one else other one: Return(1) two: Return(2) other: Return(3)"
            );
            add(&[ty], Type::I32, body, length as i32 / 2 * 2);
        }
    }
    for call in ["Call(mixed", "CallIndirect(Symbol(mixed)"] {
        let body = format!(
            "var r: f64 {call}, Narrow(a), ConstF32(1.5), 2.25, b) -> r SetF64(r, NegF64(r)) ReturnF64(r)"
        );
        add(int, Type::F64, body, 7);
    }
    add(
        int,
        Type::I32,
        "slot s: 4 bytes align 4 Store(Slot(s), a) Return(Load8(Slot(s, 3)))".into(),
        200,
    );
    cases.push(Case { text: "(a: i32, b: i32) -> i32, i32 { ReturnPair(b, a) }".into(), near: 9 });
    cases.push(Case { text: "(a: i32, b: i32) { ReturnVoid() }".into(), near: 0 });
    cases
}

/// Calls each case's function, with the arguments for which it is defined.
fn program<'a>(cases: impl IntoIterator<Item = &'a Case> + Clone) -> Program {
    let functions = cases.clone().into_iter().enumerate();
    let text: String =
        functions.map(|(at, case)| format!("function f{at}{}\n", case.text)).collect();
    let module = parse(&(text + SHARED));
    let (mut interpreter, mut calls) = (Interpreter::new(&module), Vec::new());
    for (at, case) in cases.into_iter().enumerate() {
        let name = format!("f{at}");
        let types = &module.function(&name).unwrap().signature().parameters;
        let number = |ty, k: i32| match ty {
            Type::F32 | Type::F64 => {
                let nan = k < 0 && !case.text.contains("Bits") && !case.text.contains("Store");
                let real = if nan { f64::NAN } else { f64::from(k) / 3.0 };
                if ty == Type::F32 { (real as f32).into() } else { real.into() }
            }
            _ => Number::from_bits(ty, k.into()),
        };
        for a in [case.near.wrapping_sub(1), case.near, case.near.wrapping_add(1), -0x1234_5678] {
            let arguments = vec![number(types[0], a), number(types[1], case.near)];
            if interpreter.call(&name, &arguments).is_ok() {
                calls.push((name.clone(), arguments));
            }
        }
    }
    Program { module, calls }
}

/// Whether a case does anything but trap.
fn returns(case: &Case) -> bool {
    !(case.text.contains("(a, 0)") && (case.text.contains("Div") || case.text.contains("Rem")))
}

fn every_rule_is_right_at_the_limits_of_its_immediates(machine: &Machine) {
    let cases = cases(LIMITS);
    let program = program(cases.iter().filter(|case| returns(case)));
    machine.check(&program);
    let called: BTreeSet<_> = program.calls.iter().map(|call| &call.0).collect();
    assert_eq!(called.len() + 1, program.module.functions().count());

    let mut uses = machine.statistics(&program.module, &Options::default()).rules;
    let trap = parse("function f() { Trap() }");
    let jump = crate::program("function f() -> i32 { Jump(end) end: Return(1) }", &[[]]);
    machine.check(&jump);
    assert!(crate::faults::traps(machine, &trap, &[]));
    for module in [&trap, &jump.module] {
        let more = machine.statistics(module, &Options::default()).rules;
        uses.iter_mut().zip(more).for_each(|(count, more)| *count += more);
    }
    let rules = (machine.rules)();
    let unused: Vec<_> = rules.iter().zip(&uses).filter(|(_, count)| **count == 0).collect();
    assert!(unused.is_empty(), "never executed: {unused:#?}");
    println!("{} rules executed by {} functions", rules.len(), called.len());
}

/// Switches off each rule that a case uses, and then each rule that takes its place, and so on.
fn no_rule_relies_on_a_cheaper_one(machine: &Machine) {
    let cases = cases(&[0, 1, -1, 8, 65536]);
    let options = |disabled: &BTreeSet<usize>| {
        let mut options = Options::default();
        options.disabled_rules.extend(disabled);
        options
    };
    // The runner's driver needs a cover too, so the rules that it cannot do without stay on.
    let driver = "function g(a: i32, b: i16, c: f32, d: f64) { slot s: 8 bytes align 8
        Call(g, 70001, 1, 1, 1) Store(Slot(s), Widen(b)) StoreF32(Slot(s), c) StoreF64(Slot(s), d)
        Call(g, Slot(s), -30001, c, d) ReturnVoid() }";
    let driver = parse(&format!("{driver}{SHARED}"));
    let mut allowed = BTreeMap::new();
    let mut groups: BTreeMap<BTreeSet<usize>, Vec<&Case>> = BTreeMap::new();
    for case in cases.iter().filter(|case| returns(case) && case.text.len() < 1000) {
        let needs_shared = case.text.contains("bytes") || case.text.contains("mixed");
        let module =
            parse(&format!("function f{} {}", case.text, if needs_shared { SHARED } else { "" }));
        let (mut disabled, mut tried) = (BTreeSet::new(), BTreeSet::new());
        let mut uses = machine.statistics(&module, &Options::default()).rules;
        while let Some(rule) =
            (0..uses.len()).rev().find(|&rule| uses[rule] > 0 && tried.insert(rule))
        {
            disabled.insert(rule);
            let options = options(&disabled);
            let drives = *allowed
                .entry(disabled.clone())
                .or_insert_with(|| (machine.compile)(&driver, &options).is_ok());
            match drives.then(|| (machine.compile)(&module, &options)) {
                Some(Ok(assembly)) => {
                    uses.clone_from(&assembly.statistics().rules);
                    groups.entry(disabled.clone()).or_default().push(case);
                }
                _ => drop(disabled.remove(&rule)),
            }
        }
    }
    assert!(groups.len() > 20);
    for (disabled, cases) in groups {
        println!("without rules {disabled:?}");
        machine.check_with(&program(cases.iter().copied()), &options(&disabled));
    }
}
