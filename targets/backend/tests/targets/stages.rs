//! The listing of the pipeline's stages. Set `BURG_BLESS=1` to rewrite the snapshot.

use crate::parse;
use burg_backend::{Options, stages};
use burg_mips::Mips;
use burg_sparc::Sparc;
use std::path::Path;

/// A loop with a value to hoist, a repeated value to share, and a delay slot to fill.
const SUM: &str = "
    function sum(n: i32, step: i32) -> i32 {
        var total: i32
    again:
        Set(total, Add(total, Mul(step, step)))
        Set(n, Add(n, -1))
        BranchGt(n, 0) -> again else done
    done:
        Return(Add(total, Mul(step, step)))
    }";

#[test]
fn the_stages_of_a_loop_on_mips_match_the_snapshot() {
    let selector = &mut burg_mips::Selector::default();
    let listing = stages::<Mips>(selector, &parse(SUM), &Options::default()).unwrap();
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/snapshots/sum_on_mips.txt");
    if std::env::var_os("BURG_BLESS").is_some_and(|value| value == "1") {
        std::fs::write(&path, &listing).unwrap();
    }
    let snapshot = std::fs::read_to_string(&path).unwrap();
    assert!(listing == snapshot, "set BURG_BLESS=1 if these stages are right:\n{listing}");
}

#[test]
fn each_function_ends_in_the_assembly_that_compile_gives() {
    let module =
        parse(&format!("{SUM} function half(x: f64) -> f64 {{ ReturnF64(MulF64(x, 0.5)) }}"));
    let selector = &mut burg_sparc::Selector::default();
    let listing = stages::<Sparc>(selector, &module, &Options::default()).unwrap();
    let assembly = burg_sparc::compile(&module).unwrap();
    for function in ["sum", "half"] {
        let (_, rest) = listing.split_once(&format!("== {function}: print ==\n")).unwrap();
        let printed = rest.split("\n== ").next().unwrap();
        assert!(printed.contains(function) && assembly.text().contains(printed), "{printed}");
    }
}
