//! What the conformance suite does not ask of a port: costs that count instructions, and rules that
//! are right without the cheaper ones.

use crate::Machine;
use burg::ir::{MemoryLayout, Module, Type};
use burg_backend::Options;
use burg_conformance::cases::{self, Case};
use std::collections::{BTreeMap, BTreeSet};

on_both_targets!(no_rule_relies_on_a_cheaper_one);

const LAYOUT: MemoryLayout = MemoryLayout::Big32;

fn parse(text: &str) -> Module {
    cases::parse(LAYOUT, text)
}

/// Switches off each rule that a case uses, and then each rule that takes its place, and so on.
fn no_rule_relies_on_a_cheaper_one(machine: &Machine) {
    let cases =
        cases::all(LAYOUT, &[Type::I16, Type::I32, Type::F32, Type::F64], &[0, 1, -1, 8, 65536]);
    let options = |disabled: &BTreeSet<usize>| {
        let mut options = Options::default();
        options.disabled_rules.extend(disabled);
        options.simplifying = false;
        options
    };
    // The runner's driver needs a cover too, so the rules that it cannot do without stay on.
    let driver = "function g(a: i32, b: i16, c: f32, d: f64) { slot s: 8 bytes align 8
        Call(g, 70001, 1, 1, 1) Store(Slot(s), Widen(b)) StoreF32(Slot(s), c) StoreF64(Slot(s), d)
        Call(g, Slot(s), -30001, c, d) ReturnVoid() }";
    let driver = parse(driver);
    let mut allowed = BTreeMap::new();
    let mut groups: BTreeMap<BTreeSet<usize>, Vec<&Case>> = BTreeMap::new();
    for case in cases.iter().filter(|case| case.text.len() < 1000) {
        let module = parse(&format!("function f{}", case.text.replace("SELF", "f")));
        let (mut disabled, mut tried) = (BTreeSet::new(), BTreeSet::new());
        let mut uses = machine.statistics(&module, &options(&disabled)).rules;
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
        machine.check_with(&cases::program(LAYOUT, cases.iter().copied()), &options(&disabled));
    }
}
