//! Runs [`burg_fuzz::ir_text`] under libFuzzer.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| burg_fuzz::ir_text(&String::from_utf8_lossy(bytes)));
