//! An extension inherits a target's families, so the types of their values are public.

use crate::parse;
use burg_backend::Options;
use burg_mips::Emitter;
use burg_mips::actions::branch_on;

burg_mips::extend! {
    #[allow(not_dag_optimal)]
    ReadsTuples(code: &mut Emitter<'_>);

    #[replace]
    reg = op @ Logic(a: reg, k: uimm) [0] => { let (_, immediate) = op; code.value(immediate, (a, k)) };
    stmt = op @ OnLess(to, a: reg, zero) [0] => branch_on(code, op.0.1, (a, 0), op.1, to);
}

#[test]
fn an_extension_reads_the_values_of_inherited_families_as_tuples() {
    let module = parse(
        "function f(x: i32) -> i32 {
            start: BranchLtU(x, 0) -> small else large
            small: Return(And(x, 7))
            large: Return(x)
        }",
    );
    let compiled = burg_backend::compile(&mut ReadsTuples::default(), &module, &Options::default());
    let assembly = compiled.unwrap();
    assert!(assembly.text().contains("sltiu ") && assembly.text().contains("andi "), "{assembly}");
    assert_eq!(assembly.statistics().cover_cost, 2, "only the returns have inherited rules");
}
