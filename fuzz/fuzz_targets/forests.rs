//! Runs [`burg_fuzz::forests`] under libFuzzer.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| burg_fuzz::forests(&String::from_utf8_lossy(bytes)));
