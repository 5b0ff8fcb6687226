//! Benchmarks of schedule.

fn main() {}
