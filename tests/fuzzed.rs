//! Replays the fuzz targets' seeds, and the inputs with which they once found a bug.

#[path = "../fuzz/src/lib.rs"]
pub mod targets;

use std::path::{Path, PathBuf};
use std::{fs, panic};

/// The files of a folder. A target without findings has no folder for them.
fn files_in(folder: &Path) -> Vec<PathBuf> {
    let Ok(entries) = fs::read_dir(folder) else { return Vec::new() };
    entries.map(|entry| entry.unwrap().path()).collect()
}

fn replay(name: &str, target: fn(&str)) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let seeds = files_in(&root.join("fuzz/seeds").join(name));
    let findings = files_in(&root.join("tests/fuzzed").join(name));
    assert!(!seeds.is_empty(), "`{name}` has no seeds");

    let mut failures = Vec::new();
    for path in seeds.iter().chain(&findings) {
        let bytes = fs::read(path).unwrap();
        if panic::catch_unwind(|| target(&String::from_utf8_lossy(&bytes))).is_err() {
            failures.push(path);
        }
    }
    assert!(failures.is_empty(), "these inputs fail: {failures:#?}");
}

#[test]
fn ir_text() {
    replay("ir_text", targets::ir_text);
}

#[test]
fn forests() {
    replay("forests", targets::forests);
}

#[test]
fn classic_grammar() {
    replay("classic_grammar", targets::classic_grammar);
}

#[test]
fn macro_input() {
    replay("macro_input", targets::macro_input);
}
