//! Benchmarks of registers.

fn main() {}
