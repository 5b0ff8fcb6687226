//! The exact text and place of every error and warning. `TRYBUILD=overwrite` updates them.

#[test]
fn messages() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
