//! Random inputs and independent judges for burg's tests and benchmarks.

pub mod flow;
pub mod programs;
