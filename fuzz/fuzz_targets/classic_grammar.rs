//! Runs [`burg_fuzz::classic_grammar`] under libFuzzer.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| burg_fuzz::classic_grammar(&String::from_utf8_lossy(
    bytes
)));
