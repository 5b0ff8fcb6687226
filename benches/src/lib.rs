//! Benchmarks of burg.
