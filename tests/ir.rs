//! The IR's text form and interpreter, on random programs.

use burg::ir::Module;
use burg_conformance::programs::{Program, Shape, generate};
use burg_testkit::cases;

fn programs(count: u64) -> impl Iterator<Item = Program> {
    (0..count)
        .map(|seed| generate(seed, &if seed % 3 == 0 { Shape::words() } else { Shape::bytes() }))
}

#[test]
fn printing_and_parsing_keep_the_meaning_and_then_the_module() {
    for program in programs(cases(40)) {
        let text = program.module.to_string();
        let module: Module = text.parse().unwrap_or_else(|e| panic!("{e} in\n{text}"));
        assert_eq!(module.to_string(), text);
        assert_eq!(module, program.module);
        assert_eq!(program.interpret(), Program { module, ..program }.interpret());
    }
}

#[test]
fn serde_carries_the_text() {
    for Program { module, .. } in programs(3) {
        let json = serde_json::to_value(&module).unwrap();
        assert_eq!(json, module.to_string());
        assert_eq!(serde_json::from_value::<Module>(json).unwrap(), module);
    }
    let error = serde_json::from_str::<Module>(r#""burg_ir 3""#).unwrap_err();
    assert!(error.to_string().contains("this is format 3"), "{error}");
}
