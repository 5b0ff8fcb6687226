//! Runs [`burg_fuzz::macro_input`] under libFuzzer.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| burg_fuzz::macro_input(&String::from_utf8_lossy(bytes)));
