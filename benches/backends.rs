//! Benchmarks of backends.

fn main() {}
