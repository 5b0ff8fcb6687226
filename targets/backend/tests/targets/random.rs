//! Random programs. `BURG_CASES` is the number of functions.

use crate::Machine;
use burg_backend::Options;
use burg_testkit::cases;
use burg_testkit::programs::{Shape, generate};

on_both_targets!(random_functions_agree_with_the_interpreter);

fn random_functions_agree_with_the_interpreter(machine: &Machine) {
    let mut spills = 0;
    for seed in 0..cases(240).div_ceil(10) {
        let variables = [48, 4, 16][seed as usize % 3];
        let program = generate(seed, &Shape { functions: 10, variables, ..Shape::bytes() });
        let mut options = Options::default();
        match seed % 8 {
            0 => options.dag_covers = false,
            1 => options.need_order = false,
            2 => options.layout = false,
            3 => options.hoisting = false,
            _ => {}
        }
        println!("seed {seed}");
        let (_, statistics) = machine.check_with(&program, &options);
        assert_eq!(statistics.optimal_covers, statistics.functions);
        spills += statistics.spills;
    }
    assert!(spills > 0);
}
