//! The exact text and place of every error and warning. `TRYBUILD=overwrite` updates them.

use std::fs;

#[test]
fn messages() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}

#[test]
fn the_manual_quotes_real_messages() {
    let files = fs::read_dir("tests/ui").unwrap().map(|entry| entry.unwrap().path());
    let pinned = files.filter(|path| path.extension().is_some_and(|it| it == "stderr"));
    let pinned: String = pinned.map(|path| fs::read_to_string(path).unwrap()).collect();

    let manual = include_str!("../docs/checks.md");
    let blocks = manual.split("```text").skip(1).flat_map(|it| it.split("```").next());
    let cells = manual.split("| `` ").skip(1).flat_map(|it| it.split(" `` |").next());
    let quotes: Vec<&str> = blocks.flat_map(str::lines).chain(cells).collect();
    assert!(quotes.len() > 40);
    for quote in quotes {
        assert!(pinned.contains(quote.trim()), "no message says: {quote}");
    }
}
