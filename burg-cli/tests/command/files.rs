use crate::{GCD, burg, burg_with, data};
use flate2::{Compression, write::GzEncoder};
use std::io::Write;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// The text as editors save it. `comment` starts a comment in its format.
fn variants(text: &str, comment: &str) -> Vec<Vec<u8>> {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    vec![
        text.replace('\n', "\r").into(),
        text.replace('\n', " \t\n\n").replace("    ", "\t").into(),
        text.trim_end().into(),
        text.replace(", ", ",\u{a0}").into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        marked.into(),
        [comment.as_bytes(), b" Jos\xe9, 5\xb5s\n", text.as_bytes()].concat(),
        gzip(text.as_bytes()),
    ]
}

#[test]
fn every_format_reads_the_same_however_it_was_saved() {
    for (line, file, comment) in [
        ("cover - forests.dag", "numbered.brg", "//"),
        ("cover - forests.dag", "templates.md", "#"),
        ("check -", "select.rs", "//"),
        ("cover numbered.brg -", "forests.dag", "#"),
        ("compile - --target mips", GCD, "//"),
    ] {
        let clean = std::fs::read_to_string(data(file)).unwrap();
        let expected = burg_with(line, &clean).done();
        for (index, variant) in variants(&clean, comment).iter().enumerate() {
            assert_eq!(burg_with(line, variant).done(), expected, "{file}, variant {index}");
        }
    }
}

#[test]
fn the_encoding_of_a_string_is_not_guessed() {
    let text = b"burg_ir 1\nfunction \"caf\xe9\"() { entry: ReturnVoid() }";
    burg_with("compile - --target mips", text).fails(1, &["<stdin>:2:", "save the file as UTF-8"]);
}

#[test]
fn oversized_and_missing_input_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(1 << 40).unwrap();
    burg(&format!("run {} --invoke f", file.path().display())).fails(1, &["the limit of 64 MiB"]);
    let blank = vec![b' '; 5 << 20];
    burg_with("check -", &blank).fails(1, &["the limit of 4 MiB"]);
    burg_with("check -", gzip(&blank[..1 << 16]).repeat(100)).fails(1, &["the limit of 4 MiB"]);
    burg("check nowhere.brg").fails(1, &["cannot read nowhere.brg"]);
    burg_with("cover numbered.brg -", "# nothing\n").fails(1, &["<stdin> has no forest"]);
    burg("check .").fails(1, &["cannot read ."]);
}
