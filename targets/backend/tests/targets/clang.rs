//! clang's assembler is stricter than GNU's, and takes our text too.

use crate::{Machine, position_independent};
use burg_backend::Options;
use burg_conformance::programs::{Shape, generate};
use std::process::Command;

on_all_targets!(clang_assembles_random_functions);

fn clang_assembles_random_functions(machine: &Machine) {
    let directory = tempfile::tempdir().unwrap();
    for seed in 0..4 {
        let shape = Shape { functions: 10, layout: machine.layout, ..Shape::bytes() };
        let program = generate(seed, &shape);
        let options = if seed % 2 == 0 { Options::default() } else { position_independent() };
        let assembly = (machine.compile)(&program.module, &options).unwrap();
        std::fs::write(directory.path().join("lib.s"), assembly.text()).unwrap();
        let output = Command::new("clang")
            .arg(format!("--target={}-linux-gnu", machine.name))
            .args(["-fintegrated-as", "-fno-pic", "-c", "lib.s"])
            .current_dir(&directory)
            .output()
            .expect("clang is installed");
        let complaints = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && complaints.is_empty(), "seed {seed}: {complaints}");
    }
}
